//! A draw that covers one pixel, so that the driver's own cost shows, and the changes of state between two.

use harness::*;

const TRIANGLE: [f32; 6] = [-1.0, -1.0, -0.8, -1.0, -1.0, -0.8];

/// Each differs from the others, as equal programs would share a pipeline.
fn fragment(number: usize) -> String {
    format!(
        "precision mediump float; uniform vec4 tint; uniform sampler2D image;
         void main() {{ gl_FragColor = tint * texture2D(image, vec2({number}.5)); }}"
    )
}

pub type Change = fn(&Scene, usize);

pub const CHANGES: [(&str, Change); 6] = [
    ("uniform", |scene, turn| unsafe { gl::Uniform4f(scene.tint, 0.0, 1.0 + (turn % 2) as f32, 0.0, 1.0) }),
    ("texture", |scene, turn| unsafe { gl::BindTexture(gl::TEXTURE_2D, scene.textures[turn % 2]) }),
    ("program", |scene, turn| unsafe { gl::UseProgram(scene.programs[turn % 2]) }),
    ("blend", |_, turn| unsafe { [gl::Enable, gl::Disable][turn % 2](gl::BLEND) }),
    ("pixels", |_, _| unsafe {
        gl::TexSubImage2D(gl::TEXTURE_2D, 0, 0, 0, 1, 1, gl::RGBA, gl::UNSIGNED_BYTE, WHITE.as_ptr().cast())
    }),
    ("buffer", |_, _| unsafe { gl::BufferSubData(gl::ARRAY_BUFFER, 0, 24, TRIANGLE.as_ptr().cast()) }),
];

pub struct Scene {
    programs: Vec<u32>,
    textures: Vec<u32>,
    tint: i32,
}

impl Scene {
    /// In the current context, with `live` programs and as many textures.
    pub fn new(live: usize) -> Self {
        let mut scene = Self { programs: Vec::new(), textures: Vec::new(), tint: 0 };
        unsafe {
            for number in 0..live {
                let (program, texture) = (use_program(QUAD_VERTEX, &fragment(number)), generate(gl::GenTextures));
                scene.tint = uniform(program, "tint");
                gl::Uniform4f(scene.tint, 0.0, 1.0, 0.0, 1.0);
                gl::BindTexture(gl::TEXTURE_2D, texture);
                gl::TexImage2D(
                    gl::TEXTURE_2D,
                    0,
                    gl::RGBA as i32,
                    1,
                    1,
                    0,
                    gl::RGBA,
                    gl::UNSIGNED_BYTE,
                    WHITE.as_ptr().cast(),
                );
                scene.programs.push(program);
                scene.textures.push(texture);
            }
            gl::BindBuffer(gl::ARRAY_BUFFER, generate(gl::GenBuffers));
            gl::BufferData(gl::ARRAY_BUFFER, 24, TRIANGLE.as_ptr().cast(), gl::DYNAMIC_DRAW);
            gl::VertexAttribPointer(0, 2, gl::FLOAT, gl::FALSE, 0, std::ptr::null());
            gl::EnableVertexAttribArray(0);
            gl::BlendFunc(gl::SRC_ALPHA, gl::ONE_MINUS_SRC_ALPHA);
        }
        scene.frame(|_, _| {}, 1);
        assert_eq!(pixel(0, 0), GREEN);
        scene
    }

    /// Draws after each change, and waits for it all.
    pub fn frame(&self, change: Change, draws: usize) {
        for turn in 0..draws {
            change(self, turn);
            unsafe { gl::DrawArrays(gl::TRIANGLES, 0, 3) };
        }
        unsafe { gl::Finish() };
    }
}
