//! Descriptor sets, cached by their contents across batches. A set is written once and never changed.

use std::collections::VecDeque;
use std::sync::Arc;

use ash::vk::{self, DescriptorType as Kind};
use rustc_hash::FxHashMap;

use crate::render::command::Descriptor;
use crate::render::layout::SetLayout;
use crate::vulkan::{Result, Timeline};

const POOL_SETS: u32 = 128;
/// Of each type. One set has fewer than this.
const POOL_DESCRIPTORS: u32 = 512;
/// With this many pools full the cache starts again, which also rids it of sets whose objects are gone.
const MAX_POOLS: usize = 32;

type Sets = FxHashMap<Box<[Descriptor]>, vk::DescriptorSet>;

pub(super) struct Descriptors {
    timeline: Arc<Timeline>,
    cache: FxHashMap<vk::DescriptorSetLayout, Sets>,
    /// The pools of the cached sets. Only the last has room.
    pools: Vec<vk::DescriptorPool>,
    /// The sets and descriptors that it has left.
    room: (u32, u32),
    /// Pools that can be reset once the timeline has reached their value.
    retired: VecDeque<(u64, vk::DescriptorPool)>,
    batch: u64,
}

impl Descriptors {
    pub fn new(timeline: &Arc<Timeline>) -> Self {
        let (cache, pools, retired) = Default::default();
        Self { timeline: timeline.clone(), cache, pools, room: (0, 0), retired, batch: 0 }
    }

    pub fn start_batch(&mut self, value: u64) {
        self.batch = value;
    }

    pub fn get(&mut self, layout: &SetLayout, descriptors: &[Descriptor]) -> Result<vk::DescriptorSet> {
        if let Some(&set) = self.cache.get(&layout.raw).and_then(|sets| sets.get(descriptors)) {
            return Ok(set);
        }
        let set = self.allocate(layout, descriptors.len() as u32)?;
        self.write(set, layout, descriptors);
        self.cache.entry(layout.raw).or_default().insert(descriptors.into(), set);
        Ok(set)
    }

    fn allocate(&mut self, layout: &SetLayout, descriptors: u32) -> Result<vk::DescriptorSet> {
        if self.room.0 == 0 || self.room.1 < descriptors {
            self.add_pool()?;
        }
        self.room = (self.room.0 - 1, self.room.1 - descriptors);
        let (device, layouts) = (self.timeline.device(), [layout.raw]);
        let pool = self.pools[self.pools.len() - 1];
        let info = vk::DescriptorSetAllocateInfo::default().descriptor_pool(pool).set_layouts(&layouts);
        // SAFETY: the pool has room, and only this context's encoding uses it.
        Ok(device.check(unsafe { device.raw.allocate_descriptor_sets(&info) })?[0])
    }

    fn add_pool(&mut self) -> Result<()> {
        self.room = (0, 0);
        if self.pools.len() == MAX_POOLS {
            self.cache.clear();
            self.retired.extend(self.pools.drain(..).map(|pool| (self.batch, pool)));
        }
        let device = self.timeline.device();
        let pool = match self.retired.front() {
            Some(&(value, pool)) if self.timeline.value() >= value => {
                // SAFETY: the last batch that used its sets has finished.
                device.check(unsafe { device.raw.reset_descriptor_pool(pool, Default::default()) })?;
                self.retired.pop_front();
                pool
            }
            _ => {
                let kinds = [
                    Kind::COMBINED_IMAGE_SAMPLER,
                    Kind::UNIFORM_BUFFER,
                    Kind::UNIFORM_BUFFER_DYNAMIC,
                    Kind::STORAGE_BUFFER,
                ];
                let sizes = kinds.map(|ty| vk::DescriptorPoolSize { ty, descriptor_count: POOL_DESCRIPTORS });
                let info = vk::DescriptorPoolCreateInfo::default().max_sets(POOL_SETS).pool_sizes(&sizes);
                // SAFETY: the description is complete.
                device.check(unsafe { device.raw.create_descriptor_pool(&info, None) })?
            }
        };
        self.pools.push(pool);
        self.room = (POOL_SETS, POOL_DESCRIPTORS);
        Ok(())
    }

    fn write(&self, set: vk::DescriptorSet, layout: &SetLayout, descriptors: &[Descriptor]) {
        let elements = (0..).zip(&layout.bindings).flat_map(|(number, binding)| {
            let write =
                vk::WriteDescriptorSet::default().dst_set(set).dst_binding(number).descriptor_type(binding.kind);
            (0..binding.count).map(move |element| write.dst_array_element(element))
        });
        // SAFETY: the set is new, and each write names one of its elements and objects that the batch keeps alive.
        let update =
            |write: vk::WriteDescriptorSet| unsafe { self.timeline.device().raw.update_descriptor_sets(&[write], &[]) };
        for (write, descriptor) in elements.zip(descriptors) {
            match *descriptor {
                Descriptor::Texture { view, sampler, layout, .. } => {
                    update(write.image_info(&[vk::DescriptorImageInfo {
                        sampler,
                        image_view: view,
                        image_layout: layout,
                    }]));
                }
                Descriptor::Buffer { buffer, offset, size, .. } => {
                    update(write.buffer_info(&[vk::DescriptorBufferInfo {
                        buffer,
                        offset: offset as u64,
                        range: size as u64,
                    }]));
                }
            }
        }
    }
}

impl Drop for Descriptors {
    fn drop(&mut self) {
        for &pool in self.pools.iter().chain(self.retired.iter().map(|(_, pool)| pool)) {
            // SAFETY: all the context's batches have finished.
            unsafe { self.timeline.device().raw.destroy_descriptor_pool(pool, None) };
        }
    }
}
