//! The interface for other Vulkan code: the device, its images, and syncs as timeline points.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};

use ash::vk::{self, Handle};
use harness::layer::{Layer, Pose, Side};
use harness::*;

use crate::rig::*;
use crate::syncs::{SyncId, Waiter};

const VERSION: u32 = 0x34A8;
const INSTANCE: u32 = 0x34A9;
const INSTANCE_EXTENSIONS: u32 = 0x34AA;
const PHYSICAL_DEVICE: u32 = 0x34AB;
const DEVICE: u32 = 0x34AC;
const DEVICE_EXTENSIONS: u32 = 0x34AD;
const FEATURES: u32 = 0x34AE;
const QUEUE: u32 = 0x34AF;
const QUEUE_FAMILY: u32 = 0x34D0;
const GET_PROC_ADDRESS: u32 = 0x34D1;
const VULKAN_IMAGE: u32 = 0x34D3;
const INFO_HI: u32 = 0x34D4;
const INFO_LO: u32 = 0x34D5;
const INTERNAL_FORMAT: u32 = 0x345D;
const TIMELINE: u32 = 0x7E00;
const SEMAPHORE: u32 = 0x7E01;
const VALUE_LO: u32 = 0x7E02;
const VALUE_HI: u32 = 0x7E03;
const SUBMITTED: u32 = 0x7E04;
const LAYOUT_GENERAL: u32 = 0x958D;
const LAYOUT_SHADER_READ_ONLY: u32 = 0x9591;

functions! {
    "egl":
    fn LockVulkanQueueANGLE(dpy: *const c_void) -> ();
    fn UnlockVulkanQueueANGLE(dpy: *const c_void) -> ();
    fn ExportVkImageANGLE(dpy: *const c_void, image: usize, raw: *mut vk::Image, info: *mut c_void) -> u32;
    fn ExportSyncTimelineVKEGL(dpy: *const c_void, sync: *const c_void, semaphore: *mut vk::Semaphore, value: *mut u64,
        submitted: *mut u32) -> u32;
}

functions! {
    "gl":
    fn AcquireTexturesANGLE(count: u32, textures: *const u32, layouts: *const u32) -> ();
    fn ReleaseTexturesANGLE(count: u32, textures: *const u32, layouts: *mut u32) -> ();
}

fn attribute(display: &Display, name: u32) -> Result<usize, u32> {
    let (mut device, mut value) = (0, 0);
    done(unsafe { egl::QueryDisplayAttribEXT(display.raw, egl::DEVICE_EXT as i32, &mut device) })?;
    done(unsafe { egl::QueryDeviceAttribEXT(device as _, name as i32, &mut value) }).map(|()| value as usize)
}

/// The semaphore, the value, and whether the signal is submitted.
fn export(sync: SyncId) -> Result<(vk::Semaphore, u64, bool), u32> {
    let (mut semaphore, mut value, mut submitted) = (vk::Semaphore::null(), 0, 7);
    done(unsafe { ExportSyncTimelineVKEGL(sync.display, sync.raw, &mut semaphore, &mut value, &mut submitted) })?;
    Ok((semaphore, value, submitted == egl::TRUE))
}

/// A program's view of a display's device. Its objects last until it is dropped.
struct Vulkan<'a> {
    display: &'a Display,
    device: ash::Device,
    pool: vk::CommandPool,
    semaphore: vk::Semaphore,
    images: Vec<(vk::Image, vk::DeviceMemory)>,
}

impl<'a> Vulkan<'a> {
    fn of(display: &'a Display) -> Self {
        let get = |name| attribute(display, name).unwrap();
        let mut kind = vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
        let pool = vk::CommandPoolCreateInfo::default().queue_family_index(get(QUEUE_FAMILY) as u32);
        unsafe {
            let get_instance_proc_addr =
                std::mem::transmute::<usize, vk::PFN_vkGetInstanceProcAddr>(get(GET_PROC_ADDRESS));
            let instance =
                ash::Instance::load(&ash::StaticFn { get_instance_proc_addr }, Handle::from_raw(get(INSTANCE) as u64));
            let device = ash::Device::load(instance.fp_v1_0(), Handle::from_raw(get(DEVICE) as u64));
            let semaphore =
                device.create_semaphore(&vk::SemaphoreCreateInfo::default().push_next(&mut kind), None).unwrap();
            Self {
                display,
                pool: device.create_command_pool(&pool, None).unwrap(),
                semaphore,
                device,
                images: Vec::new(),
            }
        }
    }

    fn image(&mut self, info: &vk::ImageCreateInfo) -> vk::Image {
        unsafe {
            let image = self.device.create_image(info, None).unwrap();
            let needs = self.device.get_image_memory_requirements(image);
            let memory = vk::MemoryAllocateInfo::default().memory_type_index(needs.memory_type_bits.trailing_zeros());
            let memory = self.device.allocate_memory(&memory.allocation_size(needs.size), None).unwrap();
            self.device.bind_image_memory(image, memory, 0).unwrap();
            self.images.push((image, memory));
            image
        }
    }

    fn import(&self, image: vk::Image, info: &vk::ImageCreateInfo, format: u32) -> Result<Image, u32> {
        let address = std::ptr::from_ref(info) as u64;
        let attributes =
            [(INFO_HI, (address >> 32) as i32), (INFO_LO, address as i32), (INTERNAL_FORMAT, format as i32)];
        Image::create(self.display, null(), VULKAN_IMAGE, &raw const image as usize, &attributes)
    }

    fn with_queue(&self, work: impl FnOnce(vk::Queue) -> ash::prelude::VkResult<()>) {
        unsafe { LockVulkanQueueANGLE(self.display.raw) };
        let result = work(Handle::from_raw(attribute(self.display, QUEUE).unwrap() as u64));
        unsafe { UnlockVulkanQueueANGLE(self.display.raw) };
        result.unwrap();
    }

    /// Clears an image that is in the layout `from`, leaves it in the general one, and signals `value`.
    fn clear(&self, image: vk::Image, from: vk::ImageLayout, color: [u8; 4], value: u64) {
        let (device, all, general) = (&self.device, vk::PipelineStageFlags::ALL_COMMANDS, vk::ImageLayout::GENERAL);
        let range =
            vk::ImageSubresourceRange::default().aspect_mask(vk::ImageAspectFlags::COLOR).level_count(1).layer_count(1);
        let barrier = vk::ImageMemoryBarrier::default()
            .image(image)
            .subresource_range(range)
            .old_layout(from)
            .new_layout(general);
        let barrier = barrier.dst_access_mask(vk::AccessFlags::TRANSFER_WRITE);
        let color = vk::ClearColorValue { float32: color.map(|channel| f32::from(channel) / 255.0) };
        let (semaphores, values) = ([self.semaphore], [value]);
        let mut timeline = vk::TimelineSemaphoreSubmitInfo::default().signal_semaphore_values(&values);
        unsafe {
            let allocation = vk::CommandBufferAllocateInfo::default().command_pool(self.pool).command_buffer_count(1);
            let commands = device.allocate_command_buffers(&allocation).unwrap();
            device.begin_command_buffer(commands[0], &Default::default()).unwrap();
            device.cmd_pipeline_barrier(commands[0], all, all, Default::default(), &[], &[], &[barrier]);
            device.cmd_clear_color_image(commands[0], image, general, &color, &[range]);
            device.end_command_buffer(commands[0]).unwrap();
            let submit = vk::SubmitInfo::default().command_buffers(&commands).signal_semaphores(&semaphores);
            self.with_queue(|queue| device.queue_submit(queue, &[submit.push_next(&mut timeline)], vk::Fence::null()));
        }
    }

    fn sync(&self, attributes: &[(u32, isize)]) -> Result<SyncId, u32> {
        SyncId::create(
            self.display,
            TIMELINE,
            &[&[(SEMAPHORE, &raw const self.semaphore as isize)], attributes].concat(),
        )
    }

    fn signal(&self, value: u64) {
        unsafe {
            self.device.signal_semaphore(&vk::SemaphoreSignalInfo::default().semaphore(self.semaphore).value(value))
        }
        .unwrap();
    }

    fn reaches(&self, semaphore: vk::Semaphore, value: u64, timeout_ns: u64) -> bool {
        let (semaphores, values) = ([semaphore], [value]);
        let info = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&values);
        unsafe { self.device.wait_semaphores(&info, timeout_ns) }.is_ok()
    }
}

impl Drop for Vulkan<'_> {
    fn drop(&mut self) {
        unsafe {
            gl::Finish();
            self.with_queue(|queue| self.device.queue_wait_idle(queue));
            self.device.destroy_command_pool(self.pool, None);
            self.device.destroy_semaphore(self.semaphore, None);
            for &(image, memory) in &self.images {
                self.device.destroy_image(image, None);
                self.device.free_memory(memory, None);
            }
        }
    }
}

fn description(format: vk::Format) -> vk::ImageCreateInfo<'static> {
    use vk::ImageUsageFlags as Usage;
    let info = vk::ImageCreateInfo::default().image_type(vk::ImageType::TYPE_2D).format(format);
    let info = info.extent(vk::Extent3D { width: 4, height: 4, depth: 1 }).mip_levels(1).array_layers(1);
    info.samples(vk::SampleCountFlags::TYPE_1)
        .usage(Usage::SAMPLED | Usage::COLOR_ATTACHMENT | Usage::TRANSFER_SRC | Usage::TRANSFER_DST)
}

#[test]
fn the_device_describes_the_display_that_was_asked() {
    let (display, other) = (Display::own(), Display::shared());
    let get = |name| attribute(&display, name).unwrap();
    assert!((vk::API_VERSION_1_2..=vk::API_VERSION_1_3).contains(&(get(VERSION) as u32)));
    assert_eq!(attribute(other, PHYSICAL_DEVICE), Ok(get(PHYSICAL_DEVICE)));
    assert_ne!(attribute(other, DEVICE), Ok(get(DEVICE)));
    for name in [INSTANCE_EXTENSIONS, DEVICE_EXTENSIONS] {
        let names = (0..).map(|index| unsafe { *(get(name) as *const *const c_char).add(index) });
        let names: Vec<_> =
            names.take_while(|name| !name.is_null()).map(|name| unsafe { CStr::from_ptr(name) }).collect();
        assert!(!names.is_empty() && names.iter().all(|name| name.to_bytes().starts_with(b"VK_")), "{names:?}");
    }
    let mut chain =
        std::iter::successors(unsafe { (get(FEATURES) as *const vk::BaseInStructure).as_ref() }, |link| unsafe {
            link.p_next.as_ref()
        });
    assert_eq!(chain.next().unwrap().s_type, vk::StructureType::PHYSICAL_DEVICE_FEATURES_2);
    assert!(chain.any(|link| link.s_type == vk::StructureType::PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES));
    assert_eq!(attribute(&display, egl::WIDTH), Err(egl::BAD_ATTRIBUTE));
}

#[test]
fn a_locked_queue_takes_no_work_of_ours() {
    let display = Display::own();
    let context = display.bare_context(display.rgba8(), None, &[]).on(display.pbuffer(display.rgba8(), 4, 4));
    display.release();
    unsafe { LockVulkanQueueANGLE(display.raw) };
    let draw = || within(&context, || (clear(RED), pixel(0, 0)).1);
    assert_eq!(woken_by(draw, || unsafe { UnlockVulkanQueueANGLE(display.raw) }), RED);
    unsafe { LockVulkanQueueANGLE(null()) };
    expect_egl_error(egl::BAD_DISPLAY);
}

/// Passes an image back and forth, ordered by nothing but the acquire and the release.
fn share_through_the_queue(context: &Context) {
    let mut vulkan = Vulkan::of(context.display);
    let info = description(vk::Format::B8G8R8A8_UNORM);
    let raw = vulkan.image(&info);
    let textures = [gl::BGRA_EXT, gl::RGB].map(|format| vulkan.import(raw, &info, format).unwrap().texture());
    let mut from = vk::ImageLayout::UNDEFINED;
    for (frame, (texture, alpha)) in (1..).zip(textures.into_iter().zip([40, 255])) {
        vulkan.clear(raw, from, [255, frame, 0, 40], frame.into());
        let mut layout = 0;
        unsafe {
            gl::BindTexture(gl::TEXTURE_2D, texture);
            AcquireTexturesANGLE(1, &texture, &LAYOUT_GENERAL);
            draw_quad();
            ReleaseTexturesANGLE(1, &texture, &mut layout);
        }
        assert_eq!((layout, pixel(8, 8)), (LAYOUT_SHADER_READ_ONLY, [255, frame, 0, alpha]));
        from = vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL;
    }

    let (texture, image) = image_of_texture(context, RED);
    let (mut raw, mut info, mut layout) = (vk::Image::null(), vk::ImageCreateInfo::default(), 0);
    done(unsafe { ExportVkImageANGLE(context.display.raw, image.0, &mut raw, (&raw mut info).cast()) }).unwrap();
    assert_eq!((info.format, info.extent.width, info.mip_levels), (vk::Format::R8G8B8A8_UNORM, 4, 1));
    unsafe { ReleaseTexturesANGLE(1, &texture, &mut layout) };
    vulkan.clear(raw, if layout == LAYOUT_GENERAL { vk::ImageLayout::GENERAL } else { from }, GREEN, 3);
    unsafe { AcquireTexturesANGLE(1, &texture, &LAYOUT_GENERAL) };
    assert_eq!(shown(), GREEN);
    unsafe { gl::DeleteTextures(2, textures.as_ptr()) };
}

#[test]
fn images_pass_in_both_directions() {
    share_through_the_queue(&Display::shared().context());
}

#[test]
fn images_pass_to_a_context_on_another_queue() {
    Layer::run_with(Side::BelowValidation, &[Pose::Discrete], |_| {
        let [_first, second] = [(); 2].map(|()| Display::shared().context());
        share_through_the_queue(&second);
    });
}

#[test]
fn bad_images_and_layouts_are_refused() {
    let context = Display::shared().context();
    let mut vulkan = Vulkan::of(context.display);
    let info = description(vk::Format::R8G8B8A8_UNORM);
    let raw = vulkan.image(&info);
    let results = [
        Image::create(context.display, null(), VULKAN_IMAGE, &raw const raw as usize, &[]),
        vulkan.import(vk::Image::null(), &info, gl::NONE),
        vulkan.import(raw, &info, gl::BGRA_EXT),
        vulkan.import(raw, &info.format(vk::Format::UNDEFINED), gl::NONE),
        vulkan.import(raw, &info.array_layers(2), gl::NONE),
        vulkan.import(raw, &info.usage(vk::ImageUsageFlags::STORAGE), gl::NONE),
    ];
    assert_eq!(results, [Err(egl::BAD_PARAMETER); 6]);
    let (texture, image) = image_of_texture(&context, RED);
    let mut raw = raw;
    unsafe {
        assert_eq!(
            done(ExportVkImageANGLE(context.display.raw, image.0, &mut raw, null_mut())),
            Err(egl::BAD_PARAMETER)
        );
        AcquireTexturesANGLE(1, &texture, &gl::RGBA);
        expect_gl_error(gl::INVALID_ENUM);
        ReleaseTexturesANGLE(1, &999, &mut 0);
        expect_gl_error(gl::INVALID_OPERATION);
    }
}

#[test]
fn a_timeline_sync_follows_its_semaphore_and_can_be_reused() {
    let context = Display::shared().context();
    let vulkan = Vulkan::of(context.display);
    let sync = vulkan.sync(&[(VALUE_LO, 5)]).unwrap();
    assert_eq!((sync.attribute(egl::SYNC_TYPE), export(sync)), (Ok(TIMELINE), Ok((vulkan.semaphore, 5, false))));
    let (waiter, behind) = (Waiter::on(sync), sync.fence_behind(context.display));
    vulkan.signal(4);
    behind.assert_stays_unsignaled();
    assert_eq!(sync.unsignal(&[]), Err(egl::BAD_ACCESS));
    vulkan.signal(6);
    behind.finish();
    assert_eq!(waiter.result(), Ok(true));

    sync.unsignal(&[(VALUE_LO, 6)]).unwrap();
    assert!(sync.is_signaled());
    sync.set_status(egl::UNSIGNALED).unwrap();
    assert!(!vulkan.reaches(vulkan.semaphore, 7, 0));
    sync.signal();
    assert!(vulkan.reaches(vulkan.semaphore, 7, 0));
    assert_eq!(sync.unsignal(&[(SUBMITTED, 2)]), Err(egl::BAD_ATTRIBUTE));
    assert_eq!(sync.unsignal(&[(SEMAPHORE, 0)]), Err(egl::BAD_ATTRIBUTE));
    sync.unsignal(&[(VALUE_HI, 1), (VALUE_LO, -1)]).unwrap();
    assert_eq!(export(sync).unwrap().1, 0x1_FFFF_FFFF);
    sync.destroy().unwrap();
    assert_eq!(export(sync), Err(egl::BAD_PARAMETER));
    assert_eq!(SyncId::create(context.display, TIMELINE, &[]), Err(egl::BAD_ATTRIBUTE));
}

#[test]
fn any_sync_can_be_read_as_a_point_that_outlives_its_context() {
    let rig = Rig::new(Display::shared(), MAILBOX);
    let (display, context) = (rig.stream.display, rig.stream.display.context());
    let gate = hold(display);
    let syncs = [gate, SyncId::fence(display), rig.stream.new_frame_sync().unwrap()];
    let points = syncs.map(|sync| export(sync).unwrap());
    drop(context);
    let vulkan = Vulkan::of(display);
    assert!(points.iter().all(|&(semaphore, value, submitted)| !submitted && !vulkan.reaches(semaphore, value, 0)));

    gate.signal();
    rig.produce(RED);
    syncs.into_iter().for_each(SyncId::finish);
    let signaled = syncs.map(|sync| export(sync).unwrap());
    assert!(points.iter().chain(&signaled).all(|&(semaphore, value, _)| vulkan.reaches(semaphore, value, 0)));
    draw_quad();
    assert!(export(SyncId::fence(display)).unwrap().2);
}
