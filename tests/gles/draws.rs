//! Vertex arrays, indices, instancing and transform feedback.

use crate::support::*;

const CORNERS: [f32; 8] = [-1.0, -1.0, 1.0, -1.0, -1.0, 1.0, 1.0, 1.0];

/// Uses a program that shows the attribute at location 1.
fn show_attribute(ty: &str, position: &str) {
    let vertex = format!(
        "#version 300 es\nin vec4 position; layout(location = 1) in {ty} tint; out vec4 v;
        void main() {{ gl_Position = {position}; v = vec4(tint); }}"
    );
    use_program(&vertex, "#version 300 es\nin highp vec4 v; out highp vec4 color; void main() { color = v; }");
}

/// Uses a program that captures `twice`, the vertex number doubled, and `pair`.
unsafe fn capture(mode: u32) -> u32 {
    let vertex = "#version 300 es\nflat out int twice; flat out ivec2 pair;
        void main() {
            twice = 2 * gl_VertexID; pair = ivec2(gl_InstanceID, 7); gl_Position = vec4(0); gl_PointSize = 1.;
        }";
    let names = [c"twice".as_ptr(), c"pair".as_ptr()];
    let prepare = |program| gl::TransformFeedbackVaryings(program, 2, names.as_ptr(), mode);
    let program = link(vertex, "#version 300 es\nvoid main() {}", prepare).unwrap();
    gl::UseProgram(program);
    program
}

const FEEDBACK: u32 = gl::TRANSFORM_FEEDBACK_BUFFER;

gl_tests! {
    fn attributes_of_each_type_are_converted() {
        show_attribute("vec4", "position");
        gl::VertexAttrib2f(1, 0.0, 1.0);
        assert_eq!(drawn(), GREEN);
        gl::EnableVertexAttribArray(1);
        let cases: [(u32, i32, &[u8]); 5] = [
            (gl::UNSIGNED_BYTE, 3, &[0, 0, 255]),
            (gl::SHORT, 3, &[0, 0, 0, 0, 0xff, 0x7f]),
            (gl::FIXED, 3, &[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 0]),
            (gl::HALF_FLOAT_OES, 3, &[0, 0, 0, 0, 0, 0x3c]),
            (gl::UNSIGNED_INT_2_10_10_10_REV, 4, &[0, 0, 0xf0, 0xff]),
        ];
        for (ty, size, vertex) in cases {
            let data = vertex.repeat(4);
            gl::VertexAttribPointer(1, size, ty, gl::TRUE, 0, data.as_ptr().cast());
            clear(BLACK);
            assert_eq!(drawn(), BLUE, "{ty:#x}");
        }
        show_attribute("ivec4", "position");
        gl::VertexAttribIPointer(1, 1, gl::BYTE, 0, c"\x01\x01\x01\x01".as_ptr().cast());
        assert_eq!(drawn(), RED);
    }

    fn indices_of_each_type_restart_strips() {
        shade("", "vec4(1)");
        draw_quad();
        gl::Enable(gl::PRIMITIVE_RESTART_FIXED_INDEX);
        for (ty, width) in [(gl::UNSIGNED_BYTE, 1), (gl::UNSIGNED_SHORT, 2), (gl::UNSIGNED_INT, 4)] {
            let indices = [0, 1, 2, u32::MAX, 3].map(|index| index.to_le_bytes()[..width].to_vec()).concat();
            buffer(gl::ELEMENT_ARRAY_BUFFER, &indices);
            clear(BLACK);
            gl::DrawElements(gl::TRIANGLE_STRIP, 5, ty, null());
            assert_eq!([pixel(2, 2), pixel(13, 13)], [WHITE, BLACK]);
        }
    }

    fn instances_step_through_divided_attributes() {
        show_attribute("vec4", "vec4(position.x / 4. - .75 + float(gl_InstanceID) / 2., position.yzw)");
        buffer(gl::ARRAY_BUFFER, &[RED, GREEN]);
        gl::VertexAttribPointer(1, 4, gl::UNSIGNED_BYTE, gl::TRUE, 0, null());
        gl::EnableVertexAttribArray(1);
        gl::VertexAttribDivisorEXT(1, 2);
        draw_quad();
        gl::DrawArraysInstancedEXT(gl::TRIANGLE_STRIP, 0, 4, 4);
        assert_eq!([2, 6, 10, 14].map(|x| pixel(x, 8)), [RED, RED, GREEN, GREEN]);
    }

    fn an_unbound_vertex_array_keeps_a_deleted_buffer() {
        shade("", "vec4(1)");
        let array = generate(gl::GenVertexArraysOES);
        gl::BindVertexArray(array);
        let name = buffer(gl::ARRAY_BUFFER, &CORNERS);
        gl::VertexAttribPointer(0, 2, gl::FLOAT, 0, 0, null());
        gl::EnableVertexAttribArray(0);
        gl::BindVertexArray(0);
        gl::DeleteBuffers(1, &name);
        gl::BindVertexArray(array);
        clear(BLACK);
        gl::DrawArrays(gl::TRIANGLE_STRIP, 0, 4);
        assert_eq!(pixel(8, 8), WHITE);
        refused! { INVALID_OPERATION: gl::VertexAttribPointer(0, 2, gl::FLOAT, 0, 0, CORNERS.as_ptr().cast()); }
    }

    fn the_offset_into_a_deleted_buffer_is_never_read_as_an_address() {
        shade("", "vec4(1)");
        let name = buffer(gl::ARRAY_BUFFER, &CORNERS);
        gl::VertexAttribPointer(0, 2, gl::FLOAT, 0, 0, 8 as _);
        gl::EnableVertexAttribArray(0);
        gl::DeleteBuffers(1, &name);
        clear(BLACK);
        gl::DrawArrays(gl::TRIANGLES, 0, 3);
        assert_eq!(pixel(8, 8), BLACK);
    }

    fn feedback_appends_interleaved_records_and_counts_primitives() {
        let program = capture(gl::INTERLEAVED_ATTRIBS);
        gl::BindBufferBase(FEEDBACK, 0, buffer(FEEDBACK, &[-1; 13]));
        let query = generate(gl::GenQueries);
        gl::BeginQuery(gl::TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, query);
        gl::BeginTransformFeedback(gl::LINES);
        gl::DrawArrays(gl::LINES, 1, 3);
        gl::PauseTransformFeedback();
        gl::DrawArrays(gl::POINTS, 0, 2);
        gl::ResumeTransformFeedback();
        gl::DrawArrays(gl::LINES, 5, 2);
        refused! {
            INVALID_OPERATION: gl::DrawArrays(gl::LINES, 0, 2);
            INVALID_OPERATION: gl::DrawArrays(gl::POINTS, 0, 0);
            INVALID_OPERATION: gl::LinkProgram(program);
            INVALID_OPERATION: gl::UseProgram(0);
        }
        gl::EndTransformFeedback();
        gl::EndQuery(gl::TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN);
        assert_eq!(contents::<i32>(FEEDBACK, 13), [2, 0, 7, 4, 0, 7, 10, 0, 7, 12, 0, 7, -1]);
        assert_eq!(queried(|out| gl::GetQueryObjectuiv(query, gl::QUERY_RESULT, out)), 2);
    }

    fn feedback_writes_separate_ranges_for_each_instance() {
        capture(gl::SEPARATE_ATTRIBS);
        gl::BindTransformFeedback(gl::TRANSFORM_FEEDBACK, generate(gl::GenTransformFeedbacks));
        let name = buffer(FEEDBACK, &[-1; 7]);
        gl::BindBufferRange(FEEDBACK, 0, name, 0, 8);
        gl::BindBufferRange(FEEDBACK, 1, name, 12, 16);
        gl::BeginTransformFeedback(gl::POINTS);
        gl::DrawArraysInstanced(gl::POINTS, 3, 1, 2);
        gl::EndTransformFeedback();
        assert_eq!(contents::<i32>(FEEDBACK, 7), [6, 6, -1, 0, 7, 1, 7]);
    }
}
