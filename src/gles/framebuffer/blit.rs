//! `glBlitFramebuffer` (ES 3.0, section 4.3.3).

use arrayvec::ArrayVec;

use super::clear::aspects;
use super::{DEPTH, POINTS, STENCIL, Side, Surface};
use crate::gles::Context;
use crate::gles::error::{Result, ensure};
use crate::gles::share::Shared;
use crate::render::{Aspects, Blit, Filter};

impl Context {
    /// Each rectangle is two corners.
    pub fn blit(
        &mut self,
        shared: &Shared,
        from_rect: [i32; 4],
        to_rect: [i32; 4],
        mask: u32,
        filter: Filter,
    ) -> Result {
        let wanted = aspects(mask)?;
        let linear = filter == Filter::Linear;
        ensure!(!linear || Aspects::COLOR.contains(wanted), InvalidOperation, "depth and stencil cannot be filtered");
        let (read, draw) = (self.complete_images(shared, Side::Read)?, self.complete_images(shared, Side::Draw)?);
        let resolves = read.samples > 1;
        ensure!(draw.samples == 1, InvalidOperation, "the draw framebuffer is multisampled");
        ensure!(!resolves || from_rect == to_rect, InvalidOperation, "a resolve cannot move or scale");

        let color = self.read_color(&read).filter(|_| wanted.contains(Aspects::COLOR));
        let mut copies = ArrayVec::<(&Surface, &Surface, Aspects), POINTS>::new();
        if let Some(from) = &color {
            let source = from.format.storage();
            let integers =
                |surface: &Surface| surface.format.storage().is_integer().then(|| surface.format.storage().kind());
            ensure!(!linear || !source.is_integer(), InvalidOperation, "integers cannot be filtered");
            for (_, to) in draw.colors(self.framebuffers.get(Side::Draw).draw_buffers) {
                let identical = from.format.bits() == to.format.bits() && source.kind() == to.format.storage().kind();
                let compatible = integers(from) == integers(to) && (!resolves || identical);
                ensure!(compatible, InvalidOperation, "{source:?} cannot be blitted to {:?}", to.format.storage());
                copies.push((from, to, Aspects::COLOR));
            }
        }
        for (point, aspect) in [(DEPTH, Aspects::DEPTH), (STENCIL, Aspects::STENCIL)] {
            let (Some(from), Some(to), true) = (&read.surfaces[point], &draw.surfaces[point], wanted.contains(aspect))
            else {
                continue;
            };
            ensure!(from.format == to.format, InvalidOperation, "the depth and stencil formats differ");
            match copies.last_mut() {
                Some((.., aspects)) if *aspects == Aspects::DEPTH => *aspects |= aspect,
                _ => copies.push((from, to, aspect)),
            }
        }
        ensure!(copies.iter().all(|(from, to, _)| from != to), InvalidOperation, "a buffer is blitted to itself");

        if !read.size.contains(&0) && !draw.size.contains(&0) {
            let scissor = self.fixed.active_scissor();
            for (from, to, aspects) in copies {
                let (from, to) = (from.plane.clone(), to.plane.clone());
                self.recorder.blit(&Blit { from, from_rect, to, to_rect, scissor, aspects, filter })?;
            }
        }
        Ok(())
    }
}
