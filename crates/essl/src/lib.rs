//! A compiler and linker from GLSL ES 1.00 and 3.00 to SPIR-V for Vulkan 1.2.
#![forbid(unsafe_code)]

mod binary;
mod log;
mod options;
mod program;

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
    stage: Stage,
    log: Log,
}

impl Shader {
    pub fn stage(&self) -> Stage {
        self.stage
    }

    /// The warnings of the compile.
    pub fn log(&self) -> &Log {
        &self.log
    }
}

/// Checks one shader. `source` is the concatenation of its strings, and may hold any bytes.
pub fn compile(stage: Stage, _source: &[u8], _options: &Options) -> Result<Shader, Log> {
    Err(Log::link_error(format_args!("{stage} shaders cannot be compiled yet")))
}

/// Links two shaders, and generates their SPIR-V.
pub fn link(_vertex: &Shader, _fragment: &Shader, _options: &Options, _link: &LinkOptions) -> Result<Program, Log> {
    Err(Log::link_error("programs cannot be linked yet"))
}
