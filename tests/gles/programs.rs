//! Shaders, programs, uniforms and binaries.

use crate::support::*;

unsafe fn parameter(program: u32, name: u32) -> i32 {
    queried(|out| gl::GetProgramiv(program, name, out))
}

gl_tests! {
    fn a_compile_error_names_its_line() {
        let log = compile(gl::FRAGMENT_SHADER, "void main() {\n  missing = 1;\n}").unwrap_err();
        assert!(log.contains(":2:") && log.contains("missing"), "{log}");
    }

    fn uniforms_of_each_kind_are_set_and_read_back() {
        let program = shade(
            "uniform float f[3]; uniform bvec2 b; uniform mat2x3 m; uniform uint u;",
            "vec4(f[2], b.y && !b.x, m[1][0], u)",
        );
        gl::Uniform1fv(uniform(program, "f[1]"), 3, [0.0, 0.2, 9.0].as_ptr());
        gl::Uniform2f(uniform(program, "b"), -0.0, 0.5);
        gl::UniformMatrix2x3fv(uniform(program, "m"), 1, gl::TRUE, [0.0, 0.4, 0.0, 0.0, 0.0, 0.0].as_ptr());
        gl::Uniform1ui(uniform(program, "u"), 1);
        assert_eq!(drawn(), [51, 255, 102, 255]);
        assert_eq!(queried(|out: *mut [i32; 2]| gl::GetUniformiv(program, uniform(program, "b"), out.cast())), [0, 1]);
        assert_eq!(["f[3]", "f[01]", "u[0]"].map(|name| uniform(program, name)), [-1; 3]);
        refused! {
            NO_ERROR: gl::Uniform1i(-1, 0);
            INVALID_OPERATION: gl::Uniform1i(uniform(program, "u"), 0);
            INVALID_OPERATION: gl::Uniform1uiv(uniform(program, "u"), 2, [0; 2].as_ptr());
            INVALID_OPERATION: gl::GetnUniformfvEXT(program, uniform(program, "m"), 20, [0.0; 6].as_mut_ptr());
        }
    }

    fn a_uniform_block_reads_the_range_at_its_binding() {
        let program = shade("layout(std140) uniform Block { float pad; vec4 tint; };", "tint");
        let block = gl::GetUniformBlockIndex(program, c"Block".as_ptr());
        let index = queried(|out| gl::GetUniformIndices(program, 1, &c"tint".as_ptr(), out));
        assert_eq!(queried(|out| gl::GetActiveUniformsiv(program, 1, &index, gl::UNIFORM_OFFSET, out)), 16);
        let name = buffer(gl::UNIFORM_BUFFER, &[1f32; 72]);
        gl::UniformBlockBinding(program, block, 5);
        gl::BindBufferRange(gl::UNIFORM_BUFFER, 5, name, 256, 32);
        gl::Viewport(0, 0, 4, 4);
        draw_quad();
        gl::BufferSubData(gl::UNIFORM_BUFFER, 272, 8, [0f32; 2].as_ptr().cast());
        gl::Viewport(8, 8, 4, 4);
        assert_eq!([drawn(), pixel(0, 0)], [BLUE, WHITE]);
    }

    fn samplers_of_two_types_cannot_share_a_unit() {
        let program = shade("uniform sampler2D a; uniform samplerCube b;", "texture(a, uv) + texture(b, uv.xyy)");
        gl::ValidateProgram(program);
        assert_eq!(parameter(program, gl::VALIDATE_STATUS), 0);
        refused! {
            INVALID_OPERATION: draw_quad();
            INVALID_VALUE: gl::Uniform1i(uniform(program, "b"), 32);
        }
        gl::Uniform1i(uniform(program, "b"), 31);
        assert_eq!(drawn(), BLACK);
    }

    fn a_program_in_use_survives_a_failed_link_and_deletion() {
        let program = shade("", "vec4(0, 1, 0, 1)");
        let [vertex, fragment] =
            queried(|out: *mut [u32; 2]| gl::GetAttachedShaders(program, 2, null_mut(), out.cast()));
        gl::DetachShader(program, fragment);
        assert_eq!([gl::IsShader(vertex), gl::IsShader(fragment)], [gl::TRUE, gl::FALSE]);
        gl::LinkProgram(program);
        gl::DeleteProgram(program);
        assert_eq!([gl::LINK_STATUS, gl::DELETE_STATUS].map(|name| parameter(program, name)), [0, 1]);
        assert_eq!(drawn(), GREEN);
        gl::UseProgram(0);
        assert_eq!([gl::IsProgram(program), gl::IsShader(vertex)], [gl::FALSE; 2]);
    }

    fn a_binary_loads_unless_it_is_damaged() {
        let original = shade("uniform float green;", "vec4(0, green, 0, 1)");
        assert_eq!(parameter(original, gl::COMPLETION_STATUS_KHR), 1);
        let length = parameter(original, gl::PROGRAM_BINARY_LENGTH);
        let mut bytes = vec![0u8; length as usize];
        let format = queried(|out| gl::GetProgramBinary(original, length, null_mut(), out, bytes.as_mut_ptr().cast()));
        let copy = gl::CreateProgram();
        gl::ProgramBinaryOES(copy, format, bytes.as_ptr().cast(), length);
        gl::UseProgram(copy);
        gl::Uniform1f(uniform(copy, "green"), 1.0);
        assert_eq!(drawn(), GREEN);
        bytes[length as usize / 2] ^= 1;
        gl::ProgramBinary(original, format, bytes.as_ptr().cast(), length);
        assert_eq!(parameter(original, gl::LINK_STATUS), 0);
    }

    fn names_are_cut_to_fit_their_buffer() {
        let program = shade("uniform vec4 colours[2];", "colours[1]");
        let (mut name, mut length, mut size, mut ty) = ([1; 5], 0, 0, 0);
        gl::GetActiveUniform(program, 0, 4, &mut length, &mut size, &mut ty, name.as_mut_ptr());
        assert_eq!((text(name.as_ptr()).as_str(), length, name[4], size, ty), ("col", 3, 1, 2, gl::FLOAT_VEC4));
        assert_eq!(parameter(program, gl::ACTIVE_UNIFORM_MAX_LENGTH), "colours[0]".len() as i32 + 1);
    }
}

#[test]
fn whole_powers_have_the_right_value() {
    let _context = Display::shared().context();
    for exponent in [1, 2, 3, 6, 11, 30, 64] {
        let source =
            format!("uniform highp vec3 x; void main() {{ gl_FragColor = vec4(pow(x, vec3({exponent})), 1); }}");
        let program = use_program(QUAD_VERTEX, &source);
        let [x, y, z] = [0.2_f32, 0.4, 0.8].map(|power| power.powf(1.0 / exponent as f32));
        unsafe { gl::Uniform3f(uniform(program, "x"), x, y, z) };
        draw_quad();
        assert_near(pixel(0, 0), [51, 102, 204, 255], 1);
    }
}

#[test]
fn equal_programs_share_a_pipeline_and_nothing_else() {
    layer::Layer::run(|layer| unsafe {
        let _context = Display::shared().context();
        let pipelines = || layer.counts().alive.of(ash::vk::ObjectType::PIPELINE);
        let tinted = |name: &str, [red, green]: [f32; 2]| {
            let source = format!("uniform mediump vec2 {name}; void main() {{ gl_FragColor = vec4({name}, 0, 1); }}");
            let program = use_program(QUAD_VERTEX, &source);
            gl::Uniform2f(uniform(program, name), red, green);
            program
        };
        let show = |program| {
            gl::UseProgram(program);
            draw_quad();
            pixel(0, 0)
        };
        let (red, green) = (tinted("tint", [1.0, 0.0]), tinted("tint", [0.0, 1.0]));
        assert_eq!(([red, green, red].map(show), pipelines()), ([RED, GREEN, RED], 1));
        gl::DeleteProgram(red);
        assert_eq!((show(green), pipelines()), (GREEN, 1));

        // The code is the same, but not what the program reports.
        let renamed = tinted("shade", [1.0, 0.0]);
        assert_eq!((show(renamed), gl::GetUniformLocation(renamed, c"tint".as_ptr())), (RED, -1));
        gl::UseProgram(0);
        [green, renamed].into_iter().for_each(|program| gl::DeleteProgram(program));
        clear(BLUE);
        gl::Finish();
        assert_eq!(pipelines(), 0);
    });
}
