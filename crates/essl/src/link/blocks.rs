//! Named uniform blocks.

use std::collections::{HashMap, HashSet};

use super::Linked;
use super::matching::same_type;
use crate::ir::{Class, Module, Packing, Variable};
use crate::log::{Link, Result, bail, ensure};
use crate::std140::Laid;
use crate::{Limits, Program, Stages, Storage, Uniform, UniformBlock};

pub fn assign(stages: &mut [Linked], limits: &Limits, program: &mut Program) -> Result {
    // For each block name, its first declaration and, once it is active, its first binding.
    let mut blocks = HashMap::<&str, (&Module, &Variable, Option<u32>)>::new();
    let mut combined = 0;
    for &mut Linked { module, ref mut interface } in stages {
        let mut count = 0;
        for (id, variable) in module.variables_in(Class::Block) {
            let name = module.structure(variable.ty).map_or("", |block| &block.name);
            let (first_module, first, binding) = blocks.entry(name).or_insert((module, variable, None));
            let matches = same_type((first_module, first.ty), (module, variable.ty), false)
                && first.packing == variable.packing
                && first.name.is_empty() == variable.name.is_empty();
            ensure!(Link, matches, "the block '{name}' is declared differently in the two shaders");
            // A shared or std140 block is active even if nothing uses it (OpenGL ES 3.0, section 2.12.6).
            if !variable.usage.active && variable.packing == Packing::Packed {
                continue;
            }
            let length = variable.ty.length.unwrap_or(1);
            let (stage, limit) = (module.stage, limits.of(module.stage).blocks);
            count += length;
            ensure!(Link, count <= limit, "the {stage} shader has more than {limit} uniform blocks");
            let binding = match *binding {
                Some(binding) => binding,
                None => *binding.insert(reflect(module, variable, name, limits, program)?),
            };
            if variable.usage.active {
                interface.blocks.push((id, binding));
                for element in (0..length).filter(|&element| variable.usage.touches(element)) {
                    program.uniform_blocks[(binding + element) as usize].stages |= stage.into();
                }
            }
        }
        combined += count;
    }
    let limit = limits.max_combined_uniform_blocks;
    ensure!(Link, combined <= limit, "the shaders have {combined} uniform blocks, but the limit is {limit}");
    if combined > 0 { check_distinct_names(program) } else { Ok(()) }
}

/// The members of a block without an instance name share the name space of the other stage's uniforms.
fn check_distinct_names(program: &Program) -> Result {
    let mut names = HashSet::new();
    match program.uniforms.iter().find(|uniform| !names.insert(&uniform.name)) {
        Some(uniform) => bail!(Link, "the uniform '{}' belongs to different blocks in the two shaders", uniform.name),
        None => Ok(()),
    }
}

/// Returns the binding of the first element.
fn reflect(module: &Module, variable: &Variable, name: &str, limits: &Limits, program: &mut Program) -> Result<u32> {
    let laid = Laid::column_major(variable.ty).element();
    let (size, limit) = (laid.size(module), limits.max_uniform_block_size);
    ensure!(Link, size <= limit, "the block '{name}' takes {size} bytes, but the limit is {limit}");
    let index = program.uniform_blocks.len() as u32;
    let mut members = Vec::new();
    laid.leaves(module, if variable.name.is_empty() { "" } else { name }, 0, &mut |leaf| {
        members.push(program.uniforms.len() as u32);
        program
            .uniforms
            .push(Uniform { storage: Storage::Block { index, layout: leaf.layout }, ..Uniform::from(&leaf) });
    });
    program.uniform_blocks.extend((0..variable.ty.length.unwrap_or(1)).map(|element| UniformBlock {
        name: variable.ty.length.map_or_else(|| name.to_owned(), |_| format!("{name}[{element}]")),
        size,
        members: members.clone(),
        stages: Stages::empty(),
    }));
    Ok(index)
}
