//! The attributes that a surface is created with.

use crate::egl::config::SurfaceTypes;
use crate::egl::{Attribute, Attributes, Code, Config, Result, token};
use crate::format::Format;
use crate::render::Gpu;

pub const COLORSPACES: [(u32, bool); 2] = [(token::GL_COLORSPACE_LINEAR, false), (token::GL_COLORSPACE_SRGB, true)];
pub const RENDER_BUFFERS: [(u32, bool); 2] = [(token::BACK_BUFFER, false), (token::SINGLE_BUFFER, true)];
pub const SWAP_BEHAVIORS: [(u32, bool); 2] = [(token::BUFFER_DESTROYED, false), (token::BUFFER_PRESERVED, true)];
pub const TEXTURE_TARGETS: [(u32, bool); 2] = [(token::NO_TEXTURE, false), (token::TEXTURE_2D, true)];
pub const TEXTURE_FORMATS: [(u32, Option<TextureFormat>); 3] = [
    (token::NO_TEXTURE, None),
    (token::TEXTURE_RGB, Some(TextureFormat::Rgb)),
    (token::TEXTURE_RGBA, Some(TextureFormat::Rgba)),
];

#[derive(Clone, Copy, PartialEq)]
pub enum TextureFormat {
    Rgb,
    Rgba,
}

#[derive(Default)]
pub struct Options {
    pub srgb: bool,
    /// Only a wish: a window always has a back buffer.
    pub single_buffered: bool,
    pub size: [u32; 2],
    pub largest: bool,
    pub texture: Option<TextureFormat>,
    pub mipmapped: bool,
}

impl Options {
    pub fn parse(config: &Config, kind: SurfaceTypes, attributes: Attributes) -> Result<Self> {
        let (is_window, is_pbuffer) = (kind.contains(SurfaceTypes::WINDOW), kind.contains(SurfaceTypes::PBUFFER));
        let is_sized = is_pbuffer || kind.contains(SurfaceTypes::STREAM);
        let (mut options, mut has_target) = (Self::default(), false);
        for attribute in attributes {
            match attribute.name {
                token::GL_COLORSPACE => options.srgb = attribute.one_of(&COLORSPACES)?,
                token::VG_COLORSPACE => open_vg(attribute, token::VG_COLORSPACE_SRGB, token::VG_COLORSPACE_LINEAR)?,
                token::VG_ALPHA_FORMAT => {
                    open_vg(attribute, token::VG_ALPHA_FORMAT_NONPRE, token::VG_ALPHA_FORMAT_PRE)?
                }
                token::RENDER_BUFFER if is_window => options.single_buffered = attribute.one_of(&RENDER_BUFFERS)?,
                token::WIDTH if is_sized => options.size[0] = side(attribute)?,
                token::HEIGHT if is_sized => options.size[1] = side(attribute)?,
                token::LARGEST_PBUFFER if is_pbuffer => options.largest = attribute.value != 0,
                token::MIPMAP_TEXTURE if is_pbuffer => options.mipmapped = attribute.value != 0,
                token::TEXTURE_FORMAT if is_pbuffer => options.texture = attribute.one_of(&TEXTURE_FORMATS)?,
                token::TEXTURE_TARGET if is_pbuffer => has_target = attribute.one_of(&TEXTURE_TARGETS)?,
                _ => return Err(attribute.unknown()),
            }
        }
        Code::BadMatch.unless(options.texture.is_some() == has_target, "a texture needs both a format and a target")?;
        let can_bind = options.texture.is_none_or(|format| config.binds_to_texture(format == TextureFormat::Rgba));
        Code::BadAttribute.unless(can_bind, "the config cannot be bound to a texture of this format")?;
        if options.largest {
            options.shrink_to(config.max_size);
        }
        Ok(options)
    }

    /// A texture keeps its proportions.
    fn shrink_to(&mut self, limit: u32) {
        let longest = self.size[0].max(self.size[1]);
        self.size = self.size.map(|side| match self.texture {
            Some(_) if longest > limit => (u64::from(side) * u64::from(limit)).div_ceil(longest.into()) as u32,
            _ => side.min(limit),
        });
    }

    /// The number of levels that can be drawn to.
    pub fn levels(&self) -> u32 {
        if self.mipmapped && self.texture.is_some() { self.size[0].max(self.size[1]).max(1).ilog2() + 1 } else { 1 }
    }

    pub fn color(&self, config: &Config, gpu: &Gpu) -> Result<Format> {
        let format = match config.color {
            linear if !self.srgb => return Ok(linear),
            Format::Rgba8 => Some(Format::Srgb8Alpha8),
            Format::Rgb8 => Some(Format::Srgb8),
            _ => None,
        };
        let format = format.filter(|&format| config.samples == 1 || gpu.support(format).multisample);
        let format = format.filter(|&format| gpu.support(format).render);
        format.ok_or_else(|| Code::BadMatch.because("the config has no sRGB form"))
    }
}

fn side(attribute: Attribute) -> Result<u32> {
    attribute.value.try_into().map_err(|_| Code::BadParameter.because("the width or the height is negative"))
}

/// No config supports OpenVG, so its attributes can have only their defaults.
fn open_vg(attribute: Attribute, default: u32, other: u32) -> Result<()> {
    Code::BadMatch.unless(attribute.one_of(&[(default, true), (other, false)])?, "the config does not support OpenVG")
}
