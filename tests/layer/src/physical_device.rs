//! What a posed device says of itself: its version, limits, extensions, queues and formats.

use std::ffi::{CStr, c_char};

use ash::vk::{self, PhysicalDevice};

use crate::control::Pose;
use crate::dispatch::{INSTANCES, Instance};
use crate::memory::ALIGNMENT;
use crate::{array_mut, chain, command, external};

const GRAPHICS_QUEUES: u32 = 4;

/// What a baseline Vulkan 1.2 device has in the place of Vulkan 1.3.
const BASELINE_EXTENSIONS: [&CStr; 3] =
    [vk::KHR_DYNAMIC_RENDERING_NAME, vk::KHR_SYNCHRONIZATION2_NAME, vk::EXT_EXTENDED_DYNAMIC_STATE_NAME];

/// A discrete GPU lacks the formats whose names start with one of these, and all `SCALED` ones.
const MISSING_FORMATS: [&str; 9] =
    ["D24_", "X8_D24_", "R8G8B8_", "B8G8R8_", "R16G16B16_", "ETC2_", "EAC_", "ASTC_", "BC"];

hooks! {
    PFN_vkGetPhysicalDeviceProperties => get_properties,
    PFN_vkGetPhysicalDeviceProperties2 => get_properties2,
    PFN_vkEnumerateDeviceExtensionProperties => enumerate_extensions,
    PFN_vkGetPhysicalDeviceQueueFamilyProperties => get_queue_families,
    PFN_vkGetPhysicalDeviceQueueFamilyProperties2 => get_queue_families2,
    PFN_vkGetPhysicalDeviceFormatProperties => get_format,
    PFN_vkGetPhysicalDeviceFormatProperties2 => get_format2,
    PFN_vkGetPhysicalDeviceImageFormatProperties => get_image_format,
    PFN_vkGetPhysicalDeviceImageFormatProperties2 => get_image_format2,
}

fn pose_properties(instance: &Instance, properties: &mut vk::PhysicalDeviceProperties) {
    if instance.poses_as(Pose::Vulkan12) {
        properties.api_version = properties.api_version.min(vk::API_VERSION_1_2);
    }
    if instance.poses_as(Pose::Discrete) {
        properties.api_version = properties.api_version.min(vk::API_VERSION_1_3);
        properties.device_type = vk::PhysicalDeviceType::DISCRETE_GPU;
        properties.limits = vk::PhysicalDeviceLimits {
            min_uniform_buffer_offset_alignment: ALIGNMENT,
            min_storage_buffer_offset_alignment: ALIGNMENT,
            min_texel_buffer_offset_alignment: ALIGNMENT,
            optimal_buffer_copy_offset_alignment: ALIGNMENT,
            optimal_buffer_copy_row_pitch_alignment: ALIGNMENT,
            non_coherent_atom_size: ALIGNMENT,
            max_push_constants_size: 128,
            // The rest follow from the hidden features.
            max_sampler_anisotropy: 1.0,
            max_viewports: 1,
            max_draw_indirect_count: 1,
            max_clip_distances: 0,
            max_cull_distances: 0,
            max_combined_clip_and_cull_distances: 0,
            max_fragment_dual_src_attachments: 0,
            point_size_range: [1.0; 2],
            point_size_granularity: 0.0,
            line_width_range: [1.0; 2],
            line_width_granularity: 0.0,
            ..properties.limits
        };
    }
}

unsafe extern "system" fn get_properties(physical: PhysicalDevice, out: *mut vk::PhysicalDeviceProperties) {
    let instance = INSTANCES.get(physical);
    *out = instance.next.get_physical_device_properties(physical);
    pose_properties(&instance, &mut *out);
}

unsafe extern "system" fn get_properties2(physical: PhysicalDevice, out: *mut vk::PhysicalDeviceProperties2) {
    let instance = INSTANCES.get(physical);
    instance.next.get_physical_device_properties2(physical, &mut *out);
    pose_properties(&instance, &mut (*out).properties);
}

/// The loader checks `vkCreateDevice` against this list, so a hidden extension cannot be enabled.
unsafe extern "system" fn enumerate_extensions(
    physical: PhysicalDevice,
    layer: *const c_char,
    count: *mut u32,
    out: *mut vk::ExtensionProperties,
) -> vk::Result {
    let instance = INSTANCES.get(physical);
    if !layer.is_null() {
        return (instance.next.fp_v1_0().enumerate_device_extension_properties)(physical, layer, count, out);
    }
    let added = external::extensions(&instance);
    let in_baseline = |name: &CStr| {
        name == vk::KHR_SWAPCHAIN_NAME || instance.poses_as(Pose::Vulkan12) && BASELINE_EXTENSIONS.contains(&name)
    };
    let is_kept = |name: &CStr| !added.contains(&name) && (in_baseline(name) || !instance.poses_as(Pose::Discrete));
    command(|| {
        let mut extensions = instance.next.enumerate_device_extension_properties(physical)?;
        extensions.retain(|extension| extension.extension_name_as_c_str().is_ok_and(is_kept));
        let describe = |name: &&CStr| vk::ExtensionProperties::default().extension_name(name).unwrap().spec_version(1);
        extensions.extend(added.iter().map(describe));
        let available = extensions.len() as u32;
        *count = if out.is_null() { available } else { available.min(*count) };
        array_mut(out, *count).iter_mut().zip(extensions).for_each(|(out, extension)| *out = extension);
        if *count < available { Err(vk::Result::INCOMPLETE) } else { Ok(()) }
    })
}

fn pose_queue_family(instance: &Instance, family: &mut vk::QueueFamilyProperties) {
    if instance.poses_as(Pose::Discrete) && family.queue_flags.contains(vk::QueueFlags::GRAPHICS) {
        family.queue_count = GRAPHICS_QUEUES;
        family.queue_flags &= !vk::QueueFlags::SPARSE_BINDING;
    }
}

unsafe extern "system" fn get_queue_families(
    physical: PhysicalDevice,
    count: *mut u32,
    out: *mut vk::QueueFamilyProperties,
) {
    let instance = INSTANCES.get(physical);
    (instance.next.fp_v1_0().get_physical_device_queue_family_properties)(physical, count, out);
    array_mut(out, *count).iter_mut().for_each(|family| pose_queue_family(&instance, family));
}

unsafe extern "system" fn get_queue_families2(
    physical: PhysicalDevice,
    count: *mut u32,
    out: *mut vk::QueueFamilyProperties2,
) {
    let instance = INSTANCES.get(physical);
    (instance.next.fp_v1_1().get_physical_device_queue_family_properties2)(physical, count, out);
    for family in array_mut(out, *count) {
        pose_queue_family(&instance, &mut family.queue_family_properties);
    }
}

fn is_missing(instance: &Instance, format: vk::Format) -> bool {
    instance.poses_as(Pose::Discrete) && {
        let name = format!("{format:?}");
        name.contains("SCALED") || MISSING_FORMATS.iter().any(|start| name.starts_with(start))
    }
}

unsafe extern "system" fn get_format(physical: PhysicalDevice, format: vk::Format, out: *mut vk::FormatProperties) {
    let instance = INSTANCES.get(physical);
    let real = instance.next.get_physical_device_format_properties(physical, format);
    *out = if is_missing(&instance, format) { vk::FormatProperties::default() } else { real };
}

unsafe extern "system" fn get_format2(physical: PhysicalDevice, format: vk::Format, out: *mut vk::FormatProperties2) {
    let instance = INSTANCES.get(physical);
    instance.next.get_physical_device_format_properties2(physical, format, &mut *out);
    if is_missing(&instance, format) {
        (*out).format_properties = vk::FormatProperties::default();
        for wide in chain(out).filter(|&structure| (*structure).s_type == vk::StructureType::FORMAT_PROPERTIES_3) {
            *wide.cast() = vk::FormatProperties3 { p_next: (*wide).p_next.cast(), ..Default::default() };
        }
    }
}

unsafe extern "system" fn get_image_format(
    physical: PhysicalDevice,
    format: vk::Format,
    kind: vk::ImageType,
    tiling: vk::ImageTiling,
    usage: vk::ImageUsageFlags,
    flags: vk::ImageCreateFlags,
    out: *mut vk::ImageFormatProperties,
) -> vk::Result {
    let instance = INSTANCES.get(physical);
    if is_missing(&instance, format) {
        *out = vk::ImageFormatProperties::default();
        return vk::Result::ERROR_FORMAT_NOT_SUPPORTED;
    }
    let next = instance.next.fp_v1_0().get_physical_device_image_format_properties;
    next(physical, format, kind, tiling, usage, flags, out)
}

unsafe extern "system" fn get_image_format2(
    physical: PhysicalDevice,
    info: *const vk::PhysicalDeviceImageFormatInfo2,
    out: *mut vk::ImageFormatProperties2,
) -> vk::Result {
    let instance = INSTANCES.get(physical);
    if is_missing(&instance, (*info).format) {
        (*out).image_format_properties = vk::ImageFormatProperties::default();
        return vk::Result::ERROR_FORMAT_NOT_SUPPORTED;
    }
    (instance.next.fp_v1_1().get_physical_device_image_format_properties2)(physical, info, out)
}
