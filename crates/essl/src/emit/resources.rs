//! The variables of blocks and samplers.

use spirv::{Decoration, Dim, ImageFormat, Op, StorageClass};

use super::access::{Access, Pointer, Slots, Source};
use super::{Emitter, Id, Interface};
use crate::ir::Ty;
use crate::std140::Laid;
use crate::{Capture, Dimension, Program, SamplerType, Type};

impl Emitter<'_> {
    fn default_block_class(&self) -> StorageClass {
        if self.program.default_block.push_constants { StorageClass::PushConstant } else { StorageClass::Uniform }
    }

    /// Declares the members of the default block that this stage uses.
    pub(super) fn declare_uniforms(&mut self, interface: &Interface) {
        let module = self.module;
        let typed = || interface.uniforms.iter().map(|uniform| (uniform, module.variables[uniform.variable].ty));
        let stored = typed().filter(|&(_, ty)| module.size(ty).has_data());
        let mut members: Vec<_> = stored.map(|(uniform, ty)| (Laid::column_major(ty), uniform.offset)).collect();
        let uniform_count = members.len() as u32;
        if let Some(capture) = &interface.capture {
            let offsets = (0..2 + Capture::MAX_BUFFERS).map(|word| capture.parameters + 4 * word);
            members.extend(offsets.map(|offset| (Laid::column_major(Ty::UINT), offset)));
        }
        if let Some(offset) = interface.orientation {
            members.extend([offset, offset + 4].map(|offset| (Laid::column_major(Ty::FLOAT), offset)));
        }
        if !members.is_empty() {
            let ty = self.laid_struct(&members);
            self.out.decorate(ty, Decoration::Block, &[]);
            let variable = match self.default_block_class() {
                class @ StorageClass::Uniform => self.out.descriptor(class, ty, Program::DEFAULT_BLOCK_SET, 0),
                class => self.out.variable(class, ty, None),
            };
            self.default_block = (variable, uniform_count);
        }
        let mut member = 0;
        for (uniform, ty) in typed() {
            let size = module.size(ty);
            let source = if size.has_data() { self.default_block_member(member) } else { Source::Nothing };
            member += u32::from(size.has_data());
            let slots = if size.samplers > 0 { Slots::fixed(uniform.first_slot) } else { Slots::default() };
            self.globals.insert(uniform.variable, Access { source, slots });
        }
    }

    pub(super) fn default_block_member(&mut self, member: u32) -> Source {
        let chain = vec![self.default_block.0, self.int(member)];
        Source::Pointer(Pointer { class: self.default_block_class(), chain, row_major: false })
    }

    /// The scale and the shift from Vulkan's window y to GL's, in the fragment shader of a flippable program.
    pub(super) fn orientation(&mut self) -> Option<[Id; 2]> {
        let has_orientation = self.has_orientation;
        let load = |word| {
            let source = self.default_block_member(self.default_block.1 + word);
            self.load(&source, Ty::FLOAT)
        };
        has_orientation.then(|| [0, 1].map(load))
    }

    pub(super) fn declare_blocks(&mut self, interface: &Interface) {
        for &(id, binding) in &interface.blocks {
            let variable = &self.module.variables[id];
            let ty = self.laid_type(Laid::column_major(variable.ty).element());
            self.out.decorate(ty, Decoration::Block, &[]);
            let mut element = |index| match variable.usage.touches(index) {
                true => {
                    let root =
                        self.out.descriptor(StorageClass::Uniform, ty, Program::UNIFORM_BLOCK_SET, binding + index);
                    Source::variable(StorageClass::Uniform, root)
                }
                false => Source::Nothing,
            };
            let source = match variable.ty.length {
                Some(length) => Source::Blocks((0..length).map(element).collect()),
                None => element(0),
            };
            self.globals.insert(id, source.into());
        }
    }

    pub(super) fn image_type(&mut self, sampler: SamplerType) -> Id {
        let dimension = match sampler.dimension {
            Dimension::D2 | Dimension::D2Array | Dimension::External => Dim::Dim2D,
            Dimension::D3 => Dim::Dim3D,
            Dimension::Cube => Dim::DimCube,
        };
        let (texel, arrayed) = (self.ty(Type::Vector(sampler.kind, 1)), sampler.dimension == Dimension::D2Array);
        let (multisampled, sampled, format) = (0, 1, ImageFormat::Unknown as u32);
        let operands = [texel, dimension as u32, sampler.shadow.into(), arrayed.into(), multisampled, sampled, format];
        self.out.ty(Op::TypeImage, &operands)
    }

    /// Loads the combined image sampler of a slot.
    pub(super) fn load_sampler(&mut self, sampler: SamplerType, slot: u32) -> Id {
        let (mut binding, mut element) = (0, slot);
        while element >= self.program.samplers[binding].count {
            element -= self.program.samplers[binding].count;
            binding += 1;
        }
        let (count, binding, class) =
            (self.program.samplers[binding].count, binding as u32, StorageClass::UniformConstant);
        let image = self.image_type(sampler);
        let ty = self.out.ty(Op::TypeSampledImage, &[image]);
        if !self.samplers.contains_key(&binding) {
            let length = (count > 1).then(|| self.int(count));
            let whole = length.map_or(ty, |length| self.out.ty(Op::TypeArray, &[ty, length]));
            self.samplers.insert(binding, self.out.descriptor(class, whole, Program::SAMPLER_SET, binding));
        }
        let mut chain = vec![self.samplers[&binding]];
        chain.extend((count > 1).then(|| self.int(element)));
        let pointer = self.address(&Pointer { class, chain, row_major: false }, ty);
        self.out.value(Op::Load, ty, &[pointer])
    }
}
