//! What we ask of the kernel about fence files. These calls exist on Linux, and fail cleanly elsewhere.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::{AsRawFd, BorrowedFd, FromRawFd, OwnedFd};
use std::time::Duration;

use crate::sync::bridge::Progress;
use crate::sync::watcher::{poll, readable};

/// Makes a Linux `ioctl` whose argument is `argument`. `direction` is 1 for in, and 3 for in and out.
///
/// # Safety
/// `T` has the layout that the request takes, with no pointer in it but null.
unsafe fn ioctl<T>(file: &impl AsRawFd, direction: u32, group: u8, number: u8, argument: &mut T) -> io::Result<i32> {
    let request = direction << 30 | (size_of::<T>() as u32) << 16 | u32::from(group) << 8 | u32::from(number);
    // SAFETY: the caller's promise.
    match unsafe { libc::ioctl(file.as_raw_fd(), request as _, std::ptr::from_mut(argument)) } {
        -1 => Err(io::Error::last_os_error()),
        result => Ok(result),
    }
}

/// The status of a sync file, which is negative for an error. `None` for any other file.
fn sync_file_status(file: BorrowedFd) -> Option<i32> {
    /// `struct sync_file_info`.
    #[repr(C)]
    #[derive(Default)]
    struct Info {
        name: [u8; 32],
        status: i32,
        rest: [u32; 5],
    }
    let mut info = Info::default();
    // SAFETY: this is SYNC_IOC_FILE_INFO. With a count of 0 it follows no pointer.
    unsafe { ioctl(&file, 3, b'>', 4, &mut info) }.ok().map(|_| info.status)
}

pub fn is_sync_file(file: BorrowedFd) -> bool {
    sync_file_status(file).is_some()
}

/// A fence file is signaled when it can be read. Nothing is read from it.
pub fn progress(file: BorrowedFd) -> Progress {
    let mut files = [readable(file.as_raw_fd())];
    poll(&mut files, Some(Duration::ZERO));
    match files[0].revents {
        0 => Progress::Pending,
        events if events & libc::POLLIN == 0 => Progress::Failed("a native fence was closed at its other end".into()),
        _ => match sync_file_status(file) {
            Some(error @ ..0) => {
                Progress::Failed(format!("a native fence failed: {}", io::Error::from_raw_os_error(-error)))
            }
            _ => Progress::Complete,
        },
    }
}

/// An eventfd that stands in for a sync file.
pub struct EventFile(File);

impl EventFile {
    #[cfg(any(target_os = "linux", target_os = "android"))]
    pub fn new() -> io::Result<Self> {
        // SAFETY: the descriptor that comes back is ours.
        match unsafe { libc::eventfd(0, libc::EFD_CLOEXEC | libc::EFD_NONBLOCK | libc::EFD_SEMAPHORE) } {
            -1 => Err(io::Error::last_os_error()),
            // SAFETY: as above.
            fd => Ok(Self(unsafe { File::from_raw_fd(fd) })),
        }
    }

    #[cfg(not(any(target_os = "linux", target_os = "android")))]
    pub fn new() -> io::Result<Self> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "this system has no eventfd"))
    }

    /// A read takes only 1 from the count, so the file stays signaled whatever its holders do. A second signal would
    /// overflow the count, and is refused.
    pub fn signal(&self) {
        let _ = (&self.0).write(&(1_u64 << 63).to_ne_bytes());
    }

    pub fn duplicate(&self) -> io::Result<OwnedFd> {
        self.0.try_clone().map(OwnedFd::from)
    }
}

/// A fence file that is signaled already. It is a real sync file, unless no kernel device will make one.
pub fn signaled(render_node: Option<(i64, i64)>) -> io::Result<OwnedFd> {
    let node = render_node.ok_or(io::Error::from(io::ErrorKind::NotFound));
    node.and_then(|(_, minor)| stub_of_render_node(minor)).or_else(|_| stub_of_idle_buffer()).or_else(|error| {
        log::warn!("no signaled sync file can be made ({error}); exporting an eventfd");
        let file = EventFile::new()?;
        file.signal();
        file.duplicate()
    })
}

/// Exports a DRM sync object that was created signaled. Closing the node destroys the object.
fn stub_of_render_node(minor: i64) -> io::Result<OwnedFd> {
    const CREATE_SIGNALED: u32 = 1;
    const EXPORT_SYNC_FILE: u32 = 1;
    let node = File::open(format!("/dev/dri/renderD{minor}"))?;
    // SAFETY: these are DRM_IOCTL_SYNCOBJ_CREATE and _HANDLE_TO_FD, and the descriptor that comes back is ours.
    unsafe {
        let mut create = [0, CREATE_SIGNALED];
        ioctl(&node, 3, b'd', 0xBF, &mut create)?;
        let mut export = [create[0], EXPORT_SYNC_FILE, u32::MAX, 0];
        ioctl(&node, 3, b'd', 0xC1, &mut export)?;
        Ok(OwnedFd::from_raw_fd(export[2] as i32))
    }
}

/// Exports the fences of a new dma-buf, which has none.
#[cfg(any(target_os = "linux", target_os = "android"))]
fn stub_of_idle_buffer() -> io::Result<OwnedFd> {
    /// `struct udmabuf_create`.
    #[repr(C)]
    struct Create {
        memory: i32,
        flags: u32,
        offset: u64,
        size: u64,
    }
    const CLOSE_ON_EXEC: u32 = 1;
    const READ: i32 = 1;
    // A whole number of pages of any size.
    const SIZE: u64 = 1 << 16;

    let device = File::open("/dev/udmabuf")?;
    // SAFETY: these are UDMABUF_CREATE and DMA_BUF_IOCTL_EXPORT_SYNC_FILE, and each new descriptor is ours.
    unsafe {
        let memory = match libc::memfd_create(c"vkegl".as_ptr(), libc::MFD_CLOEXEC | libc::MFD_ALLOW_SEALING) {
            -1 => return Err(io::Error::last_os_error()),
            fd => File::from_raw_fd(fd),
        };
        memory.set_len(SIZE)?;
        libc::fcntl(memory.as_raw_fd(), libc::F_ADD_SEALS, libc::F_SEAL_SHRINK);
        let mut create = Create { memory: memory.as_raw_fd(), flags: CLOSE_ON_EXEC, offset: 0, size: SIZE };
        let buffer = OwnedFd::from_raw_fd(ioctl(&device, 1, b'u', 0x42, &mut create)?);
        let mut export = [READ, -1];
        ioctl(&buffer, 3, b'b', 2, &mut export)?;
        Ok(OwnedFd::from_raw_fd(export[1]))
    }
}

#[cfg(not(any(target_os = "linux", target_os = "android")))]
fn stub_of_idle_buffer() -> io::Result<OwnedFd> {
    Err(io::ErrorKind::Unsupported.into())
}
