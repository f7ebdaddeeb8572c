//! Buffer objects: writes, copies, mappings, pixel buffers and names.

use crate::support::*;

const ARRAY: u32 = gl::ARRAY_BUFFER;

gl_tests! {
    fn writes_and_copies_land_in_order() {
        buffer(gl::COPY_READ_BUFFER, &[1u8, 2, 3, 4]);
        buffer(ARRAY, &[0u8; 6]);
        gl::CopyBufferSubData(gl::COPY_READ_BUFFER, ARRAY, 1, 2, 3);
        gl::BufferSubData(ARRAY, 3, 1, [9u8].as_ptr().cast());
        assert_eq!(contents::<u8>(ARRAY, 6), [0, 0, 2, 9, 4, 0]);
    }

    fn a_mapping_reports_itself_and_its_flushed_writes_count() {
        buffer(ARRAY, &[0u8; 8]);
        let mapping = gl::MapBufferRange(ARRAY, 4, 4, gl::MAP_WRITE_BIT | gl::MAP_FLUSH_EXPLICIT_BIT);
        let state = [gl::BUFFER_MAPPED, gl::BUFFER_MAP_OFFSET, gl::BUFFER_MAP_LENGTH];
        assert_eq!(state.map(|name| queried(|out| gl::GetBufferParameteriv(ARRAY, name, out))), [1, 4, 4]);
        assert_eq!(
            queried(|out: *mut usize| gl::GetBufferPointerv(ARRAY, gl::BUFFER_MAP_POINTER, out.cast())),
            mapping as usize
        );
        *mapping.cast::<u8>().add(1) = 7;
        gl::FlushMappedBufferRange(ARRAY, 1, 1);
        gl::UnmapBuffer(ARRAY);
        *gl::MapBufferOES(ARRAY, gl::WRITE_ONLY_OES).cast::<u8>() = 5;
        gl::UnmapBufferOES(ARRAY);
        assert_eq!(contents::<u8>(ARRAY, 6), [5, 0, 0, 0, 0, 7]);
    }

    fn a_mapped_buffer_is_refused_to_draws_and_writes() {
        shade("", "vec4(1)");
        buffer(ARRAY, &[0f32; 8]);
        gl::VertexAttribPointer(0, 2, gl::FLOAT, 0, 0, null());
        gl::EnableVertexAttribArray(0);
        gl::MapBufferRange(ARRAY, 0, 4, gl::MAP_READ_BIT);
        refused! {
            INVALID_OPERATION: gl::DrawArrays(gl::POINTS, 0, 1);
            INVALID_OPERATION: gl::BufferSubData(ARRAY, 0, 1, [0u8].as_ptr().cast());
            NO_ERROR: gl::BufferData(ARRAY, 32, null(), gl::STREAM_DRAW);
            NO_ERROR: gl::DrawArrays(gl::POINTS, 0, 1);
            INVALID_OPERATION: gl::UnmapBuffer(ARRAY);
        }
    }

    fn pixels_travel_from_the_framebuffer_to_a_texture_through_a_buffer() {
        clear(GREEN);
        let name = buffer(gl::PIXEL_PACK_BUFFER, &[RED; 2]);
        gl::ReadPixels(0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, 4 as _);
        gl::BindBuffer(gl::PIXEL_PACK_BUFFER, 0);
        gl::BindBuffer(gl::PIXEL_UNPACK_BUFFER, name);
        texture(gl::TEXTURE_2D);
        gl::TexImage2D(gl::TEXTURE_2D, 0, gl::RGBA8 as i32, 1, 1, 0, gl::RGBA, gl::UNSIGNED_BYTE, 4 as _);
        clear(BLACK);
        assert_eq!(sample_2d(), GREEN);
        assert_eq!(contents::<[u8; 4]>(gl::PIXEL_UNPACK_BUFFER, 2), [RED, GREEN]);
        gl::TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, 8 as _);
        expect_gl_error(gl::INVALID_OPERATION);
    }

    fn a_name_becomes_an_object_when_it_is_bound_and_may_be_any_number() {
        let generated = generate(gl::GenBuffers);
        assert_eq!(gl::IsBuffer(generated), gl::FALSE);
        for name in [generated, generated + 1, u32::MAX >> 1] {
            gl::BindBuffer(ARRAY, name);
            assert_eq!((gl::IsBuffer(name), gl_integer(gl::ARRAY_BUFFER_BINDING)), (gl::TRUE, name as i32));
        }
        assert_eq!(generate(gl::GenBuffers), generated + 2);
        gl::DeleteBuffers(1, &(u32::MAX >> 1));
        assert_eq!((gl::IsBuffer(u32::MAX >> 1), gl_integer(gl::ARRAY_BUFFER_BINDING)), (gl::FALSE, 0));
    }
}
