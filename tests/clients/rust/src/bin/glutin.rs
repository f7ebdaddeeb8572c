//! Draws the test card with glutin and glow, until it is killed.

use std::error::Error;

use glow::HasContext;
use glutin::config::{Api, ConfigTemplateBuilder};
use glutin::context::ContextAttributesBuilder;
use glutin::display::{Display, DisplayApiPreference};
use glutin::prelude::*;
use glutin::surface::{SurfaceAttributesBuilder, WindowSurface};
use vkegl_clients::{SIDE, Window};

const SHADERS: [(u32, &str); 2] = [
    (glow::VERTEX_SHADER, include_str!("../../../card.vert")),
    (glow::FRAGMENT_SHADER, include_str!("../../../card.frag")),
];

fn main() -> Result<(), Box<dyn Error>> {
    let window = Window::open();
    let side = SIDE.try_into()?;
    // SAFETY: the window and its display last for the whole process, and the context stays current.
    unsafe {
        let display = Display::new(window.raw_display(), DisplayApiPreference::Egl)?;
        let template = ConfigTemplateBuilder::new().with_api(Api::GLES3).build();
        let config = display.find_configs(template)?.next().ok_or("no config")?;
        let attributes = SurfaceAttributesBuilder::<WindowSurface>::new().build(window.raw_window(), side, side);
        let surface = display.create_window_surface(&config, &attributes)?;
        let attributes = ContextAttributesBuilder::new().build(Some(window.raw_window()));
        let context = display.create_context(&config, &attributes)?.make_current(&surface)?;

        let gl = glow::Context::from_loader_function_cstr(|name| display.get_proc_address(name));
        eprintln!("renderer: {}", gl.get_parameter_string(glow::RENDERER));
        let program = gl.create_program()?;
        for (stage, source) in SHADERS {
            let shader = gl.create_shader(stage)?;
            gl.shader_source(shader, source);
            gl.compile_shader(shader);
            gl.attach_shader(program, shader);
        }
        gl.link_program(program);
        gl.use_program(Some(program));
        loop {
            gl.draw_arrays_instanced(glow::TRIANGLE_STRIP, 0, 4, 4);
            surface.swap_buffers(&context)?;
            vkegl_clients::wait_for_next_frame();
        }
    }
}
