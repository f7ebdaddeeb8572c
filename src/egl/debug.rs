//! `EGL_KHR_debug`: the callback that hears of every error, and the labels that it is given.

use std::collections::BTreeMap;
use std::ffi::{CString, c_char, c_void};

use parking_lot::{Mutex, RwLock};

use super::handle::Handle;
use super::{Attributes, Code, Context, Display, Error, Result, Surface, process, sync, thread, token};

pub type Callback = unsafe extern "C" fn(
    error: u32,
    command: *const c_char,
    kind: i32,
    thread_label: usize,
    object_label: usize,
    message: *const c_char,
);

const KINDS: [u32; 4] =
    [token::DEBUG_MSG_CRITICAL_KHR, token::DEBUG_MSG_ERROR_KHR, token::DEBUG_MSG_WARN_KHR, token::DEBUG_MSG_INFO_KHR];

#[derive(Clone, Copy)]
struct Control {
    callback: Option<Callback>,
    /// In the order of [`KINDS`].
    enabled: [bool; 4],
}

impl Control {
    const DEFAULT: Self = Self { callback: None, enabled: [true, true, false, false] };
}

static CONTROL: RwLock<Control> = RwLock::new(Control::DEFAULT);

type Exists = fn(&Display, Handle) -> bool;

/// The types of object that can have a label.
const OBJECTS: &[(u32, Exists)] = &[
    (token::OBJECT_DISPLAY_KHR, |display, handle| display.handle() == handle.raw()),
    (token::OBJECT_CONTEXT_KHR, |display, handle| Context::get(display, handle).is_ok()),
    (token::OBJECT_SURFACE_KHR, |display, handle| Surface::get(display, handle).is_ok()),
    (token::OBJECT_IMAGE_KHR, |display, handle| super::image::get(display.id(), handle).is_ok()),
    (token::OBJECT_STREAM_KHR, |display, handle| super::stream::get(display, handle).is_ok()),
    (token::OBJECT_SYNC_KHR, |display, handle| sync::exists(display.id(), handle)),
];

struct Label {
    label: usize,
    display: &'static Display,
    object: Handle,
    exists: Exists,
}

impl Label {
    fn is_live(&self) -> bool {
        (self.exists)(self.display, self.object)
    }
}

/// By handle. No two objects ever have the same handle, so objects need not know their labels.
static LABELS: Mutex<BTreeMap<usize, Label>> = Mutex::new(BTreeMap::new());

fn kind_index(name: u32) -> Result<usize> {
    KINDS.iter().position(|&kind| kind == name).ok_or_else(|| Error::unknown_attribute(name))
}

pub fn control(callback: Option<Callback>, attributes: Attributes) -> Result<()> {
    let mut control = CONTROL.write();
    let mut enabled = control.enabled;
    for attribute in attributes {
        enabled[kind_index(attribute.name)?] = attribute.boolean()?;
    }
    *control = if callback.is_some() { Control { callback, enabled } } else { Control::DEFAULT };
    Ok(())
}

pub fn query(name: u32) -> Result<isize> {
    let control = *CONTROL.read();
    match name {
        token::DEBUG_CALLBACK_KHR => Ok(control.callback.map_or(0, |callback| callback as usize as isize)),
        _ => Ok(control.enabled[kind_index(name)?].into()),
    }
}

/// `eglLabelObjectKHR`.
pub fn label(display: *mut c_void, kind: u32, object: *mut c_void, label: usize) -> Result<()> {
    if kind == token::OBJECT_THREAD_KHR {
        thread::set_label(label);
        return Ok(());
    }
    let display =
        if kind == token::OBJECT_DISPLAY_KHR { Display::get(display) } else { Display::initialized(display) }?;
    let row = OBJECTS.iter().find(|row| row.0 == kind);
    let exists = row.ok_or_else(|| Code::BadParameter.because("there are no objects of this type"))?.1;
    let entry = Label { label, display, object: Handle::from_raw(object), exists };
    Code::BadParameter.unless(entry.is_live(), "the object is not one of that type on this display")?;

    let mut labels = LABELS.lock();
    if labels.len().is_power_of_two() {
        labels.retain(|_, entry| entry.is_live());
    }
    labels.insert(object.addr(), entry);
    Ok(())
}

/// Tells the log and the callback that `command` failed on `object`.
pub fn report(command: &str, object: usize, error: &Error) {
    // A thread that did not survive the fork may have held any lock.
    if process::is_forked() {
        return;
    }
    crate::logger::start();
    log::warn!("{command}: {:?}: {error}", error.code());

    let index = if matches!(error.code(), Code::BadAlloc | Code::ContextLost) { 0 } else { 1 };
    let control = *CONTROL.read();
    let Some(callback) = control.callback.filter(|_| control.enabled[index]) else { return };
    let label = LABELS.lock().get(&object).filter(|entry| entry.is_live()).map_or(0, |entry| entry.label);
    let [command, message] = [command, &error.to_string()].map(|text| CString::new(text).unwrap_or_default());
    // SAFETY: the program registered this function with this signature, and both strings outlive the call.
    unsafe {
        callback(error.code() as u32, command.as_ptr(), KINDS[index] as i32, thread::label(), label, message.as_ptr());
    }
}
