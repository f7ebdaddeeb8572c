//! A connection to a Weston of the test's own, and windows on it.

use std::ffi::{CString, c_char, c_void};
use std::process::Command;
use std::ptr::null;
use std::sync::LazyLock;

use harness::egl::types::EGLConfig;
use harness::*;
use libloading::Library;

/// The side of the compositor's output.
pub const SCREEN: i16 = 256;

/// shell.c, and through it libwayland-client and libwayland-egl.
static LIBRARY: LazyLock<Library> = LazyLock::new(|| {
    let folder = scratch_folder(&format!("xdg-shell/{}", std::process::id())).display().to_string();
    let (protocol, code) = ("/usr/share/wayland-protocols/stable/xdg-shell/xdg-shell.xml", format!("{folder}/code.c"));
    for (kind, file) in [("client-header", &format!("{folder}/xdg-shell.h")), ("private-code", &code)] {
        assert!(run(Command::new("wayland-scanner").args([kind, protocol, file])).status.success());
    }
    let arguments = ["-shared", "-fPIC", "-Wl,--no-as-needed", "-I", &folder, &code];
    let library = compile_c("platform/shell.c", &arguments, &["wayland-client", "wayland-egl"]);
    std::fs::remove_dir_all(folder).unwrap();
    unsafe { Library::new(library) }.unwrap()
});

macro_rules! call {
    ($name:ident($($argument:expr => $type:ty),*) -> $result:ty) => {
        unsafe {
            let function = LIBRARY.get::<unsafe extern "C" fn($($type),*) -> $result>(stringify!($name).as_bytes());
            function.unwrap()($($argument),*)
        }
    };
}

/// The fields end in order.
pub struct Session {
    pub display: Display,
    pub connection: Connection,
    pub weston: Option<Weston>,
    pub x11: X11,
    _server: Xvfb,
}

pub struct Connection(usize);

impl Drop for Connection {
    fn drop(&mut self) {
        call!(wl_display_disconnect(self.0 => usize) -> ());
    }
}

impl Session {
    pub fn start() -> Self {
        let server = Xvfb::start();
        let weston = Weston::start(&server, SCREEN as u32);
        let socket = CString::new(weston.socket.to_str().unwrap()).unwrap();
        let mut native = 0;
        assert!(eventually(|| {
            native = call!(wl_display_connect(socket.as_ptr() => *const c_char) -> usize);
            native != 0
        }));
        let display = Display { raw: unsafe { egl::GetDisplay(native as *const c_void) } };
        display.initialize();
        Self { display, connection: Connection(native), weston: Some(weston), x11: server.connect(), _server: server }
    }

    pub fn native_window(&self, shown: bool, [width, height]: [i32; 2]) -> NativeWindow {
        let surface = call!(create_surface(self.connection.0 => usize, shown.into() => i32) -> usize);
        NativeWindow(call!(wl_egl_window_create(surface => usize, width => i32, height => i32) -> usize))
    }

    /// Waits for the pixel at this distance from the middle of the screen, where the newest window is.
    #[track_caller]
    pub fn await_pixel(&self, x: i16, y: i16, color: [u8; 4]) {
        self.x11.await_pixel(self.x11.screen().root, SCREEN / 2 + x, SCREEN / 2 + y, color);
    }
}

/// A `wl_egl_window`.
pub struct NativeWindow(pub usize);

impl NativeWindow {
    /// A new surface on this window, and a context that is current on it.
    pub fn context<'a>(&self, display: &'a Display, config: EGLConfig) -> Context<'a> {
        let raw = unsafe { egl::CreatePlatformWindowSurface(display.raw, config, self.0 as *mut c_void, null()) };
        let surface = display.adopt(raw);
        display.bare_context(config, None, &[]).on(surface)
    }

    pub fn resize(&self, [width, height]: [i32; 2]) {
        call!(wl_egl_window_resize(self.0 => usize, width => i32, height => i32, 0 => i32, 0 => i32) -> ());
    }

    pub fn attached_size(&self) -> [i32; 2] {
        let [mut width, mut height] = [0; 2];
        call!(wl_egl_window_get_attached_size(self.0 => usize, &mut width => *mut i32, &mut height => *mut i32) -> ());
        [width, height]
    }
}

impl Drop for NativeWindow {
    fn drop(&mut self) {
        call!(wl_egl_window_destroy(self.0 => usize) -> ());
    }
}
