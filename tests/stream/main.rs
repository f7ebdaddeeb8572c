//! Frames that are shared: EGLStreams, EGLImages, dma-bufs, and the interface for other Vulkan code.

mod attributes;
mod cost;
mod dma_buf;
mod ends;
mod examples;
mod fifo;
mod image_consumer;
mod images;
mod mailbox;
mod model;
#[path = "../sync/process.rs"]
pub mod process;
mod rig;
mod synchronous;
#[path = "../sync/syncs.rs"]
pub mod syncs;
mod vulkan;
