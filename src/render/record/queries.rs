//! Records queries.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::{Reason, Recorder};
use crate::render::command::{Command, PassCommand};
use crate::render::{Error, Query, QueryKind, Result};
use crate::vulkan::Point;

#[derive(Default)]
pub(super) struct Active {
    occlusion: Option<Arc<Query>>,
    /// The slot that is counting in the open pass.
    counting: Option<u32>,
    elapsed: Option<Arc<Query>>,
}

impl Recorder {
    pub fn begin_query(&mut self, kind: QueryKind) -> Arc<Query> {
        self.end_query(kind);
        let query = Query::new(kind == QueryKind::Elapsed);
        match kind {
            QueryKind::Occlusion => self.queries.occlusion = Some(query.clone()),
            QueryKind::Elapsed => {
                self.record_time(&query, true);
                self.queries.elapsed = Some(query.clone());
            }
        }
        query
    }

    pub fn end_query(&mut self, kind: QueryKind) {
        if kind == QueryKind::Occlusion {
            self.pause_occlusion();
            self.queries.occlusion = None;
        } else if let Some(query) = self.queries.elapsed.take() {
            self.record_time(&query, false);
        }
    }

    /// The device's time once all commands so far are complete.
    pub fn timestamp(&mut self) -> Arc<Query> {
        let query = Query::new(true);
        self.record_time(&query, false);
        query
    }

    /// Samples passed, or nanoseconds. It flushes if it must, and is pending until the result is in.
    pub fn query_result(&mut self, query: &Query) -> Result<u64> {
        let value = query.complete_at.load(Relaxed);
        if value == self.next_value() {
            self.submit(Reason::Query);
        }
        self.retire();
        if self.retired < value {
            self.gpu().device().alive()?;
            return Err(Error::Pending(Point { value, ..self.last_point() }));
        }
        let total = query.total.load(Relaxed);
        if !query.is_timer {
            return Ok(total);
        }
        let ticks = total & u64::MAX.checked_shr(64 - self.gpu().limits().timestamp_bits).unwrap_or(0);
        let period = self.gpu().device().adapter.properties.limits.timestamp_period;
        // In 32.32 fixed point, as a float would lose the low bits of a clock that counts from boot.
        Ok(((u128::from(ticks) * (f64::from(period) * 2f64.powi(32)) as u128) >> 32) as u64)
    }

    fn record_time(&mut self, query: &Arc<Query>, is_start: bool) {
        if self.gpu().limits().timestamp_bits > 0 {
            self.end_pass("a timer query is read");
            let slot = self.batch.timestamps.add(query, is_start, self.next_value());
            self.batch.list.commands.push(Command::Timestamp { slot });
        }
    }

    #[inline]
    pub(super) fn resume_occlusion(&mut self) {
        if let (Some(query), None) = (&self.queries.occlusion, self.queries.counting) {
            let slot = self.batch.occlusion.add(query, false, self.next_value());
            self.queries.counting = Some(slot);
            self.record(PassCommand::BeginQuery { slot });
        }
    }

    #[inline]
    pub(super) fn pause_occlusion(&mut self) {
        if let Some(slot) = self.queries.counting.take() {
            self.record(PassCommand::EndQuery { slot });
        }
    }
}
