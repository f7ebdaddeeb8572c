//! A physical device, as known before it is opened.

use std::ffi::{CStr, FromBytesUntilNulError};

use ash::prelude::VkResult;
use ash::{ext, khr, vk};

use super::capabilities::Features;
use super::instance::offered_among;
use super::{Capabilities, Error, Result};

/// Part of Vulkan 1.3, and required as extensions of Vulkan 1.2.
const PROMOTED: &[&CStr] =
    &[khr::dynamic_rendering::NAME, khr::synchronization2::NAME, ext::extended_dynamic_state::NAME];

/// Each is enabled where the device has it.
const OPTIONAL: &[&CStr] = &[
    khr::swapchain::NAME,
    khr::incremental_present::NAME,
    khr::portability_subset::NAME,
    khr::external_semaphore_fd::NAME,
    khr::external_memory_fd::NAME,
    ext::external_memory_dma_buf::NAME,
    ext::image_drm_format_modifier::NAME,
    ext::queue_family_foreign::NAME,
    ext::physical_device_drm::NAME,
    ext::metal_objects::NAME,
    ext::extended_dynamic_state3::NAME,
    ext::vertex_input_dynamic_state::NAME,
    ext::vertex_attribute_divisor::NAME,
    ext::provoking_vertex::NAME,
    ext::line_rasterization::NAME,
    ext::index_type_uint8::NAME,
    ext::primitive_topology_list_restart::NAME,
    ext::pipeline_robustness::NAME,
];

/// These build on Vulkan 1.3.
const OPTIONAL_ON_1_3: &[&CStr] = &[ext::host_image_copy::NAME];

pub struct Adapter {
    pub raw: vk::PhysicalDevice,
    pub name: String,
    /// The driver's name and version.
    pub driver: String,
    pub(super) driver_id: vk::DriverId,
    pub properties: vk::PhysicalDeviceProperties,
    pub memory: vk::PhysicalDeviceMemoryProperties,
    /// In bytes.
    pub max_allocation: u64,
    pub uuid: [u8; 16],
    pub driver_uuid: [u8; 16],
    /// Major and minor number.
    pub drm_render_node: Option<(i64, i64)>,
    /// The graphics family; all our queues come from it.
    pub queue_family: u32,
    pub queue_properties: vk::QueueFamilyProperties,
    pub capabilities: Capabilities,
    /// What the device lacks, if it is below our baseline.
    pub unusable: Option<String>,
    extensions: Vec<&'static CStr>,
}

impl Adapter {
    pub(super) fn enumerate(instance: &ash::Instance) -> VkResult<Vec<Self>> {
        // SAFETY: the instance is alive.
        let devices = unsafe { instance.enumerate_physical_devices() }?;
        devices.into_iter().map(|raw| Self::inspect(instance, raw)).collect()
    }

    fn inspect(instance: &ash::Instance, raw: vk::PhysicalDevice) -> VkResult<Self> {
        // SAFETY: `raw` is a device of this instance, and these queries are in Vulkan 1.0.
        let (properties, memory, families, offered) = unsafe {
            (
                instance.get_physical_device_properties(raw),
                instance.get_physical_device_memory_properties(raw),
                instance.get_physical_device_queue_family_properties(raw),
                instance.enumerate_device_extension_properties(raw)?,
            )
        };
        let graphics = families.iter().position(|family| family.queue_flags.contains(vk::QueueFlags::GRAPHICS));
        let mut adapter = Self {
            raw,
            name: text(properties.device_name_as_c_str()),
            driver: String::new(),
            driver_id: vk::DriverId::default(),
            properties,
            memory,
            max_allocation: 0,
            uuid: [0; 16],
            driver_uuid: [0; 16],
            drm_render_node: None,
            queue_family: graphics.unwrap_or(0) as u32,
            queue_properties: graphics.map(|index| families[index]).unwrap_or_default(),
            capabilities: Capabilities::default(),
            unusable: None,
            extensions: offered_among(&offered, OPTIONAL),
        };

        let mut missing = Vec::new();
        if graphics.is_none() {
            missing.push("a graphics queue");
        }
        if properties.api_version < vk::API_VERSION_1_2 {
            missing.push("Vulkan 1.2");
        } else {
            let by_version = if adapter.is_vulkan_1_3() { OPTIONAL_ON_1_3 } else { PROMOTED };
            adapter.extensions.extend(offered_among(&offered, by_version));
            let features = Features::query(instance, &adapter);
            missing.extend(features.missing());
            adapter.capabilities = features.capabilities();
            adapter.read_properties(instance);
        }
        adapter.unusable = (!missing.is_empty()).then(|| format!("it lacks {}", missing.join(", ")));
        Ok(adapter)
    }

    fn read_properties(&mut self, instance: &ash::Instance) {
        let mut id = vk::PhysicalDeviceIDProperties::default();
        let mut driver = vk::PhysicalDeviceDriverProperties::default();
        let mut sizes = vk::PhysicalDeviceMaintenance3Properties::default();
        let mut drm = vk::PhysicalDeviceDrmPropertiesEXT::default();
        let mut divisor = vk::PhysicalDeviceVertexAttributeDivisorPropertiesEXT::default();
        let mut subset = vk::PhysicalDevicePortabilitySubsetPropertiesKHR::default();
        let mut layouts = [vk::ImageLayout::UNDEFINED; 64];
        let mut host_copy = vk::PhysicalDeviceHostImageCopyPropertiesEXT::default().copy_dst_layouts(&mut layouts);
        let mut all =
            vk::PhysicalDeviceProperties2::default().push_next(&mut id).push_next(&mut driver).push_next(&mut sizes);
        if self.has_extension(ext::physical_device_drm::NAME) {
            all = all.push_next(&mut drm);
        }
        if self.capabilities.attribute_divisor {
            all = all.push_next(&mut divisor);
        }
        if self.has_extension(khr::portability_subset::NAME) {
            all = all.push_next(&mut subset);
        }
        if self.capabilities.host_image_copy {
            all = all.push_next(&mut host_copy);
        }
        // SAFETY: the chain holds only structures of Vulkan 1.2 and of extensions that the device has.
        unsafe { instance.get_physical_device_properties2(self.raw, &mut all) };

        self.max_allocation = sizes.max_memory_allocation_size;
        self.uuid = id.device_uuid;
        self.driver_uuid = id.driver_uuid;
        self.driver_id = driver.driver_id;
        self.driver = format!("{} {}", text(driver.driver_name_as_c_str()), text(driver.driver_info_as_c_str()));
        self.driver.truncate(self.driver.trim_end().len());
        self.drm_render_node = (drm.has_render == vk::TRUE).then_some((drm.render_major, drm.render_minor));
        self.capabilities.max_divisor = divisor.max_vertex_attrib_divisor.max(1);
        self.capabilities.stride_alignment = subset.min_vertex_input_binding_stride_alignment.max(1);
        self.capabilities.host_image_copy &= layouts.contains(&vk::ImageLayout::SHADER_READ_ONLY_OPTIMAL)
            && self.properties.device_type != vk::PhysicalDeviceType::DISCRETE_GPU;
    }

    /// The extensions that an opened device has enabled.
    pub fn extensions(&self) -> &[&'static CStr] {
        &self.extensions
    }

    pub fn has_extension(&self, name: &CStr) -> bool {
        self.extensions.contains(&name)
    }

    pub fn is_software(&self) -> bool {
        self.properties.device_type == vk::PhysicalDeviceType::CPU
    }

    pub fn is_vulkan_1_3(&self) -> bool {
        self.properties.api_version >= vk::API_VERSION_1_3
    }

    pub(super) fn usable(&self) -> Result<&Self> {
        match &self.unusable {
            Some(reason) => Err(Error::Unavailable(format!("the Vulkan device {} is unusable: {reason}", self.name))),
            None => Ok(self),
        }
    }
}

fn text(name: std::result::Result<&CStr, FromBytesUntilNulError>) -> String {
    name.unwrap_or_default().to_string_lossy().into_owned()
}
