//! Displays. One is never freed, so finding it takes no lock and no reference count.

use std::ffi::{CStr, c_void};
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, OnceLock};

use parking_lot::{MappedRwLockReadGuard, Mutex, RwLock, RwLockReadGuard};

use super::handle::Owner;
use super::{Code, Device, Error, Request, Result, Session, extensions, token};
use crate::logger;
use crate::render::Gpu;

type Slot = OnceLock<Box<Display>>;

/// A display's handle is the address of its slot, which no other vendor's handle can equal.
static SLOTS: [Slot; 4096] = [const { OnceLock::new() }; 4096];

const VERSION: &CStr =
    match CStr::from_bytes_with_nul(concat!("1.5 vkegl ", env!("CARGO_PKG_VERSION"), "\0").as_bytes()) {
        Ok(version) => version,
        Err(_) => c"1.5",
    };

pub struct Display {
    id: Owner,
    /// Counts initializations and terminations, so it is odd while the display is initialized.
    epoch: AtomicU32,
    request: Request,
    /// Held through `initialize` and `terminate`, and by nothing else.
    references: Mutex<u32>,
    /// Apart from `id` and `epoch`, which every call reads, as taking this lock writes to it.
    session: CacheLine<RwLock<Option<Session>>>,
}

#[repr(align(64))]
struct CacheLine<T>(T);

fn not_initialized() -> Error {
    Code::NotInitialized.because("the display is not initialized")
}

impl Display {
    /// The display for `request`: the same one each time.
    pub fn find(request: Request) -> Result<&'static Self> {
        logger::start();
        let new = |id| {
            let (epoch, references, session) = (AtomicU32::new(0), Mutex::new(0), CacheLine(RwLock::new(None)));
            Box::new(Self { id, epoch, request: request.clone(), references, session })
        };
        let mut displays = (0..).zip(&SLOTS).map(|(id, slot)| &**slot.get_or_init(|| new(id)));
        displays.find(|display| display.request == request).ok_or_else(|| Code::BadAlloc.because("too many displays"))
    }

    pub fn all() -> impl Iterator<Item = &'static Self> {
        SLOTS.iter().map_while(|slot| slot.get().map(|display| &**display))
    }

    /// The display that `handle` names, initialized or not.
    #[inline]
    pub fn get(handle: *mut c_void) -> Result<&'static Self> {
        let offset = handle.addr().wrapping_sub(SLOTS.as_ptr().addr());
        let slot = SLOTS.get(offset / size_of::<Slot>()).filter(|_| offset.is_multiple_of(size_of::<Slot>()));
        match slot.and_then(OnceLock::get) {
            Some(display) => Ok(display),
            None => Err(Code::BadDisplay.because("the handle names no display")),
        }
    }

    #[inline]
    pub fn initialized(handle: *mut c_void) -> Result<&'static Self> {
        let display = Self::get(handle)?;
        if display.epoch() % 2 == 1 { Ok(display) } else { Err(not_initialized()) }
    }

    pub fn handle(&self) -> *mut c_void {
        std::ptr::from_ref(&SLOTS[self.id as usize]).cast_mut().cast()
    }

    /// What the handle tables know this display by.
    #[inline]
    pub fn id(&self) -> Owner {
        self.id
    }

    #[inline]
    pub fn epoch(&self) -> u32 {
        self.epoch.load(Ordering::Acquire)
    }

    /// Hold this while a new object goes into its table, so that `terminate` cannot miss it. Never wait under it.
    #[inline]
    pub fn session(&self) -> Result<MappedRwLockReadGuard<'_, Session>> {
        RwLockReadGuard::try_map(self.session.0.read_recursive(), Option::as_ref).map_err(|_| not_initialized())
    }

    pub fn gpu(&self) -> Result<Arc<Gpu>> {
        Ok(self.session()?.gpu.clone())
    }

    pub fn initialize(&'static self) -> Result<()> {
        let mut references = self.references.lock();
        if *references == 0 {
            let session = Session::open(self, &self.request).map_err(|error| {
                logger::alert(format_args!("cannot initialize EGL: {error}"));
                error.recoded(Code::NotInitialized)
            })?;
            let mut place = self.session.0.write();
            *place = Some(session);
            self.epoch.fetch_add(1, Ordering::Release);
        }
        *references = if self.request.tracks_references { references.saturating_add(1) } else { 1 };
        Ok(())
    }

    pub fn terminate(&self) {
        let mut references = self.references.lock();
        if *references == 1 {
            let session = {
                let mut place = self.session.0.write();
                self.epoch.fetch_add(1, Ordering::Release);
                place.take()
            };
            session.into_iter().for_each(|session| session.close(self));
        }
        *references = references.saturating_sub(1);
    }

    pub fn string(&self, name: u32) -> Result<&'static CStr> {
        match name {
            token::VENDOR => Ok(c"vkegl"),
            token::VERSION => Ok(VERSION),
            token::CLIENT_APIS => Ok(c"OpenGL_ES"),
            token::EXTENSIONS => Ok(extensions::of_display(&*self.session()?)),
            _ => Err(Code::BadParameter.because(format!("a display has no string {name:#06x}"))),
        }
    }

    /// The strings of `EGL_NO_DISPLAY`.
    pub fn client_string(name: u32) -> Result<&'static CStr> {
        match name {
            token::VERSION => Ok(VERSION),
            token::EXTENSIONS => Ok(extensions::of_client()),
            _ => Err(Code::BadDisplay.because("only the version and the extensions can be asked of EGL_NO_DISPLAY")),
        }
    }

    pub fn attribute(&'static self, name: u32) -> Result<isize> {
        match name {
            token::DEVICE_EXT => {
                super::vulkan::note_asked(self);
                Ok(Device(self.gpu()?.device().adapter).handle() as isize)
            }
            token::TRACK_REFERENCES_KHR => Ok(self.request.tracks_references.into()),
            _ => Err(Error::unknown_attribute(name)),
        }
    }
}
