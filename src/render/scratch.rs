//! Mapped memory for data that lives for one batch: uniforms, client arrays and uploads.

use std::sync::Arc;

use super::storage::Storage;
use super::usage::Id;
use crate::vulkan::{Device, Error, Placement, Result};

const CHUNK_SIZE: usize = 256 << 10;
/// Idle chunks beyond this many bytes are freed.
const SPARE_BYTES: usize = 48 << 20;

/// Where some data went.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub buffer: ash::vk::Buffer,
    pub id: Id,
    pub offset: usize,
}

/// Hands out pieces of chunks. A batch takes its chunks with it, and gives them back when it has finished.
pub(super) struct Scratch {
    device: Arc<Device>,
    /// The open batch's chunks, each with the number of bytes in use. Only the last has room.
    open: Vec<(Arc<Storage>, usize)>,
    open_bytes: usize,
    spare: Vec<Arc<Storage>>,
    spare_bytes: usize,
}

impl Scratch {
    pub fn new(device: &Arc<Device>) -> Self {
        Self { device: device.clone(), open: Vec::new(), open_bytes: 0, spare: Vec::new(), spare_bytes: 0 }
    }

    /// The memory that the open batch ties up.
    pub fn open_bytes(&self) -> usize {
        self.open_bytes
    }

    #[inline]
    pub fn take(&mut self, size: usize, alignment: usize) -> Result<(Place, &mut [u8])> {
        self.take_from(0, size, alignment)
    }

    /// Like `take`, at an offset of `earliest` or more. The caller can then address what lies that far before it.
    pub fn take_from(&mut self, earliest: usize, size: usize, alignment: usize) -> Result<(Place, &mut [u8])> {
        let start_after = |used: usize| used.max(earliest).next_multiple_of(alignment);
        let needed = start_after(0).checked_add(size).ok_or(Error::OutOfMemory)?;
        if self.open.last().is_none_or(|(chunk, used)| start_after(*used).saturating_add(size) > chunk.size) {
            self.add_chunk(needed)?;
        }
        let (chunk, used) = self.open.last_mut().expect("there is a chunk with room");
        let offset = start_after(*used);
        *used = offset + size;
        // SAFETY: these bytes have not been handed out since the GPU last finished with the chunk.
        let bytes = unsafe { chunk.bytes_mut(offset..*used) };
        Ok((Place { buffer: chunk.raw, id: chunk.id, offset }, bytes))
    }

    /// Like `take`, and the chunk goes on for `slack` more bytes, which are still free.
    pub fn take_with_slack(&mut self, size: usize, slack: usize, alignment: usize) -> Result<(Place, &mut [u8])> {
        let (place, _) = self.take(size + slack, alignment)?;
        self.open.last_mut().expect("a chunk is open").1 = place.offset;
        self.take(size, alignment)
    }

    pub fn put(&mut self, data: &[u8], alignment: usize) -> Result<Place> {
        let (place, bytes) = self.take(data.len(), alignment)?;
        bytes.copy_from_slice(data);
        Ok(place)
    }

    #[cold]
    fn add_chunk(&mut self, needed: usize) -> Result<()> {
        let size = needed.max(1).checked_next_multiple_of(CHUNK_SIZE).ok_or(Error::OutOfMemory)?;
        // The most recent one is the likeliest to be in the cache.
        let chunk = match self.spare.iter().rposition(|chunk| (size..=2 * size).contains(&chunk.size)) {
            Some(index) => {
                self.spare_bytes -= self.spare[index].size;
                self.spare.remove(index)
            }
            None => Storage::new(&self.device, size, Placement::Upload)?,
        };
        self.open_bytes += chunk.size;
        self.open.push((chunk, 0));
        Ok(())
    }

    /// Makes the open chunks visible to the device, and moves them to their batch.
    pub fn close(&mut self, batch: &mut Vec<Arc<Storage>>) -> Result<()> {
        let flushed = self.open.iter().try_for_each(|(chunk, used)| chunk.flush(0..*used));
        batch.extend(self.open.drain(..).map(|(chunk, _)| chunk));
        self.open_bytes = 0;
        flushed
    }

    /// Takes back the chunks of a finished batch.
    pub fn recycle(&mut self, batch: &mut Vec<Arc<Storage>>) {
        for chunk in batch.drain(..).filter(|chunk| chunk.size <= SPARE_BYTES) {
            self.spare_bytes += chunk.size;
            self.spare.push(chunk);
        }
        while self.spare_bytes > SPARE_BYTES {
            self.spare_bytes -= self.spare.remove(0).size;
        }
    }
}
