//! Keeps a timeline in step with the events of another API.
//!
//! While nobody waits, a bridge costs nothing: a status query asks the other API itself. The first waiter has the
//! event watched. If the sync is then destroyed, the event stays watched for as long as its waiters need.

use std::sync::Arc;

use parking_lot::Mutex;

use super::pool::Lease;
use super::watcher::{Cue, Watched, Watcher};
use super::{Hub, Result};
use crate::vulkan::{Point, Timeline};

/// Our hold on an event of another API.
pub trait Foreign: Send + 'static {
    /// Asks the other API, without blocking.
    fn progress(&mut self) -> Progress;

    /// Arranges to hear of the event, which is to signal `point`.
    fn subscribe(&mut self, point: &Point) -> Cue;

    /// Whether a waiter that does not hold the timeline needs the event to be watched.
    fn has_other_waiters(&self) -> bool {
        false
    }
}

pub enum Progress {
    Pending,
    Complete,
    /// With a sentence for the log. It frees the waiters as completion does.
    Failed(String),
}

pub struct Bridge<E: Foreign>(Arc<Span<E>>);

/// The part of a bridge that the watcher shares.
struct Span<E> {
    watcher: Arc<Watcher>,
    clock: Clock,
    state: Mutex<State<E>>,
}

/// The timeline, by who advances it.
enum Clock {
    Host(Lease<Arc<Timeline>>),
    /// The other API, through an external semaphore.
    Foreign(Arc<Timeline>),
}

struct State<E> {
    /// `None` once the sync is destroyed and nobody waits.
    event: Option<E>,
    target: u64,
    phase: Phase,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Over,
    Pending,
    Watched,
    /// Watched, for the waiters of a sync that has been destroyed.
    Orphaned,
}

impl<E: Foreign> Bridge<E> {
    /// A bridge that signals a pooled timeline from the host.
    pub fn new(hub: &Hub, event: E) -> Result<Self> {
        Ok(Self::with_clock(hub, Clock::Host(hub.lease_timeline()?), event))
    }

    /// A bridge whose idle `timeline` the other API will signal. The host steps in only when that API fails.
    pub fn imported(hub: &Hub, timeline: Arc<Timeline>, event: E) -> Self {
        Self::with_clock(hub, Clock::Foreign(timeline), event)
    }

    fn with_clock(hub: &Hub, clock: Clock, event: E) -> Self {
        let state = Mutex::new(State { event: Some(event), target: clock.timeline().value(), phase: Phase::Over });
        Self(Arc::new(Span { watcher: hub.watcher.clone(), clock, state }))
    }

    /// Takes on a new event, once the last is over. `link` is given the value that the event is to signal.
    pub fn arm<F>(&mut self, link: impl FnOnce(&mut E, u64) -> Result<(), F>) -> Result<Point, F> {
        let mut state = self.0.state.lock();
        let target = state.target + 1;
        link(state.event(), target)?;
        (state.target, state.phase) = (target, Phase::Pending);
        Ok(self.0.point(target))
    }

    pub fn with_event<R>(&self, action: impl FnOnce(&mut E) -> R) -> R {
        action(self.0.state.lock().event())
    }

    /// Asks the other API, and frees the waiters if the event is over.
    pub fn is_over(&self) -> bool {
        let mut state = self.0.state.lock();
        self.0.update(&mut state);
        state.phase == Phase::Over
    }

    /// Has the timeline follow the event with no further call.
    pub fn watch(&self) -> Result<()> {
        let (span, mut state) = (&self.0, self.0.state.lock());
        if state.phase != Phase::Pending {
            return Ok(());
        }
        let point = span.point(state.target);
        if span.watcher.watch(span.clone(), state.event().subscribe(&point))? {
            state.phase = Phase::Watched;
            // The event may have ended too early for the subscription to tell of it.
            span.update(&mut state);
        } else {
            span.end(&mut state);
        }
        Ok(())
    }
}

impl<E: Foreign> Drop for Bridge<E> {
    fn drop(&mut self) {
        let (span, mut state) = (&self.0, self.0.state.lock());
        span.update(&mut state);
        if state.phase == Phase::Watched && span.has_waiters(&mut state) {
            state.phase = Phase::Orphaned;
            return;
        }
        if matches!(span.clock, Clock::Host(_)) {
            span.end(&mut state);
        }
        state.event = None;
    }
}

impl<E: Foreign> Span<E> {
    fn point(&self, value: u64) -> Point {
        Point { timeline: self.clock.timeline().clone(), value }
    }

    /// For a sync that has been destroyed. Every waiter holds a point, and so the timeline.
    fn has_waiters(&self, state: &mut State<E>) -> bool {
        Arc::strong_count(self.clock.timeline()) > 1 || state.event().has_other_waiters()
    }

    fn update(&self, state: &mut State<E>) {
        if state.phase == Phase::Over {
            return;
        }
        let Some(event) = &mut state.event else { return };
        match event.progress() {
            // A callback, or the external semaphore, may be ahead of what the other API reports.
            Progress::Pending if !self.clock.timeline().reached(state.target) => return,
            Progress::Pending | Progress::Complete => {}
            Progress::Failed(reason) => {
                log::warn!("{reason}; its sync counts as signaled");
                self.clock.timeline().signal(state.target);
            }
        }
        self.end(state);
    }

    /// Frees the waiters, and lets go of what only they needed.
    fn end(&self, state: &mut State<E>) {
        match &self.clock {
            Clock::Host(timeline) => timeline.signal(state.target),
            // The other API's own signal may be on its way, and a timeline has one signaller.
            Clock::Foreign(timeline) => timeline.abandon(state.target),
        }
        let phase = std::mem::replace(&mut state.phase, Phase::Over);
        if matches!(phase, Phase::Watched | Phase::Orphaned) {
            self.watcher.forget(self);
        }
        if phase == Phase::Orphaned {
            state.event = None;
        }
    }
}

impl<E: Foreign> Watched for Span<E> {
    fn look(&self) {
        let mut state = self.state.lock();
        self.update(&mut state);
        if state.phase == Phase::Orphaned && !self.has_waiters(&mut state) {
            self.end(&mut state);
        }
    }

    fn give_up(&self) {
        self.end(&mut self.state.lock());
    }
}

impl Clock {
    fn timeline(&self) -> &Arc<Timeline> {
        match self {
            Self::Host(timeline) => timeline,
            Self::Foreign(timeline) => timeline,
        }
    }
}

impl<E> State<E> {
    fn event(&mut self) -> &mut E {
        self.event.as_mut().expect("a bridge has its event until it is dropped")
    }
}
