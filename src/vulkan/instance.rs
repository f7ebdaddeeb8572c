//! The Vulkan loader and the one instance of the process.

use std::ffi::CStr;
use std::sync::OnceLock;

use ash::{ext, khr, vk};
use parking_lot::Mutex;

use super::{Adapter, Error, Result};

/// Tried in order. MoltenVK also works with no loader in front of it.
const LOADERS: &[&str] = if cfg!(target_vendor = "apple") {
    &[
        "libvulkan.1.dylib",
        "/usr/local/lib/libvulkan.1.dylib",
        "/opt/homebrew/lib/libvulkan.1.dylib",
        "libMoltenVK.dylib",
        "/usr/local/lib/libMoltenVK.dylib",
        "/opt/homebrew/lib/libMoltenVK.dylib",
    ]
} else {
    &["libvulkan.so.1"]
};

/// Each is enabled where the loader has it.
const EXTENSIONS: &[&CStr] = &[
    khr::surface::NAME,
    khr::xcb_surface::NAME,
    khr::wayland_surface::NAME,
    ext::metal_surface::NAME,
    ext::swapchain_colorspace::NAME,
    khr::portability_enumeration::NAME,
];

/// Lives as long as the process, because `EGLDevice` handles do.
pub struct Instance {
    pub entry: ash::Entry,
    pub raw: ash::Instance,
    extensions: Vec<&'static CStr>,
    adapters: Vec<Adapter>,
}

impl Instance {
    /// Opens Vulkan on first use. A failure is not remembered, so a later call may succeed.
    pub fn get() -> Result<&'static Self> {
        static INSTANCE: OnceLock<Instance> = OnceLock::new();
        static OPENING: Mutex<()> = Mutex::new(());
        if let Some(instance) = INSTANCE.get() {
            return Ok(instance);
        }
        let _only_opener = OPENING.lock();
        match INSTANCE.get() {
            Some(instance) => Ok(instance),
            None => Self::open().map(|instance| INSTANCE.get_or_init(|| instance)),
        }
    }

    fn open() -> Result<Self> {
        let entry = LOADERS
            .iter()
            // SAFETY: these are the system's Vulkan libraries, whose initializers are harmless.
            .find_map(|name| unsafe { ash::Entry::load_from(name) }.ok())
            .ok_or_else(|| Error::Unavailable(format!("the Vulkan loader, {}, is not installed", LOADERS[0])))?;

        // SAFETY: the call has no preconditions.
        let offered = unsafe { entry.enumerate_instance_extension_properties(None) }?;
        let extensions = offered_among(&offered, EXTENSIONS);
        let names: Vec<_> = extensions.iter().map(|name| name.as_ptr()).collect();
        let application = vk::ApplicationInfo::default().engine_name(c"vkegl").api_version(vk::API_VERSION_1_3);
        let mut info = vk::InstanceCreateInfo::default().application_info(&application).enabled_extension_names(&names);
        if extensions.contains(&khr::portability_enumeration::NAME) {
            info = info.flags(vk::InstanceCreateFlags::ENUMERATE_PORTABILITY_KHR);
        }
        // SAFETY: `info` names only extensions that the loader offers.
        let raw = unsafe { entry.create_instance(&info, None) }.map_err(explain)?;

        match Adapter::enumerate(&raw).map_err(explain) {
            Ok(adapters) => Ok(Self { entry, raw, extensions, adapters }),
            Err(error) => {
                // SAFETY: nothing was made from the instance.
                unsafe { raw.destroy_instance(None) };
                Err(error)
            }
        }
    }

    /// Every device, in Vulkan's order, the unusable ones too.
    pub fn adapters(&self) -> &[Adapter] {
        &self.adapters
    }

    pub fn extensions(&self) -> &[&'static CStr] {
        &self.extensions
    }

    pub fn has_extension(&self, name: &CStr) -> bool {
        self.extensions.contains(&name)
    }

    /// The device that `VKEGL_DEVICE` names, or else the first usable one that is not a software renderer.
    pub fn default_adapter(&self) -> Result<&Adapter> {
        let adapter = match std::env::var("VKEGL_DEVICE") {
            Ok(wanted) if !wanted.trim().is_empty() => self.adapter_named(wanted.trim())?,
            _ => (self.adapters.iter())
                .min_by_key(|adapter| (adapter.unusable.is_some(), adapter.is_software()))
                .ok_or_else(|| explain(vk::Result::ERROR_INITIALIZATION_FAILED))?,
        };
        adapter.usable()
    }

    /// `wanted` is an index, or any part of a name in either case.
    fn adapter_named(&self, wanted: &str) -> Result<&Adapter> {
        let by_index = wanted.parse().ok().and_then(|index: usize| self.adapters.get(index));
        // A small number is never taken for part of a name, though a model number is.
        let may_be_name = wanted.parse().map_or(true, |index: usize| index >= 100);
        let part = wanted.to_lowercase();
        let by_name = || self.adapters.iter().find(|a| may_be_name && a.name.to_lowercase().contains(&part));
        by_index.or_else(by_name).ok_or_else(|| {
            let known: Vec<_> = self.adapters.iter().enumerate().map(|(i, a)| format!("{i} ({})", a.name)).collect();
            Error::Unavailable(format!("VKEGL_DEVICE={wanted} names no Vulkan device; there are: {}", known.join(", ")))
        })
    }
}

/// Those of `wanted` that are in `offered`.
pub(super) fn offered_among(offered: &[vk::ExtensionProperties], wanted: &[&'static CStr]) -> Vec<&'static CStr> {
    let is_offered = |name: &&CStr| offered.iter().any(|offer| offer.extension_name_as_c_str() == Ok(name));
    wanted.iter().copied().filter(is_offered).collect()
}

fn explain(result: vk::Result) -> Error {
    let missing = match result {
        vk::Result::ERROR_INCOMPATIBLE_DRIVER => "no Vulkan driver is installed",
        vk::Result::ERROR_INITIALIZATION_FAILED => "no Vulkan driver found a device",
        vk::Result::ERROR_LAYER_NOT_PRESENT => return Error::Unavailable("a requested Vulkan layer is missing".into()),
        other => return other.into(),
    };
    Error::Unavailable(format!("{missing} (on Debian, mesa-vulkan-drivers has one that needs no GPU)"))
}
