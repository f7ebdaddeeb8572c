//! The recorder: a context's side of its batches.

mod bindings;
mod blit;
mod buffers;
mod builtin;
mod clear;
mod draw;
mod external;
mod images;
mod indices;
mod pacing;
mod pass;
mod queries;
mod snapshot;
mod stand_in;
mod streaming;
mod vertices;

use std::sync::Arc;

pub use blit::{Aspects, Blit};
pub use clear::Clear;

use super::batch::{Batch, Home};
use super::scratch::Scratch;
use super::storage::Storage;
use super::usage::Clock;
use super::{Dirty, Gpu, Image, Result};
use crate::vulkan::{self, CommandStream, Ending, Lane, Point, QueueId, Wait};

/// Why a batch was flushed, for the log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Flush,
    Finish,
    Fence,
    Swap,
    /// The context is no longer current, or is being destroyed.
    Release,
    /// Later commands must wait for a sync, and earlier ones must not.
    Wait,
    Readback,
    Query,
    /// It is large, or the GPU is about to run out of work.
    Full,
}

pub struct Recorder {
    batch: Box<Batch>,
    pass: Option<pass::OpenPass>,
    clock: Clock,
    /// What the next draw must record.
    dirty: Dirty,
    scratch: Scratch,
    /// The size of the storage that was made or replaced for the open batch.
    replaced_bytes: usize,
    queries: queries::Active,
    builtins: builtin::Builtins,
    snapshots: snapshot::Snapshots,
    stand_ins: stand_in::StandIns,
    index_scratch: Vec<u32>,
    spare_download: Option<Arc<Storage>>,
    /// Where a multisampled window is resolved before its format is converted.
    resolved_window: Option<Arc<Image>>,
    /// Orders our queue with the first, for other Vulkan code.
    relay: Option<Box<Self>>,
    #[expect(clippy::vec_box, reason = "batches travel as boxes")]
    spare_batches: Vec<Box<Batch>>,
    /// The timeline value of the last batch that was taken back.
    retired: u64,
    lead: pacing::Lead,
    /// The device's, which every draw asks about. From `home` they are four pointers away.
    capabilities: &'static vulkan::Capabilities,
    home: Arc<Home>,
}

impl Recorder {
    /// Contexts that share objects pass each other's queue, so that a flush is enough to order their work.
    pub fn new(gpu: &Arc<Gpu>, beside: Option<QueueId>) -> Result<Self> {
        let device = gpu.device();
        Ok(Self {
            batch: Batch::new(device),
            pass: None,
            clock: Clock::new(),
            dirty: Dirty::all(),
            scratch: Scratch::new(device),
            replaced_bytes: 0,
            queries: Default::default(),
            builtins: Default::default(),
            snapshots: Default::default(),
            stand_ins: Default::default(),
            index_scratch: Vec::new(),
            spare_download: None,
            resolved_window: None,
            relay: None,
            spare_batches: Vec::new(),
            retired: 0,
            lead: pacing::Lead::new(device.adapter),
            capabilities: gpu.capabilities(),
            home: Home::new(gpu, Lane::new(device, beside)?),
        })
    }

    pub fn gpu(&self) -> &Arc<Gpu> {
        &self.home.gpu
    }

    pub fn queue(&self) -> QueueId {
        self.home.lane.queue
    }

    /// The point at which all flushed commands are complete.
    pub fn last_point(&self) -> Point {
        self.home.lane.last_point()
    }

    /// Whether a flush would submit anything.
    #[inline]
    pub fn has_work(&self) -> bool {
        self.has_commands() || !self.batch.submission.waits.is_empty()
    }

    #[inline]
    fn has_commands(&self) -> bool {
        self.pass.is_some() || !self.batch.list.commands.is_empty()
    }

    /// An error that was met after the call that caused it had returned.
    pub fn take_failure(&mut self) -> Option<vulkan::Error> {
        self.home.failure.lock().take()
    }

    /// This never blocks.
    #[inline]
    pub fn flush(&mut self, reason: Reason) {
        if self.has_work() {
            self.submit(reason);
        }
    }

    /// Blocks until all commands are complete.
    pub fn finish(&mut self) -> Result<()> {
        self.flush(Reason::Finish);
        let finished = self.last_point().wait(u64::MAX);
        self.retire();
        Ok(finished.map(drop)?)
    }

    fn submit(&mut self, reason: Reason) {
        self.end_pass("the batch is flushed");
        self.retire();
        let next = self.spare_batches.pop().unwrap_or_else(|| Batch::new(self.home.gpu.device()));
        let mut batch = std::mem::replace(&mut self.batch, next);
        log::trace!("flushing {} commands: {reason:?}", batch.list.len());

        let memory = self.scratch.open_bytes() + std::mem::take(&mut self.replaced_bytes);
        batch.weight = pacing::weight(batch.list.len(), memory);
        let mut outcome = self.scratch.close(&mut batch.chunks);
        if self.lead.weight > pacing::HELD_WEIGHT && self.home.lane.is_held() && !batch.list.commands.is_empty() {
            outcome = Err(vulkan::Error::OutOfMemory);
        }
        if let Err(error) = outcome {
            self.home.fail(error);
            self.scratch.recycle(&mut batch.chunks);
            batch.drop_commands();
            (batch.list, batch.weight) = (Default::default(), 0);
        }
        self.lead.weight += batch.weight;
        batch.submission.is_early = self.is_early(reason);
        self.clock.next_batch();

        batch.home = Some(self.home.clone());
        self.home.lane.submit(batch);
        self.note_lead();
    }

    /// Takes back the batches that have finished, and with them their hold on resources.
    fn retire(&mut self) {
        let lane = &self.home.lane;
        if self.retired == lane.issued() {
            return;
        }
        let mut reached = lane.timeline.value();
        if lane.timeline.device().is_lost() {
            lane.timeline.device().drain();
            lane.wait_unused();
            reached = u64::MAX;
        }
        loop {
            let finished = self.home.in_flight.lock().pop_front_if(|batch| batch.submission.value() <= reached);
            let Some(mut batch) = finished else { break };
            self.retired = batch.submission.value();
            self.lead.weight -= batch.weight;
            self.scratch.recycle(&mut batch.chunks);
            batch.reset();
            if self.spare_batches.len() <= pacing::AHEAD_BATCHES as usize {
                self.spare_batches.push(batch);
            }
        }
        self.note_lead();
    }

    /// The value that the open batch will signal.
    fn next_value(&self) -> u64 {
        self.home.lane.issued() + 1
    }
}

impl CommandStream for Recorder {
    fn wait(&mut self, wait: Wait) {
        if let Wait::Point(Point { timeline, value }) = &wait {
            // Our own batches are ordered by their barriers, and a host signal has no GPU work behind it.
            let is_host = timeline.signaller() == vulkan::Signaller::Host;
            if Arc::ptr_eq(timeline, &self.home.lane.timeline) || *value == 0 || (is_host && timeline.reached(*value)) {
                return;
            }
        }
        if self.has_commands() || self.batch.submission.waits.len() >= pacing::BATCH_WAITS {
            self.submit(Reason::Wait);
        }
        let waits = &mut self.batch.submission.waits;
        if let Wait::Point(new) = &wait {
            // A program may wait again and again without ever flushing.
            let same = waits.iter_mut().rev().take(16).find_map(|wait| match wait {
                Wait::Point(old) if Arc::ptr_eq(&old.timeline, &new.timeline) => Some(old),
                _ => None,
            });
            if let Some(old) = same {
                old.value = old.value.max(new.value);
                return;
            }
        }
        waits.push(wait);
    }

    fn fence(&mut self) -> Point {
        self.flush(Reason::Fence);
        self.last_point()
    }

    fn fence_with(&mut self, ending: Ending) -> Point {
        self.batch.submission.ending = ending;
        self.submit(Reason::Fence);
        self.last_point()
    }

    fn is_idle(&self) -> bool {
        !self.has_work() && self.home.lane.timeline.last_seen() >= self.home.lane.issued()
    }

    fn owns_queue(&self) -> bool {
        self.home.lane.owns_queue()
    }
}

impl Drop for Recorder {
    /// Held batches keep what they need, and run when they are released.
    fn drop(&mut self) {
        self.flush(Reason::Release);
        if !self.home.lane.is_held() {
            let _ = self.last_point().wait_submitted();
        }
    }
}
