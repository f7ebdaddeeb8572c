//! Draws. What a draw derives from the state is kept until a dirty bit says otherwise.

use std::sync::Arc;

use super::Context;
use super::buffer::{BUFFER_USERS, IndexedBinding};
use super::client::Input;
use super::enums::Capability;
use super::error::{Result, ensure};
use super::extensions::Features;
use super::feedback::Feedback;
use super::fixed::Fixed;
use super::program::Executable;
use super::share::{Key, Shared};
use super::texture::Units;
use super::vertex_array::{Constant, VertexArray};
use crate::render::{
    self, Attribute, BufferRange, Data, Dirty, Draw, DrawState, FixedState, IndexType, MAX_ATTRIBUTES, Mode, Modes,
    Sampler, Target, View,
};

/// The state of a context, as the recorder pulls it.
struct State<'a> {
    key: &'a Key,
    target: &'a Arc<Target>,
    executable: &'a Executable,
    fixed: &'a Fixed,
    units: &'a Units,
    blocks: &'a [IndexedBinding],
    vertex_array: &'a VertexArray,
    constants: &'a [Constant; MAX_ATTRIBUTES],
    feedback: &'a Feedback,
}

impl DrawState for State<'_> {
    fn target(&self) -> &Arc<Target> {
        self.target
    }

    fn program(&self) -> &Arc<render::Program> {
        &self.executable.code
    }

    fn fixed(&self) -> FixedState {
        self.fixed.state()
    }

    #[inline]
    fn modes(&self) -> Modes {
        self.fixed.modes()
    }

    fn uniforms(&self) -> &[u8] {
        bytemuck::cast_slice(&self.executable.uniforms)
    }

    fn texture(&self, slot: usize) -> Option<(&Arc<View>, &Arc<Sampler>)> {
        let slot = self.executable.samplers[slot];
        self.units.all[usize::from(slot.unit)].sampled(self.key, slot.kind, slot.ty.shadow)
    }

    fn block(&self, index: usize) -> Option<BufferRange<'_>> {
        self.blocks[self.executable.block_bindings[index] as usize].range(self.key)
    }

    fn attribute(&self, location: usize) -> Attribute<'_> {
        let array = self.vertex_array.attribute(self.key, location);
        array.unwrap_or_else(|| Attribute::Constant(self.constants[location].bits()))
    }

    fn capture(&self, buffer: usize) -> Option<BufferRange<'_>> {
        self.feedback.room(self.key, buffer)
    }
}

/// The arguments of a draw. Its indices are an address, or an offset into the element buffer.
struct Call {
    mode: Mode,
    first: u32,
    count: u32,
    instances: u32,
    indices: Option<(IndexType, Input<u8>)>,
}

impl Context {
    #[inline]
    pub fn draw_arrays(&mut self, shared: &mut Shared, mode: Mode, first: u32, count: u32, instances: u32) -> Result {
        self.draw(shared, &Call { mode, first, count, instances, indices: None })
    }

    #[inline]
    pub fn draw_elements(
        &mut self,
        shared: &mut Shared,
        mode: Mode,
        count: u32,
        indices: (IndexType, Input<u8>),
        instances: u32,
    ) -> Result {
        self.draw(shared, &Call { mode, first: 0, count, instances, indices: Some(indices) })
    }

    fn draw(&mut self, shared: &mut Shared, &Call { mode, first, mut count, instances, indices }: &Call) -> Result {
        if self.dirty.intersects(Dirty::PROGRAM | Dirty::TEXTURES) {
            self.resolve_textures(shared)?;
        }
        if self.framebuffers.target.is_none() {
            self.resolve_target(shared)?;
        }
        if shared.mapped_buffers != 0 {
            self.check_unmapped(&shared.key, indices.is_some())?;
        }
        if !self.capabilities.has(Features::FLOAT_BLEND) && self.is_enabled(Capability::Blend) {
            ensure!(!self.draws_float32(shared)?, InvalidOperation, "this device cannot blend 32-bit floats");
        }
        let (key, feedback) = (&shared.key, self.feedbacks.bound(self.feedback));
        let capture = feedback.is_capturing();
        if capture {
            ensure!(indices.is_none(), InvalidOperation, "transform feedback cannot capture indexed draws");
            count = feedback.check_draw(key, mode, count, instances)?;
        }
        let executable = self.program.as_ref().and_then(|program| program.get(key).executable.as_ref());
        let (Some(executable), Some(target), 1.., 1..) = (executable, &self.framebuffers.target, count, instances)
        else {
            return Ok(());
        };

        let vertex_array = self.vertex_arrays.bound(self.vertex_array);
        let indices = indices.map(|(ty, pointer)| match &vertex_array.elements {
            Some(buffer) => (ty, Data::Buffer(&buffer.get(key).storage, pointer.address())),
            None => (ty, Data::Client(pointer.memory())),
        });
        let (fixed, units, blocks, constants) = (&self.fixed, &self.units, &self.buffers.uniform, &self.constants);
        let state = State { key, target, executable, fixed, units, blocks, vertex_array, constants, feedback };
        self.recorder.draw(&state, self.dirty, &Draw { mode, first, count, instances, indices, capture })?;
        self.dirty = Dirty::empty();
        if capture {
            self.count_captured(u64::from(count) * u64::from(instances));
            self.changed(shared, BUFFER_USERS);
        }
        Ok(())
    }

    /// Makes the views and samplers that the program's textures lack.
    #[inline]
    fn resolve_textures(&mut self, shared: &mut Shared) -> Result {
        while let Some(executable) = self.executable(&shared.key) {
            ensure!(!executable.has_sampler_conflict, InvalidOperation, "samplers of different types use one unit");
            let mut slots = executable.samplers.iter().map(|slot| (usize::from(slot.unit), slot.kind, slot.ty.shadow));
            match slots.find(|&(unit, kind, shadow)| !self.units.all[unit].is_resolved(&shared.key, kind, shadow)) {
                Some((unit, kind, shadow)) => self.resolve_unit(shared, unit, kind, shadow)?,
                None => break,
            }
        }
        Ok(())
    }

    #[inline]
    fn executable<'a>(&'a self, key: &'a Key) -> Option<&'a Executable> {
        self.program.as_ref()?.get(key).executable.as_ref()
    }

    #[cold]
    fn check_unmapped(&self, key: &Key, indexed: bool) -> Result {
        let vertex_array = self.vertex_arrays.bound(self.vertex_array);
        let bindings = self.executable(key).into_iter().flat_map(|executable| &executable.block_bindings);
        let blocks = bindings.map(|&binding| &self.buffers.uniform[binding as usize]);
        let feedback = self.bound_feedback();
        let indexed_bindings = blocks.chain(feedback.buffers.iter().filter(|_| feedback.is_capturing()));
        vertex_array
            .enabled_buffers()
            .chain(vertex_array.elements.as_ref().filter(|_| indexed))
            .chain(indexed_bindings.filter_map(|binding| binding.buffer.as_ref()))
            .try_for_each(|buffer| buffer.get(key).ensure_unmapped())
    }
}
