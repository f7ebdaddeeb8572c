//! Shader objects.

use std::sync::Arc;

use super::ShaderOrProgram;
use crate::gles::Context;
use crate::gles::client::reported_length;
use crate::gles::enums::Precision;
use crate::gles::error::{Result, ensure, error, unknown_parameter};
use crate::gles::share::{Ref, Shared};
use crate::gles::token as gl;
use crate::gles::value::Value;

pub struct Shader {
    stage: essl::Stage,
    source: Option<Arc<[u8]>>,
    /// Present if the last compile succeeded.
    pub(super) compiled: Option<Compiled>,
    log: String,
    /// The programs that it is attached to.
    users: u32,
    deleted: bool,
}

pub(super) struct Compiled {
    pub shader: essl::Shader,
    /// The text at the time, as the shader's own may change without another compile.
    pub source: Arc<[u8]>,
}

impl Shared {
    fn shader_ref(&self, name: u32) -> Result<&Ref<Shader>> {
        match self.shader_or_program(name)? {
            ShaderOrProgram::Shader(shader) => Ok(shader),
            ShaderOrProgram::Program(_) => Err(error!(InvalidOperation, "{name} is a program, not a shader")),
        }
    }

    fn shader(&self, name: u32) -> Result<&Shader> {
        Ok(self.shader_ref(name)?.get(&self.key))
    }

    pub(super) fn release_shader(&mut self, shader: &Ref<Shader>) {
        shader.get_mut(&mut self.key).users -= 1;
        self.collect_shader(shader);
    }

    /// Frees the name of a deleted shader once no program has it.
    fn collect_shader(&mut self, shader: &Ref<Shader>) {
        if let Shader { deleted: true, users: 0, .. } = shader.get(&self.key) {
            self.programs.remove(shader.name);
        }
    }
}

impl Context {
    pub fn create_shader(&mut self, shared: &mut Shared, stage: essl::Stage) -> u32 {
        let shader = Shader { stage, source: None, compiled: None, log: String::new(), users: 0, deleted: false };
        shared.programs.create(|name| ShaderOrProgram::Shader(shared.key.create(name, shader)))
    }

    pub fn is_shader(&self, shared: &Shared, name: u32) -> bool {
        matches!(shared.programs.get(name), Some(ShaderOrProgram::Shader(_)))
    }

    pub fn delete_shader(&mut self, shared: &mut Shared, name: u32) -> Result {
        if name != 0 {
            let shader = shared.shader_ref(name)?.clone();
            shader.get_mut(&mut shared.key).deleted = true;
            shared.collect_shader(&shader);
        }
        Ok(())
    }

    /// An error in `source` comes second to one in `name`.
    pub fn set_shader_source(&mut self, shared: &mut Shared, name: u32, source: Result<Vec<u8>>) -> Result {
        let shader = shared.shader_ref(name)?.clone();
        shader.get_mut(&mut shared.key).source = Some(source?.into());
        Ok(())
    }

    /// Takes the share group's lock itself, so that its other contexts can work during the compile.
    pub fn compile_shader(&mut self, name: u32) -> Result {
        let (shader, stage, source) = self.locked(|_, shared| {
            let state = shared.shader(name)?;
            Ok((shared.shader_ref(name)?.clone(), state.stage, state.source.clone().unwrap_or_default()))
        })?;
        let (log, compiled) = match essl::compile(stage, &source, &self.capabilities.compiler) {
            Ok(shader) => (shader.log().to_string(), Some(Compiled { shader, source })),
            Err(log) => {
                log::info!("shader {name} does not compile:\n{log}");
                (log.to_string(), None)
            }
        };
        let mut shared = self.share_group().shared.lock();
        let state = shader.get_mut(&mut shared.key);
        (state.log, state.compiled) = (log, compiled);
        Ok(())
    }

    pub fn attach_shader(&mut self, shared: &mut Shared, program: u32, name: u32) -> Result {
        let (attached, shader) = (&shared.program(program)?.shaders, shared.shader_ref(name)?.clone());
        let stage = shader.get(&shared.key).stage;
        ensure!(attached[stage as usize].is_none(), InvalidOperation, "the program already has a {stage} shader");
        shader.get_mut(&mut shared.key).users += 1;
        shared.edit_program(program, |program| program.shaders[stage as usize] = Some(shader))
    }

    pub fn detach_shader(&mut self, shared: &mut Shared, program: u32, name: u32) -> Result {
        shared.program(program)?;
        let stage = shared.shader(name)?.stage;
        let shader = shared.edit_program(program, |it| it.shaders[stage as usize].take_if(|it| it.name == name))?;
        shared.release_shader(&shader.ok_or_else(|| error!(InvalidOperation, "shader {name} is not attached"))?);
        Ok(())
    }

    pub fn attached_shaders<'a>(
        &self,
        shared: &'a Shared,
        program: u32,
    ) -> Result<impl Iterator<Item = u32> + use<'a>> {
        Ok(shared.program(program)?.shaders.iter().flatten().map(|shader| shader.name))
    }

    pub fn shader_source<'a>(&self, shared: &'a Shared, name: u32) -> Result<&'a [u8]> {
        Ok(shared.shader(name)?.source.as_deref().unwrap_or_default())
    }

    pub fn shader_log<'a>(&self, shared: &'a Shared, name: u32) -> Result<&'a str> {
        Ok(&shared.shader(name)?.log)
    }

    pub fn get_shader(&self, shared: &Shared, name: u32, parameter: u32) -> Result<Value> {
        let shader = shared.shader(name)?;
        Ok(match parameter {
            gl::SHADER_TYPE => shader.stage.into(),
            gl::DELETE_STATUS => shader.deleted.into(),
            gl::COMPILE_STATUS => shader.compiled.is_some().into(),
            gl::COMPLETION_STATUS_KHR => true.into(),
            gl::INFO_LOG_LENGTH => reported_length(&shader.log).into(),
            gl::SHADER_SOURCE_LENGTH => shader.source.as_ref().map_or(0, |source| source.len() + 1).into(),
            _ => return Err(unknown_parameter(parameter)),
        })
    }

    /// The range and precision in bits. Every precision is computed with 32.
    pub fn shader_precision(&self, precision: Precision) -> ([i32; 2], i32) {
        match precision {
            Precision::LowFloat | Precision::MediumFloat | Precision::HighFloat => ([127, 127], 23),
            Precision::LowInt | Precision::MediumInt | Precision::HighInt => ([31, 30], 0),
        }
    }

    pub fn set_compiler_threads(&mut self, count: u32) {
        self.compiler_threads = count;
    }
}
