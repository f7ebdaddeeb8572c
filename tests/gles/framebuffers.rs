//! Framebuffers: completeness, attachments, clears, blits and reads.

use crate::support::*;

const BOTH: u32 = gl::FRAMEBUFFER;
const COLOR: u32 = gl::COLOR_ATTACHMENT0;

unsafe fn status() -> u32 {
    gl::CheckFramebufferStatus(BOTH)
}

unsafe fn attachment(point: u32, name: u32) -> u32 {
    queried(|out| gl::GetFramebufferAttachmentParameteriv(BOTH, point, name, out)) as u32
}

gl_tests! {
    fn completeness_follows_the_attachments() {
        framebuffer();
        assert_eq!(status(), gl::FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT);
        refused! { INVALID_FRAMEBUFFER_OPERATION: clear(RED); }
        attach(COLOR, gl::DEPTH_COMPONENT16, 0);
        assert_eq!(status(), gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT);
        gl::RenderbufferStorage(gl::RENDERBUFFER, gl::RGB565, 4, 4);
        assert_eq!((status(), gl_integer(gl::GREEN_BITS)), (gl::FRAMEBUFFER_COMPLETE, 6));
        attach(gl::DEPTH_ATTACHMENT, gl::DEPTH_COMPONENT24, 4);
        assert_eq!(status(), gl::FRAMEBUFFER_INCOMPLETE_MULTISAMPLE);
        attach(gl::DEPTH_ATTACHMENT, gl::DEPTH_COMPONENT24, 0);
        attach(gl::STENCIL_ATTACHMENT, gl::STENCIL_INDEX8, 0);
        assert_eq!(status(), gl::FRAMEBUFFER_UNSUPPORTED);
        attach(gl::DEPTH_STENCIL_ATTACHMENT, gl::DEPTH24_STENCIL8, 0);
        assert_eq!(status(), gl::FRAMEBUFFER_COMPLETE);
    }

    fn a_context_with_no_surface_draws_only_to_framebuffer_objects(context) {
        let bare = context.display.bare_context(context.display.rgba8(), None, &[]);
        bare.make_current();
        assert_eq!(status(), gl::FRAMEBUFFER_UNDEFINED);
        refused! { INVALID_FRAMEBUFFER_OPERATION: clear(RED); }
        framebuffer();
        attach(COLOR, gl::RGBA8, 0);
        clear(GREEN);
        assert_eq!(pixel(0, 0), GREEN);
    }

    fn drawing_follows_an_attached_level_when_it_moves() {
        let name = texture(gl::TEXTURE_2D);
        fill_level(gl::TEXTURE_2D, 0, 2, RED);
        let object = framebuffer();
        gl::FramebufferTexture2D(BOTH, COLOR, gl::TEXTURE_2D, name, 0);
        clear(BLUE);
        gl::GenerateMipmap(gl::TEXTURE_2D);
        clear(GREEN);
        filter(gl::TEXTURE_2D, gl::NEAREST_MIPMAP_NEAREST);
        gl::BindFramebuffer(BOTH, 0);
        assert_eq!([sample_2d(), sample("sampler2D", "textureLod(t, uv, 1.)")], [GREEN, BLUE]);
        gl::BindFramebuffer(BOTH, object);
        gl::FramebufferTexture2D(BOTH, COLOR, gl::TEXTURE_2D, name, 1);
        assert_eq!(pixel(0, 0), BLUE);
    }

    fn draw_buffers_route_outputs_to_layers() {
        let name = texture(gl::TEXTURE_3D);
        gl::TexImage3D(
            gl::TEXTURE_3D,
            0,
            gl::RGBA8 as i32,
            1,
            1,
            3,
            0,
            gl::RGBA,
            gl::UNSIGNED_BYTE,
            [BLACK; 3].as_ptr().cast(),
        );
        framebuffer();
        (0..3).for_each(|layer| gl::FramebufferTextureLayer(BOTH, COLOR + layer, name, 0, layer as i32));
        gl::DrawBuffers(3, [COLOR, gl::NONE, COLOR + 2].as_ptr());
        use_program(QUAD_VERTEX, "#extension GL_EXT_draw_buffers : require
            void main() {
                gl_FragData[0] = vec4(1, 0, 0, 1); gl_FragData[1] = vec4(1); gl_FragData[2] = vec4(0, 0, 1, 1);
            }");
        draw_quad();
        for (index, expected) in (COLOR..).zip([RED, BLACK, BLUE]) {
            gl::ReadBuffer(index);
            assert_eq!(pixel(0, 0), expected);
        }
        assert_eq!(attachment(COLOR + 2, gl::FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER), 2);
    }

    fn deletion_detaches_only_from_the_bound_framebuffer() {
        let unbound = framebuffer();
        let name = attach(COLOR, gl::RGBA8, 0);
        clear(GREEN);
        framebuffer();
        gl::FramebufferRenderbuffer(BOTH, COLOR, gl::RENDERBUFFER, name);
        gl::DeleteRenderbuffers(1, &name);
        assert_eq!(attachment(COLOR, gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE), gl::NONE);
        gl::BindFramebuffer(BOTH, unbound);
        assert_eq!((attachment(COLOR, gl::FRAMEBUFFER_ATTACHMENT_OBJECT_NAME), pixel(0, 0)), (name, GREEN));
    }

    fn the_default_framebuffer_describes_itself() {
        assert_eq!(attachment(gl::BACK, gl::FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE), gl::FRAMEBUFFER_DEFAULT);
        assert_eq!(attachment(gl::STENCIL, gl::FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE), 8);
        assert_eq!([gl::DRAW_BUFFER0, gl::READ_BUFFER].map(gl_integer), [gl::BACK as i32; 2]);
    }

    fn a_blit_resolves_samples_but_a_read_does_not() {
        framebuffer();
        attach(COLOR, gl::RGBA8, 1);
        assert_eq!(gl_integer(gl::SAMPLES), 4);
        clear(BLACK);
        shade("", "vec4(1)");
        gl::Enable(gl::SAMPLE_COVERAGE);
        gl::SampleCoverage(0.5, gl::FALSE);
        draw_quad();
        gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
        refused! {
            INVALID_OPERATION: gl::ReadPixels(0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, [0u8; 4].as_mut_ptr().cast());
            INVALID_OPERATION: gl::BlitFramebuffer(0, 0, 16, 16, 0, 0, 8, 8, gl::COLOR_BUFFER_BIT, gl::NEAREST);
        }
        gl::BlitFramebuffer(0, 0, 16, 16, 0, 0, 16, 16, gl::COLOR_BUFFER_BIT, gl::NEAREST);
        gl::BindFramebuffer(BOTH, 0);
        assert_near(pixel(8, 8), [128, 128, 128, 255], 1);
    }

    fn a_blit_flips_scales_and_carries_depth() {
        framebuffer();
        attach(COLOR, gl::RGBA8, 0);
        attach(gl::DEPTH_STENCIL_ATTACHMENT, gl::DEPTH24_STENCIL8, 0);
        clear(RED);
        clear_rect([0, 0, 2, 16], GREEN);
        gl::ClearBufferfv(gl::DEPTH, 0, &0.0);
        gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
        gl::Clear(gl::DEPTH_BUFFER_BIT);
        gl::BlitFramebuffer(0, 0, 4, 4, 16, 0, 0, 16, gl::COLOR_BUFFER_BIT | gl::DEPTH_BUFFER_BIT, gl::NEAREST);
        gl::BindFramebuffer(BOTH, 0);
        gl::Enable(gl::DEPTH_TEST);
        shade("", "vec4(1)");
        assert_eq!([drawn(), pixel(7, 8)], [GREEN, RED]);
    }

    fn a_blit_of_stencil_alone_leaves_depth() {
        framebuffer();
        attach(gl::DEPTH_STENCIL_ATTACHMENT, gl::DEPTH24_STENCIL8, 0);
        gl::ClearBufferfi(gl::DEPTH_STENCIL, 0, 0.0, 5);
        gl::BindFramebuffer(gl::DRAW_FRAMEBUFFER, 0);
        gl::ClearBufferfi(gl::DEPTH_STENCIL, 0, 1.0, 0);
        gl::BlitFramebuffer(0, 0, 16, 16, 0, 0, 16, 16, gl::STENCIL_BUFFER_BIT, gl::NEAREST);
        gl::BindFramebuffer(BOTH, 0);
        clear(BLACK);
        gl::Enable(gl::DEPTH_TEST);
        gl::Enable(gl::STENCIL_TEST);
        gl::StencilFunc(gl::EQUAL, 5, 0xff);
        shade("", "vec4(1)");
        assert_eq!(drawn(), WHITE);
    }

    fn invalidation_spares_what_it_does_not_cover() {
        clear(GREEN);
        gl::DiscardFramebufferEXT(BOTH, 2, [gl::DEPTH, gl::STENCIL].as_ptr());
        gl::InvalidateSubFramebuffer(BOTH, 1, &gl::COLOR, 0, 0, 4, 4);
        assert_eq!(pixel(8, 8), GREEN);
    }

    fn reads_are_packed_clipped_and_bounded() {
        clear(RED);
        gl::PixelStorei(gl::PACK_ROW_LENGTH, 3);
        gl::PixelStorei(gl::PACK_SKIP_PIXELS, 1);
        let mut data = [WHITE; 6];
        let out = data.as_mut_ptr().cast();
        refused! { INVALID_OPERATION: gl::ReadnPixelsEXT(-1, 15, 2, 2, gl::BGRA_EXT, gl::UNSIGNED_BYTE, 23, out); }
        gl::ReadnPixelsEXT(-1, 15, 2, 2, gl::BGRA_EXT, gl::UNSIGNED_BYTE, 24, out);
        assert_eq!(data, [WHITE, WHITE, BLUE, WHITE, WHITE, WHITE]);
    }
}
