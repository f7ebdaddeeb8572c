//! Works out the barriers of a batch.
//!
//! A command takes the levels that it needs away from their resting state. They go back only before the next render
//! pass, which might sample them, or at the end of the batch. Sampling therefore needs no tracking at all.

use ash::vk::{self, AccessFlags2 as Flags, ImageLayout as Layout, PipelineStageFlags2 as Stage};

use crate::render::Image;

/// With this many levels away from rest, all go back, so that finding one stays quick.
const MAX_AWAY: usize = 64;

/// One way of using an image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub layout: Layout,
    pub stages: Stage,
    pub access: Flags,
}

macro_rules! access {
    ($layout:ident, $($stage:ident)|+, $($access:ident)|+) => {
        Access {
            layout: Layout::$layout,
            stages: Stage::from_raw(0 $(| Stage::$stage.as_raw())+),
            access: Flags::from_raw(0 $(| Flags::$access.as_raw())+),
        }
    };
}

impl Access {
    pub const SAMPLED: Self = access!(SHADER_READ_ONLY_OPTIMAL, VERTEX_SHADER | FRAGMENT_SHADER, SHADER_SAMPLED_READ);
    /// Of an image that others sample too, with no word to us.
    pub const SHARED: Self = Self { layout: Layout::GENERAL, ..Self::SAMPLED };
    pub const PRESENT: Self = access!(PRESENT_SRC_KHR, ALL_COMMANDS, NONE);
    pub(super) const UNDEFINED: Self = access!(UNDEFINED, NONE, NONE);
    pub(super) const SOURCE: Self = access!(TRANSFER_SRC_OPTIMAL, ALL_TRANSFER, TRANSFER_READ);
    pub(super) const DESTINATION: Self = access!(TRANSFER_DST_OPTIMAL, ALL_TRANSFER, TRANSFER_WRITE);
    const COLOR: Self =
        access!(COLOR_ATTACHMENT_OPTIMAL, COLOR_ATTACHMENT_OUTPUT, COLOR_ATTACHMENT_READ | COLOR_ATTACHMENT_WRITE);
    const DEPTH_STENCIL: Self = access!(
        DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
        EARLY_FRAGMENT_TESTS | LATE_FRAGMENT_TESTS,
        DEPTH_STENCIL_ATTACHMENT_READ | DEPTH_STENCIL_ATTACHMENT_WRITE
    );
    /// Vulkan counts a resolve as colour output, even of depth.
    pub(super) const DEPTH_RESOLVE: Self = access!(
        DEPTH_STENCIL_ATTACHMENT_OPTIMAL,
        EARLY_FRAGMENT_TESTS | LATE_FRAGMENT_TESTS | COLOR_ATTACHMENT_OUTPUT,
        DEPTH_STENCIL_ATTACHMENT_READ | DEPTH_STENCIL_ATTACHMENT_WRITE | COLOR_ATTACHMENT_READ | COLOR_ATTACHMENT_WRITE
    );

    pub const fn attachment(is_color: bool) -> Self {
        if is_color { Self::COLOR } else { Self::DEPTH_STENCIL }
    }

    /// Whatever other code does to an image.
    pub(super) const fn any(layout: Layout) -> Self {
        Self { layout, ..access!(GENERAL, ALL_COMMANDS, MEMORY_READ | MEMORY_WRITE) }
    }

    /// Buffers have no layout.
    pub(super) const BUFFER_COPY: Self = access!(UNDEFINED, ALL_TRANSFER, TRANSFER_READ | TRANSFER_WRITE);
    pub(super) const CAPTURE: Self = access!(UNDEFINED, VERTEX_SHADER, SHADER_STORAGE_WRITE);
    /// All that may happen to a buffer.
    const BUFFER: Self = access!(
        UNDEFINED,
        VERTEX_INPUT | VERTEX_SHADER | FRAGMENT_SHADER | ALL_TRANSFER,
        INDEX_READ | VERTEX_ATTRIBUTE_READ | UNIFORM_READ | SHADER_STORAGE_WRITE | TRANSFER_READ | TRANSFER_WRITE
    );
    const HOST: Self = access!(UNDEFINED, HOST, HOST_READ | HOST_WRITE);

    /// Only writes need to be made available.
    fn writes(self) -> Flags {
        let attachments = Flags::COLOR_ATTACHMENT_WRITE | Flags::DEPTH_STENCIL_ATTACHMENT_WRITE;
        self.access & (attachments | Flags::TRANSFER_WRITE | Flags::SHADER_STORAGE_WRITE | Flags::MEMORY_WRITE)
    }
}

/// A level that is not in its resting state.
struct Away {
    image: vk::Image,
    range: vk::ImageSubresourceRange,
    rest: Access,
    now: Access,
    /// The next command uses it.
    needed: bool,
}

#[derive(Default)]
pub(super) struct Barriers {
    away: Vec<Away>,
    images: Vec<vk::ImageMemoryBarrier2<'static>>,
    memory: Vec<vk::MemoryBarrier2<'static>>,
    /// Writes to buffers that later commands have yet to wait for.
    unseen_writes: (Stage, Flags),
    /// Writes to buffers that the host has yet to be shown.
    batch_writes: (Stage, Flags),
}

impl Barriers {
    pub fn reset(&mut self) {
        self.away.clear();
        self.images.clear();
        self.memory.clear();
        (self.unseen_writes, self.batch_writes) = Default::default();
    }

    /// The next command uses a level in this way. With `discard` it does not care what the level holds.
    pub fn image(&mut self, image: &Image, level: u32, next: Access, discard: bool) {
        let known = self.away.iter().position(|away| away.image == image.raw && away.range.base_mip_level == level);
        let index = known.unwrap_or_else(|| {
            let range = image.levels(level..level + 1);
            self.away.push(Away { image: image.raw, range, rest: image.rest, now: image.rest, needed: false });
            self.away.len() - 1
        });
        let away = &mut self.away[index];
        let only_reads = away.now == next && next.writes().is_empty();
        // Two layers of one level may both be attachments.
        if !std::mem::replace(&mut away.needed, true) && !only_reads {
            let layout = if discard && away.now.layout != next.layout { Layout::UNDEFINED } else { away.now.layout };
            self.images.push(image_barrier(image.raw, away.range, Access { layout, ..away.now }, next));
            away.now = next;
        }
    }

    /// A transition of a whole image, of which nothing is remembered.
    pub fn transition(&mut self, image: &Image, from: Access, to: Access) {
        self.images.push(image_barrier(image.raw, image.levels(0..image.info().levels), from, to));
    }

    /// Passes a whole image from one queue family to another.
    pub fn change_owner(&mut self, image: &Image, [from, to]: [Access; 2], [giver, taker]: [u32; 2]) {
        let barrier = image_barrier(image.raw, image.levels(0..image.info().levels), from, to);
        self.images.push(barrier.src_queue_family_index(giver).dst_queue_family_index(taker));
    }

    /// Sends every level back to rest that the next command does not use, and lets it see all writes to buffers.
    pub fn rest_others(&mut self) {
        for away in self.away.extract_if(.., |away| !away.needed).filter(|away| away.now != away.rest) {
            self.images.push(image_barrier(away.image, away.range, away.now, away.rest));
        }
        let writes = std::mem::take(&mut self.unseen_writes);
        self.memory_barrier(writes, Access::BUFFER);
    }

    /// The next command writes to a buffer, or reads what an earlier one wrote, so it waits for all use of buffers.
    pub fn before_buffer_write(&mut self, next: Access) {
        self.memory_barrier((Access::BUFFER.stages, Access::BUFFER.writes()), next);
    }

    pub fn after_buffer_write(&mut self, write: Access) {
        for (stages, access) in [&mut self.unseen_writes, &mut self.batch_writes] {
            *stages |= write.stages;
            *access |= write.writes();
        }
    }

    /// Only the host reads what a download writes.
    pub fn after_download(&mut self) {
        self.batch_writes.0 |= Stage::ALL_TRANSFER;
        self.batch_writes.1 |= Flags::TRANSFER_WRITE;
    }

    pub fn end_batch(&mut self) {
        self.rest_others();
        self.memory_barrier(self.batch_writes, Access::HOST);
    }

    fn memory_barrier(&mut self, (stages, access): (Stage, Flags), next: Access) {
        if !stages.is_empty() {
            let barrier = vk::MemoryBarrier2::default().src_stage_mask(stages).src_access_mask(access);
            self.memory.push(barrier.dst_stage_mask(next.stages).dst_access_mask(next.access));
        }
    }

    /// Passes on what the next command needs, if anything, as one dependency.
    pub fn emit(&mut self, record: impl FnOnce(&vk::DependencyInfo)) {
        if self.away.len() > MAX_AWAY {
            self.rest_others();
        }
        if !(self.images.is_empty() && self.memory.is_empty()) {
            record(&vk::DependencyInfo::default().memory_barriers(&self.memory).image_memory_barriers(&self.images));
        }
        self.images.clear();
        self.memory.clear();
        self.away.iter_mut().for_each(|away| away.needed = false);
    }
}

fn image_barrier(
    image: vk::Image,
    range: vk::ImageSubresourceRange,
    from: Access,
    to: Access,
) -> vk::ImageMemoryBarrier2<'static> {
    vk::ImageMemoryBarrier2::default()
        .src_stage_mask(from.stages)
        .src_access_mask(from.writes())
        .old_layout(from.layout)
        .dst_stage_mask(to.stages)
        .dst_access_mask(to.access)
        .new_layout(to.layout)
        .src_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
        .dst_queue_family_index(vk::QUEUE_FAMILY_IGNORED)
        .image(image)
        .subresource_range(range)
}
