//! What syncs and streams need of src/render. A command is a number, which the model's GPU notes when it runs it.

use std::sync::Arc;

use ash::vk::{self, Handle};

use crate::threads::Mutex;
use crate::vulkan::{self, CommandStream, Device, Ending, Lane, Point, Submission, Wait};

pub enum Error {
    Device(vulkan::Error),
    Pending(Point),
}

pub struct Gpu(pub Arc<Device>);

impl Gpu {
    pub fn device(&self) -> &Arc<Device> {
        &self.0
    }
}

pub struct ImageInfo;
pub struct Image;

impl Image {
    pub fn new(_: &Arc<Gpu>, _: &ImageInfo) -> Result<Arc<Self>, Error> {
        Ok(Arc::new(Self))
    }

    pub fn exportable(_: &Arc<Gpu>, _: &ImageInfo, _: &[u64]) -> Result<Option<Arc<Self>>, Error> {
        Ok(None)
    }
}

/// Keeps the semaphores of submitted batches until all have finished.
struct Home {
    lane: Arc<Lane>,
    in_flight: Mutex<Vec<Submission>>,
}

impl Drop for Home {
    fn drop(&mut self) {
        self.lane.wait_unused();
    }
}

struct Batch {
    submission: Submission,
    command: Option<u64>,
    is_heavy: bool,
    home: Arc<Home>,
}

impl vulkan::Batch for Batch {
    fn submission(&mut self) -> &mut Submission {
        &mut self.submission
    }

    fn is_heavy(&self) -> bool {
        self.is_heavy
    }

    fn encode(&mut self) -> vulkan::Result<Option<vk::CommandBuffer>> {
        Ok(self.command.map(vk::CommandBuffer::from_raw))
    }

    fn submitted(self: Box<Self>, _: vulkan::Result<()>) {
        self.home.in_flight.lock().push(self.submission);
    }
}

pub struct Recorder {
    home: Arc<Home>,
    waits: Vec<Wait>,
    command: Option<u64>,
    is_early: bool,
}

impl Recorder {
    pub fn new(device: &Arc<Device>) -> Self {
        let home = Arc::new(Home { lane: Lane::new(device, None).unwrap(), in_flight: Mutex::default() });
        Self { home, waits: Vec::new(), command: None, is_early: false }
    }

    /// Flushes a batch of one command.
    pub fn run(&mut self, command: u64) -> Point {
        self.command = Some(command);
        self.fence()
    }

    /// The same, as when the recorder flushes of its own accord.
    pub fn run_early(&mut self, command: u64) -> Point {
        self.is_early = true;
        self.run(command)
    }
}

impl CommandStream for Recorder {
    fn wait(&mut self, wait: Wait) {
        self.waits.push(wait);
    }

    fn fence(&mut self) -> Point {
        self.fence_with(Ending::default())
    }

    fn fence_with(&mut self, ending: Ending) -> Point {
        let mut submission = Submission::default();
        (submission.waits, submission.ending) = (std::mem::take(&mut self.waits), ending);
        submission.is_early = std::mem::take(&mut self.is_early);
        let is_heavy = shuttle::rand::Rng::gen_bool(&mut shuttle::rand::thread_rng(), 0.3);
        self.home.lane.submit(Box::new(Batch {
            submission,
            command: self.command.take(),
            is_heavy,
            home: self.home.clone(),
        }));
        self.home.lane.last_point()
    }

    fn is_idle(&self) -> bool {
        self.waits.is_empty() && self.home.lane.timeline.last_seen() >= self.home.lane.issued()
    }

    fn owns_queue(&self) -> bool {
        self.home.lane.owns_queue()
    }
}
