//! The state that is set by commands, and not by the pipeline.

use ash::vk;

use crate::render::pipeline::{Blending, Switches};
use crate::render::{Compare, FixedState, Gpu, Modes, Rect, StencilFace, Target};

pub(super) struct DynamicState {
    /// x, y, width, height, near, far.
    viewport: [f32; 6],
    scissor: Rect,
    cull: vk::CullModeFlags,
    front: vk::FrontFace,
    topology: vk::PrimitiveTopology,
    line_width: f32,
    depth_bias: [f32; 2],
    depth_test: bool,
    depth_write: bool,
    depth_compare: Compare,
    stencil_test: bool,
    stencil: [StencilFace; 2],
    blend_color: [f32; 4],
    discard: bool,
    switches: Switches,
    blending: Blending,
    colors: usize,
}

impl DynamicState {
    pub fn new(
        gpu: &Gpu,
        target: &Target,
        fixed: &FixedState,
        modes: &Modes,
        topology: vk::PrimitiveTopology,
        switches: Switches,
        blending: Blending,
    ) -> Self {
        let limits = gpu.limits();
        let [low, high] = gpu.device().adapter.properties.limits.viewport_bounds_range;
        let Rect { x, y, width, height } = fixed.viewport;
        // Vulkan has no empty viewport, so an empty scissor stands in. One beyond the bounds misses the target anyway.
        let axis = |start: i32, length: i32, limit: u32| {
            let length = length.clamp(1, limit as i32) as f32;
            ((start as f32).clamp(low, high - length), length)
        };
        let y = if target.is_top_down { (target.size[1] as i32).saturating_sub(y).saturating_sub(height) } else { y };
        let ((x, width), (y, height)) = (axis(x, width, limits.viewport[0]), axis(y, height, limits.viewport[1]));
        let (y, height) = if target.is_top_down { (y + height, -height) } else { (y, height) };
        let [near, far] = fixed.depth_range.map(|depth| if depth > 0.0 { depth.min(1.0) } else { 0.0 });
        let depth_test = modes.depth_test.filter(|_| target.depth.is_some());
        let stencil = fixed.stencil.filter(|_| target.stencil.is_some());
        Self {
            viewport: [x, y, width, height, near, far],
            // Where discard is not dynamic, an empty scissor saves a pipeline.
            scissor: if fixed.viewport.is_empty() || modes.discard {
                Rect::default()
            } else {
                target.orient(Rect::visible(target.size, fixed.scissor))
            },
            cull: modes.cull.map_or(vk::CullModeFlags::NONE, Into::into),
            // Vulkan takes row 0 for the top. Where it is the bottom, the winding is turned round.
            front: if modes.front_is_ccw != target.is_top_down {
                vk::FrontFace::CLOCKWISE
            } else {
                vk::FrontFace::COUNTER_CLOCKWISE
            },
            topology,
            line_width: fixed.line_width.max(limits.line_width[0]).min(limits.line_width[1]),
            depth_bias: fixed.polygon_offset.unwrap_or_default(),
            depth_test: depth_test.is_some(),
            depth_write: depth_test.is_some() && modes.depth_write,
            depth_compare: depth_test.unwrap_or_default(),
            stencil_test: stencil.is_some(),
            stencil: stencil.unwrap_or_default(),
            blend_color: fixed.blend_color,
            discard: modes.discard,
            switches,
            blending,
            colors: target.colors.len(),
        }
    }

    /// Sets what differs from `last`, or everything.
    ///
    /// # Safety
    /// `commands` is recording.
    pub unsafe fn set(&self, gpu: &Gpu, commands: vk::CommandBuffer, last: Option<&Self>) {
        let (vk, capabilities) = (&gpu.device().raw, gpu.capabilities());
        macro_rules! on_change {
            ($($($($field:ident).+),+ => $set:expr;)*) => {$(
                if last.is_none_or(|last| $(last.$($field).+ != self.$($field).+)||+) {
                    // SAFETY: by the caller's promise; `new` brought each value within the device's limits.
                    unsafe { $set }
                }
            )*};
        }
        let [x, y, width, height, min_depth, max_depth] = self.viewport;
        on_change! {
            viewport => vk.cmd_set_viewport(commands, 0, &[vk::Viewport { x, y, width, height, min_depth, max_depth }]);
            scissor => vk.cmd_set_scissor(commands, 0, &[self.scissor.to_vk()]);
            cull => vk.cmd_set_cull_mode(commands, self.cull);
            front => vk.cmd_set_front_face(commands, self.front);
            topology => vk.cmd_set_primitive_topology(commands, self.topology);
            depth_test => vk.cmd_set_depth_test_enable(commands, self.depth_test);
            depth_write => vk.cmd_set_depth_write_enable(commands, self.depth_write);
            depth_compare => vk.cmd_set_depth_compare_op(commands, self.depth_compare.into());
            stencil_test => vk.cmd_set_stencil_test_enable(commands, self.stencil_test);
            line_width => vk.cmd_set_line_width(commands, self.line_width);
            depth_bias => vk.cmd_set_depth_bias(commands, self.depth_bias[1], 0.0, self.depth_bias[0]);
            blend_color => vk.cmd_set_blend_constants(commands, &self.blend_color);
            stencil => self.set_stencil(vk, commands);
        }
        if capabilities.dynamic_switches {
            on_change! {
                discard => vk.cmd_set_rasterizer_discard_enable(commands, self.discard);
                switches.depth_bias => vk.cmd_set_depth_bias_enable(commands, self.switches.depth_bias);
                switches.restart => vk.cmd_set_primitive_restart_enable(commands, self.switches.restart);
            }
        }
        if capabilities.dynamic_blend {
            let (vk, count) = (&gpu.dynamic_blend, self.colors.max(1));
            let equations = || [self.blending.equation(); crate::render::MAX_COLORS];
            on_change! {
                colors, blending.enabled => vk.cmd_set_color_blend_enable(commands, 0, &self.blending.enabled.map(u32::from)[..count]);
                colors, blending.equations => vk.cmd_set_color_blend_equation(commands, 0, &equations()[..count]);
                colors, blending.masks => vk.cmd_set_color_write_mask(commands, 0, &self.blending.write_masks()[..count]);
            }
        }
    }

    /// # Safety
    /// `commands` is recording.
    unsafe fn set_stencil(&self, vk: &ash::Device, commands: vk::CommandBuffer) {
        let [front, back] = self.stencil;
        let (both, apart) = (
            [(vk::StencilFaceFlags::FRONT_AND_BACK, front)],
            [(vk::StencilFaceFlags::FRONT, front), (vk::StencilFaceFlags::BACK, back)],
        );
        for &(side, face) in if front == back { &both[..] } else { &apart[..] } {
            let [fail, pass, depth_fail] = [face.fail, face.pass, face.depth_fail].map(Into::into);
            // SAFETY: by the caller's promise.
            unsafe {
                vk.cmd_set_stencil_op(commands, side, fail, pass, depth_fail, face.compare.into());
                vk.cmd_set_stencil_compare_mask(commands, side, face.read_mask.into());
                vk.cmd_set_stencil_write_mask(commands, side, face.write_mask.into());
                vk.cmd_set_stencil_reference(commands, side, face.reference.into());
            }
        }
    }
}
