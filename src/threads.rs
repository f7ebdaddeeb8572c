//! Threads, and what they meet through.
//!
//! Code that takes these from here can be model-checked: tests/model builds it with another module in this one's place.

use std::io;
use std::os::unix::thread::JoinHandleExt;
pub use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
pub use std::sync::mpsc;
pub use std::thread::JoinHandle;

pub use parking_lot::{Condvar, Mutex, MutexGuard};

/// Shader compilers in Vulkan drivers recurse deeply.
const STACK_SIZE: usize = 8 << 20;
/// A thread raises these itself, and crash handlers and debuggers must see them.
const FAULTS: [libc::c_int; 6] = [libc::SIGSEGV, libc::SIGBUS, libc::SIGFPE, libc::SIGILL, libc::SIGTRAP, libc::SIGSYS];

/// Starts a thread that takes none of the program's signals.
pub fn spawn(name: &str, body: impl FnOnce() + Send + 'static) -> io::Result<JoinHandle<()>> {
    // SAFETY: a signal set is plain data, and this thread gets its own mask back.
    unsafe {
        let (mut blocked, mut before) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sigfillset(&mut blocked);
        FAULTS.into_iter().for_each(|fault| _ = libc::sigdelset(&mut blocked, fault));
        libc::pthread_sigmask(libc::SIG_SETMASK, &blocked, &mut before);
        let thread = std::thread::Builder::new().name(name.into()).stack_size(STACK_SIZE).spawn(body);
        libc::pthread_sigmask(libc::SIG_SETMASK, &before, std::ptr::null_mut());
        thread
    }
}

/// Compares POSIX threads, as Rust's own thread handle is gone by the time `atexit` handlers run.
pub fn is_this_thread(thread: &JoinHandle<()>) -> bool {
    // SAFETY: the call has no preconditions.
    thread.as_pthread_t() as usize == unsafe { libc::pthread_self() } as usize
}
