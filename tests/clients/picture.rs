//! Screenshots, and the test card: red, green, blue and grey quarters, which show a flip, a swap of channels or a
//! wrong gamma.

use std::fs::File;
use std::path::PathBuf;

use harness::{BLUE, GREEN, RED, X11, scratch_folder};
use x11rb::protocol::xproto::{ConnectionExt, ImageFormat};

pub const SIDE: usize = 256;

const QUARTERS: [[u8; 4]; 4] = [RED, GREEN, BLUE, [128, 128, 128, 255]];

/// What a trip through YUV may cost: this much in each channel, and a blur this wide at each edge.
const TOLERANCE: u8 = 6;
const MARGIN: usize = 6;

/// RGBA, top row first.
pub struct Picture(pub Vec<[u8; 4]>);

impl Picture {
    pub fn card() -> Self {
        let quarter = |index: usize| index / SIDE / (SIDE / 2) * 2 + index % SIDE / (SIDE / 2);
        Self((0..SIDE * SIDE).map(|index| QUARTERS[quarter(index)]).collect())
    }

    pub fn of_screen(x11: &X11) -> Self {
        let side = SIDE as u16;
        let request = x11.connection.get_image(ImageFormat::Z_PIXMAP, x11.screen().root, 0, 0, side, side, !0);
        let image = request.unwrap().reply().unwrap();
        Self(image.data.as_chunks().0.iter().map(|&[blue, green, red, _]| [red, green, blue, 255]).collect())
    }

    pub fn is_card(&self) -> bool {
        let is_inner = |place: usize| (MARGIN..SIDE / 2 - MARGIN).contains(&(place % (SIDE / 2)));
        let is_near = |a: &[u8; 4], b: [u8; 4]| a.iter().zip(b).all(|(a, b)| a.abs_diff(b) <= TOLERANCE);
        let mut pairs = self.0.iter().zip(Self::card().0).enumerate();
        self.0.len() == SIDE * SIDE
            && pairs.all(|(index, (a, b))| !is_inner(index % SIDE) || !is_inner(index / SIDE) || is_near(a, b))
    }

    /// The fraction of the pixels that pass a test.
    pub fn share(&self, test: impl Fn([u8; 4]) -> bool) -> f32 {
        self.0.iter().filter(|&&pixel| test(pixel)).count() as f32 / self.0.len() as f32
    }

    pub fn save(&self, path: PathBuf) -> PathBuf {
        let mut encoder = png::Encoder::new(File::create(&path).unwrap(), SIDE as u32, SIDE as u32);
        encoder.set_color(png::ColorType::Rgba);
        encoder.write_header().unwrap().write_image_data(self.0.as_flattened()).unwrap();
        path
    }

    pub fn save_as_screenshot(&self) {
        let test = std::thread::current().name().unwrap().replace("::", "-");
        self.save(scratch_folder("screenshots").join(format!("{test}.png")));
    }
}
