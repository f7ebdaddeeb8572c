//! A buffer's two copies stay in step.

use std::ptr::null;

use crate::*;

fn read_mapped(target: u32, length: usize) -> Vec<u8> {
    unsafe {
        let start = gl::MapBufferRange(target, 0, length as isize, gl::MAP_READ_BIT);
        let bytes = std::slice::from_raw_parts(start.cast::<u8>(), length).to_vec();
        gl::UnmapBuffer(target);
        bytes
    }
}

/// A small buffer gets new storage, and a large one a staged copy.
#[test]
fn a_write_to_a_busy_buffer_leaves_earlier_draws_alone() {
    let _context = Display::shared().context();
    use_attribute_color();
    positions(&CORNERS);
    for (colors, usage) in
        [(4, gl::STATIC_DRAW), (4, gl::STREAM_DRAW), (100_000, gl::STATIC_DRAW), (100_000, gl::DYNAMIC_DRAW)]
    {
        buffer(gl::ARRAY_BUFFER, &vec![BLACK; colors], usage);
        unsafe { gl::VertexAttribPointer(1, 4, gl::UNSIGNED_BYTE, gl::TRUE, 0, null()) };
        for (x, color) in (0..).zip([RED, GREEN, BLUE, WHITE]) {
            column(x);
            unsafe {
                gl::BufferSubData(gl::ARRAY_BUFFER, 8, 8, [color; 2].as_ptr().cast());
                gl::DrawArrays(gl::TRIANGLE_STRIP, 0, 4);
            }
        }
        assert_eq!(pixels(0, 8, 4, 1), [RED, GREEN, BLUE, WHITE], "{colors} colours");
        clear(BLACK);
    }
}

type Write<'a> = &'a dyn Fn(isize, &[u8]);

/// Draws four columns, each with colours that `write` has just put at an offset in a large buffer.
fn draw_columns(offset: impl Fn(i32) -> isize, write: Write) {
    clear(BLACK);
    for (x, color) in (0..).zip([RED, GREEN, BLUE, WHITE]) {
        column(x);
        write(offset(x), [color; 4].as_flattened());
        unsafe {
            gl::VertexAttribPointer(1, 4, gl::UNSIGNED_BYTE, gl::TRUE, 0, offset(x) as *const _);
            gl::DrawArrays(gl::TRIANGLE_STRIP, 0, 4);
        }
    }
    assert_eq!(pixels(0, 8, 4, 1), [RED, GREEN, BLUE, WHITE]);
}

fn write_part(offset: isize, bytes: &[u8]) {
    unsafe { gl::BufferSubData(gl::ARRAY_BUFFER, offset, bytes.len() as isize, bytes.as_ptr().cast()) };
}

pub fn write_mapped(access: u32) -> impl Fn(isize, &[u8]) {
    move |offset, bytes| unsafe {
        let start = gl::MapBufferRange(gl::ARRAY_BUFFER, offset, bytes.len() as isize, gl::MAP_WRITE_BIT | access);
        start.cast::<u8>().copy_from(bytes.as_ptr(), bytes.len());
        gl::UnmapBuffer(gl::ARRAY_BUFFER);
    }
}

fn discard(size: isize) {
    unsafe { gl::BufferData(gl::ARRAY_BUFFER, size, null(), gl::STREAM_DRAW) };
}

#[test]
fn appending_to_a_busy_buffer_does_not_end_the_pass() {
    // Memory that is not coherent, as the discrete pose has, needs staged copies.
    layer::Layer::run_with(layer::Side::AboveValidation, &[], |layer| {
        let _context = Display::shared().context();
        use_attribute_color();
        positions(&CORNERS);
        buffer(gl::ARRAY_BUFFER, &vec![0u8; 1 << 20], gl::STREAM_DRAW);
        let appended = |x| 16 * x as isize;
        let passes = layer.counts().passes;
        draw_columns(appended, &write_mapped(gl::MAP_UNSYNCHRONIZED_BIT));
        assert_eq!(layer.counts().passes, passes + 1);
        discard(1 << 20);
        draw_columns(appended, &write_part);
        assert_eq!(layer.counts().passes, passes + 2);
    });
}

#[test]
fn a_discarded_buffer_still_orders_writes_to_what_a_draw_has_read() {
    let _context = Display::shared().context();
    use_attribute_color();
    positions(&CORNERS);
    buffer(gl::ARRAY_BUFFER, &vec![0u8; 1 << 20], gl::STREAM_DRAW);
    let writes: [Write; 4] = [
        &write_part,
        &write_mapped(0),
        &write_mapped(gl::MAP_INVALIDATE_RANGE_BIT),
        &write_mapped(gl::MAP_INVALIDATE_BUFFER_BIT | gl::MAP_UNSYNCHRONIZED_BIT),
    ];
    for write in writes {
        for step in [0, 4, -4, 16, -16] {
            discard(1 << 20);
            draw_columns(|x| 64 + step * x as isize, write);
        }
    }
}

/// Without coherent memory, the host's write is flushed together with the bytes around it.
#[test]
fn a_write_to_an_idle_buffer_keeps_what_the_gpu_put_beside_it() {
    let _context = Display::shared().context();
    use_attribute_color();
    positions(&CORNERS);
    buffer(gl::ARRAY_BUFFER, &vec![BLACK; 100_000], gl::DYNAMIC_DRAW);
    draw_columns(|_| 0, &write_part);
    write_part(16, &RED);
    unsafe { gl::DrawArrays(gl::TRIANGLE_STRIP, 0, 4) };
    assert_eq!(pixel(3, 8), WHITE);
}

#[test]
fn pixels_read_into_a_buffer_can_be_drawn_from_and_mapped() {
    let _context = Display::shared().context();
    clear(BLUE);
    let name = buffer(gl::PIXEL_PACK_BUFFER, &[RED; 4], gl::STREAM_READ);
    use_attribute_color();
    positions(&CORNERS);
    unsafe {
        gl::ReadPixels(0, 0, 3, 1, gl::RGBA, gl::UNSIGNED_BYTE, 4 as *mut _);
        gl::BindBuffer(gl::PIXEL_PACK_BUFFER, 0);
        clear(BLACK);
        gl::BindBuffer(gl::ARRAY_BUFFER, name);
        gl::VertexAttribPointer(1, 4, gl::UNSIGNED_BYTE, gl::TRUE, 0, null());
        gl::DrawArrays(gl::TRIANGLE_STRIP, 0, 4);
    }
    assert_eq!(pixel(8, 8), BLUE);
    assert_eq!(read_mapped(gl::ARRAY_BUFFER, 16), [RED, BLUE, BLUE, BLUE].concat());
}

#[test]
fn captured_vertices_survive_a_partial_write_and_a_copy() {
    let _context = Display::shared().context();
    let vertex = "#version 300 es\nflat out int number; void main() { number = 10 * gl_InstanceID + gl_VertexID; }";
    let capture =
        |program| unsafe { gl::TransformFeedbackVaryings(program, 1, &c"number".as_ptr(), gl::INTERLEAVED_ATTRIBS) };
    let program = link(vertex, "#version 300 es\nvoid main() {}", capture).unwrap();
    let name = buffer(gl::COPY_READ_BUFFER, &[-1; 7], gl::DYNAMIC_COPY);
    buffer(gl::COPY_WRITE_BUFFER, &[0; 7], gl::STATIC_COPY);
    unsafe {
        gl::UseProgram(program);
        gl::BindBufferRange(gl::TRANSFORM_FEEDBACK_BUFFER, 0, name, 4, 24);
        gl::Enable(gl::RASTERIZER_DISCARD);
        gl::BeginTransformFeedback(gl::POINTS);
        gl::DrawArraysInstanced(gl::POINTS, 3, 2, 2);
        gl::DrawArrays(gl::POINTS, 7, 1);
        gl::EndTransformFeedback();
        gl::BindBufferBase(gl::TRANSFORM_FEEDBACK_BUFFER, 0, 0);
        gl::BufferSubData(gl::COPY_READ_BUFFER, 8, 4, [99].as_ptr().cast());
        gl::CopyBufferSubData(gl::COPY_READ_BUFFER, gl::COPY_WRITE_BUFFER, 0, 0, 28);
    }
    for target in [gl::COPY_WRITE_BUFFER, gl::COPY_READ_BUFFER] {
        assert_eq!(bytemuck::pod_collect_to_vec::<u8, i32>(&read_mapped(target, 28)), [-1, 3, 99, 13, 14, 7, -1]);
    }
}

/// With `robustBufferAccess`, a driver may give zeros for a vertex whose stride ends beyond the buffer.
#[test]
fn the_last_vertex_has_a_whole_stride_in_its_binding() {
    layer::Layer::run(|layer| {
        let _context = Display::shared().context();
        use_attribute_color();
        for stride in [12, 256, 1000] {
            // The buffer ends with the last colour.
            let mut bytes = vec![0; 3 * stride + 12];
            for (vertex, corner) in bytes.chunks_mut(stride).zip(CORNERS.chunks(2)) {
                vertex[..12].copy_from_slice(&[bytemuck::cast_slice(corner), &GREEN].concat());
            }
            buffer(gl::ARRAY_BUFFER, &bytes, gl::STATIC_DRAW);
            interleave(stride as i32, 0);
            clear(BLACK);
            unsafe { gl::DrawArrays(gl::TRIANGLE_STRIP, 0, 4) };
            assert_eq!(pixel(15, 15), GREEN);
            assert!(layer.counts().vertex_range >= 4 * stride as u64, "a stride of {stride}");
        }
    });
}

#[test]
fn draws_beyond_their_buffers_do_no_harm() {
    let _context = Display::shared().context();
    use_attribute_color();
    positions(&CORNERS);
    buffer(gl::ARRAY_BUFFER, &[GREEN; 4], gl::STATIC_DRAW);
    buffer(gl::ELEMENT_ARRAY_BUFFER, &[0u32, 1, 2, 3, 1 << 23, 70_000], gl::STATIC_DRAW);
    unsafe {
        // In place, converted, unaligned, and starting past the end.
        for (kind, offset) in
            [(gl::UNSIGNED_BYTE, 0), (gl::FIXED, 0), (gl::SHORT, 1), (gl::UNSIGNED_BYTE, 1usize << 30)]
        {
            gl::VertexAttribPointer(1, 4, kind, gl::TRUE, 0, offset as *const _);
            for mode in [gl::TRIANGLES, gl::LINE_LOOP] {
                gl::DrawArrays(mode, 2, 300);
                gl::DrawElements(mode, 1 << 20, gl::UNSIGNED_INT, null());
                gl::DrawElements(mode, 3, gl::UNSIGNED_BYTE, 4096 as *const _);
            }
        }
        gl::VertexAttribPointer(1, 4, gl::UNSIGNED_BYTE, gl::TRUE, 0, null());
        gl::DrawArrays(gl::TRIANGLE_STRIP, 0, 4);
    }
    assert_eq!(pixel(8, 8), GREEN);
}
