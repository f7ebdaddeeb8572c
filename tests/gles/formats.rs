//! Texture and renderbuffer formats.

use crate::support::*;

const FLAT: u32 = gl::TEXTURE_2D;

unsafe fn texel(internal: u32, format: u32, ty: u32, data: &[u8]) {
    texture(FLAT);
    gl::TexImage2D(FLAT, 0, internal as i32, 1, 1, 0, format, ty, data.as_ptr().cast());
}

gl_tests! {
    fn colour_formats_sample_with_their_missing_channels_filled_in() {
        let half = 0.5f32.to_le_bytes();
        let cases: [(_, _, _, &[u8], _); _] = [
            (gl::ALPHA, gl::ALPHA, gl::UNSIGNED_BYTE, &[9], [0, 0, 0, 9]),
            (gl::LUMINANCE, gl::LUMINANCE, gl::FLOAT, &half, [128, 128, 128, 255]),
            (gl::LUMINANCE_ALPHA, gl::LUMINANCE_ALPHA, gl::HALF_FLOAT_OES, &[0, 0x3c, 0, 0], [255, 255, 255, 0]),
            (gl::LUMINANCE8_OES, gl::LUMINANCE, gl::UNSIGNED_BYTE, &[9], [9, 9, 9, 255]),
            (gl::RG_EXT, gl::RG_EXT, gl::UNSIGNED_BYTE, &[9, 99], [9, 99, 0, 255]),
            (gl::RGB, gl::RGB, gl::UNSIGNED_SHORT_5_6_5, &[0xe0, 0x07], GREEN),
            (gl::RGB, gl::RGB, gl::UNSIGNED_INT_2_10_10_10_REV, &[0xff, 3, 0, 0], RED),
            (gl::RGB565, gl::RGB, gl::UNSIGNED_BYTE, &[0, 0, 255], BLUE),
            (gl::RGBA, gl::RGBA, gl::UNSIGNED_SHORT_4_4_4_4, &[0x0f, 0xf0], RED),
            (gl::RGB5_A1, gl::RGBA, gl::UNSIGNED_SHORT_5_5_5_1, &[0x3f, 0], BLUE),
            (gl::BGRA_EXT, gl::BGRA_EXT, gl::UNSIGNED_BYTE, &[255, 0, 0, 255], BLUE),
            (gl::SRGB_EXT, gl::SRGB_EXT, gl::UNSIGNED_BYTE, &[188, 0, 255], [128, 0, 255, 255]),
            (gl::R8_SNORM, gl::RED, gl::BYTE, &[127], RED),
            (gl::R16F, gl::RED, gl::FLOAT, &half, [128, 0, 0, 255]),
            (gl::RGB9_E5, gl::RGB, gl::HALF_FLOAT, &[0, 0, 0, 0x3c, 0, 0], GREEN),
            (gl::DEPTH_COMPONENT, gl::DEPTH_COMPONENT, gl::UNSIGNED_SHORT, &[0, 0x80], [128, 128, 128, 255]),
        ];
        sample_2d();
        for (internal, format, ty, data, expected) in cases {
            texel(internal, format, ty, data);
            assert_near(drawn(), expected, 1);
        }
    }

    fn an_unsized_level_takes_data_of_any_of_its_types() {
        texel(gl::RGBA, gl::RGBA, gl::UNSIGNED_BYTE, &RED);
        gl::TexSubImage2D(FLAT, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_SHORT_4_4_4_4, [0x0f0fu16].as_ptr().cast());
        assert_eq!(sample_2d(), GREEN);
    }

    fn integer_textures_are_incomplete_under_a_linear_filter() {
        texel(gl::RGB8UI, gl::RGB_INTEGER, gl::UNSIGNED_BYTE, &[0, 1, 0]);
        assert_eq!(sample("usampler2D", "texture(t, uv)"), GREEN);
        filter(FLAT, gl::LINEAR);
        assert_eq!(drawn(), BLACK);
    }

    fn depth_textures_filter_only_when_they_compare() {
        texel(gl::DEPTH_COMPONENT32F, gl::DEPTH_COMPONENT, gl::FLOAT, &0.5f32.to_le_bytes());
        assert_near(sample_2d(), [128, 0, 0, 255], 1);
        filter(FLAT, gl::LINEAR);
        assert_eq!(drawn(), BLACK);
        gl::TexParameteri(FLAT, gl::TEXTURE_COMPARE_MODE, gl::COMPARE_REF_TO_TEXTURE as i32);
        assert_eq!(sample("sampler2DShadow", "texture(t, vec3(uv, .75)), texture(t, vec3(uv, .25)), 0, 1"), GREEN);
    }

    fn compressed_formats_decode_where_they_are_advertised() {
        let etc = [0, 0xff, 0, 0, 0, 0, 0, 0];
        let dxt = [0xe0, 0x07, 0, 0, 0, 0, 0, 0];
        let s3tc = has_gl_extension("GL_EXT_texture_compression_s3tc");
        for (format, block, offered) in [
            (gl::ETC1_RGB8_OES, etc, true),
            (gl::COMPRESSED_RGB8_ETC2, etc, true),
            (gl::COMPRESSED_RGB_S3TC_DXT1_EXT, dxt, s3tc),
        ] {
            texture(FLAT);
            gl::CompressedTexImage2D(FLAT, 0, format, 3, 3, 0, 8, <[u8]>::as_ptr(&block).cast());
            expect_gl_error(if offered { gl::NO_ERROR } else { gl::INVALID_ENUM });
            assert_near(sample_2d(), if offered { GREEN } else { BLACK }, 2);
        }
    }

    fn float_integer_and_norm16_buffers_keep_their_range() {
        framebuffer();
        attach(gl::COLOR_ATTACHMENT0, gl::RG16I, 0);
        gl::ClearBufferiv(gl::COLOR, 0, [-300, 7, 9, 9].as_ptr());
        let read = |out: *mut [i32; 4]| gl::ReadPixels(0, 0, 1, 1, gl::RGBA_INTEGER, gl::INT, out.cast());
        assert_eq!(queried(read), [-300, 7, 0, 1]);

        assert!(has_gl_extension("GL_EXT_color_buffer_float") && has_gl_extension("GL_EXT_color_buffer_half_float"));
        shade("", "vec4(-2, 300, 0.5, 1)");
        for format in [gl::RGBA32F, gl::RGBA16F, gl::RGB16F] {
            attach(gl::COLOR_ATTACHMENT0, format, 0);
            draw_quad();
            let read = |out: *mut [f32; 4]| gl::ReadPixels(0, 0, 1, 1, gl::RGBA, gl::FLOAT, out.cast());
            assert_eq!(queried(read), [-2.0, 300.0, 0.5, 1.0]);
        }

        attach(gl::COLOR_ATTACHMENT0, gl::RG16_EXT, 0);
        if has_gl_extension("GL_EXT_texture_norm16") {
            draw_quad();
            let read = |out: *mut [u16; 4]| gl::ReadPixels(0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_SHORT, out.cast());
            assert_eq!(queried(read), [0, u16::MAX, 0, u16::MAX]);
        } else {
            expect_gl_error(gl::INVALID_ENUM);
        }
    }

    fn unsized_formats_from_texture_extensions_are_not_renderable() {
        framebuffer();
        for (sized, ty) in [(gl::RGB10_A2, gl::UNSIGNED_INT_2_10_10_10_REV), (gl::RGBA32F, gl::FLOAT)] {
            for (internal, status) in
                [(sized, gl::FRAMEBUFFER_COMPLETE), (gl::RGBA, gl::FRAMEBUFFER_INCOMPLETE_ATTACHMENT)]
            {
                texel(internal, gl::RGBA, ty, &[0; 16]);
                let name = gl_integer(gl::TEXTURE_BINDING_2D) as u32;
                gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, FLAT, name, 0);
                assert_eq!(gl::CheckFramebufferStatus(gl::FRAMEBUFFER), status);
            }
        }
    }

    fn an_srgb_buffer_encodes_what_is_drawn() {
        framebuffer();
        attach(gl::COLOR_ATTACHMENT0, gl::SRGB8_ALPHA8, 0);
        shade("", "vec4(0.5)");
        assert_near(drawn(), [188, 188, 188, 128], 1);
    }
}
