//! Where the pixels of a transfer lie, in client memory or in a buffer (ES 3.0, sections 3.7 and 4.3.2).

use std::ops::Range;

use super::Context;
use super::buffer::Buffer;
use super::client::Input;
use super::enums::{BufferTarget, PixelFormat, PixelType};
use super::error::{Result, ensure, unknown_parameter};
use super::share::{Key, Ref};
use super::token as gl;
use crate::format::{Format, Layout};
use crate::render::{Plane, Region};

/// The pixel arguments of a command.
#[derive(Clone, Copy)]
pub struct Pixels<Pointer>(pub PixelFormat, pub PixelType, pub Pointer);

/// The `glPixelStorei` parameters of one direction.
#[derive(Clone, Copy)]
pub struct PixelStore {
    alignment: u32,
    row_length: u32,
    image_height: u32,
    /// Pixels, rows and images.
    skip: [u32; 3],
}

impl Default for PixelStore {
    fn default() -> Self {
        Self { alignment: 4, row_length: 0, image_height: 0, skip: [0; 3] }
    }
}

impl PixelStore {
    /// The layout of an image, and its bytes counted from the command's pointer. Only a `deep` one has slices.
    pub fn place(&self, format: Format, size: [u32; 3], deep: bool) -> (Layout, Range<usize>) {
        let or = |length: u32, default: u32| if length == 0 { default } else { length };
        let row_pitch = format.row_bytes(or(self.row_length, size[0])).next_multiple_of(self.alignment as usize);
        let rows = if deep { or(self.image_height, size[1]) } else { size[1] };
        let layout = Layout { format, row_pitch, slice_pitch: row_pitch.saturating_mul(rows as usize) };
        let span = layout.span(size);
        let pitches = [format.block_bytes(), row_pitch, if deep { layout.slice_pitch } else { 0 }];
        let skips = pitches.into_iter().zip(self.skip).map(|(pitch, count)| pitch.saturating_mul(count as usize));
        let start = if span == 0 { 0 } else { skips.fold(0, usize::saturating_add) };
        (layout, start..start.saturating_add(span))
    }
}

/// The checked source of an upload.
pub struct Upload<'call> {
    layout: Layout,
    source: Source<'call>,
}

enum Source<'call> {
    Nothing,
    Client(&'call [u8]),
    Buffer(Ref<Buffer>, Range<usize>),
}

impl Context {
    pub(super) fn pixel_store_mut(&mut self, parameter: u32) -> Option<&mut u32> {
        Some(match parameter {
            gl::PACK_ALIGNMENT => &mut self.pack.alignment,
            gl::PACK_ROW_LENGTH => &mut self.pack.row_length,
            gl::PACK_SKIP_PIXELS => &mut self.pack.skip[0],
            gl::PACK_SKIP_ROWS => &mut self.pack.skip[1],
            gl::UNPACK_ALIGNMENT => &mut self.unpack.alignment,
            gl::UNPACK_ROW_LENGTH => &mut self.unpack.row_length,
            gl::UNPACK_IMAGE_HEIGHT => &mut self.unpack.image_height,
            gl::UNPACK_SKIP_PIXELS => &mut self.unpack.skip[0],
            gl::UNPACK_SKIP_ROWS => &mut self.unpack.skip[1],
            gl::UNPACK_SKIP_IMAGES => &mut self.unpack.skip[2],
            _ => return None,
        })
    }

    pub fn set_pixel_store(&mut self, parameter: u32, value: i32) -> Result {
        let field = self.pixel_store_mut(parameter).ok_or_else(|| unknown_parameter(parameter))?;
        let valid = match parameter {
            gl::PACK_ALIGNMENT | gl::UNPACK_ALIGNMENT => matches!(value, 1 | 2 | 4 | 8),
            _ => value >= 0,
        };
        ensure!(valid, InvalidValue, "the parameter cannot be {value}");
        *field = value as u32;
        Ok(())
    }

    /// The pixel buffer that is bound, if any, and the part of it that is `bytes` past `offset`.
    pub(super) fn pixel_buffer(
        &self,
        key: &Key,
        target: BufferTarget,
        (offset, alignment): (usize, usize),
        bytes: &Range<usize>,
    ) -> Result<Option<(Ref<Buffer>, Range<usize>)>> {
        let Some(buffer) = self.buffer_binding(target) else { return Ok(None) };
        let range = offset.saturating_add(bytes.start)..offset.saturating_add(bytes.end);
        buffer.get(key).ensure_unmapped()?;
        ensure!(offset.is_multiple_of(alignment), InvalidOperation, "the offset is not a multiple of {alignment}");
        let fits = bytes.end == 0 || range.end <= buffer.get(key).storage.size();
        ensure!(fits, InvalidOperation, "the pixels run past the end of the buffer");
        Ok(Some((buffer.clone(), range)))
    }

    pub(super) fn prepare_upload<'call>(
        &self,
        key: &Key,
        (data, alignment): (Input<u8>, usize),
        (layout, bytes): (Layout, Range<usize>),
    ) -> Result<Upload<'call>> {
        let source = match self.pixel_buffer(key, BufferTarget::PixelUnpack, (data.address(), alignment), &bytes)? {
            Some((buffer, range)) => Source::Buffer(buffer, range),
            None if data.is_null() => Source::Nothing,
            None => Source::Client(&data.slice(bytes.end)?[bytes]),
        };
        Ok(Upload { layout, source })
    }

    /// Writes a box of pixels, whose `offset` counts from the plane.
    pub(super) fn upload(&mut self, key: &Key, upload: Upload, to: &Plane, offset: [u32; 3], size: [u32; 3]) -> Result {
        if size.contains(&0) {
            return Ok(());
        }
        let region = Region { level: to.level, offset: [offset[0], offset[1], offset[2] + to.layer], size };
        match upload.source {
            Source::Nothing => {}
            Source::Client(bytes) => self.recorder.write_image(&to.image, region, bytes, upload.layout)?,
            Source::Buffer(buffer, range) => {
                let bytes = self.recorder.read_buffer(&buffer.get(key).storage)?;
                self.recorder.write_image(&to.image, region, &bytes[range], upload.layout)?;
            }
        }
        Ok(())
    }
}
