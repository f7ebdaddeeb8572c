//! A linked program, and the pipelines that were built from it.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use super::layout::PipelineLayout;
use super::pipeline::{self, PipelineKey};
use super::{Gpu, Result};
use crate::vulkan;

pub struct Program {
    linked: Arc<essl::Program>,
    /// Where in the default block the shader learns which way y points, if it needs to.
    pub(super) orientation: Option<u32>,
    pub(super) layout: Arc<PipelineLayout>,
    pipelines: Mutex<FxHashMap<PipelineKey, vk::Pipeline>>,
    drawn: AtomicBool,
    gpu: Arc<Gpu>,
}

impl Program {
    /// The Vulkan driver compiles nothing until the first draw. `linked` comes from `essl::link_flippable`.
    pub fn new(gpu: &Arc<Gpu>, linked: Arc<essl::Program>) -> Result<Arc<Self>> {
        let layout = gpu.layouts.for_program(&linked)?;
        Ok(Arc::new(Self {
            orientation: linked.orientation(),
            linked,
            layout,
            pipelines: Mutex::default(),
            drawn: AtomicBool::new(false),
            gpu: gpu.clone(),
        }))
    }

    pub fn linked(&self) -> &Arc<essl::Program> {
        &self.linked
    }

    /// Whether this is the first draw with it, which makes the driver compile.
    pub(super) fn note_draw(&self) -> bool {
        !self.drawn.load(Relaxed) && !self.drawn.swap(true, Relaxed)
    }

    pub(super) fn pipeline(&self, key: &PipelineKey) -> vulkan::Result<vk::Pipeline> {
        let mut pipelines = self.pipelines.lock();
        if let Some(&pipeline) = pipelines.get(key) {
            return Ok(pipeline);
        }
        let pipeline = pipeline::build(&self.gpu, self, key)?;
        pipelines.insert(key.clone(), pipeline);
        Ok(pipeline)
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        for &pipeline in self.pipelines.get_mut().values() {
            // SAFETY: no batch holds the program any more.
            unsafe { self.gpu.device().raw.destroy_pipeline(pipeline, None) };
        }
    }
}
