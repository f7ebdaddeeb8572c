//! A polished knot and a swarm of beads, over a mirror at dusk. The shaders bend one flat grid into both shapes.

use glow::HasContext;

use crate::shader::Program;
use crate::system::Result;

const BEADS: i32 = 48;

/// The quads of a grid, along and around its shape.
const KNOT_GRID: [u16; 2] = [110, 10];
const BEAD_GRID: [u16; 2] = [4, 8];

pub struct Knot<'a> {
    gl: &'a glow::Context,
    size: [i32; 2],
    backdrop: glow::Framebuffer,
    solid: Program<'a>,
    knot: Grid,
    bead: Grid,
}

struct Grid {
    vertices: glow::VertexArray,
    index_count: i32,
}

impl<'a> Knot<'a> {
    pub fn new(gl: &'a glow::Context, size: [i32; 2]) -> Result<Self> {
        let link = |vertex, fragment| Program::new(gl, size, include_str!("world.glsl"), vertex, fragment);
        Ok(Self {
            gl,
            size,
            backdrop: paint(gl, size, &link(include_str!("backdrop.vert"), include_str!("backdrop.frag"))?)?,
            solid: link(include_str!("solid.vert"), include_str!("solid.frag"))?,
            knot: grid(gl, KNOT_GRID)?,
            bead: grid(gl, BEAD_GRID)?,
        })
    }

    pub fn draw(&self, seconds: f32) {
        let (gl, [width, height]) = (self.gl, self.size);
        // SAFETY: the context is current, and every index is within its grid.
        unsafe {
            gl.bind_framebuffer(glow::READ_FRAMEBUFFER, Some(self.backdrop));
            gl.blit_framebuffer(0, 0, width, height, 0, 0, width, height, glow::COLOR_BUFFER_BIT, glow::NEAREST);
            gl.clear(glow::DEPTH_BUFFER_BIT);
            gl.enable(glow::CULL_FACE);
            gl.enable(glow::DEPTH_TEST);
            self.solid.set("time", [seconds]);
            for side in [1.0, -1.0] {
                self.solid.set("side", [side]);
                for (grid, is_bead, instances) in [(&self.knot, 0.0, 1), (&self.bead, 1.0, BEADS)] {
                    self.solid.set("is_bead", [is_bead]);
                    gl.front_face(if side > 0.0 { glow::CCW } else { glow::CW });
                    gl.bind_vertex_array(Some(grid.vertices));
                    gl.draw_elements_instanced(glow::TRIANGLES, grid.index_count, glow::UNSIGNED_SHORT, 0, instances);
                }
            }
        }
    }
}

/// Draws the backdrop once. A software renderer could not afford it in every frame.
fn paint(gl: &glow::Context, [width, height]: [i32; 2], program: &Program) -> Result<glow::Framebuffer> {
    // SAFETY: the context is current, and the shader reads no attribute.
    unsafe {
        let (framebuffer, pixels) = (gl.create_framebuffer()?, Some(gl.create_renderbuffer()?));
        gl.bind_renderbuffer(glow::RENDERBUFFER, pixels);
        gl.renderbuffer_storage(glow::RENDERBUFFER, glow::RGBA8, width, height);
        gl.bind_framebuffer(glow::FRAMEBUFFER, Some(framebuffer));
        gl.framebuffer_renderbuffer(glow::FRAMEBUFFER, glow::COLOR_ATTACHMENT0, glow::RENDERBUFFER, pixels);
        program.bind();
        gl.draw_arrays(glow::TRIANGLES, 0, 3);
        gl.bind_framebuffer(glow::FRAMEBUFFER, None);
        Ok(framebuffer)
    }
}

/// The unit square, in `rows` by `columns` quads.
fn grid(gl: &glow::Context, [rows, columns]: [u16; 2]) -> Result<Grid> {
    let point = |row, column| [f32::from(row) / f32::from(rows), f32::from(column) / f32::from(columns)];
    let points: Vec<_> = (0..=rows).flat_map(|row| (0..=columns).map(move |column| point(row, column))).collect();
    let quad = |corner: u16| [0, 1, columns + 1, 1, columns + 2, columns + 1].map(|step| corner + step);
    let quads: Vec<_> = (0..rows).flat_map(|row| (0..columns).map(move |n| quad(row * (columns + 1) + n))).collect();

    let contents = [
        (glow::ARRAY_BUFFER, bytemuck::cast_slice(&points)),
        (glow::ELEMENT_ARRAY_BUFFER, bytemuck::cast_slice(&quads)),
    ];
    // SAFETY: the context is current.
    unsafe {
        let vertices = gl.create_vertex_array()?;
        gl.bind_vertex_array(Some(vertices));
        for (target, bytes) in contents {
            gl.bind_buffer(target, Some(gl.create_buffer()?));
            gl.buffer_data_u8_slice(target, bytes, glow::STATIC_DRAW);
        }
        gl.vertex_attrib_pointer_f32(0, 2, glow::FLOAT, false, 0, 0);
        gl.enable_vertex_attrib_array(0);
        Ok(Grid { vertices, index_count: quads.len() as i32 * 6 })
    }
}
