//! Shorthand for the sync calls. One that fails gives its EGL error, having checked the value that it returned.

use std::ffi::c_void;
use std::sync::mpsc;
use std::thread::JoinHandle;
use std::time::Duration;

use harness::{Context, Display, egl, expect_gl_error, gl};

use crate::process::{PATIENCE, Thread, eventually};

/// Long enough for something that must not happen to show itself.
pub const MOMENT: Duration = Duration::from_millis(20);

pub type Attributes = [(u32, isize)];

pub const SIGNALED: (u32, isize) = (egl::SYNC_STATUS, egl::SIGNALED as isize);
pub const UNSIGNALED: (u32, isize) = (egl::SYNC_STATUS, egl::UNSIGNALED as isize);

fn list(attributes: &Attributes) -> Vec<isize> {
    attributes.iter().flat_map(|&(name, value)| [name as isize, value]).chain([egl::NONE as isize]).collect()
}

/// The result of the last EGL call, which returned `value`, and would return `failure` on an error.
#[track_caller]
pub fn outcome<T: PartialEq>(value: T, failure: T) -> Result<T, u32> {
    let error = unsafe { egl::GetError() } as u32;
    assert_eq!(value == failure, error != egl::SUCCESS, "the result does not go with error {error:#x}");
    if error == egl::SUCCESS { Ok(value) } else { Err(error) }
}

/// A sync of EGL, or of GL if it has no display.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SyncId {
    pub display: *const c_void,
    pub raw: *const c_void,
}

unsafe impl Send for SyncId {}

impl SyncId {
    #[track_caller]
    pub fn create(display: &Display, kind: u32, attributes: &Attributes) -> Result<Self, u32> {
        let raw = unsafe { egl::CreateSync(display.raw, kind, list(attributes).as_ptr()) };
        outcome(raw, egl::NO_SYNC).map(|raw| Self { display: display.raw, raw })
    }

    #[track_caller]
    pub fn fence(display: &Display) -> Self {
        Self::create(display, egl::SYNC_FENCE, &[]).unwrap()
    }

    #[track_caller]
    pub fn reusable(display: &Display) -> Self {
        Self::create(display, egl::SYNC_REUSABLE_KHR, &[]).unwrap()
    }

    #[track_caller]
    pub fn of_gl(raw: gl::types::GLsync) -> Self {
        expect_gl_error(gl::NO_ERROR);
        Self { display: std::ptr::null(), raw: raw.cast() }
    }

    fn is_of_gl(self) -> bool {
        self.display.is_null()
    }

    #[track_caller]
    pub fn attribute(self, name: u32) -> Result<u32, u32> {
        const UNTOUCHED: isize = -7;
        let mut value = UNTOUCHED;
        if self.is_of_gl() {
            let mut value = 0;
            unsafe { gl::GetSynciv(self.raw.cast(), name, 1, std::ptr::null_mut(), &mut value) };
            expect_gl_error(gl::NO_ERROR);
            return Ok(value as u32);
        }
        let result =
            outcome(unsafe { egl::GetSyncAttrib(self.display, self.raw, name as i32, &mut value) }, egl::FALSE);
        assert_eq!(result.is_err(), value == UNTOUCHED);
        result.map(|_| value as u32)
    }

    #[track_caller]
    pub fn is_signaled(self) -> bool {
        let (name, states) = match self.is_of_gl() {
            true => (gl::SYNC_STATUS, [gl::UNSIGNALED, gl::SIGNALED]),
            false => (egl::SYNC_STATUS, [egl::UNSIGNALED, egl::SIGNALED]),
        };
        let status = self.attribute(name).unwrap();
        assert!(states.contains(&status), "{status:#x} is no status");
        status == states[1]
    }

    /// Whether the sync is signaled within the time. Nothing is flushed.
    #[track_caller]
    pub fn client_wait(self, timeout: Duration) -> Result<bool, u32> {
        let timeout = timeout.as_nanos().try_into().unwrap_or(egl::FOREVER);
        if self.is_of_gl() {
            return match unsafe { gl::ClientWaitSync(self.raw.cast(), 0, timeout) } {
                gl::WAIT_FAILED => Err(unsafe { gl::GetError() }),
                result => Ok(result != gl::TIMEOUT_EXPIRED),
            };
        }
        let result = outcome(unsafe { egl::ClientWaitSync(self.display, self.raw, 0, timeout) } as u32, egl::FALSE)?;
        assert!([egl::CONDITION_SATISFIED, egl::TIMEOUT_EXPIRED].contains(&result));
        Ok(result == egl::CONDITION_SATISFIED)
    }

    #[track_caller]
    pub fn finish(self) {
        assert_eq!(self.client_wait(PATIENCE), Ok(true));
    }

    #[track_caller]
    pub fn assert_stays_unsignaled(self) {
        assert_eq!(self.client_wait(MOMENT), Ok(false));
        assert!(!self.is_signaled());
    }

    #[track_caller]
    pub fn server_wait(self) -> Result<(), u32> {
        if self.is_of_gl() {
            unsafe { gl::WaitSync(self.raw.cast(), 0, gl::TIMEOUT_IGNORED) };
            expect_gl_error(gl::NO_ERROR);
            return Ok(());
        }
        outcome(unsafe { egl::WaitSync(self.display, self.raw, 0) }, egl::FALSE).map(drop)
    }

    #[track_caller]
    pub fn set_status(self, status: u32) -> Result<(), u32> {
        outcome(unsafe { egl::SignalSyncKHR(self.display, self.raw, status) }, egl::FALSE).map(drop)
    }

    #[track_caller]
    pub fn signal(self) {
        self.set_status(egl::SIGNALED).unwrap();
    }

    #[track_caller]
    pub fn unsignal(self, attributes: &Attributes) -> Result<(), u32> {
        outcome(unsafe { egl::UnsignalSyncEXT(self.display, self.raw, list(attributes).as_ptr()) }, egl::FALSE)
            .map(drop)
    }

    #[track_caller]
    pub fn destroy(self) -> Result<(), u32> {
        if self.is_of_gl() {
            unsafe { gl::DeleteSync(self.raw.cast()) };
            expect_gl_error(gl::NO_ERROR);
            return Ok(());
        }
        outcome(unsafe { egl::DestroySync(self.display, self.raw) }, egl::FALSE).map(drop)
    }

    /// Makes the current context wait for the sync, and gives a fence behind that wait.
    #[track_caller]
    pub fn fence_behind(self, display: &Display) -> Self {
        self.server_wait().unwrap();
        Self::fence(display)
    }
}

/// A thread that waits for a sync.
pub struct Waiter(JoinHandle<Result<bool, u32>>);

impl Waiter {
    /// Returns once the thread is blocked.
    pub fn on(sync: SyncId) -> Self {
        Self::until(sync, Duration::MAX)
    }

    pub fn until(sync: SyncId, timeout: Duration) -> Self {
        Self::start(None, sync, timeout)
    }

    /// The same for a sync that may be one of GL, in the share group of `context`.
    pub fn beside(context: &Context<'static>, sync: SyncId) -> Self {
        let display = context.display;
        Self::start(
            sync.is_of_gl().then(|| display.bare_context(display.rgba8(), Some(context), &[])),
            sync,
            Duration::MAX,
        )
    }

    fn start(context: Option<Context<'static>>, sync: SyncId, timeout: Duration) -> Self {
        let (sender, receiver) = mpsc::channel();
        let thread = std::thread::spawn(move || {
            context.iter().for_each(Context::make_current);
            // The first call of a function looks up its address, which could be mistaken for the wait.
            assert_eq!(sync.client_wait(Duration::ZERO), Ok(false));
            sender.send(unsafe { libc::gettid() }).unwrap();
            sync.client_wait(timeout)
        });
        let (id, mut last, mut still_for) = (receiver.recv().unwrap(), None, 0);
        eventually("the waiter blocked", || {
            let now = Thread::of(id).expect("the waiter still waits");
            still_for = if now.is_asleep && last.as_ref() == Some(&now) { still_for + 1 } else { 0 };
            last = Some(now);
            still_for == 8
        });
        Self(thread)
    }

    #[track_caller]
    pub fn assert_still_waits(&self) {
        std::thread::sleep(MOMENT);
        assert!(!self.0.is_finished(), "the waiter woke");
    }

    #[track_caller]
    pub fn result(self) -> Result<bool, u32> {
        eventually("the waiter woke", || self.0.is_finished());
        self.0.join().unwrap()
    }
}
