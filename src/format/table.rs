//! The table of formats: one row each.

use super::Kind::{Float, Snorm, Uint, Unorm};
use super::encoding::{Channels::*, DepthStencil::*, Order::*, Scalar::*};
use super::encoding::{Description, Dxt, Etc2, array, depth_stencil, dxt, etc2, packed, shared_exponent};

macro_rules! formats {
    ($($(#[$doc:meta])* $name:ident => $description:expr,)*) => {
        /// The layout of a pixel in memory. Values wider than a byte are in the host's byte order.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u8)]
        pub enum Format {
            $($(#[$doc])* $name,)*
        }

        impl Format {
            /// Every format, in the order of [`Format::index`].
            pub const ALL: [Format; [$(Format::$name),*].len()] = [$(Format::$name),*];

            pub(super) const fn description(self) -> &'static Description {
                static DESCRIPTIONS: [Description; Format::COUNT] = [$($description),*];
                &DESCRIPTIONS[self.index()]
            }
        }
    };
}

formats! {
    R8 => array(R, Unorm8),
    Rg8 => array(Rg, Unorm8),
    Rgb8 => array(Rgb, Unorm8),
    Rgba8 => array(Rgba, Unorm8),
    Bgra8 => array(Bgra, Unorm8),
    /// Four bytes, of which the last is unused.
    Bgrx8 => array(Bgrx, Unorm8),
    /// Four bytes, of which the last is unused.
    Rgbx8 => array(Rgbx, Unorm8),
    Srgb8 => array(Rgb, Unorm8).srgb(),
    Srgb8Alpha8 => array(Rgba, Unorm8).srgb(),
    Sbgr8Alpha8 => array(Bgra, Unorm8).srgb(),
    R8Snorm => array(R, Snorm8),
    Rg8Snorm => array(Rg, Snorm8),
    Rgb8Snorm => array(Rgb, Snorm8),
    Rgba8Snorm => array(Rgba, Snorm8),
    R16 => array(R, Unorm16),
    Rg16 => array(Rg, Unorm16),
    Rgb16 => array(Rgb, Unorm16),
    Rgba16 => array(Rgba, Unorm16),
    R16Snorm => array(R, Snorm16),
    Rg16Snorm => array(Rg, Snorm16),
    Rgb16Snorm => array(Rgb, Snorm16),
    Rgba16Snorm => array(Rgba, Snorm16),

    Rgb565 => packed(Unorm, [5, 6, 5, 0], RedHigh),
    Rgba4 => packed(Unorm, [4, 4, 4, 4], RedHigh),
    Rgb5A1 => packed(Unorm, [5, 5, 5, 1], RedHigh),
    Rgb10A2 => packed(Unorm, [10, 10, 10, 2], RedLow),
    Rgb10A2Ui => packed(Uint, [10, 10, 10, 2], RedLow),
    Rg11B10F => packed(Float, [11, 11, 10, 0], RedLow),
    Rgb9E5 => shared_exponent(),

    R16F => array(R, F16),
    Rg16F => array(Rg, F16),
    Rgb16F => array(Rgb, F16),
    Rgba16F => array(Rgba, F16),
    R32F => array(R, F32),
    Rg32F => array(Rg, F32),
    Rgb32F => array(Rgb, F32),
    Rgba32F => array(Rgba, F32),

    R8I => array(R, I8),
    Rg8I => array(Rg, I8),
    Rgb8I => array(Rgb, I8),
    Rgba8I => array(Rgba, I8),
    R8Ui => array(R, U8),
    Rg8Ui => array(Rg, U8),
    Rgb8Ui => array(Rgb, U8),
    Rgba8Ui => array(Rgba, U8),
    R16I => array(R, I16),
    Rg16I => array(Rg, I16),
    Rgb16I => array(Rgb, I16),
    Rgba16I => array(Rgba, I16),
    R16Ui => array(R, U16),
    Rg16Ui => array(Rg, U16),
    Rgb16Ui => array(Rgb, U16),
    Rgba16Ui => array(Rgba, U16),
    R32I => array(R, I32),
    Rg32I => array(Rg, I32),
    Rgb32I => array(Rgb, I32),
    Rgba32I => array(Rgba, I32),
    R32Ui => array(R, U32),
    Rg32Ui => array(Rg, U32),
    Rgb32Ui => array(Rgb, U32),
    Rgba32Ui => array(Rgba, U32),

    Alpha8 => array(Alpha, Unorm8),
    Luminance8 => array(Luminance, Unorm8),
    LuminanceAlpha8 => array(LuminanceAlpha, Unorm8),
    Alpha16F => array(Alpha, F16),
    Luminance16F => array(Luminance, F16),
    LuminanceAlpha16F => array(LuminanceAlpha, F16),
    Alpha32F => array(Alpha, F32),
    Luminance32F => array(Luminance, F32),
    LuminanceAlpha32F => array(LuminanceAlpha, F32),

    Depth16 => depth_stencil(D16, Unorm, 2, [16, 0]),
    /// A `u32` with the depth in its low 24 bits, as Vulkan copies it.
    Depth24 => depth_stencil(X8D24, Unorm, 4, [24, 0]),
    /// A normalised `u32`. Only client data has this format.
    Depth32 => depth_stencil(D32, Unorm, 4, [32, 0]),
    Depth32F => depth_stencil(D32F, Float, 4, [32, 0]),
    Stencil8 => depth_stencil(S8, Uint, 1, [0, 8]),
    /// A `u32` with the depth in its high 24 bits.
    Depth24Stencil8 => depth_stencil(D24S8, Unorm, 4, [24, 8]),
    /// An `f32`, then a `u32` with the stencil in its low 8 bits.
    Depth32FStencil8 => depth_stencil(D32FS8, Float, 8, [32, 8]),

    Etc2Rgb8 => etc2(Etc2::Rgb, Unorm, 8, [8, 8, 8, 0]),
    Etc2Srgb8 => etc2(Etc2::Rgb, Unorm, 8, [8, 8, 8, 0]).srgb(),
    Etc2Rgb8A1 => etc2(Etc2::Punchthrough, Unorm, 8, [8, 8, 8, 1]),
    Etc2Srgb8A1 => etc2(Etc2::Punchthrough, Unorm, 8, [8, 8, 8, 1]).srgb(),
    Etc2Rgba8 => etc2(Etc2::Rgba, Unorm, 16, [8, 8, 8, 8]),
    Etc2Srgb8Alpha8 => etc2(Etc2::Rgba, Unorm, 16, [8, 8, 8, 8]).srgb(),
    EacR11 => etc2(Etc2::Red, Unorm, 8, [11, 0, 0, 0]),
    EacR11Snorm => etc2(Etc2::SignedRed, Snorm, 8, [11, 0, 0, 0]),
    EacRg11 => etc2(Etc2::RedGreen, Unorm, 16, [11, 11, 0, 0]),
    EacRg11Snorm => etc2(Etc2::SignedRedGreen, Snorm, 16, [11, 11, 0, 0]),
    Dxt1Rgb => dxt(Dxt::Opaque, 8, 0),
    Dxt1Rgba => dxt(Dxt::Punchthrough, 8, 1),
    Dxt3 => dxt(Dxt::ExplicitAlpha, 16, 4),
    Dxt5 => dxt(Dxt::InterpolatedAlpha, 16, 8),
}
