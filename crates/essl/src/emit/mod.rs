//! Generates SPIR-V from a checked shader and the interface that the linker chose.
//!
//! Outputs, and inputs that are not one plain vector, are private variables which the entry point copies to or from
//! the real interface. So the body of a shader knows nothing of packing, and `main` may return anywhere.

mod access;
mod arithmetic;
mod builder;
mod capture;
mod entry;
mod expression;
mod function;
mod intrinsic;
mod resources;
mod statement;
mod texture;
mod types;

use std::ops::Range;

use rustc_hash::FxHashMap;
use spirv::ExecutionModel;

use crate::ir::{Interpolation, Module, Ty, Var};
use crate::log::{Link, Result, ensure};
use crate::std140::Laid;
use crate::{Program, Stage, Type};
use access::Access;
use builder::{Builder, Id};

/// Where the active variables of one stage are.
#[derive(Default)]
pub struct Interface {
    /// By ascending offset.
    pub uniforms: Vec<PlacedUniform>,
    /// With the binding of the first element.
    pub blocks: Vec<(Var, u32)>,
    /// With every row of each, in order.
    pub inputs: Vec<(Var, Vec<Row>)>,
    pub outputs: Vec<(Var, Vec<Row>)>,
    pub capture: Option<Recording>,
    /// The offset of [`Program::orientation`].
    pub orientation: Option<u32>,
}

pub struct PlacedUniform {
    pub variable: Var,
    pub offset: u32,
    pub first_slot: u32,
}

/// A scalar or vector of an input or output, and the interface variable that carries it.
#[derive(Clone, Copy)]
pub struct Row {
    /// Its place among the variable's [`Module::rows`].
    pub source: u32,
    pub location: u32,
    pub component: u32,
    /// The type of the interface variable, which may be wider than the row, or hold its bits.
    pub ty: Type,
    pub interpolation: Interpolation,
}

impl Row {
    pub fn new(source: u32, location: u32, ty: Type) -> Self {
        Self { source, location, component: 0, ty, interpolation: Interpolation::Smooth }
    }
}

pub struct Recording {
    /// The offset in the default block.
    pub parameters: u32,
    pub buffers: Vec<Vec<Captured>>,
}

/// Some of the [`Module::rows`] of an output.
#[derive(Clone)]
pub struct Captured {
    pub variable: Var,
    pub rows: Range<usize>,
}

struct Emitter<'a> {
    module: &'a Module,
    program: &'a Program,
    out: Builder,
    types: FxHashMap<Ty, Id>,
    laid_types: FxHashMap<Laid, Id>,
    /// By their start in [`Module::constants`].
    constants: FxHashMap<(u32, Ty), Id>,
    /// The private variable that holds a constant, so that it can be indexed.
    constant_tables: FxHashMap<Id, Id>,
    /// By binding.
    samplers: FxHashMap<u32, Id>,
    globals: FxHashMap<Var, Access>,
    locals: FxHashMap<Var, Access>,
    /// The variable of the default block, and how many of its members are uniforms.
    default_block: (Id, u32),
    has_orientation: bool,
    functions: function::Functions,
    jumps: statement::Jumps,
}

pub fn emit(module: &Module, interface: &Interface, program: &Program) -> Result<Vec<u32>> {
    let mut emitter = Emitter {
        module,
        program,
        out: Builder::new(),
        types: FxHashMap::with_capacity_and_hasher(14, Default::default()),
        laid_types: FxHashMap::default(),
        constants: FxHashMap::default(),
        constant_tables: FxHashMap::default(),
        samplers: FxHashMap::default(),
        globals: FxHashMap::with_capacity_and_hasher(14, Default::default()),
        locals: FxHashMap::default(),
        default_block: (0, 0),
        has_orientation: interface.orientation.is_some(),
        functions: function::Functions::default(),
        jumps: statement::Jumps::default(),
    };
    emitter.declare_uniforms(interface);
    emitter.declare_blocks(interface);
    emitter.entry_point(interface);
    emitter.called_functions();
    ensure!(Link, !emitter.out.is_exhausted(), "the {} shader is too large for one SPIR-V module", module.stage);
    Ok(emitter.out.finish(match module.stage {
        Stage::Vertex => ExecutionModel::Vertex,
        Stage::Fragment => ExecutionModel::Fragment,
    }))
}
