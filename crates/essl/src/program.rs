//! A linked program: its SPIR-V, its reflection as OpenGL ES reports it, and its Vulkan interface.

use crate::Stages;

/// What one component holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ScalarKind {
    Float,
    Int,
    Uint,
    /// Only uniforms have this kind. It is stored as a `u32`, where anything but 0 is true.
    Bool,
}

/// The kind of texture that a sampler reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dimension {
    D2,
    D3,
    Cube,
    D2Array,
    /// `samplerExternalOES`, which is a plain 2D sampler in SPIR-V.
    External,
}

/// One of the sampler types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerType {
    pub dimension: Dimension,
    pub shadow: bool,
    pub kind: ScalarKind,
}

/// A type that is neither a structure nor an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// A vector of 2 to 4 components, or with 1 a scalar.
    Vector(ScalarKind, u8),
    /// A float matrix.
    Matrix {
        columns: u8,
        rows: u8,
    },
    Sampler(SamplerType),
}

impl Type {
    /// The kind of each component. A sampler counts as the `int` that names its unit.
    pub fn kind(self) -> ScalarKind {
        match self {
            Self::Vector(kind, _) => kind,
            Self::Matrix { .. } => ScalarKind::Float,
            Self::Sampler(_) => ScalarKind::Int,
        }
    }

    /// The columns of a matrix, else 1. This is also the number of locations that the type takes.
    pub fn columns(self) -> u32 {
        match self {
            Self::Matrix { columns, .. } => columns.into(),
            _ => 1,
        }
    }

    /// The components of one column.
    pub fn rows(self) -> u32 {
        match self {
            Self::Vector(_, rows) | Self::Matrix { rows, .. } => rows.into(),
            Self::Sampler(_) => 1,
        }
    }

    /// The components of all columns.
    pub fn components(self) -> u32 {
        self.columns() * self.rows()
    }
}

/// An active attribute.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Attribute {
    pub name: String,
    pub ty: Type,
    /// The first location; `gl_VertexID` and `gl_InstanceID` have none.
    pub location: Option<u32>,
}

/// A location that a module reads from a vertex buffer or writes to a colour attachment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    pub location: u32,
    pub kind: ScalarKind,
}

/// A user-declared fragment output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Output {
    /// Without a subscript, also for an array.
    pub name: String,
    pub location: u32,
    pub array_length: Option<u32>,
}

/// Where the values of a uniform lie in its block, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub offset: u32,
    /// 0 if it is no array.
    pub array_stride: u32,
    /// 0 if it is no matrix.
    pub matrix_stride: u32,
    /// Only ever set for a matrix in a named block.
    pub row_major: bool,
}

/// Where a uniform lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// In the default block.
    Default(Layout),
    /// In this sampler slot and, for an array, those that follow it.
    Sampler { slot: u32 },
    /// In `uniform_blocks[index]`; for an array of blocks, `index` names the first element.
    Block { index: u32, layout: Layout },
    /// `gl_DepthRange.near`, `.far` or `.diff`: listed as active, but with no location.
    BuiltIn,
}

/// An active uniform, as `glGetActiveUniform` lists it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Uniform {
    /// The full name, such as `lights[1].colour`. That of an array ends in `[0]`.
    pub name: String,
    pub ty: Type,
    pub array_length: Option<u32>,
    pub storage: Storage,
}

/// An active uniform block, or one element of an array of them. Its layout is std140.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UniformBlock {
    /// The block name, with the subscript of an element.
    pub name: String,
    pub size: u32,
    /// Indices into [`Program::uniforms`].
    pub members: Vec<u32>,
    /// The stages that refer to it. It is empty for a `shared` or `std140` block that is declared and not used.
    pub stages: Stages,
}

/// A descriptor binding of combined image samplers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SamplerBinding {
    pub count: u32,
    pub dimension: Dimension,
    pub shadow: bool,
    pub kind: ScalarKind,
    pub stages: Stages,
}

/// The std140 block that holds the uniforms outside named blocks, at the same offsets in every stage.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct DefaultBlock {
    /// In bytes, a multiple of 4; 0 if there is no block.
    pub size: u32,
    /// The stages that read it. The capture module counts as the vertex stage.
    pub stages: Stages,
    /// Whether it is the push-constant block; otherwise it is binding 0 of [`Program::DEFAULT_BLOCK_SET`].
    pub push_constants: bool,
    /// The offset of `gl_DepthRange`, three floats (near, far, diff), if a shader uses it.
    pub depth_range: Option<u32>,
}

/// A varying that transform feedback captures.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CapturedVarying {
    /// As the caller gave it.
    pub name: String,
    pub ty: Type,
    /// The number of elements; 1 if it is no array.
    pub size: u32,
}

/// Transform feedback, done by storage writes.
///
/// A vertex has the record number `InstanceIndex * vertices_per_instance + (VertexIndex - first_vertex)`, and its
/// record in buffer `b` starts at the word `offset[b] + record * strides[b] / 4`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Capture {
    /// A vertex module that does what [`Program::vertex`] does, and also writes the records. Buffer `b` is a storage
    /// buffer at binding `b` of [`Program::CAPTURE_SET`].
    pub vertex: Vec<u32>,
    pub varyings: Vec<CapturedVarying>,
    /// The bytes of one record, for each buffer.
    pub strides: Vec<u32>,
    /// The offset in the default block of six `u32`: `first_vertex`, `vertices_per_instance` and `offset[0..4]`.
    pub parameters: u32,
}

impl Capture {
    /// The number of buffers that the parameters have room for.
    pub const MAX_BUFFERS: u32 = 4;
}

/// The result of a link.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// SPIR-V for Vulkan 1.2, with the entry point `main`.
    pub vertex: Vec<u32>,
    /// SPIR-V for Vulkan 1.2, with the entry point `main`.
    pub fragment: Vec<u32>,
    pub attributes: Vec<Attribute>,
    /// The locations that the vertex module reads, in ascending order.
    pub inputs: Vec<Location>,
    pub outputs: Vec<Output>,
    /// The locations that the fragment module writes, in ascending order. Each has four components.
    pub colors: Vec<Location>,
    pub uniforms: Vec<Uniform>,
    /// Entry `i` is binding `i` of [`Program::UNIFORM_BLOCK_SET`].
    pub uniform_blocks: Vec<UniformBlock>,
    /// Entry `i` is binding `i` of [`Program::SAMPLER_SET`]. Sampler slots number the elements of all bindings in order.
    pub samplers: Vec<SamplerBinding>,
    pub default_block: DefaultBlock,
    /// Whether the provoking vertex matters.
    pub has_flat_varyings: bool,
    pub capture: Option<Capture>,
}

impl Program {
    pub const DEFAULT_BLOCK_SET: u32 = 0;
    pub const SAMPLER_SET: u32 = 1;
    pub const UNIFORM_BLOCK_SET: u32 = 2;
    pub const CAPTURE_SET: u32 = 3;
}
