//! Transform feedback objects (ES 3.0, section 2.15).

use std::sync::Arc;

use arrayvec::ArrayVec;

use super::Context;
use super::buffer::IndexedBinding;
use super::capabilities::FEEDBACK_BUFFERS;
use super::enums::{FeedbackMode, Token};
use super::error::{Result, ensure, error};
use super::program::Program;
use super::share::{Key, Ref, Shared};
use crate::render::{BufferRange, Mode};

#[derive(Default)]
pub struct Feedback {
    pub buffers: [IndexedBinding; FEEDBACK_BUFFERS],
    active: Option<Active>,
}

struct Active {
    mode: FeedbackMode,
    program: Ref<Program>,
    /// The bytes of a vertex in each buffer.
    strides: ArrayVec<u32, FEEDBACK_BUFFERS>,
    /// The vertices written so far.
    vertices: u64,
    paused: bool,
}

impl FeedbackMode {
    fn vertices(self) -> u32 {
        match self {
            Self::Points => 1,
            Self::Lines => 2,
            Self::Triangles => 3,
        }
    }
}

impl Feedback {
    pub fn is_active(&self) -> bool {
        self.active.is_some()
    }

    #[inline]
    pub fn is_capturing(&self) -> bool {
        self.active.as_ref().is_some_and(|active| !active.paused)
    }

    pub fn is_paused(&self) -> bool {
        self.is_active() && !self.is_capturing()
    }

    /// The part of a buffer that has yet to be written.
    pub fn room<'a>(&'a self, key: &'a Key, buffer: usize) -> Option<BufferRange<'a>> {
        let (active, range) = (self.active.as_ref()?, self.buffers[buffer].range(key)?);
        let written = active.vertices as usize * *active.strides.get(buffer)? as usize;
        Some(BufferRange { offset: range.offset + written, size: range.size.checked_sub(written)?, ..range })
    }

    /// Returns how many of `count` vertices make whole primitives.
    pub fn check_draw(&self, key: &Key, mode: Mode, count: u32, instances: u32) -> Result<u32> {
        let Some(active) = &self.active else { return Ok(count) };
        ensure!(mode.token() == active.mode.token(), InvalidOperation, "only {:?} are being captured", active.mode);
        let count = count - count % active.mode.vertices();
        let vertices = u64::from(count) * u64::from(instances);
        let fits = active.strides.iter().enumerate().all(|(buffer, &stride)| {
            vertices.saturating_mul(stride.into()) <= self.room(key, buffer).map_or(0, |room| room.size as u64)
        });
        ensure!(fits, InvalidOperation, "the transform feedback buffers have no room for {vertices} vertices");
        Ok(count)
    }

    pub fn release_program(&self, shared: &mut Shared) {
        self.active.iter().for_each(|active| shared.end_capture(&active.program));
    }
}

impl Context {
    #[inline]
    pub(super) fn bound_feedback(&self) -> &Feedback {
        self.feedbacks.bound(self.feedback)
    }

    fn active_feedback(&mut self) -> Result<&mut Active> {
        let active = self.feedbacks.bound_mut(self.feedback).active.as_mut();
        active.ok_or_else(|| error!(InvalidOperation, "transform feedback is not active"))
    }

    pub(super) fn count_captured(&mut self, vertices: u64) {
        if let Some(active) = &mut self.feedbacks.bound_mut(self.feedback).active {
            active.vertices += vertices;
            self.queries.primitives_written += vertices / u64::from(active.mode.vertices());
        }
    }

    pub fn generate_feedback(&mut self) -> u32 {
        self.feedbacks.names.generate()
    }

    pub fn is_feedback(&self, name: u32) -> bool {
        self.feedbacks.names.contains(name)
    }

    pub fn delete_feedbacks(&mut self, names: &[u32]) -> Result {
        let active = names.iter().filter_map(|&name| self.feedbacks.names.get(name)).any(|it| it.is_active());
        ensure!(!active, InvalidOperation, "a transform feedback object is active");
        for &name in names {
            self.feedbacks.names.remove(name);
        }
        if names.contains(&self.feedback) {
            self.feedback = 0;
        }
        Ok(())
    }

    pub fn bind_feedback(&mut self, name: u32) -> Result {
        ensure!(!self.bound_feedback().is_capturing(), InvalidOperation, "transform feedback is active");
        ensure!(name == 0 || self.feedbacks.names.is_used(name), InvalidOperation, "{name} was not generated");
        self.feedbacks.names.bind(name, Box::default);
        self.feedback = name;
        Ok(())
    }

    pub fn begin_feedback(&mut self, shared: &mut Shared, mode: FeedbackMode) -> Result {
        let feedback = self.feedbacks.bound_mut(self.feedback);
        ensure!(!feedback.is_active(), InvalidOperation, "transform feedback is already active");
        let program = self.program.clone().ok_or_else(|| error!(InvalidOperation, "no program is in use"))?;
        let capture = program.get(&shared.key).executable.as_ref().and_then(|it| it.reflection().capture.as_ref());
        let capture = capture.ok_or_else(|| error!(InvalidOperation, "the program captures no varyings"))?;
        let strides: ArrayVec<_, FEEDBACK_BUFFERS> = capture.strides.iter().copied().collect();
        let bound = feedback.buffers[..strides.len()].iter().all(|binding| binding.buffer.is_some());
        ensure!(bound, InvalidOperation, "a buffer that the program writes is not bound");
        shared.begin_capture(&program);
        feedback.active = Some(Active { mode, program, strides, vertices: 0, paused: false });
        Ok(())
    }

    pub fn end_feedback(&mut self, shared: &mut Shared) -> Result {
        shared.end_capture(&self.active_feedback()?.program);
        self.feedbacks.bound_mut(self.feedback).active = None;
        Ok(())
    }

    pub fn pause_feedback(&mut self) -> Result {
        let active = self.active_feedback()?;
        ensure!(!active.paused, InvalidOperation, "transform feedback is already paused");
        active.paused = true;
        Ok(())
    }

    pub fn resume_feedback(&mut self) -> Result {
        let current = self.program.as_ref().map(Arc::as_ptr);
        let active = self.active_feedback()?;
        ensure!(active.paused, InvalidOperation, "transform feedback is not paused");
        ensure!(current == Some(Arc::as_ptr(&active.program)), InvalidOperation, "another program is in use");
        active.paused = false;
        Ok(())
    }
}
