//! The sources of events. To add one, write its module and give it a row in [`KINDS`].

pub mod cuda;
pub mod fence;
pub mod metal;
pub mod native;
mod opencl;
mod reusable;
mod timeline;
pub mod x11;

use super::{Kind, Path, Route};
use crate::vulkan::Adapter;

/// Every type that `eglCreateSync` makes.
pub const KINDS: [&Kind; 7] =
    [&fence::KIND, &reusable::KIND, &opencl::KIND, &cuda::KIND, &native::KIND, &metal::KIND, &timeline::KIND];

/// The name and the route of every source, on one device. This starts the foreign runtimes, to ask them.
pub fn routes(adapter: &'static Adapter) -> Vec<(&'static str, Route)> {
    let route = |kind: &Kind| match (kind.probe)(adapter) {
        Ok(()) => (kind.route)(adapter),
        Err(reason) => Path::Off.because(reason),
    };
    // X11 fences are syncs of GL, and have no EGL type.
    KINDS.iter().map(|kind| (kind.name, route(kind))).chain([(x11::NAME, x11::route())]).collect()
}
