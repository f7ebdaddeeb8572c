//! What a link makes: the code, and the values of its uniforms.

use std::sync::Arc;

use essl::{Dimension, SamplerType, Storage, Type};

use crate::gles::capabilities::TEXTURE_UNITS;
use crate::gles::enums::TextureKind;
use crate::gles::error::Result;
use crate::render::{self, Gpu};

pub struct Executable {
    pub code: Arc<render::Program>,
    /// The default block, as the shaders read it.
    pub uniforms: Vec<u32>,
    /// By sampler slot.
    pub samplers: Vec<SamplerSlot>,
    pub has_sampler_conflict: bool,
    /// The binding point of each uniform block.
    pub block_bindings: Vec<u32>,
    pub(super) locations: Vec<Location>,
    /// The first location of each active uniform that has one.
    pub(super) first_locations: Vec<Option<u32>>,
}

#[derive(Clone, Copy)]
pub struct SamplerSlot {
    pub unit: u8,
    pub kind: TextureKind,
    pub ty: SamplerType,
}

/// A uniform in the default block, or one element of an array of them.
#[derive(Clone, Copy)]
pub(super) struct Location {
    pub ty: Type,
    pub is_array: bool,
    /// This element and those after it.
    pub elements: u32,
    /// In words of the default block; for a sampler, in slots.
    pub offset: u32,
    pub array_stride: u32,
    pub matrix_stride: u32,
}

impl Executable {
    pub(super) fn new(gpu: &Arc<Gpu>, program: essl::Program) -> Result<Self> {
        let samplers = program.samplers.iter().flat_map(|binding| {
            let kind = match binding.dimension {
                Dimension::D2 => TextureKind::Flat,
                Dimension::D3 => TextureKind::Volume,
                Dimension::Cube => TextureKind::Cube,
                Dimension::D2Array => TextureKind::Array,
                Dimension::External => TextureKind::External,
            };
            let ty = SamplerType { dimension: binding.dimension, shadow: binding.shadow, kind: binding.kind };
            std::iter::repeat_n(SamplerSlot { unit: 0, kind, ty }, binding.count as usize)
        });
        let mut locations = Vec::new();
        let first_locations = program.uniforms.iter().map(|uniform| {
            let (offset, array_stride, matrix_stride) = match uniform.storage {
                Storage::Default(layout) => (layout.offset / 4, layout.array_stride / 4, layout.matrix_stride / 4),
                Storage::Sampler { slot } => (slot, 1, 0),
                Storage::Block { .. } | Storage::BuiltIn => return None,
            };
            let (first, length) = (locations.len() as u32, uniform.array_length.unwrap_or(1));
            locations.extend((0..length).map(|index| Location {
                ty: uniform.ty,
                is_array: uniform.array_length.is_some(),
                elements: length - index,
                offset: offset + index * array_stride,
                array_stride,
                matrix_stride,
            }));
            Some(first)
        });
        let mut executable = Self {
            uniforms: vec![0; program.default_block.size as usize / 4],
            samplers: samplers.collect(),
            has_sampler_conflict: false,
            block_bindings: vec![0; program.uniform_blocks.len()],
            first_locations: first_locations.collect(),
            locations,
            code: render::Program::get(gpu, program)?,
        };
        executable.check_samplers();
        Ok(executable)
    }

    pub fn reflection(&self) -> &essl::Program {
        self.code.linked()
    }

    /// Finds whether samplers of different types use one unit, which no draw allows (ES 3.0, section 2.12.7).
    pub(super) fn check_samplers(&mut self) {
        let mut types = [None; TEXTURE_UNITS];
        self.has_sampler_conflict =
            self.samplers.iter().any(|slot| *types[usize::from(slot.unit)].get_or_insert(slot.ty) != slot.ty);
    }
}
