//! Encodes copies, and the first use of an image.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use ash::vk;

use super::{Access, Encoder};
use crate::format::Layout;
use crate::render::command::Part;
use crate::render::storage::Storage;
use crate::render::{Image, Shape};
use crate::vulkan::{Placement, Result};

const SOURCE: vk::ImageLayout = Access::SOURCE.layout;
const DESTINATION: vk::ImageLayout = Access::DESTINATION.layout;

impl Encoder<'_> {
    /// Brings the images that no batch has used yet to rest, and adds them to `done`.
    pub(super) fn initialize(
        &mut self,
        done: &mut Vec<Arc<Image>>,
        kept: &mut Vec<Arc<dyn Any + Send + Sync>>,
    ) -> Result<()> {
        done.extend(self.list.fresh.iter().filter(|image| image.fresh.claim()).cloned());
        let needs_clear = |image: &Image| {
            let draws_to_padding =
                image.stored.pads_alpha && image.support().render && !image.info().format.is_integer();
            image.info().zeroed || draws_to_padding
        };
        for image in done.iter() {
            self.barriers.transition(
                image,
                Access::UNDEFINED,
                if needs_clear(image) { Access::DESTINATION } else { image.rest },
            );
        }
        self.emit_barriers();
        for image in done.iter().filter(|image| needs_clear(image)) {
            self.zero(image, kept)?;
            self.barriers.transition(image, Access::DESTINATION, image.rest);
        }
        self.emit_barriers();
        Ok(())
    }

    fn zero(&self, image: &Arc<Image>, kept: &mut Vec<Arc<dyn Any + Send + Sync>>) -> Result<()> {
        let (format, levels) = (image.stored.format, 0..image.info().levels);
        let ranges = [image.levels(levels.clone())];
        if format.is_compressed() {
            // Vulkan cannot clear these.
            let size = Layout::tight(format, image.info().size).span(image.info().size);
            let zeros = Storage::new(self.gpu.device(), size, Placement::Upload)?;
            zeros.write(0, &vec![0; size])?;
            let copies: Vec<_> = levels.map(|level| buffer_copy(0, &Part::new(image, image.whole(level)))).collect();
            // SAFETY: see the module.
            unsafe { self.vk.cmd_copy_buffer_to_image(self.commands, zeros.raw, image.raw, DESTINATION, &copies) };
            kept.push(zeros);
        } else if format.is_color() {
            let alpha = if image.stored.pads_alpha && !format.is_integer() { 1.0 } else { 0.0 };
            let color = vk::ClearColorValue { float32: [0.0, 0.0, 0.0, alpha] };
            // SAFETY: see the module.
            unsafe { self.vk.cmd_clear_color_image(self.commands, image.raw, DESTINATION, &color, &ranges) };
        } else {
            let value = vk::ClearDepthStencilValue { depth: 1.0, stencil: 0 };
            // SAFETY: see the module.
            unsafe { self.vk.cmd_clear_depth_stencil_image(self.commands, image.raw, DESTINATION, &value, &ranges) };
        }
        Ok(())
    }

    pub(super) fn copy_buffer(&mut self, from: vk::Buffer, to: vk::Buffer, bytes: &vk::BufferCopy, overwrites: bool) {
        if overwrites {
            self.barriers.before_buffer_write(Access::BUFFER_COPY);
            self.emit_barriers();
        }
        // SAFETY: see the module.
        unsafe { self.vk.cmd_copy_buffer(self.commands, from, to, &[*bytes]) };
        self.barriers.after_buffer_write(Access::BUFFER_COPY);
    }

    pub(super) fn upload(&mut self, from: vk::Buffer, offset: usize, to: &Part) {
        self.prepare_copy(None, Some(to));
        // SAFETY: see the module.
        unsafe {
            self.vk.cmd_copy_buffer_to_image(self.commands, from, to.image.raw, DESTINATION, &[buffer_copy(offset, to)])
        };
    }

    pub(super) fn download(&mut self, from: &Part, to: &Storage) {
        self.prepare_copy(Some(from), None);
        // SAFETY: see the module.
        unsafe {
            self.vk.cmd_copy_image_to_buffer(self.commands, from.image.raw, SOURCE, to.raw, &[buffer_copy(0, from)])
        };
        self.barriers.after_download();
    }

    pub(super) fn copy_image(&mut self, from: &Part, to: &Part) {
        self.prepare_copy(Some(from), Some(to));
        let ((src_subresource, src_offset), (dst_subresource, dst_offset)) = (from.locate(), to.locate());
        // Slices of a volume pair with layers of any other image.
        let extent =
            if from.image.info().shape == Shape::Volume { &from.image } else { &to.image }.extent(from.region.size);
        let (source, destination) = (from.image.raw, to.image.raw);
        if from.image.info().samples > to.image.info().samples {
            let region = vk::ImageResolve { src_subresource, src_offset, dst_subresource, dst_offset, extent };
            // SAFETY: see the module.
            unsafe { self.vk.cmd_resolve_image(self.commands, source, SOURCE, destination, DESTINATION, &[region]) };
        } else {
            let region = vk::ImageCopy { src_subresource, src_offset, dst_subresource, dst_offset, extent };
            // SAFETY: see the module.
            unsafe { self.vk.cmd_copy_image(self.commands, source, SOURCE, destination, DESTINATION, &[region]) };
        }
    }

    pub(super) fn mipmaps(&mut self, image: &Arc<Image>, levels: Range<u32>) {
        let filter = if image.support().filter { vk::Filter::LINEAR } else { vk::Filter::NEAREST };
        for level in levels.start + 1..levels.end {
            let [from, to] = [level - 1, level].map(|level| Part::new(image, image.whole(level)));
            self.blit(&from, &to, filter, false);
        }
    }

    pub(super) fn present(&mut self, from: &Arc<Image>, to: &Arc<Image>) {
        let [mut from, mut to] = [from, to].map(|image| Part::new(image, image.whole(0)));
        // The sizes differ for a frame when a window is resized. The top left corners then stay together.
        let size = std::array::from_fn(|axis| from.region.size[axis].min(to.region.size[axis]));
        (from.region.size, to.region.size) = (size, size);
        self.barriers.image(&to.image, 0, Access::DESTINATION, true);
        if from.image.stored.raw == to.image.stored.raw {
            self.copy_image(&from, &to);
        } else {
            self.blit(&from, &to, vk::Filter::NEAREST, false);
        }
    }

    pub(super) fn blit(&mut self, from: &Part, to: &Part, filter: vk::Filter, flip: bool) {
        self.prepare_copy(Some(from), Some(to));
        let corners = |part: &Part| {
            let ((layers, start), size) = (part.locate(), part.image.extent(part.region.size));
            let [x, y, z] =
                [(start.x, size.width), (start.y, size.height), (start.z, size.depth)].map(|(a, b)| a + b as i32);
            (layers, [start, vk::Offset3D { x, y, z }])
        };
        let ((src_subresource, mut src_offsets), (dst_subresource, dst_offsets)) = (corners(from), corners(to));
        if flip {
            (src_offsets[0].y, src_offsets[1].y) = (src_offsets[1].y, src_offsets[0].y);
        }
        let region = vk::ImageBlit { src_subresource, src_offsets, dst_subresource, dst_offsets };
        // SAFETY: see the module.
        unsafe {
            self.vk.cmd_blit_image(self.commands, from.image.raw, SOURCE, to.image.raw, DESTINATION, &[region], filter)
        };
    }

    fn prepare_copy(&mut self, from: Option<&Part>, to: Option<&Part>) {
        if let Some(from) = from {
            self.barriers.image(&from.image, from.region.level, Access::SOURCE, false);
        }
        if let Some(Part { image, region, aspects }) = to {
            let replaces = *region == image.whole(region.level) && *aspects == image.stored.aspects();
            self.barriers.image(image, region.level, Access::DESTINATION, replaces);
        }
        self.emit_barriers();
    }
}

/// Between tightly packed rows in a buffer and a part of an image.
fn buffer_copy(offset: usize, part: &Part) -> vk::BufferImageCopy {
    let (layers, start) = part.locate();
    let copy = vk::BufferImageCopy::default().buffer_offset(offset as u64).image_subresource(layers);
    copy.image_offset(start).image_extent(part.image.extent(part.region.size))
}
