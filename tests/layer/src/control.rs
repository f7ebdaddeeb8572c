//! What a test and the layer share: the names, and the types that cross the exported functions.

use std::ffi::{CStr, c_char};
use std::fmt;

use ash::vk::ObjectType;

pub const LAYER_NAME: &str = "VK_LAYER_VKEGL_test";

/// Holds the names of [`Pose`]s, separated by commas.
pub const POSE_VARIABLE: &str = "VKEGL_TEST_POSE";

/// The type of the export `vkegl_test_counts`.
pub type CountsFunction = extern "C" fn() -> Counts;
/// The type of the export `vkegl_test_arm`: the fault strikes the `nth` call from now. 0 disarms it.
pub type ArmFunction = extern "C" fn(fault: Fault, nth: u64);
/// The type of the export `vkegl_test_struck`: the static name of the command that the fault has struck since it was
/// armed, or null.
pub type StruckFunction = extern "C" fn(fault: Fault) -> *const c_char;

pub const COUNTS_SYMBOL: &CStr = c"vkegl_test_counts";
pub const ARM_SYMBOL: &CStr = c"vkegl_test_arm";
pub const STRUCK_SYMBOL: &CStr = c"vkegl_test_struck";

/// A way to look like other hardware. Poses combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pose {
    /// A discrete GPU with only the baseline: no optional feature, format or extension but the swapchain, 256-byte
    /// alignments, 128 bytes of push constants and four queues. Device memory cannot be mapped, and host memory
    /// is not coherent. That is harsher than Vulkan, which promises one coherent type.
    Discrete,
    /// Vulkan 1.2, with dynamic rendering, synchronization2 and extended dynamic state as extensions.
    Vulkan12,
    /// Exports semaphores as opaque fds, for the stand-ins of CUDA and OpenCL. It needs the layer above validation, as
    /// do the next two.
    OpaqueFds,
    /// Imports and exports stand-in sync files.
    SyncFds,
    /// `VK_EXT_metal_objects`, with stand-in shared events.
    Metal,
}

impl Pose {
    pub const ALL: [Self; 5] = [Self::Discrete, Self::Vulkan12, Self::OpaqueFds, Self::SyncFds, Self::Metal];

    pub fn name(self) -> &'static str {
        match self {
            Self::Discrete => "discrete",
            Self::Vulkan12 => "vulkan-1.2",
            Self::OpaqueFds => "opaque-fds",
            Self::SyncFds => "sync-fds",
            Self::Metal => "metal",
        }
    }

    /// The poses that [`POSE_VARIABLE`] asks for. Panics at an unknown name, so that a typing error tests nothing else.
    pub fn from_environment() -> Vec<Self> {
        let names = std::env::var(POSE_VARIABLE).unwrap_or_default();
        let parse = |name| Self::ALL.into_iter().find(|pose| pose.name() == name);
        let names = names.split(',').filter(|name| !name.is_empty());
        names.map(|name| parse(name).unwrap_or_else(|| panic!("{POSE_VARIABLE}: no pose is named {name}"))).collect()
    }
}

/// Something that goes wrong once, at a chosen call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub enum Fault {
    /// Fails a `vkCreate*`, a `vkAllocate*`, a map, a submit, or the beginning or end of a command buffer.
    OutOfMemory,
    /// Loses the device for good at a submit, which does not run. Earlier work finishes first, so teardown is safe.
    DeviceLostAtSubmit,
    /// Likewise at a wait for semaphores, fences, a queue or the device.
    DeviceLostAtWait,
    /// The swapchain stays out of date.
    OutOfDateAtAcquire,
    OutOfDateAtPresent,
    /// The `VkSurfaceKHR` stays lost.
    SurfaceLostAtAcquire,
    SurfaceLostAtPresent,
    /// Fails the import or export of a posed semaphore fd.
    SharingRefused,
    /// The export of a posed sync fd that is already signaled gives -1, as Vulkan allows.
    SignaledExportOmitted,
    /// A wait for semaphores or fences takes 100 ms more, as if its thread got no turn.
    LateWait,
}

impl Fault {
    pub const ALL: [Self; 10] = [
        Self::OutOfMemory,
        Self::DeviceLostAtSubmit,
        Self::DeviceLostAtWait,
        Self::OutOfDateAtAcquire,
        Self::OutOfDateAtPresent,
        Self::SurfaceLostAtAcquire,
        Self::SurfaceLostAtPresent,
        Self::SharingRefused,
        Self::SignaledExportOmitted,
        Self::LateWait,
    ];
}

/// The types of object that are counted.
const TYPES: [ObjectType; 27] = [
    ObjectType::INSTANCE,
    ObjectType::DEVICE,
    ObjectType::SEMAPHORE,
    ObjectType::COMMAND_BUFFER,
    ObjectType::FENCE,
    ObjectType::DEVICE_MEMORY,
    ObjectType::BUFFER,
    ObjectType::IMAGE,
    ObjectType::EVENT,
    ObjectType::QUERY_POOL,
    ObjectType::BUFFER_VIEW,
    ObjectType::IMAGE_VIEW,
    ObjectType::SHADER_MODULE,
    ObjectType::PIPELINE_CACHE,
    ObjectType::PIPELINE_LAYOUT,
    ObjectType::RENDER_PASS,
    ObjectType::PIPELINE,
    ObjectType::DESCRIPTOR_SET_LAYOUT,
    ObjectType::SAMPLER,
    ObjectType::DESCRIPTOR_POOL,
    ObjectType::DESCRIPTOR_SET,
    ObjectType::FRAMEBUFFER,
    ObjectType::COMMAND_POOL,
    ObjectType::SAMPLER_YCBCR_CONVERSION,
    ObjectType::DESCRIPTOR_UPDATE_TEMPLATE,
    ObjectType::SURFACE_KHR,
    ObjectType::SWAPCHAIN_KHR,
];

/// A number for each type of object. It prints as a map of those that are not zero.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C)]
pub struct Objects([u64; TYPES.len()]);

impl Objects {
    pub const NONE: Self = Self([0; TYPES.len()]);

    pub fn total(&self) -> u64 {
        self.0.iter().sum()
    }

    pub fn of(&self, kind: ObjectType) -> u64 {
        self.0[Self::index(kind)]
    }

    pub(crate) fn of_mut(&mut self, kind: ObjectType) -> &mut u64 {
        &mut self.0[Self::index(kind)]
    }

    fn index(kind: ObjectType) -> usize {
        TYPES.iter().position(|&counted| counted == kind).unwrap_or_else(|| panic!("{kind:?} is not counted"))
    }
}

impl fmt::Debug for Objects {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_map().entries(TYPES.iter().zip(self.0).filter(|&(_, count)| count != 0)).finish()
    }
}

/// What the process has done so far. An object that outlives its device stays alive here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub struct Counts {
    pub created: Objects,
    pub alive: Objects,
    /// Successful calls of `vkQueueSubmit` and `vkQueueSubmit2`.
    pub submits: u64,
    /// How often a queue was told to wait for a semaphore that is posed as shared with another API.
    pub shared_waits: u64,
    /// Recorded calls of `vkCmdBeginRendering`, and of `vkCmdDraw` and `vkCmdDrawIndexed`.
    pub passes: u64,
    pub draws: u64,
    /// The fewest bytes from a binding's offset to the end of its buffer, in the last `vkCmdBindVertexBuffers`.
    pub vertex_range: u64,
}
