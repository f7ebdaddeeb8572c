//! Follows a window's size with no round trip.
//!
//! A round trip at the start of a frame would wait for the server to finish with the frame before. The Present
//! extension reports a resize just ahead of the core event that tells the program, and xcb can keep such reports out
//! of the program's own queue.

use std::ffi::{CStr, c_char, c_void};
use std::io::IoSlice;
use std::ptr::{NonNull, null_mut};
use std::sync::atomic::{AtomicI32, AtomicPtr};
use std::sync::{Arc, LazyLock};

use libloading::Library;
use x11rb::connection::{Connection, RequestConnection};
use x11rb::x11_utils::Serialize;

use super::Display;

const NAME: &CStr = c"Present";
const SELECT_INPUT: u8 = 3;
const CONFIGURE_NOTIFY_MASK: u32 = 1;
/// Where a `ConfigureNotify` has the width and the height.
const SIZE_OFFSET: usize = 24;

/// An `xcb_extension_t`. xcb numbers it on first use.
#[repr(C)]
struct Extension(AtomicPtr<c_char>, AtomicI32);

static PRESENT: Extension = Extension(AtomicPtr::new(NAME.as_ptr().cast_mut()), AtomicI32::new(0));

type Queue = NonNull<c_void>;

/// xcb's special event queues, which x11rb does not wrap.
struct Functions {
    register: unsafe extern "C" fn(*mut c_void, &Extension, u32, *mut u32) -> Option<Queue>,
    unregister: unsafe extern "C" fn(*mut c_void, Queue),
    poll: unsafe extern "C" fn(*mut c_void, Queue) -> Option<NonNull<c_void>>,
    _library: Library,
}

// SAFETY: the library is already in use, and these are the functions' signatures.
static XCB: LazyLock<Option<Functions>> = LazyLock::new(|| unsafe {
    let library = Library::new("libxcb.so.1").ok()?;
    Some(Functions {
        register: *library.get(b"xcb_register_for_special_xge\0").ok()?,
        unregister: *library.get(b"xcb_unregister_for_special_event\0").ok()?,
        poll: *library.get(b"xcb_poll_for_special_event\0").ok()?,
        _library: library,
    })
});

pub(super) struct Resizes {
    display: Arc<Display>,
    xcb: &'static Functions,
    queue: Queue,
    opcode: u8,
    id: u32,
    window: u32,
    size: [u32; 2],
}

// SAFETY: xcb locks the connection in each call.
unsafe impl Send for Resizes {}

impl Resizes {
    /// `None` if the server lacks Present.
    pub(super) fn watch(display: &Arc<Display>, window: u32) -> Option<Self> {
        let (connection, xcb) = (&display.connection, XCB.as_ref()?);
        let opcode = connection.extension_information(NAME.to_str().ok()?).ok()??.major_opcode;
        let id = connection.generate_id().ok()?;
        // SAFETY: the connection is open, and `PRESENT` lasts as long as the process.
        let queue = unsafe { (xcb.register)(connection.get_raw_xcb_connection(), &PRESENT, id, null_mut()) }?;
        let mut resizes = Self { display: display.clone(), xcb, queue, opcode, id, window, size: [0; 2] };
        resizes.select(CONFIGURE_NOTIFY_MASK)?;
        resizes.size = display.size_of(window)?;
        Some(resizes)
    }

    /// Returns once the server has acted, so that no event of ours can reach the program later.
    fn select(&self, mask: u32) -> Option<()> {
        let length_in_words = 4_u16;
        let request = (self.opcode, SELECT_INPUT, length_in_words, self.id, self.window, mask).serialize();
        self.display.connection.send_request_without_reply(&[IoSlice::new(&request)], Vec::new()).ok()?.check().ok()
    }

    pub(super) fn size(&mut self) -> [u32; 2] {
        let connection = self.display.connection.get_raw_xcb_connection();
        // SAFETY: the queue gets only `ConfigureNotify` events, and each is ours to free.
        unsafe {
            while let Some(event) = (self.xcb.poll)(connection, self.queue) {
                self.size = event.byte_add(SIZE_OFFSET).cast::<[u16; 2]>().read().map(u32::from);
                libc::free(event.as_ptr());
            }
        }
        self.size
    }
}

impl Drop for Resizes {
    fn drop(&mut self) {
        // This fails if the window is gone, which has ended the events too.
        self.select(0);
        // SAFETY: the queue is ours, and is not used again.
        unsafe { (self.xcb.unregister)(self.display.connection.get_raw_xcb_connection(), self.queue) }
    }
}
