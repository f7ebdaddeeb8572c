//! The two function tables that libglvnd and a vendor exchange, as `glvnd/libeglabi.h` lays them out.

use std::ffi::{c_char, c_int, c_void};

pub const MAJOR_VERSION: u32 = 0;

/// The one name that `get_vendor_string` takes.
pub const PLATFORM_EXTENSIONS: c_int = 0;

/// libglvnd's opaque record of a vendor, or 0.
pub type Vendor = usize;

/// The leading members of libglvnd's table.
#[repr(C)]
pub struct Exports {
    pub thread_init: extern "C" fn(),
    pub get_current_api: extern "C" fn() -> u32,
    _current_state: [usize; 4],
    pub fetch_dispatch_entry: extern "C" fn(Vendor, c_int) -> usize,
    pub set_error: extern "C" fn(i32),
    pub set_last_vendor: extern "C" fn(Vendor) -> u32,
    pub get_vendor_from_display: extern "C" fn(*mut c_void) -> Vendor,
    pub get_vendor_from_device: extern "C" fn(*mut c_void) -> Vendor,
}

/// The leading members of the vendor's table. libglvnd zeroes the optional ones that follow.
#[repr(C)]
pub struct Imports {
    pub get_platform_display: unsafe extern "C" fn(u32, *mut c_void, *const isize) -> *mut c_void,
    pub get_supports_api: extern "C" fn(u32) -> u32,
    pub get_vendor_string: extern "C" fn(c_int) -> *const c_char,
    pub get_proc_address: unsafe extern "C" fn(*const c_char) -> *const c_void,
    pub get_dispatch_address: unsafe extern "C" fn(*const c_char) -> *const c_void,
    pub set_dispatch_index: unsafe extern "C" fn(*const c_char, c_int),
}
