//! What the caller decides: the implementation's limits, its extensions, and the inputs of a link.

/// A programmable stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stage {
    Vertex,
    Fragment,
}

bitflags::bitflags! {
    /// A set of stages.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Stages: u32 {
        const VERTEX = 1;
        const FRAGMENT = 2;
    }

    /// The language extensions that a shader may enable with `#extension`.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
    pub struct Extensions: u32 {
        const OES_STANDARD_DERIVATIVES = 1;
        const EXT_SHADER_TEXTURE_LOD = 1 << 1;
        const EXT_FRAG_DEPTH = 1 << 2;
        const EXT_DRAW_BUFFERS = 1 << 3;
        const OES_EGL_IMAGE_EXTERNAL = 1 << 4;
        const OES_EGL_IMAGE_EXTERNAL_ESSL3 = 1 << 5;
        const NV_EGL_STREAM_CONSUMER_EXTERNAL = 1 << 6;
        const OES_TEXTURE_3D = 1 << 7;
        const EXT_SHADOW_SAMPLERS = 1 << 8;
    }
}

impl From<Stage> for Stages {
    fn from(stage: Stage) -> Self {
        match stage {
            Stage::Vertex => Self::VERTEX,
            Stage::Fragment => Self::FRAGMENT,
        }
    }
}

impl std::fmt::Display for Stage {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Vertex => "vertex",
            Self::Fragment => "fragment",
        })
    }
}

/// The values of the `gl_Max*` constants, and the limits that a link enforces.
///
/// The default is the least that OpenGL ES 3.0 allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Limits {
    pub max_vertex_attribs: u32,
    pub max_vertex_uniform_vectors: u32,
    pub max_fragment_uniform_vectors: u32,
    /// The locations that the varyings are packed into.
    pub max_varying_vectors: u32,
    pub max_vertex_output_vectors: u32,
    pub max_fragment_input_vectors: u32,
    pub max_vertex_texture_image_units: u32,
    /// The samplers of the fragment stage.
    pub max_texture_image_units: u32,
    pub max_combined_texture_image_units: u32,
    pub max_draw_buffers: u32,
    pub min_program_texel_offset: i32,
    pub max_program_texel_offset: i32,
    /// The size of the default block in bytes. To hold whatever the two uniform vector limits admit, it takes 64
    /// bytes for each of their vectors, because std140 pads the elements of a scalar array.
    pub max_default_block_size: u32,
    pub max_vertex_uniform_blocks: u32,
    pub max_fragment_uniform_blocks: u32,
    pub max_combined_uniform_blocks: u32,
    /// The size of a named block in bytes.
    pub max_uniform_block_size: u32,
    pub max_transform_feedback_interleaved_components: u32,
    pub max_transform_feedback_separate_components: u32,
    /// The capture buffers; more than [`Capture::MAX_BUFFERS`](crate::Capture::MAX_BUFFERS) are never used.
    pub max_transform_feedback_separate_attribs: u32,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_vertex_attribs: 16,
            max_vertex_uniform_vectors: 256,
            max_fragment_uniform_vectors: 224,
            max_varying_vectors: 15,
            max_vertex_output_vectors: 16,
            max_fragment_input_vectors: 15,
            max_vertex_texture_image_units: 16,
            max_texture_image_units: 16,
            max_combined_texture_image_units: 32,
            max_draw_buffers: 4,
            min_program_texel_offset: -8,
            max_program_texel_offset: 7,
            max_default_block_size: 32768,
            max_vertex_uniform_blocks: 12,
            max_fragment_uniform_blocks: 12,
            max_combined_uniform_blocks: 24,
            max_uniform_block_size: 16384,
            max_transform_feedback_interleaved_components: 64,
            max_transform_feedback_separate_components: 4,
            max_transform_feedback_separate_attribs: 4,
        }
    }
}

/// The implementation that shaders are compiled for. Pass the same value to `compile` and `link`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Options {
    pub limits: Limits,
    pub extensions: Extensions,
    /// The largest default block that may become push constants; 0 makes it always a uniform buffer.
    pub push_constant_bytes: u32,
}

/// How captured varyings are spread over buffers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum CaptureMode {
    /// All in one buffer.
    #[default]
    Interleaved,
    /// Each in a buffer of its own.
    Separate,
}

/// The state of a program object that a link reads.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct LinkOptions {
    /// The `glBindAttribLocation` pairs. The last pair of a name counts.
    pub attribute_bindings: Vec<(String, u32)>,
    /// The names given to `glTransformFeedbackVaryings`.
    pub capture_varyings: Vec<String>,
    pub capture_mode: CaptureMode,
}
