//! The default block and the samplers.

use std::collections::HashMap;

use super::Linked;
use super::matching::same_type;
use crate::emit::PlacedUniform;
use crate::ir::{Class, Module, Variable};
use crate::log::{Link, Result, ensure};
use crate::std140::{Laid, Leaf};
use crate::{Capture, Limits, Options, Program, SamplerBinding, SamplerType, Stages, Storage, Type, Uniform};

/// A uniform of the program, with its declaration in the first stage that has one.
struct Merged<'a> {
    module: &'a Module,
    variable: &'a Variable,
    /// Those in which it is active.
    stages: Stages,
    offset: u32,
    first_slot: u32,
}

impl From<&Leaf<'_>> for Uniform {
    fn from(leaf: &Leaf) -> Self {
        let name = [leaf.name, if leaf.length.is_some() { "[0]" } else { "" }].concat();
        Self { name, ty: leaf.ty, array_length: leaf.length, storage: Storage::Default(leaf.layout) }
    }
}

/// Returns the offset of the capture parameters, which follow the uniforms. The orientation comes last.
pub fn assign(
    stages: &mut [Linked],
    has_capture: bool,
    has_orientation: bool,
    options: &Options,
    program: &mut Program,
) -> Result<u32> {
    check_counts(stages, &options.limits)?;
    let (mut uniforms, by_name) = merge(stages)?;
    let mut slots = 0;
    for uniform in uniforms.iter_mut().filter(|uniform| !uniform.stages.is_empty()) {
        let (size, block) = (uniform.module.size(uniform.variable.ty), &mut program.default_block);
        uniform.offset = Laid::column_major(uniform.variable.ty).place(uniform.module, &mut block.size);
        uniform.first_slot = slots;
        slots += size.samplers;
        if size.has_data() {
            block.stages |= uniform.stages;
        }
        reflect(uniform, program);
    }
    let mut is_indexed = false;
    for Linked { module, interface } in stages {
        for (id, variable) in module.variables_in(Class::Uniform).filter(|(_, variable)| variable.usage.active) {
            let Merged { offset, first_slot, .. } = uniforms[by_name[variable.name.as_str()]];
            interface.uniforms.push(PlacedUniform { variable: id, offset, first_slot });
            is_indexed |= variable.usage.indexed && module.size(variable.ty).has_data();
        }
        interface.uniforms.sort_by_key(|uniform| uniform.offset);
    }
    let block = &mut program.default_block;
    let parameters = block.size;
    if has_capture {
        block.size += 4 * (2 + Capture::MAX_BUFFERS);
        block.stages |= Stages::VERTEX;
    }
    if has_orientation {
        block.size += Program::ORIENTATION_BYTES;
        block.stages |= Stages::FRAGMENT;
    }
    let limit = options.limits.max_default_block_size;
    ensure!(Link, block.size <= limit, "the uniforms take {} bytes, but the limit is {limit}", block.size);
    // Vulkan allows only dynamically uniform indices into push constants.
    block.push_constants = block.size > 0 && block.size <= options.push_constant_bytes && !is_indexed;
    Ok(parameters)
}

/// Vectors are counted as if perfectly packed, which admits whatever the packing rules of the language do.
fn check_counts(stages: &[Linked], limits: &Limits) -> Result {
    let mut combined = 0;
    for Linked { module, .. } in stages {
        let active = module.variables_in(Class::Uniform).filter(|(_, variable)| variable.usage.active);
        let sizes = active.map(|(_, variable)| module.size(variable.ty));
        let (components, samplers) = sizes.fold((0, 0), |sum, size| (sum.0 + size.components, sum.1 + size.samplers));
        let (stage, vectors) = (module.stage, (components - samplers).div_ceil(4));
        let limit = limits.of(stage).uniform_vectors;
        ensure!(Link, vectors <= limit, "the {stage} shader uses {vectors} uniform vectors, but the limit is {limit}");
        let limit = limits.of(stage).samplers;
        ensure!(Link, samplers <= limit, "the {stage} shader uses {samplers} samplers, but the limit is {limit}");
        combined += samplers;
    }
    let limit = limits.max_combined_texture_image_units;
    ensure!(Link, combined <= limit, "the shaders use {combined} samplers, but the limit is {limit}");
    Ok(())
}

fn merge<'a>(stages: &[Linked<'a>]) -> Result<(Vec<Merged<'a>>, HashMap<&'a str, usize>)> {
    let (mut uniforms, mut by_name) = (Vec::<Merged>::new(), HashMap::new());
    for &Linked { module, .. } in stages {
        for (_, variable) in module.variables_in(Class::Uniform) {
            let name = variable.name.as_str();
            let stages = if variable.usage.active { module.stage.into() } else { Stages::empty() };
            let index = *by_name.entry(name).or_insert(uniforms.len());
            let Some(first) = uniforms.get_mut(index) else {
                uniforms.push(Merged { module, variable, stages, offset: 0, first_slot: 0 });
                continue;
            };
            let types_match =
                |precisely| same_type((first.module, first.variable.ty), (module, variable.ty), precisely);
            ensure!(Link, types_match(false), "the uniform '{name}' has different types in the two shaders");
            // Many 1.00 programs rely on the precisions only mattering where both stages use the uniform.
            let is_exempt =
                !module.dialect.is_300() && first.variable.usage.references.min(variable.usage.references) == 0;
            let precisions_match = is_exempt || (first.variable.precision == variable.precision && types_match(true));
            ensure!(Link, precisions_match, "the uniform '{name}' has different precisions in the two shaders");
            first.stages |= stages;
        }
    }
    Ok((uniforms, by_name))
}

fn reflect(&Merged { module, variable, stages, offset, first_slot }: &Merged, program: &mut Program) {
    if variable.built_in.is_some() {
        program.default_block.depth_range = Some(offset);
    }
    let mut slot = first_slot;
    Laid::column_major(variable.ty).leaves(module, &variable.name, offset, &mut |leaf| {
        let mut uniform = Uniform::from(&leaf);
        if let Type::Sampler(SamplerType { dimension, shadow, kind }) = leaf.ty {
            let count = leaf.length.unwrap_or(1);
            program.samplers.push(SamplerBinding { count, dimension, shadow, kind, stages });
            uniform.storage = Storage::Sampler { slot };
            slot += count;
        } else if variable.built_in.is_some() {
            uniform.storage = Storage::BuiltIn;
        }
        program.uniforms.push(uniform);
    });
}
