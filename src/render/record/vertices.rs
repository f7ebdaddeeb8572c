//! Records vertex bindings. An array that the device cannot read as it is goes through scratch memory at each draw.

use std::ops::Range;

use ash::vk;

use super::Recorder;
use crate::render::command::{PassCommand, Span, VertexBinding};
use crate::render::pipeline::Input;
use crate::render::{Attribute, Buffer, Data, Draw, DrawState, Result, VertexFormat};

/// An array, as one input of the program reads it.
#[derive(Clone, Copy)]
pub(super) struct Array<'a> {
    pub input: essl::Location,
    pub data: Data<'a>,
    pub format: VertexFormat,
    pub stride: usize,
    pub divisor: u32,
}

impl Recorder {
    /// Says whether the bindings will serve later draws too.
    #[inline(never)]
    pub(super) fn record_vertices(&mut self, state: &impl DrawState, draw: &Draw) -> Result<bool> {
        let start = self.batch.list.vertices.len();
        let (mut lasting, mut vertices) = (true, None);
        for &input in &state.program().linked().inputs {
            let binding = match state.attribute(input.location as usize) {
                Attribute::Constant(value) => self.constant(input, value)?,
                Attribute::Array { data, format, stride, divisor } => {
                    let array = Array { input, data, format, stride: stride as usize, divisor };
                    if let Some(binding) = self.bind_in_place(&array)? {
                        binding
                    } else {
                        lasting = false;
                        if divisor == 0 && vertices.is_none() {
                            vertices = Some(self.vertex_range(draw, state.modes().primitive_restart)?);
                        }
                        self.bind_copy(&array, vertices.clone().filter(|_| divisor == 0), draw.instances)?
                    }
                }
            };
            self.batch.list.vertices.push(binding);
        }
        self.bind_vertices(start);
        Ok(lasting)
    }

    /// Binds what was added since the list had `start` bindings, unless the pass has just those.
    pub(super) fn bind_vertices(&mut self, start: usize) {
        let (Some(open), all) = (&mut self.pass, &mut self.batch.list.vertices) else { return };
        if open.vertices.is_some_and(|bound| bound.of(all) == &all[start..]) {
            return all.truncate(start);
        }
        let span = *open.vertices.insert(Span::since(start, all));
        self.record(PassCommand::Vertices(span));
    }

    fn constant(&mut self, input: essl::Location, value: [u32; 4]) -> Result<VertexBinding> {
        let place = self.scratch.put(bytemuck::bytes_of(&value), 16)?;
        let input = Input { location: input.location, format: wide_format(input), stride: 0, divisor: 0 };
        Ok(VertexBinding { input, buffer: place.buffer, offset: place.offset })
    }

    /// The device's own format for the array, if it has one that suits the input.
    fn native_format(&self, array: &Array) -> Option<vk::Format> {
        self.gpu().vertex_support.native(array.format).filter(|_| array.format.kind() == array.input.kind)
    }

    #[inline]
    fn bind_in_place(&mut self, array: &Array) -> Result<Option<VertexBinding>> {
        let Data::Buffer(buffer, offset) = array.data else { return Ok(None) };
        if offset >= buffer.size() {
            return self.constant(array.input, [0; 4]).map(Some);
        }
        let Some(input) = self.direct_input(array, buffer, offset) else { return Ok(None) };
        Ok(Some(VertexBinding { input, buffer: self.use_buffer(buffer)?.buffer, offset }))
    }

    /// How the device reads an array that starts inside its buffer, if it can do so without a conversion.
    #[inline]
    pub(super) fn direct_input(&self, array: &Array, buffer: &Buffer, offset: usize) -> Option<Input> {
        let format = self.native_format(array)?;
        let (adapter, unit) = (self.gpu().device().adapter, array.format.component.bytes());
        let readable = (offset | array.stride) & (unit - 1) == 0
            && array.stride & (adapter.capabilities.stride_alignment as usize - 1) == 0
            && array.stride <= adapter.properties.limits.max_vertex_input_binding_stride as usize
            && array.divisor <= adapter.capabilities.max_divisor
            && buffer.has_whole_strides(offset, array.stride);
        let (location, stride, divisor) = (array.input.location, array.stride as u32, array.divisor);
        readable.then_some(Input { location, format, stride, divisor })
    }

    /// Copies what the draw reads: `vertices`, or without them what its instances need.
    fn bind_copy(&mut self, array: &Array, vertices: Option<Range<usize>>, instances: u32) -> Result<VertexBinding> {
        let Array { format, stride, divisor, .. } = *array;
        let wanted = vertices.unwrap_or_else(|| 0..instances.div_ceil(divisor) as usize);
        // Where the device cannot divide, each element is repeated for its instances.
        let repeats = if divisor > self.capabilities.max_divisor { divisor as usize } else { 1 };
        let native = self.native_format(array);
        let (size, packed) = (format.bytes(), native.map_or(16, |_| format.bytes().next_multiple_of(4)));
        let length = wanted.len().checked_sub(1).map_or(0, |last| last * stride + size);

        self.with_bytes(array.data, wanted.start * stride, length, |recorder, bytes| {
            let present = bytes.len().checked_sub(size).map_or(0, |rest| rest / stride + 1);
            if present == 0 {
                return recorder.constant(array.input, [0; 4]);
            }
            let count = if repeats > 1 { (present * repeats).min(instances as usize) } else { present };
            // The binding starts where vertex 0 would be, so that the indices and `gl_VertexID` stay as they are.
            let skipped = wanted.start * packed;
            let (place, copy) = recorder.scratch.take_from(skipped, count * packed, 4)?;
            if native.is_some() && stride == packed && repeats == 1 {
                copy[..bytes.len().min(count * packed)].copy_from_slice(&bytes[..bytes.len().min(count * packed)]);
            } else {
                for (index, slot) in copy.chunks_exact_mut(packed).enumerate() {
                    let element = &bytes[if repeats > 1 { index / repeats } else { index } * stride..][..size];
                    match native {
                        Some(_) => slot[..size].copy_from_slice(element),
                        None => slot.copy_from_slice(bytemuck::bytes_of(&format.widen(element))),
                    }
                }
            }
            let format = native.unwrap_or_else(|| wide_format(array.input));
            let divisor = if repeats > 1 { 1 } else { divisor };
            let input = Input { location: array.input.location, format, stride: packed as u32, divisor };
            Ok(VertexBinding { input, buffer: place.buffer, offset: place.offset - skipped })
        })
    }
}

/// Four 32-bit components of the input's type, which every device reads.
fn wide_format(input: essl::Location) -> vk::Format {
    match input.kind {
        essl::ScalarKind::Int => vk::Format::R32G32B32A32_SINT,
        essl::ScalarKind::Uint => vk::Format::R32G32B32A32_UINT,
        essl::ScalarKind::Float | essl::ScalarKind::Bool => vk::Format::R32G32B32A32_SFLOAT,
    }
}
