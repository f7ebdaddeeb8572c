//! Records what a program reads and writes besides vertices: uniforms, textures, blocks and transform feedback.

use std::sync::Arc;

use super::Recorder;
use crate::render::command::{Descriptor, PassCommand, Span};
use crate::render::scratch::Place;
use crate::render::{BufferRange, Draw, DrawState, Filter, Result, Sampler, SamplerInfo, Shape, View};

/// The first vertex, the vertices of an instance, and where in each buffer's binding the records start, in words.
type CaptureParameters = [u32; 6];

impl Recorder {
    #[inline(never)]
    pub(super) fn record_uniforms(&mut self, state: &impl DrawState, capture: Option<CaptureParameters>) -> Result<()> {
        let linked = state.program().linked();
        let block = &linked.default_block;
        if block.size == 0 {
            return Ok(());
        }
        let values = &state.uniforms()[..block.size as usize];
        let fill_in = |bytes: &mut [u8]| {
            if let Some(offset) = block.depth_range {
                let [near, far] = state.fixed().depth_range;
                bytes[offset as usize..][..12].copy_from_slice(bytemuck::bytes_of(&[near, far, far - near]));
            }
            if let Some(offset) = state.program().orientation {
                bytes[offset as usize..][..8].copy_from_slice(bytemuck::bytes_of(&state.target().orientation()));
            }
            if let Some((parameters, capture)) = capture.as_ref().zip(linked.capture.as_ref()) {
                bytes[capture.parameters as usize..][..24].copy_from_slice(bytemuck::bytes_of(parameters));
            }
        };
        if block.push_constants {
            let constants = &mut self.batch.list.constants;
            let start = constants.len();
            constants.extend_from_slice(values);
            fill_in(&mut constants[start..]);
            let span = Span::since(start, constants);
            self.record(PassCommand::Constants(span));
        } else {
            let (Place { buffer, id, offset }, bytes) = self.scratch.take(values.len(), self.block_alignment())?;
            bytes.copy_from_slice(values);
            fill_in(bytes);
            let start = self.batch.list.descriptors.len();
            self.batch.list.descriptors.push(Descriptor::Buffer { buffer, offset: 0, size: values.len(), id });
            self.record_set(essl::Program::DEFAULT_BLOCK_SET, start, Some(offset as u32));
        }
        Ok(())
    }

    #[inline(never)]
    pub(super) fn record_textures(&mut self, state: &impl DrawState) -> Result<()> {
        let start = self.batch.list.descriptors.len();
        let bindings = &state.program().linked().samplers;
        let slots = bindings.iter().flat_map(|binding| std::iter::repeat_n(binding, binding.count as usize));
        for (slot, binding) in slots.enumerate() {
            match state.texture(slot).filter(|(view, sampler)| fits(binding, view, sampler)) {
                Some((view, sampler))
                    if is_plain(view, sampler)
                        && self.stand_ins.replaced.is_empty()
                        && !state.target().feeds_back(view) =>
                {
                    self.add_texture(view, sampler);
                }
                texture => self.add_substitute(state, binding, texture)?,
            }
        }
        self.record_set(essl::Program::SAMPLER_SET, start, None);
        Ok(())
    }

    #[inline]
    fn add_texture(&mut self, view: &Arc<View>, sampler: &Arc<Sampler>) {
        self.use_in_pass(view);
        self.keep(sampler, &sampler.last_use);
        let (layout, ids) = (view.image().rest.layout, [view.id, sampler.id]);
        self.batch.list.descriptors.push(Descriptor::Texture { view: view.raw, sampler: sampler.raw, layout, ids });
    }

    /// For a texture that is missing, that may have a stand-in, or that Vulkan cannot sample as it is.
    #[cold]
    fn add_substitute(
        &mut self,
        state: &impl DrawState,
        binding: &essl::SamplerBinding,
        texture: Option<(&Arc<View>, &Arc<Sampler>)>,
    ) -> Result<()> {
        let Some((view, sampler)) = texture else {
            let (view, sampler) = self.incomplete_texture(binding)?;
            self.add_texture(&view, &sampler);
            return Ok(());
        };
        let needs_copy = view.raw == Default::default() || state.target().feeds_back(view);
        let view =
            if needs_copy { self.snapshot(view)? } else { self.stand_in_view(view)?.unwrap_or_else(|| view.clone()) };
        let nearest = SamplerInfo { mag: Filter::Nearest, min: Filter::Nearest, ..sampler.info };
        let nearest = SamplerInfo { mip: nearest.mip.map(|_| Filter::Nearest), anisotropy: 1.0, ..nearest };
        let sampler = if can_filter(&view, sampler) { sampler.clone() } else { Sampler::get(self.gpu(), &nearest)? };
        self.add_texture(&view, &sampler);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn record_blocks(&mut self, state: &impl DrawState) -> Result<()> {
        let start = self.batch.list.descriptors.len();
        for (index, block) in state.program().linked().uniform_blocks.iter().enumerate() {
            let (needed, alignment) = (block.size as usize, self.block_alignment());
            let range = state.block(index).map(|range| BufferRange { size: range.size.min(needed), ..range });
            let descriptor = match range.filter(|range| range.offset % alignment == 0) {
                Some(range) => self.buffer_descriptor(range)?,
                None => None,
            };
            let descriptor = descriptor.map_or_else(|| self.zeros_descriptor(needed, alignment), Ok)?;
            self.batch.list.descriptors.push(descriptor);
        }
        self.record_set(essl::Program::UNIFORM_BLOCK_SET, start, None);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn record_capture(&mut self, state: &impl DrawState, draw: &Draw) -> Result<CaptureParameters> {
        let limits = &self.gpu().device().adapter.properties.limits;
        let (alignment, most) =
            (limits.min_storage_buffer_offset_alignment as usize, limits.max_storage_buffer_range as usize);
        let mut parameters = [draw.first, draw.count, 0, 0, 0, 0];
        let start = self.batch.list.descriptors.len();
        let buffers = state.program().linked().capture.as_ref().map_or(0, |capture| capture.strides.len());
        for index in 0..buffers {
            let mut descriptor = None;
            if let Some(BufferRange { buffer, offset, size }) = state.capture(index) {
                // GL aligns the range to 4 bytes only. The shader skips the rest of the way.
                let lead = offset % alignment.max(4);
                parameters[2 + index] = lead as u32 / 4;
                let size = size.saturating_add(lead).min(most);
                descriptor = self.buffer_descriptor(BufferRange { buffer, offset: offset - lead, size })?;
                if descriptor.is_some() {
                    buffer.contents.borrow_mut().note_gpu_write();
                }
            }
            let descriptor = descriptor.map_or_else(|| self.zeros_descriptor(4, alignment), Ok)?;
            self.batch.list.descriptors.push(descriptor);
        }
        self.record_set(essl::Program::CAPTURE_SET, start, None);
        Ok(parameters)
    }

    /// The part of the range that is inside its buffer, if any is.
    fn buffer_descriptor(&mut self, BufferRange { buffer, offset, size }: BufferRange) -> Result<Option<Descriptor>> {
        let size = size.min(buffer.size().saturating_sub(offset));
        if size == 0 {
            return Ok(None);
        }
        let Place { buffer, id, .. } = self.use_buffer(buffer)?;
        Ok(Some(Descriptor::Buffer { buffer, offset, size, id }))
    }

    fn zeros_descriptor(&mut self, size: usize, alignment: usize) -> Result<Descriptor> {
        let (Place { buffer, id, offset }, bytes) = self.scratch.take(size, alignment)?;
        bytes.fill(0);
        Ok(Descriptor::Buffer { buffer, offset, size, id })
    }

    /// Binds the descriptors that were added since the list had `start` of them.
    #[inline]
    fn record_set(&mut self, number: u32, start: usize, dynamic_offset: Option<u32>) {
        let descriptors = &self.batch.list.descriptors;
        if descriptors.len() > start {
            self.record(PassCommand::Set { number, descriptors: Span::since(start, descriptors), dynamic_offset });
        }
    }

    fn block_alignment(&self) -> usize {
        self.gpu().limits().block_alignment as usize
    }
}

pub(super) fn shape_of(dimension: essl::Dimension) -> Shape {
    match dimension {
        essl::Dimension::D2 | essl::Dimension::External => Shape::Flat,
        essl::Dimension::D3 => Shape::Volume,
        essl::Dimension::Cube => Shape::Cube,
        essl::Dimension::D2Array => Shape::Array,
    }
}

/// GL leaves the result of a mismatch undefined, but Vulkan forbids it.
#[inline]
fn fits(binding: &essl::SamplerBinding, view: &View, sampler: &Sampler) -> bool {
    let can_compare = sampler.info.compare.is_some() && view.aspects == ash::vk::ImageAspectFlags::DEPTH;
    view.kind == binding.kind && view.info().shape == shape_of(binding.dimension) && (can_compare || !binding.shadow)
}

#[inline]
fn is_plain(view: &View, sampler: &Sampler) -> bool {
    view.raw != Default::default() && can_filter(view, sampler)
}

/// Vulkan lets every depth format be filtered after a comparison.
#[inline]
fn can_filter(view: &View, sampler: &Sampler) -> bool {
    let SamplerInfo { mag, min, mip, compare, .. } = sampler.info;
    let filters = || [Some(mag), Some(min), mip].contains(&Some(Filter::Linear));
    view.image().support().filter || compare.is_some() || !filters()
}
