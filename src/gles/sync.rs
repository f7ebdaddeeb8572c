//! Sync objects (ES 3.0, section 5.2). Each is a point on a timeline.

use std::sync::atomic::{AtomicUsize, Ordering};

use rustc_hash::FxHashMap;

use super::Context;
use super::error::{Result, ensure, error, unknown_parameter};
use super::share::Shared;
use super::token as gl;
use super::value::Value;
use crate::vulkan::{CommandStream, Point, Wait};

/// The sync objects of a share group, by handle.
#[derive(Default)]
pub struct Syncs(FxHashMap<usize, Sync>);

struct Sync {
    point: Point,
    label: Vec<u8>,
}

impl Syncs {
    /// A handle is a number that is never given out again, in any group.
    fn insert(&mut self, point: Point) -> usize {
        static NEXT: AtomicUsize = AtomicUsize::new(1);
        let handle = NEXT.fetch_add(1, Ordering::Relaxed);
        self.0.insert(handle, Sync { point, label: Vec::new() });
        handle
    }

    fn get(&mut self, handle: usize) -> Result<&mut Sync> {
        self.0.get_mut(&handle).ok_or_else(|| error!(InvalidValue, "{handle:#x} is not a sync object"))
    }

    pub(super) fn label(&mut self, handle: usize) -> Result<&mut Vec<u8>> {
        Ok(&mut self.get(handle)?.label)
    }
}

impl Context {
    pub fn fence_sync(&mut self, shared: &mut Shared, condition: u32, flags: u32) -> Result<usize> {
        ensure!(condition == gl::SYNC_GPU_COMMANDS_COMPLETE, InvalidEnum, "{condition:#06x} is not a condition");
        ensure!(flags == 0, InvalidValue, "the flags must be 0");
        Ok(shared.syncs.insert(self.recorder.fence()))
    }

    pub fn is_sync(&self, shared: &Shared, handle: usize) -> bool {
        shared.syncs.0.contains_key(&handle)
    }

    pub fn delete_sync(&mut self, shared: &mut Shared, handle: usize) -> Result {
        if handle != 0 {
            shared.syncs.get(handle)?;
            shared.syncs.0.remove(&handle);
        }
        Ok(())
    }

    /// Takes the share group's lock itself, and waits without it. A fence is always submitted, so it needs no flush.
    pub fn client_wait_sync(&mut self, handle: usize, flags: u32, timeout: u64) -> Result<u32> {
        ensure!(flags & !gl::SYNC_FLUSH_COMMANDS_BIT == 0, InvalidValue, "{flags:#x} has unknown bits");
        let point = self.locked(|_, shared| Ok(shared.syncs.get(handle)?.point.clone()))?;
        Ok(if point.reached() {
            gl::ALREADY_SIGNALED
        } else if timeout != 0 && point.wait(timeout)? {
            gl::CONDITION_SATISFIED
        } else {
            gl::TIMEOUT_EXPIRED
        })
    }

    pub fn wait_sync(&mut self, shared: &mut Shared, handle: usize, flags: u32, timeout: u64) -> Result {
        ensure!(flags == 0, InvalidValue, "the flags must be 0");
        ensure!(timeout == u64::MAX, InvalidValue, "the timeout must be GL_TIMEOUT_IGNORED");
        self.recorder.wait(Wait::Point(shared.syncs.get(handle)?.point.clone()));
        Ok(())
    }

    pub fn get_sync(&mut self, handle: usize, parameter: u32) -> Result<Value> {
        let point = self.locked(|_, shared| Ok(shared.syncs.get(handle)?.point.clone()))?;
        Ok(Value::from(match parameter {
            gl::OBJECT_TYPE => gl::SYNC_FENCE,
            gl::SYNC_CONDITION => gl::SYNC_GPU_COMMANDS_COMPLETE,
            gl::SYNC_FLAGS => 0,
            gl::SYNC_STATUS if point.reached() => gl::SIGNALED,
            gl::SYNC_STATUS => gl::UNSIGNALED,
            _ => return Err(unknown_parameter(parameter)),
        }))
    }
}
