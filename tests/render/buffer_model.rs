//! Seeded mixes of all the ways to write a buffer, between draws, beside a plain array that says what each draw shows.

use std::ops::Range;
use std::ptr::null;

use crate::*;

const TARGET: u32 = gl::ARRAY_BUFFER;
/// Only the first vertices are used, so that writes and draws meet often.
const USED: usize = 12;

/// A buffer of colours, and a 16x16 surface on which each draw sets the next pixel.
struct Model {
    random: Random,
    name: u32,
    size: isize,
    usage: u32,
    /// `None` is undefined.
    colors: [Option<[u8; 4]>; USED],
    /// Which vertices a command may still be using.
    busy: [bool; USED],
    drawn: Vec<[u8; 4]>,
    painter: u32,
    capturer: u32,
}

impl Model {
    fn step(&mut self) {
        let start = self.random.below(USED);
        let range = start..USED.min(start + 1 + self.random.below(3));
        match self.random.below(20) {
            0 => self.discard(|size, usage| unsafe { gl::BufferData(TARGET, size, null(), usage) }),
            1 => {
                self.discard(|_, _| {});
                self.map(range, gl::MAP_INVALIDATE_BUFFER_BIT | gl::MAP_UNSYNCHRONIZED_BIT);
            }
            2 => self.map(range, 0),
            3..6 if !self.busy[range.clone()].contains(&true) => self.map(range, gl::MAP_UNSYNCHRONIZED_BIT),
            3..9 => {
                let (offset, bytes) = self.invent(range);
                unsafe { gl::BufferSubData(TARGET, offset, bytes.len() as isize, bytes.as_ptr().cast()) };
            }
            9 => self.capture(start),
            10 => self.copy(start),
            11 if start < 3 => {
                unsafe { gl::Finish() };
                self.busy.fill(false);
            }
            11 => unsafe { gl::Flush() },
            _ => self.draw(start),
        }
    }

    fn discard(&mut self, call: impl FnOnce(isize, u32)) {
        call(self.size, self.usage);
        (self.colors, self.busy) = Default::default();
    }

    /// New colours for some vertices, as an offset and bytes.
    fn invent(&mut self, range: Range<usize>) -> (isize, Vec<u8>) {
        let colors: Vec<_> = range.clone().map(|_| (self.random.below(1 << 32) as u32).to_ne_bytes()).collect();
        self.colors[range.clone()].iter_mut().zip(&colors).for_each(|(slot, color)| *slot = Some(*color));
        self.busy[range.clone()].fill(true);
        (4 * range.start as isize, colors.concat())
    }

    fn map(&mut self, range: Range<usize>, access: u32) {
        let (offset, bytes) = self.invent(range);
        buffers::write_mapped(access)(offset, &bytes);
    }

    fn capture(&mut self, vertex: usize) {
        let (offset, bytes) = self.invent(vertex..vertex + 1);
        unsafe {
            gl::UseProgram(self.capturer);
            gl::Uniform1ui(uniform(self.capturer, "value"), bytemuck::pod_read_unaligned(&bytes));
            gl::BindBufferRange(gl::TRANSFORM_FEEDBACK_BUFFER, 0, self.name, offset, 4);
            gl::Enable(gl::RASTERIZER_DISCARD);
            gl::BeginTransformFeedback(gl::POINTS);
            gl::DrawArrays(gl::POINTS, 0, 1);
            gl::EndTransformFeedback();
            gl::Disable(gl::RASTERIZER_DISCARD);
            gl::BindBufferBase(gl::TRANSFORM_FEEDBACK_BUFFER, 0, 0);
            gl::UseProgram(self.painter);
        }
    }

    fn copy(&mut self, from: usize) {
        let to = (from + 1 + self.random.below(USED - 1)) % USED;
        unsafe { gl::CopyBufferSubData(TARGET, TARGET, 4 * from as isize, 4 * to as isize, 4) };
        (self.colors[to], self.busy[from], self.busy[to]) = (self.colors[from], true, true);
    }

    fn draw(&mut self, vertex: usize) {
        let Some(color) = self.colors[vertex] else { return };
        unsafe {
            gl::Viewport(self.drawn.len() as i32 % 16, self.drawn.len() as i32 / 16, 1, 1);
            match self.random.below(3) {
                0 => gl::DrawElements(gl::POINTS, 1, gl::UNSIGNED_SHORT, [vertex as u16].as_ptr().cast()),
                _ => gl::DrawArrays(gl::POINTS, vertex as i32, 1),
            }
        }
        self.busy[vertex] = true;
        self.drawn.push(color);
    }
}

#[test]
fn each_draw_shows_the_last_write_before_it() {
    let _context = Display::shared().context();
    let vertex = "#version 300 es\nuniform uint value; flat out uint word; void main() { word = value; }";
    let capture =
        |program| unsafe { gl::TransformFeedbackVaryings(program, 1, &c"word".as_ptr(), gl::INTERLEAVED_ATTRIBS) };
    let capturer = link(vertex, "#version 300 es\nvoid main() {}", capture).unwrap();
    let painter = use_program(
        "attribute vec4 position; varying vec4 painted;
        void main() { gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 1.0; painted = position; }",
        "varying highp vec4 painted; void main() { gl_FragColor = painted; }",
    );
    for round in 0..rounds(24, 500) {
        let mut random = Random::new(round);
        let (size, usage) = (random.pick(&[4 * USED, 64 << 10]), random.pick(&[gl::STATIC_DRAW, gl::STREAM_DRAW]));
        let name = buffer(TARGET, &vec![0u8; size], usage);
        let (size, colors, busy, drawn) = (size as isize, [Some([0; 4]); USED], [false; USED], Vec::new());
        let mut model = Model { random, name, size, usage, colors, busy, drawn, painter, capturer };
        unsafe {
            gl::VertexAttribPointer(0, 4, gl::UNSIGNED_BYTE, gl::TRUE, 0, null());
            gl::EnableVertexAttribArray(0);
        }
        while model.drawn.len() < 128 {
            model.step();
        }
        expect_gl_error(gl::NO_ERROR);
        assert_eq!(pixels(0, 0, 16, 8), model.drawn, "round {round}");
        unsafe { gl::DeleteBuffers(1, &name) };
    }
}
