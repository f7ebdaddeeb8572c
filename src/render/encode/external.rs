//! Encodes the barriers around an image's use by others.

use std::sync::Arc;

use ash::vk;

use super::{Access, Encoder};
use crate::render::Image;

/// The queue family of other devices and processes.
const FOREIGN: u32 = vk::QUEUE_FAMILY_FOREIGN_EXT;

impl Encoder<'_> {
    /// Between batches a dma-buf belongs to others, unless it is among those that this batch has `initialized`.
    pub(super) fn claim_dma_bufs(&mut self, initialized: &[Arc<Image>]) {
        let ours = self.gpu.device().adapter.queue_family;
        for image in self.list.dma_bufs.iter().filter(|image| !initialized.iter().any(|new| Arc::ptr_eq(new, image))) {
            self.barriers.change_owner(image, [Access::any(image.rest.layout), image.rest], [FOREIGN, ours]);
        }
        self.emit_barriers();
    }

    /// All images are at rest.
    pub(super) fn yield_dma_bufs(&mut self) {
        let ours = self.gpu.device().adapter.queue_family;
        for image in &self.list.dma_bufs {
            self.barriers.change_owner(image, [Access::any(image.rest.layout); 2], [ours, FOREIGN]);
        }
        self.emit_barriers();
    }

    pub(super) fn take_over(&mut self, image: &Image, layout: vk::ImageLayout) {
        image.fresh.conclude(true);
        self.transition_at_rest(image, Access::any(layout), image.rest);
    }

    pub(super) fn hand_over(&mut self, image: &Image) {
        self.transition_at_rest(image, image.rest, Access::any(image.rest.layout));
    }

    fn transition_at_rest(&mut self, image: &Image, from: Access, to: Access) {
        self.barriers.rest_others();
        self.emit_barriers();
        self.barriers.transition(image, from, to);
        self.emit_barriers();
    }
}
