//! What all contexts of a display share: the device's abilities, and the caches.

use std::sync::{Arc, OnceLock};

use ash::ext;

use super::formats::Stored;
use super::layout::Layouts;
use super::pipeline_cache::PipelineCache;
use super::program::Programs;
use super::sampler::Samplers;
use super::vertex_format::VertexSupport;
use super::{Limits, Support};
use crate::format::Format;
use crate::vulkan::{self, Capabilities, Device};

pub struct Gpu {
    pub(super) layouts: Layouts,
    pub(super) programs: Programs,
    pub(super) samplers: Samplers,
    pub(super) pipeline_cache: PipelineCache,
    pub(super) vertex_support: VertexSupport,
    pub(super) dynamic_blend: ext::extended_dynamic_state3::Device,
    pub(super) dynamic_vertex_input: ext::vertex_input_dynamic_state::Device,
    pub(super) host_copy: ext::host_image_copy::Device,
    formats: Vec<OnceLock<Stored>>,
    limits: Limits,
    device: Arc<Device>,
}

impl Gpu {
    pub fn new(device: Arc<Device>) -> vulkan::Result<Arc<Self>> {
        let instance = &device.instance.raw;
        Ok(Arc::new(Self {
            layouts: Layouts::new(&device),
            programs: Programs::default(),
            samplers: Samplers::default(),
            pipeline_cache: PipelineCache::new(&device),
            vertex_support: VertexSupport::of(&device),
            dynamic_blend: ext::extended_dynamic_state3::Device::new(instance, &device.raw),
            dynamic_vertex_input: ext::vertex_input_dynamic_state::Device::new(instance, &device.raw),
            host_copy: ext::host_image_copy::Device::new(instance, &device.raw),
            formats: vec![OnceLock::new(); Format::ALL.len()],
            limits: Limits::of(device.adapter),
            device,
        }))
    }

    pub fn device(&self) -> &Arc<Device> {
        &self.device
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub fn support(&self, format: Format) -> Support {
        self.stored(format).support
    }

    /// Lets released work reach its queue, and saves the pipeline cache. Contexts that are still current keep working.
    pub fn shut_down(&self) {
        self.device.drain();
        self.pipeline_cache.save();
    }

    pub(super) fn capabilities(&self) -> &'static Capabilities {
        &self.device.adapter.capabilities
    }

    pub(super) fn stored(&self, format: Format) -> Stored {
        *self.formats[format.index()].get_or_init(|| Stored::choose(&self.device, format))
    }
}

impl Drop for Gpu {
    /// Once the queues' threads are idle, none of them is left to destroy the device behind the caller's back.
    fn drop(&mut self) {
        self.shut_down();
    }
}
