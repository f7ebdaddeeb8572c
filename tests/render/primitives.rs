//! Modes, index types and vertex formats that some devices lack.

use std::ptr::null;

use crate::*;

#[test]
fn a_flat_varying_comes_from_the_last_vertex() {
    let _context = Display::shared().context();
    use_attribute_color();
    positions(&CORNERS);
    buffer(gl::ARRAY_BUFFER, &[RED, GREEN, BLUE, WHITE], gl::STATIC_DRAW);
    unsafe {
        gl::VertexAttribPointer(1, 4, gl::UNSIGNED_BYTE, gl::TRUE, 0, null());
        gl::Enable(gl::CULL_FACE);
        gl::DrawArrays(gl::TRIANGLE_STRIP, 0, 4);
        assert_eq!([pixel(2, 2), pixel(13, 13)], [BLUE, WHITE]);
        gl::DrawElements(gl::TRIANGLE_FAN, 4, gl::UNSIGNED_BYTE, [2u8, 0, 1, 3].as_ptr().cast());
        assert_eq!([pixel(2, 2), pixel(13, 13)], [GREEN, WHITE]);
    }
}

#[test]
fn a_line_loop_closes_at_each_restart() {
    let _context = Display::shared().context();
    clear(BLACK);
    use_tint(GREEN);
    let centres = [[1, 1], [6, 1], [6, 6], [1, 6], [9, 9], [14, 9], [14, 14], [9, 14]];
    positions(centres.map(|point| point.map(|at| (at as f32 + 0.5) / 8.0 - 1.0)).as_flattened());
    unsafe {
        gl::Enable(gl::PRIMITIVE_RESTART_FIXED_INDEX);
        gl::DrawElements(gl::LINE_LOOP, 9, gl::UNSIGNED_BYTE, [0u8, 1, 2, 3, 255, 4, 5, 6, 7].as_ptr().cast());
    }
    assert_eq!([pixel(1, 3), pixel(9, 11)], [GREEN; 2]);
    assert!(!pixels(0, 7, 16, 2).contains(&GREEN));
}

#[test]
fn a_restart_drops_the_unfinished_triangle_of_a_list() {
    let _context = Display::shared().context();
    clear(BLACK);
    use_tint(GREEN);
    positions(&CORNERS);
    unsafe {
        gl::Enable(gl::PRIMITIVE_RESTART_FIXED_INDEX);
        gl::DrawElements(gl::TRIANGLES, 6, gl::UNSIGNED_SHORT, [0u16, 1, 0xffff, 1, 3, 2].as_ptr().cast());
    }
    assert_eq!([pixel(2, 2), pixel(13, 13)], [BLACK, GREEN]);
}

#[test]
fn a_divisor_repeats_each_element() {
    let _context = Display::shared().context();
    let vertex = "#version 300 es\nin vec2 position; layout(location = 1) in vec3 paint; out vec3 painted; void main() {
        gl_Position = vec4((position.x + 1.0 + 2.0 * float(gl_InstanceID)) / 16.0 - 1.0, position.y, 0, 1); painted = paint; }";
    use_program(
        vertex,
        "#version 300 es\nin mediump vec3 painted; out mediump vec4 color; void main() { color = vec4(painted, 1); }",
    );
    positions(&CORNERS);
    buffer(gl::ARRAY_BUFFER, &[[1u8, 0, 0], [0, 1, 0], [0, 0, 1]], gl::STATIC_DRAW);
    unsafe {
        gl::VertexAttribPointer(1, 3, gl::UNSIGNED_BYTE, gl::FALSE, 0, null());
        gl::EnableVertexAttribArray(1);
        gl::VertexAttribDivisor(1, 2);
        gl::DrawArraysInstanced(gl::TRIANGLE_STRIP, 0, 4, 5);
    }
    assert_eq!(pixels(0, 8, 5, 1), [RED, RED, GREEN, GREEN, BLUE]);
}

#[test]
fn a_client_array_keeps_its_vertex_numbers() {
    let _context = Display::shared().context();
    let vertex =
        "#version 300 es\nin vec4 position; flat out int id; void main() { gl_Position = position; id = gl_VertexID; }";
    let fragment = "#version 300 es\nflat in highp int id; out mediump vec4 color; void main() { color = vec4(0, id == 50002, 0, 1); }";
    use_program(vertex, fragment);
    let fixed: Vec<i32> = [0.0; 100_000].iter().chain(&CORNERS).map(|value| (value * 65536.0) as i32).collect();
    unsafe {
        gl::VertexAttribPointer(0, 2, gl::FIXED, gl::FALSE, 0, fixed.as_ptr().cast());
        gl::EnableVertexAttribArray(0);
        gl::DrawArrays(gl::TRIANGLE_STRIP, 50_000, 4);
    }
    assert_eq!([pixel(2, 2), pixel(13, 13)], [GREEN, BLACK]);
}
