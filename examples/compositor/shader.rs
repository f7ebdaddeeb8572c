//! Programs, with uniforms that are set by name.

use glow::HasContext;

use crate::system::Result;

pub struct Program<'a> {
    gl: &'a glow::Context,
    raw: glow::Program,
}

impl<'a> Program<'a> {
    /// Both stages get the `shared` text, and the `SIZE` and `ASPECT` of their target.
    pub fn new(
        gl: &'a glow::Context,
        [width, height]: [i32; 2],
        shared: &str,
        vertex: &str,
        fragment: &str,
    ) -> Result<Self> {
        let prelude = format!(
            "#version 300 es\n#extension GL_OES_EGL_image_external_essl3 : require\nprecision highp float;\n\
             const vec2 SIZE = vec2({width}, {height});\nconst float ASPECT = SIZE.x / SIZE.y;\n{shared}"
        );
        // SAFETY: the context is current.
        unsafe {
            let raw = gl.create_program()?;
            for (stage, body) in [(glow::VERTEX_SHADER, vertex), (glow::FRAGMENT_SHADER, fragment)] {
                let shader = gl.create_shader(stage)?;
                gl.shader_source(shader, &format!("{prelude}{body}"));
                gl.compile_shader(shader);
                if !gl.get_shader_compile_status(shader) {
                    return Err(gl.get_shader_info_log(shader).into());
                }
                gl.attach_shader(raw, shader);
            }
            gl.link_program(raw);
            if gl.get_program_link_status(raw) {
                Ok(Self { gl, raw })
            } else {
                Err(gl.get_program_info_log(raw).into())
            }
        }
    }

    pub fn bind(&self) {
        // SAFETY: the context is current.
        unsafe { self.gl.use_program(Some(self.raw)) };
    }

    /// Makes the program current, and sets a `float` or a `vec4` of it.
    pub fn set<const N: usize>(&self, name: &str, value: [f32; N]) {
        self.bind();
        // SAFETY: the context is current.
        unsafe {
            let location = self.gl.get_uniform_location(self.raw, name);
            match N {
                1 => self.gl.uniform_1_f32_slice(location.as_ref(), &value),
                _ => self.gl.uniform_4_f32_slice(location.as_ref(), &value),
            }
        }
    }
}
