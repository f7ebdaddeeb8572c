//! The linker: checks the stages against each other, assigns every location, offset and binding, and has the modules
//! emitted.

mod attributes;
mod blocks;
mod capture;
mod matching;
mod outputs;
mod uniforms;
mod varyings;

use crate::emit::{Interface, Recording, emit};
use crate::ir::Module;
use crate::log::{Link, Result, bail, ensure};
use crate::{Limits, LinkOptions, Options, Program, Stage};

/// One stage of the program being linked.
struct Linked<'a> {
    module: &'a Module,
    interface: Interface,
}

impl<'a> Linked<'a> {
    fn new(module: &'a Module, stage: Stage) -> Result<Self> {
        ensure!(Link, module.stage == stage, "a {} shader was given as the {stage} shader", module.stage);
        ensure!(Link, module.main.is_some(), "the {stage} shader has no main function");
        if let Some(function) = module.undefined {
            bail!(Link, "the {stage} shader calls '{}', which has no body", module.functions[function].name);
        }
        Ok(Self { module, interface: Interface::default() })
    }
}

/// The limits that each stage has for itself.
struct StageLimits {
    uniform_vectors: u32,
    samplers: u32,
    blocks: u32,
}

impl Limits {
    fn of(&self, stage: Stage) -> StageLimits {
        match stage {
            Stage::Vertex => StageLimits {
                uniform_vectors: self.max_vertex_uniform_vectors,
                samplers: self.max_vertex_texture_image_units,
                blocks: self.max_vertex_uniform_blocks,
            },
            Stage::Fragment => StageLimits {
                uniform_vectors: self.max_fragment_uniform_vectors,
                samplers: self.max_texture_image_units,
                blocks: self.max_fragment_uniform_blocks,
            },
        }
    }
}

pub fn link(
    vertex: &Module,
    fragment: &Module,
    options: &Options,
    link: &LinkOptions,
    is_flippable: bool,
) -> Result<Program> {
    let limits = &options.limits;
    let mut stages = [Linked::new(vertex, Stage::Vertex)?, Linked::new(fragment, Stage::Fragment)?];
    ensure!(Link, vertex.dialect.version == fragment.dialect.version, "the shaders have different versions");
    let mut program = Program::default();
    let capture = capture::plan(vertex, link, limits)?;
    let has_orientation = is_flippable && fragment.sees_orientation();
    let parameters = uniforms::assign(&mut stages, capture.is_some(), has_orientation, options, &mut program)?;
    blocks::assign(&mut stages, limits, &mut program)?;
    let [vertex, fragment] = &mut stages;
    fragment.interface.orientation = has_orientation.then(|| program.default_block.size - Program::ORIENTATION_BYTES);
    attributes::assign(vertex, link, limits, &mut program)?;
    varyings::assign(vertex, fragment, limits, &mut program)?;
    outputs::assign(fragment, limits, &mut program);
    program.vertex = emit(vertex.module, &vertex.interface, &program)?;
    program.fragment = emit(fragment.module, &fragment.interface, &program)?;
    if let Some((mut capture, buffers)) = capture {
        capture.parameters = parameters;
        vertex.interface.capture = Some(Recording { parameters, buffers });
        capture.vertex = emit(vertex.module, &vertex.interface, &program)?;
        program.capture = Some(capture);
    }
    Ok(program)
}
