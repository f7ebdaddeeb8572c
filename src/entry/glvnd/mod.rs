//! The libglvnd vendor interface.

mod abi;
mod stub;

use std::ffi::{c_char, c_int, c_void};
use std::ptr::null;
use std::sync::atomic::{AtomicPtr, Ordering};

use super::{egl, procs};
use crate::egl::{extensions, token};
pub use stub::{Owner, Route, stub_for};

/// libglvnd's functions. They are replaced if it is unloaded and loaded again, as we stay.
static LOADER: AtomicPtr<abi::Exports> = AtomicPtr::new(std::ptr::null_mut());

fn loader() -> Option<&'static abi::Exports> {
    // SAFETY: the table lives as long as libglvnd, which is who calls us.
    unsafe { LOADER.load(Ordering::Acquire).as_ref() }
}

/// The client API that the thread has bound in libglvnd, if that has loaded us.
pub fn bound_api() -> Option<u32> {
    loader().map(|loader| (loader.get_current_api)())
}

#[unsafe(no_mangle)]
unsafe extern "C" fn __egl_Main(
    version: u32,
    exports: *mut abi::Exports,
    _: abi::Vendor,
    imports: *mut abi::Imports,
) -> u32 {
    if version >> 16 != abi::MAJOR_VERSION || exports.is_null() || imports.is_null() {
        return token::FALSE;
    }
    LOADER.store(exports, Ordering::Release);
    let ours = abi::Imports {
        get_platform_display,
        get_supports_api,
        get_vendor_string,
        get_proc_address,
        get_dispatch_address,
        set_dispatch_index,
    };
    // SAFETY: libglvnd's table begins with these members.
    unsafe { imports.write(ours) };
    token::TRUE
}

/// libglvnd names no platform for `eglGetDisplay(EGL_DEFAULT_DISPLAY)`.
unsafe extern "C" fn get_platform_display(platform: u32, native: *mut c_void, list: *const isize) -> *mut c_void {
    match platform {
        token::NONE => egl::eglGetDisplay(native),
        // SAFETY: the arguments are the program's.
        _ => unsafe { egl::eglGetPlatformDisplay(platform, native, list) },
    }
}

extern "C" fn get_supports_api(api: u32) -> u32 {
    (api == token::OPENGL_ES_API).into()
}

extern "C" fn get_vendor_string(name: c_int) -> *const c_char {
    if name == abi::PLATFORM_EXTENSIONS { extensions::of_platforms().as_ptr() } else { null() }
}

unsafe extern "C" fn get_proc_address(name: *const c_char) -> *const c_void {
    // SAFETY: libglvnd passes a C string.
    procs::address(unsafe { procs::name(name) })
}

/// # Safety
/// `name` is a C string.
unsafe fn find_stub(name: *const c_char) -> Option<&'static procs::Stub> {
    // SAFETY: the caller's promise.
    procs::find(unsafe { procs::name(name) })?.stub.as_ref()
}

unsafe extern "C" fn get_dispatch_address(name: *const c_char) -> *const c_void {
    // SAFETY: libglvnd passes a C string.
    unsafe { find_stub(name) }.map_or(null(), |stub| stub.address)
}

unsafe extern "C" fn set_dispatch_index(name: *const c_char, index: c_int) {
    // SAFETY: libglvnd passes a C string.
    if let Some(stub) = unsafe { find_stub(name) } {
        stub.index.store(index, Ordering::Relaxed);
    }
}
