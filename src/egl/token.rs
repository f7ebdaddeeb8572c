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

// The registry gives these as signed.
pub const DONT_CARE: i32 = -1;
pub const UNKNOWN: i32 = -1;
