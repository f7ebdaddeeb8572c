//! A polished knot and a swarm of beads, over a mirror at dusk. The shaders bend one flat grid into both shapes.

use glow::HasContext;

use crate::shader::Program;
use crate::system::Result;

const BEADS: i32 = 90;

/// The quads of a grid, along and around its shape.
const KNOT_GRID: [u16; 2] = [260, 20];
const BEAD_GRID: [u16; 2] = [8, 12];

pub struct Knot<'a> {
    gl: &'a glow::Context,
    backdrop: Program<'a>,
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
            backdrop: link(include_str!("backdrop.vert"), include_str!("backdrop.frag"))?,
            solid: link(include_str!("solid.vert"), include_str!("solid.frag"))?,
            knot: grid(gl, KNOT_GRID)?,
            bead: grid(gl, BEAD_GRID)?,
        })
    }

    pub fn draw(&self, seconds: f32) {
        let gl = self.gl;
        // SAFETY: the context is current, and every index is within its grid.
        unsafe {
            gl.clear(glow::COLOR_BUFFER_BIT | glow::DEPTH_BUFFER_BIT);
            gl.disable(glow::DEPTH_TEST);
            self.backdrop.set("time", [seconds]);
            gl.draw_arrays(glow::TRIANGLES, 0, 3);

            gl.enable(glow::DEPTH_TEST);
            self.solid.set("time", [seconds]);
            for side in [1.0, -1.0] {
                self.solid.set("side", [side]);
                for (grid, is_bead, instances) in [(&self.knot, 0.0, 1), (&self.bead, 1.0, BEADS)] {
                    self.solid.set("is_bead", [is_bead]);
                    gl.bind_vertex_array(Some(grid.vertices));
                    gl.draw_elements_instanced(glow::TRIANGLES, grid.index_count, glow::UNSIGNED_SHORT, 0, instances);
                }
            }
        }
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
