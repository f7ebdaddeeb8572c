//! Buffer objects, and results on their way back from the GPU.
//!
//! A buffer has two copies. The host's is what programs map and what index and vertex conversions read, so neither
//! waits for the GPU unless the GPU wrote to the buffer. The device's is replaced or staged when it is busy.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::Arc;

use super::storage::Storage;
use super::{Gpu, Result};
use crate::format::{self, Layout};
use crate::vulkan::{self, Placement, Point};

/// The zeros after a buffer's end. Vulkan may take a vertex for out of bounds unless its whole stride is in the buffer.
const SLACK: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BufferUse {
    Static,
    Dynamic,
}

/// The range may reach beyond the buffer.
#[derive(Clone, Copy)]
pub struct BufferRange<'a> {
    pub buffer: &'a Buffer,
    pub offset: usize,
    pub size: usize,
}

pub struct Buffer {
    size: usize,
    pub(super) placement: Placement,
    pub(super) contents: RefCell<Contents>,
}

#[derive(Default)]
pub(super) struct Contents {
    pub host: HostBytes,
    /// There is none until a draw needs it, so a buffer for pixel transfers never gets any.
    pub storage: Option<Arc<Storage>>,
    /// Earlier storage, oldest first, to be used again once its batches have finished.
    pub spares: VecDeque<Arc<Storage>>,
    pub lag: Lag,
    /// Nothing has been written from here on since the contents were discarded, so no command can depend on that part.
    pub defined: usize,
    /// The program has just written it, perhaps for a single draw, and there is no storage.
    pub is_unread: bool,
    /// Results of `glReadPixels` that have reached neither copy yet, each with its offset and layout.
    pub incoming: Vec<(Readback, usize, Layout)>,
}

/// How the host's copy stands to the device's.
#[derive(Default)]
pub(super) enum Lag {
    #[default]
    None,
    /// The GPU wrote to the buffer.
    Behind,
    /// It did, and a copy is on its way.
    CatchingUp(Download),
}

impl Buffer {
    /// Without data it holds zeros.
    pub fn new(gpu: &Arc<Gpu>, size: usize, usage: BufferUse, data: Option<&[u8]>) -> Result<Self> {
        if size as u64 > gpu.limits().buffer_size {
            return Err(vulkan::Error::OutOfMemory.into());
        }
        let mut host = HostBytes::zeroed(size)?;
        if let Some(data) = data {
            host.copy_from_slice(data);
        }
        let is_unread = usage == BufferUse::Dynamic;
        let contents = RefCell::new(Contents { host, defined: size, is_unread, ..Contents::default() });
        Ok(Self { size, placement: usage.placement(gpu), contents })
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Whether the device's copy reaches to the end of the last stride of an array that starts inside the buffer.
    pub(super) fn has_whole_strides(&self, offset: usize, stride: usize) -> bool {
        stride <= SLACK || offset + (self.size - offset).next_multiple_of(stride) <= self.size + SLACK
    }
}

impl BufferUse {
    /// Only a discrete GPU has memory that is worth a staged copy.
    pub(super) fn placement(self, gpu: &Gpu) -> Placement {
        let discrete = gpu.device().adapter.properties.device_type == ash::vk::PhysicalDeviceType::DISCRETE_GPU;
        if discrete && self == Self::Static { Placement::Device } else { Placement::Upload }
    }
}

/// Bytes that are aligned for anything a program may store through a mapping.
#[derive(Default)]
pub(super) struct HostBytes {
    blocks: Vec<u128>,
    length: usize,
}

impl HostBytes {
    fn zeroed(length: usize) -> vulkan::Result<Self> {
        let blocks =
            bytemuck::try_zeroed_vec((length + SLACK).div_ceil(16)).map_err(|()| vulkan::Error::OutOfMemory)?;
        Ok(Self { blocks, length })
    }

    /// With the zeros after the end. The device's copy has those too.
    pub fn padded(&self) -> &[u8] {
        bytemuck::cast_slice(&self.blocks)
    }
}

impl std::ops::Deref for HostBytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.padded()[..self.length]
    }
}

impl std::ops::DerefMut for HostBytes {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut bytemuck::cast_slice_mut(&mut self.blocks)[..self.length]
    }
}

/// Bytes that a flushed batch copies to mapped memory.
pub(super) struct Download {
    pub storage: Arc<Storage>,
    pub length: usize,
    pub done: Point,
}

impl Download {
    /// Fails with `Pending` until they have arrived.
    pub fn bytes(&self) -> Result<&[u8]> {
        if !self.done.reached() {
            return Err(super::Error::Pending(self.done.clone()));
        }
        self.done.timeline.device().alive()?;
        // SAFETY: the copy has finished, and the storage is not used again while this holds it.
        Ok(unsafe { self.storage.read(self.length) }?)
    }
}

/// Pixels on their way to the host.
pub struct Readback {
    pub(super) download: Download,
    pub(super) layout: Layout,
    pub(super) size: [u32; 3],
    /// The rows arrive in reverse.
    pub(super) is_top_down: bool,
}

impl Readback {
    /// Blocks until the pixels have arrived.
    pub fn wait(&self) -> Result<()> {
        Ok(self.download.done.wait(u64::MAX).map(drop)?)
    }

    /// Converts the pixels, once they have arrived.
    pub fn copy_to(&self, destination: &mut [u8], layout: Layout) -> Result<()> {
        let bytes = self.download.bytes()?;
        if !self.is_top_down {
            format::convert(self.size, bytes, self.layout, destination, layout);
            return Ok(());
        }
        for (y, row) in bytes.rchunks(self.layout.row_pitch).enumerate() {
            format::convert([self.size[0], 1, 1], row, self.layout, &mut destination[y * layout.row_pitch..], layout);
        }
        Ok(())
    }
}

impl Contents {
    pub fn is_on_host(&self) -> bool {
        matches!(self.lag, Lag::None) && self.incoming.is_empty()
    }

    /// Drops whatever has yet to reach the host's copy.
    pub fn forget(&mut self) {
        self.lag = Lag::None;
        self.incoming.clear();
    }

    /// Makes the contents undefined. Setting the storage aside lets the writes that follow go straight to memory.
    pub fn discard(&mut self) {
        self.forget();
        self.spares.extend(self.storage.take());
        self.defined = 0;
    }

    pub fn note_gpu_write(&mut self) {
        (self.lag, self.defined) = (Lag::Behind, self.host.len());
    }
}
