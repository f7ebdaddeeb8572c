//! What a display has from `eglInitialize` to `eglTerminate`.

use std::sync::Arc;

use super::sync::DisplaySyncs;
use super::vulkan::Exports;
use super::{Configs, Display, Host, Request, Result, context, image, stream, surface};
use crate::platform::NativeDisplay;
use crate::render::Gpu;
use crate::vulkan::Device;

/// Each session has a Vulkan device of its own, so terminating and initializing again recovers from a lost one.
pub struct Session {
    pub gpu: Arc<Gpu>,
    pub native: NativeDisplay,
    pub configs: Configs,
    pub syncs: DisplaySyncs,
    pub host: Arc<Host>,
    pub exports: Exports,
}

impl Session {
    pub(super) fn open(display: &'static Display, request: &Request) -> Result<Self> {
        let adapter = request.adapter()?;
        let native = request.connect()?;
        let gpu = Gpu::new(Device::open(adapter)?)?;
        log::info!("initialized a display on {} ({})", adapter.name, adapter.driver);
        let configs = Configs::new(display.id(), &gpu, &native);
        let syncs = DisplaySyncs::new(display.id(), gpu.device());
        let host = Arc::new(Host::new(display.id(), &native, &syncs.hub));
        Ok(Self { gpu, native, configs, syncs, host, exports: Exports::default() })
    }

    /// Invalidates every handle. A context that is current lives on with its surfaces, and keeps the device open.
    pub(super) fn close(self, display: &Display) {
        // These two first, as other threads may be waiting for a frame, or for work that is held behind a sync.
        stream::destroy_all(display);
        self.syncs.terminate();
        self.gpu.device().await_watcher();
        image::destroy_all(display);
        surface::destroy_all(display);
        context::destroy_all(display);
        self.gpu.shut_down();
    }
}
