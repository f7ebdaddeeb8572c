//! `glGetIntegerv` and its kin (ES 3.0, section 6.2).

use super::Context;
use super::capabilities::UNIFORM_BUFFERS;
use super::enums::{BufferTarget, Capability, TextureKind, Token};
use super::error::{Result, unknown_parameter};
use super::extensions::Features;
use super::formats::InternalFormat;
use super::share::name_of;
use super::token as gl;
use super::value::{Value, Values};
use crate::render::SAMPLES;

impl Context {
    /// Takes the share group's lock itself, for the few values that need it.
    pub fn get(&mut self, parameter: u32) -> Result<Values> {
        let simple = self.get_binding(parameter).or_else(|| self.get_limit(parameter)).map(Value::from);
        if let Some(value) = simple.or_else(|| self.debug.get(parameter)) {
            return Ok(value.into());
        }
        if let Some(values) = self.fixed.get(parameter).or_else(|| self.get_property(parameter)) {
            return Ok(values);
        }
        if let Some(value) = self.pixel_store_mut(parameter) {
            return Ok((*value).into());
        }
        let draw_buffer = parameter.wrapping_sub(gl::DRAW_BUFFER0);
        Ok(match parameter {
            gl::RED_BITS..=gl::STENCIL_BITS
            | gl::SAMPLE_BUFFERS
            | gl::SAMPLES
            | gl::IMPLEMENTATION_COLOR_READ_FORMAT
            | gl::IMPLEMENTATION_COLOR_READ_TYPE => {
                self.locked(|gl, shared| gl.get_framebuffer(shared, parameter))?.into()
            }
            gl::READ_BUFFER => self.framebuffers.read_buffer().into(),
            _ if draw_buffer < self.capabilities.colors() => self.framebuffers.draw_buffer(draw_buffer as usize).into(),
            gl::TRANSFORM_FEEDBACK_ACTIVE => self.bound_feedback().is_active().into(),
            gl::TRANSFORM_FEEDBACK_PAUSED => self.bound_feedback().is_paused().into(),
            gl::MAX_SHADER_COMPILER_THREADS_KHR => self.compiler_threads.into(),
            gl::TIMESTAMP_EXT => self.gpu_time()?.into(),
            _ => self.is_enabled(Capability::decode(parameter).map_err(|_| unknown_parameter(parameter))?).into(),
        })
    }

    fn get_binding(&self, parameter: u32) -> Option<u32> {
        let buffer = |target| name_of(self.buffer_binding(target));
        let texture = |kind| self.units.bound(kind).name;
        Some(match parameter {
            gl::ARRAY_BUFFER_BINDING => buffer(BufferTarget::Array),
            gl::ELEMENT_ARRAY_BUFFER_BINDING => buffer(BufferTarget::Element),
            gl::COPY_READ_BUFFER_BINDING => buffer(BufferTarget::CopyRead),
            gl::COPY_WRITE_BUFFER_BINDING => buffer(BufferTarget::CopyWrite),
            gl::PIXEL_PACK_BUFFER_BINDING => buffer(BufferTarget::PixelPack),
            gl::PIXEL_UNPACK_BUFFER_BINDING => buffer(BufferTarget::PixelUnpack),
            gl::TRANSFORM_FEEDBACK_BUFFER_BINDING => buffer(BufferTarget::Feedback),
            gl::UNIFORM_BUFFER_BINDING => buffer(BufferTarget::Uniform),
            gl::TEXTURE_BINDING_2D => texture(TextureKind::Flat),
            gl::TEXTURE_BINDING_CUBE_MAP => texture(TextureKind::Cube),
            gl::TEXTURE_BINDING_3D => texture(TextureKind::Volume),
            gl::TEXTURE_BINDING_2D_ARRAY => texture(TextureKind::Array),
            gl::TEXTURE_BINDING_EXTERNAL_OES => texture(TextureKind::External),
            gl::ACTIVE_TEXTURE => gl::TEXTURE0 + self.units.active as u32,
            gl::SAMPLER_BINDING => name_of(&self.units.all[self.units.active].sampler),
            gl::CURRENT_PROGRAM => name_of(&self.program),
            gl::RENDERBUFFER_BINDING => name_of(&self.renderbuffer),
            gl::DRAW_FRAMEBUFFER_BINDING => self.framebuffers.bound[0],
            gl::READ_FRAMEBUFFER_BINDING => self.framebuffers.bound[1],
            gl::VERTEX_ARRAY_BINDING => self.vertex_array,
            gl::TRANSFORM_FEEDBACK_BINDING => self.feedback,
            _ => return None,
        })
    }

    fn get_limit(&self, parameter: u32) -> Option<u32> {
        let (device, shader) = (self.gpu.limits(), &self.capabilities.compiler.limits);
        let combined = |blocks: u32, vectors: u32| blocks * (shader.max_uniform_block_size / 4) + 4 * vectors;
        Some(match parameter {
            gl::SUBPIXEL_BITS => device.subpixel_bits,
            gl::MAX_TEXTURE_SIZE => device.texture_size,
            gl::MAX_CUBE_MAP_TEXTURE_SIZE => device.cube_size,
            gl::MAX_3D_TEXTURE_SIZE => device.volume_size,
            gl::MAX_ARRAY_TEXTURE_LAYERS => device.array_layers,
            gl::MAX_RENDERBUFFER_SIZE => device.target_size,
            gl::MAX_ELEMENT_INDEX => device.max_index,
            gl::MAX_ELEMENTS_INDICES | gl::MAX_ELEMENTS_VERTICES => 1 << 20,
            gl::MAX_SAMPLES => SAMPLES,
            gl::MAX_DRAW_BUFFERS | gl::MAX_COLOR_ATTACHMENTS => shader.max_draw_buffers,
            gl::MAX_SERVER_WAIT_TIMEOUT => 0,
            gl::MAX_VERTEX_ATTRIBS => shader.max_vertex_attribs,
            gl::MAX_VERTEX_UNIFORM_VECTORS => shader.max_vertex_uniform_vectors,
            gl::MAX_VERTEX_UNIFORM_COMPONENTS => 4 * shader.max_vertex_uniform_vectors,
            gl::MAX_VERTEX_UNIFORM_BLOCKS => shader.max_vertex_uniform_blocks,
            gl::MAX_VERTEX_OUTPUT_COMPONENTS => 4 * shader.max_vertex_output_vectors,
            gl::MAX_VERTEX_TEXTURE_IMAGE_UNITS => shader.max_vertex_texture_image_units,
            gl::MAX_FRAGMENT_UNIFORM_VECTORS => shader.max_fragment_uniform_vectors,
            gl::MAX_FRAGMENT_UNIFORM_COMPONENTS => 4 * shader.max_fragment_uniform_vectors,
            gl::MAX_FRAGMENT_UNIFORM_BLOCKS => shader.max_fragment_uniform_blocks,
            gl::MAX_FRAGMENT_INPUT_COMPONENTS => 4 * shader.max_fragment_input_vectors,
            gl::MAX_TEXTURE_IMAGE_UNITS => shader.max_texture_image_units,
            gl::MAX_COMBINED_TEXTURE_IMAGE_UNITS => shader.max_combined_texture_image_units,
            gl::MAX_VARYING_VECTORS => shader.max_varying_vectors,
            gl::MAX_VARYING_COMPONENTS => 4 * shader.max_varying_vectors,
            gl::MAX_UNIFORM_BUFFER_BINDINGS => UNIFORM_BUFFERS as u32,
            gl::MAX_UNIFORM_BLOCK_SIZE => shader.max_uniform_block_size,
            gl::UNIFORM_BUFFER_OFFSET_ALIGNMENT => device.block_alignment,
            gl::MAX_COMBINED_UNIFORM_BLOCKS => shader.max_combined_uniform_blocks,
            gl::MAX_COMBINED_VERTEX_UNIFORM_COMPONENTS => {
                combined(shader.max_vertex_uniform_blocks, shader.max_vertex_uniform_vectors)
            }
            gl::MAX_COMBINED_FRAGMENT_UNIFORM_COMPONENTS => {
                combined(shader.max_fragment_uniform_blocks, shader.max_fragment_uniform_vectors)
            }
            gl::MAX_TRANSFORM_FEEDBACK_INTERLEAVED_COMPONENTS => shader.max_transform_feedback_interleaved_components,
            gl::MAX_TRANSFORM_FEEDBACK_SEPARATE_COMPONENTS => shader.max_transform_feedback_separate_components,
            gl::MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS => shader.max_transform_feedback_separate_attribs,
            _ => return None,
        })
    }

    /// What else never changes in a context.
    fn get_property(&self, parameter: u32) -> Option<Values> {
        let (device, features, options) = (self.gpu.limits(), self.capabilities.features, self.options);
        let flag = |set: bool, bit: u32| if set { bit } else { 0 };
        Some(match parameter {
            gl::MAJOR_VERSION => 3.into(),
            gl::MINOR_VERSION => 0.into(),
            gl::NUM_EXTENSIONS => features.extensions().count().into(),
            gl::MAX_VIEWPORT_DIMS => Values::from_iter(device.viewport),
            gl::ALIASED_LINE_WIDTH_RANGE => Values::from_iter(device.line_width),
            gl::ALIASED_POINT_SIZE_RANGE => Values::from_iter(device.point_size),
            gl::MAX_TEXTURE_LOD_BIAS => device.lod_bias.into(),
            gl::MAX_TEXTURE_MAX_ANISOTROPY_EXT => device.anisotropy?.into(),
            gl::MIN_PROGRAM_TEXEL_OFFSET => device.texel_offset[0].into(),
            gl::MAX_PROGRAM_TEXEL_OFFSET => device.texel_offset[1].into(),
            gl::NUM_COMPRESSED_TEXTURE_FORMATS => InternalFormat::compressed_tokens(features).count().into(),
            gl::COMPRESSED_TEXTURE_FORMATS => InternalFormat::compressed_tokens(features).collect(),
            gl::NUM_PROGRAM_BINARY_FORMATS => 1.into(),
            gl::PROGRAM_BINARY_FORMATS => gl::PROGRAM_BINARY_FORMAT_VKEGL.into(),
            gl::NUM_SHADER_BINARY_FORMATS => 0.into(),
            gl::SHADER_BINARY_FORMATS => Values::default(),
            gl::SHADER_COMPILER => true.into(),
            // Vulkan's timestamps are never disturbed by changes of power state.
            gl::GPU_DISJOINT_EXT if features.contains(Features::TIMERS) => false.into(),
            gl::CONTEXT_ROBUST_ACCESS_EXT => options.robust_access.into(),
            gl::RESET_NOTIFICATION_STRATEGY if options.lose_on_reset => gl::LOSE_CONTEXT_ON_RESET.into(),
            gl::RESET_NOTIFICATION_STRATEGY => gl::NO_RESET_NOTIFICATION.into(),
            gl::CONTEXT_FLAGS => Values::from(
                flag(options.debug, gl::CONTEXT_FLAG_DEBUG_BIT)
                    | flag(options.robust_access, gl::CONTEXT_FLAG_ROBUST_ACCESS_BIT)
                    | flag(options.no_error, gl::CONTEXT_FLAG_NO_ERROR_BIT_KHR),
            ),
            _ => return None,
        })
    }
}
