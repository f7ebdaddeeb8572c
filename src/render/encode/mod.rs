//! Turns a batch's list into a Vulkan command buffer.
//!
//! Every image is in its resting state when a batch starts and when it ends. So encoding needs no state from other
//! batches, and those of different contexts may be encoded and run in any order.
//!
//! The `unsafe` blocks in this module all rest on one promise, made to [`encode`]: the command buffer is recording,
//! and the list came from a recorder, which checks what it records and keeps it alive.

mod barriers;
mod descriptors;
mod draw;
mod dynamic;
mod external;
mod pass;
mod transfer;

use std::any::Any;
use std::sync::Arc;

use ash::vk;

pub(super) use barriers::Access;
use barriers::Barriers;
use descriptors::Descriptors;

use super::command::{Command, List};
use super::query::Parts;
use super::{Gpu, Image};
use crate::vulkan::{Lane, Result};

/// What one context's encoding keeps from batch to batch.
pub(super) struct Workspace {
    barriers: Barriers,
    descriptors: Descriptors,
    /// The images that the batch being submitted gives their first layout.
    initialized: Vec<Arc<Image>>,
}

impl Workspace {
    pub fn new(lane: &Arc<Lane>) -> Self {
        Self { barriers: Barriers::default(), descriptors: Descriptors::new(&lane.timeline), initialized: Vec::new() }
    }

    /// Called after each submit. If the commands did not run, the images are as fresh as before.
    pub fn conclude(&mut self, ran: bool) {
        self.initialized.drain(..).for_each(|image| image.fresh.conclude(ran));
    }
}

/// The parts of a batch that encoding needs.
pub(super) struct Source<'a> {
    pub list: &'a List,
    /// Occlusion, then timestamps.
    pub queries: [&'a Parts; 2],
    /// The value that the batch signals.
    pub value: u64,
    pub kept: &'a mut Vec<Arc<dyn Any + Send + Sync>>,
}

/// Records the list, and ends the command buffer.
///
/// # Safety
/// `commands` is recording, and all that the list names stays alive until it has run.
pub(super) unsafe fn encode(
    gpu: &Gpu,
    workspace: &mut Workspace,
    commands: vk::CommandBuffer,
    source: Source,
) -> Result<()> {
    let Workspace { barriers, descriptors, initialized } = workspace;
    let Source { list, queries: [occlusion, timestamps], value, kept } = source;
    let device = gpu.device();
    barriers.reset();
    descriptors.start_batch(value);
    let mut encoder = Encoder {
        gpu,
        vk: &device.raw,
        commands,
        list,
        occlusion,
        barriers,
        descriptors,
        bound: draw::Bound::default(),
    };

    encoder.initialize(initialized, kept)?;
    encoder.claim_dma_bufs(initialized);
    for command in &list.commands {
        match command {
            Command::Pass(pass, span) => encoder.pass(pass, span.of(&list.in_passes))?,
            Command::CopyBuffer { from, to, bytes, overwrites } => encoder.copy_buffer(*from, *to, bytes, *overwrites),
            Command::Upload { from, offset, to } => encoder.upload(*from, *offset, to),
            Command::Download { from, to } => encoder.download(from, to),
            Command::CopyImage { from, to } => encoder.copy_image(from, to),
            Command::FlipImage { from, to } => encoder.blit(from, to, vk::Filter::NEAREST, true),
            Command::ResolveDepthStencil { from, to } => encoder.resolve_depth_stencil(from, to),
            Command::Mipmaps { image, levels } => encoder.mipmaps(image, levels.clone()),
            Command::Present { from, to } => encoder.present(from, to),
            Command::TakeOver { image, layout } => encoder.take_over(image, *layout),
            Command::HandOver { image } => encoder.hand_over(image),
            Command::Timestamp { slot } => {
                let (pool, slot) = timestamps.slot(*slot);
                // SAFETY: see the module.
                unsafe { encoder.vk.cmd_write_timestamp2(commands, vk::PipelineStageFlags2::ALL_COMMANDS, pool, slot) };
            }
        }
    }
    encoder.barriers.end_batch();
    encoder.emit_barriers();
    encoder.yield_dma_bufs();
    if gpu.pipeline_cache.is_due() {
        gpu.pipeline_cache.save();
    }
    // SAFETY: see the module.
    device.check(unsafe { device.raw.end_command_buffer(commands) })
}

struct Encoder<'a> {
    gpu: &'a Gpu,
    vk: &'a ash::Device,
    commands: vk::CommandBuffer,
    list: &'a List,
    occlusion: &'a Parts,
    barriers: &'a mut Barriers,
    descriptors: &'a mut Descriptors,
    bound: draw::Bound<'a>,
}

impl Encoder<'_> {
    fn emit_barriers(&mut self) {
        // SAFETY: see the module.
        self.barriers.emit(|dependency| unsafe { self.vk.cmd_pipeline_barrier2(self.commands, dependency) });
    }
}
