//! Program objects: their shaders, linking, binaries and use.

mod executable;
mod reflection;
mod shader;
mod uniforms;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

pub use executable::Executable;
pub use reflection::Variable;

use self::shader::Shader;
use super::Context;
use super::capabilities::FEEDBACK_BUFFERS;
use super::error::{Result, ensure, error};
use super::share::{Ref, Shared};
use super::token as gl;
use super::vertex_array::attribute_index;
use crate::render::Dirty;

/// Shaders and programs draw on one set of names.
pub enum ShaderOrProgram {
    Shader(Ref<Shader>),
    Program(Ref<Program>),
}

#[derive(Default)]
pub struct Program {
    /// By stage.
    shaders: [Option<Ref<Shader>>; 2],
    options: essl::LinkOptions,
    /// The result of the last link that succeeded. Contexts that use it go on doing so after one that fails.
    pub executable: Option<Executable>,
    linked: bool,
    validated: bool,
    log: String,
    binary_retrievable: bool,
    /// The contexts that it is current in, and the transform feedback objects that are active with it.
    users: u32,
    /// Those transform feedback objects alone.
    captures: u32,
    deleted: bool,
}

impl Program {
    /// The executable, if the last link succeeded.
    fn linked(&self) -> Option<&Executable> {
        self.executable.as_ref().filter(|_| self.linked)
    }

    fn require_linked(&self) -> Result<&Executable> {
        self.linked().ok_or_else(|| error!(InvalidOperation, "the program is not linked"))
    }
}

impl Shared {
    fn shader_or_program(&self, name: u32) -> Result<&ShaderOrProgram> {
        self.programs.get(name).ok_or_else(|| error!(InvalidValue, "{name} is neither a shader nor a program"))
    }

    #[inline]
    fn program_ref(&self, name: u32) -> Result<&Ref<Program>> {
        match self.shader_or_program(name)? {
            ShaderOrProgram::Program(program) => Ok(program),
            ShaderOrProgram::Shader(_) => Err(error!(InvalidOperation, "{name} is a shader, not a program")),
        }
    }

    fn program(&self, name: u32) -> Result<&Program> {
        Ok(self.program_ref(name)?.get(&self.key))
    }

    fn edit_program<R>(&mut self, name: u32, edit: impl FnOnce(&mut Program) -> R) -> Result<R> {
        Ok(edit(self.program_ref(name)?.clone().get_mut(&mut self.key)))
    }

    /// Notes that transform feedback has begun with a program.
    pub(super) fn begin_capture(&mut self, program: &Ref<Program>) {
        let program = program.get_mut(&mut self.key);
        program.users += 1;
        program.captures += 1;
    }

    pub(super) fn end_capture(&mut self, program: &Ref<Program>) {
        program.get_mut(&mut self.key).captures -= 1;
        self.release_program(program);
    }

    #[inline]
    pub(super) fn release_program(&mut self, program: &Ref<Program>) {
        let state = program.get_mut(&mut self.key);
        state.users -= 1;
        if state.deleted {
            self.collect_program(program);
        }
    }

    /// Frees the name of a deleted program once nothing uses it.
    fn collect_program(&mut self, program: &Ref<Program>) {
        let state = program.get_mut(&mut self.key);
        if state.users == 0 {
            std::mem::take(&mut state.shaders).iter().flatten().for_each(|shader| self.release_shader(shader));
            self.programs.remove(program.name);
        }
    }
}

impl Context {
    pub fn create_program(&mut self, shared: &mut Shared) -> u32 {
        shared.programs.create(|name| ShaderOrProgram::Program(shared.key.create(name, Program::default())))
    }

    pub fn is_program(&self, shared: &Shared, name: u32) -> bool {
        matches!(shared.programs.get(name), Some(ShaderOrProgram::Program(_)))
    }

    pub fn delete_program(&mut self, shared: &mut Shared, name: u32) -> Result {
        if name != 0 {
            let program = shared.program_ref(name)?.clone();
            program.get_mut(&mut shared.key).deleted = true;
            shared.collect_program(&program);
        }
        Ok(())
    }

    #[inline]
    pub fn use_program(&mut self, shared: &mut Shared, name: u32) -> Result {
        ensure!(!self.bound_feedback().is_capturing(), InvalidOperation, "transform feedback is active");
        let mut next = None;
        if name != 0 {
            let program = shared.program_ref(name)?;
            program.get(&shared.key).require_linked()?;
            if self.program.as_ref().is_some_and(|current| Arc::ptr_eq(current, program)) {
                return Ok(());
            }
            next.insert(program.clone()).get_mut(&mut shared.key).users += 1;
        }
        if let Some(previous) = std::mem::replace(&mut self.program, next) {
            shared.release_program(&previous);
        }
        self.dirty |= Dirty::PROGRAM;
        Ok(())
    }

    pub fn bind_attribute(&mut self, shared: &mut Shared, program: u32, index: u32, name: &str) -> Result {
        attribute_index(index)?;
        shared.program(program)?;
        ensure!(!name.starts_with("gl_"), InvalidOperation, "the prefix gl_ is reserved");
        shared.edit_program(program, |program| {
            program.options.attribute_bindings.retain(|(bound, _)| bound != name);
            program.options.attribute_bindings.push((name.into(), index));
        })
    }

    pub fn set_captured_varyings(
        &mut self,
        shared: &mut Shared,
        program: u32,
        (count, mode): (u32, essl::CaptureMode),
        names: impl FnOnce() -> Result<Vec<String>>,
    ) -> Result {
        let fits = mode == essl::CaptureMode::Interleaved || count as usize <= FEEDBACK_BUFFERS;
        ensure!(fits, InvalidValue, "at most {FEEDBACK_BUFFERS} varyings are captured separately");
        let names = names()?;
        shared.edit_program(program, |it| (it.options.capture_varyings, it.options.capture_mode) = (names, mode))
    }

    pub fn set_program(&mut self, shared: &mut Shared, program: u32, parameter: u32, value: i32) -> Result {
        shared.program(program)?;
        ensure!(parameter == gl::PROGRAM_BINARY_RETRIEVABLE_HINT, InvalidEnum, "{parameter:#06x} cannot be set");
        ensure!(matches!(value, 0 | 1), InvalidValue, "the hint is true or false");
        shared.edit_program(program, |program| program.binary_retrievable = value != 0)
    }

    pub fn link_program(&mut self, shared: &mut Shared, name: u32) -> Result {
        let program = shared.program(name)?;
        let [vertex, fragment] = program.shaders.each_ref().map(|it| it.as_ref()?.get(&shared.key).compiled.as_ref());
        let result = match (vertex, fragment) {
            (Some(vertex), Some(fragment)) => self.link(vertex, fragment, &program.options),
            _ => Err("error: a program needs a compiled vertex shader and a compiled fragment shader\n".into()),
        };
        self.install(shared, name, result)
    }

    /// Links, unless the application's cache has the result.
    fn link(
        &self,
        vertex: &shader::Compiled,
        fragment: &shader::Compiled,
        options: &essl::LinkOptions,
    ) -> Result<essl::Program, String> {
        let compiler = &self.capabilities.compiler;
        let link =
            || essl::link_flippable(&vertex.shader, &fragment.shader, compiler, options).map_err(|log| log.to_string());
        let Some(cache) = self.host.blob_cache() else { return link() };
        let key = [0u8, 1].map(|half| {
            let mut hasher = DefaultHasher::new();
            (half, &vertex.source, &fragment.source, options, compiler).hash(&mut hasher);
            hasher.finish().to_le_bytes()
        });
        match cache.get(key.as_flattened()).and_then(|bytes| essl::Program::from_bytes(&bytes).ok()) {
            Some(program) => Ok(program),
            None => link().inspect(|program| cache.set(key.as_flattened(), &program.to_bytes())),
        }
    }

    /// Takes in the outcome of a link: a program, or a log.
    fn install(&mut self, shared: &mut Shared, name: u32, result: Result<essl::Program, String>) -> Result {
        ensure!(shared.program(name)?.captures == 0, InvalidOperation, "transform feedback is using the program");
        let (executable, log) = match result {
            Ok(program) => (Some(Executable::new(&self.gpu, program)?), String::new()),
            Err(log) => (None, log),
        };
        if !log.is_empty() {
            log::info!("program {name} does not link:\n{log}");
        }
        self.changed(shared, Dirty::PROGRAM);
        shared.edit_program(name, |program| {
            (program.linked, program.validated, program.log) = (executable.is_some(), false, log);
            if program.linked || program.users == 0 {
                program.executable = executable;
            }
        })
    }

    pub fn validate_program(&mut self, shared: &mut Shared, name: u32) -> Result {
        shared.edit_program(name, |program| {
            program.validated = program.linked().is_some_and(|executable| !executable.has_sampler_conflict);
            if program.linked && !program.validated {
                program.log = "error: samplers of different types use one texture unit\n".into();
            }
        })
    }

    pub fn program_binary(&self, shared: &Shared, name: u32, capacity: u32) -> Result<Vec<u8>> {
        let bytes = shared.program(name)?.require_linked()?.reflection().to_bytes();
        ensure!(bytes.len() <= capacity as usize, InvalidOperation, "the binary takes {} bytes", bytes.len());
        Ok(bytes)
    }

    pub fn load_program_binary(&mut self, shared: &mut Shared, name: u32, format: u32, bytes: &[u8]) -> Result {
        shared.program(name)?;
        ensure!(format == gl::PROGRAM_BINARY_FORMAT_VKEGL, InvalidEnum, "{format:#06x} is not a binary format");
        let program = match essl::Program::from_bytes(bytes) {
            Ok(program) if self.capabilities.admit(program.default_block) => Ok(program),
            Ok(_) => Err("error: the program binary is for a device with other limits\n".into()),
            Err(error) => Err(format!("error: {error}\n")),
        };
        self.install(shared, name, program)
    }
}
