//! A Vulkan buffer with its memory.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage};

use super::usage::{Id, LastUse};
use crate::vulkan::{Device, Error, Memory, Placement, Result};

/// The GPU may be using it for as long as a batch holds it.
pub(super) struct Storage {
    pub raw: vk::Buffer,
    pub size: usize,
    pub id: Id,
    pub last_use: LastUse,
    memory: Memory,
    device: Arc<Device>,
}

impl Storage {
    pub fn new(device: &Arc<Device>, size: usize, placement: Placement) -> Result<Arc<Self>> {
        if size as u64 > device.adapter.max_allocation {
            return Err(Error::OutOfMemory);
        }
        let usage = Usage::TRANSFER_SRC | Usage::TRANSFER_DST;
        let usage = usage | Usage::VERTEX_BUFFER | Usage::INDEX_BUFFER | Usage::UNIFORM_BUFFER | Usage::STORAGE_BUFFER;
        let info = vk::BufferCreateInfo::default().size(size as u64).usage(usage);
        // SAFETY: the buffer is new, and is destroyed again if it gets no memory.
        unsafe {
            let raw = device.check(device.raw.create_buffer(&info, None))?;
            let memory =
                Memory::for_buffer(device, raw, placement).inspect_err(|_| device.raw.destroy_buffer(raw, None))?;
            Ok(Arc::new(Self {
                raw,
                size,
                id: Id::unique(),
                last_use: LastUse::default(),
                memory,
                device: device.clone(),
            }))
        }
    }

    pub fn is_mapped(&self) -> bool {
        self.memory.mapped().is_some()
    }

    /// Whether it is mapped, and a write needs no flush.
    pub fn is_coherent(&self) -> bool {
        self.memory.is_coherent()
    }

    /// Whether nothing but the caller holds it, so that the GPU cannot be using it.
    pub fn is_idle(self: &Arc<Self>) -> bool {
        let idle = Arc::strong_count(self) == 1;
        std::sync::atomic::fence(std::sync::atomic::Ordering::Acquire);
        idle
    }

    fn start_of(&self, bytes: &Range<usize>) -> *mut u8 {
        assert!(bytes.start <= bytes.end && bytes.end <= self.size);
        self.memory.mapped().expect("the storage is mapped").as_ptr().wrapping_add(bytes.start)
    }

    /// Mapped bytes to write to. The device sees them after [`flush`](Self::flush).
    ///
    /// # Safety
    /// Neither the GPU nor other code uses these bytes while the slice lives.
    #[expect(clippy::mut_from_ref, reason = "the bytes belong to the device, and callers share them out")]
    pub unsafe fn bytes_mut(&self, bytes: Range<usize>) -> &mut [u8] {
        // SAFETY: the range is inside the mapping, and the caller has it to itself.
        unsafe { std::slice::from_raw_parts_mut(self.start_of(&bytes), bytes.len()) }
    }

    pub fn flush(&self, bytes: Range<usize>) -> Result<()> {
        self.memory.flush(bytes)
    }

    /// Writes to mapped storage that is idle.
    pub fn write(self: &Arc<Self>, offset: usize, data: &[u8]) -> Result<()> {
        assert!(self.is_idle());
        let bytes = offset..offset + data.len();
        // The flush takes neighbouring bytes along, which the GPU may have written.
        self.memory.invalidate(bytes.clone())?;
        // SAFETY: no batch holds the storage, and its one owner is here.
        unsafe { self.write_unused(offset, data) };
        self.flush(bytes)
    }

    /// Writes to mapped storage, and does not flush.
    ///
    /// # Safety
    /// No other code uses these bytes meanwhile.
    pub unsafe fn write_unused(&self, offset: usize, data: &[u8]) {
        // SAFETY: the range is inside the mapping, and the caller has it to itself.
        unsafe { self.start_of(&(offset..offset + data.len())).copy_from_nonoverlapping(data.as_ptr(), data.len()) };
    }

    /// The first `length` bytes, as the GPU left them.
    ///
    /// # Safety
    /// The GPU has finished writing them, and starts no other write while the slice lives.
    pub unsafe fn read(&self, length: usize) -> Result<&[u8]> {
        self.memory.invalidate(0..length)?;
        // SAFETY: the range is inside the mapping, and nothing writes to it.
        Ok(unsafe { std::slice::from_raw_parts(self.start_of(&(0..length)), length) })
    }
}

impl Drop for Storage {
    fn drop(&mut self) {
        // SAFETY: no batch holds it any more.
        unsafe { self.device.raw.destroy_buffer(self.raw, None) };
    }
}
