//! Fast paths between array formats of one scalar type, where elements only move and none changes its value.
//!
//! Each is a loop with every size known at compile time, so that it vectorises.

use super::encoding::{Channels, Encoding};

const ALPHA: u32 = 0xff00_0000;

type RowFunction = fn(source: &[u8], destination: &mut [u8], one: u32);

#[derive(Clone, Copy)]
pub struct Shuffle {
    function: RowFunction,
    /// The bits of the value that fills a missing alpha.
    one: u32,
}

impl Shuffle {
    pub fn find(from: Encoding, to: Encoding) -> Option<Self> {
        let (Encoding::Array(from, scalar), Encoding::Array(to, to_scalar)) = (from, to) else { return None };
        let function = match scalar.bytes() {
            _ if scalar != to_scalar => None,
            1 => whole_words(from, to).or_else(|| elementwise::<1>(from, to)),
            2 => elementwise::<2>(from, to),
            _ => elementwise::<4>(from, to),
        }?;
        Some(Self { function, one: scalar.one() })
    }

    pub fn apply(self, source: &[u8], destination: &mut [u8]) {
        (self.function)(source, destination, self.one);
    }
}

/// Paths to four bytes that work on a pixel as one word, which needs no byte shuffle in the instruction set.
fn whole_words(from: Channels, to: Channels) -> Option<RowFunction> {
    use Channels::*;
    Some(match (from, to) {
        (Rgb, Rgba | Rgbx) => |from, to, one| widen_words(from, to, |word| word & !ALPHA | one << 24),
        (Rgb, Bgra | Bgrx) => |from, to, _| widen_words(from, to, |word| swap_red_blue(word) | ALPHA),
        (Rgba, Bgra) | (Bgra, Rgba) => |from, to, _| map_words(from, to, swap_red_blue),
        (Rgba | Rgbx, Rgba | Rgbx) | (Bgra | Bgrx, Bgra | Bgrx) => {
            |from, to, _| map_words(from, to, |word| word | ALPHA)
        }
        (Rgba | Rgbx, Bgra | Bgrx) | (Bgra | Bgrx, Rgba | Rgbx) => {
            |from, to, _| map_words(from, to, |word| swap_red_blue(word) | ALPHA)
        }
        _ => return None,
    })
}

fn swap_red_blue(word: u32) -> u32 {
    word & 0xff00_ff00 | (word & 0x00ff_00ff).rotate_left(16)
}

fn map_words(source: &[u8], destination: &mut [u8], map: impl Fn(u32) -> u32) {
    for (from, to) in source.as_chunks().0.iter().zip(destination.as_chunks_mut().0) {
        *to = map(u32::from_le_bytes(*from)).to_le_bytes();
    }
}

/// Loads each 3-byte pixel as a word whose top byte is arbitrary, four pixels at a time.
fn widen_words(source: &[u8], destination: &mut [u8], map: impl Fn(u32) -> u32) {
    let (groups, last_pixels) = source.as_chunks::<12>();
    let (wide_groups, last_words) = destination.as_chunks_mut::<16>();
    for (from, to) in groups.iter().zip(wide_groups) {
        let word = |at: usize| u32::from_le_bytes([from[at], from[at + 1], from[at + 2], from[at + 3]]);
        let words = [word(0), word(3), word(6), word(8) >> 8];
        to.copy_from_slice(words.map(|word| map(word).to_le_bytes()).as_flattened());
    }
    for (&[red, green, blue], to) in last_pixels.as_chunks().0.iter().zip(last_words.as_chunks_mut().0) {
        *to = map(u32::from_le_bytes([red, green, blue, 0])).to_le_bytes();
    }
}

/// Paths for elements of `SIZE` bytes.
fn elementwise<const SIZE: usize>(from: Channels, to: Channels) -> Option<RowFunction> {
    use Channels::*;
    macro_rules! shuffle {
        ($map:expr) => {
            |source, destination, one| map_elements::<SIZE, _, _>(source, destination, one, $map)
        };
    }
    Some(match (from, to) {
        (R, Rgba) => shuffle!(|[r], one| [r, [0; SIZE], [0; SIZE], one]),
        (Rg, Rgba) => shuffle!(|[r, g], one| [r, g, [0; SIZE], one]),
        (Rgb, Rgba) => shuffle!(|[r, g, b], one| [r, g, b, one]),
        (Alpha, Rgba) => shuffle!(|[a], _| [[0; SIZE], [0; SIZE], [0; SIZE], a]),
        (Luminance, Rgba) => shuffle!(|[l], one| [l, l, l, one]),
        (LuminanceAlpha, Rgba) => shuffle!(|[l, a], _| [l, l, l, a]),
        (Rgba | Rgbx, Rgb) => shuffle!(|[r, g, b, _], _| [r, g, b]),
        (Rg, R) => shuffle!(|[r, _], _| [r]),
        _ => return None,
    })
}

fn map_elements<const SIZE: usize, const FROM: usize, const TO: usize>(
    source: &[u8],
    destination: &mut [u8],
    one: u32,
    map: impl Fn([[u8; SIZE]; FROM], [u8; SIZE]) -> [[u8; SIZE]; TO],
) {
    let skipped = if cfg!(target_endian = "big") { 4 - SIZE } else { 0 };
    let one = std::array::from_fn(|byte| one.to_ne_bytes()[skipped + byte]);
    let pixels = source.as_chunks().0.as_chunks().0;
    for (from, to) in pixels.iter().zip(destination.as_chunks_mut().0.as_chunks_mut().0) {
        *to = map(*from, one);
    }
}
