//! The thread's current context and surfaces (EGL 1.5, 3.7.3).

use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::mem::ManuallyDrop;
use std::sync::{Arc, LazyLock};

use super::handle::Handle;
use super::surface::Lease;
use super::{Code, Context, Display, Result, Surface, token};
use crate::gles::{self, Drawable};
use crate::render::Reason;

pub struct Current {
    pub context: Arc<Context>,
    pub handle: Handle,
    draw: Option<Lease>,
    /// `None` also where it is the draw surface.
    other_read: Option<Lease>,
}

// Neither has a destructor: those of the main thread would run before the program's `atexit` handlers.
thread_local! {
    static CURRENT: RefCell<ManuallyDrop<Option<Current>>> = const { RefCell::new(ManuallyDrop::new(None)) };
    static WATCHES_EXIT: Cell<bool> = const { Cell::new(false) };
}

impl Current {
    pub fn draw(&self) -> Option<&Lease> {
        self.draw.as_ref()
    }

    pub fn read(&self) -> Option<&Lease> {
        self.other_read.as_ref().or(self.draw())
    }

    fn leases(&self) -> impl Iterator<Item = &Lease> {
        self.draw.iter().chain(&self.other_read)
    }

    fn enter(&self, state: &mut gles::Context) {
        self.leases().for_each(|lease| lease.follow_last_user(state.recorder()));
        let drawable = |lease: &Lease| lease.surface.clone() as Arc<dyn Drawable>;
        state.bind_drawables(self.draw().map(drawable), self.read().map(drawable));
        self.context.set_render_buffer(self.draw().map_or(token::NONE, |lease| lease.surface.render_buffer()));
    }

    fn leave(&self, state: &mut gles::Context) {
        let recorder = state.recorder();
        self.leases().for_each(|lease| _ = lease.surface.publish(recorder));
        recorder.flush(Reason::Release);
        self.leases().for_each(|lease| lease.record_last_user(recorder));
        state.bind_drawables(None, None);
    }
}

/// Looks at the thread's bindings, if it has a context.
#[inline]
pub fn inspect<R>(look: impl FnOnce(&Current) -> R) -> Option<R> {
    CURRENT.with_borrow(|current| current.as_ref().map(look))
}

pub fn display() -> Option<&'static Display> {
    inspect(|current| current.context.display)
}

/// The draw surface, if the thread has one.
pub fn draw_surface() -> Option<Arc<Surface>> {
    inspect(|current| current.draw().map(|lease| lease.surface.clone()))?
}

/// Works on the thread's context, if it has one that belongs to `display` as that is now initialized.
#[inline]
pub fn with_context<R>(display: &Display, work: impl FnOnce(&mut gles::Context) -> R) -> Option<R> {
    let belongs = |context: &Context| std::ptr::eq(context.display, display) && context.epoch == display.epoch();
    inspect(|current| belongs(&current.context))?.then(|| gles::with_current(work))?
}

/// Flushes the thread's context, of whichever display.
pub fn flush() {
    gles::with_current(|context| context.recorder().flush(Reason::Flush));
}

/// `eglMakeCurrent` with a context. On an error nothing changes.
pub fn bind(display: &Display, draw: Handle, read: Handle, handle: Handle) -> Result<()> {
    let context = Context::get(display, handle)?;
    let find = |handle: Handle| (!handle.raw().is_null()).then(|| Surface::get(display, handle)).transpose();
    let surfaces = [find(draw)?, if read == draw { None } else { find(read)? }];
    Code::BadMatch.unless(draw.raw().is_null() == read.raw().is_null(), "only one of the two surfaces is given")?;
    for surface in surfaces.iter().flatten() {
        let is_compatible = context.config.as_ref().is_none_or(|config| config.is_compatible(&surface.config));
        Code::BadMatch.unless(is_compatible, "the surface and the context have different buffers")?;
        surface.check_device()?;
    }

    let lease = |surface: Option<_>, handle| surface.map(|surface| Lease::new(surface, handle)).transpose();
    let [draw_surface, read_surface] = surfaces;
    let next = Current { draw: lease(draw_surface, draw)?, other_read: lease(read_surface, read)?, context, handle };
    let is_staying = inspect(|current| current.handle == handle) == Some(true);
    let checked_out = if is_staying { None } else { Some(next.context.check_out()?) };

    let mut state = match (checked_out, detach()) {
        (Some(state), previous) => {
            previous.into_iter().for_each(|(previous, state)| previous.context.check_in(state));
            state
        }
        (None, previous) => previous.expect("a context that stays is current").1,
    };
    next.enter(&mut state);
    gles::swap_current(Some(state));
    CURRENT.with_borrow_mut(|current| **current = Some(next));
    if !WATCHES_EXIT.replace(true) {
        watch_exit(EXIT_ROUNDS);
        crate::vulkan::notice_thread();
    }
    Ok(())
}

/// Leaves the thread with no context.
pub fn release() {
    if let Some((previous, state)) = detach() {
        previous.context.check_in(state);
    }
}

#[inline]
fn detach() -> Option<(Current, Box<gles::Context>)> {
    let previous = CURRENT.with_borrow_mut(|current| current.take())?;
    let mut state = gles::swap_current(None)?;
    previous.leave(&mut state);
    Some((previous, state))
}

/// Forgets the context without touching it, in the child of a `fork`. GL calls then do nothing.
pub(super) fn abandon() {
    std::mem::forget(gles::swap_current(None));
    CURRENT.with(|current| std::mem::forget(current.try_borrow_mut().map(|mut current| current.take())));
}

/// The release waits for the second round of destructors, so that the program's own can still use the context.
const EXIT_ROUNDS: usize = 2;

/// Releases the context when this thread exits. Unlike Rust's destructors, a key's does not run in `exit`.
#[cold]
fn watch_exit(rounds: usize) {
    static KEY: LazyLock<Option<libc::pthread_key_t>> = LazyLock::new(|| {
        let mut key = 0;
        // SAFETY: the library is never unloaded, so the destructor stays valid.
        (unsafe { libc::pthread_key_create(&mut key, Some(at_thread_exit)) } == 0).then_some(key)
    });
    if let Some(key) = *KEY {
        // SAFETY: the key is valid, and its value is never dereferenced.
        unsafe { libc::pthread_setspecific(key, std::ptr::without_provenance(rounds)) };
    }
}

extern "C" fn at_thread_exit(rounds: *mut c_void) {
    if rounds.addr() > 1 {
        return watch_exit(rounds.addr() - 1);
    }
    WATCHES_EXIT.set(false);
    let _ = std::panic::catch_unwind(release);
}
