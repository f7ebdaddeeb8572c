//! Clearing and invalidating (ES 3.0, sections 4.2.3 and 4.5).

use super::{DEPTH, STENCIL, Side};
use crate::gles::Context;
use crate::gles::client::Input;
use crate::gles::enums::{BufferName, Capability, ClearTarget, FramebufferTarget};
use crate::gles::error::{Result, ensure, error};
use crate::gles::fixed::saturate;
use crate::gles::share::Shared;
use crate::gles::token as gl;
use crate::render::{Aspects, Clear, MAX_COLORS, Rect};

/// Decodes the mask of `glClear` and `glBlitFramebuffer`.
pub(super) fn aspects(mask: u32) -> Result<Aspects> {
    let bits = [
        (gl::COLOR_BUFFER_BIT, Aspects::COLOR),
        (gl::DEPTH_BUFFER_BIT, Aspects::DEPTH),
        (gl::STENCIL_BUFFER_BIT, Aspects::STENCIL),
    ];
    ensure!(bits.iter().fold(mask, |rest, (bit, _)| rest & !bit) == 0, InvalidValue, "{mask:#x} has unknown bits");
    Ok(bits.into_iter().filter_map(|(bit, aspect)| (mask & bit != 0).then_some(aspect)).collect())
}

type Colors = [Option<[u32; 4]>; MAX_COLORS];

impl Context {
    pub fn clear(&mut self, shared: &Shared, mask: u32) -> Result {
        let (aspects, fixed) = (aspects(mask)?, &self.fixed);
        let color = aspects.contains(Aspects::COLOR).then(|| bytemuck::cast(fixed.clear_color));
        let depth = aspects.contains(Aspects::DEPTH).then_some(fixed.clear_depth);
        let stencil = aspects.contains(Aspects::STENCIL).then_some(fixed.clear_stencil);
        self.clear_with(shared, [color; MAX_COLORS], depth, stencil)
    }

    /// `glClearBuffer*v`, whose type allows colour and perhaps one `other` target.
    pub fn clear_buffer(
        &mut self,
        shared: &Shared,
        (target, other): (ClearTarget, Option<ClearTarget>),
        index: u32,
        value: Input<u32>,
    ) -> Result {
        let mut colors = Colors::default();
        if target == ClearTarget::Color {
            ensure!(index < self.capabilities.colors(), InvalidValue, "there is no draw buffer {index}");
            colors[index as usize] = Some(value.array()?);
            return self.clear_with(shared, colors, None, None);
        }
        check_lone_buffer(target, other, index)?;
        let (bits, depth) = (value.first()?, target == ClearTarget::Depth);
        self.clear_with(shared, colors, depth.then_some(f32::from_bits(bits)), (!depth).then_some(bits as i32))
    }

    pub fn clear_depth_stencil(
        &mut self,
        shared: &Shared,
        target: ClearTarget,
        index: u32,
        values: (f32, i32),
    ) -> Result {
        check_lone_buffer(target, Some(ClearTarget::DepthStencil), index)?;
        self.clear_with(shared, Colors::default(), Some(values.0), Some(values.1))
    }

    fn clear_with(&mut self, shared: &Shared, colors: Colors, depth: Option<f32>, stencil: Option<i32>) -> Result {
        if self.framebuffers.target.is_none() {
            self.resolve_target(shared)?;
        }
        let fixed = &self.fixed;
        if let Some(target) =
            self.framebuffers.target.as_ref().filter(|_| !fixed.is_enabled(Capability::RasterizerDiscard))
        {
            let clear = Clear {
                colors,
                color_mask: fixed.color_mask,
                depth: depth.filter(|_| fixed.depth_write).map(saturate),
                stencil: stencil.map(|value| value as u8),
                stencil_mask: fixed.stencil[0].write_mask as u8,
                scissor: fixed.active_scissor(),
            };
            self.recorder.clear(target, &clear)?;
        }
        Ok(())
    }

    /// Lets go of the contents of these buffers, within `region` if there is one.
    pub fn invalidate(
        &mut self,
        shared: &Shared,
        target: FramebufferTarget,
        names: &[BufferName],
        region: Option<Rect>,
    ) -> Result {
        let side = Side::from(target);
        let name = self.framebuffers.name(side);
        let mut points = 0u32;
        for &buffer in names {
            let range = match (buffer, name) {
                (BufferName::Color, 0) => 0..=0,
                (BufferName::Depth, 0) => DEPTH..=DEPTH,
                (BufferName::Stencil, 0) => STENCIL..=STENCIL,
                (_, 0) => return Err(error!(InvalidEnum, "the default framebuffer has no {buffer:?}")),
                _ => self.points(buffer)?,
            };
            points |= range.map(|point| 1 << point).sum::<u32>();
        }
        // This is a hint, and only whole images that are being drawn to gain by it.
        let Ok(images) = self.images(shared, side)? else { return Ok(()) };
        let covers = |rect: Rect| {
            let reach = [i64::from(rect.x) + i64::from(rect.width), i64::from(rect.y) + i64::from(rect.height)];
            rect.x <= 0 && rect.y <= 0 && reach[0] >= images.size[0].into() && reach[1] >= images.size[1].into()
        };
        let whole = region.is_none_or(covers) && images.surfaces.iter().flatten().all(|it| it.size == images.size);
        if whole && (side == Side::Draw || name != 0 && name == self.framebuffers.name(Side::Draw)) {
            self.resolve_target(shared)?;
            if let Some(target) = &self.framebuffers.target {
                self.recorder.invalidate(target, points as u8, points >> DEPTH & 1 != 0, points >> STENCIL & 1 != 0);
            }
        }
        Ok(())
    }
}

fn check_lone_buffer(target: ClearTarget, allowed: Option<ClearTarget>, index: u32) -> Result {
    ensure!(Some(target) == allowed, InvalidEnum, "this command cannot clear {target:?}");
    ensure!(index == 0, InvalidValue, "there is only one {target:?} buffer");
    Ok(())
}
