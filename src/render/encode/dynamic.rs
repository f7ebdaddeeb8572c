//! The state that is set by commands, and not by the pipeline. A part is set when a draw depends on it and it differs.

use ash::vk::{self, PrimitiveTopology as Topology};

use super::draw::class_of;
use crate::render::pipeline::{Blending, Switches};
use crate::render::{Blend, Compare, FixedState, Gpu, MAX_COLORS, Modes, Rect, StencilFace, Target};

/// What a draw asks for.
pub(super) struct Wanted<'a> {
    pub target: &'a Target,
    pub fixed: &'a FixedState,
    pub modes: &'a Modes,
    pub topology: Topology,
    pub switches: Switches,
    pub blending: Blending,
}

/// What a command buffer has been given.
#[derive(Default)]
pub(super) struct DynamicState {
    /// x, y, width, height, near, far.
    viewport: Option<[f32; 6]>,
    scissor: Option<Rect>,
    cull: Option<vk::CullModeFlags>,
    front: Option<vk::FrontFace>,
    topology: Option<Topology>,
    line_width: Option<f32>,
    depth_bias: Option<[f32; 2]>,
    tests: Tests,
    blend_color: Option<[f32; 4]>,
    discard: Option<bool>,
    has_depth_bias: Option<bool>,
    restart: Option<bool>,
    /// These three come with the number of attachments that they were set for.
    blended: Option<(usize, [bool; MAX_COLORS])>,
    equations: Option<(usize, Blend)>,
    masks: Option<(usize, [u8; MAX_COLORS])>,
}

#[derive(Default)]
struct Tests {
    has_depth: Option<bool>,
    writes_depth: Option<bool>,
    depth: Option<Compare>,
    has_stencil: Option<bool>,
    stencil: Option<[StencilFace; 2]>,
}

impl DynamicState {
    /// # Safety
    /// `commands` is recording.
    pub unsafe fn update(&mut self, gpu: &Gpu, commands: vk::CommandBuffer, wanted: &Wanted) {
        // A row is a part, its value or `None` if the draw does not depend on it, and the command that sets it.
        macro_rules! set {
            ($($($part:ident).+: $value:expr => |$new:pat_param| $command:expr;)*) => {$(
                if let value @ Some($new) = $value
                    && std::mem::replace(&mut self.$($part).+, value) != value
                {
                    // SAFETY: by the caller's promise, and each value has been brought within the device's limits.
                    unsafe { $command }
                }
            )*};
        }
        let (vk, capabilities) = (&gpu.device().raw, gpu.capabilities());
        let &Wanted { target, fixed, modes, topology, switches, ref blending } = wanted;
        let cull = modes.cull.map_or(vk::CullModeFlags::NONE, Into::into);
        let [thinnest, thickest] = gpu.limits().line_width;
        let has_lines = class_of(topology) == Topology::LINE_LIST;
        let line_width = has_lines.then(|| fixed.line_width.max(thinnest).min(thickest));
        let blend = modes.blend.filter(|_| blending.enabled.contains(&true));
        let blend_color = blend.filter(Blend::has_constant).map(|_| fixed.blend_color);
        set! {
            viewport: Some(wanted.viewport(gpu)) => |[x, y, width, height, min_depth, max_depth]| {
                vk.cmd_set_viewport(commands, 0, &[vk::Viewport { x, y, width, height, min_depth, max_depth }])
            };
            scissor: Some(wanted.scissor()) => |rect| vk.cmd_set_scissor(commands, 0, &[rect.to_vk()]);
            cull: Some(cull) => |faces| vk.cmd_set_cull_mode(commands, faces);
            front: Some(wanted.front()) => |winding| vk.cmd_set_front_face(commands, winding);
            topology: Some(topology) => |topology| vk.cmd_set_primitive_topology(commands, topology);
            line_width: line_width => |width| vk.cmd_set_line_width(commands, width);
            depth_bias: fixed.polygon_offset => |[slope, units]| vk.cmd_set_depth_bias(commands, units, 0.0, slope);
            blend_color: blend_color => |color| vk.cmd_set_blend_constants(commands, &color);
        }
        if target.formats.has_depth_or_stencil() {
            let depth = modes.depth_test.filter(|_| target.depth.is_some());
            let writes = depth.is_some() && modes.depth_write;
            let stencil = fixed.stencil.filter(|_| target.stencil.is_some());
            set! {
                tests.has_depth: Some(depth.is_some()) => |on| vk.cmd_set_depth_test_enable(commands, on);
                tests.writes_depth: Some(writes) => |on| vk.cmd_set_depth_write_enable(commands, on);
                tests.depth: depth => |test| vk.cmd_set_depth_compare_op(commands, test.into());
                tests.has_stencil: Some(stencil.is_some()) => |on| vk.cmd_set_stencil_test_enable(commands, on);
                tests.stencil: stencil => |faces| set_stencil(vk, commands, faces);
            }
        } else {
            // They are static in the pipeline, and binding it has undone what was set.
            self.tests = Tests::default();
        }
        if capabilities.dynamic_switches {
            set! {
                discard: Some(modes.discard) => |on| vk.cmd_set_rasterizer_discard_enable(commands, on);
                has_depth_bias: Some(switches.depth_bias) => |on| vk.cmd_set_depth_bias_enable(commands, on);
                restart: Some(switches.restart) => |on| vk.cmd_set_primitive_restart_enable(commands, on);
            }
        }
        if capabilities.dynamic_blend {
            let (vk, count) = (&gpu.dynamic_blend, target.colors.len().max(1));
            set! {
                blended: Some((count, blending.enabled)) => |_| {
                    vk.cmd_set_color_blend_enable(commands, 0, &blending.enabled.map(u32::from)[..count])
                };
                equations: blend.map(|blend| (count, blend)) => |_| {
                    vk.cmd_set_color_blend_equation(commands, 0, &[blending.equation(); MAX_COLORS][..count])
                };
                masks: Some((count, blending.masks)) => |_| {
                    vk.cmd_set_color_write_mask(commands, 0, &blending.write_masks()[..count])
                };
            }
        }
    }
}

impl Wanted<'_> {
    fn viewport(&self, gpu: &Gpu) -> [f32; 6] {
        let [low, high] = gpu.device().adapter.properties.limits.viewport_bounds_range;
        let [widest, tallest] = gpu.limits().viewport;
        // Vulkan has no empty viewport, so an empty scissor stands in. One beyond the bounds misses the target anyway.
        let axis = |start: i32, length: i32, limit: u32| {
            let length = length.clamp(1, limit as i32) as f32;
            ((start as f32).clamp(low, high - length), length)
        };
        let Rect { x, y, width, height } = self.target.orient(self.fixed.viewport);
        let ((x, width), (y, height)) = (axis(x, width, widest), axis(y, height, tallest));
        let (y, height) = if self.target.is_top_down { (y + height, -height) } else { (y, height) };
        let [near, far] = self.fixed.depth_range.map(|depth| if depth > 0.0 { depth.min(1.0) } else { 0.0 });
        [x, y, width, height, near, far]
    }

    fn scissor(&self) -> Rect {
        // Where discard is not dynamic, an empty scissor saves a pipeline.
        if self.fixed.viewport.is_empty() || self.modes.discard {
            return Rect::default();
        }
        self.target.orient(Rect::visible(self.target.size, self.fixed.scissor))
    }

    /// Vulkan takes row 0 for the top. Where it is the bottom, the winding is turned round.
    fn front(&self) -> vk::FrontFace {
        match self.modes.front_is_ccw == self.target.is_top_down {
            true => vk::FrontFace::COUNTER_CLOCKWISE,
            false => vk::FrontFace::CLOCKWISE,
        }
    }
}

/// # Safety
/// `commands` is recording.
unsafe fn set_stencil(vk: &ash::Device, commands: vk::CommandBuffer, [front, back]: [StencilFace; 2]) {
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
