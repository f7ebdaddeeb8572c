//! A batch: the commands between two flushes, and all that they keep alive.

use std::any::Any;
use std::collections::VecDeque;
use std::sync::Arc;

use ash::vk;
use parking_lot::Mutex;

use super::command::List;
use super::encode::{self, Workspace};
use super::query::Parts;
use super::storage::Storage;
use super::{Gpu, stack};
use crate::vulkan::{self, Device, Lane, Result, Submission};

/// Encoding this many commands takes about as long as waking a thread.
const LIGHT_COMMANDS: usize = 64;

pub(super) struct Batch {
    pub list: List,
    pub kept: Vec<Arc<dyn Any + Send + Sync>>,
    pub chunks: Vec<Arc<Storage>>,
    pub occlusion: Parts,
    pub timestamps: Parts,
    pub submission: Submission,
    /// It draws with a program that has no pipeline yet.
    pub compiles: bool,
    /// The caller reads its result at once, so a hop to another thread would only add to the wait.
    pub is_awaited: bool,
    /// About how much memory it ties up.
    pub weight: usize,
    /// Whether its commands reached the queue.
    pub ran: bool,
    /// Set while the scheduler has the batch.
    pub home: Option<Arc<Home>>,
    commands: CommandBuffer,
}

/// What a recorder shares with its batches. A held batch may outlive the recorder.
pub(super) struct Home {
    /// On the queue, oldest first.
    pub in_flight: Mutex<VecDeque<Box<Batch>>>,
    /// The first error since the recorder last asked.
    pub failure: Mutex<Option<vulkan::Error>>,
    workspace: Mutex<Workspace>,
    pub lane: Arc<Lane>,
    pub gpu: Arc<Gpu>,
}

impl Home {
    pub fn new(gpu: &Arc<Gpu>, lane: Arc<Lane>) -> Arc<Self> {
        let workspace = Mutex::new(Workspace::new(&lane));
        Arc::new(Self { in_flight: Mutex::default(), failure: Mutex::default(), workspace, lane, gpu: gpu.clone() })
    }

    pub fn fail(&self, error: vulkan::Error) {
        log::error!("a batch of commands was dropped: {error}");
        self.failure.lock().get_or_insert(error);
    }
}

impl Drop for Home {
    /// Every batch that is not on the queue holds this, so the wait ends.
    fn drop(&mut self) {
        self.lane.wait_unused();
    }
}

impl Batch {
    pub fn new(device: &Arc<Device>) -> Box<Self> {
        Box::new(Self {
            list: List::default(),
            kept: Vec::new(),
            chunks: Vec::new(),
            occlusion: Parts::new(device, vk::QueryType::OCCLUSION),
            timestamps: Parts::new(device, vk::QueryType::TIMESTAMP),
            submission: Submission::default(),
            compiles: false,
            is_awaited: false,
            weight: 0,
            ran: false,
            home: None,
            commands: CommandBuffer { device: device.clone(), pool: vk::CommandPool::null(), raw: None },
        })
    }

    /// Lets go of everything, once the GPU has.
    pub fn reset(&mut self) {
        self.drop_commands();
        self.submission.clear();
    }

    /// Leaves only the waits and the signals.
    pub fn drop_commands(&mut self) {
        self.occlusion.collect(self.ran);
        self.timestamps.collect(self.ran);
        self.list.clear();
        self.kept.clear();
        (self.compiles, self.is_awaited, self.ran) = (false, false, false);
    }
}

impl vulkan::Batch for Batch {
    fn submission(&mut self) -> &mut Submission {
        &mut self.submission
    }

    fn is_heavy(&self) -> bool {
        // A present may block in the window system.
        let is_slow = self.compiles || self.list.len() > LIGHT_COMMANDS || self.submission.ending.then.is_some();
        // Any draw may need a new pipeline.
        let may_compile = !self.list.in_passes.is_empty();
        (is_slow && !self.is_awaited) || (may_compile && !stack::has_room_to_compile())
    }

    fn encode(&mut self) -> Result<Option<vk::CommandBuffer>> {
        let Some(home) = self.home.as_ref().filter(|_| !self.list.commands.is_empty()) else { return Ok(None) };
        let commands = self.commands.begin()?;
        // SAFETY: the command buffer has just begun, and the batch keeps alive all that its list names.
        unsafe {
            self.occlusion.reset(commands)?;
            self.timestamps.reset(commands)?;
            let queries = [&self.occlusion, &self.timestamps];
            let source =
                encode::Source { list: &self.list, queries, value: self.submission.value(), kept: &mut self.kept };
            encode::encode(&home.gpu, &mut home.workspace.lock(), commands, source)?;
        }
        Ok(Some(commands))
    }

    fn submitted(mut self: Box<Self>, outcome: Result<()>) {
        let Some(home) = self.home.take() else { return };
        self.ran = outcome.is_ok();
        if let Err(error) = outcome {
            home.fail(error);
        }
        home.workspace.lock().conclude(self.ran);
        home.in_flight.lock().push_back(self);
    }
}

/// Made on first use, since a batch of waits and signals alone needs none.
struct CommandBuffer {
    device: Arc<Device>,
    pool: vk::CommandPool,
    raw: Option<vk::CommandBuffer>,
}

impl CommandBuffer {
    fn begin(&mut self) -> Result<vk::CommandBuffer> {
        let device = &self.device;
        // SAFETY: only this batch uses the pool, and its last submission has finished.
        unsafe {
            if self.pool == vk::CommandPool::null() {
                let info = vk::CommandPoolCreateInfo::default()
                    .flags(vk::CommandPoolCreateFlags::TRANSIENT)
                    .queue_family_index(device.adapter.queue_family);
                self.pool = device.check(device.raw.create_command_pool(&info, None))?;
            }
            let raw = match self.raw {
                Some(raw) => {
                    device.check(device.raw.reset_command_pool(self.pool, Default::default())).map(|()| raw)?
                }
                None => {
                    let info = vk::CommandBufferAllocateInfo::default().command_pool(self.pool).command_buffer_count(1);
                    *self.raw.insert(device.check(device.raw.allocate_command_buffers(&info))?[0])
                }
            };
            let info = vk::CommandBufferBeginInfo::default().flags(vk::CommandBufferUsageFlags::ONE_TIME_SUBMIT);
            device.check(device.raw.begin_command_buffer(raw, &info)).map(|()| raw)
        }
    }
}

impl Drop for CommandBuffer {
    fn drop(&mut self) {
        // SAFETY: the batch has finished, and a null handle is ignored.
        unsafe { self.device.raw.destroy_command_pool(self.pool, None) };
    }
}
