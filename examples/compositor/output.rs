//! Where the compositor's frames go: an X11 window or a pbuffer, and a PNG file.

use glow::HasContext;
use khronos_egl as egl;
use vkegl::token;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, WindowClass};
use x11rb::xcb_ffi::XCBConnection;

use crate::system::{Result, System};

pub struct Output {
    pub config: egl::Config,
    pub surface: egl::Surface,
    pub size: [i32; 2],
}

impl Output {
    pub fn open(has_window: bool, size @ [width, height]: [i32; 2]) -> Result<(System, Self)> {
        if !has_window {
            // SAFETY: this platform has no native display.
            let system = unsafe { System::open(token::PLATFORM_SURFACELESS_MESA, egl::DEFAULT_DISPLAY) }?;
            let (config, list) =
                (system.config(token::PBUFFER_BIT, &[])?, [egl::WIDTH, width, egl::HEIGHT, height, egl::NONE]);
            let surface = system.egl.create_pbuffer_surface(system.display, config, &list)?;
            return Ok((system, Self { config, surface, size }));
        }
        let (connection, screen) = XCBConnection::connect(None)?;
        let connection = &*Box::leak(Box::new(connection));
        let (mut window, root) = (connection.generate_id()?, connection.setup().roots[screen].root);
        let (class, options) = (WindowClass::INPUT_OUTPUT, CreateWindowAux::new());
        connection.create_window(0, window, root, 0, 0, width as u16, height as u16, 0, class, 0, &options)?.check()?;
        connection.map_window(window)?.check()?;
        // SAFETY: the connection is never closed, and the window is one of it.
        unsafe {
            let system = System::open(token::PLATFORM_XCB_EXT, connection.get_raw_xcb_connection())?;
            let (config, native) = (system.config(token::WINDOW_BIT, &[])?, (&raw mut window).cast());
            let surface =
                system.egl.create_platform_window_surface(system.display, config, native, &[egl::ATTRIB_NONE])?;
            Ok((system, Self { config, surface, size }))
        }
    }

    /// Saves the frame that is being drawn.
    pub fn save(&self, gl: &glow::Context, path: &str) -> Result<()> {
        let [width, height] = self.size;
        let mut pixels = vec![0; (width * height * 4) as usize];
        let room = glow::PixelPackData::Slice(Some(&mut pixels));
        // SAFETY: the context is current, and the pixels fit.
        let error = unsafe {
            gl.read_pixels(0, 0, width, height, glow::RGBA, glow::UNSIGNED_BYTE, room);
            gl.get_error()
        };
        if error != glow::NO_ERROR {
            return Err(format!("GL error {error:#x}").into());
        }

        let mut encoder = png::Encoder::new(std::fs::File::create(path)?, width as u32, height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Best);
        encoder.set_adaptive_filter(png::AdaptiveFilterType::Adaptive);
        // GL's first row is the bottom one.
        let rows = pixels.rchunks(width as usize * 4);
        let colors: Vec<_> = rows.flat_map(|row| row.chunks(4).flat_map(|pixel| &pixel[..3])).copied().collect();
        Ok(encoder.write_header()?.write_image_data(&colors)?)
    }
}
