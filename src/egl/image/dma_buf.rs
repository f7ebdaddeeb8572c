//! `EGL_EXT_image_dma_buf_import`, its modifiers, and `EGL_MESA_image_dma_buf_export`.

use std::fs::File;
use std::os::fd::{FromRawFd, OwnedFd};
use std::os::unix::fs::MetadataExt;
use std::sync::Arc;

use crate::egl::handle::Handle;
use crate::egl::{Attribute, Attributes, Code, Display, Error, Result, token};
use crate::render::{DmaBufError, DmaBufLayout, DmaBufPlane, Gpu, Image, LINEAR};

/// `DRM_FORMAT_MOD_INVALID`.
const NO_MODIFIER: u64 = (1 << 56) - 1;

/// For each plane, the first of its file, offset and pitch, and the first of its modifier's halves.
const PLANES: [(u32, u32); 4] = [
    (token::DMA_BUF_PLANE0_FD_EXT, token::DMA_BUF_PLANE0_MODIFIER_LO_EXT),
    (token::DMA_BUF_PLANE1_FD_EXT, token::DMA_BUF_PLANE1_MODIFIER_LO_EXT),
    (token::DMA_BUF_PLANE2_FD_EXT, token::DMA_BUF_PLANE2_MODIFIER_LO_EXT),
    (token::DMA_BUF_PLANE3_FD_EXT, token::DMA_BUF_PLANE3_MODIFIER_LO_EXT),
];

struct Plane {
    file: File,
    place: DmaBufPlane,
    modifier: Option<u64>,
}

fn incomplete() -> Error {
    Code::BadParameter.because("the attributes of the dma-buf are incomplete")
}

/// A buffer with no modifier is taken to be linear.
pub(super) fn import(gpu: &Arc<Gpu>, list: Attributes) -> Result<Arc<Image>> {
    list.into_iter().try_for_each(check)?;
    let required = |name| list.get(name).map(|attribute| attribute.value).ok_or_else(incomplete);
    let side = |name| {
        let side = u32::try_from(required(name)?).ok().filter(|side| (1..=gpu.limits().texture_size).contains(side));
        side.ok_or_else(|| Code::BadParameter.because("the width or the height is out of range"))
    };
    let (size, fourcc) = ([side(token::WIDTH)?, side(token::HEIGHT)?], required(token::LINUX_DRM_FOURCC_EXT)? as u32);

    let is_given = |&(first, low): &(u32, u32)| list.into_iter().any(|it| is_of_plane(it.name, (first, low)));
    let count = PLANES.iter().rposition(is_given).map_or(1, |last| last + 1);
    let first = plane(list, PLANES[0])?;
    let modifier = first.modifier.filter(|&modifier| modifier != NO_MODIFIER).unwrap_or(LINEAR);
    Code::BadAttribute.unless(count == 1 || modifier != LINEAR, "an RGB format has one plane")?;
    let mut planes = vec![first.place];
    for &names in &PLANES[1..count] {
        let other = plane(list, names)?;
        let identity = |file: &File| file.metadata().ok().map(|file| (file.dev(), file.ino()));
        Code::BadParameter.unless(other.modifier == first.modifier, "the planes have different modifiers")?;
        Code::BadAccess
            .unless(identity(&other.file) == identity(&first.file), "the planes are in different dma-bufs")?;
        planes.push(other.place);
    }
    let layout = DmaBufLayout { fourcc, modifier, planes };
    Image::import_dma_buf(gpu, first.file.into(), size, layout).map_err(|error| match error {
        DmaBufError::Planes(needed) if needed > count => incomplete(),
        error => error.into(),
    })
}

fn is_of_plane(name: u32, (first, low): (u32, u32)) -> bool {
    (first..first + 3).contains(&name) || (low..low + 2).contains(&name)
}

/// The hints for YUV must be valid, and are then ignored.
fn check(attribute: Attribute) -> Result<()> {
    let values: &[u32] = match attribute.name {
        token::WIDTH | token::HEIGHT | token::LINUX_DRM_FOURCC_EXT => return Ok(()),
        name if PLANES.iter().any(|&plane| is_of_plane(name, plane)) => return Ok(()),
        token::IMAGE_PRESERVED => &[token::FALSE, token::TRUE],
        token::YUV_COLOR_SPACE_HINT_EXT => &[token::ITU_REC601_EXT, token::ITU_REC709_EXT, token::ITU_REC2020_EXT],
        token::SAMPLE_RANGE_HINT_EXT => &[token::YUV_FULL_RANGE_EXT, token::YUV_NARROW_RANGE_EXT],
        token::YUV_CHROMA_HORIZONTAL_SITING_HINT_EXT | token::YUV_CHROMA_VERTICAL_SITING_HINT_EXT => {
            &[token::YUV_CHROMA_SITING_0_EXT, token::YUV_CHROMA_SITING_0_5_EXT]
        }
        _ => return Err(attribute.unknown().recoded(Code::BadParameter)),
    };
    if values.contains(&attribute.token()) { Ok(()) } else { Err(attribute.bad_value()) }
}

fn plane(list: Attributes, (first, low): (u32, u32)) -> Result<Plane> {
    let get = |name| list.get(name).map(|attribute| attribute.value);
    let [Some(fd), Some(offset), Some(pitch)] = [first, first + 1, first + 2].map(get) else {
        return Err(incomplete());
    };
    let modifier = match [low, low + 1].map(|name| get(name).map(|half| u64::from(half as u32))) {
        [Some(low), Some(high)] => Some(high << 32 | low),
        [None, None] => None,
        _ => return Err(incomplete()),
    };
    let (Ok(offset), Ok(pitch @ 1..)) = (u32::try_from(offset), u32::try_from(pitch)) else {
        return Err(Code::BadAccess.because("an offset or a pitch is out of range"));
    };
    // SAFETY: any number is safe to duplicate.
    let copy = unsafe { libc::fcntl(fd.try_into().unwrap_or(-1), libc::F_DUPFD_CLOEXEC, 0) };
    Code::BadParameter.unless(copy >= 0, "the dma-buf's file is not open")?;
    // SAFETY: the duplicate is ours.
    let file = unsafe { File::from_raw_fd(copy) };
    Ok(Plane { file, place: DmaBufPlane { offset: offset.into(), pitch: pitch.into() }, modifier })
}

/// `eglQueryDmaBufModifiersEXT`.
pub fn modifiers(display: &Display, fourcc: u32) -> Result<Vec<u64>> {
    let modifiers = display.gpu()?.dma_buf_modifiers(fourcc);
    Code::BadParameter.unless(!modifiers.is_empty(), "the format cannot be imported").map(|()| modifiers)
}

/// `eglExportDMABUFImageQueryMESA`.
pub fn layout(display: &Display, image: Handle) -> Result<DmaBufLayout> {
    let layout = super::get(display.id(), image)?.plane.image.dma_buf_layout().cloned();
    layout
        .ok_or_else(|| Code::BadMatch.because("only an image that is a whole 2D buffer of a DRM format has a dma-buf"))
}

/// `eglExportDMABUFImageMESA`. The program cannot know of the copy that brought the pixels there, so this waits for it.
pub fn export(display: &Display, image: Handle) -> Result<OwnedFd> {
    let pixels = super::get(display.id(), image)?;
    pixels.moved.map_or(Ok(true), |moved| moved.wait(u64::MAX))?;
    Ok(pixels.plane.image.export_dma_buf()?)
}

impl From<DmaBufError> for Error {
    fn from(error: DmaBufError) -> Self {
        let code = match error {
            DmaBufError::Device(error) => return error.into(),
            DmaBufError::Unsupported => Code::BadMatch,
            DmaBufError::Planes(_) => Code::BadAttribute,
            DmaBufError::Layout => Code::BadAccess,
            DmaBufError::File => Code::BadParameter,
        };
        code.because(error.to_string())
    }
}
