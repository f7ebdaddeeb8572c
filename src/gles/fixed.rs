//! The state of the fixed-function stages.

use super::Context;
use super::enums::{Capability, Hint, HintTarget, Winding};
use super::error::{Result, ensure};
use super::token as gl;
use super::value::{Value, Values};
use crate::render::{
    Blend, BlendFactor, BlendOp, Compare, Dirty, Equation, Face, FixedState, Modes, Rect, StencilFace, StencilOp,
};

/// The state as GL keeps it, which includes that of stages that are off.
pub struct Fixed {
    enabled: u32,
    pub viewport: Rect,
    pub scissor: Rect,
    depth_range: [f32; 2],
    cull: Face,
    front: Winding,
    line_width: f32,
    polygon_offset: [f32; 2],
    coverage: (f32, bool),
    depth_compare: Compare,
    pub depth_write: bool,
    /// Front, then back.
    pub stencil: [Stencil; 2],
    blend: Blend,
    blend_color: [f32; 4],
    pub color_mask: u8,
    pub clear_color: [f32; 4],
    pub clear_depth: f32,
    pub clear_stencil: i32,
    hints: [Hint; 2],
}

#[derive(Clone, Copy)]
pub struct Stencil {
    compare: Compare,
    reference: i32,
    read_mask: u32,
    pub write_mask: u32,
    /// On failing the stencil test, on failing the depth test, and on passing both.
    operations: [StencilOp; 3],
}

impl Stencil {
    fn resolve(self) -> StencilFace {
        let [fail, depth_fail, pass] = self.operations;
        let reference = self.reference.clamp(0, 0xff) as u8;
        let (read_mask, write_mask) = (self.read_mask as u8, self.write_mask as u8);
        StencilFace { compare: self.compare, reference, read_mask, write_mask, fail, depth_fail, pass }
    }
}

impl Fixed {
    pub fn new(debug: bool) -> Self {
        let empty = Rect { x: 0, y: 0, width: 0, height: 0 };
        let replace = Equation { op: BlendOp::Add, source: BlendFactor::One, destination: BlendFactor::Zero };
        let operations = [StencilOp::Keep; 3];
        Self {
            enabled: 1 << Capability::Dither as u32 | u32::from(debug) << Capability::DebugOutput as u32,
            viewport: empty,
            scissor: empty,
            depth_range: [0.0, 1.0],
            cull: Face::Back,
            front: Winding::CounterClockwise,
            line_width: 1.0,
            polygon_offset: [0.0; 2],
            coverage: (1.0, false),
            depth_compare: Compare::Less,
            depth_write: true,
            stencil: [Stencil { compare: Compare::Always, reference: 0, read_mask: !0, write_mask: !0, operations }; 2],
            blend: Blend { color: replace, alpha: replace },
            blend_color: [0.0; 4],
            color_mask: 0xf,
            clear_color: [0.0; 4],
            clear_depth: 1.0,
            clear_stencil: 0,
            hints: [Hint::DontCare; 2],
        }
    }

    #[inline]
    pub fn is_enabled(&self, capability: Capability) -> bool {
        self.enabled & 1 << capability as u32 != 0
    }

    pub fn active_scissor(&self) -> Option<Rect> {
        self.is_enabled(Capability::ScissorTest).then_some(self.scissor)
    }

    pub fn state(&self) -> FixedState {
        let on = |capability| self.is_enabled(capability);
        FixedState {
            viewport: self.viewport,
            depth_range: self.depth_range,
            scissor: self.active_scissor(),
            stencil: on(Capability::StencilTest).then(|| self.stencil.map(Stencil::resolve)),
            polygon_offset: on(Capability::PolygonOffsetFill).then_some(self.polygon_offset),
            line_width: self.line_width,
            blend_color: self.blend_color,
            coverage: on(Capability::SampleCoverage).then_some(self.coverage),
        }
    }

    #[inline]
    pub fn modes(&self) -> Modes {
        let on = |capability| self.is_enabled(capability);
        Modes {
            cull: on(Capability::CullFace).then_some(self.cull),
            front_is_ccw: self.front == Winding::CounterClockwise,
            depth_test: on(Capability::DepthTest).then_some(self.depth_compare),
            depth_write: self.depth_write,
            blend: on(Capability::Blend).then_some(self.blend),
            color_mask: self.color_mask,
            alpha_to_coverage: on(Capability::AlphaToCoverage),
            discard: on(Capability::RasterizerDiscard),
            primitive_restart: on(Capability::PrimitiveRestart),
        }
    }

    pub fn get(&self, parameter: u32) -> Option<Values> {
        let rect = |rect: Rect| Values::from_iter([rect.x, rect.y, rect.width, rect.height]);
        let normalized = |values: &[f32]| values.iter().copied().map(Value::Normalized).collect();
        let [front, back] = self.stencil;
        Some(match parameter {
            gl::VIEWPORT => rect(self.viewport),
            gl::SCISSOR_BOX => rect(self.scissor),
            gl::DEPTH_RANGE => normalized(&self.depth_range),
            gl::CULL_FACE_MODE => self.cull.into(),
            gl::FRONT_FACE => self.front.into(),
            gl::LINE_WIDTH => self.line_width.into(),
            gl::POLYGON_OFFSET_FACTOR => self.polygon_offset[0].into(),
            gl::POLYGON_OFFSET_UNITS => self.polygon_offset[1].into(),
            gl::SAMPLE_COVERAGE_VALUE => self.coverage.0.into(),
            gl::SAMPLE_COVERAGE_INVERT => self.coverage.1.into(),
            gl::DEPTH_FUNC => self.depth_compare.into(),
            gl::DEPTH_WRITEMASK => self.depth_write.into(),
            gl::STENCIL_FUNC => front.compare.into(),
            gl::STENCIL_REF => front.reference.into(),
            gl::STENCIL_VALUE_MASK => front.read_mask.into(),
            gl::STENCIL_WRITEMASK => front.write_mask.into(),
            gl::STENCIL_FAIL => front.operations[0].into(),
            gl::STENCIL_PASS_DEPTH_FAIL => front.operations[1].into(),
            gl::STENCIL_PASS_DEPTH_PASS => front.operations[2].into(),
            gl::STENCIL_BACK_FUNC => back.compare.into(),
            gl::STENCIL_BACK_REF => back.reference.into(),
            gl::STENCIL_BACK_VALUE_MASK => back.read_mask.into(),
            gl::STENCIL_BACK_WRITEMASK => back.write_mask.into(),
            gl::STENCIL_BACK_FAIL => back.operations[0].into(),
            gl::STENCIL_BACK_PASS_DEPTH_FAIL => back.operations[1].into(),
            gl::STENCIL_BACK_PASS_DEPTH_PASS => back.operations[2].into(),
            gl::BLEND_EQUATION_RGB => self.blend.color.op.into(),
            gl::BLEND_SRC_RGB => self.blend.color.source.into(),
            gl::BLEND_DST_RGB => self.blend.color.destination.into(),
            gl::BLEND_EQUATION_ALPHA => self.blend.alpha.op.into(),
            gl::BLEND_SRC_ALPHA => self.blend.alpha.source.into(),
            gl::BLEND_DST_ALPHA => self.blend.alpha.destination.into(),
            gl::BLEND_COLOR => normalized(&self.blend_color),
            gl::COLOR_WRITEMASK => (0..4).map(|channel| self.color_mask >> channel & 1).collect(),
            gl::COLOR_CLEAR_VALUE => normalized(&self.clear_color),
            gl::DEPTH_CLEAR_VALUE => normalized(&[self.clear_depth]),
            gl::STENCIL_CLEAR_VALUE => self.clear_stencil.into(),
            gl::GENERATE_MIPMAP_HINT => self.hints[HintTarget::Mipmap as usize].into(),
            gl::FRAGMENT_SHADER_DERIVATIVE_HINT => self.hints[HintTarget::Derivative as usize].into(),
            _ => return None,
        })
    }
}

/// Clamps to the range from 0 to 1, where NaN becomes 0.
pub(super) fn saturate(value: f32) -> f32 {
    if value > 0.0 { value.min(1.0) } else { 0.0 }
}

impl Context {
    fn fixed_mut(&mut self) -> &mut Fixed {
        self.dirty |= Dirty::FIXED;
        &mut self.fixed
    }

    /// For a change that only [`Fixed::modes`] shows.
    fn modes_mut(&mut self) -> &mut Fixed {
        self.dirty |= Dirty::MODES;
        &mut self.fixed
    }

    fn stencil_mut(&mut self, face: Face) -> &mut [Stencil] {
        let faces = match face {
            Face::Front => 0..1,
            Face::Back => 1..2,
            Face::Both => 0..2,
        };
        &mut self.fixed_mut().stencil[faces]
    }

    pub fn set_enabled(&mut self, capability: Capability, enabled: bool) {
        use Capability::{PolygonOffsetFill, SampleCoverage, ScissorTest, StencilTest};
        if self.is_enabled(capability) != enabled {
            let is_mode = !matches!(capability, ScissorTest | StencilTest | PolygonOffsetFill | SampleCoverage);
            if is_mode { self.modes_mut() } else { self.fixed_mut() }.enabled ^= 1 << capability as u32;
        }
    }

    pub fn is_enabled(&self, capability: Capability) -> bool {
        self.fixed.is_enabled(capability)
    }

    pub fn set_viewport(&mut self, rect: Rect) {
        let [width, height] = self.gpu.limits().viewport.map(|limit| limit as i32);
        self.fixed_mut().viewport = Rect { width: rect.width.min(width), height: rect.height.min(height), ..rect };
    }

    pub fn set_scissor(&mut self, rect: Rect) {
        self.fixed_mut().scissor = rect;
    }

    pub fn set_depth_range(&mut self, range: [f32; 2]) {
        self.fixed_mut().depth_range = range.map(saturate);
    }

    pub fn set_cull_face(&mut self, face: Face) {
        self.modes_mut().cull = face;
    }

    pub fn set_front_face(&mut self, winding: Winding) {
        self.modes_mut().front = winding;
    }

    pub fn set_line_width(&mut self, width: f32) -> Result {
        ensure!(width > 0.0, InvalidValue, "the line width {width} is not positive");
        self.fixed_mut().line_width = width;
        Ok(())
    }

    pub fn set_polygon_offset(&mut self, factor: f32, units: f32) {
        self.fixed_mut().polygon_offset = [factor, units];
    }

    pub fn set_sample_coverage(&mut self, value: f32, invert: bool) {
        self.fixed_mut().coverage = (saturate(value), invert);
    }

    pub fn set_depth_compare(&mut self, compare: Compare) {
        self.modes_mut().depth_compare = compare;
    }

    pub fn set_depth_write(&mut self, write: bool) {
        self.modes_mut().depth_write = write;
    }

    pub fn set_stencil_test(&mut self, face: Face, compare: Compare, reference: i32, read_mask: u32) {
        for stencil in self.stencil_mut(face) {
            *stencil = Stencil { compare, reference, read_mask, ..*stencil };
        }
    }

    pub fn set_stencil_operations(&mut self, face: Face, operations: [StencilOp; 3]) {
        self.stencil_mut(face).iter_mut().for_each(|stencil| stencil.operations = operations);
    }

    pub fn set_stencil_write_mask(&mut self, face: Face, mask: u32) {
        self.stencil_mut(face).iter_mut().for_each(|stencil| stencil.write_mask = mask);
    }

    pub fn set_blend_equations(&mut self, color: BlendOp, alpha: BlendOp) {
        let blend = &mut self.modes_mut().blend;
        (blend.color.op, blend.alpha.op) = (color, alpha);
    }

    /// Takes the source and destination factors for colour, and then for alpha.
    pub fn set_blend_factors(&mut self, factors: [BlendFactor; 4]) {
        let Blend { color, alpha } = &mut self.modes_mut().blend;
        [color.source, color.destination, alpha.source, alpha.destination] = factors;
    }

    pub fn set_blend_color(&mut self, color: [f32; 4]) {
        self.fixed_mut().blend_color = color;
    }

    pub fn set_color_mask(&mut self, channels: [bool; 4]) {
        self.modes_mut().color_mask = channels.iter().rev().fold(0, |mask, &channel| mask << 1 | u8::from(channel));
    }

    pub fn set_clear_color(&mut self, color: [f32; 4]) {
        self.fixed.clear_color = color;
    }

    pub fn set_clear_depth(&mut self, depth: f32) {
        self.fixed.clear_depth = saturate(depth);
    }

    pub fn set_clear_stencil(&mut self, stencil: i32) {
        self.fixed.clear_stencil = stencil;
    }

    pub fn set_hint(&mut self, target: HintTarget, hint: Hint) {
        self.fixed.hints[target as usize] = hint;
    }
}
