//! The limits and strings that a context reports.

use std::collections::BTreeSet;
use std::ffi::{CStr, CString};

use parking_lot::Mutex;

use super::Context;
use super::error::{Result, ensure, error, unknown_parameter};
use super::extensions::Features;
use super::token as gl;
use crate::render::{Gpu, MAX_ATTRIBUTES, MAX_COLORS};

pub const TEXTURE_UNITS: usize = 32;
pub const UNIFORM_BUFFERS: usize = 24;
pub const FEEDBACK_BUFFERS: usize = essl::Capture::MAX_BUFFERS as usize;

/// What a context derives from its device.
pub struct Capabilities {
    pub features: Features,
    pub compiler: essl::Options,
}

impl Capabilities {
    pub fn new(gpu: &Gpu, host: &dyn super::Host) -> Self {
        let device = gpu.limits();
        let block_size = device.block_size.min(1 << 16);
        // Each vector of either stage may take 64 bytes of the default block.
        let uniform_vectors = (block_size / 128).max(256);
        // One of the device's outputs goes to the position.
        let varyings = (device.varyings.min(32) - 1).max(15);
        let samplers = device.stage_samplers.min(TEXTURE_UNITS as u32 / 2);
        let blocks = device.stage_blocks.min(UNIFORM_BUFFERS as u32 / 2);
        let limits = essl::Limits {
            max_vertex_attribs: MAX_ATTRIBUTES as u32,
            max_vertex_uniform_vectors: uniform_vectors,
            max_fragment_uniform_vectors: uniform_vectors,
            max_varying_vectors: varyings,
            max_vertex_output_vectors: varyings + 1,
            max_fragment_input_vectors: varyings,
            max_vertex_texture_image_units: samplers,
            max_texture_image_units: samplers,
            max_combined_texture_image_units: TEXTURE_UNITS as u32,
            max_draw_buffers: device.color_attachments.min(MAX_COLORS as u32),
            min_program_texel_offset: device.texel_offset[0],
            max_program_texel_offset: device.texel_offset[1],
            max_default_block_size: block_size,
            max_vertex_uniform_blocks: blocks,
            max_fragment_uniform_blocks: blocks,
            max_combined_uniform_blocks: 2 * blocks,
            max_uniform_block_size: block_size,
            max_transform_feedback_interleaved_components: 128,
            max_transform_feedback_separate_components: 128,
            max_transform_feedback_separate_attribs: FEEDBACK_BUFFERS as u32,
        };
        let extensions = essl::Extensions::all();
        let compiler = essl::Options { limits, extensions, push_constant_bytes: device.push_constant_bytes };
        Self { features: Features::of(gpu, host), compiler }
    }

    /// The number of colour attachments, and of draw buffers.
    pub fn colors(&self) -> u32 {
        self.compiler.limits.max_draw_buffers
    }

    /// Whether the device has room for the default block of a program that was linked elsewhere.
    pub fn admit(&self, block: essl::DefaultBlock) -> bool {
        let essl::Options { push_constant_bytes, limits, .. } = self.compiler;
        block.size <= if block.push_constants { push_constant_bytes } else { limits.max_default_block_size }
    }

    pub fn has(&self, features: Features) -> bool {
        self.features.contains(features)
    }
}

impl Context {
    pub fn string(&self, name: u32) -> Result<&'static CStr> {
        Ok(match name {
            gl::VENDOR => c"vkegl",
            gl::RENDERER => intern(format!("vkegl on {}", self.gpu.device().adapter.name)),
            gl::VERSION => intern(format!("OpenGL ES 3.0 vkegl {}", env!("CARGO_PKG_VERSION"))),
            gl::SHADING_LANGUAGE_VERSION => c"OpenGL ES GLSL ES 3.00",
            gl::EXTENSIONS => {
                let names: Vec<_> = self.capabilities.features.extensions().map(CStr::to_string_lossy).collect();
                intern(names.join(" "))
            }
            _ => return Err(unknown_parameter(name)),
        })
    }

    pub fn indexed_string(&self, name: u32, index: u32) -> Result<&'static CStr> {
        ensure!(name == gl::EXTENSIONS, InvalidEnum, "{name:#06x} is not a list of strings");
        let extension = self.capabilities.features.extensions().nth(index as usize);
        extension.ok_or_else(|| error!(InvalidValue, "there is no extension number {index}"))
    }
}

/// Keeps one copy of a string for good, because programs hold on to them past the life of the context.
fn intern(text: String) -> &'static CStr {
    static STRINGS: Mutex<BTreeSet<&'static CStr>> = Mutex::new(BTreeSet::new());
    let text = CString::new(text).unwrap_or_default();
    let mut strings = STRINGS.lock();
    strings.get(text.as_c_str()).copied().unwrap_or_else(|| {
        let kept = &*Box::leak(text.into_boxed_c_str());
        strings.insert(kept);
        kept
    })
}
