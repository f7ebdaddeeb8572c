//! A native window with a surface: what a swap does, on any window system.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use ash::vk;
use parking_lot::Mutex;

use super::swapchain::{Acquired, Pacing, Surface, Swapchain};
use super::{Error, NativeDisplay, Pixmap, Result, metal, wayland, x11};
use crate::format::Format;
use crate::render::{Gpu, Image, Reason, Recorder, Rect, Region};
use crate::vulkan::{Adapter, Instance};

/// How long a blocked swap sleeps before it looks whether its surface was destroyed.
const PATIENCE: Duration = Duration::from_millis(100);

/// A window that is being resized may outdate each new swapchain. After so many, the frame is dropped.
const MAX_SWAPCHAINS_PER_FRAME: usize = 3;

/// What differs between window systems.
pub(super) trait NativeWindow: Send + Sync {
    fn create_surface(&self, instance: &Instance) -> ash::prelude::VkResult<vk::SurfaceKHR>;

    /// The size for the next frame, or `None` where only Vulkan knows it.
    fn size(&self) -> Result<Option<[u32; 2]>>;

    /// False once the window is known to be gone. It may ask the server.
    fn exists(&self) -> bool {
        true
    }

    /// Where to put a frame of this size by way of the CPU, if the adapter's swapchain cannot show it.
    fn detour(&self, _adapter: &Adapter, _size: [u32; 2]) -> Option<Result<Pixmap>> {
        None
    }

    /// Whether a present commits state that the program has set on the window. If so it happens inside the swap, and
    /// the methods below pace it.
    fn commits(&self) -> bool {
        false
    }

    /// Whether the last paced frame has been shown. May return false before the timeout.
    fn wait_for_turn(&self, _timeout: Duration) -> Result<bool> {
        Ok(true)
    }

    fn prepare_commit(&self, _size: [u32; 2], _paced: bool) -> Result<()> {
        Ok(())
    }

    fn commit_failed(&self) {}
}

/// Marks a native window or pixmap as having a surface, by its connection and its id.
pub(super) struct Claim([usize; 2]);

static CLAIMS: Mutex<BTreeSet<[usize; 2]>> = Mutex::new(BTreeSet::new());

impl Claim {
    pub(super) fn new(connection: usize, id: usize) -> Result<Self> {
        if CLAIMS.lock().insert([connection, id]) { Ok(Self([connection, id])) } else { Err(Error::InUse) }
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        CLAIMS.lock().remove(&self.0);
    }
}

pub struct Window {
    /// `None` once closed. A swap holds this for its whole length; only `close` waits for it.
    presenter: Mutex<Option<Presenter>>,
    is_closing: AtomicBool,
    /// The last size seen, which stands once the window is gone and while another thread swaps.
    size: Mutex<[u32; 2]>,
}

/// The fields are dropped in order, each before what it was made from.
struct Presenter {
    swapchain: Option<Swapchain>,
    surface: Arc<Surface>,
    native: Box<dyn NativeWindow>,
}

impl Window {
    /// The format in which to draw frames of `color`. With the swapchain's order of channels, a swap is a plain copy
    /// or resolve.
    pub fn frame_format(color: Format) -> Format {
        match color {
            Format::Rgba8 => Format::Bgra8,
            Format::Rgb8 => Format::Bgrx8,
            Format::Srgb8Alpha8 => Format::Sbgr8Alpha8,
            _ => color,
        }
    }

    /// # Safety
    ///
    /// `native` is a window of `display`, or else a value that is plainly none.
    pub unsafe fn new(gpu: &Arc<Gpu>, display: &NativeDisplay, native: usize, color: Format) -> Result<Self> {
        let device = gpu.device();
        let native: Box<dyn NativeWindow> = match display {
            NativeDisplay::Headless => return Err(Error::Window("this display has no window system")),
            _ if !display.has_windows(device.instance, device.adapter) => {
                return Err(Error::Mismatch("the Vulkan driver cannot present to this window system"));
            }
            NativeDisplay::X11(display) => Box::new(x11::Window::new(display, native)?),
            // SAFETY: the caller's promise.
            NativeDisplay::Wayland(display) => Box::new(unsafe { wayland::Window::new(display, native) }?),
            // SAFETY: the caller's promise.
            NativeDisplay::Metal => Box::new(unsafe { metal::Layer::new(native) }?),
        };
        let surface = Arc::new(Surface::new(gpu, &*native, color)?);
        let presenter = Presenter { swapchain: None, surface, native };
        let size = Mutex::new(presenter.measure()?);
        Ok(Self { presenter: Mutex::new(Some(presenter)), is_closing: AtomicBool::new(false), size })
    }

    /// The size at which the next frame should be drawn.
    pub fn size(&self) -> [u32; 2] {
        let measured = self.presenter.try_lock().and_then(|presenter| presenter.as_ref()?.measure().ok());
        let mut size = self.size.lock();
        *size = measured.unwrap_or(*size);
        *size
    }

    /// Shows `image`, of which only `damage` has changed, or all if that is empty. It may block, so hold no lock.
    pub fn present(&self, recorder: &mut Recorder, image: &Arc<Image>, interval: u32, damage: &[Rect]) -> Result<()> {
        let mut presenter = self.presenter.lock();
        let presenter = presenter.as_mut().ok_or(Error::Closed)?;
        presenter.present(recorder, image, interval > 0, damage, &self.is_closing)
    }

    /// Lets go of the native window and its display, and ends a swap that is blocked on another thread.
    ///
    /// A destroyed surface lives on while it is current, but the program may close the display at once.
    pub fn close(&self) {
        self.is_closing.store(true, Ordering::Relaxed);
        let presenter = self.presenter.lock().take();
        drop(presenter);
    }
}

impl Presenter {
    fn measure(&self) -> Result<[u32; 2]> {
        self.native.size()?.map_or_else(|| self.surface.size(), Ok)
    }

    fn present(
        &mut self,
        recorder: &mut Recorder,
        image: &Arc<Image>,
        paced: bool,
        damage: &[Rect],
        is_closing: &AtomicBool,
    ) -> Result<()> {
        // The GPU draws the frame while we wait for the window system.
        recorder.flush(Reason::Swap);
        if !self.native.exists() {
            return Err(Error::WINDOW_GONE);
        }
        let [width, height, _] = image.info().size;
        if let Some(canvas) = self.native.detour(self.surface.adapter(), [width, height]) {
            return copy_on_cpu(recorder, image, &canvas?, is_closing);
        }
        // Vulkan lets only one thread use a swapchain, and a held present is issued by whoever releases it.
        if let Some(swapchain) = &mut self.swapchain {
            wait(is_closing, || Ok(swapchain.wait_until_issued(PATIENCE)?.then_some(())))?;
        }
        if paced {
            wait(is_closing, || Ok(self.native.wait_for_turn(PATIENCE)?.then_some(())))?;
        }

        let pacing = match (paced, self.native.commits()) {
            (_, true) => Pacing::External,
            (true, false) => Pacing::Refresh,
            (false, false) => Pacing::None,
        };
        for _ in 0..MAX_SWAPCHAINS_PER_FRAME {
            if !self.swapchain.as_ref().is_some_and(|swapchain| swapchain.suits([width, height], pacing)) {
                self.swapchain = None;
                self.swapchain = Swapchain::new(&self.surface, [width, height], pacing)?;
            }
            let Some(swapchain) = &mut self.swapchain else { break };
            let Acquired::Image(slot) = wait(is_closing, || swapchain.acquire(PATIENCE))? else { continue };

            self.native.prepare_commit([width, height], paced).inspect_err(|_| swapchain.retire())?;
            swapchain.present(recorder, image, slot, damage);
            let issued = match self.native.commits() {
                true => wait(is_closing, || Ok(swapchain.wait_until_issued(PATIENCE)?.then_some(()))),
                false => swapchain.wait_until_issued(Duration::ZERO).map(drop),
            };
            if issued.is_ok() && !swapchain.is_out_of_date() {
                return Ok(());
            }
            self.native.commit_failed();
            issued?;
        }
        log::debug!("a frame was not shown: the window is empty, or keeps changing size");
        Ok(())
    }
}

fn copy_on_cpu(recorder: &mut Recorder, image: &Arc<Image>, canvas: &Pixmap, is_closing: &AtomicBool) -> Result<()> {
    let readback = recorder.read_image(image, Region { level: 0, offset: [0; 3], size: image.info().size })?;
    let done = recorder.last_point();
    wait(is_closing, || Ok(done.wait(PATIENCE.as_nanos() as u64)?.then_some(())))?;
    canvas.store(&readback).map_err(|error| if let Error::Pixmap(_) = error { Error::WINDOW_GONE } else { error })
}

/// Repeats a wait that has a timeout until it gives a value, or the surface is destroyed.
fn wait<T>(is_closing: &AtomicBool, mut attempt: impl FnMut() -> Result<Option<T>>) -> Result<T> {
    while !is_closing.load(Ordering::Relaxed) {
        if let Some(value) = attempt()? {
            return Ok(value);
        }
    }
    Err(Error::Closed)
}
