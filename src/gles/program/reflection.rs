//! Queries of a program's interface (ES 3.0, sections 2.12.5 to 2.12.8, and 6.1.12).

use std::sync::LazyLock;

use essl::{Dimension, SamplerType, ScalarKind, Stages, Storage, Type};

use super::{Executable, Program};
use crate::gles::Context;
use crate::gles::client::reported_length;
use crate::gles::error::{Result, error, unknown_parameter};
use crate::gles::share::Shared;
use crate::gles::token as gl;
use crate::gles::value::Value;

/// An active attribute, uniform or captured varying.
pub struct Variable<'a> {
    pub name: &'a str,
    pub size: u32,
    pub ty: u32,
}

fn type_token(ty: Type) -> u32 {
    const MATRICES: [[u32; 3]; 3] = [
        [gl::FLOAT_MAT2, gl::FLOAT_MAT2X3, gl::FLOAT_MAT2X4],
        [gl::FLOAT_MAT3X2, gl::FLOAT_MAT3, gl::FLOAT_MAT3X4],
        [gl::FLOAT_MAT4X2, gl::FLOAT_MAT4X3, gl::FLOAT_MAT4],
    ];
    match ty {
        Type::Matrix { columns, rows } => MATRICES[usize::from(columns) - 2][usize::from(rows) - 2],
        Type::Vector(kind, rows) => {
            (match kind {
                ScalarKind::Float => [gl::FLOAT, gl::FLOAT_VEC2, gl::FLOAT_VEC3, gl::FLOAT_VEC4],
                ScalarKind::Int => [gl::INT, gl::INT_VEC2, gl::INT_VEC3, gl::INT_VEC4],
                ScalarKind::Uint => {
                    [gl::UNSIGNED_INT, gl::UNSIGNED_INT_VEC2, gl::UNSIGNED_INT_VEC3, gl::UNSIGNED_INT_VEC4]
                }
                ScalarKind::Bool => [gl::BOOL, gl::BOOL_VEC2, gl::BOOL_VEC3, gl::BOOL_VEC4],
            })[usize::from(rows) - 1]
        }
        Type::Sampler(sampler) => sampler_token(sampler),
    }
}

fn sampler_token(SamplerType { dimension, shadow, kind }: SamplerType) -> u32 {
    let [float, int, uint] = match (dimension, shadow) {
        (Dimension::External, _) => return gl::SAMPLER_EXTERNAL_OES,
        (Dimension::D2, true) => return gl::SAMPLER_2D_SHADOW,
        (Dimension::Cube, true) => return gl::SAMPLER_CUBE_SHADOW,
        (Dimension::D2Array, true) => return gl::SAMPLER_2D_ARRAY_SHADOW,
        (Dimension::D2, _) => [gl::SAMPLER_2D, gl::INT_SAMPLER_2D, gl::UNSIGNED_INT_SAMPLER_2D],
        (Dimension::D3, _) => [gl::SAMPLER_3D, gl::INT_SAMPLER_3D, gl::UNSIGNED_INT_SAMPLER_3D],
        (Dimension::Cube, _) => [gl::SAMPLER_CUBE, gl::INT_SAMPLER_CUBE, gl::UNSIGNED_INT_SAMPLER_CUBE],
        (Dimension::D2Array, _) => [gl::SAMPLER_2D_ARRAY, gl::INT_SAMPLER_2D_ARRAY, gl::UNSIGNED_INT_SAMPLER_2D_ARRAY],
    };
    match kind {
        ScalarKind::Int => int,
        ScalarKind::Uint => uint,
        ScalarKind::Float | ScalarKind::Bool => float,
    }
}

/// Splits `name[7]` into `name` and 7.
fn subscript(name: &str) -> Option<(&str, u32)> {
    let (array, digits) = name.strip_suffix(']')?.rsplit_once('[')?;
    let plain = digits.bytes().all(|digit| digit.is_ascii_digit()) && (digits == "0" || !digits.starts_with('0'));
    Some((array, digits.parse().ok().filter(|_| plain)?))
}

/// The element that `wanted` names of a variable, which is an array if it has a `length`.
fn element(wanted: &str, name: &str, length: Option<u32>) -> Option<u32> {
    let Some(length) = length else { return (wanted == name).then_some(0) };
    let name = name.strip_suffix("[0]").unwrap_or(name);
    let index = if wanted == name { 0 } else { subscript(wanted).filter(|(array, _)| *array == name)?.1 };
    (index < length).then_some(index)
}

fn nth<'a, T>(list: &'a [T], index: u32, what: &str) -> Result<&'a T> {
    list.get(index as usize).ok_or_else(|| error!(InvalidValue, "the program has no {what} number {index}"))
}

fn longest<T>(list: &[T], name: impl Fn(&T) -> &String) -> Value {
    list.iter().map(|item| name(item).len() + 1).max().unwrap_or(0).into()
}

impl Program {
    /// The interface, which is empty unless the last link succeeded.
    fn interface(&self) -> &essl::Program {
        static EMPTY: LazyLock<essl::Program> = LazyLock::new(essl::Program::default);
        self.linked().map_or(&EMPTY, Executable::reflection)
    }

    fn captured(&self) -> &[essl::CapturedVarying] {
        self.interface().capture.as_ref().map_or(&[], |capture| &capture.varyings)
    }

    pub(super) fn block(&self, index: u32) -> Result<&essl::UniformBlock> {
        nth(&self.interface().uniform_blocks, index, "uniform block")
    }
}

impl Context {
    pub fn get_program(&self, shared: &Shared, name: u32, parameter: u32) -> Result<Value> {
        let program = shared.program(name)?;
        let interface = program.interface();
        Ok(match parameter {
            gl::DELETE_STATUS => program.deleted.into(),
            gl::LINK_STATUS => program.linked.into(),
            gl::VALIDATE_STATUS => program.validated.into(),
            gl::COMPLETION_STATUS_KHR => true.into(),
            gl::INFO_LOG_LENGTH => reported_length(&program.log).into(),
            gl::ATTACHED_SHADERS => program.shaders.iter().flatten().count().into(),
            gl::ACTIVE_ATTRIBUTES => interface.attributes.len().into(),
            gl::ACTIVE_ATTRIBUTE_MAX_LENGTH => longest(&interface.attributes, |it| &it.name),
            gl::ACTIVE_UNIFORMS => interface.uniforms.len().into(),
            gl::ACTIVE_UNIFORM_MAX_LENGTH => longest(&interface.uniforms, |it| &it.name),
            gl::ACTIVE_UNIFORM_BLOCKS => interface.uniform_blocks.len().into(),
            gl::ACTIVE_UNIFORM_BLOCK_MAX_NAME_LENGTH => longest(&interface.uniform_blocks, |it| &it.name),
            gl::TRANSFORM_FEEDBACK_VARYINGS => program.captured().len().into(),
            gl::TRANSFORM_FEEDBACK_VARYING_MAX_LENGTH => longest(program.captured(), |it| &it.name),
            gl::TRANSFORM_FEEDBACK_BUFFER_MODE => match &interface.capture {
                Some(capture) if capture.strides.len() > 1 => essl::CaptureMode::Separate.into(),
                _ => program.options.capture_mode.into(),
            },
            gl::PROGRAM_BINARY_LENGTH => program.linked().map_or(0, |it| it.reflection().to_bytes().len()).into(),
            gl::PROGRAM_BINARY_RETRIEVABLE_HINT => program.binary_retrievable.into(),
            _ => return Err(unknown_parameter(parameter)),
        })
    }

    pub fn program_log<'a>(&self, shared: &'a Shared, program: u32) -> Result<&'a str> {
        Ok(&shared.program(program)?.log)
    }

    pub fn active_attribute<'a>(&self, shared: &'a Shared, program: u32, index: u32) -> Result<Variable<'a>> {
        let attribute = nth(&shared.program(program)?.interface().attributes, index, "attribute")?;
        Ok(Variable { name: &attribute.name, size: 1, ty: type_token(attribute.ty) })
    }

    pub fn active_uniform<'a>(&self, shared: &'a Shared, program: u32, index: u32) -> Result<Variable<'a>> {
        let uniform = nth(&shared.program(program)?.interface().uniforms, index, "uniform")?;
        Ok(Variable { name: &uniform.name, size: uniform.array_length.unwrap_or(1), ty: type_token(uniform.ty) })
    }

    pub fn captured_varying<'a>(&self, shared: &'a Shared, program: u32, index: u32) -> Result<Variable<'a>> {
        let varying = nth(shared.program(program)?.captured(), index, "captured varying")?;
        Ok(Variable { name: &varying.name, size: varying.size, ty: type_token(varying.ty) })
    }

    pub fn attribute_location(&self, shared: &Shared, program: u32, name: &str) -> Result<Option<u32>> {
        let attributes = &shared.program(program)?.require_linked()?.reflection().attributes;
        Ok(attributes.iter().find(|attribute| attribute.name == name).and_then(|attribute| attribute.location))
    }

    pub fn output_location(&self, shared: &Shared, program: u32, name: &str) -> Result<Option<u32>> {
        let outputs = &shared.program(program)?.require_linked()?.reflection().outputs;
        Ok(outputs.iter().find_map(|it| Some(it.location + element(name, &it.name, it.array_length)?)))
    }

    pub fn uniform_location(&self, shared: &Shared, program: u32, name: &str) -> Result<Option<u32>> {
        let executable = shared.program(program)?.require_linked()?;
        let mut uniforms = executable.reflection().uniforms.iter().zip(&executable.first_locations);
        Ok(uniforms.find_map(|(it, &first)| Some(first? + element(name, &it.name, it.array_length)?)))
    }

    pub fn uniform_indices(&self, shared: &Shared, program: u32, names: &[String]) -> Result<Vec<u32>> {
        let uniforms = &shared.program(program)?.interface().uniforms;
        let find = |name| uniforms.iter().position(|it| element(name, &it.name, it.array_length) == Some(0));
        Ok(names.iter().map(|name| find(name).map_or(gl::INVALID_INDEX, |index| index as u32)).collect())
    }

    pub fn get_uniforms(&self, shared: &Shared, program: u32, indices: &[u32], parameter: u32) -> Result<Vec<i32>> {
        fn layout(uniform: &essl::Uniform) -> Option<essl::Layout> {
            if let Storage::Block { layout, .. } = uniform.storage { Some(layout) } else { None }
        }
        let uniforms = &shared.program(program)?.interface().uniforms;
        let read: fn(&essl::Uniform) -> Option<u32> = match parameter {
            gl::UNIFORM_TYPE => |it| Some(type_token(it.ty)),
            gl::UNIFORM_SIZE => |it| it.array_length.or(Some(1)),
            gl::UNIFORM_NAME_LENGTH => |it| Some(it.name.len() as u32 + 1),
            gl::UNIFORM_BLOCK_INDEX => {
                |it| if let Storage::Block { index, .. } = it.storage { Some(index) } else { None }
            }
            gl::UNIFORM_OFFSET => |it| Some(layout(it)?.offset),
            gl::UNIFORM_ARRAY_STRIDE => |it| Some(layout(it)?.array_stride),
            gl::UNIFORM_MATRIX_STRIDE => |it| Some(layout(it)?.matrix_stride),
            gl::UNIFORM_IS_ROW_MAJOR => |it| Some(layout(it).is_some_and(|layout| layout.row_major).into()),
            _ => return Err(unknown_parameter(parameter)),
        };
        indices.iter().map(|&index| Ok(read(nth(uniforms, index, "uniform")?).map_or(-1, |it| it as i32))).collect()
    }

    pub fn block_index(&self, shared: &Shared, program: u32, name: &str) -> Result<u32> {
        let blocks = &shared.program(program)?.interface().uniform_blocks;
        let index = blocks.iter().position(|block| block.name == name || subscript(&block.name) == Some((name, 0)));
        Ok(index.map_or(gl::INVALID_INDEX, |index| index as u32))
    }

    pub fn block_name<'a>(&self, shared: &'a Shared, program: u32, index: u32) -> Result<&'a str> {
        Ok(&shared.program(program)?.block(index)?.name)
    }

    pub fn get_block(&self, shared: &Shared, program: u32, index: u32, parameter: u32) -> Result<Vec<u32>> {
        let program = shared.program(program)?;
        let block = program.block(index)?;
        Ok(vec![match parameter {
            gl::UNIFORM_BLOCK_BINDING => program.require_linked()?.block_bindings[index as usize],
            gl::UNIFORM_BLOCK_DATA_SIZE => block.size,
            gl::UNIFORM_BLOCK_NAME_LENGTH => block.name.len() as u32 + 1,
            gl::UNIFORM_BLOCK_ACTIVE_UNIFORMS => block.members.len() as u32,
            gl::UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES => return Ok(block.members.clone()),
            gl::UNIFORM_BLOCK_REFERENCED_BY_VERTEX_SHADER => block.stages.contains(Stages::VERTEX).into(),
            gl::UNIFORM_BLOCK_REFERENCED_BY_FRAGMENT_SHADER => block.stages.contains(Stages::FRAGMENT).into(),
            _ => return Err(unknown_parameter(parameter)),
        }])
    }
}
