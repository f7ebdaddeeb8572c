//! What a context needs from the window system, and what it shares with it.

use std::sync::Arc;

use crate::render::{self, Image, Plane, Recorder};
use crate::sync::X11Server;
use crate::vulkan::Point;

/// The attributes that a context is created with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ContextOptions {
    pub debug: bool,
    pub robust_access: bool,
    pub lose_on_reset: bool,
    pub no_error: bool,
}

/// The images of a default framebuffer.
#[derive(Clone)]
pub struct Buffers {
    pub color: Arc<Image>,
    pub depth_stencil: Option<Arc<Image>>,
    /// May be 0, which an image's own size never is.
    pub size: [u32; 2],
}

/// A surface that a context draws to or reads from.
pub trait Drawable: Send + Sync {
    /// The size for a context's first viewport and scissor box.
    fn size(&self) -> [u32; 2];

    /// The images of the current frame.
    fn buffers(&self, recorder: &mut Recorder) -> render::Result<Buffers>;

    /// Shows a single-buffered surface what has been drawn, which may block. Returns whether its images changed.
    fn publish(&self, _recorder: &mut Recorder) -> bool {
        false
    }
}

/// The display that a context belongs to.
pub trait Host: Send + Sync {
    /// Looks up an `EGLImage`.
    fn image(&self, handle: usize) -> Option<SharedImage>;

    /// The application's cache, if it has given one.
    fn blob_cache(&self) -> Option<&dyn BlobCache> {
        None
    }

    /// The server of an X11 display, if it has fences.
    fn x11_server(&self) -> Option<&Arc<X11Server>> {
        None
    }
}

/// The callbacks of `EGL_ANDROID_blob_cache`.
pub trait BlobCache {
    fn get(&self, key: &[u8]) -> Option<Vec<u8>>;
    fn set(&self, key: &[u8], value: &[u8]);
}

/// The pixels that the siblings of an `EGLImage` have in common.
#[derive(Clone)]
pub struct SharedImage {
    pub plane: Plane,
    /// Held by the `EGLImage` and by each sibling, so that one can tell whether it still has company.
    pub(super) siblings: Arc<()>,
    /// The end of the copy that brought the pixels here, if there was one.
    pub moved: Option<Point>,
}

impl SharedImage {
    pub fn whole(image: Arc<Image>) -> Self {
        Self { plane: Plane { image, level: 0, layer: 0 }, siblings: Arc::new(()), moved: None }
    }
}
