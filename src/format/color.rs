//! The general path for colour: any uncompressed encoding to and from RGBA in floats or in integers.
//!
//! The conversions are those of ES 3.0 §2.1.6. Integers travel as `i64`, which holds both signs of 32 bits.

use bytemuck::{Pod, pod_read_unaligned};
use half::f16;

use super::encoding::{Channels, Element, Encoding, Packed, Scalar};
use super::{Kind, small_float};

pub fn read_float(encoding: Encoding, bytes: &[u8], pixels: &mut [[f32; 4]]) {
    pixels.fill([0.0, 0.0, 0.0, 1.0]);
    match encoding {
        Encoding::Array(channels, scalar) => match scalar {
            Scalar::Unorm8 => read_array(channels, bytes, pixels, |value: u8| f32::from(value) / 255.0),
            Scalar::Unorm16 => read_array(channels, bytes, pixels, |value: u16| f32::from(value) / 65535.0),
            Scalar::Snorm8 => read_array(channels, bytes, pixels, |value: i8| from_snorm(value.into(), 127.0)),
            Scalar::Snorm16 => read_array(channels, bytes, pixels, |value: i16| from_snorm(value.into(), 32767.0)),
            Scalar::F16 => read_array(channels, bytes, pixels, |bits: u16| f16::from_bits(bits).to_f32()),
            Scalar::F32 => read_array(channels, bytes, pixels, |value: f32| value),
            _ => unreachable!("{scalar:?} is an integer"),
        },
        Encoding::Packed(packed) if packed.kind == Kind::Float => {
            read_packed(packed, bytes, pixels, small_float::unpack)
        }
        Encoding::Packed(packed) => {
            read_packed(packed, bytes, pixels, |field, width| field as f32 / mask(width) as f32)
        }
        Encoding::SharedExponent => {
            for (word, pixel) in bytes.as_chunks().0.iter().zip(pixels) {
                pixel[..3].copy_from_slice(&small_float::unpack_shared_exponent(u32::from_ne_bytes(*word)));
            }
        }
        _ => unreachable!("{encoding:?} is not plain colour"),
    }
}

pub fn write_float(encoding: Encoding, pixels: &[[f32; 4]], bytes: &mut [u8]) {
    match encoding {
        Encoding::Array(channels, scalar) => match scalar {
            Scalar::Unorm8 => write_array(channels, pixels, bytes, |value| to_unorm(value, 0xff) as u8),
            Scalar::Unorm16 => write_array(channels, pixels, bytes, |value| to_unorm(value, 0xffff) as u16),
            Scalar::Snorm8 => write_array(channels, pixels, bytes, |value| to_snorm(value, 127.0) as i8),
            Scalar::Snorm16 => write_array(channels, pixels, bytes, |value| to_snorm(value, 32767.0) as i16),
            Scalar::F16 => write_array(channels, pixels, bytes, |value| f16::from_f32(value).to_bits()),
            Scalar::F32 => write_array(channels, pixels, bytes, |value| value),
            _ => unreachable!("{scalar:?} is an integer"),
        },
        Encoding::Packed(packed) if packed.kind == Kind::Float => {
            write_packed(packed, pixels, bytes, small_float::pack)
        }
        Encoding::Packed(packed) => write_packed(packed, pixels, bytes, |value, width| to_unorm(value, mask(width))),
        Encoding::SharedExponent => {
            for (&[red, green, blue, _], word) in pixels.iter().zip(bytes.as_chunks_mut().0) {
                *word = small_float::pack_shared_exponent([red, green, blue]).to_ne_bytes();
            }
        }
        _ => unreachable!("{encoding:?} is not plain colour"),
    }
}

/// Evaluates `$body` with `$type` naming the Rust type of an integer scalar.
macro_rules! with_integer_type {
    ($scalar:expr, $type:ident => $body:expr) => {
        with_integer_type!($scalar, $type => $body; I8 i8, U8 u8, I16 i16, U16 u16, I32 i32, U32 u32)
    };
    ($scalar:expr, $type:ident => $body:expr; $($variant:ident $rust:ty),*) => {
        match $scalar {
            $(Scalar::$variant => {
                type $type = $rust;
                $body
            })*
            other => unreachable!("{other:?} is not an integer"),
        }
    };
}

pub fn read_integer(encoding: Encoding, bytes: &[u8], pixels: &mut [[i64; 4]]) {
    pixels.fill([0, 0, 0, 1]);
    match encoding {
        Encoding::Array(channels, scalar) => {
            with_integer_type!(scalar, T => read_array::<T, _>(channels, bytes, pixels, i64::from))
        }
        Encoding::Packed(packed) => read_packed(packed, bytes, pixels, |field, _| field.into()),
        _ => unreachable!("{encoding:?} does not hold integers"),
    }
}

pub fn write_integer(encoding: Encoding, pixels: &[[i64; 4]], bytes: &mut [u8]) {
    match encoding {
        Encoding::Array(channels, scalar) => with_integer_type!(scalar, T => {
            write_array(channels, pixels, bytes, |value| value.clamp(T::MIN.into(), T::MAX.into()) as T)
        }),
        Encoding::Packed(packed) => {
            write_packed(packed, pixels, bytes, |value, width| value.clamp(0, mask(width).into()) as u32)
        }
        _ => unreachable!("{encoding:?} does not hold integers"),
    }
}

/// The most negative value has no positive twin, and means -1 like the one after it.
fn from_snorm(value: f32, max: f32) -> f32 {
    (value / max).max(-1.0)
}

/// NaN becomes 0, as it does in the cast.
fn to_unorm(value: f32, max: u32) -> u32 {
    (value.clamp(0.0, 1.0) * max as f32 + 0.5) as u32
}

fn to_snorm(value: f32, max: f32) -> i32 {
    (value.clamp(-1.0, 1.0) * max + 0.5f32.copysign(value)) as i32
}

fn mask(width: u8) -> u32 {
    (1 << width) - 1
}

/// Overwrites only the channels that the format has.
fn read_array<T: Pod, V: Copy>(channels: Channels, bytes: &[u8], pixels: &mut [[V; 4]], decode: impl Fn(T) -> V) {
    let elements = channels.elements();
    for (bytes, pixel) in bytes.chunks_exact(elements.len() * size_of::<T>()).zip(pixels) {
        for (bytes, element) in bytes.chunks_exact(size_of::<T>()).zip(elements) {
            let value = decode(pod_read_unaligned(bytes));
            match element {
                Element::Red => pixel[0] = value,
                Element::Green => pixel[1] = value,
                Element::Blue => pixel[2] = value,
                Element::Alpha => pixel[3] = value,
                Element::Luminance => pixel[..3].fill(value),
                Element::Unused => {}
            }
        }
    }
}

fn write_array<T: Pod, V: Copy + From<u8>>(
    channels: Channels,
    pixels: &[[V; 4]],
    bytes: &mut [u8],
    encode: impl Fn(V) -> T,
) {
    let elements = channels.elements();
    for (bytes, pixel) in bytes.chunks_exact_mut(elements.len() * size_of::<T>()).zip(pixels) {
        for (bytes, element) in bytes.chunks_exact_mut(size_of::<T>()).zip(elements) {
            let value = match element {
                Element::Red | Element::Luminance => pixel[0],
                Element::Green => pixel[1],
                Element::Blue => pixel[2],
                Element::Alpha => pixel[3],
                Element::Unused => V::from(1),
            };
            bytes.copy_from_slice(bytemuck::bytes_of(&encode(value)));
        }
    }
}

/// `decode` gets a field and its width. Overwrites only the channels that the format has.
fn read_packed<V>(packed: Packed, bytes: &[u8], pixels: &mut [[V; 4]], decode: impl Fn(u32, u8) -> V) {
    for (bytes, pixel) in bytes.chunks_exact(packed.bytes.into()).zip(pixels) {
        let word =
            if packed.bytes == 2 { pod_read_unaligned::<u16>(bytes).into() } else { pod_read_unaligned::<u32>(bytes) };
        for ((value, width), shift) in pixel.iter_mut().zip(packed.widths).zip(packed.shifts) {
            if width != 0 {
                *value = decode(word >> shift & mask(width), width);
            }
        }
    }
}

/// `encode` gets a value and the width of its field.
fn write_packed<V: Copy>(packed: Packed, pixels: &[[V; 4]], bytes: &mut [u8], encode: impl Fn(V, u8) -> u32) {
    for (bytes, pixel) in bytes.chunks_exact_mut(packed.bytes.into()).zip(pixels) {
        let mut word = 0;
        for ((&value, width), shift) in pixel.iter().zip(packed.widths).zip(packed.shifts) {
            if width != 0 {
                word |= encode(value, width) << shift;
            }
        }
        match packed.bytes {
            2 => bytes.copy_from_slice(&(word as u16).to_ne_bytes()),
            _ => bytes.copy_from_slice(&word.to_ne_bytes()),
        }
    }
}
