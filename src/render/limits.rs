//! The device's limits, in GL's terms.

use crate::vulkan::Adapter;

/// The one sample count above 1. Every Vulkan device has it.
pub const SAMPLES: u32 = 4;
pub const MAX_COLORS: usize = 8;
pub const MAX_ATTRIBUTES: usize = 16;
pub(super) const MAX_PUSH_CONSTANT_BYTES: usize = 256;

#[derive(Clone, Debug)]
pub struct Limits {
    pub texture_size: u32,
    pub cube_size: u32,
    pub volume_size: u32,
    pub array_layers: u32,
    pub target_size: u32,
    pub color_attachments: u32,
    /// In vectors.
    pub varyings: u32,
    pub stage_samplers: u32,
    pub stage_blocks: u32,
    pub block_size: u32,
    pub block_alignment: u32,
    pub push_constant_bytes: u32,
    pub subpixel_bits: u32,
    pub viewport: [u32; 2],
    pub texel_offset: [i32; 2],
    pub line_width: [f32; 2],
    pub point_size: [f32; 2],
    pub lod_bias: f32,
    pub anisotropy: Option<f32>,
    pub max_index: u32,
    /// 0 where the device has no timers.
    pub timestamp_bits: u32,
    pub buffer_size: u64,
}

impl Limits {
    pub(super) fn of(adapter: &Adapter) -> Self {
        let (limits, capabilities) = (&adapter.properties.limits, &adapter.capabilities);
        // Any texture can be drawn to.
        let target_size = (limits.max_image_dimension2_d.min(16384))
            .min(limits.max_framebuffer_width.min(limits.max_framebuffer_height))
            .min(limits.max_viewport_dimensions[0].min(limits.max_viewport_dimensions[1]));
        let components = limits.max_vertex_output_components.min(limits.max_fragment_input_components);
        Self {
            texture_size: target_size,
            cube_size: limits.max_image_dimension_cube.min(target_size),
            volume_size: limits.max_image_dimension3_d.min(2048),
            array_layers: limits.max_image_array_layers.min(2048),
            target_size,
            color_attachments: limits.max_color_attachments.min(MAX_COLORS as u32),
            // The position and the point size may count against Vulkan's limit.
            varyings: (components / 4 - 2).clamp(15, 30),
            stage_samplers: (limits.max_per_stage_descriptor_samplers)
                .min(limits.max_per_stage_descriptor_sampled_images)
                .min(32),
            // One is the default block's. GL needs 12, and only a program that uses them all can tell.
            stage_blocks: (limits.max_per_stage_descriptor_uniform_buffers - 1).clamp(12, 14),
            block_size: limits.max_uniform_buffer_range.min(65536),
            block_alignment: (limits.min_uniform_buffer_offset_alignment as u32).max(16),
            push_constant_bytes: limits.max_push_constants_size.min(MAX_PUSH_CONSTANT_BYTES as u32),
            subpixel_bits: limits.sub_pixel_precision_bits,
            viewport: limits.max_viewport_dimensions,
            texel_offset: [limits.min_texel_offset, limits.max_texel_offset as i32],
            line_width: [1.0, if capabilities.wide_lines { limits.line_width_range[1] } else { 1.0 }],
            point_size: [1.0, if capabilities.large_points { limits.point_size_range[1] } else { 1.0 }],
            lod_bias: limits.max_sampler_lod_bias,
            anisotropy: capabilities.anisotropy.then_some(limits.max_sampler_anisotropy),
            max_index: limits.max_draw_indexed_index_value.min(u32::MAX - 1),
            timestamp_bits: adapter.queue_properties.timestamp_valid_bits,
            buffer_size: adapter.max_allocation.min(1 << 31),
        }
    }
}
