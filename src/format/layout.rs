//! Where the rows and slices of an image lie in memory.

use super::Format;

/// An image in linear memory. Pitches are in bytes; in a compressed format, a row is a row of blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Layout {
    pub format: Format,
    pub row_pitch: usize,
    pub slice_pitch: usize,
}

impl Layout {
    /// The layout with no padding between rows or slices.
    pub const fn tight(format: Format, [width, height, _]: [u32; 3]) -> Self {
        let row_pitch = format.row_bytes(width);
        Self { format, row_pitch, slice_pitch: row_pitch.saturating_mul(format.rows(height)) }
    }

    /// The number of bytes from the first pixel to the end of the last, or `usize::MAX` where that overflows.
    pub const fn span(self, [width, height, depth]: [u32; 3]) -> usize {
        if width == 0 || height == 0 || depth == 0 {
            return 0;
        }
        let slices = self.slice_pitch.saturating_mul(depth as usize - 1);
        let rows = self.row_pitch.saturating_mul(self.format.rows(height) - 1);
        slices.saturating_add(rows).saturating_add(self.format.row_bytes(width))
    }

    /// Whether an image of this size has no gap in it.
    pub(super) fn is_tight(self, size @ [_, height, depth]: [u32; 3]) -> bool {
        let tight = Self::tight(self.format, size);
        (self.format.rows(height) == 1 || self.row_pitch == tight.row_pitch)
            && (depth == 1 || self.slice_pitch == tight.slice_pitch)
    }

    pub(super) fn offset(self, row: usize, slice: usize) -> usize {
        slice * self.slice_pitch + row * self.row_pitch
    }
}
