//! Per-thread state.

use std::cell::Cell;

use super::{Code, token};

// None of these has a destructor, so they still work in an `atexit` handler.
thread_local! {
    static ERROR: Cell<Option<Code>> = const { Cell::new(None) };
    static LABEL: Cell<usize> = const { Cell::new(0) };
}

#[inline]
pub fn set_error(code: Option<Code>) {
    ERROR.set(code);
}

/// `eglGetError`.
pub fn take_error() -> u32 {
    ERROR.take().map_or(token::SUCCESS, |code| code as u32)
}

pub fn label() -> usize {
    LABEL.get()
}

pub fn set_label(label: usize) {
    LABEL.set(label);
}

/// Differs between all threads that are alive.
#[inline]
pub fn id() -> usize {
    LABEL.with(|label| std::ptr::from_ref(label).addr())
}
