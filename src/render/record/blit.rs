//! Records blits: as a copy or a resolve where the pixels go over unchanged, and otherwise as a draw.

use std::sync::Arc;

use ash::vk::ImageAspectFlags as Aspect;

use super::Recorder;
use super::builtin::{Builtin, replace_stencil};
use crate::render::command::{Attachment, Command, Part};
use crate::render::{
    Compare, Filter, FixedState, Image, MAX_COLORS, Modes, Plane, Rect, Region, Result, Sampler, SamplerInfo, Target,
    View, ViewInfo, formats,
};

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Aspects: u32 {
        const COLOR = Aspect::COLOR.as_raw();
        const DEPTH = Aspect::DEPTH.as_raw();
        const STENCIL = Aspect::STENCIL.as_raw();
    }
}

#[derive(Clone)]
pub struct Blit {
    pub from: Plane,
    /// x0, y0, x1, y1. Reversed edges flip the picture, and any may lie outside the plane.
    pub from_rect: [i32; 4],
    pub to: Plane,
    pub to_rect: [i32; 4],
    pub scissor: Option<Rect>,
    pub aspects: Aspects,
    pub filter: Filter,
}

/// Along one axis, destination coordinate `d` shows source coordinate `d * scale + shift`.
#[derive(Clone, Copy)]
struct Axis {
    scale: f64,
    shift: f64,
    /// The destination pixels whose centres are inside both rectangles and the source plane.
    start: i32,
    length: i32,
}

impl Axis {
    fn new(from: [i32; 2], to: [i32; 2], source_size: u32, (start, length): (i32, i32)) -> Option<Self> {
        let ([s0, s1], [d0, d1]) = (from.map(f64::from), to.map(f64::from));
        if s0 == s1 || d0 == d1 {
            return None;
        }
        let scale = (s1 - s0) / (d1 - d0);
        let shift = s0 - d0 * scale;
        let [e0, e1] = [0.0, f64::from(source_size)].map(|edge| ((edge - shift) / scale - 0.5).ceil());
        let first = d0.min(d1).max(e0.min(e1)).max(start.into());
        let end = d0.max(d1).min(e0.max(e1)).min((start + length).into());
        (first < end).then_some(Self { scale, shift, start: first as i32, length: (end - first) as i32 })
    }
}

impl Recorder {
    pub fn blit(&mut self, blit: &Blit) -> Result<()> {
        let Blit { from, from_rect: [sx0, sy0, sx1, sy1], to, to_rect: [dx0, dy0, dx1, dy1], .. } = blit;
        let (visible, source_size) = (Rect::visible(to.size(), blit.scissor), from.size());
        let x = Axis::new([*sx0, *sx1], [*dx0, *dx1], source_size[0], (visible.x, visible.width));
        let y = Axis::new([*sy0, *sy1], [*dy0, *dy1], source_size[1], (visible.y, visible.height));
        let (source, destination) = (from.image.info(), to.image.info());
        let aspects = Aspect::from_raw(blit.aspects.bits())
            & formats::aspects(source.format)
            & formats::aspects(destination.format);
        let (Some(x), Some(y), false) = (x, y, aspects.is_empty()) else { return Ok(()) };

        let resolves = source.samples > 1 && destination.samples == 1 && aspects == Aspect::COLOR;
        let same_samples = source.samples == 1 && destination.samples == 1;
        // lavapipe copies both depth and stencil when asked for one.
        let whole_pixels = source.format == destination.format && aspects == formats::aspects(source.format);
        let part = |plane: &Plane, [left, bottom]: [f64; 2]| {
            let offset = [(f64::from(x.start) + left) as u32, (f64::from(y.start) + bottom) as u32, plane.layer];
            let region = Region { level: plane.level, offset, size: [x.length as u32, y.length as u32, 1] };
            Part { image: plane.image.clone(), region: plane.image.orient(region), aspects }
        };
        if x.scale == 1.0 && y.scale == 1.0 && (same_samples || resolves) {
            let (from, to) = (part(from, [x.shift, y.shift]), part(to, [0.0; 2]));
            let flips = from.image.is_top_down() != to.image.is_top_down();
            if whole_pixels && !flips {
                return self.copy_part(from, to);
            } else if flips && can_flip(&from.image, &to.image) {
                let from = if resolves { self.copy_aside(&from.image, from.region)? } else { from };
                self.transfer([&from.image.clone(), &to.image.clone()], Command::FlipImage { from, to });
                return Ok(());
            }
        }
        for aspect in [Aspect::COLOR, Aspect::DEPTH, Aspect::STENCIL].into_iter().filter(|&one| aspects.contains(one)) {
            self.blit_by_draw(blit, aspect, [x, y])?;
        }
        Ok(())
    }

    fn blit_by_draw(&mut self, Blit { from, to, filter, .. }: &Blit, aspect: Aspect, [x, y]: [Axis; 2]) -> Result<()> {
        if !to.image.support().render || !from.image.support().sample {
            log::warn!("the device cannot blit {:?} to {:?}", from.image.info().format, to.image.info().format);
            return Ok(());
        }
        let shown = ViewInfo {
            swizzle: formats::write_swizzle(to.image.info().format),
            ..ViewInfo::flat(from.level, from.layer)
        };
        let source = View::sampled_aspect(&from.image, &shown, aspect)?;
        let filter =
            if aspect == Aspect::COLOR && source.kind == essl::ScalarKind::Float { *filter } else { Filter::Nearest };
        let sampler = Sampler::get(self.gpu(), &SamplerInfo::clamped(filter))?;
        let target = plane_target(to, aspect)?;

        let area = Rect { x: x.start, y: y.start, width: x.length, height: y.length };
        let fixed = FixedState { viewport: Rect::of_size(to.size()), scissor: Some(area), ..FixedState::default() };
        let modes = Modes::default();
        let [width, height] = from.size().map(f64::from);
        let (scale, shift) = if from.image.is_top_down() { (-y.scale, height - y.shift) } else { (y.scale, y.shift) };
        let map = [x.scale / width, scale / height, x.shift / width, shift / height].map(|value| value as f32);
        let draw = |recorder: &mut Self, builtin, state, bit: u8| {
            // The last is room for the orientation.
            let uniforms = [map, [bit.into(); 4], Default::default()];
            recorder.draw_builtin(&target, builtin, state, bytemuck::bytes_of(&uniforms), Some((&source, &sampler)))
        };
        match aspect {
            Aspect::COLOR => draw(self, Builtin::BlitColor(source.kind), (fixed, modes), 0),
            Aspect::DEPTH => {
                draw(self, Builtin::BlitDepth, (fixed, Modes { depth_test: Some(Compare::Always), ..modes }), 0)
            }
            _ => {
                // A shader cannot write stencil. So each bit is set by a draw that discards where the source lacks it.
                let copy = self.snapshot(&source)?;
                self.clear_all_bits(&target, area, Attachment::Stencil, [0; 4]);
                (0..8).map(|shift| 1 << shift).try_for_each(|bit| {
                    self.snapshots.push((source.id, copy.clone()));
                    let fixed = FixedState { stencil: replace_stencil(u8::MAX, bit), ..fixed };
                    draw(self, Builtin::BlitStencil, (fixed, modes), bit)
                })
            }
        }
    }
}

/// Whether Vulkan's own blit gives what GL asks for. It knows nothing of swizzled channels or of padding.
fn can_flip(from: &Image, to: &Image) -> bool {
    let is_plain = |image: &Image| image.support().blit && image.info().format.bits().red > 0;
    is_plain(from) && is_plain(to) && (from.stored.pads_alpha || !to.stored.pads_alpha)
}

/// A target with one aspect of the plane as its only attachment.
fn plane_target(plane: &Plane, aspect: Aspect) -> Result<Arc<Target>> {
    let view = View::attachment(&plane.image, plane.level, plane.layer)?;
    let as_aspect = |wanted| (aspect == wanted).then(|| view.clone());
    let mut colors: [_; MAX_COLORS] = Default::default();
    colors[0] = as_aspect(Aspect::COLOR);
    Ok(Target::new(
        colors,
        as_aspect(Aspect::DEPTH),
        as_aspect(Aspect::STENCIL),
        plane.size(),
        plane.image.info().samples,
    ))
}
