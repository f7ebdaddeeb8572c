//! Building pipelines. Whatever the device lets be dynamic is, and stays out of the key.

use arrayvec::ArrayVec;
use ash::vk::{self, DynamicState as Dynamic};

use super::target::TargetFormats;
use super::{Blend, Gpu, MAX_ATTRIBUTES, MAX_COLORS, Program};
use crate::vulkan::{Capabilities, Device, Result};

/// The state that a program needs a pipeline for. A part that is dynamic on this device keeps its default.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct PipelineKey {
    pub target: TargetFormats,
    pub topology: vk::PrimitiveTopology,
    pub capture: bool,
    pub coverage: Coverage,
    pub switches: Switches,
    pub blending: Blending,
    pub inputs: Inputs,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Coverage {
    pub from_alpha: bool,
    /// A bit for each sample that is left alone.
    pub masked: u8,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Switches {
    pub depth_bias: bool,
    pub restart: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Blending {
    pub equations: Blend,
    pub enabled: [bool; MAX_COLORS],
    pub masks: [u8; MAX_COLORS],
}

pub(super) type Inputs = ArrayVec<Input, MAX_ATTRIBUTES>;

/// One vertex attribute. Each has a binding of its own, numbered by its place in the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Input {
    pub location: u32,
    pub format: vk::Format,
    pub stride: u32,
    pub divisor: u32,
}

impl Input {
    pub fn rate(&self) -> vk::VertexInputRate {
        if self.divisor == 0 { vk::VertexInputRate::VERTEX } else { vk::VertexInputRate::INSTANCE }
    }
}

impl Blending {
    pub fn equation(&self) -> vk::ColorBlendEquationEXT {
        let Blend { color, alpha } = self.equations;
        vk::ColorBlendEquationEXT {
            src_color_blend_factor: color.source.into(),
            dst_color_blend_factor: color.destination.into(),
            color_blend_op: color.op.into(),
            src_alpha_blend_factor: alpha.source.into(),
            dst_alpha_blend_factor: alpha.destination.into(),
            alpha_blend_op: alpha.op.into(),
        }
    }

    pub fn write_masks(&self) -> [vk::ColorComponentFlags; MAX_COLORS] {
        self.masks.map(|mask| vk::ColorComponentFlags::from_raw(mask.into()))
    }

    fn attachments(&self) -> [vk::PipelineColorBlendAttachmentState; MAX_COLORS] {
        let (equation, masks) = (self.equation(), self.write_masks());
        std::array::from_fn(|index| vk::PipelineColorBlendAttachmentState {
            blend_enable: self.enabled[index].into(),
            src_color_blend_factor: equation.src_color_blend_factor,
            dst_color_blend_factor: equation.dst_color_blend_factor,
            color_blend_op: equation.color_blend_op,
            src_alpha_blend_factor: equation.src_alpha_blend_factor,
            dst_alpha_blend_factor: equation.dst_alpha_blend_factor,
            alpha_blend_op: equation.alpha_blend_op,
            color_write_mask: masks[index],
        })
    }
}

fn dynamic_states(capabilities: &Capabilities, target: &TargetFormats) -> Vec<Dynamic> {
    let always = [
        Dynamic::VIEWPORT,
        Dynamic::SCISSOR,
        Dynamic::LINE_WIDTH,
        Dynamic::DEPTH_BIAS,
        Dynamic::BLEND_CONSTANTS,
        Dynamic::CULL_MODE,
        Dynamic::FRONT_FACE,
        Dynamic::PRIMITIVE_TOPOLOGY,
    ];
    let tests = [
        Dynamic::STENCIL_COMPARE_MASK,
        Dynamic::STENCIL_WRITE_MASK,
        Dynamic::STENCIL_REFERENCE,
        Dynamic::DEPTH_TEST_ENABLE,
        Dynamic::DEPTH_WRITE_ENABLE,
        Dynamic::DEPTH_COMPARE_OP,
        Dynamic::STENCIL_TEST_ENABLE,
        Dynamic::STENCIL_OP,
    ];
    let switches = [Dynamic::RASTERIZER_DISCARD_ENABLE, Dynamic::DEPTH_BIAS_ENABLE, Dynamic::PRIMITIVE_RESTART_ENABLE];
    let blend = [Dynamic::COLOR_BLEND_ENABLE_EXT, Dynamic::COLOR_BLEND_EQUATION_EXT, Dynamic::COLOR_WRITE_MASK_EXT];
    let groups: [(bool, &[Dynamic]); 5] = [
        (true, &always),
        (target.has_depth_or_stencil(), &tests),
        (capabilities.dynamic_switches, &switches),
        (capabilities.dynamic_blend, &blend),
        (capabilities.dynamic_vertex_input, &[Dynamic::VERTEX_INPUT_EXT]),
    ];
    groups.into_iter().filter(|(available, _)| *available).flat_map(|(_, states)| states).copied().collect()
}

pub(super) fn build(gpu: &Gpu, program: &Program, key: &PipelineKey) -> Result<vk::Pipeline> {
    let (device, capabilities, linked) = (gpu.device(), gpu.capabilities(), program.linked());
    log::debug!("building a pipeline for {:?}", key.topology);
    let capturing = linked.capture.as_ref().filter(|_| key.capture);
    let vertex = Module::new(device, capturing.map_or(&linked.vertex, |capture| &capture.vertex))?;
    // Coverage comes from the first output's alpha even where that has no attachment.
    let is_used =
        |color: &essl::Location| key.target.accepts(color) || (key.coverage.from_alpha && color.location == 0);
    let fragment = Module::new(device, &linked.fragment_with(is_used))?;
    let mut stages = [vertex.stage(vk::ShaderStageFlags::VERTEX), fragment.stage(vk::ShaderStageFlags::FRAGMENT)];
    let mut checks = [essl::Stages::VERTEX, essl::Stages::FRAGMENT].map(|stage| bounds_checks(linked, stage));
    if capabilities.pipeline_robustness {
        stages.iter_mut().zip(&mut checks).for_each(|(stage, checks)| *stage = stage.push_next(checks));
    }

    let (mut bindings, mut attributes, mut divisors) = (Vec::new(), Vec::new(), Vec::new());
    for (binding, input @ &Input { location, format, stride, divisor }) in (0..).zip(&key.inputs) {
        bindings.push(vk::VertexInputBindingDescription { binding, stride, input_rate: input.rate() });
        attributes.push(vk::VertexInputAttributeDescription { location, binding, format, offset: 0 });
        divisors.extend((divisor > 1).then_some(vk::VertexInputBindingDivisorDescriptionKHR { binding, divisor }));
    }
    let mut divisor_state =
        vk::PipelineVertexInputDivisorStateCreateInfoKHR::default().vertex_binding_divisors(&divisors);
    let mut inputs = vk::PipelineVertexInputStateCreateInfo::default()
        .vertex_binding_descriptions(&bindings)
        .vertex_attribute_descriptions(&attributes);
    if !divisors.is_empty() {
        inputs = inputs.push_next(&mut divisor_state);
    }
    let assembly = vk::PipelineInputAssemblyStateCreateInfo::default()
        .topology(key.topology)
        .primitive_restart_enable(key.switches.restart);
    let viewports = vk::PipelineViewportStateCreateInfo::default().viewport_count(1).scissor_count(1);

    let mut last_vertex = vk::PipelineRasterizationProvokingVertexStateCreateInfoEXT::default()
        .provoking_vertex_mode(vk::ProvokingVertexModeEXT::LAST_VERTEX);
    let mut bresenham = vk::PipelineRasterizationLineStateCreateInfoKHR::default()
        .line_rasterization_mode(vk::LineRasterizationModeKHR::BRESENHAM);
    let mut raster =
        vk::PipelineRasterizationStateCreateInfo::default().depth_bias_enable(key.switches.depth_bias).line_width(1.0);
    if capabilities.last_provoking_vertex {
        raster = raster.push_next(&mut last_vertex);
    }
    // GL's lines follow the diamond-exit rule, but are rectangles when multisampled, as Vulkan's are by default.
    if capabilities.bresenham_lines && key.target.samples == 1 {
        raster = raster.push_next(&mut bresenham);
    }

    let sample_mask = [!u32::from(key.coverage.masked)];
    let multisample = vk::PipelineMultisampleStateCreateInfo::default()
        .rasterization_samples(vk::SampleCountFlags::from_raw(key.target.samples))
        .sample_mask(&sample_mask)
        .alpha_to_coverage_enable(key.coverage.from_alpha);
    let depth_stencil = vk::PipelineDepthStencilStateCreateInfo::default();
    let attachments = key.blending.attachments();
    let blend = vk::PipelineColorBlendStateCreateInfo::default().attachments(&attachments[..key.target.color_count]);
    let dynamic_states = dynamic_states(capabilities, &key.target);
    let dynamic = vk::PipelineDynamicStateCreateInfo::default().dynamic_states(&dynamic_states);
    let mut rendering = vk::PipelineRenderingCreateInfo::default()
        .color_attachment_formats(&key.target.colors[..key.target.color_count])
        .depth_attachment_format(key.target.depth)
        .stencil_attachment_format(key.target.stencil);

    let info = vk::GraphicsPipelineCreateInfo::default()
        .stages(&stages)
        .vertex_input_state(&inputs)
        .input_assembly_state(&assembly)
        .viewport_state(&viewports)
        .rasterization_state(&raster)
        .multisample_state(&multisample)
        .depth_stencil_state(&depth_stencil)
        .color_blend_state(&blend)
        .dynamic_state(&dynamic)
        .layout(program.layout.raw)
        .push_next(&mut rendering);
    gpu.pipeline_cache.build(&info)
}

/// Drops the checks that a stage cannot fail. The compiler clamps every subscript and the default block is always bound
/// whole, so only a named block can be read beyond its buffer. Only vertex shaders have inputs and storage buffers.
fn bounds_checks(linked: &essl::Program, stage: essl::Stages) -> vk::PipelineRobustnessCreateInfoEXT<'static> {
    use vk::PipelineRobustnessBufferBehaviorEXT as Behavior;
    let only_if = |is_needed| if is_needed { Behavior::ROBUST_BUFFER_ACCESS } else { Behavior::DISABLED };
    vk::PipelineRobustnessCreateInfoEXT::default()
        .uniform_buffers(only_if(linked.uniform_blocks.iter().any(|block| block.stages.contains(stage))))
        .storage_buffers(only_if(stage == essl::Stages::VERTEX))
        .vertex_inputs(only_if(stage == essl::Stages::VERTEX))
}

/// Needed only while a pipeline is built.
struct Module<'a> {
    device: &'a Device,
    raw: vk::ShaderModule,
}

impl<'a> Module<'a> {
    fn new(device: &'a Device, code: &[u32]) -> Result<Self> {
        // SAFETY: the code is SPIR-V from our compiler.
        let created =
            unsafe { device.raw.create_shader_module(&vk::ShaderModuleCreateInfo::default().code(code), None) };
        Ok(Self { device, raw: device.check(created)? })
    }

    fn stage<'b>(&self, stage: vk::ShaderStageFlags) -> vk::PipelineShaderStageCreateInfo<'b> {
        vk::PipelineShaderStageCreateInfo::default().stage(stage).module(self.raw).name(c"main")
    }
}

impl Drop for Module<'_> {
    fn drop(&mut self) {
        // SAFETY: pipelines do not need their modules.
        unsafe { self.device.raw.destroy_shader_module(self.raw, None) };
    }
}
