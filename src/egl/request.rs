//! What a program asks for when it gets a display.

use std::ffi::c_void;

use super::{Attribute, Attributes, Code, Device, Result, process, token};
use crate::platform::{self, Kind, NativeDisplay};
use crate::vulkan::Adapter;

/// Equal requests get the same display. As on Mesa, attribute lists are equal only if they are so word for word.
#[derive(Clone, PartialEq)]
pub struct Request {
    kind: Kind,
    native: usize,
    screen: Option<usize>,
    /// The handle of the device, if the program chose one.
    device: Option<usize>,
    pub tracks_references: bool,
    attributes: Vec<Attribute>,
}

impl Request {
    fn plain(kind: Kind, native: *mut c_void) -> Self {
        let native = native.expose_provenance();
        Self { kind, native, screen: None, device: None, tracks_references: false, attributes: Vec::new() }
    }

    /// For `eglGetDisplay`, which does not say what `native` is.
    pub fn guess(native: *mut c_void) -> Option<Self> {
        platform::detect(native).map(|kind| Self::plain(kind, native))
    }

    /// For `eglGetPlatformDisplay`.
    pub fn new(platform: u32, native: *mut c_void, attributes: Attributes) -> Result<Self> {
        let mut request = match platform {
            token::PLATFORM_X11_KHR => Self::plain(Kind::Xlib, native),
            token::PLATFORM_XCB_EXT => Self::plain(Kind::Xcb, native),
            token::PLATFORM_WAYLAND_KHR => Self::plain(Kind::Wayland, native),
            token::PLATFORM_SURFACELESS_MESA => {
                Code::BadParameter.unless(native.is_null(), "the surfaceless platform has no native display")?;
                Self::plain(Kind::Headless, native)
            }
            token::PLATFORM_DEVICE_EXT => {
                let device = Device::get(native).map_err(|error| error.recoded(Code::BadParameter))?;
                Self { device: Some(device.handle().addr()), ..Self::plain(Kind::Headless, native) }
            }
            _ => return Err(Code::BadParameter.because(format!("platform {platform:#06x} is not supported"))),
        };
        for attribute in attributes {
            match (attribute.name, platform) {
                (token::TRACK_REFERENCES_KHR, _) => request.tracks_references = attribute.boolean()?,
                (token::PLATFORM_X11_SCREEN_KHR, token::PLATFORM_X11_KHR)
                | (token::PLATFORM_XCB_SCREEN_EXT, token::PLATFORM_XCB_EXT) => {
                    request.screen = Some(attribute.value.try_into().map_err(|_| attribute.bad_value())?);
                }
                (token::DEVICE_EXT, _) if platform != token::PLATFORM_DEVICE_EXT => {
                    request.device = Some(attribute.value as usize).filter(|&handle| handle != 0);
                    request.chosen_device()?;
                }
                _ => return Err(attribute.unknown()),
            }
            request.attributes.push(attribute);
        }
        Ok(request)
    }

    fn chosen_device(&self) -> Result<Option<Device>> {
        self.device.map(|handle| Device::get(std::ptr::without_provenance_mut(handle))).transpose()
    }

    pub fn adapter(&self) -> Result<&'static Adapter> {
        match self.chosen_device()? {
            Some(device) => Ok(device.0),
            None => Ok(process::instance()?.default_adapter()?),
        }
    }

    pub fn connect(&self) -> Result<NativeDisplay> {
        // SAFETY: EGL requires the program to keep its native display open until it terminates ours.
        Ok(unsafe { NativeDisplay::open(self.kind, std::ptr::with_exposed_provenance_mut(self.native), self.screen) }?)
    }
}
