//! Vertex attributes and draws.

use super::arguments::{Size, delete, generate};
use super::entry_points;
use crate::gles::{Constant, Input, Output, error};
use crate::render::{Component, IndexType, Mode, Reading};

entry_points! { |gl, shared|
    core shared glDrawArrays(mode: Mode, first: Size, count: Size) => gl.draw_arrays(shared, mode, first, count, 1)?;
    core shared glDrawArraysInstanced | glDrawArraysInstancedEXT | glDrawArraysInstancedANGLE(
        mode: Mode, first: Size, count: Size, instances: Size,
    ) => gl.draw_arrays(shared, mode, first, count, instances)?;
    core shared glDrawElements(mode: Mode, count: Size, ty: IndexType, indices: Input<u8>)
        => gl.draw_elements(shared, mode, count, (ty, indices), 1)?;
    core shared glDrawElementsInstanced | glDrawElementsInstancedEXT | glDrawElementsInstancedANGLE(
        mode: Mode, count: Size, ty: IndexType, indices: Input<u8>, instances: Size,
    ) => gl.draw_elements(shared, mode, count, (ty, indices), instances)?;
    core shared glDrawRangeElements(
        mode: Mode, start: u32, end: u32, count: Size, ty: IndexType, indices: Input<u8>,
    ) => {
        if end < start {
            return Err(error!(InvalidValue, "the range ends before it starts"));
        }
        gl.draw_elements(shared, mode, count, (ty, indices), 1)?
    };

    core local glGenVertexArrays | glGenVertexArraysOES(count: Size, names: Output<u32>)
        => generate(count, names, || gl.generate_vertex_array());
    core local glDeleteVertexArrays | glDeleteVertexArraysOES(count: Size, names: Input<u32>)
        => delete(count, names, |name| gl.delete_vertex_array(name))?;
    core local glIsVertexArray | glIsVertexArrayOES(name: u32) -> u8 => gl.is_vertex_array(name);
    core local glBindVertexArray | glBindVertexArrayOES(name: u32) => gl.bind_vertex_array(name)?;

    core local glEnableVertexAttribArray(index: u32) => gl.set_array_enabled(index, true)?;
    core local glDisableVertexAttribArray(index: u32) => gl.set_array_enabled(index, false)?;
    core local glVertexAttribDivisor | glVertexAttribDivisorEXT | glVertexAttribDivisorANGLE(index: u32, divisor: u32)
        => gl.set_array_divisor(index, divisor)?;
    core local glVertexAttribPointer(index: u32, size: i32, ty: Component, normal: bool, stride: Size, data: Input<u8>)
        => gl.set_array(index, (size, ty, if normal { Reading::Normalized } else { Reading::Scaled }), stride, data)?;
    core local glVertexAttribIPointer(index: u32, size: i32, ty: Component, stride: Size, data: Input<u8>)
        => gl.set_array(index, (size, ty, Reading::Integer), stride, data)?;

    core local glVertexAttrib1f(index: u32, x: f32) => gl.set_constant(index, Constant::padded(&[x]))?;
    core local glVertexAttrib2f(index: u32, x: f32, y: f32) => gl.set_constant(index, Constant::padded(&[x, y]))?;
    core local glVertexAttrib3f(index: u32, x: f32, y: f32, z: f32)
        => gl.set_constant(index, Constant::padded(&[x, y, z]))?;
    core local glVertexAttrib4f(index: u32, x: f32, y: f32, z: f32, w: f32)
        => gl.set_constant(index, Constant::Float([x, y, z, w]))?;
    core local glVertexAttrib1fv(index: u32, v: Input<f32>) => gl.set_constant(index, Constant::padded(v.slice(1)?))?;
    core local glVertexAttrib2fv(index: u32, v: Input<f32>) => gl.set_constant(index, Constant::padded(v.slice(2)?))?;
    core local glVertexAttrib3fv(index: u32, v: Input<f32>) => gl.set_constant(index, Constant::padded(v.slice(3)?))?;
    core local glVertexAttrib4fv(index: u32, v: Input<f32>) => gl.set_constant(index, Constant::Float(v.array()?))?;
    core local glVertexAttribI4i(index: u32, x: i32, y: i32, z: i32, w: i32)
        => gl.set_constant(index, Constant::Int([x, y, z, w]))?;
    core local glVertexAttribI4ui(index: u32, x: u32, y: u32, z: u32, w: u32)
        => gl.set_constant(index, Constant::Uint([x, y, z, w]))?;
    core local glVertexAttribI4iv(index: u32, v: Input<i32>) => gl.set_constant(index, Constant::Int(v.array()?))?;
    core local glVertexAttribI4uiv(index: u32, v: Input<u32>) => gl.set_constant(index, Constant::Uint(v.array()?))?;

    core local glGetVertexAttribfv(index: u32, name: u32, data: Output<f32>)
        => data.answer(gl.get_attribute(index, name)?);
    core local glGetVertexAttribiv(index: u32, name: u32, data: Output<i32>)
        => data.answer(gl.get_attribute(index, name)?);
    core local glGetVertexAttribIiv(index: u32, name: u32, data: Output<i32>)
        => data.answer(gl.get_attribute(index, name)?);
    core local glGetVertexAttribIuiv(index: u32, name: u32, data: Output<u32>)
        => data.answer(gl.get_attribute(index, name)?);
    core local glGetVertexAttribPointerv(index: u32, name: u32, data: Output<usize>)
        => data.set(gl.get_attribute_pointer(index, name)?);
}
