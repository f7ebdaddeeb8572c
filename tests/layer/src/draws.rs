//! Counts passes and draws, and measures the buffers that they read vertices from.

use ash::vk::{self, AllocationCallbacks};

use crate::counts::{self, COUNTS};
use crate::dispatch::DEVICES;
use crate::{array, command, lock, objects};

/// The hook of a recording command that adds one to a count.
macro_rules! counting {
    ($count:ident, $table:ident.$function:ident($($argument:ident: $ty:ty),*)) => {{
        unsafe extern "system" fn hook(commands: vk::CommandBuffer, $($argument: $ty),*) {
            lock(&COUNTS).$count += 1;
            (DEVICES.get(commands).next.$table().$function)(commands, $($argument),*);
        }
        hook
    }};
}

hooks! {
    PFN_vkCreateBuffer => create_buffer,
    PFN_vkDestroyBuffer => destroy_buffer,
    PFN_vkCmdBindVertexBuffers => bind_vertex_buffers,
    PFN_vkCmdBeginRendering => counting!(passes, fp_v1_3.cmd_begin_rendering(info: *const vk::RenderingInfo)),
    PFN_vkCmdDraw => counting!(draws, fp_v1_0.cmd_draw(count: u32, instances: u32, first: u32, instance: u32)),
    PFN_vkCmdDrawIndexed =>
        counting!(draws, fp_v1_0.cmd_draw_indexed(count: u32, instances: u32, first: u32, base: i32, instance: u32)),
}

unsafe extern "system" fn create_buffer(
    handle: vk::Device,
    info: *const vk::BufferCreateInfo,
    allocator: *const AllocationCallbacks,
    buffer: *mut vk::Buffer,
) -> vk::Result {
    let device = DEVICES.get(handle);
    command(|| {
        let next = device.next.fp_v1_0().create_buffer;
        objects::create(c"vkCreateBuffer", buffer, || next(handle, info, allocator, buffer))?;
        lock(&device.buffer_sizes).insert(*buffer, (*info).size);
        Ok(())
    })
}

unsafe extern "system" fn destroy_buffer(
    handle: vk::Device,
    buffer: vk::Buffer,
    allocator: *const AllocationCallbacks,
) {
    let device = DEVICES.get(handle);
    lock(&device.buffer_sizes).remove(&buffer);
    (device.next.fp_v1_0().destroy_buffer)(handle, buffer, allocator);
    counts::destroyed(&[buffer]);
}

unsafe extern "system" fn bind_vertex_buffers(
    commands: vk::CommandBuffer,
    first: u32,
    count: u32,
    buffers: *const vk::Buffer,
    offsets: *const u64,
) {
    let device = DEVICES.get(commands);
    let bindings = array(buffers, count).iter().zip(array(offsets, count));
    let least = bindings.map(|(buffer, offset)| lock(&device.buffer_sizes)[buffer] - offset).min();
    lock(&COUNTS).vertex_range = least.unwrap_or(0);
    (device.next.fp_v1_0().cmd_bind_vertex_buffers)(commands, first, count, buffers, offsets);
}
