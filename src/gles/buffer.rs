//! Buffer objects.

use std::ops::Range;

use super::Context;
use super::capabilities::UNIFORM_BUFFERS;
use super::client::Input;
use super::enums::{BufferTarget, IndexedTarget, Usage};
use super::error::{Result, ensure, error, unknown_parameter};
use super::share::{Key, Ref, Shared, name_of, unbind};
use super::token as gl;
use super::value::Value;
use crate::render::{self, BufferRange, BufferUse, Dirty};

/// What a write to any buffer makes stale, as it may move the storage.
pub const BUFFER_USERS: Dirty = Dirty::VERTICES.union(Dirty::BLOCKS);

pub struct Buffer {
    pub storage: render::Buffer,
    usage: Usage,
    mapping: Option<Mapping>,
}

struct Mapping {
    address: usize,
    range: Range<usize>,
    access: Access,
}

impl Mapping {
    fn is_unsynchronized(&self) -> bool {
        self.access.contains(Access::UNSYNCHRONIZED)
    }
}

bitflags::bitflags! {
    #[derive(Clone, Copy)]
    struct Access: u32 {
        const READ = gl::MAP_READ_BIT;
        const WRITE = gl::MAP_WRITE_BIT;
        const INVALIDATE_RANGE = gl::MAP_INVALIDATE_RANGE_BIT;
        const INVALIDATE_BUFFER = gl::MAP_INVALIDATE_BUFFER_BIT;
        const FLUSH_EXPLICIT = gl::MAP_FLUSH_EXPLICIT_BIT;
        const UNSYNCHRONIZED = gl::MAP_UNSYNCHRONIZED_BIT;
    }
}

impl Buffer {
    pub fn ensure_unmapped(&self) -> Result {
        ensure!(self.mapping.is_none(), InvalidOperation, "a buffer that the command uses is mapped");
        Ok(())
    }

    /// Checks a range that a command is to access.
    fn range(&self, offset: usize, length: usize) -> Result<Range<usize>> {
        let range = range_within(offset, length, self.storage.size())?;
        self.ensure_unmapped()?;
        Ok(range)
    }
}

fn range_within(offset: usize, length: usize, size: usize) -> Result<Range<usize>> {
    let end = offset.saturating_add(length);
    ensure!(end <= size, InvalidValue, "{length} bytes at {offset} do not fit in {size}");
    Ok(offset..end)
}

/// A binding point of an indexed target.
#[derive(Clone, Default)]
pub struct IndexedBinding {
    pub buffer: Option<Ref<Buffer>>,
    pub offset: usize,
    /// 0 binds the whole buffer, whatever its size becomes.
    pub size: usize,
}

impl IndexedBinding {
    /// The part of the range that the buffer has.
    pub fn range<'a>(&'a self, key: &'a Key) -> Option<BufferRange<'a>> {
        let buffer = &self.buffer.as_ref()?.get(key).storage;
        let rest = buffer.size().saturating_sub(self.offset);
        Some(BufferRange { buffer, offset: self.offset, size: if self.size == 0 { rest } else { self.size.min(rest) } })
    }
}

/// The bindings that belong to the context, rather than to a vertex array or a transform feedback object.
#[derive(Default)]
pub struct BufferBindings {
    generic: [Option<Ref<Buffer>>; BufferTarget::Element as usize],
    pub uniform: [IndexedBinding; UNIFORM_BUFFERS],
}

impl Context {
    pub(super) fn buffer_binding(&self, target: BufferTarget) -> &Option<Ref<Buffer>> {
        match target {
            BufferTarget::Element => &self.vertex_arrays.bound(self.vertex_array).elements,
            _ => &self.buffers.generic[target as usize],
        }
    }

    fn bound_buffer(&self, target: BufferTarget) -> Result<Ref<Buffer>> {
        self.buffer_binding(target).clone().ok_or_else(|| error!(InvalidOperation, "no {target:?} buffer is bound"))
    }

    pub fn generate_buffer(&mut self, shared: &mut Shared) -> u32 {
        shared.buffers.generate()
    }

    pub fn is_buffer(&self, shared: &Shared, name: u32) -> bool {
        shared.buffers.contains(name)
    }

    pub fn delete_buffer(&mut self, shared: &mut Shared, name: u32) {
        let Some(buffer) = shared.buffers.remove(name) else { return };
        self.end_mapping(shared, &buffer);
        self.buffers.generic.iter_mut().for_each(|binding| unbind(binding, &buffer));
        for binding in self.buffers.uniform.iter_mut().chain(&mut self.feedbacks.bound_mut(self.feedback).buffers) {
            unbind(&mut binding.buffer, &buffer);
        }
        self.vertex_arrays.bound_mut(self.vertex_array).detach(&buffer);
        self.dirty |= BUFFER_USERS;
    }

    pub fn bind_buffer(&mut self, shared: &mut Shared, target: BufferTarget, name: u32) -> Result {
        if name != 0 && !shared.buffers.contains(name) {
            let storage = render::Buffer::new(&self.gpu, 0, BufferUse::Static, None)?;
            let buffer = Buffer { storage, usage: Usage::StaticDraw, mapping: None };
            shared.buffers.insert(name, shared.key.create(name, buffer));
        }
        let buffer = shared.buffers.get(name).cloned();
        match target {
            BufferTarget::Element => self.vertex_arrays.bound_mut(self.vertex_array).elements = buffer,
            _ => self.buffers.generic[target as usize] = buffer,
        }
        Ok(())
    }

    /// Binds an offset and a size, or with no `range` the whole buffer.
    pub fn bind_indexed_buffer(
        &mut self,
        shared: &mut Shared,
        (target, index): (IndexedTarget, u32),
        name: u32,
        range: Option<(isize, isize)>,
    ) -> Result {
        self.indexed_binding(target, index)?;
        let (generic, alignment) = match target {
            IndexedTarget::Uniform => (BufferTarget::Uniform, self.gpu.limits().block_alignment as isize),
            IndexedTarget::Feedback => (BufferTarget::Feedback, 4),
        };
        let range = range.filter(|_| name != 0);
        if let Some((offset, size)) = range {
            ensure!(offset >= 0 && size > 0, InvalidValue, "{size} bytes at {offset} are not a range");
            let aligned = offset % alignment == 0 && (target == IndexedTarget::Uniform || size % alignment == 0);
            ensure!(aligned, InvalidValue, "the range is not aligned to {alignment} bytes");
        }
        let capturing = target == IndexedTarget::Feedback && self.bound_feedback().is_active();
        ensure!(!capturing, InvalidOperation, "transform feedback is active");

        self.bind_buffer(shared, generic, name)?;
        let (offset, size) = range.map_or((0, 0), |(offset, size)| (offset as usize, size as usize));
        let binding = IndexedBinding { buffer: self.buffer_binding(generic).clone(), offset, size };
        match target {
            IndexedTarget::Uniform => self.buffers.uniform[index as usize] = binding,
            IndexedTarget::Feedback => self.feedbacks.bound_mut(self.feedback).buffers[index as usize] = binding,
        }
        self.dirty |= Dirty::BLOCKS;
        Ok(())
    }

    fn indexed_binding(&self, target: IndexedTarget, index: u32) -> Result<&IndexedBinding> {
        let bindings = match target {
            IndexedTarget::Uniform => &self.buffers.uniform[..],
            IndexedTarget::Feedback => &self.bound_feedback().buffers[..],
        };
        bindings.get(index as usize).ok_or_else(|| error!(InvalidValue, "there is no {target:?} binding {index}"))
    }

    pub fn get_indexed(&self, parameter: u32, index: u32) -> Result<Value> {
        let uniform = || self.indexed_binding(IndexedTarget::Uniform, index);
        let feedback = || self.indexed_binding(IndexedTarget::Feedback, index);
        Ok(match parameter {
            gl::UNIFORM_BUFFER_BINDING => name_of(&uniform()?.buffer).into(),
            gl::UNIFORM_BUFFER_START => uniform()?.offset.into(),
            gl::UNIFORM_BUFFER_SIZE => uniform()?.size.into(),
            gl::TRANSFORM_FEEDBACK_BUFFER_BINDING => name_of(&feedback()?.buffer).into(),
            gl::TRANSFORM_FEEDBACK_BUFFER_START => feedback()?.offset.into(),
            gl::TRANSFORM_FEEDBACK_BUFFER_SIZE => feedback()?.size.into(),
            _ => return Err(unknown_parameter(parameter)),
        })
    }

    pub fn buffer_data(
        &mut self,
        shared: &mut Shared,
        target: BufferTarget,
        size: usize,
        data: Input<u8>,
        usage: Usage,
    ) -> Result {
        let buffer = self.bound_buffer(target)?;
        let limit = self.gpu.limits().buffer_size;
        ensure!(size as u64 <= limit, OutOfMemory, "a buffer holds at most {limit} bytes");
        let data = (!data.is_null()).then(|| data.slice(size)).transpose()?;
        self.end_mapping(shared, &buffer);
        self.changed(shared, BUFFER_USERS);
        let buffer = buffer.get_mut(&mut shared.key);
        let rate =
            if matches!(usage, Usage::StaticDraw | Usage::StaticCopy) { BufferUse::Static } else { BufferUse::Dynamic };
        self.recorder.respecify_buffer(&mut buffer.storage, size, rate, data)?;
        buffer.usage = usage;
        Ok(())
    }

    pub fn buffer_sub_data(
        &mut self,
        shared: &mut Shared,
        target: BufferTarget,
        offset: usize,
        size: usize,
        data: Input<u8>,
    ) -> Result {
        self.changed(shared, BUFFER_USERS);
        let buffer = self.bound_buffer(target)?;
        let buffer = buffer.get(&shared.key);
        if !buffer.range(offset, size)?.is_empty() && !data.is_null() {
            self.recorder.write_buffer(&buffer.storage, offset, data.slice(size)?)?;
        }
        Ok(())
    }

    /// Copies between two places, each a target and an offset.
    pub fn copy_buffer(
        &mut self,
        shared: &mut Shared,
        from: (BufferTarget, usize),
        to: (BufferTarget, usize),
        size: usize,
    ) -> Result {
        self.changed(shared, BUFFER_USERS);
        let (source, destination) = (self.bound_buffer(from.0)?, self.bound_buffer(to.0)?);
        let (source, destination) = (source.get(&shared.key), destination.get(&shared.key));
        let (read, written) = (source.range(from.1, size)?, destination.range(to.1, size)?);
        let overlap = std::ptr::eq(source, destination) && read.start < written.end && written.start < read.end;
        ensure!(!overlap, InvalidValue, "the ranges overlap");
        if size != 0 {
            self.recorder.copy_buffer(&source.storage, read.start, &destination.storage, written.start, size)?;
        }
        Ok(())
    }

    /// Returns the address of the mapping.
    pub fn map_buffer_range(
        &mut self,
        shared: &mut Shared,
        target: BufferTarget,
        offset: usize,
        length: usize,
        access: u32,
    ) -> Result<usize> {
        let access = Access::from_bits(access).ok_or_else(|| error!(InvalidValue, "{access:#x} has unknown bits"))?;
        let buffer = self.bound_buffer(target)?;
        let buffer = buffer.get_mut(&mut shared.key);
        let range = buffer.range(offset, length)?;
        let (reads, writes) = (access.contains(Access::READ), access.contains(Access::WRITE));
        let careless = Access::INVALIDATE_RANGE | Access::INVALIDATE_BUFFER | Access::UNSYNCHRONIZED;
        ensure!(length != 0, InvalidOperation, "the range is empty");
        ensure!(reads || writes, InvalidOperation, "a mapping must read or write");
        ensure!(!reads || !access.intersects(careless), InvalidOperation, "a read needs the contents, in order");
        ensure!(writes || !access.contains(Access::FLUSH_EXPLICIT), InvalidOperation, "only writes are flushed");

        let discard = access.contains(Access::INVALIDATE_BUFFER)
            || access.contains(Access::INVALIDATE_RANGE) && length == buffer.storage.size();
        let address = self.recorder.map_buffer(&buffer.storage, discard)? as usize + offset;
        buffer.mapping = Some(Mapping { address, range, access });
        shared.mapped_buffers += 1;
        self.changed(shared, BUFFER_USERS);
        Ok(address)
    }

    /// `glMapBufferOES`.
    pub fn map_buffer(&mut self, shared: &mut Shared, target: BufferTarget, access: u32) -> Result<usize> {
        ensure!(access == gl::WRITE_ONLY_OES, InvalidEnum, "the access must be GL_WRITE_ONLY_OES");
        let size = self.bound_buffer(target)?.get(&shared.key).storage.size();
        self.map_buffer_range(shared, target, 0, size, gl::MAP_WRITE_BIT)
    }

    pub fn flush_mapping(&mut self, shared: &mut Shared, target: BufferTarget, offset: usize, length: usize) -> Result {
        let buffer = self.bound_buffer(target)?;
        let buffer = buffer.get(&shared.key);
        let mapping = buffer.mapping.as_ref().filter(|mapping| mapping.access.contains(Access::FLUSH_EXPLICIT));
        let mapping = mapping.ok_or_else(|| error!(InvalidOperation, "the buffer is not mapped for flushing"))?;
        if !range_within(offset, length, mapping.range.len())?.is_empty() {
            let start = mapping.range.start + offset;
            self.recorder.flush_mapped(&buffer.storage, start..start + length, mapping.is_unsynchronized())?;
        }
        Ok(())
    }

    pub fn unmap_buffer(&mut self, shared: &mut Shared, target: BufferTarget) -> Result<bool> {
        let buffer = self.bound_buffer(target)?;
        let mapping = self.end_mapping(shared, &buffer);
        let mapping = mapping.ok_or_else(|| error!(InvalidOperation, "the buffer is not mapped"))?;
        if mapping.access.contains(Access::WRITE) && !mapping.access.contains(Access::FLUSH_EXPLICIT) {
            let storage = &buffer.get(&shared.key).storage;
            self.recorder.flush_mapped(storage, mapping.range.clone(), mapping.is_unsynchronized())?;
        }
        Ok(true)
    }

    fn end_mapping(&mut self, shared: &mut Shared, buffer: &Ref<Buffer>) -> Option<Mapping> {
        let mapping = buffer.get_mut(&mut shared.key).mapping.take()?;
        shared.mapped_buffers -= 1;
        self.changed(shared, BUFFER_USERS);
        Some(mapping)
    }

    pub fn get_buffer(&self, shared: &Shared, target: BufferTarget, parameter: u32) -> Result<Value> {
        let read: fn(&Buffer) -> Value = match parameter {
            gl::BUFFER_SIZE => |it| it.storage.size().into(),
            gl::BUFFER_USAGE => |it| it.usage.into(),
            gl::BUFFER_MAPPED => |it| it.mapping.is_some().into(),
            gl::BUFFER_ACCESS_OES => |_| gl::WRITE_ONLY_OES.into(),
            gl::BUFFER_ACCESS_FLAGS => |it| it.mapping.as_ref().map_or(0, |mapping| mapping.access.bits()).into(),
            gl::BUFFER_MAP_OFFSET => |it| it.mapping.as_ref().map_or(0, |mapping| mapping.range.start).into(),
            gl::BUFFER_MAP_LENGTH => |it| it.mapping.as_ref().map_or(0, |mapping| mapping.range.len()).into(),
            _ => return Err(unknown_parameter(parameter)),
        };
        Ok(read(self.bound_buffer(target)?.get(&shared.key)))
    }

    pub fn get_buffer_pointer(&self, shared: &Shared, target: BufferTarget, parameter: u32) -> Result<usize> {
        if parameter != gl::BUFFER_MAP_POINTER {
            return Err(unknown_parameter(parameter));
        }
        Ok(self.bound_buffer(target)?.get(&shared.key).mapping.as_ref().map_or(0, |mapping| mapping.address))
    }
}
