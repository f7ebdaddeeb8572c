//! Records writes to buffers, and keeps their two copies in step.

use std::cell::Ref;
use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::{Reason, Recorder};
use crate::render::buffer::{Contents, Download, Lag};
use crate::render::command::Command;
use crate::render::scratch::Place;
use crate::render::storage::Storage;
use crate::render::{Buffer, BufferUse, Dirty, Result};
use crate::vulkan::Placement;

/// A busy buffer gets new storage if at most this much must be copied besides the write. Otherwise the write is staged.
const CHEAP_COPY: usize = 16 << 10;
/// Larger storage for downloads is not kept for the next one.
const SPARE_DOWNLOAD: usize = 64 << 20;

impl Recorder {
    pub fn write_buffer(&mut self, buffer: &Buffer, offset: usize, data: &[u8]) -> Result<()> {
        let contents = &mut *buffer.contents.borrow_mut();
        let bytes = offset..offset + data.len();
        if bytes.len() == buffer.size() {
            contents.forget();
        }
        self.take_incoming(buffer, contents)?;
        contents.host[bytes.clone()].copy_from_slice(data);
        self.send(buffer, contents, bytes, false)
    }

    /// Gives the buffer new contents. Its storage is used again if the size is the same.
    pub fn respecify_buffer(
        &mut self,
        buffer: &mut Buffer,
        size: usize,
        usage: BufferUse,
        data: Option<&[u8]>,
    ) -> Result<()> {
        if size != buffer.size() || usage.placement(self.gpu()) != buffer.placement {
            *buffer = Buffer::new(self.gpu(), size, usage, data)?;
        } else if let Some(data) = data {
            self.write_buffer(buffer, 0, data)?;
        } else {
            buffer.contents.get_mut().discard();
        }
        Ok(())
    }

    /// The ranges do not overlap.
    pub fn copy_buffer(
        &mut self,
        from: &Buffer,
        from_offset: usize,
        to: &Buffer,
        to_offset: usize,
        size: usize,
    ) -> Result<()> {
        if size == 0 {
            return Ok(());
        }
        if matches!(from.contents.borrow().lag, Lag::None) {
            let data = self.read_buffer(from)?[from_offset..][..size].to_vec();
            return self.write_buffer(to, to_offset, &data);
        }
        let source = self.storage(from, &mut from.contents.borrow_mut())?.clone();
        let destination = self.storage(to, &mut to.contents.borrow_mut())?.clone();
        self.use_in_transfer(&source);
        self.copy_bytes((source.raw, from_offset), (&destination, to_offset), size, true);
        to.contents.borrow_mut().note_gpu_write();
        Ok(())
    }

    /// This is pending only if the GPU wrote to the buffer.
    pub fn read_buffer<'a>(&mut self, buffer: &'a Buffer) -> Result<Ref<'a, [u8]>> {
        if !buffer.contents.borrow().is_on_host() {
            self.catch_up(buffer, &mut buffer.contents.borrow_mut())?;
        }
        Ok(Ref::map(buffer.contents.borrow(), |contents| &*contents.host))
    }

    /// The start of the host's copy. With `discard` the caller does not care what it holds.
    pub fn map_buffer(&mut self, buffer: &Buffer, discard: bool) -> Result<*mut u8> {
        let contents = &mut *buffer.contents.borrow_mut();
        if discard {
            contents.discard();
        }
        self.catch_up(buffer, contents)?;
        Ok(contents.host.as_mut_ptr())
    }

    /// Passes on what was written through a mapping. With `is_unused` the caller knows that no command needs the bytes.
    pub fn flush_mapped(&mut self, buffer: &Buffer, bytes: Range<usize>, is_unused: bool) -> Result<()> {
        self.send(buffer, &mut buffer.contents.borrow_mut(), bytes, is_unused)
    }

    /// Makes the buffer ready for the next draw.
    #[inline]
    pub(super) fn use_buffer(&mut self, buffer: &Buffer) -> Result<Place> {
        let mut contents = buffer.contents.borrow_mut();
        let storage = self.storage(buffer, &mut contents)?;
        self.keep(storage, &storage.last_use);
        Ok(Place { buffer: storage.raw, id: storage.id, offset: 0 })
    }

    /// The device's copy, brought up to date.
    #[inline]
    fn storage<'a>(&mut self, buffer: &Buffer, contents: &'a mut Contents) -> Result<&'a Arc<Storage>> {
        if !contents.incoming.is_empty() {
            self.take_incoming(buffer, contents)?;
        }
        if contents.storage.is_none() {
            self.replace_storage(buffer, contents)?;
        }
        Ok(contents.storage.as_ref().expect("there is storage"))
    }

    /// Brings bytes from the host's copy to the device's.
    fn send(&mut self, buffer: &Buffer, contents: &mut Contents, bytes: Range<usize>, is_unused: bool) -> Result<()> {
        let is_unused = is_unused || bytes.start >= contents.defined;
        contents.defined = contents.defined.max(bytes.end);
        contents.is_unread = contents.storage.is_none();
        let Some(storage) = contents.storage.as_ref().filter(|_| !bytes.is_empty()) else { return Ok(()) };
        let in_step = matches!(contents.lag, Lag::None);
        if !in_step {
            contents.lag = Lag::Behind;
        }
        if is_unused && storage.is_coherent() {
            // SAFETY: on the host only the buffer reaches its storage. A program that lied spoils just its own draws.
            unsafe { storage.write_unused(bytes.start, &contents.host[bytes]) };
            return Ok(());
        }
        if storage.is_mapped() && !storage.is_idle() && !self.clock.is_in_batch(&storage.last_use) {
            self.retire();
        }
        if storage.is_mapped() && storage.is_idle() {
            Ok(storage.write(bytes.start, &contents.host[bytes])?)
        } else if in_step && !storage.is_idle() && buffer.size() - bytes.len() <= CHEAP_COPY.max(bytes.len()) {
            // The next draw makes a copy, however many writes come first.
            contents.spares.extend(contents.storage.take());
            contents.is_unread = true;
            self.dirty |= Dirty::VERTICES | Dirty::BLOCKS;
            Ok(())
        } else {
            self.stage(storage, bytes.start, &contents.host[bytes], true)
        }
    }

    /// Gives the buffer idle storage with the host's contents.
    fn replace_storage(&mut self, buffer: &Buffer, contents: &mut Contents) -> Result<()> {
        let spares = &mut contents.spares;
        if spares.front().is_some_and(|oldest| !oldest.is_idle() && !self.clock.is_in_batch(&oldest.last_use)) {
            self.retire();
        }
        let data = contents.host.padded();
        let (storage, reused) = match spares.pop_front_if(|oldest| oldest.is_idle()) {
            Some(spare) => (spare, true),
            None => (Storage::new(self.gpu().device(), data.len(), buffer.placement)?, false),
        };
        // After a burst of writes the spares dwindle to what is needed. Small ones are not worth making again.
        if spares.len() * data.len() > 1 << 20 && spares.iter().rev().nth(3).is_some_and(Storage::is_idle) {
            spares.pop_front();
        }
        self.replaced_bytes += data.len();
        // New storage holds what others left there, and a spare only what this buffer once did.
        let data = if reused { &data[..contents.defined] } else { data };
        match storage.is_mapped() {
            _ if data.is_empty() => {}
            true => storage.write(0, data)?,
            false => self.stage(&storage, 0, data, reused)?,
        }
        (contents.storage, contents.is_unread) = (Some(storage), false);
        Ok(())
    }

    fn stage(&mut self, storage: &Arc<Storage>, offset: usize, data: &[u8], overwrites: bool) -> Result<()> {
        let staged = self.scratch.put(data, 16)?;
        self.copy_bytes((staged.buffer, staged.offset), (storage, offset), data.len(), overwrites);
        Ok(())
    }

    fn copy_bytes(&mut self, from: (vk::Buffer, usize), to: (&Arc<Storage>, usize), size: usize, overwrites: bool) {
        self.use_in_transfer(to.0);
        let bytes = vk::BufferCopy { src_offset: from.1 as u64, dst_offset: to.1 as u64, size: size as u64 };
        self.batch.list.commands.push(Command::CopyBuffer { from: from.0, to: to.0.raw, bytes, overwrites });
    }

    /// Brings what the GPU wrote to the host's copy.
    #[cold]
    fn catch_up(&mut self, buffer: &Buffer, contents: &mut Contents) -> Result<()> {
        if let (Lag::Behind, Some(storage)) = (&contents.lag, &contents.storage) {
            let copy = self.download_storage(buffer.size())?;
            self.use_in_transfer(storage);
            self.copy_bytes((storage.raw, 0), (&copy, 0), buffer.size(), true);
            contents.lag = Lag::CatchingUp(self.flush_download(copy, buffer.size()));
        }
        if let Lag::CatchingUp(download) = &contents.lag {
            contents.host.copy_from_slice(download.bytes()?);
        }
        contents.lag = Lag::None;
        self.take_incoming(buffer, contents)
    }

    /// Brings the results of `glReadPixels` to both copies.
    fn take_incoming(&mut self, buffer: &Buffer, contents: &mut Contents) -> Result<()> {
        // Rows may have gaps, which must hold what the GPU wrote before.
        if !contents.incoming.is_empty() && !matches!(contents.lag, Lag::None) {
            return self.catch_up(buffer, contents);
        }
        while let Some((readback, offset, layout)) = contents.incoming.first() {
            let bytes = *offset..offset + layout.span(readback.size);
            readback.copy_to(&mut contents.host[bytes.clone()], *layout)?;
            contents.incoming.remove(0);
            self.send(buffer, contents, bytes, false)?;
        }
        Ok(())
    }

    pub(super) fn download_storage(&mut self, size: usize) -> Result<Arc<Storage>> {
        self.retire();
        if let Some(spare) = self.spare_download.as_ref().filter(|spare| spare.is_idle() && spare.size >= size) {
            return Ok(spare.clone());
        }
        let storage = Storage::new(self.gpu().device(), size, Placement::Readback)?;
        self.spare_download = (size <= SPARE_DOWNLOAD).then(|| storage.clone());
        Ok(storage)
    }

    pub(super) fn flush_download(&mut self, storage: Arc<Storage>, length: usize) -> Download {
        self.replaced_bytes += length;
        self.flush(Reason::Readback);
        Download { storage, length, done: self.last_point() }
    }
}
