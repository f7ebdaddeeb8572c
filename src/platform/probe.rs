//! Looks at pointers that a program passes as native objects, any of which may be garbage.

use std::ffi::{CStr, c_char, c_int, c_ulong, c_void};
use std::io::Read;
use std::os::fd::AsRawFd;

use bytemuck::{Pod, Zeroable};
use libloading::os::unix::Library;

use super::Kind;

/// Says what kind of display `eglGetDisplay` was given. An `xcb_connection_t` has no mark by which to know it.
pub fn detect(native: *mut c_void) -> Option<Kind> {
    if native.is_null() {
        return Some(Kind::Default);
    }
    // Every Wayland object begins with a pointer to its interface, and Xlib gives every display the same allocator.
    let marks = [
        (Kind::Wayland, 0, c"libwayland-client.so.0", c"wl_display_interface"),
        (Kind::Xlib, std::mem::offset_of!(XlibDisplay, resource_alloc), c"libX11.so.6", c"_XAllocID"),
    ];
    marks.into_iter().find_map(|(kind, offset, library, symbol)| {
        let mark = read::<usize>(native.wrapping_byte_add(offset))?;
        (mark == loaded_symbol(library, symbol)?.addr()).then_some(kind)
    })
}

/// The start of Xlib's `Display`, which its public macros have fixed for good.
#[repr(C)]
struct XlibDisplay {
    extension_data: [*mut c_void; 2],
    file_and_protocol: [c_int; 4],
    vendor: *mut c_char,
    resource_range: [c_ulong; 3],
    resource_shift: c_int,
    resource_alloc: *mut c_void,
}

/// Reads memory that may not be mapped. The kernel makes the copy, and reports a bad address instead of faulting.
pub(super) fn read<T: Pod>(pointer: *const c_void) -> Option<T> {
    let (mut reader, writer) = std::io::pipe().ok()?;
    // SAFETY: `write` checks the address itself, and so few bytes fit in any pipe.
    let written = unsafe { libc::write(writer.as_raw_fd(), pointer, size_of::<T>()) };
    if usize::try_from(written) != Ok(size_of::<T>()) {
        return None;
    }
    let mut value: T = Zeroable::zeroed();
    reader.read_exact(bytemuck::bytes_of_mut(&mut value)).ok()?;
    Some(value)
}

/// The address of a symbol as `library` itself sees it, if the process has loaded that library.
pub(super) fn loaded_symbol(library: &CStr, symbol: &CStr) -> Option<*mut c_void> {
    // SAFETY: RTLD_NOLOAD runs no initialiser, and the symbol is only taken as an address.
    unsafe {
        let library = Library::open(Some(library.to_str().ok()?), libc::RTLD_LAZY | libc::RTLD_NOLOAD).ok()?;
        // An executable that names a library's variable has its own copy, which the library then uses too.
        [&Library::this(), &library]
            .into_iter()
            .find_map(|scope| Some(scope.get::<*mut c_void>(symbol.to_bytes_with_nul()).ok()?.into_raw()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bad_addresses_are_not_displays() {
        let mut zeroes = [0_usize; 32];
        for address in [1, 0xdead_beef, usize::MAX, zeroes.as_mut_ptr().expose_provenance()] {
            assert_eq!(detect(std::ptr::with_exposed_provenance_mut(address)), None);
        }
    }

    #[test]
    fn mapped_memory_is_read() {
        let value = 0x1234_5678_u32;
        assert_eq!(read::<u32>((&raw const value).cast()), Some(value));
        assert_eq!(read::<u32>(std::ptr::null()), None);
    }
}
