//! A Vulkan driver that has only timeline semaphores and queues, with a thread for a GPU. It panics at any misuse.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use ash::prelude::VkResult;
use ash::vk::{self, Handle};

use crate::threads::{Condvar, Mutex, MutexGuard};

type Value = (vk::Semaphore, u64);

struct Submit {
    waits: Vec<Value>,
    commands: Vec<u64>,
    signals: Vec<Value>,
}

#[derive(Default)]
struct State {
    /// `None` once destroyed.
    counters: Vec<Option<u64>>,
    queues: [VecDeque<Submit>; 2],
    executed: Vec<u64>,
    /// What the next submits return, in place of running.
    failures: VecDeque<vk::Result>,
    /// Another API is bound to signal these.
    promised: Vec<vk::Semaphore>,
    /// The destructors have run.
    is_sealed: bool,
    is_lost: bool,
    is_closed: bool,
}

impl State {
    fn counter(&mut self, semaphore: vk::Semaphore) -> &mut u64 {
        assert!(!self.is_sealed, "the driver was at work after its destructors");
        self.counters[semaphore.as_raw() as usize].as_mut().expect("the semaphore was used after its destruction")
    }

    fn has_reached(&mut self, (semaphore, value): Value) -> bool {
        *self.counter(semaphore) >= value
    }

    fn advance(&mut self, (semaphore, value): Value) {
        assert!(std::mem::replace(self.counter(semaphore), value) < value, "a timeline was signaled out of order");
    }

    fn pending(&self) -> impl Iterator<Item = &Submit> {
        self.queues.iter().flatten()
    }

    fn health(&self) -> VkResult<()> {
        if self.is_lost { Err(vk::Result::ERROR_DEVICE_LOST) } else { Ok(()) }
    }

    /// Runs the first submit of some queue, if any can run.
    fn step(&mut self) -> bool {
        let first = shuttle::rand::RngCore::next_u64(&mut shuttle::rand::thread_rng()) as usize % 2;
        for queue in [first, 1 - first] {
            let Some(waits) = self.queues[queue].front().map(|submit| submit.waits.clone()) else { continue };
            if waits.into_iter().all(|wait| self.has_reached(wait)) {
                let submit = self.queues[queue].pop_front().unwrap();
                self.executed.extend(submit.commands);
                submit.signals.into_iter().for_each(|signal| self.advance(signal));
                return true;
            }
        }
        false
    }
}

#[derive(Default)]
pub struct Driver {
    state: Mutex<State>,
    changed: Condvar,
}

unsafe fn array<'a, T>(start: *const T, count: u32) -> &'a [T] {
    if count == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, count as usize) } }
}

impl Driver {
    /// The GPU's thread ends with the device, so a device that is leaked shows as a deadlock.
    pub fn start() -> Arc<Self> {
        let driver = Arc::new(Self::default());
        let gpu = driver.clone();
        shuttle::thread::spawn(move || {
            let mut state = gpu.state.lock();
            while !state.is_closed {
                match state.step() {
                    true => MutexGuard::unlocked(&mut state, || gpu.changed.notify_all()),
                    false => gpu.changed.wait(&mut state),
                }
            }
        });
        driver
    }

    /// The command buffers that have run, in order.
    pub fn executed(&self) -> Vec<u64> {
        self.state.lock().executed.clone()
    }

    pub fn fail_next_submit(&self, error: vk::Result) {
        self.state.lock().failures.push_back(error);
    }

    pub fn promise(&self, semaphore: vk::Semaphore) {
        self.state.lock().promised.push(semaphore);
    }

    /// No semaphore may be read or signaled during `time`, by a call or by a queue.
    pub fn sealed(&self, time: impl FnOnce()) {
        self.state.lock().is_sealed = true;
        time();
        self.state.lock().is_sealed = false;
    }

    pub fn close(&self) {
        let mut state = self.state.lock();
        assert!(state.counters.iter().all(Option::is_none), "a semaphore was leaked");
        state.is_closed = true;
        self.changed.notify_all();
    }

    pub unsafe fn create_semaphore(&self, _: &vk::SemaphoreCreateInfo, _: Option<()>) -> VkResult<vk::Semaphore> {
        let counters = &mut self.state.lock().counters;
        counters.push(Some(0));
        Ok(vk::Semaphore::from_raw(counters.len() as u64 - 1))
    }

    pub unsafe fn destroy_semaphore(&self, semaphore: vk::Semaphore, _: Option<()>) {
        let mut state = self.state.lock();
        let names_it = |submit: &Submit| submit.waits.iter().chain(&submit.signals).any(|value| value.0 == semaphore);
        assert!(!state.pending().any(names_it), "a semaphore was destroyed while a queue needs it");
        state.counters[semaphore.as_raw() as usize].take().expect("a semaphore was destroyed twice");
    }

    pub unsafe fn get_semaphore_counter_value(&self, semaphore: vk::Semaphore) -> VkResult<u64> {
        let mut state = self.state.lock();
        state.health().map(|()| *state.counter(semaphore))
    }

    pub unsafe fn signal_semaphore(&self, info: &vk::SemaphoreSignalInfo) -> VkResult<()> {
        self.state.lock().advance((info.semaphore, info.value));
        self.changed.notify_all();
        Ok(())
    }

    pub unsafe fn wait_semaphores(&self, info: &vk::SemaphoreWaitInfo, timeout: u64) -> VkResult<()> {
        let (value, mut state) = (unsafe { (*info.p_semaphores, *info.p_values) }, self.state.lock());
        let is_pending = |state: &mut State| !state.is_lost && !state.has_reached(value);
        match timeout {
            u64::MAX => self.changed.wait_while(&mut state, is_pending),
            _ => self.changed.wait_while_until(&mut state, is_pending, Instant::now() + Duration::from_nanos(timeout)),
        }
        if is_pending(&mut state) { Err(vk::Result::TIMEOUT) } else { state.health() }
    }

    pub unsafe fn queue_wait_idle(&self, queue: vk::Queue) -> VkResult<()> {
        let mut state = self.state.lock();
        self.changed.wait_while(&mut state, |state| !state.queues[queue.as_raw() as usize].is_empty());
        state.health()
    }

    pub unsafe fn queue_submit2(&self, queue: vk::Queue, infos: &[vk::SubmitInfo2], _: vk::Fence) -> VkResult<()> {
        let ([info], mut state) = (infos, self.state.lock()) else { panic!("the model takes one submit at a time") };
        self.changed.notify_all();
        state.health()?;
        if let Some(error) = state.failures.pop_front() {
            if error == vk::Result::ERROR_DEVICE_LOST {
                (state.is_lost, state.queues) = (true, Default::default());
            }
            return Err(error);
        }
        let values = |infos: &[vk::SemaphoreSubmitInfo]| infos.iter().map(|it| (it.semaphore, it.value)).collect();
        let commands = unsafe { array(info.p_command_buffer_infos, info.command_buffer_info_count) };
        let submit = Submit {
            waits: values(unsafe { array(info.p_wait_semaphore_infos, info.wait_semaphore_info_count) }),
            commands: commands.iter().map(|commands| commands.command_buffer.as_raw()).collect(),
            signals: values(unsafe { array(info.p_signal_semaphore_infos, info.signal_semaphore_info_count) }),
        };
        for &wait in &submit.waits {
            let is_coming = state.pending().flat_map(|it| &it.signals).any(|it| it.0 == wait.0 && it.1 >= wait.1);
            let is_coming = is_coming || state.promised.contains(&wait.0);
            assert!(is_coming || state.has_reached(wait), "a queue must wait for a signal that is not submitted");
        }
        state.queues[queue.as_raw() as usize].push_back(submit);
        Ok(())
    }
}
