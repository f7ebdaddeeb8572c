//! Records clears and invalidations. Each takes the cheapest way that fits: a load operation, a clear inside the
//! pass, or a draw where only some bits are to change.

use std::sync::Arc;

use super::Recorder;
use super::builtin::{Builtin, replace_stencil};
use crate::render::command::{Attachment, ClearValue, Load, PassCommand};
use crate::render::{FixedState, MAX_COLORS, Modes, Rect, Result, Target};

#[derive(Clone, Copy, Debug)]
pub struct Clear {
    /// By draw buffer: the bits of four floats or integers.
    pub colors: [Option<[u32; 4]>; MAX_COLORS],
    pub color_mask: u8,
    pub depth: Option<f32>,
    pub stencil: Option<u8>,
    pub stencil_mask: u8,
    pub scissor: Option<Rect>,
}

impl Recorder {
    pub fn clear(&mut self, target: &Arc<Target>, clear: &Clear) -> Result<()> {
        let area = Rect::visible(target.size, clear.scissor);
        if area.is_empty() {
            return Ok(());
        }
        let by_draw = FixedState { viewport: Rect::of_size(target.size), scissor: Some(area), ..FixedState::default() };

        for (index, (view, color)) in target.colors.iter().zip(clear.colors).enumerate() {
            let (Some(view), Some(mut color)) = (view, color) else { continue };
            let image = view.image();
            if image.stored.pads_alpha {
                color[3] = 1f32.to_bits();
            }
            let bits = image.info().format.bits();
            let present = [bits.red, bits.green, bits.blue, bits.alpha]
                .into_iter()
                .rfold(0, |mask, bits| mask << 1 | u8::from(bits > 0));
            if clear.color_mask & present == present {
                self.clear_all_bits(target, area, Attachment::Color(index), color);
            } else if clear.color_mask & present != 0 {
                let modes = Modes { color_mask: clear.color_mask, ..Modes::default() };
                self.draw_builtin(
                    target,
                    Builtin::ClearColor(index, view.kind),
                    (by_draw, modes),
                    bytemuck::bytes_of(&color),
                    None,
                )?;
            }
        }
        if let Some(depth) = clear.depth.filter(|_| target.depth.is_some()) {
            let depth = if depth > 0.0 { depth.min(1.0) } else { 0.0 };
            self.clear_all_bits(target, area, Attachment::Depth, [depth.to_bits(), 0, 0, 0]);
        }
        match (clear.stencil.filter(|_| target.stencil.is_some()), clear.stencil_mask) {
            (None, _) | (_, 0) => {}
            (Some(value), u8::MAX) => self.clear_all_bits(target, area, Attachment::Stencil, [0, value.into(), 0, 0]),
            (Some(value), mask) => {
                let fixed = FixedState { stencil: replace_stencil(value, mask), ..by_draw };
                self.draw_builtin(target, Builtin::ClearStencil, (fixed, Modes::default()), &[], None)?;
            }
        }
        Ok(())
    }

    pub(super) fn clear_all_bits(
        &mut self,
        target: &Arc<Target>,
        area: Rect,
        attachment: Attachment,
        value: ClearValue,
    ) {
        let open = self.pass_on(target);
        open.pass.discards[attachment.index()] = false;
        if !open.has_drawn && area == Rect::of_size(target.size) {
            open.pass.loads[attachment.index()] = Load::Clear(value);
        } else {
            open.has_drawn = true;
            self.pause_occlusion();
            self.record(PassCommand::Clear(self.batch.list.clears.len() as u32));
            self.batch.list.clears.push((target.orient(area), attachment, value));
        }
    }

    /// The program no longer cares what these attachments hold. `colors` has a bit for each draw buffer.
    pub fn invalidate(&mut self, target: &Arc<Target>, colors: u8, depth: bool, stencil: bool) {
        let colors = (0..MAX_COLORS).filter(|index| colors >> index & 1 == 1).map(Attachment::Color);
        let both = target.depth.as_ref().or(target.stencil.as_ref()).is_some_and(|view| {
            // Some drivers lose one aspect with the other.
            let format = view.image().info().format;
            (depth || !format.has_depth()) && (stencil || !format.has_stencil())
        });
        let chosen = colors.chain([Attachment::Depth, Attachment::Stencil].into_iter().filter(|_| both));
        for attachment in chosen {
            // Padding must stay 1, and a robust context must not see what the memory held before.
            if attachment.of(target).is_some_and(|view| !view.image().stored.pads_alpha && !view.image().info().zeroed)
            {
                let open = self.pass_on(target);
                open.pass.discards[attachment.index()] = true;
                if !open.has_drawn {
                    open.pass.loads[attachment.index()] = Load::Discard;
                }
            }
        }
    }
}
