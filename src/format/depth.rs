//! The general path for depth and stencil.

use super::encoding::DepthStencil;

const MAX_16: u32 = 0xffff;
const MAX_24: u32 = 0xff_ffff;

/// A depth in [0, 1], as a double because that holds 32 normalised bits exactly, and a stencil value.
pub type Pixel = (f64, u8);

pub fn read(encoding: DepthStencil, bytes: &[u8], pixels: &mut [Pixel]) {
    fn each<const N: usize>(bytes: &[u8], pixels: &mut [Pixel], decode: impl Fn([u8; N]) -> Pixel) {
        for (bytes, pixel) in bytes.as_chunks().0.iter().zip(pixels) {
            *pixel = decode(*bytes);
        }
    }
    let word = u32::from_ne_bytes;
    let unorm = |value: u32, max: u32| f64::from(value & max) / f64::from(max);
    let float = |bits: u32| match f32::from_bits(bits) {
        value if value > 0.0 => f64::from(value.min(1.0)),
        _ => 0.0,
    };
    match encoding {
        DepthStencil::D16 => each(bytes, pixels, |raw| (unorm(u16::from_ne_bytes(raw).into(), MAX_16), 0)),
        DepthStencil::X8D24 => each(bytes, pixels, |raw| (unorm(word(raw), MAX_24), 0)),
        DepthStencil::D32 => each(bytes, pixels, |raw| (unorm(word(raw), u32::MAX), 0)),
        DepthStencil::D32F => each(bytes, pixels, |raw| (float(word(raw)), 0)),
        DepthStencil::S8 => each(bytes, pixels, |[stencil]| (0.0, stencil)),
        DepthStencil::D24S8 => each(bytes, pixels, |raw| (unorm(word(raw) >> 8, MAX_24), word(raw) as u8)),
        DepthStencil::D32FS8 => each(bytes, pixels, |raw: [u8; 8]| {
            let [depth, stencil]: [u32; 2] = bytemuck::cast(raw);
            (float(depth), stencil as u8)
        }),
    }
}

pub fn write(encoding: DepthStencil, pixels: &[Pixel], bytes: &mut [u8]) {
    fn each<const N: usize>(pixels: &[Pixel], bytes: &mut [u8], encode: impl Fn(f64, u8) -> [u8; N]) {
        for (&(depth, stencil), bytes) in pixels.iter().zip(bytes.as_chunks_mut().0) {
            *bytes = encode(depth, stencil);
        }
    }
    let unorm = |depth: f64, max: u32| (depth * f64::from(max) + 0.5) as u32;
    match encoding {
        DepthStencil::D16 => each(pixels, bytes, |depth, _| (unorm(depth, MAX_16) as u16).to_ne_bytes()),
        DepthStencil::X8D24 => each(pixels, bytes, |depth, _| unorm(depth, MAX_24).to_ne_bytes()),
        DepthStencil::D32 => each(pixels, bytes, |depth, _| unorm(depth, u32::MAX).to_ne_bytes()),
        DepthStencil::D32F => each(pixels, bytes, |depth, _| (depth as f32).to_ne_bytes()),
        DepthStencil::S8 => each(pixels, bytes, |_, stencil| [stencil]),
        DepthStencil::D24S8 => {
            each(pixels, bytes, |depth, stencil| (unorm(depth, MAX_24) << 8 | u32::from(stencil)).to_ne_bytes())
        }
        DepthStencil::D32FS8 => {
            each::<8>(pixels, bytes, |depth, stencil| bytemuck::cast([(depth as f32).to_bits(), stencil.into()]))
        }
    }
}
