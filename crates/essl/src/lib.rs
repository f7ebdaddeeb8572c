#![doc = include_str!("../README.md")]
#![forbid(unsafe_code)]

mod binary;
mod bounds;
mod builtin;
mod emit;
mod fold;
mod fragment;
mod front;
mod ir;
mod language;
mod link;
mod log;
mod options;
mod preprocess;
mod program;
mod std140;

pub use binary::BinaryError;
pub use log::Log;
pub use options::{CaptureMode, Extensions, Limits, LinkOptions, Options, Stage, Stages};
pub use program::{
    Attribute, Capture, CapturedVarying, DefaultBlock, Dimension, Layout, Location, Output, Program, SamplerBinding,
    SamplerType, ScalarKind, Storage, Type, Uniform, UniformBlock,
};

/// A checked shader, ready to be linked any number of times.
#[derive(Debug)]
pub struct Shader {
    module: ir::Module,
    log: Log,
}

impl Shader {
    pub fn stage(&self) -> Stage {
        self.module.stage
    }

    /// The warnings of the compile.
    pub fn log(&self) -> &Log {
        &self.log
    }
}

/// Checks one shader. `source` is the concatenation of its strings, and may hold any bytes.
pub fn compile(stage: Stage, source: &[u8], options: &Options) -> Result<Shader, Log> {
    let mut log = Log::default();
    let module = preprocess::clean(source).and_then(|text| {
        let tokens = preprocess::preprocess(&text, stage, options.extensions, &mut log)?;
        front::parse(&tokens, stage, &options.limits)
    });
    match module {
        Ok(module) => Ok(Shader { module, log }),
        Err(error) => Err(log.with(error)),
    }
}

/// Links two shaders, and generates their SPIR-V.
pub fn link(vertex: &Shader, fragment: &Shader, options: &Options, link: &LinkOptions) -> Result<Program, Log> {
    link::link(&vertex.module, &fragment.module, options, link, false).map_err(|error| Log::default().with(error))
}

/// Like [`link`], for a program that may also draw to images whose first row is the top. See
/// [`Program::orientation`].
pub fn link_flippable(
    vertex: &Shader,
    fragment: &Shader,
    options: &Options,
    link: &LinkOptions,
) -> Result<Program, Log> {
    link::link(&vertex.module, &fragment.module, options, link, true).map_err(|error| Log::default().with(error))
}
