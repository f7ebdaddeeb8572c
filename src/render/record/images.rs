//! Records transfers to, from and between images.

use std::ops::Range;
use std::sync::Arc;

use ash::vk::ImageAspectFlags as Aspect;

use super::Recorder;
use crate::format::{self, Format, Layout};
use crate::render::command::{Command, Part};
use crate::render::{
    Aspects, Blit, Buffer, Dirty, Filter, Image, ImageInfo, Plane, Readback, Region, Result, Shape, formats,
};

impl Recorder {
    pub fn write_image(&mut self, image: &Arc<Image>, region: Region, data: &[u8], layout: Layout) -> Result<()> {
        // Behind a sync the write must wait too, as another context may yet read what it replaces.
        let is_due = image.last_use.is_never() && self.batch.submission.waits.is_empty() && !self.home.lane.is_held();
        // SAFETY: every batch stamps the images that it uses.
        let is_written = (is_due && unsafe { image.write_on_host(self.gpu(), region, data, layout) }?)
            || self.write_stand_in(image, region, data, layout)?;
        if is_written { Ok(()) } else { self.stage_image(image, region, data, layout) }
    }

    /// Converts the data, and has the GPU copy it.
    pub(super) fn stage_image(
        &mut self,
        image: &Arc<Image>,
        region: Region,
        data: &[u8],
        layout: Layout,
    ) -> Result<()> {
        // Vulkan copies depth and stencil one at a time.
        let depth = match image.stored.format {
            Format::Depth24Stencil8 => Format::Depth24,
            Format::Depth32FStencil8 => Format::Depth32F,
            other => other,
        };
        let planes =
            [(Aspect::COLOR, image.stored.format), (Aspect::DEPTH, depth), (Aspect::STENCIL, Format::Stencil8)];
        let written = formats::aspects(layout.format) & image.stored.aspects();
        for (aspects, format) in planes.into_iter().filter(|(aspect, _)| written.contains(*aspect)) {
            let tight = Layout::tight(format, region.size);
            let (place, bytes) = self.scratch.take(tight.span(region.size), 64)?;
            format::convert(region.size, data, layout, bytes, tight);
            let to = Part { image: image.clone(), region, aspects };
            self.transfer([image], Command::Upload { from: place.buffer, offset: place.offset, to });
        }
        Ok(())
    }

    /// Between images of one format.
    pub fn copy_image(
        &mut self,
        from: &Arc<Image>,
        region: Region,
        to: &Arc<Image>,
        level: u32,
        offset: [u32; 3],
    ) -> Result<()> {
        self.copy_part(Part::new(from, region), Part::new(to, Region { level, offset, size: region.size }))
    }

    pub(super) fn copy_part(&mut self, mut from: Part, to: Part) -> Result<()> {
        // A level has one layout at a time.
        if Arc::ptr_eq(&from.image, &to.image) && from.region.level == to.region.level {
            let aspects = from.aspects;
            from = Part { aspects, ..self.copy_aside(&from.image, from.region)? };
        }
        self.transfer([&from.image.clone(), &to.image.clone()], Command::CopyImage { from, to });
        Ok(())
    }

    /// Copies a region to an image of its own, resolving colour on the way.
    pub(super) fn copy_aside(&mut self, image: &Arc<Image>, region: Region) -> Result<Part> {
        let info =
            ImageInfo { size: region.size, shape: Shape::Array, levels: 1, samples: 1, zeroed: false, ..*image.info() };
        let aside = Image::new(self.gpu(), &info)?;
        self.copy_image(image, region, &aside, 0, [0; 3])?;
        Ok(Part::new(&aside, aside.whole(0)))
    }

    /// Fills each of the levels from the one before, starting at the second.
    pub fn generate_mipmaps(&mut self, image: &Arc<Image>, levels: Range<u32>) -> Result<()> {
        if image.support().blit {
            self.transfer([image], Command::Mipmaps { image: image.clone(), levels });
            return Ok(());
        }
        for level in levels.start + 1..levels.end {
            let [above, here] = [level - 1, level].map(|level| image.level_size(level));
            let [from_rect, to_rect] = [above, here].map(|[width, height, _]| [0, 0, width as i32, height as i32]);
            for layer in 0..here[2] {
                // A volume takes every other slice.
                let from = Plane { image: image.clone(), level: level - 1, layer: layer * above[2] / here[2] };
                let to = Plane { image: image.clone(), level, layer };
                self.blit(&Blit {
                    from,
                    from_rect,
                    to,
                    to_rect,
                    scissor: None,
                    aspects: Aspects::COLOR,
                    filter: Filter::Linear,
                })?;
            }
        }
        Ok(())
    }

    /// Starts reading colour for a caller that is about to wait, and flushes.
    pub fn read_image(&mut self, image: &Arc<Image>, region: Region) -> Result<Readback> {
        self.batch.is_awaited = true;
        self.start_readback(image, region)
    }

    fn start_readback(&mut self, image: &Arc<Image>, region: Region) -> Result<Readback> {
        let region = image.orient(region);
        let from = if image.info().samples > 1 { self.copy_aside(image, region)? } else { Part::new(image, region) };
        let layout = Layout::tight(image.stored.format, region.size);
        let length = layout.span(region.size);
        let storage = self.download_storage(length)?;
        self.transfer([&from.image.clone()], Command::Download { from, to: storage.clone() });
        Ok(Readback {
            download: self.flush_download(storage, length),
            layout,
            size: region.size,
            is_top_down: image.is_top_down(),
        })
    }

    /// The pixels are converted when the buffer is next used, so this does not wait.
    pub fn read_image_to_buffer(
        &mut self,
        image: &Arc<Image>,
        region: Region,
        buffer: &Buffer,
        offset: usize,
        layout: Layout,
    ) -> Result<()> {
        let readback = self.start_readback(image, region)?;
        let incoming = &mut buffer.contents.borrow_mut().incoming;
        incoming.retain(|(old, at, old_layout)| (old.size, *at, *old_layout) != (region.size, offset, layout));
        incoming.push((readback, offset, layout));
        self.dirty |= Dirty::VERTICES | Dirty::BLOCKS;
        Ok(())
    }

    /// Copies a window's image to an image of its swapchain.
    pub fn present(&mut self, source: &Arc<Image>, destination: &Arc<Image>) -> Result<()> {
        let mut from = source.clone();
        if source.info().samples > 1 && source.stored.raw != destination.stored.raw {
            let info = ImageInfo { samples: 1, zeroed: false, ..*source.info() };
            let spare = self.resolved_window.take().filter(|spare| *spare.info() == info);
            from = spare.map_or_else(|| Image::new(self.gpu(), &info), Ok)?;
            self.copy_image(source, source.whole(0), &from, 0, [0; 3])?;
            self.resolved_window = Some(from.clone());
        }
        self.transfer([&from], Command::Present { from: from.clone(), to: destination.clone() });
        Ok(())
    }
}
