//! How much stack the calling thread has left.

use std::cell::Cell;

/// Shader compilers in Vulkan drivers recurse deeply.
const COMPILER_STACK: usize = 1 << 20;

thread_local! {
    /// The lowest and highest address. It has no destructor, so that it still works in exit handlers.
    static BOUNDS: Cell<Option<[usize; 2]>> = const { Cell::new(None) };
}

/// Whether the Vulkan driver can safely build a pipeline here. On a stack that is not the thread's own, as a
/// coroutine's, it cannot.
pub(super) fn has_room_to_compile() -> bool {
    let bounds @ [low, high] = BOUNDS.get().or_else(bounds).unwrap_or_default();
    BOUNDS.set(Some(bounds));
    (low + COMPILER_STACK..high).contains(&(&raw const bounds).addr())
}

#[cfg(target_os = "linux")]
fn bounds() -> Option<[usize; 2]> {
    let (mut attributes, mut low, mut size) = (std::mem::MaybeUninit::uninit(), std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only once they have been filled in.
    unsafe {
        (libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) == 0).then(|| {
            libc::pthread_attr_getstack(attributes.as_ptr(), &mut low, &mut size);
            libc::pthread_attr_destroy(attributes.as_mut_ptr());
            [low.addr(), low.addr() + size]
        })
    }
}

#[cfg(target_vendor = "apple")]
fn bounds() -> Option<[usize; 2]> {
    // SAFETY: the thread is alive.
    let (high, size) = unsafe {
        let thread = libc::pthread_self();
        (libc::pthread_get_stackaddr_np(thread).addr(), libc::pthread_get_stacksize_np(thread))
    };
    Some([high.checked_sub(size)?, high])
}

#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
fn bounds() -> Option<[usize; 2]> {
    None
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    #[test]
    fn only_a_large_stack_has_room() {
        let has_room = |size| std::thread::Builder::new().stack_size(size).spawn(super::has_room_to_compile).unwrap();
        assert!(!has_room(256 << 10).join().unwrap());
        assert!(has_room(4 << 20).join().unwrap());
    }
}
