//! GL's internal formats, and the client data that each accepts (ES 3.0, tables 3.2, 3.3, 3.13 and 3.14).

use super::enums::PixelFormat::{self, *};
use super::enums::PixelType::{self, *};
use super::enums::Token;
use super::error::{Result, error};
use super::extensions::{ALWAYS, Features};
use super::token as gl;
use crate::format::{Bits, Format, Kind};

/// A sized internal format.
struct Row {
    token: u32,
    storage: Format,
    /// The format of its client data, and the types of that with the natural one first.
    pixels: PixelFormat,
    types: &'static [PixelType],
    /// What it takes to render to it, if anything suffices.
    render: Option<Features>,
}

const CORE: Option<Features> = Some(ALWAYS);
const HALF: Option<Features> = Some(Features::HALF_FLOAT_COLOR);
const FLOAT: Option<Features> = Some(Features::FLOAT_COLOR);
const NEVER: Option<Features> = None;

macro_rules! rows {
    ($($token:ident => $storage:ident, $pixels:ident $types:tt, $render:ident;)*) => {
        &[$(Row { token: gl::$token, storage: Format::$storage, pixels: $pixels, types: &$types, render: $render }),*]
    };
}

/// Where rows have a token or a storage format in common, a search finds the first.
static ROWS: &[Row] = rows! {
    RGBA8 => Rgba8, Rgba [U8], CORE;
    RGB8 => Rgb8, Rgb [U8, U2101010], CORE;
    RG8 => Rg8, Rg [U8], CORE;
    R8 => R8, Red [U8], CORE;
    BGRA8_EXT => Bgra8, Bgra [U8], CORE;
    SRGB8_ALPHA8 => Srgb8Alpha8, Rgba [U8], CORE;
    SRGB8 => Srgb8, Rgb [U8], NEVER;
    RGB565 => Rgb565, Rgb [U565, U8, U2101010], CORE;
    RGBA4 => Rgba4, Rgba [U4444, U8], CORE;
    RGB5_A1 => Rgb5A1, Rgba [U5551, U8, U2101010], CORE;
    RGB10_A2 => Rgb10A2, Rgba [U2101010], CORE;
    RGB10_EXT => Rgb10A2, Rgb [U2101010], NEVER;
    R8_SNORM => R8Snorm, Red [I8], NEVER;
    RG8_SNORM => Rg8Snorm, Rg [I8], NEVER;
    RGB8_SNORM => Rgb8Snorm, Rgb [I8], NEVER;
    RGBA8_SNORM => Rgba8Snorm, Rgba [I8], NEVER;
    R16_EXT => R16, Red [U16], CORE;
    RG16_EXT => Rg16, Rg [U16], CORE;
    RGB16_EXT => Rgb16, Rgb [U16], NEVER;
    RGBA16_EXT => Rgba16, Rgba [U16], CORE;
    R16_SNORM_EXT => R16Snorm, Red [I16], NEVER;
    RG16_SNORM_EXT => Rg16Snorm, Rg [I16], NEVER;
    RGB16_SNORM_EXT => Rgb16Snorm, Rgb [I16], NEVER;
    RGBA16_SNORM_EXT => Rgba16Snorm, Rgba [I16], NEVER;

    R16F => R16F, Red [F16, F32], HALF;
    RG16F => Rg16F, Rg [F16, F32], HALF;
    RGB16F => Rgb16F, Rgb [F16, F32], HALF;
    RGBA16F => Rgba16F, Rgba [F16, F32], HALF;
    R32F => R32F, Red [F32], FLOAT;
    RG32F => Rg32F, Rg [F32], FLOAT;
    RGB32F => Rgb32F, Rgb [F32], NEVER;
    RGBA32F => Rgba32F, Rgba [F32], FLOAT;
    R11F_G11F_B10F => Rg11B10F, Rgb [F101111, F16, F32], FLOAT;
    RGB9_E5 => Rgb9E5, Rgb [E5999, F16, F32], NEVER;

    R8I => R8I, RedInteger [I8], CORE;
    RG8I => Rg8I, RgInteger [I8], CORE;
    RGB8I => Rgb8I, RgbInteger [I8], NEVER;
    RGBA8I => Rgba8I, RgbaInteger [I8], CORE;
    R8UI => R8Ui, RedInteger [U8], CORE;
    RG8UI => Rg8Ui, RgInteger [U8], CORE;
    RGB8UI => Rgb8Ui, RgbInteger [U8], NEVER;
    RGBA8UI => Rgba8Ui, RgbaInteger [U8], CORE;
    R16I => R16I, RedInteger [I16], CORE;
    RG16I => Rg16I, RgInteger [I16], CORE;
    RGB16I => Rgb16I, RgbInteger [I16], NEVER;
    RGBA16I => Rgba16I, RgbaInteger [I16], CORE;
    R16UI => R16Ui, RedInteger [U16], CORE;
    RG16UI => Rg16Ui, RgInteger [U16], CORE;
    RGB16UI => Rgb16Ui, RgbInteger [U16], NEVER;
    RGBA16UI => Rgba16Ui, RgbaInteger [U16], CORE;
    R32I => R32I, RedInteger [I32], CORE;
    RG32I => Rg32I, RgInteger [I32], CORE;
    RGB32I => Rgb32I, RgbInteger [I32], NEVER;
    RGBA32I => Rgba32I, RgbaInteger [I32], CORE;
    R32UI => R32Ui, RedInteger [U32], CORE;
    RG32UI => Rg32Ui, RgInteger [U32], CORE;
    RGB32UI => Rgb32Ui, RgbInteger [U32], NEVER;
    RGBA32UI => Rgba32Ui, RgbaInteger [U32], CORE;
    RGB10_A2UI => Rgb10A2Ui, RgbaInteger [U2101010], CORE;

    ALPHA8_EXT => Alpha8, Alpha [U8], NEVER;
    LUMINANCE8_EXT => Luminance8, Luminance [U8], NEVER;
    LUMINANCE8_ALPHA8_EXT => LuminanceAlpha8, LuminanceAlpha [U8], NEVER;
    LUMINANCE4_ALPHA4_OES => LuminanceAlpha8, LuminanceAlpha [U8], NEVER;
    ALPHA16F_EXT => Alpha16F, Alpha [F16], NEVER;
    LUMINANCE16F_EXT => Luminance16F, Luminance [F16], NEVER;
    LUMINANCE_ALPHA16F_EXT => LuminanceAlpha16F, LuminanceAlpha [F16], NEVER;
    ALPHA32F_EXT => Alpha32F, Alpha [F32], NEVER;
    LUMINANCE32F_EXT => Luminance32F, Luminance [F32], NEVER;
    LUMINANCE_ALPHA32F_EXT => LuminanceAlpha32F, LuminanceAlpha [F32], NEVER;

    DEPTH_COMPONENT16 => Depth16, Depth [U16, U32], CORE;
    DEPTH_COMPONENT24 => Depth24, Depth [U32], CORE;
    DEPTH_COMPONENT32F => Depth32F, Depth [F32], CORE;
    DEPTH24_STENCIL8 => Depth24Stencil8, DepthStencil [D24S8], CORE;
    DEPTH32F_STENCIL8 => Depth32FStencil8, DepthStencil [D32S8], CORE;
    STENCIL_INDEX8 => Stencil8, DepthStencil [], CORE;

    COMPRESSED_RGB8_ETC2 => Etc2Rgb8, Rgb [], NEVER;
    COMPRESSED_SRGB8_ETC2 => Etc2Srgb8, Rgb [], NEVER;
    COMPRESSED_RGB8_PUNCHTHROUGH_ALPHA1_ETC2 => Etc2Rgb8A1, Rgba [], NEVER;
    COMPRESSED_SRGB8_PUNCHTHROUGH_ALPHA1_ETC2 => Etc2Srgb8A1, Rgba [], NEVER;
    COMPRESSED_RGBA8_ETC2_EAC => Etc2Rgba8, Rgba [], NEVER;
    COMPRESSED_SRGB8_ALPHA8_ETC2_EAC => Etc2Srgb8Alpha8, Rgba [], NEVER;
    COMPRESSED_R11_EAC => EacR11, Red [], NEVER;
    COMPRESSED_SIGNED_R11_EAC => EacR11Snorm, Red [], NEVER;
    COMPRESSED_RG11_EAC => EacRg11, Rg [], NEVER;
    COMPRESSED_SIGNED_RG11_EAC => EacRg11Snorm, Rg [], NEVER;
    ETC1_RGB8_OES => Etc2Rgb8, Rgb [], NEVER;
    COMPRESSED_RGB_S3TC_DXT1_EXT => Dxt1Rgb, Rgb [], NEVER;
    COMPRESSED_RGBA_S3TC_DXT1_EXT => Dxt1Rgba, Rgba [], NEVER;
    COMPRESSED_RGBA_S3TC_DXT3_EXT => Dxt3, Rgba [], NEVER;
    COMPRESSED_RGBA_S3TC_DXT5_EXT => Dxt5, Rgba [], NEVER;

    // Only images from outside have these.
    RGB8 => Rgbx8, Rgb [U8], CORE;
    RGB8 => Bgrx8, Rgb [U8], CORE;
    SRGB8_ALPHA8 => Sbgr8Alpha8, Rgba [U8], CORE;
    RGB8 => Rgba8, Rgb [U8], NEVER;
    RGB8 => Bgra8, Rgb [U8], NEVER;
    SRGB8 => Srgb8Alpha8, Rgb [U8], NEVER;
    RGB16F => Rgba16F, Rgb [F16], NEVER;
};

impl Row {
    fn exists(&self, features: Features) -> bool {
        use Format::*;
        match self.storage {
            R16 | Rg16 | Rgb16 | Rgba16 | R16Snorm | Rg16Snorm | Rgb16Snorm | Rgba16Snorm => {
                features.contains(Features::NORM16)
            }
            Dxt1Rgb | Dxt1Rgba | Dxt3 | Dxt5 => features.contains(Features::S3TC),
            _ => true,
        }
    }

    fn natural_for(pixels: PixelFormat, ty: PixelType) -> Option<&'static Self> {
        ROWS.iter().find(|row| row.pixels == pixels && row.types.first() == Some(&ty))
    }
}

/// The effective internal format of a texture level or a renderbuffer.
#[derive(Clone, Copy)]
pub struct InternalFormat {
    row: &'static Row,
    /// Whether the program named a size, rather than leaving it to the type of its data.
    sized: bool,
}

impl PartialEq for InternalFormat {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.row, other.row)
    }
}

impl InternalFormat {
    pub fn sized(token: u32, features: Features) -> Option<Self> {
        ROWS.iter().find(|row| row.token == token && row.exists(features)).map(|row| Self { row, sized: true })
    }

    /// The format of an image that was made outside GL.
    pub fn of(storage: Format) -> Option<Self> {
        ROWS.iter().find(|row| row.storage == storage).map(|row| Self { row, sized: true })
    }

    /// The format that an unsized one becomes with data of this type.
    pub fn from_pixels(pixels: PixelFormat, ty: PixelType) -> Option<Self> {
        let row = match (pixels, ty) {
            (Srgb, U8) => Self::of(Format::Srgb8)?.row,
            (SrgbAlpha, U8) => Self::of(Format::Srgb8Alpha8)?.row,
            (RedInteger | RgInteger | RgbInteger | RgbaInteger, _) | (Depth, F32) => return None,
            (Depth, U16 | U32) | (_, U8 | F16 | F32 | U565 | U4444 | U5551 | U2101010 | D24S8) => {
                Row::natural_for(pixels, ty)?
            }
            _ => return None,
        };
        Some(Self { row, sized: false })
    }

    /// The format that `glTexImage*` makes of its three format arguments.
    pub fn for_image(token: u32, pixels: PixelFormat, ty: PixelType, features: Features) -> Result<Self> {
        let format = match Self::sized(token, features).filter(|format| !format.row.types.is_empty()) {
            Some(sized) => sized.accepts(pixels, ty).then_some(sized),
            None => {
                let unknown = |_| error!(InvalidValue, "{token:#06x} is not an uncompressed texture format");
                let named = PixelFormat::decode(token).map_err(unknown)?;
                Self::from_pixels(pixels, ty).filter(|_| named == pixels)
            }
        };
        format.ok_or_else(|| error!(InvalidOperation, "the format {token:#06x} takes no {pixels:?} data of {ty:?}"))
    }

    pub fn compressed_tokens(features: Features) -> impl Iterator<Item = u32> {
        ROWS.iter().filter(move |row| row.storage.is_compressed() && row.exists(features)).map(|row| row.token)
    }

    pub fn token(self) -> u32 {
        self.row.token
    }

    pub fn storage(self) -> Format {
        self.row.storage
    }

    pub fn is_sized(self) -> bool {
        self.sized
    }

    /// The same storage, read with an alpha of 1.
    pub fn without_alpha(self) -> Self {
        let row = ROWS.iter().find(|row| row.storage == self.storage() && row.pixels == Rgb);
        Self { row: row.unwrap_or(self.row), ..self }
    }

    /// Whether the storage has an alpha channel that the format does not.
    pub fn hides_alpha(self) -> bool {
        self.row.pixels == Rgb && self.storage().has_alpha()
    }

    /// The format and type that need no conversion.
    pub fn natural_pixels(self) -> (PixelFormat, PixelType) {
        (self.row.pixels, self.row.types.first().copied().unwrap_or(U8))
    }

    /// Whether a level of this format can be written with such data.
    pub fn accepts(self, pixels: PixelFormat, ty: PixelType) -> bool {
        let same_channels =
            |other: Self| other.row.pixels == self.row.pixels && other.storage().is_srgb() == self.storage().is_srgb();
        self.row.pixels == pixels && self.row.types.contains(&ty)
            || !self.sized && Self::from_pixels(pixels, ty).is_some_and(same_channels)
    }

    pub fn is_float32(self) -> bool {
        self.storage().is_color() && self.row.types == [F32]
    }

    /// The unsized formats of `GL_OES_texture_float` and `GL_EXT_texture_type_2_10_10_10_REV` never are.
    pub fn is_renderable(self, features: Features) -> bool {
        let only_sampled = !self.sized && (self.is_float32() || self.storage() == Format::Rgb10A2);
        !only_sampled && self.row.render.is_some_and(|needs| features.contains(needs))
    }

    /// Whether a colour format allows linear filters.
    pub fn is_filterable(self, features: Features) -> bool {
        !self.storage().is_integer() && (!self.is_float32() || features.contains(Features::FLOAT_LINEAR))
    }

    /// The bits of red, green, blue and alpha, where luminance counts as red.
    pub fn color_bits(self) -> [u8; 4] {
        let Bits { red, green, blue, alpha, luminance, .. } = self.storage().bits();
        [red.max(luminance), green, blue, if self.hides_alpha() { 0 } else { alpha }]
    }

    /// The bits of red, green, blue, alpha, depth and stencil, which is the order of the tokens that ask for them.
    pub fn bits(self) -> [u8; 6] {
        let ([red, green, blue, alpha], Bits { depth, stencil, .. }) = (self.color_bits(), self.storage().bits());
        [red, green, blue, alpha, depth, stencil]
    }

    pub fn component_type(self) -> u32 {
        match self.storage().kind() {
            Kind::Unorm => gl::UNSIGNED_NORMALIZED,
            Kind::Snorm => gl::SIGNED_NORMALIZED,
            Kind::Float => gl::FLOAT,
            Kind::Int => gl::INT,
            Kind::Uint => gl::UNSIGNED_INT,
        }
    }
}

/// How client data of this format and type lies in memory.
pub fn client_format(pixels: PixelFormat, ty: PixelType) -> Result<Format> {
    let format = match (pixels, ty) {
        (Depth, U32) => Some(Format::Depth32),
        (Srgb, U8) => Some(Format::Srgb8),
        (SrgbAlpha, U8) => Some(Format::Srgb8Alpha8),
        _ => Row::natural_for(pixels, ty).map(|row| row.storage),
    };
    format.ok_or_else(|| error!(InvalidOperation, "{pixels:?} data cannot have the type {ty:?}"))
}

impl PixelType {
    /// The size of one datum, which an offset into a buffer must be a multiple of.
    pub(super) fn bytes(self) -> usize {
        match self {
            U8 | I8 => 1,
            U16 | I16 | F16 | U565 | U4444 | U5551 => 2,
            U32 | I32 | F32 | U2101010 | F101111 | E5999 | D24S8 | D32S8 => 4,
        }
    }
}
