//! The features of a posed device: hidden from queries, and refused when a device is created.

use std::mem::offset_of;

use ash::prelude::VkResult;
use ash::vk::{self, StructureType as Type};

use crate::chain;
use crate::control::Pose;
use crate::dispatch::{INSTANCES, Instance};

/// A structure of features of which a baseline device has only some. Fields are named by their offsets.
struct Partial {
    s_type: Type,
    last: usize,
    kept: &'static [usize],
}

macro_rules! partial {
    ($type:ident up to $($last:ident).+, keeping $($($kept:ident).+),+) => {
        Partial {
            s_type: <vk::$type as vk::TaggedStructure>::STRUCTURE_TYPE,
            last: offset_of!(vk::$type, $($last).+),
            kept: &[$(offset_of!(vk::$type, $($kept).+)),+],
        }
    };
}

/// vkegl's baseline of Vulkan 1.0 features, and those that each later version makes mandatory.
const PARTIAL: [Partial; 5] = [
    partial! { PhysicalDeviceFeatures2 up to features.inherited_queries, keeping
        features.robust_buffer_access, features.independent_blend, features.vertex_pipeline_stores_and_atomics,
        features.full_draw_index_uint32
    },
    partial! { PhysicalDeviceVulkan11Features up to shader_draw_parameters, keeping multiview },
    partial! { PhysicalDeviceMultiviewFeatures up to multiview_tessellation_shader, keeping multiview },
    partial! { PhysicalDeviceVulkan12Features up to subgroup_broadcast_dynamic_id, keeping
        timeline_semaphore, host_query_reset, imageless_framebuffer, uniform_buffer_standard_layout,
        separate_depth_stencil_layouts, shader_subgroup_extended_types, subgroup_broadcast_dynamic_id
    },
    partial! { PhysicalDeviceVulkan13Features up to maintenance4, keeping
        dynamic_rendering, synchronization2, maintenance4, robust_image_access, inline_uniform_block, private_data,
        pipeline_creation_cache_control, shader_demote_to_helper_invocation, shader_terminate_invocation,
        subgroup_size_control, compute_full_subgroups, shader_zero_initialize_workgroup_memory,
        shader_integer_dot_product
    },
];

/// The structures that a baseline device has in full.
const WHOLE: [Type; 8] = [
    Type::PHYSICAL_DEVICE_TIMELINE_SEMAPHORE_FEATURES,
    Type::PHYSICAL_DEVICE_HOST_QUERY_RESET_FEATURES,
    Type::PHYSICAL_DEVICE_IMAGELESS_FRAMEBUFFER_FEATURES,
    Type::PHYSICAL_DEVICE_UNIFORM_BUFFER_STANDARD_LAYOUT_FEATURES,
    Type::PHYSICAL_DEVICE_SEPARATE_DEPTH_STENCIL_LAYOUTS_FEATURES,
    Type::PHYSICAL_DEVICE_DYNAMIC_RENDERING_FEATURES,
    Type::PHYSICAL_DEVICE_SYNCHRONIZATION_2_FEATURES,
    Type::PHYSICAL_DEVICE_EXTENDED_DYNAMIC_STATE_FEATURES_EXT,
];

fn partial(s_type: Type) -> Option<&'static Partial> {
    PARTIAL.iter().find(|partial| partial.s_type == s_type)
}

fn is_too_new(instance: &Instance, s_type: Type) -> bool {
    instance.poses_as(Pose::Vulkan12) && s_type == Type::PHYSICAL_DEVICE_VULKAN_1_3_FEATURES
}

/// Whether the posed device has heard of a structure. Like a real driver, it leaves any other untouched.
fn is_known(instance: &Instance, s_type: Type) -> bool {
    let in_baseline = partial(s_type).is_some() || WHOLE.contains(&s_type);
    !is_too_new(instance, s_type) && (in_baseline || !instance.poses_as(Pose::Discrete))
}

/// The fields of a structure that the posed device lacks.
unsafe fn hidden_fields(instance: &Instance, structure: *mut vk::BaseOutStructure) -> Vec<*mut vk::Bool32> {
    let Some(partial) = partial((*structure).s_type).filter(|_| instance.poses_as(Pose::Discrete)) else {
        return Vec::new();
    };
    let offsets = (size_of::<vk::BaseOutStructure>()..=partial.last).step_by(size_of::<vk::Bool32>());
    offsets.filter(|offset| !partial.kept.contains(offset)).map(|offset| structure.byte_add(offset).cast()).collect()
}

pub unsafe fn check_request(instance: &Instance, info: *const vk::DeviceCreateInfo) -> VkResult<()> {
    let core = (*info).p_enabled_features.as_ref().copied().unwrap_or_default();
    let core = vk::PhysicalDeviceFeatures2::default().features(core);
    for structure in chain(&core).chain(chain(info)) {
        let s_type = (*structure).s_type;
        if is_too_new(instance, s_type) || hidden_fields(instance, structure).iter().any(|&field| *field != vk::FALSE) {
            eprintln!("vkegl test layer: {s_type:?} asks for a feature that the posed device lacks");
            return Err(vk::Result::ERROR_FEATURE_NOT_PRESENT);
        }
    }
    Ok(())
}

hooks! {
    PFN_vkGetPhysicalDeviceFeatures => get_features,
    PFN_vkGetPhysicalDeviceFeatures2 => get_features2,
}

unsafe fn hide<T>(instance: &Instance, first: *mut T) {
    chain(first).flat_map(|structure| hidden_fields(instance, structure)).for_each(|field| *field = vk::FALSE);
}

unsafe extern "system" fn get_features(physical: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceFeatures) {
    let instance = INSTANCES.get(physical);
    let mut all = vk::PhysicalDeviceFeatures2::default().features(instance.next.get_physical_device_features(physical));
    hide(&instance, &mut all);
    *out = all.features;
}

unsafe extern "system" fn get_features2(physical: vk::PhysicalDevice, out: *mut vk::PhysicalDeviceFeatures2) {
    let instance = INSTANCES.get(physical);
    let link = |structures: &[*mut vk::BaseOutStructure<'static>]| {
        for (index, &structure) in structures.iter().enumerate() {
            (*structure).p_next = structures.get(index + 1).copied().unwrap_or_default();
        }
    };
    let all: Vec<_> = chain(out).collect();
    let known: Vec<_> = all.iter().copied().filter(|&structure| is_known(&instance, (*structure).s_type)).collect();
    link(&known);
    (instance.next.fp_v1_1().get_physical_device_features2)(physical, out);
    hide(&instance, out);
    link(&all);
}
