//! The Vulkan features that we require, and the optional ones that we use.

use ash::{ext, khr, vk};

use super::Adapter;

/// What a device can do beyond the baseline. Each has a fallback, or gates an extension of ours.
#[derive(Clone, Copy, Debug, Default)]
pub struct Capabilities {
    pub anisotropy: bool,
    pub wide_lines: bool,
    pub large_points: bool,
    pub etc2: bool,
    pub bc: bool,
    /// Discard, depth bias and primitive restart can be switched without a new pipeline.
    pub dynamic_switches: bool,
    pub dynamic_blend: bool,
    pub dynamic_vertex_input: bool,
    pub attribute_divisor: bool,
    pub max_divisor: u32,
    pub stride_alignment: u32,
    pub last_provoking_vertex: bool,
    pub bresenham_lines: bool,
    pub byte_indices: bool,
    /// Primitive restart works on lists, and not only on strips and fans.
    pub list_restart: bool,
    pub triangle_fans: bool,
    /// The host can write to a sampled image where it rests, and shares its memory with the device.
    pub host_image_copy: bool,
    /// A shader stage can do without the checks of `robustBufferAccess`.
    pub pipeline_robustness: bool,
}

/// The feature structures of one device. Those of extensions that it lacks stay all false.
#[derive(Default)]
pub(super) struct Features {
    core: vk::PhysicalDeviceFeatures,
    timeline: vk::PhysicalDeviceTimelineSemaphoreFeatures<'static>,
    rendering: vk::PhysicalDeviceDynamicRenderingFeatures<'static>,
    synchronization: vk::PhysicalDeviceSynchronization2Features<'static>,
    dynamic: vk::PhysicalDeviceExtendedDynamicStateFeaturesEXT<'static>,
    dynamic3: vk::PhysicalDeviceExtendedDynamicState3FeaturesEXT<'static>,
    vertex_input: vk::PhysicalDeviceVertexInputDynamicStateFeaturesEXT<'static>,
    divisor: vk::PhysicalDeviceVertexAttributeDivisorFeaturesEXT<'static>,
    provoking: vk::PhysicalDeviceProvokingVertexFeaturesEXT<'static>,
    lines: vk::PhysicalDeviceLineRasterizationFeaturesEXT<'static>,
    byte_indices: vk::PhysicalDeviceIndexTypeUint8FeaturesEXT<'static>,
    list_restart: vk::PhysicalDevicePrimitiveTopologyListRestartFeaturesEXT<'static>,
    host_copy: vk::PhysicalDeviceHostImageCopyFeaturesEXT<'static>,
    robustness: vk::PhysicalDevicePipelineRobustnessFeaturesEXT<'static>,
    subset: vk::PhysicalDevicePortabilitySubsetFeaturesKHR<'static>,
    vulkan_1_3: bool,
    is_subset: bool,
}

impl Features {
    /// What the device has among the features that we use.
    pub fn query(instance: &ash::Instance, adapter: &Adapter) -> Self {
        let mut features = Self {
            vulkan_1_3: adapter.is_vulkan_1_3(),
            is_subset: adapter.has_extension(khr::portability_subset::NAME),
            ..Self::default()
        };
        let mut chain = features.chain(adapter);
        // SAFETY: the chain holds only structures that the device knows.
        unsafe { instance.get_physical_device_features2(adapter.raw, &mut chain) };
        let all = chain.features;
        // A core feature can cost speed just by being enabled.
        features.core = vk::PhysicalDeviceFeatures {
            robust_buffer_access: all.robust_buffer_access,
            independent_blend: all.independent_blend,
            vertex_pipeline_stores_and_atomics: all.vertex_pipeline_stores_and_atomics,
            full_draw_index_uint32: all.full_draw_index_uint32,
            shader_sampled_image_array_dynamic_indexing: all.shader_sampled_image_array_dynamic_indexing,
            sampler_anisotropy: all.sampler_anisotropy,
            wide_lines: all.wide_lines,
            large_points: all.large_points,
            texture_compression_etc2: all.texture_compression_etc2,
            texture_compression_bc: all.texture_compression_bc,
            ..Default::default()
        };
        features
    }

    /// Links the structures that the device knows, to be filled in or to be enabled.
    pub fn chain(&mut self, adapter: &Adapter) -> vk::PhysicalDeviceFeatures2<'_> {
        let has = |name| adapter.has_extension(name);
        let mut chain = vk::PhysicalDeviceFeatures2::default().features(self.core);
        macro_rules! link {
            ($($field:ident if $known:expr,)*) => {$(
                if $known {
                    self.$field.p_next = std::ptr::null_mut();
                    chain = chain.push_next(&mut self.$field);
                }
            )*};
        }
        link! {
            timeline if true,
            rendering if self.vulkan_1_3 || has(khr::dynamic_rendering::NAME),
            synchronization if self.vulkan_1_3 || has(khr::synchronization2::NAME),
            dynamic if has(ext::extended_dynamic_state::NAME),
            dynamic3 if has(ext::extended_dynamic_state3::NAME),
            vertex_input if has(ext::vertex_input_dynamic_state::NAME),
            divisor if has(ext::vertex_attribute_divisor::NAME),
            provoking if has(ext::provoking_vertex::NAME),
            lines if has(ext::line_rasterization::NAME),
            byte_indices if has(ext::index_type_uint8::NAME),
            list_restart if has(ext::primitive_topology_list_restart::NAME),
            host_copy if has(ext::host_image_copy::NAME),
            robustness if has(ext::pipeline_robustness::NAME),
            subset if self.is_subset,
        }
        chain
    }

    /// The parts of the baseline that the device lacks, by their Vulkan names.
    pub fn missing(&self) -> impl Iterator<Item = &'static str> {
        [
            ("timelineSemaphore", self.timeline.timeline_semaphore),
            ("dynamicRendering", self.rendering.dynamic_rendering),
            ("synchronization2", self.synchronization.synchronization2),
            ("extendedDynamicState", self.dynamic.extended_dynamic_state | u32::from(self.vulkan_1_3)),
            ("robustBufferAccess", self.core.robust_buffer_access),
            ("independentBlend", self.core.independent_blend),
            ("vertexPipelineStoresAndAtomics", self.core.vertex_pipeline_stores_and_atomics),
        ]
        .into_iter()
        .filter_map(|(name, present)| (present == vk::FALSE).then_some(name))
    }

    /// The limits that go with these come from the device's properties.
    pub fn capabilities(&self) -> Capabilities {
        let on = |feature: vk::Bool32| feature != vk::FALSE;
        Capabilities {
            anisotropy: on(self.core.sampler_anisotropy),
            wide_lines: on(self.core.wide_lines),
            large_points: on(self.core.large_points),
            etc2: on(self.core.texture_compression_etc2),
            bc: on(self.core.texture_compression_bc),
            dynamic_switches: self.vulkan_1_3,
            dynamic_blend: on(self.dynamic3.extended_dynamic_state3_color_blend_enable)
                && on(self.dynamic3.extended_dynamic_state3_color_blend_equation)
                && on(self.dynamic3.extended_dynamic_state3_color_write_mask),
            dynamic_vertex_input: on(self.vertex_input.vertex_input_dynamic_state),
            attribute_divisor: on(self.divisor.vertex_attribute_instance_rate_divisor),
            last_provoking_vertex: on(self.provoking.provoking_vertex_last),
            bresenham_lines: on(self.lines.bresenham_lines),
            byte_indices: on(self.byte_indices.index_type_uint8),
            list_restart: on(self.list_restart.primitive_topology_list_restart),
            triangle_fans: !self.is_subset || on(self.subset.triangle_fans),
            host_image_copy: on(self.host_copy.host_image_copy),
            pipeline_robustness: on(self.robustness.pipeline_robustness),
            ..Capabilities::default()
        }
    }
}
