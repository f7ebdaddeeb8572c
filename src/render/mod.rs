//! From GL state to Vulkan commands.
//!
//! A context's [`Recorder`] appends compact commands to a batch, and calls no `vkCmd` function. When the scheduler
//! lets the batch through, `encode` turns it into barriers, pipelines, descriptors and draws, often on another thread.
//!
//! Row 0 of an image is GL's y = 0, except in a window's. Draws, clears, blits and read-backs take GL's coordinates
//! either way; copies and uploads count rows as they are stored.

mod batch;
mod buffer;
mod command;
mod dma_buf;
mod draw_call;
mod encode;
mod external;
mod formats;
mod gpu;
mod host_copy;
mod image;
mod layout;
mod limits;
mod pipeline;
mod pipeline_cache;
mod pipeline_file;
mod program;
mod query;
mod record;
mod sampler;
mod scratch;
mod stack;
mod state;
mod storage;
mod target;
mod usage;
mod vertex_format;
mod view;

pub use buffer::{Buffer, BufferRange, BufferUse, Readback};
pub use dma_buf::{DmaBufError, DmaBufLayout, DmaBufPlane, LINEAR};
pub use draw_call::{Attribute, ClientMemory, Data, Dirty, Draw, DrawState, IndexType, Mode};
pub use external::format_of;
pub use formats::{Support, vk_format};
pub use gpu::Gpu;
pub use image::{Image, ImageInfo, Plane, Region, Role, Shape};
pub use limits::{Limits, MAX_ATTRIBUTES, MAX_COLORS, SAMPLES};
pub use program::Program;
pub use query::{Query, QueryKind};
pub use record::{Aspects, Blit, Clear, Reason, Recorder};
pub use sampler::{Filter, Sampler, SamplerInfo, Wrap};
pub use state::{
    Blend, BlendFactor, BlendOp, Compare, Equation, Face, FixedState, Modes, Rect, StencilFace, StencilOp,
};
pub use target::Target;
pub use vertex_format::{Component, Reading, VertexFormat};
pub use view::{Channel, View, ViewInfo};

use crate::vulkan::{self, Point};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Device(#[from] vulkan::Error),
    /// The call needs results that the GPU has yet to produce, and has changed nothing that a program could see.
    /// The caller drops its locks, waits for the point, and calls again.
    #[error("the GPU has not finished")]
    Pending(Point),
}
