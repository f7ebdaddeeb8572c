//! `EGL_EXT_device_base` and the queries on a device.

use std::ffi::{CStr, c_char};
use std::ptr::null;

use super::{EGLAttrib, EGLBoolean, EGLDevice, EGLint, NO_OBJECT, Out, call, call_or};
use crate::egl::{Code, Device};
use crate::entry::procs::{Proc, procs};

pub static PROCS: &[Proc] = procs![
    direct eglQueryDevicesEXT,
    device eglQueryDeviceAttribEXT(_, _, _),
    device eglQueryDeviceStringEXT(_, _),
    device eglQueryDeviceBinaryEXT(_, _, _, _, _),
];

extern "C" fn eglQueryDevicesEXT(room: EGLint, devices: Out<EGLDevice>, count: Out<EGLint>) -> EGLBoolean {
    call("eglQueryDevicesEXT", NO_OBJECT, || {
        Code::BadParameter.unless(devices.is_null() || room > 0, "there is no room for a device")?;
        let all: Vec<_> = Device::all().map(Device::handle).collect();
        // SAFETY: the caller passes null or `room` places.
        unsafe { devices.fill(room, count, all.into_iter()) }
    })
}

extern "C" fn eglQueryDeviceAttribEXT(device: EGLDevice, name: EGLint, value: Out<EGLAttrib>) -> EGLBoolean {
    call("eglQueryDeviceAttribEXT", NO_OBJECT, || value.set(Device::get(device)?.attribute(name as u32)?))
}

extern "C" fn eglQueryDeviceStringEXT(device: EGLDevice, name: EGLint) -> *const c_char {
    call_or("eglQueryDeviceStringEXT", NO_OBJECT, null(), || {
        Ok(Device::get(device)?.string(name as u32)?.map_or(null(), CStr::as_ptr))
    })
}

extern "C" fn eglQueryDeviceBinaryEXT(
    device: EGLDevice,
    name: EGLint,
    room: EGLint,
    bytes: Out<u8>,
    size: Out<EGLint>,
) -> EGLBoolean {
    call("eglQueryDeviceBinaryEXT", NO_OBJECT, || {
        let value = Device::get(device)?.binary(name as u32)?;
        // SAFETY: the caller passes null or `room` bytes.
        unsafe { bytes.fill(room, size, value.iter().copied()) }
    })
}
