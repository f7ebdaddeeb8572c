//! The commands that create and destroy objects or record commands: each is counted, and may run out of memory.

use std::collections::HashMap;
use std::ffi::CStr;
use std::sync::Mutex;

use ash::prelude::VkResult;
use ash::vk::{self, AllocationCallbacks, Handle};

use crate::dispatch::DEVICES;
use crate::{array, array_mut, command, counts, faults, lock};

/// The hook of a command that creates one object.
macro_rules! creating {
    ($name:literal, $table:ident.$function:ident, $info:ident, $handle:ident) => {{
        unsafe extern "system" fn hook(
            device: vk::Device,
            info: *const vk::$info,
            allocator: *const AllocationCallbacks,
            handle: *mut vk::$handle,
        ) -> vk::Result {
            let next = DEVICES.get(device).next.$table().$function;
            command(|| create($name, handle, || next(device, info, allocator, handle)))
        }
        hook
    }};
}

macro_rules! destroying {
    ($table:ident.$function:ident, $handle:ident) => {{
        unsafe extern "system" fn hook(device: vk::Device, handle: vk::$handle, allocator: *const AllocationCallbacks) {
            (DEVICES.get(device).next.$table().$function)(device, handle, allocator);
            counts::destroyed(&[handle]);
        }
        hook
    }};
}

macro_rules! creating_pipelines {
    ($name:literal, $function:ident, $info:ident) => {{
        unsafe extern "system" fn hook(
            device: vk::Device,
            cache: vk::PipelineCache,
            count: u32,
            infos: *const vk::$info,
            allocator: *const AllocationCallbacks,
            pipelines: *mut vk::Pipeline,
        ) -> vk::Result {
            let next = DEVICES.get(device).next.fp_v1_0().$function;
            command(|| create_many($name, pipelines, count, || next(device, cache, count, infos, allocator, pipelines)))
        }
        hook
    }};
}

hooks! {
    PFN_vkCreateSemaphore => creating!(c"vkCreateSemaphore", fp_v1_0.create_semaphore, SemaphoreCreateInfo, Semaphore),
    PFN_vkDestroySemaphore => destroying!(fp_v1_0.destroy_semaphore, Semaphore),
    PFN_vkCreateFence => creating!(c"vkCreateFence", fp_v1_0.create_fence, FenceCreateInfo, Fence),
    PFN_vkDestroyFence => destroying!(fp_v1_0.destroy_fence, Fence),
    PFN_vkCreateEvent => creating!(c"vkCreateEvent", fp_v1_0.create_event, EventCreateInfo, Event),
    PFN_vkDestroyEvent => destroying!(fp_v1_0.destroy_event, Event),
    PFN_vkCreateBufferView =>
        creating!(c"vkCreateBufferView", fp_v1_0.create_buffer_view, BufferViewCreateInfo, BufferView),
    PFN_vkDestroyBufferView => destroying!(fp_v1_0.destroy_buffer_view, BufferView),
    PFN_vkCreateImage => creating!(c"vkCreateImage", fp_v1_0.create_image, ImageCreateInfo, Image),
    PFN_vkDestroyImage => destroying!(fp_v1_0.destroy_image, Image),
    PFN_vkCreateImageView => creating!(c"vkCreateImageView", fp_v1_0.create_image_view, ImageViewCreateInfo, ImageView),
    PFN_vkDestroyImageView => destroying!(fp_v1_0.destroy_image_view, ImageView),
    PFN_vkCreateSampler => creating!(c"vkCreateSampler", fp_v1_0.create_sampler, SamplerCreateInfo, Sampler),
    PFN_vkDestroySampler => destroying!(fp_v1_0.destroy_sampler, Sampler),
    PFN_vkCreateQueryPool => creating!(c"vkCreateQueryPool", fp_v1_0.create_query_pool, QueryPoolCreateInfo, QueryPool),
    PFN_vkDestroyQueryPool => destroying!(fp_v1_0.destroy_query_pool, QueryPool),
    PFN_vkCreateShaderModule =>
        creating!(c"vkCreateShaderModule", fp_v1_0.create_shader_module, ShaderModuleCreateInfo, ShaderModule),
    PFN_vkDestroyShaderModule => destroying!(fp_v1_0.destroy_shader_module, ShaderModule),
    PFN_vkCreatePipelineCache =>
        creating!(c"vkCreatePipelineCache", fp_v1_0.create_pipeline_cache, PipelineCacheCreateInfo, PipelineCache),
    PFN_vkDestroyPipelineCache => destroying!(fp_v1_0.destroy_pipeline_cache, PipelineCache),
    PFN_vkCreatePipelineLayout =>
        creating!(c"vkCreatePipelineLayout", fp_v1_0.create_pipeline_layout, PipelineLayoutCreateInfo, PipelineLayout),
    PFN_vkDestroyPipelineLayout => destroying!(fp_v1_0.destroy_pipeline_layout, PipelineLayout),
    PFN_vkCreateDescriptorSetLayout => creating!(
        c"vkCreateDescriptorSetLayout",
        fp_v1_0.create_descriptor_set_layout,
        DescriptorSetLayoutCreateInfo,
        DescriptorSetLayout
    ),
    PFN_vkDestroyDescriptorSetLayout => destroying!(fp_v1_0.destroy_descriptor_set_layout, DescriptorSetLayout),
    PFN_vkCreateRenderPass =>
        creating!(c"vkCreateRenderPass", fp_v1_0.create_render_pass, RenderPassCreateInfo, RenderPass),
    PFN_vkDestroyRenderPass => destroying!(fp_v1_0.destroy_render_pass, RenderPass),
    PFN_vkCreateFramebuffer =>
        creating!(c"vkCreateFramebuffer", fp_v1_0.create_framebuffer, FramebufferCreateInfo, Framebuffer),
    PFN_vkDestroyFramebuffer => destroying!(fp_v1_0.destroy_framebuffer, Framebuffer),
    PFN_vkCreateSamplerYcbcrConversion => creating!(
        c"vkCreateSamplerYcbcrConversion",
        fp_v1_1.create_sampler_ycbcr_conversion,
        SamplerYcbcrConversionCreateInfo,
        SamplerYcbcrConversion
    ),
    PFN_vkDestroySamplerYcbcrConversion =>
        destroying!(fp_v1_1.destroy_sampler_ycbcr_conversion, SamplerYcbcrConversion),
    PFN_vkCreateDescriptorUpdateTemplate => creating!(
        c"vkCreateDescriptorUpdateTemplate",
        fp_v1_1.create_descriptor_update_template,
        DescriptorUpdateTemplateCreateInfo,
        DescriptorUpdateTemplate
    ),
    PFN_vkDestroyDescriptorUpdateTemplate =>
        destroying!(fp_v1_1.destroy_descriptor_update_template, DescriptorUpdateTemplate),
    PFN_vkCreateRenderPass2 =>
        creating!(c"vkCreateRenderPass2", fp_v1_2.create_render_pass2, RenderPassCreateInfo2, RenderPass),

    PFN_vkCreateGraphicsPipelines =>
        creating_pipelines!(c"vkCreateGraphicsPipelines", create_graphics_pipelines, GraphicsPipelineCreateInfo),
    PFN_vkCreateComputePipelines =>
        creating_pipelines!(c"vkCreateComputePipelines", create_compute_pipelines, ComputePipelineCreateInfo),
    PFN_vkDestroyPipeline => destroying!(fp_v1_0.destroy_pipeline, Pipeline),

    PFN_vkCreateCommandPool =>
        creating!(c"vkCreateCommandPool", fp_v1_0.create_command_pool, CommandPoolCreateInfo, CommandPool),
    PFN_vkDestroyCommandPool => destroy_command_pool,
    PFN_vkAllocateCommandBuffers => allocate_command_buffers,
    PFN_vkFreeCommandBuffers => free_command_buffers,
    PFN_vkBeginCommandBuffer => begin_command_buffer,
    PFN_vkEndCommandBuffer => end_command_buffer,
    PFN_vkTransitionImageLayoutEXT => transition_on_host,
    PFN_vkCopyMemoryToImageEXT => copy_on_host,

    PFN_vkCreateDescriptorPool =>
        creating!(c"vkCreateDescriptorPool", fp_v1_0.create_descriptor_pool, DescriptorPoolCreateInfo, DescriptorPool),
    PFN_vkDestroyDescriptorPool => destroy_descriptor_pool,
    PFN_vkResetDescriptorPool => reset_descriptor_pool,
    PFN_vkAllocateDescriptorSets => allocate_descriptor_sets,
    PFN_vkFreeDescriptorSets => free_descriptor_sets,
}

/// Fails a command that creates one object, or lets `next` run it and counts the result.
pub unsafe fn create<H: Handle + Copy>(
    name: &'static CStr,
    handle: *mut H,
    next: impl FnOnce() -> vk::Result,
) -> VkResult<()> {
    faults::allocate(name)?;
    next().result()?;
    counts::created(&[*handle]);
    Ok(())
}

/// Likewise for a command that creates several. Those set each handle that they fail to make to null.
unsafe fn create_many<H: Handle + Copy>(
    name: &'static CStr,
    handles: *mut H,
    count: u32,
    next: impl FnOnce() -> vk::Result,
) -> VkResult<()> {
    array_mut(handles, count).fill(H::from_raw(0));
    faults::allocate(name)?;
    let result = next();
    counts::created(array(handles, count));
    result.result()
}

/// The number of command buffers or descriptor sets in each pool, since they end with it.
#[derive(Default)]
pub struct Pools(Mutex<HashMap<(vk::ObjectType, u64), u64>>);

impl Pools {
    fn add<H: Handle + Copy>(&self, pool: impl Handle, members: &[H]) {
        *lock(&self.0).entry((H::TYPE, pool.as_raw())).or_default() += counts::real(members);
    }

    fn remove<H: Handle + Copy>(&self, pool: impl Handle, members: &[H]) {
        *lock(&self.0).entry((H::TYPE, pool.as_raw())).or_default() -= counts::real(members);
        counts::destroyed(members);
    }

    fn clear(&self, pool: impl Handle, kind: vk::ObjectType) {
        counts::destroyed_many(kind, lock(&self.0).remove(&(kind, pool.as_raw())).unwrap_or(0));
    }
}

unsafe extern "system" fn destroy_command_pool(
    handle: vk::Device,
    pool: vk::CommandPool,
    allocator: *const AllocationCallbacks,
) {
    DEVICES.get(handle).pools.clear(pool, vk::ObjectType::COMMAND_BUFFER);
    destroying!(fp_v1_0.destroy_command_pool, CommandPool)(handle, pool, allocator);
}

unsafe extern "system" fn allocate_command_buffers(
    handle: vk::Device,
    info: *const vk::CommandBufferAllocateInfo,
    buffers: *mut vk::CommandBuffer,
) -> vk::Result {
    command(|| {
        let (device, count) = (DEVICES.get(handle), (*info).command_buffer_count);
        let next = || (device.next.fp_v1_0().allocate_command_buffers)(handle, info, buffers);
        create_many(c"vkAllocateCommandBuffers", buffers, count, next)?;
        device.pools.add((*info).command_pool, array(buffers, count));
        Ok(())
    })
}

unsafe extern "system" fn free_command_buffers(
    handle: vk::Device,
    pool: vk::CommandPool,
    count: u32,
    buffers: *const vk::CommandBuffer,
) {
    let device = DEVICES.get(handle);
    device.pools.remove(pool, array(buffers, count));
    device.next.free_command_buffers(pool, array(buffers, count));
}

unsafe extern "system" fn begin_command_buffer(
    buffer: vk::CommandBuffer,
    info: *const vk::CommandBufferBeginInfo,
) -> vk::Result {
    command(|| {
        faults::allocate(c"vkBeginCommandBuffer")?;
        DEVICES.get(buffer).next.begin_command_buffer(buffer, &*info)
    })
}

/// Recording ends even when this fails.
unsafe extern "system" fn end_command_buffer(buffer: vk::CommandBuffer) -> vk::Result {
    command(|| {
        DEVICES.get(buffer).next.end_command_buffer(buffer)?;
        faults::allocate(c"vkEndCommandBuffer")
    })
}

unsafe extern "system" fn transition_on_host(
    device: vk::Device,
    count: u32,
    transitions: *const vk::HostImageLayoutTransitionInfoEXT,
) -> vk::Result {
    command(|| {
        faults::allocate(c"vkTransitionImageLayoutEXT")?;
        (DEVICES.get(device).next_host_copy.transition_image_layout_ext)(device, count, transitions).result()
    })
}

unsafe extern "system" fn copy_on_host(device: vk::Device, info: *const vk::CopyMemoryToImageInfoEXT) -> vk::Result {
    command(|| {
        faults::allocate(c"vkCopyMemoryToImageEXT")?;
        (DEVICES.get(device).next_host_copy.copy_memory_to_image_ext)(device, info).result()
    })
}

unsafe extern "system" fn destroy_descriptor_pool(
    handle: vk::Device,
    pool: vk::DescriptorPool,
    allocator: *const AllocationCallbacks,
) {
    DEVICES.get(handle).pools.clear(pool, vk::ObjectType::DESCRIPTOR_SET);
    destroying!(fp_v1_0.destroy_descriptor_pool, DescriptorPool)(handle, pool, allocator);
}

unsafe extern "system" fn reset_descriptor_pool(
    handle: vk::Device,
    pool: vk::DescriptorPool,
    flags: vk::DescriptorPoolResetFlags,
) -> vk::Result {
    let device = DEVICES.get(handle);
    device.pools.clear(pool, vk::ObjectType::DESCRIPTOR_SET);
    command(|| device.next.reset_descriptor_pool(pool, flags))
}

unsafe extern "system" fn allocate_descriptor_sets(
    handle: vk::Device,
    info: *const vk::DescriptorSetAllocateInfo,
    sets: *mut vk::DescriptorSet,
) -> vk::Result {
    command(|| {
        let (device, count) = (DEVICES.get(handle), (*info).descriptor_set_count);
        let next = || (device.next.fp_v1_0().allocate_descriptor_sets)(handle, info, sets);
        create_many(c"vkAllocateDescriptorSets", sets, count, next)?;
        device.pools.add((*info).descriptor_pool, array(sets, count));
        Ok(())
    })
}

unsafe extern "system" fn free_descriptor_sets(
    handle: vk::Device,
    pool: vk::DescriptorPool,
    count: u32,
    sets: *const vk::DescriptorSet,
) -> vk::Result {
    let device = DEVICES.get(handle);
    device.pools.remove(pool, array(sets, count));
    command(|| device.next.free_descriptor_sets(pool, array(sets, count)))
}
