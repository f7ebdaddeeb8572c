//! Share groups.

use crate::support::*;

gl_tests! {
    fn a_context_sees_what_another_did_to_shared_objects(context) {
        let name = texture(gl::TEXTURE_2D);
        fill_level(gl::TEXTURE_2D, 0, 1, RED);
        let program = shade("uniform sampler2D t; uniform float blue;", "texture(t, uv) + vec4(0, 0, blue, 0)");
        assert_eq!(drawn(), RED);

        let _other = context.sibling();
        gl::BindTexture(gl::TEXTURE_2D, name);
        fill_level(gl::TEXTURE_2D, 0, 4, GREEN);
        gl::UseProgram(program);
        gl::Uniform1f(uniform(program, "blue"), 1.0);
        gl::DeleteTextures(1, &name);
        let sync = gl::FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0);

        context.make_current();
        gl::WaitSync(sync, 0, gl::TIMEOUT_IGNORED);
        assert_eq!((drawn(), gl::IsTexture(name)), ([0, 255, 255, 255], gl::FALSE));
    }

    fn containers_are_not_shared_and_other_groups_share_nothing(context) {
        let (object, name) = (framebuffer(), buffer(gl::ARRAY_BUFFER, &[0u8]));
        let _sibling = context.sibling();
        assert_eq!([gl::IsFramebuffer(object), gl::IsBuffer(name)], [gl::FALSE, gl::TRUE]);
        let _stranger = context.display.context();
        assert_eq!(gl::IsBuffer(name), gl::FALSE);
    }

    fn a_destroyed_context_lets_go_of_its_program(context) {
        let other = context.sibling();
        let program = shade("", "vec4(1)");
        gl::DeleteProgram(program);
        context.make_current();
        assert_eq!(gl::IsProgram(program), gl::TRUE);
        drop(other);
        assert_eq!(gl::IsProgram(program), gl::FALSE);
    }

    fn threads_of_one_group_draw_with_one_program(context) {
        let program = use_program(QUAD_VERTEX, TEXTURE_FRAGMENT);
        std::thread::scope(|scope| {
            for shade in [10, 20, 30] {
                scope.spawn(move || {
                    let _own = context.sibling();
                    gl::UseProgram(program);
                    texture(gl::TEXTURE_2D);
                    for side in 1..20 {
                        fill_level(gl::TEXTURE_2D, 0, side, [shade, side as u8, 0, 255]);
                        assert_eq!(drawn(), [shade, side as u8, 0, 255]);
                    }
                });
            }
        });
    }
}
