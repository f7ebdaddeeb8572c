//! Occlusion and timer queries.
//!
//! A Vulkan query cannot outlast its render pass. So ours is a sum of parts, each added when its batch has finished.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use ash::vk;

use crate::vulkan::{Device, Result};

const POOL_SIZE: u32 = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QueryKind {
    Occlusion,
    Elapsed,
}

pub struct Query {
    pub(super) is_timer: bool,
    /// Samples, or ticks of the device's clock.
    pub(super) total: AtomicU64,
    /// The value on its context's timeline at which the total is complete.
    pub(super) complete_at: AtomicU64,
}

impl Query {
    pub(super) fn new(is_timer: bool) -> Arc<Self> {
        Arc::new(Self { is_timer, total: AtomicU64::new(0), complete_at: AtomicU64::new(0) })
    }
}

/// The parts of one type that a batch measures. A part's place in the list is its slot.
pub(super) struct Parts {
    device: Arc<Device>,
    kind: vk::QueryType,
    pools: Vec<vk::QueryPool>,
    /// Each with whether it is subtracted, as the start of an elapsed time is.
    parts: Vec<(Arc<Query>, bool)>,
}

impl Parts {
    pub fn new(device: &Arc<Device>, kind: vk::QueryType) -> Self {
        Self { device: device.clone(), kind, pools: Vec::new(), parts: Vec::new() }
    }

    /// Adds a part that the batch with this timeline value measures, and returns its slot.
    pub fn add(&mut self, query: &Arc<Query>, subtract: bool, value: u64) -> u32 {
        query.complete_at.store(value, Relaxed);
        self.parts.push((query.clone(), subtract));
        self.parts.len() as u32 - 1
    }

    pub fn slot(&self, slot: u32) -> (vk::QueryPool, u32) {
        (self.pools[(slot / POOL_SIZE) as usize], slot % POOL_SIZE)
    }

    /// Makes every slot ready for use.
    ///
    /// # Safety
    /// `commands` is recording, outside a render pass.
    pub unsafe fn reset(&mut self, commands: vk::CommandBuffer) -> Result<()> {
        let info = vk::QueryPoolCreateInfo::default().query_type(self.kind).query_count(POOL_SIZE);
        for (index, parts) in self.parts.chunks(POOL_SIZE as usize).enumerate() {
            // SAFETY: by the caller's promise; the batch that last used the pool has finished.
            unsafe {
                if index == self.pools.len() {
                    self.pools.push(self.device.check(self.device.raw.create_query_pool(&info, None))?);
                }
                self.device.raw.cmd_reset_query_pool(commands, self.pools[index], 0, parts.len() as u32);
            }
        }
        Ok(())
    }

    /// Adds the results of a finished batch to their queries, if it ran at all.
    pub fn collect(&mut self, ran: bool) {
        for (&pool, parts) in self.pools.iter().zip(self.parts.chunks(POOL_SIZE as usize)).filter(|_| ran) {
            let results = &mut [0u64; POOL_SIZE as usize][..parts.len()];
            let flags = vk::QueryResultFlags::TYPE_64 | vk::QueryResultFlags::WAIT;
            // SAFETY: the batch wrote each of these slots, and has finished.
            if self.device.check(unsafe { self.device.raw.get_query_pool_results(pool, 0, results, flags) }).is_ok() {
                for ((query, subtract), result) in parts.iter().zip(results) {
                    query.total.fetch_add(if *subtract { result.wrapping_neg() } else { *result }, Relaxed);
                }
            }
        }
        self.parts.clear();
    }
}

impl Drop for Parts {
    fn drop(&mut self) {
        for &pool in &self.pools {
            // SAFETY: the batch has finished.
            unsafe { self.device.raw.destroy_query_pool(pool, None) };
        }
    }
}
