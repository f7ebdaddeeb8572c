//! Contexts (EGL 1.5, 3.7). Binding them is in `current`.

use std::ffi::c_void;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use parking_lot::Mutex;

use super::handle::{Handle, Kind, Table};
use super::{Attributes, Code, Config, Display, Error, Result, token};
use crate::gles::{self, ContextOptions, ShareGroup};

static CONTEXTS: Table<Arc<Context>> = Table::new(Kind::Context);

const RESET_STRATEGIES: [(u32, bool); 2] =
    [(token::NO_RESET_NOTIFICATION, false), (token::LOSE_CONTEXT_ON_RESET, true)];

pub struct Context {
    pub display: &'static Display,
    /// The display's epoch when this was made. A current context outlives it.
    pub epoch: u32,
    pub config: Option<Config>,
    options: ContextOptions,
    share_group: Arc<ShareGroup>,
    /// The GL state. While the context is current, its thread has it.
    resting: Mutex<Option<Box<gles::Context>>>,
    /// `EGL_RENDER_BUFFER`, which follows the draw surface.
    render_buffer: AtomicU32,
}

fn bad_context() -> Error {
    Code::BadContext.because("the handle names no context of this display")
}

impl Context {
    pub fn create(display: &'static Display, config: *mut c_void, share: Handle, list: Attributes) -> Result<Handle> {
        let session = display.session()?;
        let config = if config.is_null() { None } else { Some(session.configs.get(config)?) };
        let share = if share.raw().is_null() { None } else { Some(Self::get(display, share)?) };
        let options = parse(list)?;
        if let Some(other) = share.as_ref().map(|share| share.options) {
            let agree = (other.lose_on_reset, other.no_error) == (options.lose_on_reset, options.no_error);
            Code::BadMatch.unless(agree, "contexts that share must agree on reset notification and on errors")?;
        }

        let group = share.as_ref().map(|share| &share.share_group);
        let state = gles::Context::new(&session.gpu, options, group, session.host.clone())?;
        let context = Self {
            display,
            epoch: display.epoch(),
            config,
            options,
            share_group: state.share_group().clone(),
            resting: Mutex::new(Some(state)),
            render_buffer: AtomicU32::new(token::NONE),
        };
        Ok(CONTEXTS.insert(display.id(), Arc::new(context)))
    }

    #[inline]
    pub fn get(display: &Display, handle: Handle) -> Result<Arc<Self>> {
        CONTEXTS.get(display.id(), handle).ok_or_else(bad_context)
    }

    /// A current context lives on until it is released.
    pub fn destroy(display: &Display, handle: Handle) -> Result<()> {
        CONTEXTS.remove(display.id(), handle).map(drop).ok_or_else(bad_context)
    }

    pub fn attribute(&self, name: u32) -> Result<i32> {
        match name {
            token::CONFIG_ID => Ok(self.config.map_or(0, |config| config.id)),
            token::CONTEXT_CLIENT_TYPE => Ok(token::OPENGL_ES_API as i32),
            token::CONTEXT_CLIENT_VERSION => Ok(3),
            token::RENDER_BUFFER => Ok(self.render_buffer.load(Ordering::Relaxed) as i32),
            _ => Err(Error::unknown_attribute(name)),
        }
    }

    /// Works on the objects that this context shares, whether or not it is current anywhere.
    pub(super) fn with_share_group<R>(&self, work: impl Fn(&mut gles::Context) -> R) -> Result<R> {
        let if_member =
            |state: &mut gles::Context| Arc::ptr_eq(state.share_group(), &self.share_group).then(|| work(state));
        if let Some(result) =
            gles::with_current(if_member).flatten().or_else(|| self.resting.lock().as_deref_mut().map(&work))
        {
            return Ok(result);
        }
        // Another thread has the state, so a new member of the group stands in.
        let session = self.display.session()?;
        Ok(work(&mut *gles::Context::new(&session.gpu, self.options, Some(&self.share_group), session.host.clone())?))
    }

    /// Takes the GL state for the calling thread.
    #[inline]
    pub(super) fn check_out(&self) -> Result<Box<gles::Context>> {
        let state = self.resting.lock().take();
        state.ok_or_else(|| Code::BadAccess.because("the context is current on another thread"))
    }

    #[inline]
    pub(super) fn check_in(&self, state: Box<gles::Context>) {
        self.set_render_buffer(token::NONE);
        *self.resting.lock() = Some(state);
    }

    #[inline]
    pub(super) fn set_render_buffer(&self, buffer: u32) {
        self.render_buffer.store(buffer, Ordering::Relaxed);
    }
}

pub(super) fn destroy_all(display: &Display) {
    CONTEXTS.drain(display.id());
}

fn parse(attributes: Attributes) -> Result<ContextOptions> {
    const DEBUG: u32 = token::CONTEXT_OPENGL_DEBUG_BIT_KHR;
    const ROBUST: u32 = token::CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR;

    let (mut options, mut version) = (ContextOptions::default(), (1, 0));
    for attribute in attributes {
        match attribute.name {
            token::CONTEXT_MAJOR_VERSION => version.0 = attribute.value,
            token::CONTEXT_MINOR_VERSION => version.1 = attribute.value,
            token::CONTEXT_FLAGS_KHR if attribute.token() & !(DEBUG | ROBUST) != 0 => return Err(attribute.bad_value()),
            token::CONTEXT_FLAGS_KHR => {
                options.debug |= attribute.token() & DEBUG != 0;
                options.robust_access |= attribute.token() & ROBUST != 0;
            }
            token::CONTEXT_OPENGL_DEBUG => options.debug = attribute.boolean()?,
            token::CONTEXT_OPENGL_NO_ERROR_KHR => options.no_error = attribute.boolean()?,
            token::CONTEXT_OPENGL_ROBUST_ACCESS | token::CONTEXT_OPENGL_ROBUST_ACCESS_EXT => {
                options.robust_access = attribute.boolean()?;
            }
            token::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY
            | token::CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT => {
                options.lose_on_reset = attribute.one_of(&RESET_STRATEGIES)?;
            }
            _ => return Err(attribute.unknown()),
        }
    }
    // 3.0 is backward compatible with 2.0, so it serves a request for either.
    if !matches!(version, (2 | 3, 0)) {
        let (major, minor) = version;
        return Err(Code::BadMatch.because(format!("OpenGL ES {major}.{minor} was asked for; there are 2.0 and 3.0")));
    }
    let conflicts = options.no_error && (options.debug || options.robust_access);
    Code::BadMatch.unless(!conflicts, "a context without errors can be neither a debug nor a robust one")?;
    Ok(options)
}
