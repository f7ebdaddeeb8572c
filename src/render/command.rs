//! The commands of a batch, as the recorder writes them and the encoder reads them.

use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::pipeline::Input;
use super::storage::Storage;
use super::usage::Id;
use super::{FixedState, Image, MAX_COLORS, Modes, Program, Rect, Region, Target, View};

/// Every vector keeps its capacity from batch to batch, so recording allocates nothing once it has warmed up.
#[derive(Default)]
pub(super) struct List {
    /// A pass is added when it ends. So a transfer recorded while one is open runs before it.
    pub commands: Vec<Command>,
    pub in_passes: Vec<PassCommand>,
    pub programs: Vec<Arc<Program>>,
    pub states: Vec<FixedState>,
    pub clears: Vec<(Rect, Attachment, ClearValue)>,
    pub constants: Vec<u8>,
    pub descriptors: Vec<Descriptor>,
    pub vertices: Vec<VertexBinding>,
    /// Images that may have no layout yet.
    pub fresh: Vec<Arc<Image>>,
    /// Images that belong to others between batches.
    pub dma_bufs: Vec<Arc<Image>>,
}

impl List {
    pub fn clear(&mut self) {
        let Self { commands, in_passes, programs, states, clears, constants, descriptors, vertices, fresh, dma_bufs } =
            self;
        commands.clear();
        in_passes.clear();
        programs.clear();
        states.clear();
        clears.clear();
        constants.clear();
        descriptors.clear();
        vertices.clear();
        fresh.clear();
        dma_bufs.clear();
    }

    pub fn len(&self) -> usize {
        self.commands.len() + self.in_passes.len()
    }
}

/// A run of entries in one of a list's vectors.
#[derive(Clone, Copy)]
pub(super) struct Span(u32, u32);

impl Span {
    /// What was added to `entries` since it had the length `start`.
    pub fn since<T>(start: usize, entries: &[T]) -> Self {
        Self(start as u32, entries.len() as u32)
    }

    pub fn of<T>(self, entries: &[T]) -> &[T] {
        &entries[self.0 as usize..self.1 as usize]
    }
}

pub(super) enum Command {
    Pass(Pass, Span),
    /// `overwrites` is false for storage that the GPU has never used, which needs no barrier first.
    CopyBuffer {
        from: vk::Buffer,
        to: vk::Buffer,
        bytes: vk::BufferCopy,
        overwrites: bool,
    },
    Upload {
        from: vk::Buffer,
        offset: usize,
        to: Part,
    },
    Download {
        from: Part,
        to: Arc<Storage>,
    },
    /// Also resolves colour.
    CopyImage {
        from: Part,
        to: Part,
    },
    /// Copies colour upside down, converting its format.
    FlipImage {
        from: Part,
        to: Part,
    },
    /// Between attachments of one size.
    ResolveDepthStencil {
        from: Arc<View>,
        to: Arc<View>,
    },
    Mipmaps {
        image: Arc<Image>,
        levels: Range<u32>,
    },
    Present {
        from: Arc<Image>,
        to: Arc<Image>,
    },
    /// Other Vulkan code has left the image in this layout.
    TakeOver {
        image: Arc<Image>,
        layout: vk::ImageLayout,
    },
    /// Other Vulkan code uses the image next.
    HandOver {
        image: Arc<Image>,
    },
    Timestamp {
        slot: u32,
    },
}

/// Some aspects of a region of an image.
pub(super) struct Part {
    pub image: Arc<Image>,
    pub region: Region,
    pub aspects: vk::ImageAspectFlags,
}

impl Part {
    pub fn new(image: &Arc<Image>, region: Region) -> Self {
        Self { image: image.clone(), region, aspects: image.stored.aspects() }
    }

    pub fn locate(&self) -> (vk::ImageSubresourceLayers, vk::Offset3D) {
        self.image.locate(&self.region, self.aspects)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Attachment {
    Color(usize),
    Depth,
    Stencil,
}

impl Attachment {
    pub const COUNT: usize = MAX_COLORS + 2;

    pub fn index(self) -> usize {
        match self {
            Self::Color(index) => index,
            Self::Depth => MAX_COLORS,
            Self::Stencil => MAX_COLORS + 1,
        }
    }

    pub fn of(self, target: &Target) -> Option<&Arc<View>> {
        match self {
            Self::Color(index) => target.colors.get(index)?.as_ref(),
            Self::Depth => target.depth.as_ref(),
            Self::Stencil => target.stencil.as_ref(),
        }
    }
}

/// The bits of a `VkClearValue`: a colour, or a depth and then a stencil value.
pub(super) type ClearValue = [u32; 4];

#[derive(Clone, Copy, Default)]
pub(super) enum Load {
    #[default]
    Keep,
    Clear(ClearValue),
    Discard,
}

pub(super) struct Pass {
    pub target: Arc<Target>,
    /// Both are by [`Attachment::index`].
    pub loads: [Load; Attachment::COUNT],
    pub discards: [bool; Attachment::COUNT],
    /// Whether its vertex shaders write transform feedback.
    pub captures: bool,
}

/// It owns nothing, so a list of them is emptied without being read.
#[derive(Clone, Copy)]
pub(super) enum PassCommand {
    /// An index into `programs`.
    Program(u32),
    /// An index into `states`.
    Fixed(u32),
    Modes(Modes),
    Constants(Span),
    Set {
        number: u32,
        descriptors: Span,
        dynamic_offset: Option<u32>,
    },
    Vertices(Span),
    Indices {
        buffer: vk::Buffer,
        kind: vk::IndexType,
    },
    Draw(DrawCommand),
    /// An index into `clears`.
    Clear(u32),
    BeginQuery {
        slot: u32,
    },
    EndQuery {
        slot: u32,
    },
}

#[derive(Clone, Copy)]
pub(super) struct DrawCommand {
    pub topology: vk::PrimitiveTopology,
    pub restart: bool,
    pub indexed: bool,
    /// The first vertex or index.
    pub first: u32,
    pub count: u32,
    pub instances: u32,
}

impl DrawCommand {
    /// Takes in the next draw if that goes on with the same list of primitives, and says whether it did.
    #[inline]
    pub fn absorb(&mut self, next: &Self) -> bool {
        let corners = match self.topology {
            vk::PrimitiveTopology::POINT_LIST => 1,
            vk::PrimitiveTopology::LINE_LIST => 2,
            vk::PrimitiveTopology::TRIANGLE_LIST => 3,
            _ => return false,
        };
        // Instances and restarts would make the joined draw give its primitives in another order or grouping.
        let kind = |draw: &Self| (draw.topology, draw.indexed, draw.restart, draw.instances);
        let goes_on = self.first.checked_add(self.count) == Some(next.first)
            && next.first.checked_add(next.count).is_some()
            && [kind(self), kind(next)] == [(self.topology, self.indexed, false, 1); 2]
            && self.count.is_multiple_of(corners);
        if goes_on {
            self.count += next.count;
        }
        goes_on
    }
}

/// The ids keep a cached set from being mistaken for one with newer objects under the same handles.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Descriptor {
    Texture { view: vk::ImageView, sampler: vk::Sampler, layout: vk::ImageLayout, ids: [Id; 2] },
    Buffer { buffer: vk::Buffer, offset: usize, size: usize, id: Id },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct VertexBinding {
    pub input: Input,
    pub buffer: vk::Buffer,
    pub offset: usize,
}
