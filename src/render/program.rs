//! A linked program, and the pipelines that were built from it.

use std::collections::hash_map::Entry;
use std::hash::BuildHasher;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Weak};

use ash::vk;
use parking_lot::Mutex;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::layout::PipelineLayout;
use super::pipeline::{self, PipelineKey};
use super::{Gpu, Result};
use crate::vulkan;

/// The programs that are alive, by a hash of their code. Of several with one hash, only the latest is here.
#[derive(Default)]
pub(super) struct Programs(Mutex<FxHashMap<u64, Weak<Program>>>);

pub struct Program {
    linked: essl::Program,
    hash: u64,
    /// Where in the default block the shader learns which way y points, if it needs to.
    pub(super) orientation: Option<u32>,
    pub(super) reads_vertex_id: bool,
    pub(super) layout: Arc<PipelineLayout>,
    pipelines: Mutex<FxHashMap<PipelineKey, vk::Pipeline>>,
    drawn: AtomicBool,
    gpu: Arc<Gpu>,
}

impl Program {
    /// The Vulkan driver compiles nothing until the first draw. `linked` comes from `essl::link_flippable`.
    ///
    /// Equal links give one program. So its pipelines are built once, and stay bound from one of them to the other.
    pub fn get(gpu: &Arc<Gpu>, linked: essl::Program) -> Result<Arc<Self>> {
        let hash = FxBuildHasher.hash_one((&linked.vertex, &linked.fragment));
        // In a statement of its own, as dropping a program takes the lock.
        let known = gpu.programs.0.lock().get(&hash).and_then(Weak::upgrade);
        if let Some(program) = known.filter(|known| known.linked == linked) {
            return Ok(program);
        }
        let layout = gpu.layouts.for_program(&linked)?;
        let program = Arc::new(Self {
            orientation: linked.orientation(),
            reads_vertex_id: linked.attributes.iter().any(|attribute| attribute.name == "gl_VertexID"),
            linked,
            hash,
            layout,
            pipelines: Mutex::default(),
            drawn: AtomicBool::new(false),
            gpu: gpu.clone(),
        });
        gpu.programs.0.lock().insert(hash, Arc::downgrade(&program));
        Ok(program)
    }

    pub fn linked(&self) -> &essl::Program {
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
        if let Entry::Occupied(entry) = self.gpu.programs.0.lock().entry(self.hash)
            && entry.get().strong_count() == 0
        {
            entry.remove();
        }
        for &pipeline in self.pipelines.get_mut().values() {
            // SAFETY: no batch holds the program any more.
            unsafe { self.gpu.device().raw.destroy_pipeline(pipeline, None) };
        }
    }
}
