//! A surface's images, and the state that lasts for one frame.

use std::sync::Arc;

use super::{Backing, Options, Surface};
use crate::format::Format;
use crate::gles::{Buffers, Drawable, TexImageBinding};
use crate::render::{self, Image, ImageInfo, Recorder, Region, Role};

/// Only the thread that the surface is current on holds this for long, and never while it waits.
pub(super) struct Frame {
    /// Of level 0.
    pub size: [u32; 2],
    /// By mipmap level, each made when first drawn to.
    pub colors: Vec<Option<Arc<Image>>>,
    depth_stencil: Option<Arc<Image>>,
    /// The last frame of a window that has changed size since.
    outgrown: Option<Arc<Image>>,
    /// Whether the frame is under way: a window's size is then fixed, and a pixmap's pixels are in the image.
    pub is_open: bool,
    /// 1 if the image holds the last frame, else 0.
    pub age: i32,
    pub age_was_queried: bool,
    pub damage_was_set: bool,
    /// `EGL_SWAP_BEHAVIOR`. A swap copies, so but for a resize the contents are preserved anyway.
    pub preserves: bool,
    pub swap_interval: u32,
    /// `EGL_MIPMAP_LEVEL`, as the program set it.
    pub level: i32,
    pub texture: Option<TexImageBinding>,
}

impl Frame {
    pub fn new(size: [u32; 2], options: &Options) -> Self {
        Self {
            size,
            colors: vec![None; options.levels() as usize],
            depth_stencil: None,
            outgrown: None,
            is_open: false,
            age: 0,
            age_was_queried: false,
            damage_was_set: false,
            preserves: false,
            swap_interval: 1,
            level: 0,
            texture: None,
        }
    }

    fn resize(&mut self, size: [u32; 2]) {
        if size != self.size {
            self.outgrown = self.colors[0].take().or(self.outgrown.take()).filter(|_| self.preserves);
            (self.size, self.depth_stencil, self.age) = (size, None, 0);
        }
    }

    /// A frame boundary.
    pub fn end(&mut self) {
        (self.is_open, self.age, self.age_was_queried, self.damage_was_set) = (false, 1, false, false);
    }
}

/// Level 0 of `image`.
pub(super) fn whole(image: &Image) -> Region {
    Region { level: 0, offset: [0; 3], size: image.info().size }
}

impl Surface {
    /// The size of the open frame, or else the one that the next will have.
    pub(super) fn size_of(&self, frame: &Frame) -> [u32; 2] {
        match &self.backing {
            Backing::Window(window) if !frame.is_open => window.size().map(|side| side.min(self.config.max_size)),
            _ => frame.size,
        }
    }

    /// Fixes the size. This waits until a frame needs it, so that a resize before drawing applies to that frame.
    pub(super) fn open_frame(&self, frame: &mut Frame) {
        frame.resize(self.size_of(frame));
        frame.is_open = true;
    }

    /// The images to draw to, made if need be.
    pub(super) fn allocate(&self, frame: &mut Frame) -> render::Result<Buffers> {
        let level = (frame.level.max(0) as usize).min(frame.colors.len() - 1);
        let size = frame.size.map(|side| (side >> level).max(side.min(1)));
        let drawn_only = if self.is_window() { Role::Window } else { Role::Target };
        let has_reader = self.options.texture.is_some() || matches!(self.backing, Backing::Stream(_));
        let role = if has_reader && self.config.samples == 1 { Role::Texture } else { drawn_only };

        let color = self.provide(&mut frame.colors[level], self.color, size, role)?;
        let ancillary = |format| self.provide(&mut frame.depth_stencil, format, frame.size, drawn_only);
        Ok(Buffers { color, depth_stencil: self.config.depth_stencil.map(ancillary).transpose()?, size })
    }

    fn provide(
        &self,
        place: &mut Option<Arc<Image>>,
        format: Format,
        size: [u32; 2],
        role: Role,
    ) -> render::Result<Arc<Image>> {
        if let Some(image) = place {
            return Ok(image.clone());
        }
        // Any context may bind the surface, a robust one too.
        let info = ImageInfo::flat(format, size.map(|side| side.max(1)), role);
        let image = Image::new(&self.gpu, &ImageInfo { samples: self.config.samples, zeroed: true, ..info })?;
        Ok(place.insert(image).clone())
    }
}

impl Drawable for Surface {
    fn size(&self) -> [u32; 2] {
        self.size_of(&self.frame.lock())
    }

    fn buffers(&self, recorder: &mut Recorder) -> render::Result<Buffers> {
        let mut frame = self.frame.lock();
        let was_open = frame.is_open;
        self.open_stream_frame(&mut frame, recorder)?;
        self.open_frame(&mut frame);
        let buffers = self.allocate(&mut frame)?;

        if let Some(old) = frame.outgrown.take() {
            let size = std::array::from_fn(|axis| old.info().size[axis].min(buffers.color.info().size[axis]));
            let [from, to] = [&old, &buffers.color].map(|image| image.orient(Region { size, ..whole(image) }));
            recorder.copy_image(&old, from, &buffers.color, 0, to.offset)?;
        }
        if !was_open {
            self.load_pixmap(recorder, &buffers.color)?;
        }
        Ok(buffers)
    }

    #[inline]
    fn publish(&self, recorder: &mut Recorder) -> bool {
        matches!(self.backing, Backing::Pixmap(_))
            && self.store_pixmap(recorder).inspect_err(|error| log::warn!("cannot update a pixmap: {error}")).is_ok()
    }
}
