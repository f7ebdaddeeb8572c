//! How far a program may run ahead of the GPU, and when its batch is flushed without its asking.

use ash::vk;

use super::{Reason, Recorder};
use crate::vulkan::Adapter;

/// The program waits for the GPU once it is this many batches ahead, or they tie up this much memory.
pub(super) const AHEAD_BATCHES: u64 = 32;
const AHEAD_WEIGHT: usize = 96 << 20;
/// Waiting for held batches could be waiting for ever. So beyond this, commands fail for lack of memory.
pub(super) const HELD_WEIGHT: usize = 1 << 30;
/// A batch with this many waits is flushed, though it has no commands.
pub(super) const BATCH_WAITS: usize = 256;
/// With fewer batches ahead than this, the GPU may soon be idle.
const BUSY_BATCHES: u64 = 8;
/// This many early batches in a row may leave their signal to a later one. The next shows how far the GPU has come.
const EARLY_RUN: u32 = 3;

/// The size at which a batch is flushed.
#[derive(Clone, Copy)]
struct Full {
    commands: usize,
    bytes: usize,
}

impl Full {
    const LARGE: Self = Self { commands: 1 << 15, bytes: 32 << 20 };
    /// Enough to be worth a submit, so that recording, encoding and the GPU overlap.
    const EARLY: Self = Self { commands: 512, bytes: 512 << 10 };
}

/// How far the program is ahead, and what follows from that.
pub(super) struct Lead {
    /// Of the batches that have not been taken back.
    pub weight: usize,
    is_far: bool,
    /// The early batches since the last of another kind.
    early: u32,
    full_between_passes: Full,
    full_in_pass: Full,
    /// An integrated GPU may render in tiles, and then pays for each end of a pass with a trip through memory.
    spares_passes: bool,
}

impl Lead {
    pub fn new(adapter: &Adapter) -> Self {
        let kinds = [vk::PhysicalDeviceType::DISCRETE_GPU, vk::PhysicalDeviceType::CPU];
        let spares_passes = !kinds.contains(&adapter.properties.device_type);
        Self {
            weight: 0,
            is_far: false,
            early: 0,
            full_between_passes: Full::LARGE,
            full_in_pass: Full::LARGE,
            spares_passes,
        }
    }
}

/// Roughly the memory that a batch ties up, in our list and in the driver's command buffer.
pub(super) fn weight(commands: usize, data: usize) -> usize {
    data + commands * 128 + (16 << 10)
}

impl Recorder {
    /// Whether [`pace`](Self::pace) has anything to do.
    #[inline]
    pub fn needs_pacing(&self) -> bool {
        self.lead.is_far || self.is_full()
    }

    #[inline]
    fn is_full(&self) -> bool {
        let full = if self.pass.is_some() { self.lead.full_in_pass } else { self.lead.full_between_passes };
        self.batch.list.len() > full.commands || self.scratch.open_bytes() + self.replaced_bytes > full.bytes
    }

    /// Keeps the GPU fed, and a program that never flushes or waits from growing without bound. It may block.
    pub fn pace(&mut self) {
        if self.is_full() {
            self.submit(Reason::Full);
        }
        while self.lead.is_far && !self.home.lane.is_held() {
            let _ = self.home.lane.timeline.wait(self.retired + 1, u64::MAX);
            self.retire();
        }
        self.lead.is_far = false;
    }

    /// How many batches have not been taken back.
    fn ahead(&self) -> u64 {
        self.home.lane.issued() - self.retired
    }

    /// Counts a flush, and says whether it only keeps the GPU fed, so that the next is likely to follow soon.
    pub(super) fn is_early(&mut self, reason: Reason) -> bool {
        let is_early = reason == Reason::Full && self.ahead() < BUSY_BATCHES && self.lead.early < EARLY_RUN;
        self.lead.early = if is_early { self.lead.early + 1 } else { 0 };
        is_early
    }

    /// Called whenever a batch has left or come back.
    pub(super) fn note_lead(&mut self) {
        let (ahead, lead) = (self.ahead(), &mut self.lead);
        // One batch may be of any size.
        let is_far = ahead > AHEAD_BATCHES || (ahead > 1 && lead.weight > AHEAD_WEIGHT);
        lead.is_far = is_far && !self.home.gpu.device().is_lost();
        lead.full_between_passes = if ahead < BUSY_BATCHES { Full::EARLY } else { Full::LARGE };
        let commands = if lead.spares_passes { Full::LARGE } else { lead.full_between_passes }.commands;
        lead.full_in_pass = Full { commands, ..Full::LARGE };
    }
}
