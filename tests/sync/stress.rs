//! Eight threads, each with a type of sync and one end of a stream, that wait for each other's syncs at random.
//!
//! The seed fixes each thread's choices; the order in which the threads run is the kernel's.

use std::sync::Mutex;
use std::thread;
use std::time::Duration;

use harness::layer::Pose;
use harness::*;

use crate::process::{eventually, library_threads};
use crate::rig::{FIFO, MAILBOX, Rig, SYNCHRONOUS, draw_frame, shade, shown};
use crate::suite::Producer;
use crate::syncs::SyncId;
use crate::{cuda, fence, metal, native, opencl, reusable, x11};

const THREADS: usize = 8;

struct Actor<'a> {
    index: usize,
    random: Random,
    rig: &'a Rig<'static>,
    /// Each thread's latest sync, which it may reuse or destroy at any time.
    board: &'a Mutex<[Option<SyncId>; THREADS]>,
}

impl Actor<'_> {
    fn is_producer(&self) -> bool {
        self.index.is_multiple_of(2)
    }

    fn context(&self) -> &Context<'static> {
        if self.is_producer() { &self.rig.producer } else { &self.rig.consumer }
    }

    /// Nothing blocks for long while the thread's own event is pending, so the threads cannot wait in a circle.
    fn run<P: Producer>(mut self) {
        self.context().make_current();
        let (mut events, mut kept) = (P::new(self.context().display), None);
        for frame in 1..=rounds(40, 5000) {
            let sync = kept.inspect(|&sync| events.rearm(sync)).unwrap_or_else(|| events.create());
            // One of GL has no name outside its share group.
            self.board.lock().unwrap()[self.index] = Some(sync).filter(|sync| !sync.display.is_null());
            assert!(!sync.is_signaled());
            sync.server_wait().unwrap();
            (0..self.random.below(6)).for_each(|_| self.meddle());
            events.complete();
            sync.finish();
            kept = (self.random.below(2) == 0).then_some(sync);
            if kept.is_none() {
                sync.destroy().unwrap();
            }
            if self.random.below(4) == 0 {
                self.visit(shade(frame));
            }
            if self.is_producer() { draw_frame(shade(frame)).unwrap() } else { self.consume(frame) }
        }
        self.context().display.release();
    }

    fn meddle(&mut self) {
        let Some(sync) = self.board.lock().unwrap()[self.random.below(THREADS)] else { return };
        let result = match self.random.below(4) {
            0 => sync.attribute(egl::SYNC_STATUS).map(drop),
            1 => sync.client_wait(Duration::from_micros(self.random.below(500) as u64)).map(drop),
            2 => sync.server_wait(),
            _ => sync.server_wait().and_then(|()| SyncId::fence(self.context().display).destroy()),
        };
        assert!(matches!(result, Ok(()) | Err(egl::BAD_PARAMETER)), "{result:x?}");
    }

    /// A short-lived context draws behind a fence of the thread's own, and behind other threads' syncs.
    fn visit(&mut self, color: [u8; 4]) {
        let fence = SyncId::of_gl(unsafe { gl::FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0) });
        let visitor = self.context().sibling();
        fence.server_wait().unwrap();
        self.meddle();
        clear(color);
        if self.random.below(2) == 0 {
            assert_eq!(pixel(0, 0), color);
            assert!(fence.is_signaled());
        }
        drop(visitor);
        self.context().make_current();
        fence.destroy().unwrap();
    }

    /// A mailbox may skip frames, but never shows one under another's number.
    fn consume(&mut self, frame: u64) {
        let stream = &self.rig.stream;
        let consumed = || stream.counter(egl::CONSUMER_FRAME_KHR).unwrap();
        if consumed() >= frame {
            return;
        }
        if self.random.below(2) == 0 {
            let news = stream.new_frame_sync().unwrap();
            if stream.state() != crate::rig::NEW {
                news.finish();
            }
            news.destroy().unwrap();
        }
        stream.acquire().unwrap();
        assert!(consumed() == frame || (consumed() > frame && stream.get(egl::STREAM_FIFO_LENGTH_KHR) == Ok(0)));
        assert_eq!(shown(), shade(consumed()));
    }
}

#[test]
fn every_type_of_sync_mixes_with_streams_and_contexts() {
    let setup = cuda::with_driver().pose(Pose::OpaqueFds).pose(Pose::Metal).set("VKEGL_NATIVE_FENCE", "emulate");
    setup.run(|layer| {
        let display = &*Box::leak(Box::new(x11::Fences::display()));
        let patient = [(egl::CONSUMER_ACQUIRE_TIMEOUT_USEC_KHR, -1)];
        let rigs = [MAILBOX, FIFO, SYNCHRONOUS, SYNCHRONOUS].map(|mode| Rig::new(display, &[mode, &patient].concat()));
        display.release();
        let board = &Mutex::default();
        let roles: [fn(Actor); THREADS] = [
            |actor| actor.run::<reusable::Switch>(),
            |actor| actor.run::<fence::Commands<fence::Fence>>(),
            |actor| actor.run::<opencl::Events>(),
            |actor| actor.run::<cuda::Events>(),
            |actor| actor.run::<native::Pipes>(),
            |actor| actor.run::<fence::Commands<native::Exported>>(),
            |actor| actor.run::<metal::Signals>(),
            |actor| actor.run::<x11::Fences>(),
        ];
        // The others would wait for ever for a thread that has failed.
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |failure| {
            report(failure);
            std::process::abort();
        }));
        thread::scope(|scope| {
            for (index, role) in roles.into_iter().enumerate() {
                let actor = Actor { index, random: Random::new(index as u64), rig: &rigs[index / 2], board };
                scope.spawn(move || role(actor));
            }
        });
        display.terminate();
        eventually("the library's threads ended", || library_threads().is_empty());
        eventually("the device was destroyed", || layer.counts().alive.total() == 1);
    });
}
