//! The tokens of EGL and its extensions, named without the `EGL_`.

include!(concat!(env!("OUT_DIR"), "/egl_tokens.rs"));

// These are newer than the registry that the rest come from.
pub const PLATFORM_XCB_EXT: u32 = 0x31DC;
pub const PLATFORM_XCB_SCREEN_EXT: u32 = 0x31DE;
pub const DEVICE_UUID_EXT: u32 = 0x335C;
pub const DRIVER_UUID_EXT: u32 = 0x335D;
pub const DRIVER_NAME_EXT: u32 = 0x335E;
pub const RENDERER_EXT: u32 = 0x335F;
pub const DRM_RENDER_NODE_FILE_EXT: u32 = 0x3377;
pub const STREAM_CONSUMER_IMAGE_NV: u32 = 0x3373;
pub const STREAM_IMAGE_ADD_NV: u32 = 0x3374;
pub const STREAM_IMAGE_REMOVE_NV: u32 = 0x3375;
pub const STREAM_IMAGE_AVAILABLE_NV: u32 = 0x3376;
pub const TEXTURE_INTERNAL_FORMAT_ANGLE: u32 = 0x345D;
pub const VULKAN_VERSION_ANGLE: u32 = 0x34A8;
pub const VULKAN_INSTANCE_ANGLE: u32 = 0x34A9;
pub const VULKAN_INSTANCE_EXTENSIONS_ANGLE: u32 = 0x34AA;
pub const VULKAN_PHYSICAL_DEVICE_ANGLE: u32 = 0x34AB;
pub const VULKAN_DEVICE_ANGLE: u32 = 0x34AC;
pub const VULKAN_DEVICE_EXTENSIONS_ANGLE: u32 = 0x34AD;
pub const VULKAN_FEATURES_ANGLE: u32 = 0x34AE;
pub const VULKAN_QUEUE_ANGLE: u32 = 0x34AF;
pub const VULKAN_QUEUE_FAMILIY_INDEX_ANGLE: u32 = 0x34D0;
pub const VULKAN_GET_INSTANCE_PROC_ADDR: u32 = 0x34D1;
pub const VULKAN_IMAGE_ANGLE: u32 = 0x34D3;
pub const VULKAN_IMAGE_CREATE_INFO_HI_ANGLE: u32 = 0x34D4;
pub const VULKAN_IMAGE_CREATE_INFO_LO_ANGLE: u32 = 0x34D5;

// Our own, which are not registered.
pub const SYNC_VULKAN_TIMELINE_VKEGL: u32 = 0x7E00;
pub const SYNC_VULKAN_SEMAPHORE_VKEGL: u32 = 0x7E01;
pub const SYNC_VULKAN_VALUE_LO_VKEGL: u32 = 0x7E02;
pub const SYNC_VULKAN_VALUE_HI_VKEGL: u32 = 0x7E03;
pub const SYNC_VULKAN_SUBMITTED_VKEGL: u32 = 0x7E04;

// The registry gives these as signed.
pub const DONT_CARE: i32 = -1;
pub const UNKNOWN: i32 = -1;
