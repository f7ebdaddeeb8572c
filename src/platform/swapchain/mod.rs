//! The Vulkan swapchain. A frame is copied into one of its images, and presented right after that batch is submitted.

mod surface;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use ash::vk;
use parking_lot::Mutex;
pub(super) use surface::{Pacing, Surface};

use super::{Error, Result};
use crate::render::{Image, Recorder, Rect};
use crate::vulkan::{self, BinarySemaphore, CommandStream, Device, Ending, Point, QueueId, Wait};

/// How many frames the CPU may be ahead of the GPU. More would only add latency.
const MAX_FRAMES_IN_FLIGHT: usize = 2;

/// The Vulkan objects. The images keep this alive, for a batch that is still held when its window is closed.
type Handles = Mutex<Option<Raw>>;

struct Raw {
    surface: Arc<Surface>,
    swapchain: vk::SwapchainKHR,
    /// The semaphore that each image's present waits on. It is free again when that image is next acquired.
    rendered: Vec<Arc<BinarySemaphore>>,
    /// The window was closed, so a frame that is still held must not be presented.
    is_abandoned: bool,
}

impl Drop for Raw {
    fn drop(&mut self) {
        // SAFETY: either the queue is idle, or the last batch that used an image has finished.
        unsafe { self.surface.functions.destroy_swapchain(self.swapchain, None) }
    }
}

/// An image that has been acquired, and must be presented.
pub(super) struct Slot {
    index: u32,
    acquired: Arc<BinarySemaphore>,
}

pub(super) enum Acquired {
    Image(Slot),
    OutOfDate,
}

/// How well the swapchain fits its window, by Vulkan's last word.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Good,
    Suboptimal,
    OutOfDate,
}

pub(super) struct Swapchain {
    surface: Arc<Surface>,
    handles: Arc<Handles>,
    raw: vk::SwapchainKHR,
    images: Vec<(Arc<Image>, Arc<BinarySemaphore>)>,
    size: [u32; 2],
    mode: vk::PresentModeKHR,
    fit: Fit,
    /// The end of each unfinished frame, oldest first, with the semaphore of its acquire.
    in_flight: VecDeque<(Point, Arc<BinarySemaphore>)>,
    spare: Option<Arc<BinarySemaphore>>,
    /// Gives the outcome of the last present, if we have yet to see it.
    outcome: Option<mpsc::Receiver<Result<Fit>>>,
    /// The queues that have presented.
    queues: Vec<QueueId>,
}

impl Swapchain {
    /// Gives `None` while the window has no area.
    ///
    /// The surface's last swapchain must be gone. SwiftShader leaks the images of an `oldSwapchain`.
    pub fn new(surface: &Arc<Surface>, size: [u32; 2], pacing: Pacing) -> Result<Option<Self>> {
        let device = surface.gpu.device();
        let info = surface.describe(size, pacing)?;
        let size = [info.image_extent.width, info.image_extent.height];
        if size.contains(&0) {
            return Ok(None);
        }
        log::debug!("new swapchain: {size:?}, {:?}, present mode {}", surface.format, info.present_mode.as_raw());
        // SAFETY: the description is within what the surface offers, and the surface has no other swapchain.
        let raw = device.check(unsafe { surface.functions.create_swapchain(&info, None) })?;
        let mut owned = Raw { surface: surface.clone(), swapchain: raw, rendered: Vec::new(), is_abandoned: false };

        // SAFETY: the swapchain was just made.
        let images = device.check(unsafe { surface.functions.get_swapchain_images(raw) })?;
        let rendered = images.iter().map(|_| BinarySemaphore::new(device)).collect::<vulkan::Result<Vec<_>>>()?;
        owned.rendered.clone_from(&rendered);
        let handles = Arc::new(Mutex::new(Some(owned)));
        // SAFETY: the images have this format and size, and `handles` keeps them for as long as a batch uses them.
        let wrap = |image| unsafe { Image::swapchain(&surface.gpu, image, surface.format, size, handles.clone()) };
        Ok(Some(Self {
            surface: surface.clone(),
            images: images.into_iter().map(wrap).zip(rendered).collect(),
            handles,
            raw,
            size,
            mode: info.present_mode,
            fit: Fit::Good,
            in_flight: VecDeque::new(),
            spare: None,
            outcome: None,
            queues: Vec::new(),
        }))
    }

    fn device(&self) -> &Arc<Device> {
        self.surface.gpu.device()
    }

    pub fn suits(&self, size: [u32; 2], pacing: Pacing) -> bool {
        self.fit == Fit::Good && self.size == size && self.mode == self.surface.mode(pacing)
    }

    pub fn is_out_of_date(&self) -> bool {
        self.fit == Fit::OutOfDate
    }

    /// Has the next frame make a new swapchain.
    pub fn retire(&mut self) {
        self.fit = Fit::OutOfDate;
    }

    /// Whether the last present has been given to Vulkan, or how it failed.
    pub fn wait_until_issued(&mut self, timeout: Duration) -> Result<bool> {
        let outcome = match self.outcome.as_ref().map(|outcome| outcome.recv_timeout(timeout)) {
            None => return Ok(true),
            Some(Err(RecvTimeoutError::Timeout)) => return Ok(false),
            Some(Err(RecvTimeoutError::Disconnected)) => Ok(Fit::OutOfDate),
            Some(Ok(outcome)) => outcome,
        };
        self.outcome = None;
        self.fit = self.fit.max(*outcome.as_ref().unwrap_or(&Fit::OutOfDate));
        outcome.map(|_| true)
    }

    /// Gives `None` on a timeout. The last present must have been issued.
    pub fn acquire(&mut self, timeout: Duration) -> Result<Option<Acquired>> {
        let timeout = timeout.as_nanos() as u64;
        if self.in_flight.len() >= MAX_FRAMES_IN_FLIGHT {
            if !self.in_flight[0].0.wait(timeout)? {
                return Ok(None);
            }
            self.spare = self.in_flight.pop_front().map(|(_, semaphore)| semaphore);
        }
        let acquired = self.spare.take().map_or_else(|| BinarySemaphore::new(self.device()), Ok)?;
        let functions = &self.surface.functions;
        // SAFETY: the batch that last waited on the semaphore has finished, and no other thread uses the swapchain.
        let result = unsafe { functions.acquire_next_image(self.raw, timeout, acquired.raw(), vk::Fence::null()) };
        if let Err(vk::Result::TIMEOUT | vk::Result::NOT_READY) = result {
            self.spare = Some(acquired);
            return Ok(None);
        }
        let fit = judge(self.device(), result.map(|(_, is_suboptimal)| is_suboptimal));
        self.fit = self.fit.max(fit.inspect_err(|_| self.retire())?);
        Ok(Some(result.map_or(Acquired::OutOfDate, |(index, _)| Acquired::Image(Slot { index, acquired }))))
    }

    /// Ends the recorder's batch with a copy of `source`, and a present. It does not block if the batch is held.
    pub fn present(&mut self, recorder: &mut Recorder, source: &Arc<Image>, slot: Slot, damage: &[Rect]) {
        let Slot { index, acquired } = slot;
        let (image, rendered) = &self.images[index as usize];
        recorder.wait(Wait::Binary(acquired.clone()));
        // The batch ends in the same way after a failure, which then is this present's outcome.
        let copied = recorder.present(source, image).map_err(Error::from);

        // Damage is relative to the frame before.
        let is_incremental = !self.in_flight.is_empty()
            && source.info().size[..2] == self.size
            && self.device().adapter.has_extension(ash::khr::incremental_present::NAME);
        let damage = if is_incremental { damage } else { &[] };
        let damage: Vec<_> = damage.iter().filter_map(|&rect| window_rect(rect, self.size)).collect();
        let (handles, (sender, outcome)) = (self.handles.clone(), mpsc::sync_channel(1));
        let then = move |queue: vulkan::Result<vk::Queue>| {
            // The lock is held until the outcome is sent, so that `drop` either sees that or prevents the present.
            if let Some(raw) = handles.lock().as_ref().filter(|raw| !raw.is_abandoned) {
                sender.send(copied.and_then(|()| raw.present(queue?, index, &damage))).ok();
            }
        };
        let ending = Ending { binary: Some(rendered.clone()), then: Some(Box::new(then)), ..Ending::default() };
        self.in_flight.push_back((recorder.fence_with(ending), acquired));
        self.outcome = Some(outcome);
        if !self.queues.contains(&recorder.queue()) {
            self.queues.push(recorder.queue());
        }
    }
}

impl Drop for Swapchain {
    /// Frees the window now, since the program may give it another surface or close its display. Only a present that
    /// is still held behind a sync keeps the swapchain for longer.
    fn drop(&mut self) {
        let device = self.device().clone();
        device.drain();
        let handles = self.handles.clone();
        if let Some(raw) = &mut *handles.lock()
            && let Ok(false) = self.wait_until_issued(Duration::ZERO)
        {
            raw.is_abandoned = true;
            return;
        }
        // A wait fails only on a lost device, where nothing runs any more.
        for (frame, _) in &self.in_flight {
            frame.wait(u64::MAX).ok();
        }
        // A present has no fence, so only an idle queue shows that it is done with its semaphore.
        for &queue in &self.queues {
            // SAFETY: the queue is locked.
            device.check(device.with_queue(queue, |queue| unsafe { device.raw.queue_wait_idle(queue) })).ok();
        }
        handles.lock().take();
    }
}

impl Raw {
    fn present(&self, queue: vk::Queue, index: u32, damage: &[vk::RectLayerKHR]) -> Result<Fit> {
        let Self { surface, swapchain, rendered, .. } = self;
        let (semaphores, swapchains, indices) = ([rendered[index as usize].raw()], [*swapchain], [index]);
        let region = [vk::PresentRegionKHR::default().rectangles(damage)];
        let mut regions = vk::PresentRegionsKHR::default().regions(&region);
        let mut info =
            vk::PresentInfoKHR::default().wait_semaphores(&semaphores).swapchains(&swapchains).image_indices(&indices);
        if !damage.is_empty() {
            info = info.push_next(&mut regions);
        }
        // SAFETY: the queue is locked, the image is acquired, and the signal of the semaphore has been submitted.
        judge(surface.gpu.device(), unsafe { surface.functions.queue_present(queue, &info) })
    }
}

/// Reads the result of an acquire or a present, which on success says whether the swapchain is suboptimal.
fn judge(device: &Device, result: ash::prelude::VkResult<bool>) -> Result<Fit> {
    match result {
        Err(vk::Result::ERROR_OUT_OF_DATE_KHR) => Ok(Fit::OutOfDate),
        _ => Ok(if device.check(result)? { Fit::Suboptimal } else { Fit::Good }),
    }
}

/// Clips a rectangle in GL's coordinates to the window, and measures it from the top.
fn window_rect(rect: Rect, size: [u32; 2]) -> Option<vk::RectLayerKHR> {
    let visible = Rect::visible(size, Some(rect));
    let vk::Rect2D { offset, extent } = visible.flipped(size[1]).to_vk();
    (!visible.is_empty()).then_some(vk::RectLayerKHR { offset, extent, layer: 0 })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn damage_is_clipped_and_flipped() {
        let flip = |x, y, width, height| {
            window_rect(Rect { x, y, width, height }, [100, 50])
                .map(|rect| (rect.offset.x, rect.offset.y, rect.extent.width, rect.extent.height))
        };
        assert_eq!(flip(10, 5, 20, 15), Some((10, 30, 20, 15)));
        assert_eq!(flip(-10, 40, i32::MAX, i32::MAX), Some((0, 0, 100, 10)));
        assert_eq!(flip(100, 0, 5, 5), None);
        assert_eq!(flip(10, 10, -5, 5), None);
    }
}
