//! What a display offers to its contexts.

use std::ffi::c_void;
use std::sync::{Arc, OnceLock};

use super::handle::{Handle, Owner};
use super::{Code, Result, image};
use crate::gles::{self, BlobCache, SharedImage};
use crate::platform::NativeDisplay;
use crate::sync::{Hub, X11Server};

pub type SetBlob = unsafe extern "C" fn(*const c_void, isize, *const c_void, isize);
pub type GetBlob = unsafe extern "C" fn(*const c_void, isize, *mut c_void, isize) -> isize;

pub struct Host {
    owner: Owner,
    blobs: OnceLock<Blobs>,
    x11_server: Option<Arc<X11Server>>,
}

impl Host {
    pub fn new(owner: Owner, native: &NativeDisplay, hub: &Arc<Hub>) -> Self {
        let x11_server = match native {
            NativeDisplay::X11(display) => X11Server::new(hub, display.clone()),
            _ => None,
        };
        Self { owner, blobs: OnceLock::new(), x11_server }
    }

    /// `eglSetBlobCacheFuncsANDROID`.
    pub fn set_blob_cache(&self, set: Option<SetBlob>, get: Option<GetBlob>) -> Result<()> {
        let (set, get) = set.zip(get).ok_or_else(|| Code::BadParameter.because("a cache function is null"))?;
        Code::BadParameter.unless(self.blobs.set(Blobs { set, get }).is_ok(), "the display already has a cache")
    }
}

impl gles::Host for Host {
    fn image(&self, handle: usize) -> Option<SharedImage> {
        image::get(self.owner, Handle::from_name(handle)).ok()
    }

    fn blob_cache(&self) -> Option<&dyn BlobCache> {
        self.blobs.get().map(|blobs| blobs as _)
    }

    fn x11_server(&self) -> Option<&Arc<X11Server>> {
        self.x11_server.as_ref()
    }
}

/// The program's cache.
struct Blobs {
    set: SetBlob,
    get: GetBlob,
}

impl BlobCache for Blobs {
    fn get(&self, key: &[u8]) -> Option<Vec<u8>> {
        // SAFETY: the function has this signature, and each pointer comes with its length.
        let fetch = |room: &mut [u8]| unsafe {
            (self.get)(key.as_ptr().cast(), key.len() as isize, room.as_mut_ptr().cast(), room.len() as isize)
        };
        let size = usize::try_from(fetch(&mut [])).ok().filter(|&size| size > 0)?;
        let mut value = bytemuck::try_zeroed_vec(size).ok()?;
        // Another thread may have replaced the entry in between.
        (fetch(&mut value) == size as isize).then_some(value)
    }

    fn set(&self, key: &[u8], value: &[u8]) {
        // SAFETY: as above.
        unsafe { (self.set)(key.as_ptr().cast(), key.len() as isize, value.as_ptr().cast(), value.len() as isize) }
    }
}
