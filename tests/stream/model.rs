//! Holds a real stream, with its pixels, against a model that has no images and no points.

use std::collections::VecDeque;

use harness::*;
use proptest::prelude::*;

use crate::rig::*;
use crate::syncs::SyncId;

#[derive(Clone, Copy, Debug)]
enum Step {
    /// Swaps a frame that stays unfinished.
    Swap,
    /// Lets the oldest unfinished frame finish.
    Finish,
    Acquire,
    Release,
    Unsignal,
}

/// Frames are their numbers.
#[derive(Default)]
struct Model {
    length: usize,
    is_synchronous: bool,
    queue: VecDeque<u64>,
    swapped: u64,
    finished: u64,
    consumed: u64,
    is_latched: bool,
    /// The producer's frame when the new-frame sync was last unsignaled.
    unsignaled_at: u64,
}

impl Model {
    fn produced(&self) -> u64 {
        if self.is_synchronous { self.finished } else { self.swapped }
    }

    fn state(&self) -> u32 {
        match self.queue.front() {
            Some(&next) if next <= self.produced() => NEW,
            _ if self.consumed > 0 => OLD,
            _ => EMPTY,
        }
    }

    /// A swap into a full FIFO would never return.
    fn allows(&self, step: Step) -> bool {
        match step {
            Step::Swap => self.length == 0 || self.queue.len() < self.length,
            Step::Finish => self.finished < self.swapped,
            _ => true,
        }
    }

    fn take(&mut self, step: Step) -> Result<(), u32> {
        match step {
            Step::Swap => {
                self.swapped += 1;
                self.queue.retain(|_| self.length > 0);
                self.queue.push_back(self.swapped);
            }
            Step::Finish => self.finished += 1,
            Step::Acquire | Step::Release if self.state() == EMPTY => return Err(egl::BAD_STATE_KHR),
            Step::Acquire => {
                if self.state() == NEW {
                    self.consumed = self.queue.pop_front().unwrap();
                }
                self.is_latched = true;
            }
            Step::Release => self.is_latched = false,
            Step::Unsignal => self.unsignaled_at = self.produced(),
        }
        Ok(())
    }
}

fn follow(length: usize, is_synchronous: bool, has_two_threads: bool, steps: Vec<Step>) {
    let mut model = Model { length, is_synchronous, ..Model::default() };
    let mode = [(egl::STREAM_FIFO_LENGTH_KHR, length as i32), (egl::STREAM_FIFO_SYNCHRONOUS_NV, is_synchronous.into())];
    let rig = Rig { has_two_threads, ..Rig::new(Display::shared(), &mode) };
    let (display, sync) = (rig.stream.display, rig.stream.new_frame_sync().unwrap());
    let (mut unfinished, mut expected) = (VecDeque::new(), Vec::new());
    for step in steps {
        if !model.allows(step) {
            continue;
        }
        let result = match step {
            Step::Swap => {
                let gate = rig.produce_held(shade(model.swapped + 1));
                unfinished.push_back((gate, rig.as_producer(|| SyncId::fence(display))));
                Ok(())
            }
            Step::Finish => {
                let (gate, end) = unfinished.pop_front().unwrap();
                gate.signal();
                end.finish();
                gate.destroy().and(end.destroy())
            }
            Step::Acquire => rig.stream.acquire(),
            Step::Release => rig.stream.release(),
            Step::Unsignal => sync.set_status(egl::UNSIGNALED),
        };
        assert_eq!(result, model.take(step));
        assert_eq!(rig.stream.status(), (model.state(), model.produced(), model.consumed));
        assert_eq!(sync.is_signaled(), model.produced() > model.unsignaled_at);

        // Each step samples the texture into a pixel of its own, which may happen much later.
        unsafe { gl::Viewport(expected.len() as i32 % 16, expected.len() as i32 / 16, 1, 1) };
        draw_quad();
        expected.push(if model.is_latched { shade(model.consumed) } else { INCOMPLETE });
    }
    unfinished.into_iter().for_each(|(gate, _)| gate.signal());
    assert_eq!(pixels(0, 0, 16, 16)[..expected.len()], expected);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, failure_persistence: None, max_shrink_iters: 100, ..Default::default() })]

    #[test]
    fn a_stream_follows_the_model(
        length in 0..4usize,
        (synchronous, has_two_threads) in any::<(bool, bool)>(),
        steps in prop::collection::vec(
            prop_oneof![3 => Just(Step::Swap), 2 => Just(Step::Finish), 3 => Just(Step::Acquire), 1 => Just(Step::Release), 1 => Just(Step::Unsignal)],
            1..60,
        ),
    ) {
        follow(length, synchronous && length > 0, has_two_threads, steps);
    }
}
