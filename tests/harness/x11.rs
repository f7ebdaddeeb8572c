//! A private X server, and a client of it.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ColormapAlloc, ConnectionExt, CreateWindowAux, ImageFormat, Screen, WindowClass};
use x11rb::wrapper::ConnectionExt as _;
use x11rb::xcb_ffi::XCBConnection;

use crate::egl::types::EGLConfig;
use crate::{Display, Surface, egl};

/// An Xvfb of this test's own. It ends when dropped, or with the thread that started it.
pub struct Xvfb {
    process: Child,
    /// The value for `DISPLAY`.
    pub name: String,
}

impl Xvfb {
    pub fn start() -> Self {
        let mut command = Command::new("Xvfb");
        command.args(["-displayfd", "1", "-screen", "0", "1024x768x24", "-noreset", "-nolisten", "tcp"]);
        command.args(["-extension", "GLX"]).stdout(Stdio::piped()).stderr(Stdio::null());
        crate::background::die_with_thread(&mut command);
        let mut process = command.spawn().expect("Xvfb is installed");
        let mut number = String::new();
        BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut number).unwrap();
        assert!(!number.is_empty(), "Xvfb did not start");
        Self { process, name: format!(":{}", number.trim()) }
    }

    pub fn connect(&self) -> X11 {
        X11::connect(&self.name)
    }
}

impl Drop for Xvfb {
    fn drop(&mut self) {
        unsafe { libc::kill(self.process.id() as i32, libc::SIGTERM) };
        self.process.wait().unwrap();
    }
}

pub struct X11 {
    pub connection: XCBConnection,
}

impl X11 {
    pub fn connect(name: &str) -> Self {
        Self { connection: XCBConnection::connect(Some(&std::ffi::CString::new(name).unwrap())).unwrap().0 }
    }

    pub fn screen(&self) -> &Screen {
        &self.connection.setup().roots[0]
    }

    /// The EGL display of this connection.
    pub fn display(&self) -> Display {
        unsafe { Display::open(egl::PLATFORM_XCB_EXT, self.connection.get_raw_xcb_connection(), &[]) }
    }

    pub fn depth_of(&self, visual: u32) -> u8 {
        let mut depths = self.screen().allowed_depths.iter();
        depths.find(|depth| depth.visuals.iter().any(|listed| listed.visual_id == visual)).expect("a visual").depth
    }

    /// A mapped window in the screen's corner.
    pub fn window(&self, visual: u32, width: u16, height: u16) -> u32 {
        let (connection, root) = (&self.connection, self.screen().root);
        let [window, colormap] = [(); 2].map(|()| connection.generate_id().unwrap());
        connection.create_colormap(ColormapAlloc::NONE, colormap, root, visual).unwrap();
        let (depth, class) = (self.depth_of(visual), WindowClass::INPUT_OUTPUT);
        let values = CreateWindowAux::new().colormap(colormap).border_pixel(0).background_pixel(0);
        connection.create_window(depth, window, root, 0, 0, width, height, 0, class, visual, &values).unwrap();
        connection.map_window(window).unwrap().check().unwrap();
        window
    }

    /// A new window that suits `config`, and a surface on it.
    #[track_caller]
    pub fn window_surface<'a>(&self, display: &'a Display, config: EGLConfig, size: [u16; 2]) -> (u32, Surface<'a>) {
        let window = self.window(display.config_attribute(config, egl::NATIVE_VISUAL_ID) as u32, size[0], size[1]);
        let surface = unsafe { egl::CreateWindowSurface(display.raw, config, window as usize, std::ptr::null()) };
        (window, display.adopt(surface))
    }

    pub fn pixmap(&self, depth: u8, width: u16, height: u16) -> u32 {
        let pixmap = self.connection.generate_id().unwrap();
        self.connection.create_pixmap(depth, pixmap, self.screen().root, width, height).unwrap();
        self.connection.sync().unwrap();
        pixmap
    }

    /// RGBA from a drawable of depth 24 or 32, with y down.
    pub fn pixel(&self, drawable: u32, x: i16, y: i16) -> [u8; 4] {
        let image =
            self.connection.get_image(ImageFormat::Z_PIXMAP, drawable, x, y, 1, 1, !0).unwrap().reply().unwrap();
        [image.data[2], image.data[1], image.data[0], if image.depth == 32 { image.data[3] } else { 255 }]
    }

    /// Waits for a pixel to show `color`: a swap reaches the server some time after it returns.
    #[track_caller]
    pub fn await_pixel(&self, drawable: u32, x: i16, y: i16, color: [u8; 4]) {
        let deadline = Instant::now() + Duration::from_secs(20);
        while self.pixel(drawable, x, y) != color && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(5));
        }
        assert_eq!(self.pixel(drawable, x, y), color, "at {x}, {y}");
    }
}
