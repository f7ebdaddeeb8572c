//! The vocabulary of the format table: the ways in which a pixel's bytes hold its channels.

use super::{Bits, Kind};

/// One row of the table.
pub struct Description {
    pub encoding: Encoding,
    pub bytes: u8,
    pub kind: Kind,
    pub bits: Bits,
    pub srgb: bool,
}

/// Two formats with equal encodings differ at most in being sRGB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Array(Channels, Scalar),
    Packed(Packed),
    SharedExponent,
    DepthStencil(DepthStencil),
    Etc2(Etc2),
    Dxt(Dxt),
}

/// The channels of an array format, in memory order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channels {
    R,
    Rg,
    Rgb,
    Rgba,
    Rgbx,
    Bgra,
    Bgrx,
    Alpha,
    Luminance,
    LuminanceAlpha,
}

/// What one element of an array format holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Element {
    Red,
    Green,
    Blue,
    Alpha,
    Luminance,
    Unused,
}

impl Channels {
    pub const fn elements(self) -> &'static [Element] {
        use Element::*;
        match self {
            Self::R => &[Red],
            Self::Rg => &[Red, Green],
            Self::Rgb => &[Red, Green, Blue],
            Self::Rgba => &[Red, Green, Blue, Alpha],
            Self::Rgbx => &[Red, Green, Blue, Unused],
            Self::Bgra => &[Blue, Green, Red, Alpha],
            Self::Bgrx => &[Blue, Green, Red, Unused],
            Self::Alpha => &[Alpha],
            Self::Luminance => &[Luminance],
            Self::LuminanceAlpha => &[Luminance, Alpha],
        }
    }
}

/// The type of each element of an array format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Unorm8,
    Snorm8,
    Unorm16,
    Snorm16,
    F16,
    F32,
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
}

impl Scalar {
    pub const fn bytes(self) -> u8 {
        match self {
            Self::Unorm8 | Self::Snorm8 | Self::I8 | Self::U8 => 1,
            Self::Unorm16 | Self::Snorm16 | Self::F16 | Self::I16 | Self::U16 => 2,
            Self::F32 | Self::I32 | Self::U32 => 4,
        }
    }

    const fn kind(self) -> Kind {
        match self {
            Self::Unorm8 | Self::Unorm16 => Kind::Unorm,
            Self::Snorm8 | Self::Snorm16 => Kind::Snorm,
            Self::F16 | Self::F32 => Kind::Float,
            Self::I8 | Self::I16 | Self::I32 => Kind::Int,
            Self::U8 | Self::U16 | Self::U32 => Kind::Uint,
        }
    }

    /// The bit pattern of the value 1.
    pub const fn one(self) -> u32 {
        match self {
            Self::Unorm8 => 0xff,
            Self::Snorm8 => 0x7f,
            Self::Unorm16 => 0xffff,
            Self::Snorm16 => 0x7fff,
            Self::F16 => half::f16::ONE.to_bits() as u32,
            Self::F32 => 1f32.to_bits(),
            Self::I8 | Self::U8 | Self::I16 | Self::U16 | Self::I32 | Self::U32 => 1,
        }
    }
}

/// Bit fields for red, green, blue and alpha in a word of 16 or 32 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Packed {
    pub kind: Kind,
    pub bytes: u8,
    pub widths: [u8; 4],
    pub shifts: [u8; 4],
}

/// The end of a packed word at which its fields start.
pub enum Order {
    RedHigh,
    RedLow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DepthStencil {
    D16,
    X8D24,
    D32,
    D32F,
    S8,
    D24S8,
    D32FS8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Etc2 {
    Rgb,
    Punchthrough,
    Rgba,
    Red,
    SignedRed,
    RedGreen,
    SignedRedGreen,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dxt {
    Opaque,
    Punchthrough,
    ExplicitAlpha,
    InterpolatedAlpha,
}

impl Description {
    const fn color(encoding: Encoding, kind: Kind, bytes: u8, [red, green, blue, alpha]: [u8; 4]) -> Self {
        let bits = Bits { red, green, blue, alpha, luminance: 0, depth: 0, stencil: 0 };
        Self { encoding, bytes, kind, bits, srgb: false }
    }

    pub const fn srgb(self) -> Self {
        Self { srgb: true, ..self }
    }
}

pub const fn array(channels: Channels, scalar: Scalar) -> Description {
    let mut elements = channels.elements();
    let bytes = scalar.bytes() * elements.len() as u8;
    let mut row = Description::color(Encoding::Array(channels, scalar), scalar.kind(), bytes, [0; 4]);
    let width = scalar.bytes() * 8;
    while let [element, rest @ ..] = elements {
        match element {
            Element::Red => row.bits.red = width,
            Element::Green => row.bits.green = width,
            Element::Blue => row.bits.blue = width,
            Element::Alpha => row.bits.alpha = width,
            Element::Luminance => row.bits.luminance = width,
            Element::Unused => {}
        }
        elements = rest;
    }
    row
}

pub const fn packed(kind: Kind, widths: [u8; 4], order: Order) -> Description {
    let [red, green, blue, alpha] = widths;
    let bytes = (red + green + blue + alpha) / 8;
    let shifts = match order {
        Order::RedHigh => [green + blue + alpha, blue + alpha, alpha, 0],
        Order::RedLow => [0, red, red + green, (red + green + blue) % 32],
    };
    Description::color(Encoding::Packed(Packed { kind, bytes, widths, shifts }), kind, bytes, widths)
}

pub const fn shared_exponent() -> Description {
    Description::color(Encoding::SharedExponent, Kind::Float, 4, [9, 9, 9, 0])
}

pub const fn depth_stencil(encoding: DepthStencil, kind: Kind, bytes: u8, [depth, stencil]: [u8; 2]) -> Description {
    let row = Description::color(Encoding::DepthStencil(encoding), kind, bytes, [0; 4]);
    Description { bits: Bits { depth, stencil, ..row.bits }, ..row }
}

pub const fn etc2(encoding: Etc2, kind: Kind, bytes: u8, bits: [u8; 4]) -> Description {
    Description::color(Encoding::Etc2(encoding), kind, bytes, bits)
}

pub const fn dxt(encoding: Dxt, bytes: u8, alpha: u8) -> Description {
    Description::color(Encoding::Dxt(encoding), Kind::Unorm, bytes, [5, 6, 5, alpha])
}
