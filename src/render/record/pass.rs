//! Opens and ends render passes, and notes what commands use.
//!
//! A pass stays open for as long as draws go to the same attachments. A transfer ends it only if it touches something
//! that the pass uses; otherwise the transfer moves ahead of the pass.

use std::sync::Arc;

use ash::vk;

use super::Recorder;
use crate::render::command::{Command, Pass, PassCommand, Span};
use crate::render::storage::Storage;
use crate::render::usage::LastUse;
use crate::render::{Dirty, Image, Target, View};

pub(super) struct OpenPass {
    pub pass: Pass,
    /// Where its commands start in the list.
    start: usize,
    /// Until it has drawn, a clear can still become a load operation.
    pub has_drawn: bool,
    /// The index buffer that was last bound.
    pub indices: (vk::Buffer, vk::IndexType),
    /// Likewise, the vertex buffers.
    pub vertices: Option<Span>,
}

impl Recorder {
    /// The pass on `target`, which is the open one if possible.
    #[inline]
    pub(super) fn pass_on(&mut self, target: &Arc<Target>) -> &mut OpenPass {
        if !self.pass.as_ref().is_some_and(|open| Arc::ptr_eq(&open.pass.target, target)) {
            self.change_target(target);
        }
        self.pass.as_mut().expect("a pass is open")
    }

    #[cold]
    fn change_target(&mut self, target: &Arc<Target>) {
        if let Some(open) = self.pass.as_mut().filter(|open| open.pass.target.is_same(target)) {
            open.pass.target = target.clone();
            return;
        }
        self.end_pass("the target changes");
        for view in target.views() {
            self.use_in_pass(view);
        }
        self.dirty = Dirty::all();
        let pass =
            Pass { target: target.clone(), loads: Default::default(), discards: Default::default(), captures: false };
        self.pass = Some(OpenPass {
            pass,
            start: self.batch.list.in_passes.len(),
            has_drawn: false,
            indices: Default::default(),
            vertices: None,
        });
    }

    pub(super) fn end_pass(&mut self, reason: &str) {
        self.pause_occlusion();
        if let Some(OpenPass { pass, start, .. }) = self.pass.take() {
            log::trace!("ending a render pass: {reason}");
            let list = &mut self.batch.list;
            list.commands.push(Command::Pass(pass, Span::since(start, &list.in_passes)));
            self.clock.next_pass();
            self.copy_to_replaced();
        }
    }

    #[inline]
    pub(super) fn record(&mut self, command: PassCommand) {
        self.batch.list.in_passes.push(command);
    }

    /// Keeps a resource alive for the open pass.
    #[inline]
    pub(super) fn keep<T: Send + Sync + 'static>(&mut self, resource: &Arc<T>, last_use: &LastUse) {
        if self.clock.stamp_draw(last_use) {
            self.batch.kept.push(resource.clone());
        }
    }

    #[inline]
    pub(super) fn use_in_pass(&mut self, view: &Arc<View>) {
        self.keep(view, &view.last_use);
        self.stamp_in_pass(view.image());
    }

    #[inline]
    pub(super) fn stamp_in_pass(&mut self, image: &Arc<Image>) {
        if self.clock.stamp_draw(&image.last_use) {
            self.note_first_use(image);
        }
    }

    fn note_first_use(&mut self, image: &Arc<Image>) {
        if !image.fresh.is_settled() {
            self.batch.list.fresh.push(image.clone());
            self.replaced_bytes += image.bytes();
        }
        let dma_bufs = &mut self.batch.list.dma_bufs;
        if image.dma_buf().is_some() && !dma_bufs.iter().any(|other| Arc::ptr_eq(other, image)) {
            dma_bufs.push(image.clone());
        }
    }

    /// Adds a transfer that touches these images, which it holds itself.
    pub(super) fn transfer<const N: usize>(&mut self, images: [&Arc<Image>; N], command: Command) {
        if images.iter().any(|image| self.clock.may_be_in_pass(&image.last_use)) {
            self.end_pass("a transfer touches an image that it uses");
        }
        for image in images {
            if self.clock.stamp_transfer(&image.last_use) {
                self.note_first_use(image);
            }
        }
        self.batch.list.commands.push(command);
    }

    /// Prepares for a transfer that touches `storage`.
    pub(super) fn use_in_transfer(&mut self, storage: &Arc<Storage>) {
        if self.clock.may_be_in_pass(&storage.last_use) {
            self.end_pass("a transfer touches a buffer that it uses");
        }
        if self.clock.stamp_transfer(&storage.last_use) {
            self.batch.kept.push(storage.clone());
        }
    }
}
