//! The extensions, and what each needs of the device.

use std::ffi::CStr;

use super::Host;
use crate::format::Format::{self, *};
use crate::render::{Gpu, Support};

bitflags::bitflags! {
    /// What only some devices and displays can do.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Features: u32 {
        const FLOAT_LINEAR = 1;
        const FLOAT_COLOR = 1 << 1;
        const HALF_FLOAT_COLOR = 1 << 2;
        const FLOAT_BLEND = 1 << 3;
        const NORM16 = 1 << 4;
        const S3TC = 1 << 5;
        const ANISOTROPY = 1 << 6;
        const TIMERS = 1 << 7;
        const X11_FENCES = 1 << 8;
    }
}

impl Features {
    pub fn of(gpu: &Gpu, host: &dyn Host) -> Self {
        let all = |formats: &[Format], test: fn(Support) -> bool| formats.iter().all(|&it| test(gpu.support(it)));
        let half_color = all(&[R16F, Rg16F, Rgb16F, Rgba16F], |it| it.render && it.blend);
        let float_color = half_color && all(&[R32F, Rg32F, Rgba32F, Rg11B10F], |it| it.render);
        let norm16 = all(&[R16, Rg16, Rgba16], |it| it.render && it.filter)
            && all(&[Rgb16, R16Snorm, Rg16Snorm, Rgb16Snorm, Rgba16Snorm], |it| it.filter);
        let conditions = [
            (Self::FLOAT_LINEAR, all(&[R32F, Rg32F, Rgb32F, Rgba32F], |it| it.filter)),
            (Self::HALF_FLOAT_COLOR, half_color),
            (Self::FLOAT_COLOR, float_color),
            (Self::FLOAT_BLEND, float_color && all(&[R32F, Rg32F, Rgba32F], |it| it.blend)),
            (Self::NORM16, norm16),
            (Self::S3TC, all(&[Dxt1Rgb, Dxt1Rgba, Dxt3, Dxt5], |it| it.filter)),
            (Self::ANISOTROPY, gpu.limits().anisotropy.is_some()),
            (Self::TIMERS, gpu.limits().timestamp_bits != 0),
            (Self::X11_FENCES, host.x11_server().is_some()),
        ];
        conditions.into_iter().filter_map(|(feature, holds)| holds.then_some(feature)).collect()
    }

    /// The names of the extensions that a device with these features offers.
    pub fn extensions(self) -> impl Iterator<Item = &'static CStr> {
        EXTENSIONS.iter().filter(move |(_, needs)| self.contains(*needs)).map(|(name, _)| *name)
    }
}

pub const ALWAYS: Features = Features::empty();

const EXTENSIONS: &[(&CStr, Features)] = &[
    (c"GL_ANGLE_instanced_arrays", ALWAYS),
    (c"GL_ANGLE_vulkan_image", ALWAYS),
    (c"GL_EXT_blend_minmax", ALWAYS),
    (c"GL_EXT_color_buffer_float", Features::FLOAT_COLOR),
    (c"GL_EXT_color_buffer_half_float", Features::HALF_FLOAT_COLOR),
    (c"GL_EXT_discard_framebuffer", ALWAYS),
    (c"GL_EXT_disjoint_timer_query", Features::TIMERS),
    (c"GL_EXT_draw_buffers", ALWAYS),
    (c"GL_EXT_draw_instanced", ALWAYS),
    (c"GL_EXT_float_blend", Features::FLOAT_BLEND),
    (c"GL_EXT_frag_depth", ALWAYS),
    (c"GL_EXT_instanced_arrays", ALWAYS),
    (c"GL_EXT_map_buffer_range", ALWAYS),
    (c"GL_EXT_occlusion_query_boolean", ALWAYS),
    (c"GL_EXT_read_format_bgra", ALWAYS),
    (c"GL_EXT_robustness", ALWAYS),
    (c"GL_EXT_sRGB", ALWAYS),
    (c"GL_EXT_shader_texture_lod", ALWAYS),
    (c"GL_EXT_shadow_samplers", ALWAYS),
    (c"GL_EXT_texture_compression_dxt1", Features::S3TC),
    (c"GL_EXT_texture_compression_s3tc", Features::S3TC),
    (c"GL_EXT_texture_filter_anisotropic", Features::ANISOTROPY),
    (c"GL_EXT_texture_format_BGRA8888", ALWAYS),
    (c"GL_EXT_texture_norm16", Features::NORM16),
    (c"GL_EXT_texture_rg", ALWAYS),
    (c"GL_EXT_texture_storage", ALWAYS),
    (c"GL_EXT_texture_type_2_10_10_10_REV", ALWAYS),
    (c"GL_EXT_unpack_subimage", ALWAYS),
    (c"GL_EXT_x11_sync_object", Features::X11_FENCES),
    (c"GL_KHR_debug", ALWAYS),
    (c"GL_KHR_no_error", ALWAYS),
    (c"GL_KHR_parallel_shader_compile", ALWAYS),
    (c"GL_KHR_robustness", ALWAYS),
    (c"GL_NV_EGL_stream_consumer_external", ALWAYS),
    (c"GL_NV_fbo_color_attachments", ALWAYS),
    (c"GL_NV_pack_subimage", ALWAYS),
    (c"GL_OES_EGL_image", ALWAYS),
    (c"GL_OES_EGL_image_external", ALWAYS),
    (c"GL_OES_EGL_image_external_essl3", ALWAYS),
    (c"GL_OES_EGL_sync", ALWAYS),
    (c"GL_OES_compressed_ETC1_RGB8_texture", ALWAYS),
    (c"GL_OES_depth24", ALWAYS),
    (c"GL_OES_depth_texture", ALWAYS),
    (c"GL_OES_depth_texture_cube_map", ALWAYS),
    (c"GL_OES_element_index_uint", ALWAYS),
    (c"GL_OES_fbo_render_mipmap", ALWAYS),
    (c"GL_OES_get_program_binary", ALWAYS),
    (c"GL_OES_mapbuffer", ALWAYS),
    (c"GL_OES_packed_depth_stencil", ALWAYS),
    (c"GL_OES_required_internalformat", ALWAYS),
    (c"GL_OES_rgb8_rgba8", ALWAYS),
    (c"GL_OES_standard_derivatives", ALWAYS),
    (c"GL_OES_surfaceless_context", ALWAYS),
    (c"GL_OES_texture_3D", ALWAYS),
    (c"GL_OES_texture_float", ALWAYS),
    (c"GL_OES_texture_float_linear", Features::FLOAT_LINEAR),
    (c"GL_OES_texture_half_float", ALWAYS),
    (c"GL_OES_texture_half_float_linear", ALWAYS),
    (c"GL_OES_texture_npot", ALWAYS),
    (c"GL_OES_vertex_array_object", ALWAYS),
    (c"GL_OES_vertex_half_float", ALWAYS),
];
