//! Encodes draws and their bindings. Whatever is bound already is not bound again.

use arrayvec::ArrayVec;
use ash::vk::{self, PrimitiveTopology as Topology};

use super::Encoder;
use super::dynamic::{DynamicState, Wanted};
use crate::render::command::{Descriptor, DrawCommand, Pass, VertexBinding};
use crate::render::layout::SETS;
use crate::render::pipeline::{Blending, Coverage, Inputs, PipelineKey, Switches};
use crate::render::{Blend, FixedState, MAX_ATTRIBUTES, Modes, Program, Target};
use crate::vulkan::Result;

/// What the list has asked for, and what the command buffer has.
#[derive(Default)]
pub(super) struct Bound<'a> {
    pass: Option<&'a Pass>,
    program: Option<&'a Program>,
    fixed: Option<&'a FixedState>,
    modes: Modes,
    /// The topology and restart of the last draw. Without them, the state must be worked out again.
    prepared: Option<(Topology, bool)>,

    /// It begins with the next draw, after the pipeline is bound: lavapipe applies all state when a query begins.
    pub starting_query: Option<u32>,

    key: PipelineKey,
    pipeline: Option<(&'a Program, vk::Pipeline)>,
    dynamic: DynamicState,
    constants: &'a [u8],
    sets: [(&'a [Descriptor], Option<u32>); SETS],
    vertices: &'a [VertexBinding],
    inputs: Option<Inputs>,
}

impl<'a> Bound<'a> {
    pub fn start_pass(&mut self, pass: &'a Pass) {
        (self.pass, self.prepared) = (Some(pass), None);
    }

    pub fn set_program(&mut self, program: &'a Program) {
        if self.program.is_none_or(|last| last.layout.raw != program.layout.raw) {
            (self.constants, self.sets) = Default::default();
        }
        (self.program, self.prepared) = (Some(program), None);
    }

    pub fn set_fixed(&mut self, fixed: &'a FixedState) {
        (self.fixed, self.prepared) = (Some(fixed), None);
    }

    pub fn set_modes(&mut self, modes: Modes) {
        (self.modes, self.prepared) = (modes, None);
    }

    fn program(&self) -> &'a Program {
        self.program.expect("a list names the program before its bindings")
    }
}

impl<'a> Encoder<'a> {
    pub(super) fn push_constants(&mut self, bytes: &'a [u8]) {
        if std::mem::replace(&mut self.bound.constants, bytes) != bytes {
            let layout = &self.bound.program().layout;
            // SAFETY: see the module.
            unsafe { self.vk.cmd_push_constants(self.commands, layout.raw, layout.push_stages, 0, bytes) };
        }
    }

    pub(super) fn bind_set(&mut self, number: u32, descriptors: &'a [Descriptor], offset: Option<u32>) -> Result<()> {
        if std::mem::replace(&mut self.bound.sets[number as usize], (descriptors, offset)) != (descriptors, offset) {
            let layout = &self.bound.program().layout;
            let set = self.descriptors.get(&layout.sets[number as usize], descriptors)?;
            let point = vk::PipelineBindPoint::GRAPHICS;
            // SAFETY: see the module.
            unsafe {
                self.vk.cmd_bind_descriptor_sets(self.commands, point, layout.raw, number, &[set], offset.as_slice())
            };
        }
        Ok(())
    }

    pub(super) fn bind_vertices(&mut self, bindings: &'a [VertexBinding]) {
        let last = std::mem::replace(&mut self.bound.vertices, bindings);
        let inputs = || bindings.iter().map(|binding| binding.input);
        if self.bound.inputs.as_ref().is_none_or(|bound| !bound.iter().copied().eq(inputs())) {
            self.set_inputs(inputs().collect());
        }
        if last != bindings && !bindings.is_empty() {
            let buffers: ArrayVec<_, MAX_ATTRIBUTES> = bindings.iter().map(|binding| binding.buffer).collect();
            let offsets: ArrayVec<_, MAX_ATTRIBUTES> = bindings.iter().map(|binding| binding.offset as u64).collect();
            // SAFETY: see the module.
            unsafe { self.vk.cmd_bind_vertex_buffers(self.commands, 0, &buffers, &offsets) };
        }
    }

    fn set_inputs(&mut self, inputs: Inputs) {
        if self.gpu.capabilities().dynamic_vertex_input {
            let (mut bindings, mut attributes) =
                (ArrayVec::<_, MAX_ATTRIBUTES>::new(), ArrayVec::<_, MAX_ATTRIBUTES>::new());
            for (number, input) in (0..).zip(&inputs) {
                let binding = vk::VertexInputBindingDescription2EXT::default().binding(number).stride(input.stride);
                bindings.push(binding.input_rate(input.rate()).divisor(input.divisor.max(1)));
                let attribute = vk::VertexInputAttributeDescription2EXT::default().location(input.location);
                attributes.push(attribute.binding(number).format(input.format));
            }
            // SAFETY: see the module.
            unsafe { self.gpu.dynamic_vertex_input.cmd_set_vertex_input(self.commands, &bindings, &attributes) };
        } else {
            self.bound.prepared = None;
        }
        self.bound.inputs = Some(inputs);
    }

    pub(super) fn draw(&mut self, draw: &DrawCommand) -> Result<()> {
        if self.bound.prepared != Some((draw.topology, draw.restart)) {
            self.prepare(draw.topology, draw.restart)?;
        }
        // SAFETY: see the module.
        unsafe {
            if let Some((pool, slot)) = self.bound.starting_query.take().map(|slot| self.occlusion.slot(slot)) {
                self.vk.cmd_begin_query(self.commands, pool, slot, vk::QueryControlFlags::empty());
            }
            match draw.indexed {
                true => self.vk.cmd_draw_indexed(self.commands, draw.count, draw.instances, draw.first, 0, 0),
                false => self.vk.cmd_draw(self.commands, draw.count, draw.instances, draw.first, 0),
            }
        }
        Ok(())
    }

    /// Binds the pipeline and sets the dynamic state that the next draw needs.
    fn prepare(&mut self, topology: Topology, restart: bool) -> Result<()> {
        let (bound, capabilities) = (&mut self.bound, self.gpu.capabilities());
        let (program, modes) = (bound.program(), &bound.modes);
        let (pass, fixed) = bound.pass.zip(bound.fixed).expect("a list gives all state before a draw");
        let switches = Switches { depth_bias: fixed.polygon_offset.is_some(), restart };
        let blending = blending(&pass.target, program, modes);

        let key = PipelineKey {
            target: pass.target.formats,
            topology: if capabilities.dynamic_switches { class_of(topology) } else { topology },
            capture: pass.captures,
            coverage: coverage(fixed, modes, pass.target.formats.samples, program),
            switches: if capabilities.dynamic_switches { Switches::default() } else { switches },
            blending: if capabilities.dynamic_blend { Blending::default() } else { blending },
            inputs: bound.inputs.clone().filter(|_| !capabilities.dynamic_vertex_input).unwrap_or_default(),
        };
        if bound.pipeline.is_none_or(|(owner, _)| !std::ptr::eq(owner, program)) || key != bound.key {
            let pipeline = program.pipeline(&key)?;
            (bound.pipeline, bound.key) = (Some((program, pipeline)), key);
            // SAFETY: see the module.
            unsafe { self.vk.cmd_bind_pipeline(self.commands, vk::PipelineBindPoint::GRAPHICS, pipeline) };
        }

        let wanted = Wanted { target: &pass.target, fixed, modes, topology, switches, blending };
        // SAFETY: see the module.
        unsafe { bound.dynamic.update(self.gpu, self.commands, &wanted) };
        bound.prepared = Some((topology, restart));
        Ok(())
    }
}

/// One pipeline serves all topologies of a class.
pub(super) fn class_of(topology: Topology) -> Topology {
    match topology {
        Topology::POINT_LIST => topology,
        Topology::LINE_LIST | Topology::LINE_STRIP => Topology::LINE_LIST,
        _ => Topology::TRIANGLE_LIST,
    }
}

/// An attachment is written only if the program has an output of its type for it.
fn blending(target: &Target, program: &Program, modes: &Modes) -> Blending {
    let mut blending = Blending { equations: modes.blend.unwrap_or_default(), ..Blending::default() };
    // Blending that only replaces the destination need not read it.
    let blends = blending.equations != Blend::default();
    for output in program.linked().colors.iter().filter(|output| target.formats.accepts(output)) {
        let index = output.location as usize;
        if let Some(view) = &target.colors[index] {
            let stored = &view.image().stored;
            blending.enabled[index] = blends && stored.support.blend;
            blending.masks[index] = modes.color_mask & !(if stored.pads_alpha { Modes::ALPHA } else { 0 });
        }
    }
    blending
}

fn coverage(fixed: &FixedState, modes: &Modes, samples: u32, program: &Program) -> Coverage {
    if samples == 1 {
        return Coverage::default();
    }
    let covered = fixed.coverage.map_or(u8::MAX, |(share, invert)| {
        let mask = (1 << (share.clamp(0.0, 1.0) * samples as f32).round() as u32) - 1;
        if invert { !mask } else { mask }
    });
    let has_alpha = program.linked().colors.first().is_some_and(|output| output.location == 0);
    Coverage { from_alpha: modes.alpha_to_coverage && has_alpha, masked: !covered }
}
