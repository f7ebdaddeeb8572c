//! The unsigned floats of 10 and 11 bits (ES 3.0 §2.1.3 and §2.1.4), and three channels that share an exponent
//! (§3.8.3.2). All have five bits of exponent with a bias of 15.

use half::f16;

const EXPONENT_BITS: u8 = 5;
const BIAS: i32 = 15;
const SHARED_MANTISSA_BITS: i32 = 9;
const SHARED_MAX: f32 = 65408.0;

/// Such a float is a half with no sign and a shorter mantissa.
pub fn unpack(bits: u32, width: u8) -> f32 {
    f16::from_bits((bits << (15 - width)) as u16).to_f32()
}

/// Rounds to nearest. Negative values become 0, and finite values stay finite.
pub fn pack(value: f32, width: u8) -> u32 {
    let mantissa_bits = width - EXPONENT_BITS;
    let infinity = 0x1f << mantissa_bits;
    if value.is_nan() {
        infinity | 1 << (mantissa_bits - 1)
    } else if value == f32::INFINITY {
        infinity
    } else if value < power_of_two(1 - BIAS) {
        round(value * power_of_two(BIAS - 1 + i32::from(mantissa_bits)))
    } else {
        let dropped = 23 - mantissa_bits;
        let rebiased = value.to_bits() - power_of_two(-BIAS).to_bits();
        ((rebiased + (1 << (dropped - 1))) >> dropped).min(infinity - 1)
    }
}

pub fn unpack_shared_exponent(word: u32) -> [f32; 3] {
    let scale = power_of_two((word >> 27) as i32 - BIAS - SHARED_MANTISSA_BITS);
    [0, 9, 18].map(|shift| (word >> shift & 0x1ff) as f32 * scale)
}

pub fn pack_shared_exponent(color: [f32; 3]) -> u32 {
    let color = color.map(|value| if value > 0.0 { value.min(SHARED_MAX) } else { 0.0 });
    let largest = color.into_iter().fold(0.0, f32::max);
    let mantissa = |value: f32, exponent: i32| round(value * power_of_two(BIAS + SHARED_MANTISSA_BITS - exponent));

    let floor_log2 = (largest.to_bits() >> 23) as i32 - 127;
    let mut exponent = (floor_log2 + 1 + BIAS).max(0);
    if mantissa(largest, exponent) == 1 << SHARED_MANTISSA_BITS {
        exponent += 1;
    }
    let [red, green, blue] = color.map(|value| mantissa(value, exponent));
    red | green << 9 | blue << 18 | (exponent as u32) << 27
}

fn power_of_two(exponent: i32) -> f32 {
    f32::from_bits(((exponent + 127) as u32) << 23)
}

/// Negative values saturate to 0 in the cast.
fn round(value: f32) -> u32 {
    (value + 0.5) as u32
}
