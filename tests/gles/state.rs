//! Strings, limits, state queries and the fixed-function stages.

use crate::support::*;

gl_tests! {
    fn strings_name_the_driver_and_list_the_same_extensions_both_ways() {
        assert!(gl_string(gl::VENDOR).contains("vkegl") && gl_string(gl::RENDERER).contains("vkegl"));
        assert!(gl_string(gl::VERSION).starts_with("OpenGL ES 3.0 "));
        let count = gl_integer(gl::NUM_EXTENSIONS) as u32;
        let names: Vec<_> = (0..count).map(|index| text(gl::GetStringi(gl::EXTENSIONS, index).cast())).collect();
        assert_eq!(names.join(" "), gl_string(gl::EXTENSIONS));
        refused! { INVALID_VALUE: gl::GetStringi(gl::EXTENSIONS, count); }
    }

    fn limits_reach_what_the_specification_requires() {
        for (name, least) in [
            (gl::MAX_TEXTURE_SIZE, 2048),
            (gl::MAX_3D_TEXTURE_SIZE, 256),
            (gl::MAX_ARRAY_TEXTURE_LAYERS, 256),
            (gl::MAX_DRAW_BUFFERS, 4),
            (gl::MAX_SAMPLES, 4),
            (gl::MAX_VERTEX_ATTRIBS, 16),
            (gl::MAX_VARYING_VECTORS, 15),
            (gl::MAX_VERTEX_UNIFORM_VECTORS, 256),
            (gl::MAX_COMBINED_TEXTURE_IMAGE_UNITS, 32),
            (gl::MAX_UNIFORM_BUFFER_BINDINGS, 24),
            (gl::MAX_UNIFORM_BLOCK_SIZE, 16384),
            (gl::NUM_COMPRESSED_TEXTURE_FORMATS, 10),
            (gl::MAX_ELEMENT_INDEX, (1 << 24) - 1),
        ] {
            assert!(gl_integer(name) >= least, "{name:#x}");
        }
    }

    fn queries_convert_between_types() {
        gl::ClearColor(1.0, 0.0, -1.0, 0.5);
        let color: [i32; 4] = queried(|out: *mut [i32; 4]| gl::GetIntegerv(gl::COLOR_CLEAR_VALUE, out.cast()));
        assert_eq!(color, [i32::MAX, 0, -i32::MAX, 1 << 30]);
        gl::PolygonOffset(2.6, 0.25);
        assert_eq!(gl_integer(gl::POLYGON_OFFSET_FACTOR), 3);
        assert_eq!(queried(|out| gl::GetBooleanv(gl::POLYGON_OFFSET_UNITS, out)), gl::TRUE);
        assert_eq!(queried(|out| gl::GetFloatv(gl::DEPTH_FUNC, out)), gl::LESS as f32);
        assert_eq!((gl_integer(gl::DITHER), gl_integer(gl::BLEND)), (1, 0));
    }

    fn the_first_error_is_kept_until_it_is_read() {
        gl::Enable(0);
        gl::LineWidth(0.0);
        expect_gl_error(gl::INVALID_ENUM);
    }

    fn calls_with_no_context_do_nothing(context) {
        context.display.release();
        gl::Enable(0);
        assert_eq!((gl::CreateProgram(), gl::GetString(gl::VENDOR), gl::GetError()), (0, null(), gl::NO_ERROR));
    }

    fn only_the_first_surface_sets_the_viewport(context) {
        let larger = context.display.pbuffer(context.display.rgba8(), 32, 32);
        context.bind(&larger, &larger);
        assert_eq!(queried(|out: *mut [i32; 4]| gl::GetIntegerv(gl::VIEWPORT, out.cast())), [0, 0, 16, 16]);
    }

    fn viewport_scissor_and_colour_mask_limit_a_draw() {
        clear(BLACK);
        shade("", "vec4(1)");
        gl::Viewport(0, 0, 8, 16);
        gl::Enable(gl::SCISSOR_TEST);
        gl::Scissor(0, 8, 16, 8);
        gl::ColorMask(0, 1, 0, 1);
        draw_quad();
        assert_eq!([pixel(4, 12), pixel(4, 4), pixel(12, 12)], [GREEN, BLACK, BLACK]);
    }

    fn culling_follows_the_winding() {
        clear(BLACK);
        shade("", "vec4(1)");
        gl::Enable(gl::CULL_FACE);
        gl::FrontFace(gl::CW);
        assert_eq!(drawn(), BLACK);
        gl::CullFace(gl::FRONT);
        assert_eq!(drawn(), WHITE);
    }

    fn blending_uses_its_factors_equations_and_constant() {
        clear([200, 100, 0, 255]);
        shade("", "vec4(1)");
        gl::Enable(gl::BLEND);
        gl::BlendColor(0.2, 0.2, 0.2, 0.2);
        gl::BlendFunc(gl::CONSTANT_COLOR, gl::ONE);
        gl::BlendEquationSeparate(gl::FUNC_REVERSE_SUBTRACT, gl::MAX);
        assert_near(drawn(), [149, 49, 0, 255], 1);
    }

    fn depth_and_stencil_tests_reject_fragments() {
        clear(BLACK);
        gl::ClearBufferfi(gl::DEPTH_STENCIL, 0, 0.25, 3);
        shade("", "vec4(1)");
        gl::Enable(gl::DEPTH_TEST);
        gl::Enable(gl::STENCIL_TEST);
        gl::StencilOp(gl::KEEP, gl::INCR, gl::KEEP);
        assert_eq!(drawn(), BLACK);
        gl::DepthRangef(0.0, 0.25);
        gl::StencilFunc(gl::EQUAL, 3, 0xff);
        assert_eq!(drawn(), BLACK);
        gl::StencilFunc(gl::EQUAL, 4, 0xff);
        assert_eq!(drawn(), WHITE);
    }

    fn rasterizer_discard_stops_clears_and_draws() {
        clear(GREEN);
        shade("", "vec4(1)");
        gl::Enable(gl::RASTERIZER_DISCARD);
        clear(RED);
        assert_eq!(drawn(), GREEN);
    }
}
