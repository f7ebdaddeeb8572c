//! The interface for other Vulkan code.

use ash::vk;

use super::image::EGLImage;
use super::sync::EGLSync;
use super::{EGLBoolean, EGLDisplay, Out, call};
use crate::egl::handle::Handle;
use crate::egl::{Code, Display, Result, image, vulkan};
use crate::entry::procs::{Proc, procs};

pub static PROCS: &[Proc] = procs![
    display eglLockVulkanQueueANGLE(_),
    display eglUnlockVulkanQueueANGLE(_),
    display eglExportVkImageANGLE(_, _, _, _),
    display eglExportSyncTimelineVKEGL(_, _, _, _, _),
];

extern "C" fn eglLockVulkanQueueANGLE(dpy: EGLDisplay) {
    call("eglLockVulkanQueueANGLE", dpy, || vulkan::lock_queue(Display::get(dpy)?));
}

extern "C" fn eglUnlockVulkanQueueANGLE(dpy: EGLDisplay) {
    call("eglUnlockVulkanQueueANGLE", dpy, || Display::get(dpy).map(vulkan::unlock_queue));
}

/// Writes two results, or neither.
fn set_both<A, B>(places: (Out<A>, Out<B>), (first, second): (A, B)) -> Result<()> {
    Code::BadParameter.unless(!places.1.is_null(), "the pointer for a result is null")?;
    places.0.set(first).map(|()| places.1.offer(second))
}

extern "C" fn eglExportVkImageANGLE(
    dpy: EGLDisplay,
    image: EGLImage,
    raw: Out<vk::Image>,
    create: Out<vk::ImageCreateInfo<'static>>,
) -> EGLBoolean {
    call("eglExportVkImageANGLE", image, || {
        set_both((raw, create), image::vulkan::export(Display::initialized(dpy)?, Handle::from_raw(image))?)
    })
}

extern "C" fn eglExportSyncTimelineVKEGL(
    dpy: EGLDisplay,
    sync: EGLSync,
    semaphore: Out<vk::Semaphore>,
    value: Out<u64>,
    submitted: Out<EGLBoolean>,
) -> EGLBoolean {
    call("eglExportSyncTimelineVKEGL", sync, || {
        let point = vulkan::export_sync(Display::initialized(dpy)?, Handle::from_raw(sync))?;
        set_both((semaphore, value), (point.timeline.raw(), point.value))?;
        submitted.offer(point.is_submitted().into());
        Ok(())
    })
}
