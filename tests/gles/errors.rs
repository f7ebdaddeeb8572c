//! Bad input gets the specified error.

use crate::support::*;

const FLAT: u32 = gl::TEXTURE_2D;

unsafe fn image(level: i32, internal: u32, side: i32, format: u32, ty: u32) {
    gl::TexImage2D(FLAT, level, internal as i32, side, side, 0, format, ty, null());
}

gl_tests! {
    fn of_buffers() {
        let target = gl::ARRAY_BUFFER;
        refused! {
            INVALID_OPERATION: gl::BufferData(target, 4, null(), gl::STATIC_DRAW);
            NO_ERROR: buffer(target, &[0u8; 8]);
            INVALID_VALUE: gl::BufferData(target, -1, null(), gl::STATIC_DRAW);
            OUT_OF_MEMORY: gl::BufferData(target, isize::MAX, null(), gl::STATIC_DRAW);
            INVALID_VALUE: gl::BufferSubData(target, isize::MAX, isize::MAX, null());
            INVALID_VALUE: gl::CopyBufferSubData(target, target, 0, 2, 4);
            INVALID_VALUE: gl::MapBufferRange(target, 4, 5, gl::MAP_READ_BIT);
            INVALID_OPERATION: gl::MapBufferRange(target, 0, 4, gl::MAP_READ_BIT | gl::MAP_INVALIDATE_RANGE_BIT);
            INVALID_VALUE: gl::BindBufferRange(gl::TRANSFORM_FEEDBACK_BUFFER, 0, 1, 2, 4);
            INVALID_VALUE: gl::BindBufferBase(gl::UNIFORM_BUFFER, 1000, 1);
        }
        assert_eq!(queried(|out| gl::GetBufferParameteriv(target, gl::BUFFER_SIZE, out)), 8);
    }

    fn of_textures() {
        let name = texture(FLAT);
        refused! {
            INVALID_OPERATION: gl::BindTexture(gl::TEXTURE_3D, name);
            INVALID_OPERATION: gl::GenerateMipmap(FLAT);
            INVALID_VALUE: image(-1, gl::RGBA, 1, gl::RGBA, gl::UNSIGNED_BYTE);
            INVALID_VALUE: image(40, gl::RGBA, 1, gl::RGBA, gl::UNSIGNED_BYTE);
            INVALID_VALUE: image(0, gl::RGBA, i32::MAX, gl::RGBA, gl::UNSIGNED_BYTE);
            INVALID_VALUE: image(0, 0, 1, gl::RGBA, gl::UNSIGNED_BYTE);
            INVALID_ENUM: image(0, gl::RGBA, 1, gl::RGBA, 0);
            INVALID_OPERATION: image(0, gl::RGBA8, 1, gl::RGBA, gl::FLOAT);
            NO_ERROR: image(0, gl::RGBA8UI, 4, gl::RGBA_INTEGER, gl::UNSIGNED_BYTE);
            INVALID_OPERATION: gl::GenerateMipmap(FLAT);
            INVALID_OPERATION: gl::CopyTexSubImage2D(FLAT, 0, 0, 0, 0, 0, 1, 1);
            INVALID_VALUE:
                gl::TexSubImage2D(FLAT, 0, i32::MAX, 0, i32::MAX, 1, gl::RGBA_INTEGER, gl::UNSIGNED_BYTE, null());
            INVALID_OPERATION: gl::CopyTexImage2D(FLAT, 0, gl::RGB565, 0, 0, 1, 1, 0);
            INVALID_VALUE: gl::CompressedTexImage2D(FLAT, 0, gl::COMPRESSED_R11_EAC, 8, 8, 0, 8, null());
            NO_ERROR: gl::CompressedTexImage2D(FLAT, 0, gl::COMPRESSED_R11_EAC, 8, 8, 0, 32, null());
            INVALID_OPERATION: gl::CompressedTexSubImage2D(FLAT, 0, 2, 0, 4, 4, gl::COMPRESSED_R11_EAC, 8, null());
            NO_ERROR: gl::TexImage3D(gl::TEXTURE_3D, 0, gl::R8 as i32, 1, 1, 1, 0, gl::RED, gl::UNSIGNED_BYTE, null());
            INVALID_OPERATION:
                gl::CompressedTexSubImage3D(gl::TEXTURE_3D, 0, 0, 0, 0, 4, 4, 1, gl::COMPRESSED_R11_EAC, 8, null());
            INVALID_OPERATION: gl::TexStorage2D(FLAT, 4, gl::RGBA8, 4, 4);
            INVALID_ENUM: gl::TexStorage2D(FLAT, 1, gl::RGBA, 4, 4);
        }
    }

    fn of_framebuffers() {
        let (both, color) = (gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0);
        refused! {
            INVALID_OPERATION: gl::FramebufferTexture2D(both, color, FLAT, 0, 0);
            INVALID_OPERATION: gl::DrawBuffers(1, &color);
            INVALID_OPERATION: gl::ReadPixels(0, 0, 1, 1, gl::RGBA, gl::FLOAT, [0f32; 4].as_mut_ptr().cast());
            INVALID_VALUE: gl::Clear(1);
            INVALID_ENUM: gl::ClearBufferiv(gl::DEPTH, 0, &0);
            INVALID_OPERATION: gl::BlitFramebuffer(0, 0, 1, 1, 1, 1, 2, 2, gl::COLOR_BUFFER_BIT, gl::NEAREST);
            NO_ERROR: framebuffer();
            INVALID_OPERATION: gl::FramebufferTexture2D(both, color, FLAT, 77, 0);
            INVALID_OPERATION: gl::FramebufferTextureLayer(both, color, texture(FLAT), 0, 0);
            INVALID_OPERATION: gl::DrawBuffers(1, &(color + 1));
            INVALID_OPERATION: attach(color, gl::RGBA8UI, 4);
            INVALID_ENUM: attach(color, gl::RGB9_E5, 0);
        }
    }

    fn of_programs_and_vertices() {
        let (program, shader) = (gl::CreateProgram(), gl::CreateShader(gl::VERTEX_SHADER));
        refused! {
            INVALID_OPERATION: gl::UseProgram(program);
            INVALID_OPERATION: gl::UseProgram(shader);
            INVALID_VALUE: gl::UseProgram(77);
            INVALID_OPERATION: gl::Uniform1f(0, 0.0);
            INVALID_OPERATION: assert_eq!(uniform(program, "a"), -1);
            INVALID_OPERATION: gl::BindAttribLocation(program, 0, c"gl_Vertex".as_ptr());
            INVALID_OPERATION: gl::DetachShader(program, shader);
            INVALID_VALUE: gl::ShaderSource(shader, 1, null(), null());
            INVALID_VALUE: gl::EnableVertexAttribArray(16);
            INVALID_ENUM: gl::VertexAttribIPointer(0, 1, gl::FLOAT, 0, null());
            INVALID_OPERATION: gl::VertexAttribPointer(0, 3, gl::INT_2_10_10_10_REV, 0, 0, null());
            INVALID_OPERATION: gl::BindVertexArray(77);
            INVALID_VALUE: gl::DrawArrays(gl::POINTS, 0, -1);
            INVALID_VALUE: gl::DrawRangeElements(gl::POINTS, 1, 0, 0, gl::UNSIGNED_BYTE, null());
            INVALID_OPERATION: gl::BeginTransformFeedback(gl::POINTS);
        }
    }
}
