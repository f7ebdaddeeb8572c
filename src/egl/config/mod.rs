//! Configs: which ones a display has, and their attributes (EGL 1.5, 3.4).

mod choose;

use std::ffi::c_void;

use super::handle::Owner;
use super::{Code, Error, Result, token};
use crate::format::{Bits, Format, Kind};
use crate::platform::{NativeDisplay, Visual};
use crate::render::{Gpu, SAMPLES};

const COLORS: [Format; 5] = [Format::Rgba8, Format::Rgb8, Format::Rgb565, Format::Rgb10A2, Format::Rgba16F];

const DEPTH_STENCILS: [Option<Format>; 5] =
    [None, Some(Format::Depth16), Some(Format::Depth24), Some(Format::Stencil8), Some(Format::Depth24Stencil8)];

pub const MAX_SWAP_INTERVAL: i32 = 1;

/// A handle is the config's id, with the display's above it.
const ID_BITS: u32 = 12;

bitflags::bitflags! {
    /// `EGL_SURFACE_TYPE`.
    #[derive(Clone, Copy, Debug)]
    pub struct SurfaceTypes: u32 {
        const PBUFFER = token::PBUFFER_BIT;
        const PIXMAP = token::PIXMAP_BIT;
        const WINDOW = token::WINDOW_BIT;
        const STREAM = token::STREAM_BIT_KHR;
        const PRESERVED = token::SWAP_BEHAVIOR_PRESERVED_BIT;
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Config {
    pub id: i32,
    pub color: Format,
    pub depth_stencil: Option<Format>,
    /// 1 if not multisampled.
    pub samples: u32,
    pub surface_types: SurfaceTypes,
    /// The longest side of a surface.
    pub max_size: u32,
    visual: Option<Visual>,
}

impl Config {
    /// Whether a context of this config can use a surface of the other (EGL 1.5, 2.2).
    #[inline]
    pub fn is_compatible(&self, other: &Self) -> bool {
        (self.color, self.depth_stencil, self.samples) == (other.color, other.depth_stencil, other.samples)
    }

    /// Whether a pbuffer can become a texture that has, or lacks, `alpha`.
    pub fn binds_to_texture(&self, alpha: bool) -> bool {
        self.samples == 1 && self.color.kind() == Kind::Unorm && (self.color.has_alpha() || !alpha)
    }

    pub fn attribute(&self, name: u32) -> Result<i32> {
        let color = self.color.bits();
        let ancillary = self.depth_stencil.map_or(Bits::default(), Format::bits);
        let value: u32 = match name {
            token::CONFIG_ID => self.id as u32,
            token::RED_SIZE => color.red.into(),
            token::GREEN_SIZE => color.green.into(),
            token::BLUE_SIZE => color.blue.into(),
            token::ALPHA_SIZE => color.alpha.into(),
            token::BUFFER_SIZE => (color.red + color.green + color.blue + color.alpha).into(),
            token::DEPTH_SIZE => ancillary.depth.into(),
            token::STENCIL_SIZE => ancillary.stencil.into(),
            token::SAMPLE_BUFFERS => (self.samples > 1).into(),
            token::SAMPLES if self.samples > 1 => self.samples,
            token::COLOR_BUFFER_TYPE => token::RGB_BUFFER,
            token::COLOR_COMPONENT_TYPE_EXT if self.color.kind() == Kind::Float => {
                token::COLOR_COMPONENT_TYPE_FLOAT_EXT
            }
            token::COLOR_COMPONENT_TYPE_EXT => token::COLOR_COMPONENT_TYPE_FIXED_EXT,
            token::RENDERABLE_TYPE | token::CONFORMANT => token::OPENGL_ES2_BIT | token::OPENGL_ES3_BIT,
            token::SURFACE_TYPE => self.surface_types.bits(),
            token::BIND_TO_TEXTURE_RGB => self.binds_to_texture(false).into(),
            token::BIND_TO_TEXTURE_RGBA => self.binds_to_texture(true).into(),
            token::MAX_PBUFFER_WIDTH | token::MAX_PBUFFER_HEIGHT => self.max_size,
            token::MAX_PBUFFER_PIXELS => self.max_size.saturating_pow(2).min(i32::MAX as u32),
            token::MAX_SWAP_INTERVAL => MAX_SWAP_INTERVAL as u32,
            token::NATIVE_RENDERABLE => self.surface_types.contains(SurfaceTypes::PIXMAP).into(),
            token::NATIVE_VISUAL_ID => self.visual.map_or(0, |visual| visual.id),
            token::NATIVE_VISUAL_TYPE => self.visual.map_or(token::NONE, |visual| visual.class),
            token::CONFIG_CAVEAT | token::TRANSPARENT_TYPE => token::NONE,
            token::SAMPLES
            | token::LEVEL
            | token::LUMINANCE_SIZE
            | token::ALPHA_MASK_SIZE
            | token::MIN_SWAP_INTERVAL
            | token::TRANSPARENT_RED_VALUE
            | token::TRANSPARENT_GREEN_VALUE
            | token::TRANSPARENT_BLUE_VALUE => 0,
            _ => return Err(Error::unknown_attribute(name)),
        };
        Ok(value as i32)
    }
}

/// The configs of one display, in order of id.
pub struct Configs {
    display: Owner,
    all: Vec<Config>,
}

impl Configs {
    pub fn new(display: Owner, gpu: &Gpu, native: &NativeDisplay) -> Self {
        let has_windows = native.has_windows(gpu.device().instance, gpu.device().adapter);
        let max_size = gpu.limits().target_size.min(gpu.limits().texture_size);
        // A transparent config has a larger id than its opaque twin, so a program gets it only by looking for it.
        let opaque = COLORS.map(|color| (color, native.visual(false)));
        let transparent = native.visual(true).filter(|_| has_windows).map(|visual| (Format::Rgba8, Some(visual)));

        let mut all = Vec::new();
        for (color, visual) in opaque.into_iter().chain(transparent) {
            for (samples, depth_stencil) in [1, SAMPLES].into_iter().flat_map(|n| DEPTH_STENCILS.map(|each| (n, each)))
            {
                let mut supports = depth_stencil.into_iter().chain([color]).map(|format| gpu.support(format));
                if supports.all(|support| support.render && (samples == 1 || support.multisample)) {
                    let surface_types = surface_types(native, has_windows, color, samples);
                    let visual = visual.filter(|_| surface_types.contains(SurfaceTypes::WINDOW));
                    let id = all.len() as i32 + 1;
                    all.push(Config { id, color, depth_stencil, samples, surface_types, max_size, visual });
                }
            }
        }
        Self { display, all }
    }

    pub fn all(&self) -> &[Config] {
        &self.all
    }

    pub fn handle(&self, config: &Config) -> *mut c_void {
        std::ptr::without_provenance_mut((self.display as usize + 1) << ID_BITS | config.id as usize)
    }

    pub fn get(&self, handle: *mut c_void) -> Result<Config> {
        let config = self.all.get((handle.addr() % (1 << ID_BITS)).wrapping_sub(1));
        let config = config.filter(|config| self.handle(config) == handle);
        config.copied().ok_or_else(|| Code::BadConfig.because("the handle names no config of this display"))
    }
}

fn surface_types(native: &NativeDisplay, has_windows: bool, color: Format, samples: u32) -> SurfaceTypes {
    // Deeper colour sorts first. A program that asks for "at least 8 bits" on an X11 visual, which shows no more,
    // would get only 2 bits of alpha for nothing.
    let is_wasted = color == Format::Rgb10A2 && matches!(native, NativeDisplay::X11(_));
    let mut types = SurfaceTypes::PBUFFER | SurfaceTypes::STREAM | SurfaceTypes::PRESERVED;
    types.set(SurfaceTypes::WINDOW, has_windows && !is_wasted);
    types.set(SurfaceTypes::PIXMAP, native.has_pixmaps() && samples == 1 && color.bits().red <= 8);
    types
}
