//! `VK_LAYER_VKEGL_test`: counts Vulkan objects, injects faults, and poses as other hardware.
//!
//! [`control`] is all that a test sees. Counts and faults belong to the process; a pose is read from the environment
//! for each instance.
//!
//! The layer works on either side of the validation layer. Below it, validation holds the program to the posed limits.
//! Above it, validation sees only the calls that really reached the driver, which suits faults.

/// Makes a module's `hook` function from rows of `PFN_vkCommand => function`. A row also serves the `KHR` alias.
macro_rules! hooks {
    ($($command:ident => $function:expr,)*) => {
        pub fn hook(name: &str) -> vk::PFN_vkVoidFunction {
            $(if stringify!($command)["PFN_".len()..].trim_end_matches("KHR") == name.trim_end_matches("KHR") {
                // SAFETY: the caller of `vkGet*ProcAddr` casts this back to the command's own type.
                return unsafe { std::mem::transmute::<vk::$command, vk::PFN_vkVoidFunction>($function) };
            })*
            None
        }
    };
}

pub mod control;
mod counts;
mod dispatch;
mod draws;
mod external;
mod faults;
mod features;
mod loader;
mod memory;
mod objects;
mod physical_device;
mod queues;
mod seal;
mod swapchain;

use std::ptr::NonNull;
use std::sync::{Mutex, MutexGuard};

use ash::prelude::VkResult;
use ash::vk;

/// Runs the body of a command, so that it can use `?`.
fn command(body: impl FnOnce() -> VkResult<()>) -> vk::Result {
    body().err().unwrap_or(vk::Result::SUCCESS)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("a panic in a Vulkan command aborts the process")
}

/// A Vulkan array, whose pointer may be null when it is empty.
unsafe fn array<'a, T>(first: *const T, count: u32) -> &'a [T] {
    if first.is_null() { &[] } else { std::slice::from_raw_parts(first, count as usize) }
}

unsafe fn array_mut<'a, T>(first: *mut T, count: u32) -> &'a mut [T] {
    if first.is_null() { &mut [] } else { std::slice::from_raw_parts_mut(first, count as usize) }
}

/// A structure and all those in its `pNext` chain.
unsafe fn chain<'a, T>(first: *const T) -> impl Iterator<Item = *mut vk::BaseOutStructure<'a>> {
    let first = NonNull::new(first as *mut vk::BaseOutStructure);
    std::iter::successors(first, |structure| NonNull::new(structure.as_ref().p_next)).map(NonNull::as_ptr)
}
