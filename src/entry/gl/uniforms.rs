//! The values of uniforms.

use bytemuck::{Pod, cast_slice};
use essl::ScalarKind::{self, Float, Int, Uint};
use essl::Type;

use super::arguments::Size;
use super::entry_points;
use crate::gles::{Context, Input, Output, Result, Shared};

#[inline(always)]
fn vector<T: Pod, const N: usize>(
    gl: &mut Context,
    shared: &mut Shared,
    at: i32,
    kind: ScalarKind,
    value: [T; N],
) -> Result {
    gl.set_uniform(shared, at, Type::Vector(kind, N as u8), false, cast_slice(&value))
}

#[inline(always)]
fn vectors(
    gl: &mut Context,
    shared: &mut Shared,
    at: i32,
    (kind, rows): (ScalarKind, u8),
    count: u32,
    v: Input<u32>,
) -> Result {
    gl.set_uniform(shared, at, Type::Vector(kind, rows), false, v.slice(count as usize * usize::from(rows))?)
}

#[inline(always)]
fn matrices(
    gl: &mut Context,
    shared: &mut Shared,
    at: i32,
    [columns, rows]: [u8; 2],
    count: u32,
    transpose: bool,
    v: Input<u32>,
) -> Result {
    let words = v.slice(count as usize * usize::from(columns * rows))?;
    gl.set_uniform(shared, at, Type::Matrix { columns, rows }, transpose, words)
}

entry_points! { |gl, shared|
    core shared glUniform1f(at: i32, x: f32) => vector(gl, shared, at, Float, [x])?;
    core shared glUniform2f(at: i32, x: f32, y: f32) => vector(gl, shared, at, Float, [x, y])?;
    core shared glUniform3f(at: i32, x: f32, y: f32, z: f32) => vector(gl, shared, at, Float, [x, y, z])?;
    core shared glUniform4f(at: i32, x: f32, y: f32, z: f32, w: f32) => vector(gl, shared, at, Float, [x, y, z, w])?;
    core shared glUniform1i(at: i32, x: i32) => vector(gl, shared, at, Int, [x])?;
    core shared glUniform2i(at: i32, x: i32, y: i32) => vector(gl, shared, at, Int, [x, y])?;
    core shared glUniform3i(at: i32, x: i32, y: i32, z: i32) => vector(gl, shared, at, Int, [x, y, z])?;
    core shared glUniform4i(at: i32, x: i32, y: i32, z: i32, w: i32) => vector(gl, shared, at, Int, [x, y, z, w])?;
    core shared glUniform1ui(at: i32, x: u32) => vector(gl, shared, at, Uint, [x])?;
    core shared glUniform2ui(at: i32, x: u32, y: u32) => vector(gl, shared, at, Uint, [x, y])?;
    core shared glUniform3ui(at: i32, x: u32, y: u32, z: u32) => vector(gl, shared, at, Uint, [x, y, z])?;
    core shared glUniform4ui(at: i32, x: u32, y: u32, z: u32, w: u32) => vector(gl, shared, at, Uint, [x, y, z, w])?;

    core shared glUniform1fv(at: i32, count: Size, v: Input<u32>) => vectors(gl, shared, at, (Float, 1), count, v)?;
    core shared glUniform2fv(at: i32, count: Size, v: Input<u32>) => vectors(gl, shared, at, (Float, 2), count, v)?;
    core shared glUniform3fv(at: i32, count: Size, v: Input<u32>) => vectors(gl, shared, at, (Float, 3), count, v)?;
    core shared glUniform4fv(at: i32, count: Size, v: Input<u32>) => vectors(gl, shared, at, (Float, 4), count, v)?;
    core shared glUniform1iv(at: i32, count: Size, v: Input<u32>) => vectors(gl, shared, at, (Int, 1), count, v)?;
    core shared glUniform2iv(at: i32, count: Size, v: Input<u32>) => vectors(gl, shared, at, (Int, 2), count, v)?;
    core shared glUniform3iv(at: i32, count: Size, v: Input<u32>) => vectors(gl, shared, at, (Int, 3), count, v)?;
    core shared glUniform4iv(at: i32, count: Size, v: Input<u32>) => vectors(gl, shared, at, (Int, 4), count, v)?;
    core shared glUniform1uiv(at: i32, count: Size, v: Input<u32>) => vectors(gl, shared, at, (Uint, 1), count, v)?;
    core shared glUniform2uiv(at: i32, count: Size, v: Input<u32>) => vectors(gl, shared, at, (Uint, 2), count, v)?;
    core shared glUniform3uiv(at: i32, count: Size, v: Input<u32>) => vectors(gl, shared, at, (Uint, 3), count, v)?;
    core shared glUniform4uiv(at: i32, count: Size, v: Input<u32>) => vectors(gl, shared, at, (Uint, 4), count, v)?;

    core shared glUniformMatrix2fv(at: i32, count: Size, transpose: bool, v: Input<u32>)
        => matrices(gl, shared, at, [2, 2], count, transpose, v)?;
    core shared glUniformMatrix2x3fv(at: i32, count: Size, transpose: bool, v: Input<u32>)
        => matrices(gl, shared, at, [2, 3], count, transpose, v)?;
    core shared glUniformMatrix2x4fv(at: i32, count: Size, transpose: bool, v: Input<u32>)
        => matrices(gl, shared, at, [2, 4], count, transpose, v)?;
    core shared glUniformMatrix3x2fv(at: i32, count: Size, transpose: bool, v: Input<u32>)
        => matrices(gl, shared, at, [3, 2], count, transpose, v)?;
    core shared glUniformMatrix3fv(at: i32, count: Size, transpose: bool, v: Input<u32>)
        => matrices(gl, shared, at, [3, 3], count, transpose, v)?;
    core shared glUniformMatrix3x4fv(at: i32, count: Size, transpose: bool, v: Input<u32>)
        => matrices(gl, shared, at, [3, 4], count, transpose, v)?;
    core shared glUniformMatrix4x2fv(at: i32, count: Size, transpose: bool, v: Input<u32>)
        => matrices(gl, shared, at, [4, 2], count, transpose, v)?;
    core shared glUniformMatrix4x3fv(at: i32, count: Size, transpose: bool, v: Input<u32>)
        => matrices(gl, shared, at, [4, 3], count, transpose, v)?;
    core shared glUniformMatrix4fv(at: i32, count: Size, transpose: bool, v: Input<u32>)
        => matrices(gl, shared, at, [4, 4], count, transpose, v)?;

    core shared glGetUniformfv(program: u32, at: i32, data: Output<f32>)
        => data.answer(gl.get_uniform(shared, program, at)?);
    core shared glGetUniformiv(program: u32, at: i32, data: Output<i32>)
        => data.answer(gl.get_uniform(shared, program, at)?);
    core shared glGetUniformuiv(program: u32, at: i32, data: Output<u32>)
        => data.answer(gl.get_uniform(shared, program, at)?);
    extension shared glGetnUniformfvKHR | glGetnUniformfvEXT(program: u32, at: i32, size: i32, data: Output<f32>)
        => data.answer_within(size, gl.get_uniform(shared, program, at)?)?;
    extension shared glGetnUniformivKHR | glGetnUniformivEXT(program: u32, at: i32, size: i32, data: Output<i32>)
        => data.answer_within(size, gl.get_uniform(shared, program, at)?)?;
    extension shared glGetnUniformuivKHR(program: u32, at: i32, size: i32, data: Output<u32>)
        => data.answer_within(size, gl.get_uniform(shared, program, at)?)?;
    core shared glUniformBlockBinding(program: u32, block: u32, binding: u32)
        => gl.set_block_binding(shared, program, block, binding)?;
}
