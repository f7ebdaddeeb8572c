use bytemuck::{Pod, cast_slice, pod_collect_to_vec};
use proptest::prelude::*;

use super::Format::*;
use super::*;

/// Converts a tight image.
fn image<T: Pod, U: Pod>(size: [u32; 3], from: Format, source: &[T], to: Format) -> Vec<U> {
    let layout = Layout::tight(to, size);
    let mut destination = vec![0xcd; layout.span(size)];
    convert(size, cast_slice(source), Layout::tight(from, size), &mut destination, layout);
    pod_collect_to_vec(&destination)
}

/// Converts one row.
fn row<T: Pod, U: Pod>(from: Format, source: &[T], to: Format) -> Vec<U> {
    image([(size_of_val(source) / from.block_bytes()) as u32, 1, 1], from, source, to)
}

#[track_caller]
fn check<T: Pod, U: Pod + PartialEq + std::fmt::Debug>(from: Format, source: &[T], to: Format, expected: &[U]) {
    assert_eq!(row::<T, U>(from, source, to), expected, "{from:?} to {to:?}");
}

fn plain_colors() -> impl Iterator<Item = Format> {
    Format::ALL.into_iter().filter(|format| format.is_color() && !format.is_compressed())
}

/// A format that holds every value of `format`.
fn widest(format: Format) -> Format {
    match format.kind() {
        Kind::Int => Rgba32I,
        Kind::Uint => Rgba32Ui,
        _ => Rgba32F,
    }
}

#[test]
fn the_table_agrees_with_itself() {
    for (index, format) in Format::ALL.into_iter().enumerate() {
        assert_eq!(format.index(), index);
        let Bits { red, green, blue, alpha, luminance, depth, stencil } = format.bits();
        let used: usize = [red, green, blue, alpha, luminance, depth, stencil].map(usize::from).iter().sum();
        let spare = match format {
            _ if format.is_compressed() => continue,
            Bgrx8 | Rgbx8 | Depth24 => 8,
            Rgb9E5 => 5,
            Depth32FStencil8 => 24,
            _ => 0,
        };
        assert_eq!(used + spare, 8 * format.block_bytes(), "{format:?}");
    }
    assert!(Rgb10A2Ui.is_integer() && !Stencil8.is_integer() && !Rgb10A2.is_integer());
    assert!(Etc2Srgb8A1.is_srgb() && Etc2Srgb8A1.has_alpha() && !Bgrx8.has_alpha());
}

#[test]
fn a_span_leaves_out_the_last_padding_and_saturates() {
    let padded = Layout { format: Rgb8, row_pitch: 12, slice_pitch: 100 };
    assert_eq!(padded.span([3, 2, 2]), 100 + 12 + 9);
    assert_eq!(padded.span([3, 0, 2]), 0);
    assert_eq!(Layout::tight(Etc2Rgba8, [5, 9, 2]).span([5, 9, 2]), 2 * 3 * 2 * 16);
    assert_eq!(Layout::tight(Rgba32F, [u32::MAX; 3]).span([u32::MAX; 3]), usize::MAX);
}

#[test]
fn missing_channels_and_luminance() {
    check(Rg8, &[1u8, 2], Bgra8, &[0u8, 2, 1, 255]);
    check(Bgrx8, &[1u8, 2, 3, 4], Rgba8, &[3u8, 2, 1, 255]);
    check(Rgbx8, &[1u8, 2, 3, 4], Rgbx8, &[1u8, 2, 3, 255]);
    check(Rgb8Snorm, &[1i8, -2, 3], Rgba8Snorm, &[1i8, -2, 3, 127]);
    check(Rgb8Ui, &[1u8, 2, 3], Rgba8Ui, &[1u8, 2, 3, 1]);
    check(Alpha16F, &[0x3800u16], Rgba32F, &[0.0f32, 0.0, 0.0, 0.5]);
    check(LuminanceAlpha8, &[7u8, 9], Rgba8, &[7u8, 7, 7, 9]);
    check(Rgba8, &[1u8, 2, 3, 4], LuminanceAlpha8, &[1u8, 4]);
    check(Srgb8, &[10u8, 128, 200], Rgba16, &[10u16 * 257, 128 * 257, 200 * 257, 0xffff]);
}

#[test]
fn normalised_values_round_and_clamp() {
    check(R32F, &[-1.0f32, 0.0019, 0.002, 0.5, 2.0, f32::NAN], R8, &[0u8, 0, 1, 128, 255, 0]);
    check(R32F, &[-2.0f32, -0.004, -0.003, 0.004, 2.0, f32::NAN], R8Snorm, &[-127i8, -1, 0, 1, 127, 0]);
    check(R8Snorm, &[-128i8, -127, 0, 127], R32F, &[-1.0f32, -1.0, 0.0, 1.0]);
}

#[test]
fn packed_fields_lie_where_gl_puts_them() {
    check(Rgb565, &[0xf800u16, 0x0401], Rgba8, &[255u8, 0, 0, 255, 0, 130, 8, 255]);
    check(Rgba4, &[0x1234u16], Rgba8, &[0x11u8, 0x22, 0x33, 0x44]);
    check(Rgba8, &[255u8, 0, 8, 128], Rgb5A1, &[0xf803u16]);
    check(Rgba8, &[255u8, 0, 0, 85], Rgb10A2, &[0x4000_03ffu32]);
    check(Rgb10A2Ui, &[3u32 << 30 | 7 << 20 | 6 << 10 | 5], Rgba16Ui, &[5u16, 6, 7, 3]);
}

#[test]
fn integers_clamp_to_the_destination() {
    check(R32I, &[-5i32, 5, 300], R8Ui, &[0u8, 5, 255]);
    check(R32I, &[-300i32, 300], R8I, &[-128i8, 127]);
    check(R32Ui, &[u32::MAX], R32I, &[i32::MAX]);
    check(Rgba32Ui, &[2000u32, 0, 0, 9], Rgb10A2Ui, &[0xc000_03ffu32]);
}

#[test]
fn small_floats() {
    check(Rgb32F, &[1.0f32, 2.0, 0.5], Rg11B10F, &[0x3c0u32 | 0x400 << 11 | 0x1c0 << 22]);
    let through = |format, color: [f32; 3]| row::<u32, f32>(format, &row(Rgb32F, &color, format), Rgb32F);
    assert_eq!(through(Rg11B10F, [-1.0, 1e9, 1e9]), [0.0, 65024.0, 64512.0]);
    assert_eq!(through(Rg11B10F, [f32::INFINITY, f32::NEG_INFINITY, 1.02]), [f32::INFINITY, 0.0, 1.03125]);
    assert!(through(Rg11B10F, [f32::NAN; 3]).iter().all(|value| value.is_nan()));
    for bits in 0..0x7c0 {
        assert_eq!(small_float::pack(small_float::unpack(bits, 11), 11), bits);
    }

    check(Rgb32F, &[1.0f32, 0.5, 0.0], Rgb9E5, &[256u32 | 128 << 9 | 16 << 27]);
    assert_eq!(through(Rgb9E5, [1e9, -1.0, f32::NAN]), [65408.0, 0.0, 0.0]);
    assert_eq!(through(Rgb9E5, [0.9999, 0.25, 0.0]), [1.0, 0.25, 0.0], "rounding up carries into the exponent");
}

#[test]
fn depth_and_stencil_split_and_clamp() {
    check(Depth24Stencil8, &[0x1234_5678u32], Depth24, &[0x0012_3456u32]);
    check(Depth24Stencil8, &[0x1234_5678u32], Stencil8, &[0x78u8]);
    check(Depth24Stencil8, &[0xffff_ff01u32], Depth32FStencil8, &[1f32.to_bits(), 1]);
    check(Depth32FStencil8, &[0.25f32.to_bits(), 0xffff_ff09], Depth24Stencil8, &[0x4000_0009u32]);
    check(Depth24, &[0xab00_0000u32, 0xabff_ffff], Depth32, &[0, u32::MAX]);
    check(Depth32, &[0x8000_8000u32], Depth16, &[0x8000u16]);
    check(Depth32F, &[-1.0f32, 0.25, 2.0, f32::NAN], Depth32F, &[0.0f32, 0.25, 1.0, 0.0]);
}

#[test]
fn padding_is_untouched_and_data_may_be_unaligned() {
    let source: Vec<u8> = (0..40).collect();
    let mut destination = [0xee; 24];
    let from = Layout { format: Rg16Ui, row_pitch: 5, slice_pitch: 20 };
    let to = Layout { format: R16Ui, row_pitch: 3, slice_pitch: 7 };
    convert([1, 2, 2], &source[1..], from, &mut destination[1..], to);
    assert_eq!(destination[..14], [0xee, 1, 2, 0xee, 6, 7, 0xee, 0xee, 21, 22, 0xee, 26, 27, 0xee]);
}

#[test]
fn compressed_blocks_are_copied() {
    let blocks: Vec<u8> = (0..64).collect();
    assert_eq!(image::<u8, u8>([5, 5, 1], Dxt5, &blocks, Dxt5), blocks);
}

#[test]
#[should_panic(expected = "Rgba8 does not convert to Rgba8Ui")]
fn classes_do_not_mix() {
    row::<u8, u8>(Rgba8, &[0; 4], Rgba8Ui);
}

/// The first column of a colour block whose indices there are 0, 1, 2 and 3, given the block's upper word.
fn palette(format: Format, upper: u32) -> Vec<[u8; 4]> {
    image([1, 4, 1], format, &[upper.to_be(), 0x000c_000au32.to_be()], Rgba8)
}

fn opaque(colors: [[u8; 3]; 4]) -> [[u8; 4]; 4] {
    colors.map(|[red, green, blue]| [red, green, blue, 255])
}

#[test]
fn etc2_modes() {
    let individual = [[22, 141, 255], [34, 153, 255], [12, 131, 250], [0, 119, 238]];
    assert_eq!(palette(Etc2Rgb8, 0x1080_f020), opaque(individual));
    let differential_flipped = [[134, 68, 2], [140, 74, 8], [114, 81, 0], [94, 61, 0]];
    assert_eq!(palette(Etc2Rgb8, 0x8743_000b), opaque(differential_flipped));
    let t_mode = [[255, 17, 34], [62, 79, 96], [51, 68, 85], [40, 57, 74]];
    assert_eq!(palette(Etc2Rgb8, 0xfb12_3456), opaque(t_mode));
    let h_mode = [[142, 23, 244], [130, 11, 232], [6, 6, 6], [0, 0, 0]];
    assert_eq!(palette(Etc2Rgb8, 0x40fb_0002), opaque(h_mode));
    let planar = [[255, 0, 121], [224, 0, 101], [193, 0, 81], [161, 0, 60]];
    assert_eq!(palette(Etc2Rgb8, 0x7e00_fb02), opaque(planar));
}

#[test]
fn punchthrough_holes_are_black_and_lose_the_small_step() {
    assert_eq!(palette(Etc2Rgb8A1, 0x8040_0000), [[132, 66, 0, 255], [140, 74, 8, 255], [0; 4], [124, 58, 0, 255]]);
    assert_eq!(palette(Etc2Rgb8A1, 0x8743_000b), palette(Etc2Rgb8, 0x8743_000b));
}

#[test]
fn eac_keeps_eleven_bits() {
    // Table 0, with the modifiers -3, -15, 2 and 14 down the first column.
    let word = |base: u8, multiplier: u8| [base, multiplier << 4, 0x0e, 0x70, 0, 0, 0, 0];
    let column = |format, block: &[u8], scale: f32| -> Vec<f32> {
        image::<u8, f32>([1, 4, 1], format, block, R32F).iter().map(|value| (value * scale).round()).collect()
    };
    assert_eq!(column(EacR11, &word(100, 0), 2047.0), [801.0, 789.0, 806.0, 818.0]);
    assert_eq!(column(EacR11, &word(128, 15), 2047.0), [668.0, 0.0, 1268.0, 2047.0]);
    assert_eq!(column(EacR11Snorm, &word(0x80, 0), 1023.0), [-1019.0, -1023.0, -1014.0, -1002.0]);
    let both = [word(0, 1), word(127, 15)];
    assert_eq!(image::<_, i16>([1, 1, 1], EacRg11Snorm, &both, Rg16Snorm), [-24 * 32, 656 * 32 + 20]);
    let alpha: Vec<u8> = image([1, 4, 1], Etc2Rgba8, &[word(20, 2), [0; 8]], Alpha8);
    assert_eq!(alpha, [14, 0, 24, 48]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 8, failure_persistence: None, ..ProptestConfig::default() })]

    /// Covers the fast paths, since the way through the widest format is the general one.
    #[test]
    fn every_pair_agrees_with_the_way_through_the_widest_format(noise in prop::collection::vec(any::<u8>(), 67 * 16)) {
        for from in plain_colors() {
            // A first round trip removes the second spellings of a value, such as -128 and signalling NaNs.
            let values: Vec<u8> = row(from, &noise[..67 * from.block_bytes()], widest(from));
            let source: Vec<u8> = row(widest(from), &values, from);
            let wide: Vec<u8> = row(from, &source, widest(from));
            let drops_nan_payloads = from == Rg11B10F;
            prop_assert!(wide == values || drops_nan_payloads, "{:?} loses values", from);
            for to in plain_colors().filter(|to| to.is_integer() == from.is_integer()) {
                let direct: Vec<u8> = row(from, &source, to);
                prop_assert_eq!(direct, row::<u8, u8>(widest(from), &wide, to), "{:?} to {:?}", from, to);
            }
        }
    }

    #[test]
    fn partial_blocks_are_a_crop_of_whole_ones(blocks in prop::collection::vec(any::<u8>(), 18 * 2 * 2 * 16)) {
        let whole: Vec<u32> = image([72, 8, 2], Etc2Rgba8, &blocks, Rgba8);
        let last_block: Vec<u32> = image([4, 4, 1], Etc2Rgba8, &blocks[blocks.len() - 16..], Rgba8);
        prop_assert_eq!(&whole[whole.len() - 4..], &last_block[12..]);
        let rows = whole.chunks(72 * 8).flat_map(|slice| slice.chunks(72).take(5));
        let crop: Vec<u32> = rows.flat_map(|row| &row[..70]).copied().collect();
        prop_assert_eq!(image::<u8, u32>([70, 5, 2], Etc2Rgba8, &blocks, Rgba8), crop);
    }
}
