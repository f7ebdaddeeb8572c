//! The driver's own programs and textures, each made on first use.

use std::sync::Arc;

use essl::ScalarKind;
use rustc_hash::FxHashMap;

use super::Recorder;
use super::bindings::shape_of;
use crate::format::{Format, Layout};
use crate::render::{
    Attribute, BufferRange, Channel, Compare, Dirty, Draw, DrawState, Filter, FixedState, Image, ImageInfo, Mode,
    Modes, Program, Result, Role, Sampler, SamplerInfo, Shape, StencilFace, StencilOp, Target, View, ViewInfo,
};
use crate::vulkan;

const VERTEX: &str = include_str!("../../../shaders/cover.vert");
const CLEAR: &str = include_str!("../../../shaders/clear.frag");
const BLIT: &str = include_str!("../../../shaders/blit.frag");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Builtin {
    /// Of one draw buffer.
    ClearColor(usize, ScalarKind),
    ClearStencil,
    BlitColor(ScalarKind),
    BlitDepth,
    BlitStencil,
}

impl Builtin {
    fn fragment_source(self) -> String {
        let typed = |kind| {
            let prefix = match kind {
                ScalarKind::Int => "i",
                ScalarKind::Uint => "u",
                ScalarKind::Float | ScalarKind::Bool => "",
            };
            format!("#define VECTOR {prefix}vec4\n#define SAMPLER {prefix}sampler2D\n")
        };
        let (defines, body) = match self {
            Self::ClearColor(location, kind) => (format!("#define LOCATION {location}\n{}", typed(kind)), CLEAR),
            Self::ClearStencil => (String::new(), CLEAR),
            Self::BlitColor(kind) => (format!("#define COLOR\n{}", typed(kind)), BLIT),
            Self::BlitDepth => (format!("#define DEPTH\n{}", typed(ScalarKind::Float)), BLIT),
            Self::BlitStencil => (typed(ScalarKind::Uint), BLIT),
        };
        format!("#version 300 es\n{defines}{body}")
    }

    fn link(self) -> std::result::Result<essl::Program, essl::Log> {
        let limits = essl::Limits { max_draw_buffers: crate::render::MAX_COLORS as u32, ..Default::default() };
        // Every device has 128 bytes of push constants.
        let options = essl::Options { limits, push_constant_bytes: 128, ..Default::default() };
        let vertex = essl::compile(essl::Stage::Vertex, VERTEX.as_bytes(), &options)?;
        let fragment = essl::compile(essl::Stage::Fragment, self.fragment_source().as_bytes(), &options)?;
        essl::link_flippable(&vertex, &fragment, &options, &Default::default())
    }
}

type Texture = (Arc<View>, Arc<Sampler>);

#[derive(Default)]
pub(super) struct Builtins {
    programs: FxHashMap<Builtin, Arc<Program>>,
    incomplete: FxHashMap<(Shape, ScalarKind, bool), Texture>,
}

/// Stencil state that writes `value` to the bits of `mask`.
pub(super) fn replace_stencil(value: u8, mask: u8) -> Option<[StencilFace; 2]> {
    Some([StencilFace { reference: value, write_mask: mask, pass: StencilOp::Replace, ..StencilFace::default() }; 2])
}

impl Recorder {
    /// Draws over the whole viewport.
    pub(super) fn draw_builtin(
        &mut self,
        target: &Arc<Target>,
        builtin: Builtin,
        (fixed, modes): (FixedState, Modes),
        uniforms: &[u8],
        texture: Option<(&Arc<View>, &Arc<Sampler>)>,
    ) -> Result<()> {
        if !self.builtins.programs.contains_key(&builtin) {
            let linked =
                builtin.link().map_err(|log| vulkan::Error::Unavailable(format!("{builtin:?} failed: {log}")))?;
            self.builtins.programs.insert(builtin, Program::get(self.gpu(), linked)?);
        }
        let state =
            BuiltinDraw { target, program: self.builtins.programs[&builtin].clone(), fixed, modes, uniforms, texture };
        let draw = Draw { mode: Mode::Triangles, first: 0, count: 3, instances: 1, indices: None, capture: false };
        self.dirty = Dirty::all();
        let recorded = self.record_draw(&state, &draw, false);
        self.dirty = Dirty::all();
        recorded
    }

    /// A texture of the binding's type that reads as (0, 0, 0, 1).
    pub(super) fn incomplete_texture(&mut self, binding: &essl::SamplerBinding) -> Result<Texture> {
        let key @ (shape, kind, shadow) = (shape_of(binding.dimension), binding.kind, binding.shadow);
        if let Some(texture) = self.builtins.incomplete.get(&key) {
            return Ok(texture.clone());
        }
        let format = match kind {
            _ if shadow => Format::Depth16,
            ScalarKind::Int => Format::R8I,
            ScalarKind::Uint => Format::R8Ui,
            ScalarKind::Float | ScalarKind::Bool => Format::R8,
        };
        let size = [1, 1, if shape == Shape::Cube { 6 } else { 1 }];
        let image =
            Image::new(self.gpu(), &ImageInfo { shape, size, ..ImageInfo::flat(format, [1, 1], Role::Texture) })?;
        self.write_image(&image, image.whole(0), &[0; 12], Layout::tight(format, size))?;
        let swizzle =
            if shadow { Channel::IDENTITY } else { [Channel::Zero, Channel::Zero, Channel::Zero, Channel::One] };
        let view = View::sampled(&image, &ViewInfo { shape, swizzle, ..ViewInfo::flat(0, 0) })?;
        let sampling =
            SamplerInfo { compare: shadow.then_some(Compare::Never), ..SamplerInfo::clamped(Filter::Nearest) };
        let texture = (view, Sampler::get(self.gpu(), &sampling)?);
        Ok(self.builtins.incomplete.entry(key).or_insert(texture).clone())
    }
}

struct BuiltinDraw<'a> {
    target: &'a Arc<Target>,
    program: Arc<Program>,
    fixed: FixedState,
    modes: Modes,
    uniforms: &'a [u8],
    texture: Option<(&'a Arc<View>, &'a Arc<Sampler>)>,
}

impl DrawState for BuiltinDraw<'_> {
    fn target(&self) -> &Arc<Target> {
        self.target
    }

    fn program(&self) -> &Arc<Program> {
        &self.program
    }

    fn fixed(&self) -> FixedState {
        self.fixed
    }

    fn modes(&self) -> Modes {
        self.modes
    }

    fn uniforms(&self) -> &[u8] {
        self.uniforms
    }

    fn texture(&self, _: usize) -> Option<(&Arc<View>, &Arc<Sampler>)> {
        self.texture
    }

    fn block(&self, _: usize) -> Option<BufferRange<'_>> {
        None
    }

    fn attribute(&self, _: usize) -> Attribute<'_> {
        Attribute::Constant([0; 4])
    }

    fn capture(&self, _: usize) -> Option<BufferRange<'_>> {
        None
    }
}
