//! EGL and OpenGL ES, named without their prefixes. Each function finds its address at its first call.

/// Declares functions that `eglGetProcAddress` provides: `functions! { "egl": fn Name(a: A) -> R; }`.
#[macro_export]
macro_rules! functions {
    ($prefix:literal: $(fn $name:ident($($argument:ident: $Type:ty),* $(,)?) -> $Result:ty;)*) => {$(
        #[inline]
        #[allow(non_snake_case, clippy::too_many_arguments, clippy::unused_unit)]
        pub unsafe fn $name($($argument: $Type),*) -> $Result {
            type Function = unsafe extern "C" fn($($Type),*) -> $Result;
            static ADDRESS: std::sync::OnceLock<usize> = std::sync::OnceLock::new();
            let address = $crate::symbol(&ADDRESS, concat!($prefix, stringify!($name)));
            unsafe { std::mem::transmute::<usize, Function>(address)($($argument),*) }
        }
    )*};
}

/// A pointer to an attribute list, of `EGLint` or `EGLAttrib` as the call needs: `attribs![egl::WIDTH => 4]`.
/// It lives until the end of the statement.
#[macro_export]
macro_rules! attribs {
    ($($name:expr => $value:expr),* $(,)?) => {
        [$($name as _, $value as _,)* $crate::egl::NONE as _].as_ptr()
    };
}

#[allow(non_camel_case_types, non_snake_case, unused_imports, clippy::all)]
pub mod egl {
    use std::ffi::{c_char, c_void};

    use types::*;

    pub type khronos_utime_nanoseconds_t = u64;
    pub type khronos_uint64_t = u64;
    pub type khronos_ssize_t = isize;
    pub type EGLint = i32;
    pub type EGLNativeDisplayType = *const c_void;
    pub type EGLNativePixmapType = usize;
    pub type EGLNativeWindowType = usize;
    pub type NativeDisplayType = EGLNativeDisplayType;
    pub type NativePixmapType = EGLNativePixmapType;
    pub type NativeWindowType = EGLNativeWindowType;

    include!(concat!(env!("OUT_DIR"), "/egl.rs"));

    // The rest is newer than the registry, or beyond the generator.
    pub type DebugCallback = extern "C" fn(EGLenum, *const c_char, EGLint, usize, usize, *const c_char);

    pub const OBJECT_THREAD_KHR: EGLenum = 0x33B0;
    pub const OBJECT_DISPLAY_KHR: EGLenum = 0x33B1;
    pub const OBJECT_CONTEXT_KHR: EGLenum = 0x33B2;
    pub const OBJECT_SURFACE_KHR: EGLenum = 0x33B3;
    pub const OBJECT_IMAGE_KHR: EGLenum = 0x33B4;
    pub const OBJECT_SYNC_KHR: EGLenum = 0x33B5;
    pub const OBJECT_STREAM_KHR: EGLenum = 0x33B6;
    pub const DEBUG_CALLBACK_KHR: EGLenum = 0x33B8;
    pub const DEBUG_MSG_CRITICAL_KHR: EGLenum = 0x33B9;
    pub const DEBUG_MSG_ERROR_KHR: EGLenum = 0x33BA;
    pub const DEBUG_MSG_WARN_KHR: EGLenum = 0x33BB;
    pub const DEBUG_MSG_INFO_KHR: EGLenum = 0x33BC;
    pub const PLATFORM_XCB_EXT: EGLenum = 0x31DC;
    pub const PLATFORM_XCB_SCREEN_EXT: EGLenum = 0x31DE;
    pub const PRESENT_OPAQUE_EXT: EGLenum = 0x31DF;
    pub const DEVICE_UUID_EXT: EGLenum = 0x335C;
    pub const DRIVER_UUID_EXT: EGLenum = 0x335D;
    pub const DRIVER_NAME_EXT: EGLenum = 0x335E;
    pub const RENDERER_EXT: EGLenum = 0x335F;
    pub const DRM_RENDER_NODE_FILE_EXT: EGLenum = 0x3377;
    pub const STREAM_CONSUMER_IMAGE_NV: EGLenum = 0x3373;
    pub const STREAM_IMAGE_ADD_NV: EGLenum = 0x3374;
    pub const STREAM_IMAGE_REMOVE_NV: EGLenum = 0x3375;
    pub const STREAM_IMAGE_AVAILABLE_NV: EGLenum = 0x3376;
    pub const SYNC_METAL_SHARED_EVENT_ANGLE: EGLenum = 0x34D8;
    pub const SYNC_METAL_SHARED_EVENT_OBJECT_ANGLE: EGLenum = 0x34D9;
    pub const SYNC_METAL_SHARED_EVENT_SIGNAL_VALUE_LO_ANGLE: EGLenum = 0x34DA;
    pub const SYNC_METAL_SHARED_EVENT_SIGNAL_VALUE_HI_ANGLE: EGLenum = 0x34DB;
    pub const SYNC_METAL_SHARED_EVENT_SIGNALED_ANGLE: EGLenum = 0x34DC;

    functions! {
        "egl":
        fn DebugMessageControlKHR(callback: Option<DebugCallback>, list: *const EGLAttrib) -> EGLint;
        fn QueryDebugKHR(name: EGLint, value: *mut EGLAttrib) -> EGLBoolean;
        fn LabelObjectKHR(dpy: EGLDisplay, kind: EGLenum, object: *const c_void, label: usize) -> EGLint;
        fn QueryDeviceBinaryEXT(device: EGLDeviceEXT, name: EGLint, room: EGLint, value: *mut c_void, size: *mut EGLint)
            -> EGLBoolean;
        fn CopyMetalSharedEventANGLE(dpy: EGLDisplay, sync: EGLSync) -> *mut c_void;
        fn StreamImageConsumerConnectNV(dpy: EGLDisplay, stream: EGLStreamKHR, count: EGLint, modifiers: *const u64,
            list: *const EGLAttrib) -> EGLBoolean;
        fn QueryStreamConsumerEventNV(dpy: EGLDisplay, stream: EGLStreamKHR, timeout: EGLTime, event: *mut EGLenum,
            aux: *mut EGLAttrib) -> EGLint;
        fn StreamAcquireImageNV(dpy: EGLDisplay, stream: EGLStreamKHR, image: *mut EGLImage, sync: EGLSync)
            -> EGLBoolean;
        fn StreamReleaseImageNV(dpy: EGLDisplay, stream: EGLStreamKHR, image: EGLImage, sync: EGLSync) -> EGLBoolean;
    }
}

#[allow(non_camel_case_types, non_snake_case, unused_imports, clippy::all)]
pub mod gl {
    use types::*;

    include!(concat!(env!("OUT_DIR"), "/gl.rs"));

    pub const SYNC_X11_FENCE_EXT: GLenum = 0x90E1;

    functions! {
        "gl":
        fn ImportSyncEXT(kind: GLenum, external: GLintptr, flags: GLbitfield) -> GLsync;
    }
}
