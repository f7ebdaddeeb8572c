//! Pixel formats, and conversion between them on the CPU.
//!
//! A [`Format`] names a layout in memory, and serves both for what an image holds and for a client's data. This layer
//! knows neither GL's tokens nor Vulkan's: each of those has its own table, keyed by `Format`.

#![forbid(unsafe_code)]

mod color;
mod convert;
mod depth;
mod encoding;
mod etc2;
mod layout;
mod shuffle;
mod small_float;
mod table;
#[cfg(test)]
mod tests;

pub use convert::convert;
use encoding::Encoding;
pub use layout::Layout;
pub use table::Format;

/// How the numbers in a format are to be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Unorm,
    Snorm,
    Float,
    Int,
    Uint,
}

/// The size of each channel, with 0 for one that is absent. For a compressed format, its precision once decoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bits {
    pub red: u8,
    pub green: u8,
    pub blue: u8,
    pub alpha: u8,
    pub luminance: u8,
    pub depth: u8,
    pub stencil: u8,
}

impl Format {
    /// The number of formats, which is the length of a table indexed by [`Format::index`].
    pub const COUNT: usize = Self::ALL.len();

    /// This format's position in [`Format::ALL`].
    pub const fn index(self) -> usize {
        self as usize
    }

    /// The size of a pixel, or of a block in a compressed format.
    pub const fn block_bytes(self) -> usize {
        self.description().bytes as usize
    }

    /// The width and height of a block in pixels.
    pub const fn block_side(self) -> u32 {
        if self.is_compressed() { 4 } else { 1 }
    }

    pub const fn is_compressed(self) -> bool {
        matches!(self.description().encoding, Encoding::Etc2(_) | Encoding::Dxt(_))
    }

    pub const fn is_srgb(self) -> bool {
        self.description().srgb
    }

    /// The kind of the colour channels, else of the depth, else of the stencil.
    pub const fn kind(self) -> Kind {
        self.description().kind
    }

    pub const fn bits(self) -> Bits {
        self.description().bits
    }

    pub const fn has_alpha(self) -> bool {
        self.bits().alpha != 0
    }

    pub const fn has_depth(self) -> bool {
        self.bits().depth != 0
    }

    pub const fn has_stencil(self) -> bool {
        self.bits().stencil != 0
    }

    pub const fn is_color(self) -> bool {
        !self.has_depth() && !self.has_stencil()
    }

    /// Whether this is a colour format of signed or unsigned integers. `Stencil8` is not.
    pub const fn is_integer(self) -> bool {
        self.is_color() && matches!(self.kind(), Kind::Int | Kind::Uint)
    }

    /// The size of one row of blocks, without padding.
    pub const fn row_bytes(self, width: u32) -> usize {
        (width.div_ceil(self.block_side()) as usize).saturating_mul(self.block_bytes())
    }

    /// The number of rows of blocks in an image of this height.
    pub const fn rows(self, height: u32) -> usize {
        height.div_ceil(self.block_side()) as usize
    }

    const fn encoding(self) -> Encoding {
        self.description().encoding
    }
}
