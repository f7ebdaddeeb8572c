//! What the compositor draws: a pane for each stream, labelled with the rate at which that brings new frames.

use glow::HasContext;
use vkegl::gl_token::TEXTURE_EXTERNAL_OES;

use crate::producer::Content;
use crate::shader::Program;
use crate::system::Result;

/// The height of the output, in the units of [`Pane::place`].
const UNITS: f32 = 540.0;

pub struct Pane {
    pub content: Content,
    pub may_be_slow: bool,
    /// Left, bottom, width and height.
    place: [f32; 4],
}

pub const PANES: [Pane; 3] = [
    Pane { content: Content::Knot, may_be_slow: false, place: [32.0, 32.0, 592.0, 476.0] },
    Pane {
        content: Content::Shader(include_str!("ribbons.frag")),
        may_be_slow: false,
        place: [648.0, 282.0, 280.0, 226.0],
    },
    Pane { content: Content::Shader(include_str!("dial.frag")), may_be_slow: true, place: [648.0, 32.0, 280.0, 226.0] },
];

impl Pane {
    fn pixels(&self, [_, height]: [i32; 2]) -> [f32; 4] {
        self.place.map(|length| (length * height as f32 / UNITS).round())
    }

    pub fn size(&self, output: [i32; 2]) -> [i32; 2] {
        let [_, _, width, height] = self.pixels(output);
        [width as i32, height as i32]
    }
}

pub struct Desktop<'a> {
    pub gl: &'a glow::Context,
    size: [i32; 2],
    program: Program<'a>,
    textures: Vec<glow::Texture>,
}

impl<'a> Desktop<'a> {
    pub fn new(gl: &'a glow::Context, size: [i32; 2]) -> Result<Self> {
        let shared = format!("uniform vec4 place;\nconst float UNIT = SIZE.y / {UNITS:?};\n");
        let program = Program::new(gl, size, &shared, include_str!("pane.vert"), include_str!("pane.frag"))?;
        // SAFETY: the context is current.
        let textures = PANES.iter().map(|_| Ok(unsafe { gl.create_texture() }?)).collect::<Result<_>>()?;
        Ok(Self { gl, size, program, textures })
    }

    pub fn bind_texture(&self, pane: usize) {
        // SAFETY: the context is current.
        unsafe { self.gl.bind_texture(TEXTURE_EXTERNAL_OES, Some(self.textures[pane])) };
    }

    pub fn draw(&self, rates: &[f64]) {
        let gl = self.gl;
        // SAFETY: the context is current, and the shader reads no attribute.
        unsafe {
            gl.clear_color(0.105, 0.11, 0.165, 1.0);
            gl.clear(glow::COLOR_BUFFER_BIT);
            gl.enable(glow::BLEND);
            gl.blend_func(glow::ONE, glow::ONE_MINUS_SRC_ALPHA);
            for (index, (pane, &rate)) in PANES.iter().zip(rates).enumerate() {
                self.bind_texture(index);
                self.program.set("place", pane.pixels(self.size));
                self.program.set("rate", [rate as f32]);
                gl.draw_arrays(glow::TRIANGLE_STRIP, 0, 4);
            }
        }
    }
}
