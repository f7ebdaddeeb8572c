//! Asynchronous queries (ES 3.0, sections 2.14 and 6.1.7, and `GL_EXT_disjoint_timer_query`).

use std::sync::Arc;

use super::Context;
use super::enums::QueryTarget;
use super::error::{Error, Result, ensure, error, unknown_parameter};
use super::extensions::Features;
use super::names::Names;
use super::token as gl;
use super::value::Value;
use crate::render::{self, QueryKind};

#[derive(Default)]
pub struct Queries {
    pub names: Names<Query>,
    /// The target and name of each query under way. A name of 0 stands for one that was deleted meanwhile.
    active: [Option<(QueryTarget, u32)>; 3],
    /// The primitives captured since that query began.
    pub primitives_written: u64,
}

pub struct Query {
    target: QueryTarget,
    outcome: Outcome,
}

enum Outcome {
    Known(u64),
    Measured(Arc<render::Query>),
}

impl QueryTarget {
    /// Its place among the active queries, and what the GPU measures for it.
    fn slot(self) -> Result<(usize, Option<QueryKind>)> {
        match self {
            Self::AnySamples | Self::AnySamplesConservative => Ok((0, Some(QueryKind::Occlusion))),
            Self::PrimitivesWritten => Ok((1, None)),
            Self::Elapsed => Ok((2, Some(QueryKind::Elapsed))),
            Self::Timestamp => Err(error!(InvalidEnum, "a timestamp has no beginning or end")),
        }
    }

    fn is_timer(self) -> bool {
        matches!(self, Self::Elapsed | Self::Timestamp)
    }
}

impl Queries {
    fn is_active(&self, name: u32) -> bool {
        self.active.iter().flatten().any(|active| active.1 == name)
    }

    fn check_start(&self, target: QueryTarget, name: u32) -> Result {
        ensure!(self.names.is_used(name), InvalidOperation, "query {name} was not generated");
        ensure!(!self.is_active(name), InvalidOperation, "query {name} is active");
        let suits = self.names.get(name).is_none_or(|query| query.target == target);
        ensure!(suits, InvalidOperation, "query {name} has another target");
        Ok(())
    }
}

impl Context {
    pub fn generate_query(&mut self) -> u32 {
        self.queries.names.generate()
    }

    pub fn is_query(&self, name: u32) -> bool {
        self.queries.names.contains(name)
    }

    pub fn delete_query(&mut self, name: u32) {
        self.queries.names.remove(name);
        self.queries.active.iter_mut().flatten().filter(|active| active.1 == name).for_each(|active| active.1 = 0);
    }

    fn check_query_target(&self, target: QueryTarget) -> Result {
        ensure!(!target.is_timer() || self.capabilities.has(Features::TIMERS), InvalidEnum, "there are no timers");
        Ok(())
    }

    pub fn begin_query(&mut self, target: QueryTarget, name: u32) -> Result {
        self.check_query_target(target)?;
        let (slot, kind) = target.slot()?;
        ensure!(self.queries.active[slot].is_none(), InvalidOperation, "such a query is already active");
        self.queries.check_start(target, name)?;
        let outcome = match kind {
            Some(kind) => Outcome::Measured(self.recorder.begin_query(kind)),
            None => {
                self.queries.primitives_written = 0;
                Outcome::Known(0)
            }
        };
        self.queries.names.insert(name, Query { target, outcome });
        self.queries.active[slot] = Some((target, name));
        Ok(())
    }

    pub fn end_query(&mut self, target: QueryTarget) -> Result {
        self.check_query_target(target)?;
        let (slot, kind) = target.slot()?;
        let active = self.queries.active[slot].take_if(|active| active.0 == target);
        let (_, name) = active.ok_or_else(|| error!(InvalidOperation, "no {target:?} query is active"))?;
        match (kind, self.queries.names.get_mut(name)) {
            (Some(kind), _) => self.recorder.end_query(kind),
            (None, Some(query)) => query.outcome = Outcome::Known(self.queries.primitives_written),
            (None, None) => {}
        }
        Ok(())
    }

    pub fn query_counter(&mut self, name: u32, target: QueryTarget) -> Result {
        self.check_query_target(target)?;
        ensure!(target == QueryTarget::Timestamp, InvalidEnum, "the target must be GL_TIMESTAMP_EXT");
        self.queries.check_start(target, name)?;
        self.queries.names.insert(name, Query { target, outcome: Outcome::Measured(self.recorder.timestamp()) });
        Ok(())
    }

    pub fn get_query_target(&self, target: QueryTarget, parameter: u32) -> Result<Value> {
        self.check_query_target(target)?;
        let current = self.queries.active.iter().flatten().find(|active| active.0 == target);
        match parameter {
            gl::CURRENT_QUERY => Ok(current.map_or(0, |active| active.1).into()),
            gl::QUERY_COUNTER_BITS_EXT if target.is_timer() => Ok(self.gpu.limits().timestamp_bits.into()),
            _ => Err(unknown_parameter(parameter)),
        }
    }

    /// Waits for the GPU. No lock is held, as contexts share no queries.
    fn measurement(&mut self, query: &render::Query) -> Result<u64> {
        loop {
            match self.recorder.query_result(query) {
                Ok(value) => return Ok(value),
                Err(error) => Error::from(error).wait()?,
            }
        }
    }

    /// `GL_TIMESTAMP_EXT`.
    pub(super) fn gpu_time(&mut self) -> Result<u64> {
        self.check_query_target(QueryTarget::Timestamp)?;
        let query = self.recorder.timestamp();
        self.measurement(&query)
    }

    pub fn get_query(&mut self, name: u32, parameter: u32) -> Result<Value> {
        let poll = parameter == gl::QUERY_RESULT_AVAILABLE;
        ensure!(poll || parameter == gl::QUERY_RESULT, InvalidEnum, "{parameter:#06x} is not a parameter of a query");
        let query = self.queries.names.get(name).filter(|_| !self.queries.is_active(name));
        let query = query.ok_or_else(|| error!(InvalidOperation, "{name} is not a query that has ended"))?;
        let measured = match &query.outcome {
            Outcome::Known(value) => return Ok(if poll { true.into() } else { (*value).into() }),
            Outcome::Measured(measured) => measured.clone(),
        };
        Ok(match (poll, query.target.is_timer()) {
            (true, _) => (!matches!(self.recorder.query_result(&measured), Err(render::Error::Pending(_)))).into(),
            (false, true) => self.measurement(&measured)?.into(),
            (false, false) => (self.measurement(&measured)? != 0).into(),
        })
    }
}
