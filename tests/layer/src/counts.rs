//! The process's counts of objects and submits.

use std::sync::Mutex;

use ash::vk::{self, Handle};

use crate::control::{Counts, CountsFunction, Objects};
use crate::lock;

pub static COUNTS: Mutex<Counts> = Mutex::new(Counts {
    created: Objects::NONE,
    alive: Objects::NONE,
    submits: 0,
    shared_waits: 0,
    passes: 0,
    draws: 0,
    vertex_range: 0,
});

#[unsafe(no_mangle)]
extern "C" fn vkegl_test_counts() -> Counts {
    *lock(&COUNTS)
}
const _: CountsFunction = vkegl_test_counts;

/// The number of handles that are not null.
pub fn real<H: Handle + Copy>(handles: &[H]) -> u64 {
    handles.iter().filter(|handle| !handle.is_null()).count() as u64
}

pub fn created<H: Handle + Copy>(handles: &[H]) {
    let mut counts = lock(&COUNTS);
    *counts.created.of_mut(H::TYPE) += real(handles);
    *counts.alive.of_mut(H::TYPE) += real(handles);
}

pub fn destroyed<H: Handle + Copy>(handles: &[H]) {
    destroyed_many(H::TYPE, real(handles));
}

pub fn destroyed_many(kind: vk::ObjectType, count: u64) {
    let mut counts = lock(&COUNTS);
    let alive = counts.alive.of_mut(kind);
    *alive = alive.checked_sub(count).unwrap_or_else(|| panic!("a {kind:?} was destroyed twice"));
}

pub fn waited_on_shared(count: usize) {
    lock(&COUNTS).shared_waits += count as u64;
}

pub fn submitted() {
    lock(&COUNTS).submits += 1;
}
