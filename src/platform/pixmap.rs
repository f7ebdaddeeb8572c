//! X11 pixmaps. They live in the server, so pixels travel to and from them in requests.

use std::sync::Arc;

use x11rb::connection::{Connection, RequestConnection};
use x11rb::protocol::xproto::{ConnectionExt, CreateGCAux, GcontextWrapper, ImageFormat, ImageOrder};

use super::window::Claim;
use super::{Error, NativeDisplay, Result, x11};
use crate::format::{Format, Layout};
use crate::render::Readback;

const GONE: Error = Error::Pixmap("the native pixmap does not exist, or its server has gone away");

/// The bytes of a `PutImage` request before its pixels, with the longer length field of BIG-REQUESTS.
const PUT_IMAGE_HEADER: usize = 28;

pub struct Pixmap {
    display: Arc<x11::Display>,
    id: u32,
    depth: u8,
    size: [u32; 2],
    layout: Layout,
    claim: Option<Claim>,
}

impl Pixmap {
    pub fn new(display: &NativeDisplay, native: usize) -> Result<Self> {
        let NativeDisplay::X11(display) = display else {
            return Err(Error::Pixmap("this platform has no pixmaps"));
        };
        let id = u32::try_from(native).ok().filter(|&id| !display.is_window(id)).ok_or(GONE)?;
        let geometry = display.geometry(id).ok_or(GONE)?;
        Self::within(display, id, geometry.depth, [geometry.width.into(), geometry.height.into()])
    }

    /// The top left corner of any drawable.
    pub(super) fn within(display: &Arc<x11::Display>, id: u32, depth: u8, size: [u32; 2]) -> Result<Self> {
        let setup = display.connection.setup();
        let packing = setup.pixmap_formats.iter().find(|packing| packing.depth == depth).ok_or(GONE)?;
        let format = match (depth, packing.bits_per_pixel, setup.image_byte_order) {
            (16, 16, ImageOrder::LSB_FIRST) => Format::Rgb565,
            (24, 32, ImageOrder::LSB_FIRST) => Format::Bgrx8,
            (32, 32, ImageOrder::LSB_FIRST) => Format::Bgra8,
            _ => return Err(Error::Mismatch("the pixmap's depth is not 16, 24 or 32, least significant byte first")),
        };
        let row_pitch = format.row_bytes(size[0]).next_multiple_of(usize::from(packing.scanline_pad / 8).max(1));
        let layout = Layout { format, row_pitch, slice_pitch: row_pitch * size[1] as usize };
        Ok(Self { display: display.clone(), id, depth, size, layout, claim: None })
    }

    /// Makes this the pixmap of a surface. A pixmap has at most one (EGL 1.5, 3.5.4).
    pub fn claim(&mut self) -> Result<()> {
        self.claim = Some(self.display.claim(self.id)?);
        Ok(())
    }

    pub fn size(&self) -> [u32; 2] {
        self.size
    }

    /// How the pixels of `read` lie. Row 0 is the bottom one, as in GL.
    pub fn layout(&self) -> Layout {
        self.layout
    }

    /// Whether a config of this format can draw here: the red, green and blue sizes agree.
    pub fn matches(&self, color: Format) -> bool {
        let sizes = |format: Format| [format.bits().red, format.bits().green, format.bits().blue];
        sizes(color) == sizes(self.layout.format)
    }

    pub fn read(&self) -> Result<Vec<u8>> {
        let [width, height] = self.size.map(|side| side as u16);
        let request = self.display.connection.get_image(ImageFormat::Z_PIXMAP, self.id, 0, 0, width, height, !0);
        let image = request.map_err(|_| GONE)?.reply().map_err(|_| GONE)?;
        image.data.get(..self.layout.slice_pitch).map(|pixels| self.flipped(pixels)).ok_or(GONE)
    }

    /// Replaces every pixel from a finished readback of this size, and returns once the server has them.
    pub fn store(&self, readback: &Readback) -> Result<()> {
        let mut pixels = vec![0; self.layout.slice_pitch];
        readback.copy_to(&mut pixels, self.layout)?;
        self.put(&self.flipped(&pixels)).map_err(|_| GONE)
    }

    /// Each request is checked, so that no error reaches the program's handler.
    fn put(&self, pixels: &[u8]) -> Result<(), x11rb::errors::ReplyOrIdError> {
        let (connection, pitch) = (&self.display.connection, self.layout.row_pitch);
        let (context, made) = GcontextWrapper::create_gc_and_get_cookie(connection, self.id, &CreateGCAux::new())?;
        if let Err(error) = made.check() {
            context.into_gcontext();
            return Err(error.into());
        }
        let rows = ((connection.maximum_request_bytes() - PUT_IMAGE_HEADER) / pitch).max(1);
        for (index, band) in pixels.chunks(rows * pitch).enumerate() {
            let (width, height, top) = (self.size[0] as u16, (band.len() / pitch) as u16, (index * rows) as i16);
            let (format, context) = (ImageFormat::Z_PIXMAP, context.gcontext());
            connection.put_image(format, self.id, context, width, height, 0, top, 0, self.depth, band)?.check()?;
        }
        Ok(())
    }

    fn flipped(&self, pixels: &[u8]) -> Vec<u8> {
        pixels.rchunks(self.layout.row_pitch).collect::<Vec<_>>().concat()
    }
}
