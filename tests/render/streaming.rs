//! Vertices that are written for one draw, and draws that are joined.

use crate::*;

/// Two triangles over column `x`, for [`interleave`].
fn strip(x: i32, color: [u8; 4]) -> Vec<u8> {
    let [left, right] = [x, x + 1].map(|edge| edge as f32 / 8.0 - 1.0);
    let corners = [[left, -1.0], [right, -1.0], [left, 1.0], [left, 1.0], [right, -1.0], [right, 1.0]];
    corners.iter().flat_map(|corner| [bytemuck::cast_slice(corner), &color].concat()).collect()
}

fn rewrite(offset: usize, bytes: &[u8]) {
    unsafe { gl::BufferSubData(gl::ARRAY_BUFFER, offset as isize, bytes.len() as isize, bytes.as_ptr().cast()) };
}

/// Without the last provoking vertex, flat colours would make every draw an indexed one.
fn use_smooth_color(more: &str) {
    let vertex = format!(
        "#version 300 es\nin vec4 position; layout(location = 1) in vec4 paint; out vec4 painted;
        void main() {{ gl_Position = position; painted = paint; {more} }}"
    );
    use_program(
        &vertex,
        "#version 300 es\nin mediump vec4 painted; out mediump vec4 color; void main() { color = painted; }",
    );
    unsafe { gl::EnableVertexAttribArray(1) };
}

fn triangles(first: i32, count: i32) {
    unsafe { gl::DrawArrays(gl::TRIANGLES, first, count) };
}

#[test]
fn draws_from_a_rewritten_buffer_become_one_and_need_no_storage() {
    layer::Layer::run(|layer| {
        let _context = Display::shared().context();
        use_smooth_color("");
        buffer(gl::ARRAY_BUFFER, &[0u8; 4 + 9 * 12], gl::DYNAMIC_DRAW);
        interleave(12, 4);
        let color = |number: i32| [number as u8, (number >> 8) as u8, 0, 255];
        let frame = |draws| {
            for number in 0..draws {
                rewrite(4 + 3 * 12, &strip(number % 16, color(number)));
                triangles(3, 6);
            }
            assert_eq!(pixels(0, 8, 16, 1), Vec::from_iter((draws - 16..draws).map(color)));
        };
        // These fill several chunks of scratch memory.
        frame(16_000);
        let before = layer.counts();
        frame(160);
        assert_eq!(layer.counts().draws, before.draws + 1);
        let buffers = [before, layer.counts()].map(|counts| counts.created.of(ash::vk::ObjectType::BUFFER));
        assert!(buffers[1] <= buffers[0] + 2, "only scratch memory and the read-back may need one: {buffers:?}");
    });
}

#[test]
fn a_rewritten_buffer_serves_several_draws() {
    let _context = Display::shared().context();
    use_smooth_color("");
    buffer(gl::ARRAY_BUFFER, &[0u8; 12 * 12], gl::STREAM_DRAW);
    interleave(12, 0);
    for (x, [one, other]) in [(0, [RED, GREEN]), (2, [BLUE, WHITE])] {
        rewrite(0, &[strip(x, one), strip(x + 1, other)].concat());
        triangles(6, 6);
        triangles(0, 6);
    }
    assert_eq!(pixels(0, 8, 4, 1), [RED, GREEN, BLUE, WHITE]);
}

#[test]
fn vertices_of_a_rewritten_buffer_keep_their_numbers() {
    let _context = Display::shared().context();
    use_smooth_color("painted.g = float(gl_VertexID >= 6);");
    buffer(gl::ARRAY_BUFFER, &[0u8; 12 * 12], gl::STREAM_DRAW);
    interleave(12, 0);
    for x in 0..4 {
        rewrite(0, &strip(x, BLACK).repeat(2));
        triangles(x % 2 * 6, 6);
    }
    assert_eq!(pixels(0, 8, 4, 1), [BLACK, GREEN, BLACK, GREEN]);
}

#[test]
fn a_draw_beyond_a_rewritten_buffer_finds_no_other_vertices() {
    let _context = Display::shared().context();
    use_smooth_color("");
    let draw = |bytes: &[u8], count| {
        buffer(gl::ARRAY_BUFFER, bytes, gl::STREAM_DRAW);
        interleave(12, 0);
        triangles(0, count);
    };
    draw(&[strip(0, RED), strip(1, RED)].concat(), 12);
    assert_eq!(pixels(0, 8, 2, 1), [RED; 2]);
    clear(BLACK);
    draw(&strip(0, GREEN), 12);
    assert_eq!(pixels(0, 8, 2, 1), [GREEN, BLACK]);
}

#[test]
fn draws_are_joined_only_where_the_primitives_and_their_order_stay() {
    layer::Layer::run(|layer| {
        let _context = Display::shared().context();
        use_smooth_color("");
        buffer(gl::ARRAY_BUFFER, &[strip(0, RED), strip(1, GREEN)].concat(), gl::STATIC_DRAW);
        buffer(gl::ELEMENT_ARRAY_BUFFER, &Vec::from_iter(0..12u16), gl::STATIC_DRAW);
        interleave(12, 0);
        let indexed =
            |first: usize| unsafe { gl::DrawElements(gl::TRIANGLES, 6, gl::UNSIGNED_SHORT, (2 * first) as *const _) };
        let arrays = |mode, first, instances| unsafe { gl::DrawArraysInstanced(mode, first, 6, instances) };
        type Call<'a> = &'a dyn Fn();
        let cases: [(&str, u64, Call, Call); 8] = [
            ("arrays", 1, &|| triangles(0, 6), &|| triangles(6, 6)),
            ("indices", 1, &|| indexed(0), &|| indexed(6)),
            ("one of each", 2, &|| indexed(0), &|| triangles(6, 6)),
            ("backwards", 2, &|| triangles(6, 6), &|| triangles(0, 6)),
            ("a spare vertex", 2, &|| triangles(0, 7), &|| triangles(7, 1)),
            ("strips", 2, &|| arrays(gl::TRIANGLE_STRIP, 0, 1), &|| arrays(gl::TRIANGLE_STRIP, 6, 1)),
            ("instances", 2, &|| arrays(gl::TRIANGLES, 0, 2), &|| arrays(gl::TRIANGLES, 6, 2)),
            ("a new viewport", 2, &|| triangles(0, 6), &|| unsafe {
                gl::Viewport(0, 0, 16, 15);
                triangles(6, 6);
            }),
        ];
        for (name, draws, first, second) in cases {
            clear(BLACK);
            let before = layer.counts().draws;
            first();
            second();
            assert_eq!(pixels(0, 8, 2, 1), [RED, if name == "a spare vertex" { BLACK } else { GREEN }], "{name}");
            assert_eq!(layer.counts().draws - before, draws, "{name}");
        }
    });
}
