//! Works out the Vulkan draw for a GL one, rewriting its indices where Vulkan has no equivalent.

use std::ops::Range;

use ash::vk::{self, PrimitiveTopology as Topology};

use super::Recorder;
use crate::render::command::{DrawCommand, PassCommand};
use crate::render::{Data, Draw, DrawState, IndexType, Mode, Result};
use crate::vulkan;

/// The first vertex or index, and how many there are.
type Run = (u32, u32);

impl Recorder {
    /// Also binds its indices. The count is 0 if no index lies inside its buffer.
    #[inline(always)]
    pub(super) fn assemble(&mut self, state: &impl DrawState, draw: &Draw) -> Result<DrawCommand> {
        let capabilities = self.capabilities;
        let restart = draw.indices.is_some() && state.modes().primitive_restart;
        let is_list = matches!(draw.mode, Mode::Points | Mode::Lines | Mode::Triangles);
        let provoke_first = !capabilities.last_provoking_vertex
            && draw.mode != Mode::Points
            && state.program().linked().has_flat_varyings;
        let rewrite = provoke_first
            || draw.mode == Mode::LineLoop
            || (draw.mode == Mode::TriangleFan && !capabilities.triangle_fans)
            || (restart && is_list && !capabilities.list_restart);
        let (mode, (first, count)) = match draw.indices {
            _ if rewrite => self.assemble_list(draw, restart, provoke_first)?,
            Some((kind, data)) => (draw.mode, self.assemble_indexed(draw.count, restart, kind, data)?),
            None => (draw.mode, (draw.first, draw.count)),
        };
        let (restart, indexed) = (restart && !rewrite, rewrite || draw.indices.is_some());
        Ok(DrawCommand { topology: topology(mode), restart, indexed, first, count, instances: draw.instances })
    }

    fn assemble_indexed(&mut self, count: u32, restart: bool, kind: IndexType, data: Data) -> Result<Run> {
        let size = kind.bytes();
        let native = kind != IndexType::U8 || self.capabilities.byte_indices;
        if let Data::Buffer(buffer, offset) = data
            && native
            && offset % size == 0
        {
            // Robust buffer access does not cover indices.
            let count = count.min((buffer.size().saturating_sub(offset) / size) as u32);
            if count > 0 {
                let place = self.use_buffer(buffer)?;
                self.bind_indices(place.buffer, kind);
            }
            return Ok(((offset / size) as u32, count));
        }

        let stored = if native { kind } else { IndexType::U16 };
        self.with_bytes(data, 0, count as usize * size, |recorder, bytes| {
            let count = bytes.len() / size;
            let (place, copy) = recorder.scratch.take(count * stored.bytes(), 4)?;
            if native {
                copy.copy_from_slice(&bytes[..copy.len()]);
            } else {
                for (wide, &index) in copy.as_chunks_mut().0.iter_mut().zip(bytes) {
                    *wide = if restart && index == u8::MAX { u16::MAX } else { index.into() }.to_ne_bytes();
                }
            }
            recorder.bind_indices(place.buffer, stored);
            Ok(((place.offset / stored.bytes()) as u32, count as u32))
        })
    }

    /// Spells the draw out as separate points, lines or triangles.
    #[cold]
    fn assemble_list(&mut self, draw: &Draw, restart: bool, provoke_first: bool) -> Result<(Mode, Run)> {
        let mut indices = std::mem::take(&mut self.index_scratch);
        indices.clear();
        match draw.indices {
            Some((kind, data)) => self.with_bytes(data, 0, draw.count as usize * kind.bytes(), |_, bytes| {
                for_each_index(kind, bytes, restart, |index| indices.push(index.unwrap_or(u32::MAX)));
                Ok(())
            })?,
            None => {
                indices.try_reserve(draw.count as usize).map_err(|_| vulkan::Error::OutOfMemory)?;
                indices.extend(draw.first..draw.first.saturating_add(draw.count));
            }
        }

        let (mode, corners) = match draw.mode {
            Mode::Points => (Mode::Points, 1),
            Mode::Lines | Mode::LineLoop | Mode::LineStrip => (Mode::Lines, 2),
            Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan => (Mode::Triangles, 3),
        };
        // No mode has more primitives than vertices.
        let (place, bytes) = self.scratch.take(indices.len() * corners * 4, 4)?;
        let mut count = 0;
        for run in indices.split(|&index| restart && index == u32::MAX) {
            for_each_primitive(draw.mode, run, |primitive| {
                // Turning a triangle round keeps its winding.
                primitive.rotate_right(usize::from(provoke_first));
                bytes[count * 4..][..corners * 4].copy_from_slice(bytemuck::cast_slice(primitive));
                count += corners;
            });
        }
        self.index_scratch = indices;
        self.bind_indices(place.buffer, IndexType::U32);
        Ok((mode, (place.offset as u32 / 4, count as u32)))
    }

    /// The binding is of the whole buffer, so that draws from one buffer share it.
    fn bind_indices(&mut self, buffer: vk::Buffer, kind: IndexType) {
        let kind = [vk::IndexType::UINT8_EXT, vk::IndexType::UINT16, vk::IndexType::UINT32][kind as usize];
        if self.pass.as_mut().is_some_and(|open| std::mem::replace(&mut open.indices, (buffer, kind)) != (buffer, kind))
        {
            self.record(PassCommand::Indices { buffer, kind });
        }
    }

    /// The vertices that a draw reads.
    pub(super) fn vertex_range(&mut self, draw: &Draw, restart: bool) -> Result<Range<usize>> {
        let Some((kind, data)) = draw.indices else {
            return Ok(draw.first as usize..draw.first as usize + draw.count as usize);
        };
        self.with_bytes(data, 0, draw.count as usize * kind.bytes(), |_, bytes| {
            let (mut least, mut greatest) = (u32::MAX, 0);
            for_each_index(kind, bytes, restart, |index| {
                (least, greatest) = (least.min(index.unwrap_or(u32::MAX)), greatest.max(index.unwrap_or(0)));
            });
            Ok(if least <= greatest { least as usize..greatest as usize + 1 } else { 0..0 })
        })
    }

    /// Calls `read` with as many of the bytes as there are.
    pub(super) fn with_bytes<R>(
        &mut self,
        data: Data,
        offset: usize,
        length: usize,
        read: impl FnOnce(&mut Self, &[u8]) -> Result<R>,
    ) -> Result<R> {
        match data {
            Data::Client(memory) => read(self, memory.bytes(offset, length)),
            Data::Buffer(buffer, start) => {
                let all = self.read_buffer(buffer)?;
                let rest = all.get(start.saturating_add(offset)..).unwrap_or_default();
                read(self, &rest[..length.min(rest.len())])
            }
        }
    }
}

/// A restart is passed as `None`.
#[inline]
fn for_each_index(kind: IndexType, bytes: &[u8], restart: bool, mut visit: impl FnMut(Option<u32>)) {
    let mut visit = |index: u32, greatest: u32| visit((!restart || index != greatest).then_some(index));
    match kind {
        IndexType::U8 => bytes.iter().for_each(|&index| visit(index.into(), 0xff)),
        IndexType::U16 => bytes.as_chunks().0.iter().for_each(|&index| visit(u16::from_ne_bytes(index).into(), 0xffff)),
        IndexType::U32 => bytes.as_chunks().0.iter().for_each(|&index| visit(u32::from_ne_bytes(index), u32::MAX)),
    }
}

/// Each primitive has GL's winding, and its provoking vertex last.
fn for_each_primitive(mode: Mode, run: &[u32], mut visit: impl FnMut(&mut [u32])) {
    match mode {
        Mode::Points => run.iter().for_each(|&point| visit(&mut [point])),
        Mode::Lines => run.chunks_exact(2).for_each(|line| visit(&mut [line[0], line[1]])),
        Mode::Triangles => run.chunks_exact(3).for_each(|corners| visit(&mut [corners[0], corners[1], corners[2]])),
        Mode::LineStrip | Mode::LineLoop => {
            run.windows(2).for_each(|line| visit(&mut [line[0], line[1]]));
            if let (Mode::LineLoop, &[first, .., last]) = (mode, run) {
                visit(&mut [last, first]);
            }
        }
        Mode::TriangleStrip => {
            for (number, corners) in run.windows(3).enumerate() {
                visit(&mut [corners[number % 2], corners[1 - number % 2], corners[2]]);
            }
        }
        Mode::TriangleFan => run.windows(2).skip(1).for_each(|edge| visit(&mut [run[0], edge[0], edge[1]])),
    }
}

fn topology(mode: Mode) -> Topology {
    match mode {
        Mode::Points => Topology::POINT_LIST,
        Mode::Lines => Topology::LINE_LIST,
        Mode::LineStrip | Mode::LineLoop => Topology::LINE_STRIP,
        Mode::Triangles => Topology::TRIANGLE_LIST,
        Mode::TriangleStrip => Topology::TRIANGLE_STRIP,
        Mode::TriangleFan => Topology::TRIANGLE_FAN,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spelled_out(mode: Mode, count: u32) -> Vec<u32> {
        let mut all = Vec::new();
        for_each_primitive(mode, &Vec::from_iter(0..count), |primitive| all.extend_from_slice(primitive));
        all
    }

    #[test]
    fn primitives_keep_their_winding_and_provoking_vertex() {
        assert_eq!(spelled_out(Mode::TriangleStrip, 5), [0, 1, 2, 2, 1, 3, 2, 3, 4]);
        assert_eq!(spelled_out(Mode::TriangleFan, 4), [0, 1, 2, 0, 2, 3]);
        assert_eq!(spelled_out(Mode::LineLoop, 3), [0, 1, 1, 2, 2, 0]);
        assert_eq!(spelled_out(Mode::Triangles, 5), [0, 1, 2]);
        assert!(spelled_out(Mode::LineLoop, 1).is_empty());
    }
}
