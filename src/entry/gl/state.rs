//! Fixed-function state, and the context as a whole.

use super::arguments::{Size, rect};
use super::entry_points;
use crate::gles::Output;
use crate::gles::enums::{Capability, Hint, HintTarget, Winding};
use crate::render::{BlendFactor, BlendOp, Compare, Face, StencilOp};

entry_points! { |gl, shared|
    core always glGetError() -> u32 => gl.take_error();
    extension always glGetGraphicsResetStatusKHR | glGetGraphicsResetStatusEXT() -> u32 => gl.reset_status();
    core local glFlush() => gl.flush();
    core local glFinish() => gl.finish()?;

    core local glGetString(name: u32) -> usize => gl.string(name)?.as_ptr() as usize;
    core local glGetStringi(name: u32, index: u32) -> usize => gl.indexed_string(name, index)?.as_ptr() as usize;
    core local glGetBooleanv(name: u32, data: Output<u8>) => data.answer(gl.get(name)?);
    core local glGetIntegerv(name: u32, data: Output<i32>) => data.answer(gl.get(name)?);
    core local glGetInteger64v | glGetInteger64vEXT(name: u32, data: Output<i64>) => data.answer(gl.get(name)?);
    core local glGetFloatv(name: u32, data: Output<f32>) => data.answer(gl.get(name)?);
    core local glGetIntegeri_v(name: u32, index: u32, data: Output<i32>) => data.answer(gl.get_indexed(name, index)?);
    core local glGetInteger64i_v(name: u32, index: u32, data: Output<i64>) => data.answer(gl.get_indexed(name, index)?);

    core local glEnable(capability: Capability) => gl.set_enabled(capability, true);
    core local glDisable(capability: Capability) => gl.set_enabled(capability, false);
    core local glIsEnabled(capability: Capability) -> u8 => gl.is_enabled(capability);
    core local glHint(target: HintTarget, hint: Hint) => gl.set_hint(target, hint);
    core local glPixelStorei(name: u32, value: i32) => gl.set_pixel_store(name, value)?;

    core local glViewport(x: i32, y: i32, width: Size, height: Size) => gl.set_viewport(rect(x, y, width, height));
    core local glScissor(x: i32, y: i32, width: Size, height: Size) => gl.set_scissor(rect(x, y, width, height));
    core local glDepthRangef(near: f32, far: f32) => gl.set_depth_range([near, far]);
    core local glCullFace(face: Face) => gl.set_cull_face(face);
    core local glFrontFace(winding: Winding) => gl.set_front_face(winding);
    core local glLineWidth(width: f32) => gl.set_line_width(width)?;
    core local glPolygonOffset(factor: f32, units: f32) => gl.set_polygon_offset(factor, units);
    core local glSampleCoverage(value: f32, invert: bool) => gl.set_sample_coverage(value, invert);

    core local glDepthFunc(compare: Compare) => gl.set_depth_compare(compare);
    core local glDepthMask(write: bool) => gl.set_depth_write(write);
    core local glStencilFunc(compare: Compare, reference: i32, mask: u32)
        => gl.set_stencil_test(Face::Both, compare, reference, mask);
    core local glStencilFuncSeparate(face: Face, compare: Compare, reference: i32, mask: u32)
        => gl.set_stencil_test(face, compare, reference, mask);
    core local glStencilOp(fail: StencilOp, depth_fail: StencilOp, pass: StencilOp)
        => gl.set_stencil_operations(Face::Both, [fail, depth_fail, pass]);
    core local glStencilOpSeparate(face: Face, fail: StencilOp, depth_fail: StencilOp, pass: StencilOp)
        => gl.set_stencil_operations(face, [fail, depth_fail, pass]);
    core local glStencilMask(mask: u32) => gl.set_stencil_write_mask(Face::Both, mask);
    core local glStencilMaskSeparate(face: Face, mask: u32) => gl.set_stencil_write_mask(face, mask);

    core local glBlendEquation | glBlendEquationEXT(op: BlendOp) => gl.set_blend_equations(op, op);
    core local glBlendEquationSeparate(color: BlendOp, alpha: BlendOp) => gl.set_blend_equations(color, alpha);
    core local glBlendFunc(from: BlendFactor, to: BlendFactor) => gl.set_blend_factors([from, to, from, to]);
    core local glBlendFuncSeparate(from: BlendFactor, to: BlendFactor, from_alpha: BlendFactor, to_alpha: BlendFactor)
        => gl.set_blend_factors([from, to, from_alpha, to_alpha]);
    core local glBlendColor(r: f32, g: f32, b: f32, a: f32) => gl.set_blend_color([r, g, b, a]);
    core local glColorMask(r: bool, g: bool, b: bool, a: bool) => gl.set_color_mask([r, g, b, a]);

    core local glClearColor(r: f32, g: f32, b: f32, a: f32) => gl.set_clear_color([r, g, b, a]);
    core local glClearDepthf(depth: f32) => gl.set_clear_depth(depth);
    core local glClearStencil(stencil: i32) => gl.set_clear_stencil(stencil);
}
