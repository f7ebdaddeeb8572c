//! What a caller tells the recorder about a draw.

use std::sync::Arc;

use super::{Buffer, BufferRange, FixedState, Modes, Program, Sampler, Target, VertexFormat, View};

bitflags::bitflags! {
    /// What changed since the last draw. A change of target needs no bit.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Dirty: u8 {
        const FIXED = 1;
        const MODES = 1 << 1;
        /// Implies all below.
        const PROGRAM = 1 << 2;
        const UNIFORMS = 1 << 3;
        const TEXTURES = 1 << 4;
        /// Any write to a buffer may move its storage, and so dirties this and `VERTICES`.
        const BLOCKS = 1 << 5;
        const VERTICES = 1 << 6;
    }
}

/// The state of a draw. The recorder asks only for what is dirty, or what a new render pass needs.
pub trait DrawState {
    fn target(&self) -> &Arc<Target>;
    fn program(&self) -> &Arc<Program>;
    fn fixed(&self) -> FixedState;
    fn modes(&self) -> Modes;
    /// The default block. The recorder fills in `gl_DepthRange`, the orientation and the capture parameters.
    fn uniforms(&self) -> &[u8];
    /// With none, or one that does not fit the sampler's type, the shader reads (0, 0, 0, 1).
    fn texture(&self, slot: usize) -> Option<(&Arc<View>, &Arc<Sampler>)>;
    fn block(&self, index: usize) -> Option<BufferRange<'_>>;
    fn attribute(&self, location: usize) -> Attribute<'_>;
    /// Where this draw's first transform feedback record goes.
    fn capture(&self, buffer: usize) -> Option<BufferRange<'_>>;
}

#[derive(Clone, Copy)]
pub struct Draw<'a> {
    pub mode: Mode,
    /// The first vertex of a draw without indices.
    pub first: u32,
    pub count: u32,
    pub instances: u32,
    pub indices: Option<(IndexType, Data<'a>)>,
    /// Whether transform feedback records this draw.
    pub capture: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Points,
    Lines,
    LineLoop,
    LineStrip,
    Triangles,
    TriangleStrip,
    TriangleFan,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexType {
    U8,
    U16,
    U32,
}

impl IndexType {
    pub fn bytes(self) -> usize {
        1 << self as usize
    }
}

#[derive(Clone, Copy)]
pub enum Attribute<'a> {
    /// The bits of four floats or integers.
    Constant([u32; 4]),
    /// The stride is never 0.
    Array { data: Data<'a>, format: VertexFormat, stride: u32, divisor: u32 },
}

#[derive(Clone, Copy)]
pub enum Data<'a> {
    /// A buffer and an offset, which may lie beyond it.
    Buffer(&'a Buffer, usize),
    Client(ClientMemory),
}

/// An array in the program's own memory, whose length only the draw reveals.
#[derive(Clone, Copy, Debug)]
pub struct ClientMemory(*const u8);

// SAFETY: it is only an address, which `new`'s caller vouches for on whichever thread draws.
unsafe impl Send for ClientMemory {}

impl ClientMemory {
    /// # Safety
    /// `start` is null, or every draw that is given it reaches only readable memory through it.
    pub unsafe fn new(start: *const u8) -> Self {
        Self(start)
    }

    /// The bytes that a draw reaches. A null array has none.
    pub(super) fn bytes(&self, offset: usize, length: usize) -> &[u8] {
        if self.0.is_null() {
            return &[];
        }
        // SAFETY: by the promise made to `new`.
        unsafe { std::slice::from_raw_parts(self.0.wrapping_add(offset), length) }
    }
}
