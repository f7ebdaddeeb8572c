//! Shaders and programs.

use essl::{CaptureMode, Stage};

use super::arguments::{Size, strings};
use super::entry_points;
use crate::gles::enums::Precision;
use crate::gles::{Input, Output, Result, TextOutput, Variable, error, token};

/// Joins the strings of `glShaderSource`.
fn source(count: u32, strings: Input<Input<u8>>, lengths: Input<i32>) -> Result<Vec<u8>> {
    let lengths = if lengths.is_null() { &[] } else { lengths.slice(count as usize)? };
    let mut source = Vec::new();
    for (index, string) in strings.slice(count as usize)?.iter().enumerate() {
        let bytes = string.bytes(lengths.get(index).copied().unwrap_or(-1))?;
        // Some programs count the NUL in the length.
        source.extend(bytes.strip_suffix(&[0]).unwrap_or(bytes));
    }
    Ok(source)
}

fn describe(variable: Variable, name: TextOutput, size: Output<i32>, ty: Output<u32>) {
    name.write(variable.name);
    size.set(variable.size as i32);
    ty.set(variable.ty);
}

fn location(location: Option<u32>) -> i32 {
    location.map_or(-1, |location| location as i32)
}

entry_points! { |gl, shared|
    core shared glCreateShader(stage: Stage) -> u32 => gl.create_shader(shared, stage);
    core shared glDeleteShader(shader: u32) => gl.delete_shader(shared, shader)?;
    core shared glIsShader(name: u32) -> u8 => gl.is_shader(shared, name);
    core shared glShaderSource(shader: u32, count: Size, strings: Input<Input<u8>>, lengths: Input<i32>)
        => gl.set_shader_source(shared, shader, source(count, strings, lengths))?;
    core local glCompileShader(shader: u32) => gl.compile_shader(shader)?;
    // The compiler keeps nothing between compiles.
    core local glReleaseShaderCompiler() => ();
    core local glShaderBinary(_count: Size, _shaders: Input<u32>, format: u32, _binary: Input<u8>, _length: Size)
        => Err::<(), _>(error!(InvalidEnum, "{format:#06x} is not a shader binary format; there are none"))?;
    extension local glMaxShaderCompilerThreadsKHR(count: u32) => gl.set_compiler_threads(count);
    core shared glGetShaderiv(shader: u32, name: u32, data: Output<i32>)
        => data.answer(gl.get_shader(shared, shader, name)?);
    core shared glGetShaderInfoLog(shader: u32, capacity: Size, length: Output<i32>, text: Output<u8>)
        => TextOutput(capacity, length, text).write(gl.shader_log(shared, shader)?);
    core shared glGetShaderSource(shader: u32, capacity: Size, length: Output<i32>, text: Output<u8>)
        => TextOutput(capacity, length, text).write(gl.shader_source(shared, shader)?);
    core local glGetShaderPrecisionFormat(_stage: Stage, of: Precision, range: Output<i32>, precision: Output<i32>) => {
        let bits = gl.shader_precision(of);
        range.fill(bits.0);
        precision.set(bits.1)
    };

    core shared glCreateProgram() -> u32 => gl.create_program(shared);
    core shared glDeleteProgram(program: u32) => gl.delete_program(shared, program)?;
    core shared glIsProgram(name: u32) -> u8 => gl.is_program(shared, name);
    core shared glAttachShader(program: u32, shader: u32) => gl.attach_shader(shared, program, shader)?;
    core shared glDetachShader(program: u32, shader: u32) => gl.detach_shader(shared, program, shader)?;
    core shared glBindAttribLocation(program: u32, index: u32, name: Input<u8>)
        => gl.bind_attribute(shared, program, index, &name.text()?)?;
    core shared glTransformFeedbackVaryings(program: u32, count: Size, names: Input<Input<u8>>, mode: CaptureMode)
        => gl.set_captured_varyings(shared, program, (count, mode), || strings(count, names))?;
    core shared glProgramParameteri(program: u32, name: u32, value: i32)
        => gl.set_program(shared, program, name, value)?;
    core shared glLinkProgram(program: u32) => gl.link_program(shared, program)?;
    core shared glValidateProgram(program: u32) => gl.validate_program(shared, program)?;
    core shared glUseProgram(program: u32) => gl.use_program(shared, program)?;
    core shared glProgramBinary | glProgramBinaryOES(program: u32, format: u32, binary: Input<u8>, length: Size)
        => gl.load_program_binary(shared, program, format, binary.slice(length as usize)?)?;
    core shared glGetProgramBinary | glGetProgramBinaryOES(
        program: u32, capacity: Size, length: Output<i32>, format: Output<u32>, binary: Output<u8>,
    ) => {
        length.set(binary.fill(gl.program_binary(shared, program, capacity)?) as i32);
        format.set(token::PROGRAM_BINARY_FORMAT_VKEGL)
    };

    core shared glGetProgramiv(program: u32, name: u32, data: Output<i32>)
        => data.answer(gl.get_program(shared, program, name)?);
    core shared glGetProgramInfoLog(program: u32, capacity: Size, length: Output<i32>, text: Output<u8>)
        => TextOutput(capacity, length, text).write(gl.program_log(shared, program)?);
    core shared glGetAttachedShaders(program: u32, capacity: Size, count: Output<i32>, shaders: Output<u32>)
        => count.set(shaders.fill(gl.attached_shaders(shared, program)?.take(capacity as usize)) as i32);
    core shared glGetActiveAttrib(
        program: u32, index: u32, capacity: Size,
        length: Output<i32>, size: Output<i32>, ty: Output<u32>, name: Output<u8>,
    ) => describe(gl.active_attribute(shared, program, index)?, TextOutput(capacity, length, name), size, ty);
    core shared glGetActiveUniform(
        program: u32, index: u32, capacity: Size,
        length: Output<i32>, size: Output<i32>, ty: Output<u32>, name: Output<u8>,
    ) => describe(gl.active_uniform(shared, program, index)?, TextOutput(capacity, length, name), size, ty);
    core shared glGetTransformFeedbackVarying(
        program: u32, index: u32, capacity: Size,
        length: Output<i32>, size: Output<i32>, ty: Output<u32>, name: Output<u8>,
    ) => describe(gl.captured_varying(shared, program, index)?, TextOutput(capacity, length, name), size, ty);
    core shared glGetAttribLocation(program: u32, name: Input<u8>) -> i32 [-1]
        => location(gl.attribute_location(shared, program, &name.text()?)?);
    core shared glGetFragDataLocation(program: u32, name: Input<u8>) -> i32 [-1]
        => location(gl.output_location(shared, program, &name.text()?)?);
    core shared glGetUniformLocation(program: u32, name: Input<u8>) -> i32 [-1]
        => location(gl.uniform_location(shared, program, &name.text()?)?);
    core shared glGetUniformIndices(program: u32, count: Size, names: Input<Input<u8>>, indices: Output<u32>)
        => { indices.fill(gl.uniform_indices(shared, program, &strings(count, names)?)?); };
    core shared glGetActiveUniformsiv(program: u32, count: Size, indices: Input<u32>, name: u32, data: Output<i32>)
        => { data.fill(gl.get_uniforms(shared, program, indices.slice(count as usize)?, name)?); };
    core shared glGetUniformBlockIndex(program: u32, name: Input<u8>) -> u32 [token::INVALID_INDEX]
        => gl.block_index(shared, program, &name.text()?)?;
    core shared glGetActiveUniformBlockName(
        program: u32, index: u32, capacity: Size, length: Output<i32>, name: Output<u8>,
    ) => TextOutput(capacity, length, name).write(gl.block_name(shared, program, index)?);
    core shared glGetActiveUniformBlockiv(program: u32, index: u32, name: u32, data: Output<u32>)
        => { data.fill(gl.get_block(shared, program, index, name)?); };
}
