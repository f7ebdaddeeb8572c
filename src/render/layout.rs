//! Descriptor set layouts and pipeline layouts. Programs of the same shape share them, and so keep their bindings
//! when one follows the other.

use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

use crate::vulkan::{Device, Result};

pub(super) const SETS: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Binding {
    pub kind: vk::DescriptorType,
    pub count: u32,
    pub stages: vk::ShaderStageFlags,
}

pub(super) struct SetLayout {
    pub raw: vk::DescriptorSetLayout,
    pub bindings: Vec<Binding>,
}

pub(super) struct PipelineLayout {
    pub raw: vk::PipelineLayout,
    pub sets: [Arc<SetLayout>; SETS],
    pub push_stages: vk::ShaderStageFlags,
}

/// The set layouts, and the stages and size of the push constants.
type Shape = ([vk::DescriptorSetLayout; SETS], vk::ShaderStageFlags, u32);

/// Both kinds live as long as the display.
pub(super) struct Layouts {
    device: Arc<Device>,
    sets: Mutex<FxHashMap<Vec<Binding>, Arc<SetLayout>>>,
    pipelines: Mutex<FxHashMap<Shape, Arc<PipelineLayout>>>,
}

impl Layouts {
    pub fn new(device: &Arc<Device>) -> Self {
        Self { device: device.clone(), sets: Mutex::default(), pipelines: Mutex::default() }
    }

    pub fn for_program(&self, program: &essl::Program) -> Result<Arc<PipelineLayout>> {
        use vk::DescriptorType as Kind;
        let binding = |kind, count, stages| Binding { kind, count, stages: stage_flags(stages) };
        let block = program.default_block;
        let in_buffer = block.size > 0 && !block.push_constants;
        let captures = program.capture.iter().flat_map(|capture| &capture.strides);
        // In the order of essl's set numbers.
        let sets = [
            self.set(in_buffer.then(|| binding(Kind::UNIFORM_BUFFER_DYNAMIC, 1, block.stages)))?,
            self.set(program.samplers.iter().map(|s| binding(Kind::COMBINED_IMAGE_SAMPLER, s.count, s.stages)))?,
            self.set(program.uniform_blocks.iter().map(|block| binding(Kind::UNIFORM_BUFFER, 1, block.stages)))?,
            self.set(captures.map(|_| binding(Kind::STORAGE_BUFFER, 1, essl::Stages::VERTEX)))?,
        ];
        let push_size = if block.push_constants { block.size } else { 0 };
        let push_stages = if push_size > 0 { stage_flags(block.stages) } else { vk::ShaderStageFlags::empty() };

        let shape = (sets.each_ref().map(|set| set.raw), push_stages, push_size);
        let mut pipelines = self.pipelines.lock();
        if let Some(layout) = pipelines.get(&shape) {
            return Ok(layout.clone());
        }
        let used = sets.iter().rposition(|set| !set.bindings.is_empty()).map_or(0, |last| last + 1);
        let range = (!push_stages.is_empty()).then_some(vk::PushConstantRange {
            stage_flags: push_stages,
            offset: 0,
            size: push_size,
        });
        let info = vk::PipelineLayoutCreateInfo::default()
            .set_layouts(&shape.0[..used])
            .push_constant_ranges(range.as_slice());
        // SAFETY: the set layouts are alive, and the linker kept the program within the device's limits.
        let raw = self.device.check(unsafe { self.device.raw.create_pipeline_layout(&info, None) })?;
        Ok(pipelines.entry(shape).or_insert(Arc::new(PipelineLayout { raw, sets, push_stages })).clone())
    }

    fn set(&self, bindings: impl IntoIterator<Item = Binding>) -> Result<Arc<SetLayout>> {
        let bindings: Vec<_> = bindings.into_iter().collect();
        let mut sets = self.sets.lock();
        if let Some(layout) = sets.get(&bindings) {
            return Ok(layout.clone());
        }
        let describe = |(number, binding): (u32, &Binding)| {
            vk::DescriptorSetLayoutBinding::default()
                .binding(number)
                .descriptor_type(binding.kind)
                .descriptor_count(binding.count)
                .stage_flags(binding.stages)
        };
        let described: Vec<_> = (0..).zip(&bindings).map(describe).collect();
        let info = vk::DescriptorSetLayoutCreateInfo::default().bindings(&described);
        // SAFETY: the bindings are numbered once each.
        let raw = self.device.check(unsafe { self.device.raw.create_descriptor_set_layout(&info, None) })?;
        Ok(sets.entry(bindings.clone()).or_insert(Arc::new(SetLayout { raw, bindings })).clone())
    }
}

impl Drop for Layouts {
    fn drop(&mut self) {
        // SAFETY: programs and recorders keep the `Gpu` alive, so nothing uses the layouts any more.
        unsafe {
            for layout in self.pipelines.get_mut().values() {
                self.device.raw.destroy_pipeline_layout(layout.raw, None);
            }
            for layout in self.sets.get_mut().values() {
                self.device.raw.destroy_descriptor_set_layout(layout.raw, None);
            }
        }
    }
}

fn stage_flags(stages: essl::Stages) -> vk::ShaderStageFlags {
    let flag = |stage, flag| if stages.contains(stage) { flag } else { vk::ShaderStageFlags::empty() };
    flag(essl::Stages::VERTEX, vk::ShaderStageFlags::VERTEX)
        | flag(essl::Stages::FRAGMENT, vk::ShaderStageFlags::FRAGMENT)
}
