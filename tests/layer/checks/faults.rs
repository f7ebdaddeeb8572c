use std::thread;
use std::time::{Duration, Instant};

use ash::{khr, vk};
use harness::Xvfb;
use harness::layer::{Fault, Pose};

use crate::{Gpu, on_both_sides};

const LOST: Result<(), vk::Result> = Err(vk::Result::ERROR_DEVICE_LOST);

#[test]
fn only_the_chosen_allocation_fails() {
    on_both_sides(&[], |layer| unsafe {
        let gpu = Gpu::open();
        let before = layer.counts();
        let create = || gpu.device.create_fence(&Default::default(), None).map(|it| gpu.device.destroy_fence(it, None));
        layer.arm(Fault::OutOfMemory, 2);
        assert_eq!((create(), layer.struck(Fault::OutOfMemory)), (Ok(()), None));
        assert_eq!([create(), create()], [Err(vk::Result::ERROR_OUT_OF_HOST_MEMORY), Ok(())]);
        assert_eq!(layer.disarm(Fault::OutOfMemory), Some("vkCreateFence"));

        layer.arm(Fault::OutOfMemory, 1);
        assert_eq!(gpu.submit(0, Default::default()), Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY));
        assert_eq!((layer.counts().alive, layer.counts().submits), (before.alive, 0));
    });
}

#[test]
fn a_loss_wakes_waiters_and_stays_with_its_device() {
    on_both_sides(&[], |layer| unsafe {
        let gpu = Gpu::open();
        let (start, timeout) = (Instant::now(), Duration::from_millis(120));
        layer.arm(Fault::DeviceLostAtSubmit, 2);
        gpu.run(0, |_| {});
        thread::scope(|scope| {
            let waiter = scope.spawn(|| gpu.wait_in_vain(u64::MAX));
            assert_eq!(gpu.wait_in_vain(timeout.as_nanos() as u64), Err(vk::Result::TIMEOUT));
            assert!(start.elapsed() >= timeout);
            assert_eq!(gpu.submit(0, Default::default()), LOST);
            assert_eq!(waiter.join().unwrap(), LOST);
        });
        assert_eq!([gpu.device.device_wait_idle(), gpu.submit(0, Default::default())], [LOST; 2]);
        drop(gpu);

        let gpu = Gpu::open();
        gpu.run(0, |_| {});
        layer.arm(Fault::DeviceLostAtWait, 1);
        assert_eq!([gpu.wait_in_vain(0), gpu.device.get_semaphore_counter_value(gpu.timeline).map(drop)], [LOST; 2]);
    });
}

#[test]
fn a_swapchain_stays_out_of_date_and_a_surface_stays_lost() {
    on_both_sides(&[Pose::Discrete], |layer| unsafe {
        let server = Xvfb::start();
        let x11 = server.connect();
        let gpu = Gpu::open();
        let info = vk::XcbSurfaceCreateInfoKHR::default().connection(x11.connection.get_raw_xcb_connection());
        let info = info.window(x11.window(x11.screen().root_visual, 16, 16));
        let surface =
            khr::xcb_surface::Instance::new(&gpu.entry, &gpu.instance).create_xcb_surface(&info, None).unwrap();
        let surfaces = khr::surface::Instance::new(&gpu.entry, &gpu.instance);
        let swapchains = khr::swapchain::Device::new(&gpu.instance, &gpu.device);
        let capabilities = || surfaces.get_physical_device_surface_capabilities(gpu.physical, surface);
        let info = vk::SwapchainCreateInfoKHR::default()
            .surface(surface)
            .min_image_count(capabilities().unwrap().min_image_count + 1)
            .image_format(vk::Format::B8G8R8A8_UNORM)
            .image_extent(vk::Extent2D { width: 16, height: 16 })
            .image_array_layers(1)
            .image_usage(vk::ImageUsageFlags::COLOR_ATTACHMENT)
            .pre_transform(vk::SurfaceTransformFlagsKHR::IDENTITY)
            .composite_alpha(vk::CompositeAlphaFlagsKHR::OPAQUE)
            .present_mode(vk::PresentModeKHR::FIFO);

        let frame = |swapchain| {
            let fence = gpu.device.create_fence(&Default::default(), None).unwrap();
            let acquired = swapchains.acquire_next_image(swapchain, u64::MAX, vk::Semaphore::null(), fence);
            let acquired = acquired.inspect(|_| gpu.device.wait_for_fences(&[fence], true, u64::MAX).unwrap());
            gpu.device.destroy_fence(fence, None);
            let (index, _) = acquired?;
            make_presentable(&gpu, swapchains.get_swapchain_images(swapchain).unwrap()[index as usize]);
            let (swapchain, index) = ([swapchain], [index]);
            let info = vk::PresentInfoKHR::default().swapchains(&swapchain).image_indices(&index);
            swapchains.queue_present(gpu.queue(2), &info).map(drop)
        };
        for (fault, error) in [
            (Fault::OutOfDateAtAcquire, vk::Result::ERROR_OUT_OF_DATE_KHR),
            (Fault::OutOfDateAtPresent, vk::Result::ERROR_OUT_OF_DATE_KHR),
            (Fault::SurfaceLostAtPresent, vk::Result::ERROR_SURFACE_LOST_KHR),
        ] {
            let swapchain = swapchains.create_swapchain(&info, None).unwrap();
            layer.arm(fault, 2);
            assert_eq!([(); 3].map(|()| frame(swapchain)), [Ok(()), Err(error), Err(error)], "{fault:?}");
            gpu.device.device_wait_idle().unwrap();
            swapchains.destroy_swapchain(swapchain, None);
        }
        assert_eq!(capabilities().err(), Some(vk::Result::ERROR_SURFACE_LOST_KHR));
        surfaces.destroy_surface(surface, None);
        drop(gpu);
        assert_eq!(layer.counts().alive.total(), 0);
    });
}

unsafe fn make_presentable(gpu: &Gpu, image: vk::Image) {
    let range = vk::ImageSubresourceRange::default().aspect_mask(vk::ImageAspectFlags::COLOR);
    let barrier = vk::ImageMemoryBarrier::default().image(image).new_layout(vk::ImageLayout::PRESENT_SRC_KHR);
    let barriers = [barrier.subresource_range(range.level_count(1).layer_count(1))];
    let (all, flags) = (vk::PipelineStageFlags::ALL_COMMANDS, vk::DependencyFlags::empty());
    unsafe { gpu.run(2, |commands| gpu.device.cmd_pipeline_barrier(commands, all, all, flags, &[], &[], &barriers)) };
}
