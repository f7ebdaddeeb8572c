//! Vertices that a program writes just before it draws them, as it does for text and sprites.
//!
//! They go to scratch memory, behind those of the last such draw. The buffer then needs no new storage, the bindings stay
//! as they are, and the two draws can often become one. A second draw from the same contents gives the buffer storage.

use std::ops::Range;

use arrayvec::ArrayVec;

use super::Recorder;
use super::vertices::Array;
use crate::render::command::{DrawCommand, VertexBinding};
use crate::render::pipeline::Input;
use crate::render::{Attribute, Buffer, Data, DrawState, MAX_ATTRIBUTES, Result};

/// Beyond this, the copy would cost much if the buffer turns out to need storage after all.
const MOST_BYTES: usize = 64 << 10;

/// Arrays that are interleaved in one buffer.
struct Interleaved<'a> {
    buffer: &'a Buffer,
    stride: usize,
    /// Where vertex 0 lies.
    vertex: Range<usize>,
    /// Each with its offset in the buffer.
    inputs: ArrayVec<(Input, usize), MAX_ATTRIBUTES>,
}

impl Recorder {
    /// Says whether it has bound the draw's vertices. Then it has also changed the number of the first.
    #[inline(never)]
    pub(super) fn stream_vertices(&mut self, state: &impl DrawState, draw: &mut DrawCommand) -> Result<bool> {
        if draw.indexed || state.program().reads_vertex_id {
            return Ok(false);
        }
        let Some(Interleaved { buffer, stride, vertex, inputs }) = self.unread_arrays(state) else { return Ok(false) };
        let (skipped, size) =
            ((draw.first as usize).saturating_mul(stride), (draw.count as usize).saturating_mul(stride));
        let mut contents = buffer.contents.borrow_mut();
        // A draw that goes beyond its buffer must not find other data there.
        let rest = contents.host.get(vertex.start.saturating_add(skipped)..).filter(|_| size <= MOST_BYTES);
        let Some(bytes) = rest.and_then(|rest| rest.get(..size - stride + vertex.len())) else { return Ok(false) };

        // The slack gives the last vertex of every binding its whole stride.
        let (place, copy) = self.scratch.take_with_slack(size, stride, stride)?;
        copy[..bytes.len()].copy_from_slice(bytes);
        contents.is_unread = false;
        draw.first = (place.offset / stride) as u32;

        let start = self.batch.list.vertices.len();
        let bind = |&(input, offset)| VertexBinding { input, buffer: place.buffer, offset: offset - vertex.start };
        self.batch.list.vertices.extend(inputs.iter().map(bind));
        self.bind_vertices(start);
        Ok(true)
    }

    /// The program's arrays, if all are interleaved in a buffer that no draw has read since it was written.
    #[inline]
    fn unread_arrays<'a>(&self, state: &'a impl DrawState) -> Option<Interleaved<'a>> {
        let mut found: Option<Interleaved> = None;
        for &input in &state.program().linked().inputs {
            let Attribute::Array { data: data @ Data::Buffer(buffer, offset), format, stride, divisor: 0 } =
                state.attribute(input.location as usize)
            else {
                return None;
            };
            let (stride, contents) = (stride as usize, buffer.contents.borrow());
            if !contents.is_unread || !contents.is_on_host() || offset >= buffer.size() {
                return None;
            }
            let input = self.direct_input(&Array { input, data, format, stride, divisor: 0 }, buffer, offset)?;
            // Starting at a multiple of 4 keeps every component aligned.
            let part = offset / 4 * 4..offset + format.bytes();
            let all = found.get_or_insert_with(|| Interleaved {
                buffer,
                stride,
                vertex: part.clone(),
                inputs: ArrayVec::new(),
            });
            all.vertex = all.vertex.start.min(part.start)..all.vertex.end.max(part.end);
            if !std::ptr::eq(all.buffer, buffer) || all.stride != stride || all.vertex.len() > stride {
                return None;
            }
            all.inputs.push((input, offset));
        }
        found
    }
}
