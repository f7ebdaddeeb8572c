//! The table of EGL functions, which serves `eglGetProcAddress` and libglvnd.

use std::ffi::{CStr, c_char, c_void};
use std::sync::atomic::AtomicI32;

/// One EGL function.
pub struct Proc {
    pub name: &'static str,
    pub address: *const c_void,
    /// For an extension function that libglvnd does not dispatch by itself.
    pub stub: Option<Stub>,
}

/// A function that passes its arguments to whichever vendor owns the first of them.
pub struct Stub {
    pub address: *const c_void,
    /// The function's place in libglvnd's dispatch tables.
    pub index: &'static AtomicI32,
}

// SAFETY: the pointers are to functions.
unsafe impl Sync for Proc {}

/// Makes rows of the table. Each starts with how libglvnd finds the vendor:
///
/// - `direct eglCreateSync`: by itself. That is so for the core functions and the client extensions.
/// - `display eglSignalSyncKHR(_, _, _)`: by our stub, from the display. There is a `_` for each argument.
/// - `device eglQueryDeviceStringEXT(_, _)`: by our stub, from the device.
///
/// A stub that finds no vendor returns zero, or the value after `or`: `display eglDupNativeFenceFDANDROID(_, _) or -1`.
macro_rules! procs {
    ($($route:ident $name:ident $(($($argument:tt),+) $(or $failure:literal)?)?),* $(,)?) => {
        &[$($crate::entry::procs::Proc {
            name: stringify!($name),
            address: $name as *const std::ffi::c_void,
            stub: procs!(@stub $route $name $(($($argument),+) $($failure)?)?),
        }),*]
    };
    (@stub direct $name:ident) => { None };
    (@stub display $($row:tt)+) => { procs!(@forward Display $($row)+) };
    (@stub device $($row:tt)+) => { procs!(@forward Device $($row)+) };
    (@forward $owner:ident $name:ident ($($argument:tt),+) $($failure:literal)?) => {{
        use std::sync::atomic::AtomicI32;
        use $crate::entry::glvnd::{Owner, Route, stub_for};

        static INDEX: AtomicI32 = AtomicI32::new(-1);
        struct Row;
        impl Route for Row {
            const OWNER: Owner = Owner::$owner;
            $(const FAILURE: isize = $failure;)?
            fn index() -> &'static AtomicI32 {
                &INDEX
            }
        }
        let stub = stub_for::<Row, _>($name as unsafe extern "C" fn($($argument),+) -> _);
        Some($crate::entry::procs::Stub { address: stub as *const std::ffi::c_void, index: &INDEX })
    }};
}
pub(super) use procs;

pub fn find(name: &[u8]) -> Option<&'static Proc> {
    super::egl::PROCS.iter().copied().flatten().find(|proc| proc.name.as_bytes() == name)
}

/// Any EGL or GL function, or null.
pub fn address(name: &[u8]) -> *const c_void {
    let address =
        if name.starts_with(b"egl") { find(name).map(|proc| proc.address) } else { super::gl::proc_address(name) };
    address.unwrap_or_default()
}

/// A function's name, as C gives it.
///
/// # Safety
/// `name` is null, or a C string that lives for `'a`.
pub unsafe fn name<'a>(name: *const c_char) -> &'a [u8] {
    // SAFETY: the caller's promise.
    if name.is_null() { &[] } else { unsafe { CStr::from_ptr(name) }.to_bytes() }
}
