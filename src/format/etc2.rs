//! Decoding of ETC2 and EAC blocks (ES 3.0 appendix C.1), for devices that cannot sample them.

use std::array;

use super::Format;
use super::encoding::Etc2;

/// A value for each pixel of a block, indexed by row and then by column.
type Tile<T> = [[T; 4]; 4];
type Rgb = [i32; 3];
type Rgba = [u8; 4];

/// The small and the large step of each table in the individual and differential modes.
const INTENSITY_STEPS: [[i32; 2]; 8] = [[2, 8], [5, 17], [9, 29], [13, 42], [18, 60], [24, 80], [33, 106], [47, 183]];
/// The distances of the T and H modes.
const DISTANCES: [i32; 8] = [3, 6, 11, 16, 23, 32, 41, 64];
/// The upper half of each EAC modifier table. Entry `i` of the lower half is `-1 - upper[i]`.
#[rustfmt::skip]
const EAC_STEPS: [[i32; 4]; 16] = [
    [2, 5, 8, 14], [2, 6, 9, 12], [1, 4, 7, 12], [1, 3, 5, 12],
    [2, 5, 7, 11], [2, 6, 8, 10], [3, 6, 7, 10], [2, 4, 7, 10],
    [1, 5, 7, 9], [1, 4, 7, 9], [1, 3, 7, 9], [1, 4, 6, 9],
    [2, 3, 6, 9], [0, 1, 2, 9], [3, 5, 7, 8], [2, 4, 6, 8],
];

/// The format of the pixels that [`decode`] gives.
pub fn decoded_format(encoding: Etc2) -> Format {
    match encoding {
        Etc2::Rgb | Etc2::Punchthrough | Etc2::Rgba => Format::Rgba8,
        Etc2::Red | Etc2::RedGreen => Format::Rg16,
        Etc2::SignedRed | Etc2::SignedRedGreen => Format::Rg16Snorm,
    }
}

pub fn decode(encoding: Etc2, block: &[u8]) -> Tile<[u8; 4]> {
    let word = |index: usize| Word(u64::from_be_bytes(block.as_chunks().0[index]));
    let red_green = |red: Tile<u16>, green: Tile<u16>| tile(|x, y| bytemuck::cast([red[y][x], green[y][x]]));
    match encoding {
        Etc2::Rgb => color(word(0), false),
        Etc2::Punchthrough => color(word(0), true),
        Etc2::Rgba => {
            let (alpha, color) = (alpha(word(0)), color(word(1), false));
            tile(|x, y| {
                let [red, green, blue, _] = color[y][x];
                [red, green, blue, alpha[y][x]]
            })
        }
        Etc2::Red => red_green(unsigned_11(word(0)), Tile::default()),
        Etc2::SignedRed => red_green(signed_11(word(0)), Tile::default()),
        Etc2::RedGreen => red_green(unsigned_11(word(0)), unsigned_11(word(1))),
        Etc2::SignedRedGreen => red_green(signed_11(word(0)), signed_11(word(1))),
    }
}

/// Eight bytes of a block, with the bits numbered as in the specification.
#[derive(Clone, Copy)]
struct Word(u64);

impl Word {
    /// The bits from `high` down to `low`.
    fn bits(self, high: usize, low: usize) -> i32 {
        (self.0 >> low & ((2 << (high - low)) - 1)) as i32
    }

    fn bit(self, index: usize) -> i32 {
        self.bits(index, index)
    }
}

fn tile<T>(pixel: impl Fn(usize, usize) -> T) -> Tile<T> {
    array::from_fn(|y| array::from_fn(|x| pixel(x, y)))
}

/// Widens a value to 8 bits by repeating its top bits.
fn extend(value: i32, width: u32) -> i32 {
    value << (8 - width) | value >> (2 * width - 8)
}

fn opaque(color: Rgb, offset: i32) -> Rgba {
    let [red, green, blue] = color.map(|value| (value + offset).clamp(0, 255) as u8);
    [red, green, blue, 255]
}

fn color(word: Word, punchthrough: bool) -> Tile<Rgba> {
    // With punchthrough alpha, the bit that would choose the individual mode says that the block has holes.
    let flag = word.bit(33) == 1;
    let has_holes = punchthrough && !flag;
    let channel_tops = [63, 55, 47];

    let mut palettes = if !punchthrough && !flag {
        let bases = [0, 4].map(|skip| channel_tops.map(|top| extend(word.bits(top - skip, top - skip - 3), 4)));
        half_block_palettes(word, bases, has_holes)
    } else {
        let first = channel_tops.map(|top| word.bits(top, top - 4));
        let deltas = channel_tops.map(|top| word.bits(top - 6, top - 7) - 4 * word.bit(top - 5));
        let second: Rgb = array::from_fn(|channel| first[channel] + deltas[channel]);
        // The other modes hide in the differential blocks whose sum overflows.
        match second.iter().position(|value| !(0..32).contains(value)) {
            None => {
                half_block_palettes(word, [first, second].map(|base| base.map(|value| extend(value, 5))), has_holes)
            }
            Some(0) => [t_palette(word); 2],
            Some(1) => [h_palette(word); 2],
            Some(_) => return planar(word),
        }
    };
    if has_holes {
        palettes.iter_mut().for_each(|palette| palette[2] = [0; 4]);
    }
    let flipped = word.bit(32) == 1;
    tile(|x, y| {
        let position = 4 * x + y;
        let index = word.bit(16 + position) << 1 | word.bit(position);
        palettes[if flipped { y / 2 } else { x / 2 }][index as usize]
    })
}

fn half_block_palettes(word: Word, [first, second]: [Rgb; 2], has_holes: bool) -> [[Rgba; 4]; 2] {
    [(first, word.bits(39, 37)), (second, word.bits(36, 34))].map(|(base, table)| {
        let [small, large] = INTENSITY_STEPS[table as usize];
        let small = if has_holes { 0 } else { small };
        [small, large, -small, -large].map(|step| opaque(base, step))
    })
}

fn t_palette(word: Word) -> [Rgba; 4] {
    let first = [word.bits(60, 59) << 2 | word.bits(57, 56), word.bits(55, 52), word.bits(51, 48)];
    let second = [word.bits(47, 44), word.bits(43, 40), word.bits(39, 36)];
    let [first, second] = [first, second].map(|base| base.map(|value| extend(value, 4)));
    let distance = DISTANCES[(word.bits(35, 34) << 1 | word.bit(32)) as usize];
    [opaque(first, 0), opaque(second, distance), opaque(second, 0), opaque(second, -distance)]
}

fn h_palette(word: Word) -> [Rgba; 4] {
    let first = [word.bits(62, 59), word.bits(58, 56) << 1 | word.bit(52), word.bit(51) << 3 | word.bits(49, 47)];
    let second = [word.bits(46, 43), word.bits(42, 39), word.bits(38, 35)];
    let [first, second] = [first, second].map(|base| base.map(|value| extend(value, 4)));
    // The order of the two colours is the lowest bit of the index.
    let distance = DISTANCES[(word.bit(34) << 2 | word.bit(32) << 1 | i32::from(first >= second)) as usize];
    [opaque(first, distance), opaque(first, -distance), opaque(second, distance), opaque(second, -distance)]
}

fn planar(word: Word) -> Tile<Rgba> {
    let widen = |red, green, blue| [extend(red, 6), extend(green, 7), extend(blue, 6)];
    let origin_blue = word.bit(48) << 5 | word.bits(44, 43) << 3 | word.bits(41, 39);
    let origin = widen(word.bits(62, 57), word.bit(56) << 6 | word.bits(54, 49), origin_blue);
    let right = widen(word.bits(38, 34) << 1 | word.bit(32), word.bits(31, 25), word.bits(24, 19));
    let below = widen(word.bits(18, 13), word.bits(12, 6), word.bits(5, 0));
    tile(|x, y| {
        let (x, y) = (x as i32, y as i32);
        let mix = |c: usize| (x * (right[c] - origin[c]) + y * (below[c] - origin[c]) + 4 * origin[c] + 2) >> 2;
        opaque(array::from_fn(mix), 0)
    })
}

/// Decodes an EAC word, given the value for each modifier.
fn eac<T: Copy>(word: Word, value: impl Fn(i32) -> T) -> Tile<T> {
    let steps = EAC_STEPS[word.bits(51, 48) as usize];
    let palette: [T; 8] = array::from_fn(|index| value(if index < 4 { -1 - steps[index] } else { steps[index - 4] }));
    tile(|x, y| {
        let top = 47 - 3 * (4 * x + y);
        palette[word.bits(top, top - 2) as usize]
    })
}

fn alpha(word: Word) -> Tile<u8> {
    eac(word, |modifier| (word.bits(63, 56) + modifier * word.bits(55, 52)).clamp(0, 255) as u8)
}

/// In the 11-bit formats a multiplier of 0 stands for one eighth.
fn multiplier_11(word: Word) -> i32 {
    (8 * word.bits(55, 52)).max(1)
}

fn unsigned_11(word: Word) -> Tile<u16> {
    eac(word, |modifier| {
        let value = (8 * word.bits(63, 56) + 4 + modifier * multiplier_11(word)).clamp(0, 2047);
        (value << 5 | value >> 6) as u16
    })
}

/// Gives the bits of `i16` values.
fn signed_11(word: Word) -> Tile<u16> {
    let base = i32::from(word.bits(63, 56) as i8).max(-127);
    eac(word, |modifier| {
        let value = 8 * base + modifier * multiplier_11(word);
        let magnitude = value.abs().min(1023);
        (value.signum() * (magnitude << 5 | magnitude >> 5)) as u16
    })
}
