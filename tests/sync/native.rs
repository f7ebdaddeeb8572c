//! Native fence syncs.
//!
//! The tests with `sync_files` in their names use stand-in sync files. With `VKEGL_TEST_SYNC_FILES=real` they use the
//! kernel's own, which takes a Vulkan device with sync fds, and vgem as /dev/dri/card0.

use std::fs::File;
use std::io::{PipeWriter, Read, Write};
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::time::Duration;

use harness::layer::{Fault, Layer, Pose};
use harness::*;

use crate::fence::{FenceType, hold};
use crate::process::{PATIENCE, is_open, is_readable, library_threads};
use crate::setup::Setup;
use crate::suite::Producer;
use crate::syncs::{MOMENT, SIGNALED, SyncId, UNSIGNALED, outcome};

const TYPE: u32 = egl::SYNC_NATIVE_FENCE_ANDROID;
const NO_FD: (u32, isize) = (egl::SYNC_NATIVE_FENCE_FD_ANDROID, -1);

pub fn has_real_sync_files() -> bool {
    std::env::var("VKEGL_TEST_SYNC_FILES").as_deref() == Ok("real")
}

/// The pose hides any sync fds that the driver has.
pub fn emulated() -> Setup {
    Setup::default().pose(Pose::OpaqueFds).set("VKEGL_NATIVE_FENCE", "emulate")
}

pub fn with_sync_files() -> Setup {
    if has_real_sync_files() { Setup::default() } else { Setup::default().pose(Pose::SyncFds) }
}

#[track_caller]
pub fn duplicate(sync: SyncId) -> Result<OwnedFd, u32> {
    let fd = outcome(unsafe { egl::DupNativeFenceFDANDROID(sync.display, sync.raw) }, -1)?;
    Ok(unsafe { OwnedFd::from_raw_fd(fd) })
}

fn given(fd: RawFd) -> (u32, isize) {
    (egl::SYNC_NATIVE_FENCE_FD_ANDROID, fd as isize)
}

/// An `ioctl` on 32-bit words. `direction` is 1 for in, and 3 for in and out.
fn ioctl(file: &impl AsRawFd, direction: u64, group: u8, number: u64, words: &mut [u32]) -> bool {
    let request = direction << 30 | (size_of_val(words) as u64) << 16 | u64::from(group) << 8 | number;
    unsafe { libc::ioctl(file.as_raw_fd(), request as _, words.as_mut_ptr()) == 0 }
}

/// What `SYNC_IOC_FILE_INFO` says: 1 for signaled. `None` if this is no sync file.
fn sync_file_status(file: &OwnedFd) -> Option<i32> {
    let mut info = [0; 14];
    ioctl(file, 3, b'>', 4, &mut info).then_some(info[8] as i32)
}

pub struct Exported;

impl FenceType for Exported {
    const TOKEN: u32 = TYPE;
}

/// Makes fence files, and ends the last one made.
pub trait Files: Default {
    fn failure() -> &'static str;
    fn open(&mut self) -> RawFd;
    fn signal(&mut self);
    fn fail(&mut self);
}

pub struct Imported<F>(&'static Display, F);
pub type Pipes = Imported<PipeEnd>;
pub type SyncFiles = Imported<SyncFileEnd>;

impl<F: Files> Producer for Imported<F> {
    fn failure() -> &'static str {
        F::failure()
    }

    fn new(display: &'static Display) -> Self {
        Self(display, F::default())
    }

    fn create(&mut self) -> SyncId {
        SyncId::create(self.0, TYPE, &[given(self.1.open())]).unwrap()
    }

    fn rearm(&mut self, sync: SyncId) {
        sync.unsignal(&[given(self.1.open())]).unwrap();
    }

    fn complete(&mut self) {
        self.1.signal();
    }

    fn fail(&mut self, _: &Display, _: Layer) {
        self.1.fail();
    }
}

#[derive(Default)]
pub struct PipeEnd(Option<PipeWriter>);

impl Files for PipeEnd {
    fn failure() -> &'static str {
        "a native fence was closed"
    }

    fn open(&mut self) -> RawFd {
        let (reader, writer) = std::io::pipe().unwrap();
        self.0 = Some(writer);
        reader.into_raw_fd()
    }

    /// The library may have closed the other end.
    fn signal(&mut self) {
        let _ = self.0.as_ref().unwrap().write(b"!");
    }

    fn fail(&mut self) {
        self.0 = None;
    }
}

#[derive(Default)]
pub struct SyncFileEnd {
    /// The other end of a stand-in.
    peer: Option<File>,
    vgem: Option<Vgem>,
}

impl SyncFileEnd {
    fn end(&mut self, status: i32) {
        let _ = self.peer.as_ref().unwrap().write(&status.to_ne_bytes());
    }
}

impl Files for SyncFileEnd {
    fn failure() -> &'static str {
        if has_real_sync_files() { "" } else { "a native fence failed" }
    }

    fn open(&mut self) -> RawFd {
        if has_real_sync_files() {
            return self.vgem.get_or_insert_with(Vgem::open).attach_fence();
        }
        let mut ends = [-1; 2];
        assert_eq!(unsafe { libc::socketpair(libc::AF_UNIX, libc::SOCK_SEQPACKET, 0, ends.as_mut_ptr()) }, 0);
        self.peer = Some(unsafe { File::from_raw_fd(ends[1]) });
        ends[0]
    }

    fn signal(&mut self) {
        match &self.vgem {
            Some(vgem) => assert!(ioctl(&vgem.device, 1, b'd', 0x42, &mut [vgem.fence, 0])),
            None => self.end(1),
        }
    }

    /// vgem cannot fail a fence. It signals those of a device that is closed, which the log takes no note of.
    fn fail(&mut self) {
        if self.vgem.take().is_none() {
            self.end(-libc::EIO);
        }
    }
}

/// A buffer of the kernel's virtual GPU, whose fences are signaled by hand.
struct Vgem {
    device: File,
    handle: u32,
    buffer: OwnedFd,
    fence: u32,
}

impl Vgem {
    fn open() -> Self {
        let device = File::options().read(true).write(true).open("/dev/dri/card0").expect("vgem is loaded");
        let mut dumb = [1, 1, 32, 0, 0, 0, 0, 0];
        assert!(ioctl(&device, 3, b'd', 0xB2, &mut dumb), "DRM_IOCTL_MODE_CREATE_DUMB");
        let mut prime = [dumb[4], libc::O_RDWR as u32, 0];
        assert!(ioctl(&device, 3, b'd', 0x2D, &mut prime), "DRM_IOCTL_PRIME_HANDLE_TO_FD");
        Self { device, handle: dumb[4], buffer: unsafe { OwnedFd::from_raw_fd(prime[2] as i32) }, fence: 0 }
    }

    fn attach_fence(&mut self) -> RawFd {
        let (mut attach, mut export) = ([self.handle, 1, 0, 0], [1, 0]);
        assert!(ioctl(&self.device, 3, b'd', 0x41, &mut attach), "DRM_IOCTL_VGEM_FENCE_ATTACH");
        assert!(ioctl(&self.buffer, 3, b'b', 2, &mut export), "DMA_BUF_IOCTL_EXPORT_SYNC_FILE");
        self.fence = attach[2];
        export[1] as RawFd
    }
}

#[test]
fn it_is_off_with_no_sync_fds_unless_emulation_is_asked_for() {
    Setup::default().pose(Pose::OpaqueFds).run(|_| {
        let context = Display::shared().context();
        assert!(!context.display.has_extension("EGL_ANDROID_native_fence_sync"));
        assert_eq!(SyncId::create(context.display, TYPE, &[]), Err(egl::BAD_PARAMETER));
    });
}

fn check_attributes_and_ownership(mut files: impl Files) {
    let display = Display::shared();
    assert!(display.has_extension("EGL_ANDROID_native_fence_sync"));
    let blank = SyncId::create(display, TYPE, &[NO_FD, SIGNALED]).unwrap();
    assert!(blank.is_signaled());
    assert_eq!(duplicate(blank).err(), Some(egl::BAD_PARAMETER), "no native fence is made until it is unsignaled");

    let _context = display.context();
    let fd = files.open();
    let sync = SyncId::create(display, TYPE, &[given(fd)]).unwrap();
    assert_eq!(sync.attribute(egl::SYNC_TYPE), Ok(TYPE));
    assert_eq!(sync.attribute(egl::SYNC_CONDITION), Ok(egl::SYNC_NATIVE_FENCE_SIGNALED_ANDROID));
    assert_eq!(blank.attribute(egl::SYNC_CONDITION), Ok(egl::SYNC_PRIOR_COMMANDS_COMPLETE));
    assert_eq!(sync.attribute(egl::SYNC_NATIVE_FENCE_FD_ANDROID), Err(egl::BAD_ATTRIBUTE));
    let copy = duplicate(sync).unwrap();
    assert!(copy.as_raw_fd() != fd && !is_readable(copy.as_raw_fd(), Duration::ZERO));
    sync.assert_stays_unsignaled();
    sync.destroy().unwrap();
    assert!(!is_open(fd));

    let fd = copy.try_clone().unwrap().into_raw_fd();
    blank.unsignal(&[given(fd)]).unwrap();
    files.signal();
    assert!(blank.is_signaled() && is_readable(copy.as_raw_fd(), Duration::ZERO), "nothing is read from the file");
    assert!(SyncId::create(display, TYPE, &[given(copy.into_raw_fd())]).unwrap().is_signaled());

    let gate = hold(display);
    blank.unsignal(&[NO_FD]).unwrap();
    assert!(!is_open(fd), "a fence that is replaced is closed");
    blank.assert_stays_unsignaled();
    gate.signal();
    blank.finish();
    assert!(is_readable(duplicate(blank).unwrap().as_raw_fd(), Duration::ZERO));
}

#[test]
fn attributes_and_ownership_when_emulated() {
    emulated().run(|_| check_attributes_and_ownership(PipeEnd::default()));
}

#[test]
fn attributes_and_ownership_of_sync_files() {
    with_sync_files().run(|_| check_attributes_and_ownership(SyncFileEnd::default()));
}

#[test]
fn the_listed_errors_leave_sync_files_with_the_caller() {
    with_sync_files().run(|layer| {
        let (display, other, mut files) = (Display::shared(), Display::own(), SyncFileEnd::default());
        let (fd, sync) = (files.open(), SyncId::create(display, TYPE, &[SIGNALED]).unwrap());
        let needs_context = || {
            for list in [&[][..], &[NO_FD], &[UNSIGNALED], &[given(fd)]] {
                assert_eq!(SyncId::create(display, TYPE, list), Err(egl::BAD_MATCH));
            }
            assert_eq!([sync.unsignal(&[]), sync.unsignal(&[NO_FD])], [Err(egl::BAD_MATCH); 2]);
        };
        needs_context();
        let _foreign = other.context();
        needs_context();

        let _context = display.context();
        let extras = [SIGNALED, UNSIGNALED, (egl::WIDTH, 1)].map(|extra| vec![given(fd), extra]);
        for list in extras.into_iter().chain([vec![given(-2)], vec![given(1 << 24)]]) {
            assert_eq!(SyncId::create(display, TYPE, &list), Err(egl::BAD_ATTRIBUTE));
            assert_eq!(sync.unsignal(&list), Err(egl::BAD_ATTRIBUTE));
        }
        layer.arm(Fault::OutOfMemory, 1);
        assert_eq!(SyncId::create(display, TYPE, &[given(fd)]), Err(egl::BAD_ALLOC));
        let gate = hold(display);
        sync.unsignal(&[]).unwrap();
        assert_eq!(sync.unsignal(&[given(fd)]), Err(egl::BAD_ACCESS));
        gate.signal();
        assert!(is_open(fd));
    });
}

#[test]
fn an_emulated_export_follows_held_work_and_cannot_be_drained() {
    emulated().run(|_| {
        let display = Display::shared();
        let export = || File::from(duplicate(SyncId::create(display, TYPE, &[]).unwrap()).unwrap());
        let _held = display.context();
        let gate = hold(display);
        let mut slow = export();
        let _free = display.context();
        clear(GREEN);
        assert!(is_readable(export().as_raw_fd(), PATIENCE) && !is_readable(slow.as_raw_fd(), MOMENT));
        gate.signal();
        assert!(is_readable(slow.as_raw_fd(), PATIENCE));
        slow.read_exact(&mut [0; 8]).unwrap();
        assert!(is_readable(slow.as_raw_fd(), Duration::ZERO));
    });
}

#[test]
fn exported_sync_files_pass_for_such_and_order_another_display() {
    with_sync_files().run(|_| {
        let (display, other) = (Display::shared(), Display::own());
        let _context = display.context();
        let gate = hold(display);
        clear(GREEN);
        let sync = SyncId::create(display, TYPE, &[]).unwrap();
        // A sync file stands only for submitted work, so this waits for the gate.
        let exporter = std::thread::spawn(move || duplicate(sync));
        std::thread::sleep(MOMENT);
        assert!(!exporter.is_finished());
        gate.signal();
        let file = exporter.join().unwrap().unwrap();
        assert!(sync_file_status(&file).is_some());

        let _other_context = other.context();
        let imported = SyncId::create(&other, TYPE, &[given(file.try_clone().unwrap().into_raw_fd())]).unwrap();
        imported.fence_behind(&other).finish();
        assert!(sync.is_signaled());
        assert_eq!([&file, &duplicate(sync).unwrap()].map(sync_file_status), [Some(1); 2]);
    });
}

fn starts_watcher<P: Producer>() -> bool {
    let mut files = P::new(Display::shared());
    let behind = files.create().fence_behind(Display::shared());
    behind.assert_stays_unsignaled();
    files.complete();
    behind.finish();
    library_threads().iter().any(|thread| thread.name == "vkegl-watcher")
}

#[test]
fn only_sync_files_go_straight_to_the_queue() {
    with_sync_files().run(|_| {
        let _context = Display::shared().context();
        assert!(!starts_watcher::<SyncFiles>());
        assert!(starts_watcher::<Pipes>());
    });
}

#[test]
fn a_refused_import_is_bridged_and_a_refused_export_can_be_tried_again() {
    Setup::default().pose(Pose::SyncFds).run_and_log("a sync file cannot be imported", |layer| {
        let display = Display::shared();
        let (_context, mut files) = (display.context(), SyncFiles::new(display));
        layer.arm(Fault::SharingRefused, 1);
        let behind = files.create().fence_behind(display);
        behind.assert_stays_unsignaled();
        files.complete();
        behind.finish();

        let sync = SyncId::create(display, TYPE, &[]).unwrap();
        layer.arm(Fault::SharingRefused, 1);
        assert_eq!(duplicate(sync).err(), Some(egl::BAD_ALLOC));
        assert!(is_readable(duplicate(sync).unwrap().as_raw_fd(), PATIENCE));
    });
}

#[test]
fn sync_files_that_the_driver_omits_are_made_up() {
    Setup::default().pose(Pose::SyncFds).run(|layer| {
        let context = Display::shared().context();
        let sync = SyncId::create(context.display, TYPE, &[]).unwrap();
        sync.finish();
        layer.arm(Fault::SignaledExportOmitted, 1);
        let file = duplicate(sync).unwrap();
        assert!(layer.struck(Fault::SignaledExportOmitted).is_some());
        assert!(is_readable(file.as_raw_fd(), Duration::ZERO));
        assert!(!has_real_sync_files() || sync_file_status(&file) == Some(1));
    });
}
