//! Textures: their levels, completeness, parameters and transfers.

use crate::support::*;

const FLAT: u32 = gl::TEXTURE_2D;

fn sample_level(level: i32) -> [u8; 4] {
    sample("sampler2D", &format!("textureLod(t, uv, {level}.)"))
}

gl_tests! {
    fn levels_may_be_defined_in_any_order() {
        for order in [[0, 1, 2], [2, 1, 0], [1, 2, 0]] {
            texture(FLAT);
            for level in order {
                fill_level(FLAT, level, 4 >> level, [RED, GREEN, BLUE][level as usize]);
            }
            assert_eq!(sample_2d(), RED);
            filter(FLAT, gl::NEAREST_MIPMAP_NEAREST);
            assert_eq!([0, 1, 2].map(sample_level), [RED, GREEN, BLUE]);
        }
    }

    fn a_texture_is_black_while_a_level_is_missing_or_wrong() {
        texture(FLAT);
        filter(FLAT, gl::NEAREST_MIPMAP_NEAREST);
        fill_level(FLAT, 0, 2, GREEN);
        assert_eq!(sample_level(0), BLACK);
        fill_level(FLAT, 1, 2, BLUE);
        assert_eq!(sample_level(0), BLACK);
        gl::TexParameteri(FLAT, gl::TEXTURE_MAX_LEVEL, 0);
        assert_eq!(drawn(), GREEN);
        gl::TexParameteri(FLAT, gl::TEXTURE_BASE_LEVEL, 1);
        assert_eq!(drawn(), BLACK);
        gl::TexParameteri(FLAT, gl::TEXTURE_MAX_LEVEL, 1);
        assert_eq!(drawn(), BLUE);
    }

    fn a_level_outlives_a_base_level_of_another_size() {
        texture(FLAT);
        filter(FLAT, gl::NEAREST_MIPMAP_NEAREST);
        fill_level(FLAT, 0, 2, RED);
        fill_level(FLAT, 1, 1, GREEN);
        fill_level(FLAT, 0, 8, RED);
        fill_level(FLAT, 0, 2, BLUE);
        assert_eq!([0, 1].map(sample_level), [BLUE, GREEN]);
    }

    fn the_size_of_a_mipmap_is_known_under_any_filter() {
        texture(FLAT);
        gl::TexStorage2D(FLAT, 3, gl::RGBA8, 8, 4);
        assert_eq!(sample("sampler2D", "vec2(textureSize(t, 2)) / 255., 0, 1"), [2, 1, 0, 255]);
    }

    fn one_level_is_drawn_from_another() {
        let name = texture(FLAT);
        fill_level(FLAT, 0, 2, GREEN);
        fill_level(FLAT, 1, 1, RED);
        framebuffer();
        gl::FramebufferTexture2D(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, FLAT, name, 1);
        use_program(QUAD_VERTEX, TEXTURE_FRAGMENT);
        draw_quad();
        assert_eq!(pixel(0, 0), GREEN);
    }

    fn a_cube_map_needs_all_its_faces() {
        texture(gl::TEXTURE_CUBE_MAP);
        for face in 0..6 {
            assert_eq!(sample("samplerCube", "texture(t, vec3(0, -1, 0))"), BLACK);
            fill_level(gl::TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, 2, if face == 3 { GREEN } else { RED });
        }
        assert_eq!(drawn(), GREEN);
    }

    fn volumes_and_arrays_take_slices_from_the_unpack_state() {
        gl::PixelStorei(gl::UNPACK_IMAGE_HEIGHT, 2);
        gl::PixelStorei(gl::UNPACK_SKIP_IMAGES, 1);
        let data = [RED, RED, BLUE, RED, GREEN];
        for (target, sampler) in [(gl::TEXTURE_3D, "sampler3D"), (gl::TEXTURE_2D_ARRAY, "sampler2DArray")] {
            texture(target);
            gl::TexStorage3D(target, 1, gl::RGBA8, 1, 1, 2);
            gl::TexSubImage3D(target, 0, 0, 0, 0, 1, 1, 2, gl::RGBA, gl::UNSIGNED_BYTE, data.as_ptr().cast());
            assert_eq!([0, 1].map(|z| sample(sampler, &format!("texelFetch(t, ivec3(0, 0, {z}), 0)"))), [BLUE, GREEN]);
        }
    }

    fn rows_are_unpacked_by_length_alignment_and_skips() {
        texture(FLAT);
        let mut data = [0u8; 24];
        data[19..22].copy_from_slice(&[0, 255, 0]);
        for (name, value) in [
            (gl::UNPACK_ALIGNMENT, 8),
            (gl::UNPACK_ROW_LENGTH, 2),
            (gl::UNPACK_SKIP_ROWS, 1),
            (gl::UNPACK_SKIP_PIXELS, 1),
        ] {
            gl::PixelStorei(name, value);
        }
        gl::TexImage2D(FLAT, 0, gl::RGB as i32, 1, 2, 0, gl::RGB, gl::UNSIGNED_BYTE, data.as_ptr().cast());
        assert_eq!([sample_2d(), pixel(8, 2)], [GREEN, BLACK]);
    }

    fn generated_mipmaps_average_the_base_level() {
        texture(FLAT);
        fill_level(FLAT, 0, 2, BLACK);
        gl::TexSubImage2D(FLAT, 0, 0, 0, 2, 1, gl::RGBA, gl::UNSIGNED_BYTE, [WHITE; 2].as_ptr().cast());
        gl::GenerateMipmap(FLAT);
        filter(FLAT, gl::NEAREST_MIPMAP_NEAREST);
        assert_near(sample_level(1), [128, 128, 128, 255], 2);
    }

    fn immutable_storage_clamps_its_levels_and_cannot_be_redefined() {
        texture(FLAT);
        gl::TexStorage2DEXT(FLAT, 2, gl::RGBA8, 4, 4);
        gl::TexSubImage2D(FLAT, 1, 0, 0, 2, 2, gl::RGBA, gl::UNSIGNED_BYTE, [GREEN; 4].as_ptr().cast());
        gl::TexParameteri(FLAT, gl::TEXTURE_BASE_LEVEL, 9);
        assert_eq!(sample_2d(), GREEN);
        assert_eq!(queried(|out| gl::GetTexParameteriv(FLAT, gl::TEXTURE_IMMUTABLE_LEVELS, out)), 2);
        refused! { INVALID_OPERATION: fill_level(FLAT, 0, 4, RED); }
    }

    fn swizzles_pick_channels() {
        texture(FLAT);
        fill_level(FLAT, 0, 1, [255, 0, 0, 0]);
        for (name, from) in (gl::TEXTURE_SWIZZLE_R..).zip([gl::ZERO, gl::RED, gl::ALPHA, gl::ONE]) {
            gl::TexParameteri(FLAT, name, from as i32);
        }
        assert_eq!(sample_2d(), GREEN);
    }

    fn one_draw_samples_a_texture_with_and_without_a_sampler_object() {
        let name = texture(FLAT);
        fill_level(FLAT, 0, 2, RED);
        fill_level(FLAT, 1, 1, BLUE);
        gl::ActiveTexture(gl::TEXTURE1);
        gl::BindTexture(FLAT, name);
        let sampler = generate(gl::GenSamplers);
        gl::BindSampler(1, sampler);
        let program = shade("uniform sampler2D a, b;", "textureLod(a, uv, 1.) + textureLod(b, uv, 1.)");
        gl::Uniform1i(uniform(program, "b"), 1);
        assert_eq!(drawn(), [255, 0, 255, 255]);
        gl::SamplerParameterf(sampler, gl::TEXTURE_MAX_LOD, 0.0);
        assert_eq!(drawn(), RED);
    }

    fn copies_clip_to_the_framebuffer_and_drop_channels() {
        clear([64, 255, 0, 128]);
        texture(FLAT);
        gl::CopyTexImage2D(FLAT, 0, gl::LUMINANCE_ALPHA, 0, 0, 2, 2, 0);
        assert_eq!(sample_2d(), [64, 64, 64, 128]);
        fill_level(FLAT, 0, 2, RED);
        clear(GREEN);
        gl::CopyTexSubImage2D(FLAT, 0, 0, 0, -1, -1, 2, 2);
        assert_eq!([drawn(), pixel(2, 2)], [GREEN, RED]);
    }

    fn deleting_a_bound_texture_binds_the_default() {
        let name = texture(FLAT);
        fill_level(FLAT, 0, 1, GREEN);
        assert_eq!(sample_2d(), GREEN);
        gl::DeleteTextures(1, &name);
        assert_eq!((drawn(), gl_integer(gl::TEXTURE_BINDING_2D)), (BLACK, 0));
    }

    fn an_external_texture_has_its_own_defaults_and_limits() {
        let target = gl::TEXTURE_EXTERNAL_OES;
        gl::BindTexture(target, generate(gl::GenTextures));
        let names = [gl::TEXTURE_MIN_FILTER, gl::TEXTURE_WRAP_S, gl::REQUIRED_TEXTURE_IMAGE_UNITS_OES];
        assert_eq!(
            names.map(|name| queried(|out| gl::GetTexParameteriv(target, name, out)) as u32),
            [gl::LINEAR, gl::CLAMP_TO_EDGE, 1]
        );
        refused! {
            INVALID_ENUM: filter(target, gl::LINEAR_MIPMAP_LINEAR);
            INVALID_ENUM: gl::GenerateMipmap(target);
            INVALID_ENUM: fill_level(target, 0, 1, RED);
            INVALID_VALUE: gl::EGLImageTargetTexture2DOES(target, null());
        }
    }

    fn anisotropy_is_a_parameter_only_where_it_is_advertised() {
        gl::TexParameterf(FLAT, gl::TEXTURE_MAX_ANISOTROPY_EXT, 2.0);
        if has_gl_extension("GL_EXT_texture_filter_anisotropic") {
            assert_eq!(queried(|out| gl::GetTexParameterfv(FLAT, gl::TEXTURE_MAX_ANISOTROPY_EXT, out)), 2.0);
        } else {
            expect_gl_error(gl::INVALID_ENUM);
        }
    }
}
