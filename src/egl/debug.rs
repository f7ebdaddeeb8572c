//! `EGL_KHR_debug`: the callback that hears of every error, and the labels that it is given.

use std::collections::BTreeMap;
use std::ffi::{CString, c_char};

use parking_lot::{Mutex, RwLock};

use super::{Attribute, Attributes, Code, Error, Result, process, thread, token};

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

/// Says whether the labelled object still exists.
type Liveness = Box<dyn Fn() -> bool + Send>;

/// By handle. No two objects ever have the same handle, so objects need not know their labels.
static LABELS: Mutex<BTreeMap<usize, (usize, Liveness)>> = Mutex::new(BTreeMap::new());

fn kind_index(name: u32) -> Result<usize> {
    KINDS.iter().position(|&kind| kind == name).ok_or_else(|| Attribute { name, value: 0 }.unknown())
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

/// Labels `object` for as long as it `exists`.
pub fn set_label(object: usize, label: usize, exists: impl Fn() -> bool + Send + 'static) -> Result<()> {
    Code::BadParameter.unless(exists(), "the object is not one of that type on this display")?;
    let mut labels = LABELS.lock();
    if labels.len().is_power_of_two() {
        labels.retain(|_, (_, exists)| exists());
    }
    labels.insert(object, (label, Box::new(exists)));
    Ok(())
}

/// Tells the log and the callback that `command` failed on `object`.
pub fn report(command: &str, object: usize, error: &Error) {
    // A thread that did not survive the fork may have held any lock.
    if process::is_forked() {
        return;
    }
    log::warn!("{command}: {:?}: {error}", error.code());

    let index = if matches!(error.code(), Code::BadAlloc | Code::ContextLost) { 0 } else { 1 };
    let control = *CONTROL.read();
    let Some(callback) = control.callback.filter(|_| control.enabled[index]) else { return };
    let label = LABELS.lock().get(&object).filter(|(_, exists)| exists()).map_or(0, |&(label, _)| label);
    let [command, message] = [command, &error.to_string()].map(|text| CString::new(text).unwrap_or_default());
    // SAFETY: the program registered this function with this signature, and both strings outlive the call.
    unsafe {
        callback(error.code() as u32, command.as_ptr(), KINDS[index] as i32, thread::label(), label, message.as_ptr());
    }
}
