//! Where the levels of a texture live.
//!
//! GL lets each face of each level have any size and format, while sampling needs them in one image. So a texture has
//! a home image, made on a guess at what will follow. A level that does not fit there gets an image of its own, and
//! the levels in use are gathered before they are sampled.

use std::ops::Range;
use std::sync::Arc;

use crate::format::Format;
use crate::gles::enums::TextureKind;
use crate::gles::error::Result;
use crate::gles::formats::InternalFormat;
use crate::render::{Gpu, Image, ImageInfo, Plane, Recorder, Region, Role, Shape};

/// What it takes to make images and to move pixels between them.
pub struct Allocator<'a> {
    pub gpu: &'a Arc<Gpu>,
    pub recorder: &'a mut Recorder,
    pub zeroed: bool,
}

impl Allocator<'_> {
    fn image(&self, format: Format, shape: Shape, size: [u32; 3], levels: u32) -> Result<Arc<Image>> {
        let size = if shape == Shape::Cube { [size[0], size[1], 6] } else { size };
        let info = ImageInfo { format, shape, size, levels, samples: 1, role: Role::Texture, zeroed: self.zeroed };
        Ok(Image::new(self.gpu, &info)?)
    }

    /// Moves the pixels of a level to another place.
    fn relocate(&mut self, level: &mut Level, to: Plane) -> Result {
        if let Some(from) = level.plane.as_ref().filter(|from| !Arc::ptr_eq(&from.image, &to.image)) {
            let region = Region { level: from.level, offset: [0, 0, from.layer], size: level.size };
            self.recorder.copy_image(&from.image, region, &to.image, to.level, [0, 0, to.layer])?;
            (level.plane, level.siblings) = (Some(to), None);
        }
        Ok(())
    }
}

/// One face of one level of a texture, or the storage of a renderbuffer.
#[derive(Clone)]
pub struct Level {
    pub format: InternalFormat,
    pub size: [u32; 3],
    /// The first slice. A level with no pixels has none.
    pub plane: Option<Plane>,
    /// Present once the pixels have been shared with an `EGLImage` or a pbuffer.
    pub siblings: Option<Arc<()>>,
}

/// An image, and the GL level that its first level stands for.
struct Home {
    image: Arc<Image>,
    first: u32,
}

impl Home {
    /// The place that the image has for a face and level, if its format and size are these.
    fn place(&self, (face, level): (u32, u32), format: Format, size: [u32; 3]) -> Option<Plane> {
        let info = self.image.info();
        let level = level.checked_sub(self.first).filter(|&level| level < info.levels)?;
        let [width, height, depth] = self.image.level_size(level);
        let fits = info.format == format && size == [width, height, if info.shape == Shape::Cube { 1 } else { depth }];
        fits.then(|| Plane { image: self.image.clone(), level, layer: face })
    }
}

pub struct Levels {
    shape: Shape,
    /// By level, and then by face.
    all: Vec<Option<Level>>,
    home: Option<Home>,
}

impl Levels {
    pub(super) fn new(kind: TextureKind) -> Self {
        let shape = match kind {
            TextureKind::Flat | TextureKind::External => Shape::Flat,
            TextureKind::Cube => Shape::Cube,
            TextureKind::Volume => Shape::Volume,
            TextureKind::Array => Shape::Array,
        };
        Self { shape, all: Vec::new(), home: None }
    }

    pub(super) fn shape(&self) -> Shape {
        self.shape
    }

    fn faces(&self) -> u32 {
        if self.shape == Shape::Cube { 6 } else { 1 }
    }

    /// Each face of each of these levels.
    pub(super) fn each(&self, levels: Range<u32>) -> impl Iterator<Item = (u32, u32)> + use<> {
        let faces = self.faces();
        levels.flat_map(move |level| (0..faces).map(move |face| (face, level)))
    }

    pub(super) fn defined(&self) -> impl Iterator<Item = (u32, &Level)> {
        (0..).zip(&self.all).filter_map(|(index, level)| Some((index / self.faces(), level.as_ref()?)))
    }

    pub fn get(&self, face: u32, level: u32) -> Option<&Level> {
        self.all.get((level as usize).checked_mul(self.faces() as usize)? + face as usize)?.as_ref()
    }

    pub(super) fn slot(&mut self, face: u32, level: u32) -> &mut Option<Level> {
        let index = (level * self.faces() + face) as usize;
        if self.all.len() <= index {
            self.all.resize(index + 1, None);
        }
        &mut self.all[index]
    }

    /// The number of dimensions that shrink from level to level.
    fn dimensions(&self) -> usize {
        if self.shape == Shape::Volume { 3 } else { 2 }
    }

    /// The number of levels from one of this size down to a single texel.
    pub(super) fn chain_length(&self, size: [u32; 3]) -> u32 {
        size[..self.dimensions()].iter().map(|side| side.max(&1).ilog2() + 1).max().unwrap_or(1)
    }

    pub(super) fn reduced(&self, mut size: [u32; 3], levels: u32) -> [u32; 3] {
        size[..self.dimensions()].iter_mut().for_each(|side| *side = (*side >> levels).max(1));
        size
    }

    /// Whether every face of these levels is defined, with the format and size that the first implies.
    pub(super) fn are_consistent(&self, levels: Range<u32>) -> bool {
        let Some(base) = self.get(0, levels.start) else { return false };
        self.each(levels.clone()).all(|(face, level)| {
            let size = self.reduced(base.size, level - levels.start);
            self.get(face, level).is_some_and(|it| it.format == base.format && it.size == size)
        })
    }

    /// Whether one view can show these levels.
    pub(super) fn are_together(&self, levels: Range<u32>) -> bool {
        let plane = |(face, level)| self.get(face, level)?.plane.as_ref();
        let Some(base) = plane((0, levels.start)) else { return false };
        self.each(levels).all(|place| plane(place).is_some_and(|plane| Arc::ptr_eq(&plane.image, &base.image)))
    }

    /// Replaces all levels by these, which lie outside any home.
    pub(super) fn adopt(&mut self, levels: impl IntoIterator<Item = Level>) {
        (self.all, self.home) = (levels.into_iter().map(Some).collect(), None);
    }

    /// Gives one face of one level new, undefined contents. `mipmapped` says whether more levels are likely.
    pub(super) fn define(
        &mut self,
        allocator: &mut Allocator,
        place @ (face, level): (u32, u32),
        format: InternalFormat,
        size: [u32; 3],
        (base, mipmapped): (u32, bool),
    ) -> Result {
        self.orphan(allocator, Some(place))?;
        let storage = format.storage();
        let same = self.get(face, level).filter(|old| old.format.storage() == storage && old.size == size);
        let known = same.and_then(|old| old.plane.clone()).or_else(|| self.home.as_ref()?.place(place, storage, size));
        let plane = match known {
            _ if size.contains(&0) => None,
            Some(plane) => Some(plane),
            None if self.home.is_none() || level == base => {
                let home = self.guess_home(allocator, level, storage, size, (base, mipmapped))?;
                self.home.insert(home).place(place, storage, size)
            }
            None => Some(self.lone_plane(allocator, storage, size)?),
        };
        *self.slot(face, level) = Some(Level { format, size, plane, siblings: None });
        Ok(())
    }

    fn lone_plane(&self, allocator: &Allocator, format: Format, size: [u32; 3]) -> Result<Plane> {
        let shape = if self.shape == Shape::Cube { Shape::Flat } else { self.shape };
        Ok(Plane { image: allocator.image(format, shape, size, 1)?, level: 0, layer: 0 })
    }

    /// An image with room for this level, and for those that probably go with it.
    fn guess_home(
        &self,
        allocator: &Allocator,
        level: u32,
        format: Format,
        size: [u32; 3],
        (base, mipmapped): (u32, bool),
    ) -> Result<Home> {
        // A side of 1 says nothing of the levels before it.
        let first = if size[..self.dimensions()].contains(&1) { level } else { level.min(base) };
        let mut largest = size;
        largest[..self.dimensions()].iter_mut().for_each(|side| *side <<= level - first);
        let levels = if mipmapped || level != base { self.chain_length(largest) } else { 1 };
        Ok(Home { image: allocator.image(format, self.shape, largest, levels)?, first })
    }

    /// Defines these levels from the size of the first, in one image. Levels that already agree keep their pixels.
    pub(super) fn define_chain(
        &mut self,
        allocator: &mut Allocator,
        levels: Range<u32>,
        format: InternalFormat,
        size: [u32; 3],
    ) -> Result {
        let storage = format.storage();
        let last = self.reduced(size, levels.len() as u32 - 1);
        let roomy = |home: &Home| {
            home.place((0, levels.start), storage, size).and(home.place((0, levels.end - 1), storage, last)).is_some()
        };
        let home = match self.home.take().filter(roomy) {
            Some(home) => home,
            None => {
                Home { image: allocator.image(storage, self.shape, size, levels.len() as u32)?, first: levels.start }
            }
        };
        for (face, level) in self.each(levels.clone()) {
            let size = self.reduced(size, level - levels.start);
            let plane = Plane { image: home.image.clone(), level: level - home.first, layer: face };
            match self.slot(face, level) {
                Some(old) if old.format == format && old.size == size => allocator.relocate(old, plane)?,
                slot => *slot = Some(Level { format, size, plane: Some(plane), siblings: None }),
            }
        }
        self.home = Some(home);
        Ok(())
    }

    /// Brings consistent levels into one image.
    pub(super) fn gather(&mut self, allocator: &mut Allocator, levels: Range<u32>) -> Result {
        match self.get(0, levels.start) {
            Some(&Level { format, size, .. }) => self.define_chain(allocator, levels, format, size),
            None => Ok(()),
        }
    }

    /// Leaves shared pixels to the other siblings, and goes on with a copy of all but the level being replaced.
    pub(super) fn orphan(&mut self, allocator: &mut Allocator, replaced: Option<(u32, u32)>) -> Result {
        if self.defined().all(|(_, level)| level.siblings.is_none()) {
            return Ok(());
        }
        self.home = None;
        for (face, level) in self.each(0..self.all.len().div_ceil(self.faces() as usize) as u32) {
            let Some(mut old) = self.get(face, level).filter(|old| old.plane.is_some()).cloned() else { continue };
            let kept = replaced != Some((face, level));
            if kept {
                let plane = self.lone_plane(allocator, old.format.storage(), old.size)?;
                allocator.relocate(&mut old, plane)?;
            }
            *self.slot(face, level) = kept.then_some(old);
        }
        Ok(())
    }
}
