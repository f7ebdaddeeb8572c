//! The countdown of each fault.

use std::ffi::{CStr, c_char};
use std::sync::Mutex;

use ash::prelude::VkResult;
use ash::vk;

use crate::control::{ArmFunction, Fault, StruckFunction};
use crate::lock;

#[derive(Clone, Copy)]
enum State {
    Disarmed,
    Armed { calls_to_spare: u64 },
    Struck(&'static CStr),
}

static STATES: Mutex<[State; Fault::ALL.len()]> = Mutex::new([State::Disarmed; Fault::ALL.len()]);

#[unsafe(no_mangle)]
extern "C" fn vkegl_test_arm(fault: Fault, nth: u64) {
    let armed = |calls_to_spare| State::Armed { calls_to_spare };
    lock(&STATES)[fault as usize] = nth.checked_sub(1).map_or(State::Disarmed, armed);
}
const _: ArmFunction = vkegl_test_arm;

#[unsafe(no_mangle)]
extern "C" fn vkegl_test_struck(fault: Fault) -> *const c_char {
    match lock(&STATES)[fault as usize] {
        State::Struck(command) => command.as_ptr(),
        _ => std::ptr::null(),
    }
}
const _: StruckFunction = vkegl_test_struck;

/// Counts a call at which `fault` could strike, and tells whether it does.
pub fn strikes(fault: Fault, command: &'static CStr) -> bool {
    let state = &mut lock(&STATES)[fault as usize];
    match state {
        State::Armed { calls_to_spare: 0 } => {
            *state = State::Struck(command);
            return true;
        }
        State::Armed { calls_to_spare } => *calls_to_spare -= 1,
        State::Disarmed | State::Struck(_) => {}
    }
    false
}

/// Counts a call that allocates, and fails it with the error that a real driver would most likely give.
pub fn allocate(command: &'static CStr) -> VkResult<()> {
    match command.to_bytes() {
        _ if !strikes(Fault::OutOfMemory, command) => Ok(()),
        b"vkAllocateMemory" | b"vkQueueSubmit" | b"vkQueueSubmit2" => Err(vk::Result::ERROR_OUT_OF_DEVICE_MEMORY),
        _ => Err(vk::Result::ERROR_OUT_OF_HOST_MEMORY),
    }
}
