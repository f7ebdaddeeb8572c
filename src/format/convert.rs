//! Conversion of whole images: the choice of a path, and the walk over rows.

use super::encoding::{Channels, DepthStencil, Encoding, Etc2};
use super::shuffle::Shuffle;
use super::{Format, Layout, color, depth, etc2};

/// The number of pixels that are held on the stack between being read and being written.
const CHUNK: usize = 64;

/// Converts an image of `size` pixels by GL's rules for rounding and clamping.
///
/// Formats convert within their class: normalised and float, integer, or depth and stencil. ETC2 and EAC decode to
/// the first class; otherwise a compressed format converts only to itself.
///
/// Missing channels read as (0, 0, 0, 1), and missing depth or stencil as 0. Luminance reads as (L, L, L) and is
/// written from red. Depth is clamped to [0, 1]. sRGB values pass as they are. Neither slice need be aligned, and
/// `destination` is never read, nor written between its rows.
///
/// # Panics
///
/// If the formats do not convert, or a slice is shorter than its layout's [`Layout::span`].
pub fn convert(size: [u32; 3], source: &[u8], from: Layout, destination: &mut [u8], to: Layout) {
    if size.contains(&0) {
        return;
    }
    let (source, destination) = (&source[..from.span(size)], &mut destination[..to.span(size)]);
    if let Encoding::Etc2(encoding) = from.format.encoding()
        && !to.format.is_compressed()
    {
        return decode(encoding, size, source, from, destination, to);
    }

    let conversion = RowConversion::new(from.format, to.format);
    if from.is_tight(size) && to.is_tight(size) {
        return conversion.apply(source, destination);
    }
    let [width, height, depth] = size;
    let (source_bytes, destination_bytes) = (from.format.row_bytes(width), to.format.row_bytes(width));
    for slice in 0..depth as usize {
        for row in 0..from.format.rows(height) {
            let source = &source[from.offset(row, slice)..][..source_bytes];
            conversion.apply(source, &mut destination[to.offset(row, slice)..][..destination_bytes]);
        }
    }
}

/// Decodes ETC2 or EAC, a strip of [`CHUNK`] by 4 pixels at a time.
fn decode(encoding: Etc2, size: [u32; 3], source: &[u8], from: Layout, destination: &mut [u8], to: Layout) {
    let conversion = RowConversion::new(etc2::decoded_format(encoding), to.format);
    let [width, height, depth] = size.map(|side| side as usize);
    let (block_bytes, pixel_bytes) = (from.format.block_bytes(), to.format.block_bytes());
    let mut strip = [[[0; 4]; CHUNK]; 4];
    for slice in 0..depth {
        for top in (0..height).step_by(4) {
            let mut blocks = source[from.offset(top / 4, slice)..].chunks_exact(block_bytes);
            for left in (0..width).step_by(CHUNK) {
                let pixels = CHUNK.min(width - left);
                for (x, block) in (0..pixels).step_by(4).zip(&mut blocks) {
                    for (row, decoded) in strip.iter_mut().zip(etc2::decode(encoding, block)) {
                        row[x..x + 4].copy_from_slice(&decoded);
                    }
                }
                for (y, row) in (top..height).zip(&strip) {
                    let start = to.offset(y, slice) + left * pixel_bytes;
                    conversion.apply(row[..pixels].as_flattened(), &mut destination[start..][..pixels * pixel_bytes]);
                }
            }
        }
    }
}

/// The conversion of a run of adjacent pixels.
struct RowConversion {
    from: Format,
    to: Format,
    path: Path,
}

enum Path {
    Copy,
    Shuffle(Shuffle),
    Float,
    Integer,
    DepthStencil(DepthStencil, DepthStencil),
}

impl RowConversion {
    fn new(from: Format, to: Format) -> Self {
        let is_plain_color = |format: Format| format.is_color() && !format.is_compressed();
        let path = match (from.encoding(), to.encoding()) {
            (source, destination) if source == destination && copies_unchanged(source) => Path::Copy,
            (Encoding::DepthStencil(source), Encoding::DepthStencil(destination)) => {
                Path::DepthStencil(source, destination)
            }
            (source, destination) => {
                let same_class = is_plain_color(from) && is_plain_color(to) && from.is_integer() == to.is_integer();
                assert!(same_class, "{from:?} does not convert to {to:?}");
                match Shuffle::find(source, destination) {
                    Some(shuffle) => Path::Shuffle(shuffle),
                    None if from.is_integer() => Path::Integer,
                    None => Path::Float,
                }
            }
        };
        Self { from, to, path }
    }

    /// Both slices hold the same number of pixels.
    fn apply(&self, source: &[u8], destination: &mut [u8]) {
        let (from, to) = (self.from.encoding(), self.to.encoding());
        match self.path {
            Path::Copy => destination.copy_from_slice(source),
            Path::Shuffle(shuffle) => shuffle.apply(source, destination),
            Path::Float => self.by_chunks(source, destination, (from, color::read_float), (to, color::write_float)),
            Path::Integer => {
                self.by_chunks(source, destination, (from, color::read_integer), (to, color::write_integer))
            }
            Path::DepthStencil(from, to) => {
                self.by_chunks(source, destination, (from, depth::read), (to, depth::write))
            }
        }
    }

    fn by_chunks<E: Copy, Pixel: Copy + Default>(
        &self,
        source: &[u8],
        destination: &mut [u8],
        (from, read): (E, impl Fn(E, &[u8], &mut [Pixel])),
        (to, write): (E, impl Fn(E, &[Pixel], &mut [u8])),
    ) {
        let (source_bytes, destination_bytes) = (self.from.block_bytes(), self.to.block_bytes());
        let mut pixels = [Pixel::default(); CHUNK];
        let destinations = destination.chunks_mut(CHUNK * destination_bytes);
        for (source, destination) in source.chunks(CHUNK * source_bytes).zip(destinations) {
            let pixels = &mut pixels[..source.len() / source_bytes];
            read(from, source, pixels);
            write(to, pixels, destination);
        }
    }
}

/// Whether every bit pattern of an encoding may be stored as it came. An unused byte must become all ones, since an
/// image may keep it in its alpha. Float depth must be clamped: ES 3.0 §3.8.3 says so, and Vulkan's copies need it.
fn copies_unchanged(encoding: Encoding) -> bool {
    !matches!(
        encoding,
        Encoding::Array(Channels::Rgbx | Channels::Bgrx, _)
            | Encoding::DepthStencil(DepthStencil::D32F | DepthStencil::D32FS8)
    )
}
