//! X11, through xcb. An Xlib display lends its own xcb connection, so our requests stay in order with the program's.

mod resizes;

use std::ffi::{c_int, c_ulong, c_void};
use std::io::IoSlice;
use std::ptr::NonNull;
use std::sync::{Arc, LazyLock};

use ash::vk;
use libloading::Library;
use parking_lot::Mutex;
use x11rb::connection::{Connection, RequestConnection};
use x11rb::protocol::xproto::{ConnectionExt, GetGeometryReply, Screen, VisualClass};
use x11rb::x11_utils::Serialize;
use x11rb::xcb_ffi::XCBConnection;

use self::resizes::Resizes;
use super::window::{Claim, NativeWindow};
use super::{Error, Kind, Pixmap, Result, Visual, probe};
use crate::vulkan::{Adapter, Instance};

static XLIB: LazyLock<Result<[Library; 2], libloading::Error>> = LazyLock::new(|| {
    // SAFETY: neither library has an initialiser with requirements.
    unsafe { Ok([Library::new("libX11.so.6")?, Library::new("libX11-xcb.so.1")?]) }
});

pub struct Display {
    pub(super) connection: XCBConnection,
    screen: usize,
    kind: Kind,
}

fn unreachable(reason: impl std::fmt::Display) -> Error {
    Error::Display(format!("cannot use the X11 display: {reason}"))
}

impl Display {
    /// Connects to the server that `DISPLAY` names.
    pub(super) fn connect(kind: Kind, screen: Option<usize>) -> Result<Self> {
        x11rb::xcb_ffi::load_libxcb().map_err(unreachable)?;
        let (connection, default) = XCBConnection::connect(None).map_err(unreachable)?;
        Self::new(kind, connection, screen.unwrap_or(default))
    }

    /// # Safety
    ///
    /// If `native` is an Xlib display, it outlives the result.
    pub(super) unsafe fn from_xlib(native: NonNull<c_void>, screen: Option<usize>) -> Result<Self> {
        type Getter<T> = unsafe extern "C" fn(NonNull<c_void>) -> T;
        if probe::detect(native.as_ptr()) != Some(Kind::Xlib) {
            return Err(unreachable("the pointer is not an Xlib display"));
        }
        let [xlib, bridge] = XLIB.as_ref().map_err(unreachable)?;
        // SAFETY: these are the functions' signatures, and `native` is a display, which owns its connection.
        unsafe {
            let connection = bridge.get::<Getter<NonNull<c_void>>>(b"XGetXCBConnection\0").map_err(unreachable)?;
            let default = xlib.get::<Getter<c_int>>(b"XDefaultScreen\0").map_err(unreachable)?;
            Self::from_xcb(Kind::Xlib, connection(native), screen.or(Some(default(native) as usize)))
        }
    }

    /// # Safety
    ///
    /// If `native` can be read, it is an xcb connection that outlives the result.
    pub(super) unsafe fn from_xcb(kind: Kind, native: NonNull<c_void>, screen: Option<usize>) -> Result<Self> {
        x11rb::xcb_ffi::load_libxcb().map_err(unreachable)?;
        // A connection begins with its error state, and a failed one has nothing more.
        if probe::read::<c_int>(native.as_ptr()) != Some(0) {
            return Err(unreachable("the pointer is not a working xcb connection"));
        }
        // SAFETY: the caller's promise. The connection is borrowed, and is not closed when this is dropped.
        let connection = unsafe { XCBConnection::from_raw_xcb_connection(native.as_ptr(), false) };
        Self::new(kind, connection.map_err(unreachable)?, screen.unwrap_or(0))
    }

    fn new(kind: Kind, connection: XCBConnection, screen: usize) -> Result<Self> {
        if screen >= connection.setup().roots.len() {
            return Err(unreachable(format_args!("it has no screen {screen}")));
        }
        Ok(Self { connection, screen, kind })
    }

    fn screen(&self) -> &Screen {
        &self.connection.setup().roots[self.screen]
    }

    pub(super) fn visual(&self, transparent: bool) -> Option<Visual> {
        let screen = self.screen();
        let depth = if transparent { 32 } else { 24 };
        let visuals = screen.allowed_depths.iter().filter(|all| all.depth == depth).flat_map(|all| &all.visuals);
        // The root's visual needs no colormap of its own.
        let best = visuals
            .filter(|visual| visual.class == VisualClass::TRUE_COLOR)
            .min_by_key(|visual| visual.visual_id != screen.root_visual)?;
        Some(Visual { id: best.visual_id, class: best.class.into() })
    }

    /// An id is a `long` to Xlib and 32 bits to xcb.
    pub(super) fn drawable_at(&self, pointer: *const c_void) -> Option<usize> {
        match self.kind {
            Kind::Xcb => probe::read::<u32>(pointer).map(|id| id as usize),
            _ => probe::read::<c_ulong>(pointer).map(|id| id as usize),
        }
    }

    /// One round trip. `None` if there is no such drawable, or no server any more.
    pub(super) fn geometry(&self, drawable: u32) -> Option<GetGeometryReply> {
        self.connection.get_geometry(drawable).ok()?.reply().ok()
    }

    fn size_of(&self, drawable: u32) -> Option<[u32; 2]> {
        self.geometry(drawable).map(|geometry| [geometry.width.into(), geometry.height.into()])
    }

    pub(super) fn is_window(&self, id: u32) -> bool {
        self.connection.get_window_attributes(id).is_ok_and(|cookie| cookie.reply().is_ok())
    }

    /// The server refuses XFIXES requests until a client has named a version. Mesa's swapchains do that once for each
    /// address of a connection, and so miss a new connection that has the address of a closed one.
    fn announce_xfixes(&self) -> Option<()> {
        let opcode = self.connection.extension_information("XFIXES").ok()??.major_opcode;
        let (query_version, length_in_words, major, minor) = (0_u8, 3_u16, 6_u32, 0_u32);
        let request = (opcode, query_version, length_in_words, major, minor).serialize();
        self.connection.send_request_with_reply::<u8>(&[IoSlice::new(&request)], Vec::new()).ok().map(drop)
    }

    pub(super) fn claim(&self, drawable: u32) -> Result<Claim> {
        Claim::new(self.connection.get_raw_xcb_connection().addr(), drawable as usize)
    }
}

impl AsRef<XCBConnection> for Display {
    fn as_ref(&self) -> &XCBConnection {
        &self.connection
    }
}

pub(super) struct Window {
    display: Arc<Display>,
    id: u32,
    depth: u8,
    resizes: Option<Mutex<Resizes>>,
    _claim: Claim,
}

impl Window {
    pub(super) fn new(display: &Arc<Display>, native: usize) -> Result<Self> {
        let id = u32::try_from(native).ok().filter(|&id| display.is_window(id)).ok_or(Error::WINDOW_GONE)?;
        let depth = display.geometry(id).ok_or(Error::WINDOW_GONE)?.depth;
        display.announce_xfixes();
        let resizes = Resizes::watch(display, id).map(Mutex::new);
        Ok(Self { display: display.clone(), id, depth, resizes, _claim: display.claim(id)? })
    }
}

impl NativeWindow for Window {
    fn create_surface(&self, instance: &Instance) -> ash::prelude::VkResult<vk::SurfaceKHR> {
        let connection = self.display.connection.get_raw_xcb_connection();
        let info = vk::XcbSurfaceCreateInfoKHR::default().connection(connection).window(self.id);
        let functions = ash::khr::xcb_surface::Instance::new(&instance.entry, &instance.raw);
        // SAFETY: the extension is enabled, and `new` saw the window on this connection.
        unsafe { functions.create_xcb_surface(&info, None) }
    }

    fn size(&self) -> Result<Option<[u32; 2]>> {
        let watched = self.resizes.as_ref().map(|resizes| resizes.lock().size());
        watched.or_else(|| self.display.size_of(self.id)).map(Some).ok_or(Error::WINDOW_GONE)
    }

    fn exists(&self) -> bool {
        self.display.geometry(self.id).is_some()
    }

    /// In a window of depth 32, the swapchain of lavapipe 22 shows nothing. That of lavapipe 25 works.
    fn detour(&self, adapter: &Adapter, size: [u32; 2]) -> Option<Result<Pixmap>> {
        let version: u32 = adapter.driver.strip_prefix("llvmpipe Mesa ")?.split('.').next()?.parse().ok()?;
        (self.depth == 32 && version < 25).then(|| Pixmap::within(&self.display, self.id, self.depth, size))
    }
}
