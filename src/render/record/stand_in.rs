//! New storage for a texture that is replaced while the open pass samples it.
//!
//! Uploading to the texture itself would end the pass. So the pixels go to a stand-in, ahead of the pass, and later
//! draws sample that. The last stand-in is copied to the texture once the pass has ended.

use std::sync::Arc;

use super::Recorder;
use crate::format::Layout;
use crate::render::command::{Command, Part};
use crate::render::{Dirty, Image, ImageInfo, Region, Result, View, formats};

/// With this many, or this much memory in them, an upload ends the pass after all.
const MAX_STAND_INS: usize = 32;
const MAX_BYTES: usize = 16 << 20;

#[derive(Default)]
pub(super) struct StandIns {
    pool: Vec<StandIn>,
    /// The textures that the open pass has replaced.
    pub(super) replaced: Vec<Replaced>,
}

struct StandIn {
    image: Arc<Image>,
    /// The view that was last asked for.
    view: Option<Arc<View>>,
    /// The timeline value of the last batch that used it.
    batch: u64,
}

pub(super) struct Replaced {
    image: Arc<Image>,
    /// Its index in the pool.
    stand_in: usize,
}

impl StandIns {
    fn position(&self, image: &Arc<Image>) -> Option<usize> {
        self.replaced.iter().position(|replaced| Arc::ptr_eq(&replaced.image, image))
    }
}

impl Recorder {
    /// Uploads to a stand-in if that keeps the pass open, and says whether it did.
    pub(super) fn write_stand_in(
        &mut self,
        image: &Arc<Image>,
        region: Region,
        data: &[u8],
        layout: Layout,
    ) -> Result<bool> {
        let has_all_aspects = formats::aspects(layout.format).contains(image.stored.aspects());
        let is_whole = image.info().levels == 1 && region == image.whole(0) && has_all_aspects;
        let only_sampled =
            |open: &super::pass::OpenPass| !open.pass.target.views().any(|view| Arc::ptr_eq(view.image(), image));
        if !(is_whole && self.clock.may_be_in_pass(&image.last_use) && self.pass.as_ref().is_some_and(only_sampled)) {
            return Ok(false);
        }
        let Some(stand_in) = self.free_stand_in(image)? else { return Ok(false) };

        let open = self.next_value();
        let StandIn { image: other, batch, .. } = &mut self.stand_ins.pool[stand_in];
        let (other, is_idle) = (other.clone(), std::mem::replace(batch, open) <= self.retired);
        // SAFETY: only this recorder uses it, and has taken back the last batch that did.
        if !(is_idle && unsafe { other.write_on_host(self.gpu(), region, data, layout) }?) {
            self.stage_image(&other, region, data, layout)?;
        }
        // Both now belong to the pass, so any other transfer that touches the texture ends it first.
        self.clock.stamp_draw(&other.last_use);
        self.stamp_in_pass(image);
        if let Some(earlier) = self.stand_ins.position(image) {
            self.stand_ins.replaced.swap_remove(earlier);
        }
        self.stand_ins.replaced.push(Replaced { image: image.clone(), stand_in });
        self.dirty |= Dirty::TEXTURES;
        Ok(true)
    }

    /// One that the open pass does not use. If the host can write to it, one that the GPU has done with is worth more.
    fn free_stand_in(&mut self, like: &Image) -> Result<Option<usize>> {
        let info = ImageInfo { zeroed: false, ..*like.info() };
        if like.is_host_writable() {
            self.retire();
        }
        let pool = &mut self.stand_ins.pool;
        let is_free =
            |stand_in: &StandIn| *stand_in.image.info() == info && !self.clock.may_be_in_pass(&stand_in.image.last_use);
        let is_ready = |stand_in: &StandIn| !like.is_host_writable() || stand_in.batch <= self.retired;
        if let Some(index) = pool.iter().position(|stand_in| is_free(stand_in) && is_ready(stand_in)) {
            return Ok(Some(index));
        }
        let bytes = like.bytes() + pool.iter().map(|stand_in| stand_in.image.bytes()).sum::<usize>();
        if pool.len() < MAX_STAND_INS && bytes <= MAX_BYTES {
            pool.push(StandIn { image: Image::new(&self.home.gpu, &info)?, view: None, batch: 0 });
            return Ok(Some(pool.len() - 1));
        }
        let busy = pool.iter().position(is_free);
        // The pool is full of other sizes. It can start again while nothing refers to it.
        if busy.is_none() && self.stand_ins.replaced.is_empty() {
            pool.clear();
        }
        Ok(busy)
    }

    /// What a draw samples in place of `view`, if its image was replaced.
    pub(super) fn stand_in_view(&mut self, view: &View) -> Result<Option<Arc<View>>> {
        let Some(index) = self.stand_ins.position(view.image()) else { return Ok(None) };
        let stand_in = &mut self.stand_ins.pool[self.stand_ins.replaced[index].stand_in];
        if stand_in.view.as_ref().is_none_or(|known| known.info() != view.info()) {
            stand_in.view = Some(View::sampled(&stand_in.image, view.info())?);
        }
        Ok(stand_in.view.clone())
    }

    /// Called when a pass has ended.
    pub(super) fn copy_to_replaced(&mut self) {
        while let Some(Replaced { image, stand_in }) = self.stand_ins.replaced.pop() {
            let other = self.stand_ins.pool[stand_in].image.clone();
            let [from, to] = [&other, &image].map(|image| Part::new(image, image.whole(0)));
            self.transfer([&other, &image], Command::CopyImage { from, to });
        }
    }
}
