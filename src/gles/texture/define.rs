//! The commands that give textures their pixels (ES 3.0, sections 3.8.3 to 3.8.6, and 3.8.10.5).

use std::ops::Range;

use super::Level;
use crate::format::{Format, Kind, Layout};
use crate::gles::Context;
use crate::gles::client::Input;
use crate::gles::enums::{ImageTarget, PixelFormat, PixelType, TextureKind, Token};
use crate::gles::error::{Result, ensure, error};
use crate::gles::formats::{InternalFormat, client_format};
use crate::gles::framebuffer::Surface;
use crate::gles::share::{Key, Shared};
use crate::gles::token as gl;
use crate::gles::transfer::{Pixels, Upload};
use crate::render::{Aspects, Blit, Filter, Plane, Rect};

/// A face and level of the bound texture.
type Place = (ImageTarget, u32);

impl Context {
    /// The greatest size of level 0.
    fn size_limit(&self, kind: TextureKind) -> [u32; 3] {
        let limits = self.gpu.limits();
        match kind {
            TextureKind::Flat | TextureKind::External => [limits.texture_size, limits.texture_size, 1],
            TextureKind::Cube => [limits.cube_size, limits.cube_size, 1],
            TextureKind::Volume => [limits.volume_size; 3],
            TextureKind::Array => [limits.texture_size, limits.texture_size, limits.array_layers],
        }
    }

    pub(in crate::gles) fn check_level(&self, kind: TextureKind, level: u32, layer: u32) -> Result {
        let [side, _, layers] = self.size_limit(kind);
        ensure!(level <= side.ilog2(), InvalidValue, "there can be no level {level}");
        ensure!(layer < layers, InvalidValue, "there can be no layer {layer}");
        Ok(())
    }

    fn check_size(&self, kind: TextureKind, level: u32, size: [u32; 3], border: i32) -> Result {
        self.check_level(kind, level, 0)?;
        let [side, _, depth] = self.size_limit(kind);
        let limit = [side >> level, side >> level, if kind == TextureKind::Volume { depth >> level } else { depth }];
        ensure!((0..3).all(|axis| size[axis] <= limit[axis]), InvalidValue, "{size:?} exceeds the limit of {limit:?}");
        ensure!(kind != TextureKind::Cube || size[0] == size[1], InvalidValue, "the faces of a cube map are square");
        ensure!(border == 0, InvalidValue, "the border must be 0");
        Ok(())
    }

    /// Checks that the bound texture may be given levels of this format.
    fn check_definition(&self, key: &Key, kind: TextureKind, format: InternalFormat) -> Result {
        let storage = format.storage();
        let allowed = match kind {
            TextureKind::Volume => storage.is_color() && !storage.is_compressed(),
            TextureKind::Array => format.token() != gl::ETC1_RGB8_OES,
            _ => true,
        };
        ensure!(allowed, InvalidOperation, "a {kind:?} texture cannot have the format {storage:?}");
        ensure!(
            self.units.bound(kind).get(key).immutable_levels.is_none(),
            InvalidOperation,
            "the texture is immutable"
        );
        Ok(())
    }

    /// Defines a level, and returns where it lies unless it is empty.
    fn define(
        &mut self,
        shared: &mut Shared,
        place: Place,
        format: InternalFormat,
        size: [u32; 3],
    ) -> Result<Option<Plane>> {
        let (ImageTarget { kind, face }, level) = place;
        self.check_definition(&shared.key, kind, format)?;
        let object = self.units.bound(kind).clone();
        let levels = &object.get(&shared.key).levels;
        let unchanged = levels.defined().all(|(_, level)| level.siblings.is_none())
            && levels.get(face, level).is_some_and(|old| {
                old.format == format && old.format.is_sized() == format.is_sized() && old.size == size
            });
        if !unchanged {
            self.images_changed(shared);
            let texture = object.get_mut(&mut shared.key);
            let hint = (texture.base_level, texture.sampling.uses_mipmaps() && texture.max_level > texture.base_level);
            texture.levels_mut().define(&mut self.allocator(), (face, level), format, size, hint)?;
        }
        Ok(object.get(&shared.key).levels.get(face, level).and_then(|level| level.plane.clone()))
    }

    /// The level that a box is to be written in.
    fn level_around(&self, key: &Key, (target, level): Place, offset: [u32; 3], size: [u32; 3]) -> Result<Level> {
        self.check_level(target.kind, level, 0)?;
        let found = self.units.bound(target.kind).get(key).levels.get(target.face, level);
        let found = found.ok_or_else(|| error!(InvalidOperation, "level {level} is not defined"))?;
        let inside = (0..3).all(|axis| offset[axis] + size[axis] <= found.size[axis]);
        ensure!(inside, InvalidValue, "{size:?} at {offset:?} does not fit in {:?}", found.size);
        Ok(found.clone())
    }

    fn unpack<'call>(
        &self,
        key: &Key,
        kind: TextureKind,
        size: [u32; 3],
        pixels: Pixels<Input<u8>>,
    ) -> Result<Upload<'call>> {
        let Pixels(format, ty, data) = pixels;
        let deep = matches!(kind, TextureKind::Volume | TextureKind::Array);
        self.prepare_upload(key, (data, ty.bytes()), self.unpack.place(client_format(format, ty)?, size, deep))
    }

    pub fn texture_image(
        &mut self,
        shared: &mut Shared,
        place: Place,
        format: u32,
        (size, border): ([u32; 3], i32),
        pixels: Pixels<Input<u8>>,
    ) -> Result {
        self.check_size(place.0.kind, place.1, size, border)?;
        let format = InternalFormat::for_image(format, pixels.0, pixels.1, self.capabilities.features)?;
        let upload = self.unpack(&shared.key, place.0.kind, size, pixels)?;
        let plane = self.define(shared, place, format, size)?;
        plane.map_or(Ok(()), |plane| self.upload(&shared.key, upload, &plane, [0; 3], size))
    }

    pub fn texture_sub_image(
        &mut self,
        shared: &Shared,
        place: Place,
        (offset, size): ([u32; 3], [u32; 3]),
        pixels @ Pixels(format, ty, _): Pixels<Input<u8>>,
    ) -> Result {
        let level = self.level_around(&shared.key, place, offset, size)?;
        ensure!(level.format.accepts(format, ty), InvalidOperation, "the level takes no {format:?} data of {ty:?}");
        let upload = self.unpack(&shared.key, place.0.kind, size, pixels)?;
        level.plane.map_or(Ok(()), |plane| self.upload(&shared.key, upload, &plane, offset, size))
    }

    fn compressed_format(&self, token: u32) -> Result<InternalFormat> {
        let format = InternalFormat::sized(token, self.capabilities.features).filter(|it| it.storage().is_compressed());
        format.ok_or_else(|| error!(InvalidEnum, "{token:#06x} is not a compressed format"))
    }

    pub fn compressed_image(
        &mut self,
        shared: &mut Shared,
        place: Place,
        format: u32,
        (size, border): ([u32; 3], i32),
        (length, data): (u32, Input<u8>),
    ) -> Result {
        let format = self.compressed_format(format)?;
        self.check_size(place.0.kind, place.1, size, border)?;
        self.check_definition(&shared.key, place.0.kind, format)?;
        let upload = self.prepare_upload(&shared.key, (data, 1), blocks(format.storage(), size, length)?)?;
        let plane = self.define(shared, place, format, size)?;
        plane.map_or(Ok(()), |plane| self.upload(&shared.key, upload, &plane, [0; 3], size))
    }

    pub fn compressed_sub_image(
        &mut self,
        shared: &Shared,
        place: Place,
        (offset, size): ([u32; 3], [u32; 3]),
        format: u32,
        (length, data): (u32, Input<u8>),
    ) -> Result {
        let format = self.compressed_format(format)?;
        self.check_level(place.0.kind, place.1, 0)?;
        ensure!(place.0.kind != TextureKind::Volume, InvalidOperation, "a 3D texture cannot be compressed");
        let blocks = blocks(format.storage(), size, length)?;
        let level = self.level_around(&shared.key, place, offset, size)?;
        ensure!(level.format == format, InvalidOperation, "the level has another format");
        ensure!(format.token() != gl::ETC1_RGB8_OES, InvalidOperation, "an ETC1 level is only written whole");
        let side = format.storage().block_side();
        let aligned = |axis: usize| {
            let end = offset[axis] + size[axis];
            offset[axis].is_multiple_of(side) && (end.is_multiple_of(side) || end == level.size[axis])
        };
        ensure!(aligned(0) && aligned(1), InvalidOperation, "the region splits blocks");
        let upload = self.prepare_upload(&shared.key, (data, 1), blocks)?;
        level.plane.map_or(Ok(()), |plane| self.upload(&shared.key, upload, &plane, offset, size))
    }

    pub fn texture_storage(
        &mut self,
        shared: &mut Shared,
        kind: TextureKind,
        levels: u32,
        format: u32,
        size: [u32; 3],
    ) -> Result {
        let known = InternalFormat::sized(format, self.capabilities.features);
        let known = known.filter(|format| format.storage() != Format::Stencil8);
        let format = known.ok_or_else(|| error!(InvalidEnum, "{format:#06x} is not a sized texture format"))?;
        ensure!(levels != 0 && !size.contains(&0), InvalidValue, "the texture would be empty");
        self.check_size(kind, 0, size, 0)?;
        self.check_definition(&shared.key, kind, format)?;
        let texture = self.units.bound(kind).clone();
        ensure!(texture.name != 0, InvalidOperation, "the default texture cannot become immutable");
        let mut chain = super::Levels::new(kind);
        ensure!(levels <= chain.chain_length(size), InvalidOperation, "{size:?} is too small for {levels} levels");

        chain.define_chain(&mut self.allocator(), 0..levels, format, size)?;
        let texture = texture.get_mut(&mut shared.key);
        *texture.levels_mut() = chain;
        texture.immutable_levels = Some(levels);
        self.images_changed(shared);
        Ok(())
    }

    pub fn generate_mipmap(&mut self, shared: &mut Shared, kind: TextureKind) -> Result {
        ensure!(kind != TextureKind::External, InvalidEnum, "an external texture has no mipmaps");
        let object = self.units.bound(kind).clone();
        let texture = object.get(&shared.key);
        let base = texture.level_bounds().0;
        let level = texture.levels.get(0, base).ok_or_else(|| error!(InvalidOperation, "there is no base level"))?;
        let (format, size, features) = (level.format, level.size, self.capabilities.features);
        let suitable = format.storage().is_color()
            && format.is_filterable(features)
            && (format.is_renderable(features) || !format.is_sized() && !format.storage().is_srgb());
        ensure!(suitable, InvalidOperation, "mipmaps cannot be generated in {:?}", format.storage());
        let whole = kind != TextureKind::Cube || texture.complete_range(false).is_some();
        ensure!(whole, InvalidOperation, "the faces of the cube map do not agree");
        let Some(range) = texture.level_range(true).filter(|range| range.len() > 1) else { return Ok(()) };

        if !texture.levels.are_consistent(range.clone()) || !texture.levels.are_together(range.clone()) {
            self.images_changed(shared);
            let levels = object.get_mut(&mut shared.key).levels_mut();
            levels.orphan(&mut self.allocator(), None)?;
            levels.define_chain(&mut self.allocator(), range.clone(), format, size)?;
        }
        if let Some(Level { plane: Some(plane), .. }) = object.get(&shared.key).levels.get(0, base) {
            self.recorder.generate_mipmaps(&plane.image, plane.level..plane.level + range.len() as u32)?;
        }
        Ok(())
    }

    pub fn copy_image(&mut self, shared: &mut Shared, place: Place, format: u32, from: Rect, border: i32) -> Result {
        let size = [from.width as u32, from.height as u32, 1];
        self.check_size(place.0.kind, place.1, size, border)?;
        let sized =
            InternalFormat::sized(format, self.capabilities.features).filter(|it| !it.storage().is_compressed());
        let named = if sized.is_some() { None } else { Some(PixelFormat::decode(format)?) };
        let source = self.read_surface(shared)?;
        let format = sized.or_else(|| effective_format(named?, source.format));
        let format = format.ok_or_else(|| error!(InvalidOperation, "the format does not suit the read buffer"))?;
        check_copy(source.format, format)?;
        let mut sizes = format.color_bits().into_iter().zip(source.format.color_bits());
        let exact = sized.is_none() || sizes.all(|(to, from)| to == 0 || to == from);
        ensure!(exact, InvalidOperation, "the sizes of the channels differ from the read buffer's");
        let plane = self.define(shared, place, format, size)?;
        plane.map_or(Ok(()), |plane| self.copy_pixels(source, from, plane, [0; 3]))
    }

    pub fn copy_sub_image(&mut self, shared: &mut Shared, place: Place, offset: [u32; 3], from: Rect) -> Result {
        self.check_level(place.0.kind, place.1, 0)?;
        let source = self.read_surface(shared)?;
        let level = self.level_around(&shared.key, place, offset, [from.width as u32, from.height as u32, 1])?;
        check_copy(source.format, level.format)?;
        level.plane.map_or(Ok(()), |plane| self.copy_pixels(source, from, plane, offset))
    }

    fn copy_pixels(&mut self, source: Surface, from: Rect, to: Plane, [x, y, z]: [u32; 3]) -> Result {
        let Some(inside) = source.clip(from) else { return Ok(()) };
        let corners = |x: i32, y: i32| [x, y, x + inside.width, y + inside.height];
        Ok(self.recorder.blit(&Blit {
            from: source.plane,
            from_rect: corners(inside.x, inside.y),
            to: Plane { layer: to.layer + z, ..to },
            to_rect: corners(x as i32 + (inside.x - from.x), y as i32 + (inside.y - from.y)),
            scissor: None,
            aspects: Aspects::COLOR,
            filter: Filter::Nearest,
        })?)
    }
}

/// The layout of compressed data, which must be `length` bytes long.
fn blocks(format: Format, size: [u32; 3], length: u32) -> Result<(Layout, Range<usize>)> {
    let layout = Layout::tight(format, size);
    let span = layout.span(size);
    ensure!(span == length as usize, InvalidValue, "the blocks take {span} bytes, not {length}");
    Ok((layout, 0..span))
}

/// The smallest format of an unsized kind that holds the channels of `source` (ES 3.0, table 3.17).
fn effective_format(pixels: PixelFormat, source: InternalFormat) -> Option<InternalFormat> {
    let types: &[_] = match source.storage().kind() {
        Kind::Float => &[PixelType::F16, PixelType::F32],
        _ => &[PixelType::U4444, PixelType::U5551, PixelType::U565, PixelType::U8],
    };
    let mut candidates = types.iter().filter_map(|&ty| InternalFormat::from_pixels(pixels, ty));
    candidates.find(|it| it.color_bits().into_iter().zip(source.color_bits()).all(|(to, from)| to == 0 || to >= from))
}

/// ES 3.0, table 3.16 and the rules that follow it.
fn check_copy(from: InternalFormat, to: InternalFormat) -> Result {
    let (source, destination) = (from.storage(), to.storage());
    let compatible = destination.is_color()
        && !destination.is_compressed()
        && destination != Format::Rgb9E5
        && destination.kind() == source.kind()
        && destination.is_srgb() == source.is_srgb()
        && to.color_bits().into_iter().zip(from.color_bits()).all(|(to, from)| to == 0 || from != 0);
    ensure!(compatible, InvalidOperation, "{source:?} cannot be copied to {destination:?}");
    Ok(())
}
