//! The rules of a stream (`EGL_KHR_stream` 3.10, and the extensions on top), over any images `I` and moments `M`.
//!
//! No method blocks. A buffer is owned by exactly one place, so none can be drawn to while it is queued or held.

use std::collections::VecDeque;

use super::pool::{Buffer, Moment, Pool};
use super::{Error, Result};

/// Besides the queued ones: one being drawn, one with the consumer, and one whose reads are finishing.
const UNQUEUED_BUFFERS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Mailbox,
    /// A `synchronous` one hides each frame until it has finished.
    Fifo {
        length: usize,
        synchronous: bool,
    },
}

/// `EGL_STREAM_STATE_KHR`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Created,
    Connecting,
    Empty,
    NewFrame,
    OldFrame,
    Disconnected,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Consumer {
    /// Has one frame at a time, and may take it again.
    Texture,
    /// Names each buffer, and holds any number of frames.
    Images,
}

/// What an [`Images`](Consumer::Images) consumer should do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// Name a buffer.
    Add,
    /// Forget the buffer of this name.
    Remove(usize),
    /// Acquire a frame.
    Available,
}

/// A frame's number, counted from 1, and its timestamp.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stamp {
    pub number: u64,
    pub time: u64,
}

pub struct Frame<I, M> {
    pub buffer: Buffer<I, M>,
    /// When the producer has finished it.
    pub done: M,
    stamp: Stamp,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Link {
    None,
    Consumer,
    Both,
    Broken,
}

pub struct Machine<I, M> {
    mode: Mode,
    link: Link,
    consumer: Option<Consumer>,
    pool: Pool<I, M>,
    drawing: Option<Buffer<I, M>>,
    /// Oldest first. The consumer knows of the first `ready`.
    queue: VecDeque<Frame<I, M>>,
    ready: usize,
    /// With the consumer. A texture keeps its last frame here even when released, as it may take it again.
    held: Vec<Frame<I, M>>,
    /// The names of dropped buffers, which the consumer has yet to hear of.
    removed: VecDeque<usize>,
    inserted: Stamp,
    produced: Stamp,
    consumed: Stamp,
}

impl<I, M: Moment> Machine<I, M> {
    pub fn new(mode: Mode) -> Self {
        let length = if let Mode::Fifo { length, .. } = mode { length } else { 1 };
        Self {
            mode,
            link: Link::None,
            consumer: None,
            pool: Pool::new(length + UNQUEUED_BUFFERS),
            drawing: None,
            queue: VecDeque::new(),
            ready: 0,
            held: Vec::new(),
            removed: VecDeque::new(),
            inserted: Stamp::default(),
            produced: Stamp::default(),
            consumed: Stamp::default(),
        }
    }

    pub fn state(&self) -> State {
        let is_known = |buffer: &Buffer<I, M>| self.consumer == Some(Consumer::Texture) || buffer.name.is_some();
        match self.link {
            Link::None => State::Created,
            Link::Consumer => State::Connecting,
            Link::Broken => State::Disconnected,
            Link::Both if self.ready > 0 && is_known(&self.queue[0].buffer) => State::NewFrame,
            Link::Both if self.consumed.number > 0 && self.buffers().any(is_known) => State::OldFrame,
            Link::Both => State::Empty,
        }
    }

    pub fn consumer(&self) -> Option<Consumer> {
        self.consumer
    }

    /// The newest frame that the consumer knows of.
    pub fn produced(&self) -> Stamp {
        self.produced
    }

    pub fn consumed(&self) -> Stamp {
        self.consumed
    }

    pub fn connect_consumer(&mut self, consumer: Consumer) -> Result<()> {
        self.expect(Link::None, "the stream has had a consumer")?;
        (self.link, self.consumer) = (Link::Consumer, Some(consumer));
        Ok(())
    }

    pub fn connect_producer(&mut self) -> Result<()> {
        self.expect(Link::Consumer, "the stream has no consumer, or has had a producer")?;
        self.link = Link::Both;
        Ok(())
    }

    /// Lets go of every image, for good. Whoever still uses one keeps it.
    pub fn disconnect(&mut self) {
        let names: Vec<_> = self.buffers().filter_map(|buffer| buffer.name).collect();
        self.removed.extend(names);
        (self.link, self.pool, self.drawing) = (Link::Broken, Pool::new(0), None);
        (self.queue, self.ready, self.held) = (VecDeque::new(), 0, Vec::new());
    }

    /// The image of the next frame, and what drawing to it has yet to wait for.
    pub fn draw(&mut self, create: impl FnOnce() -> Result<I>) -> Result<(&I, Vec<M>)> {
        self.expect_both()?;
        let (buffer, reads) = match self.drawing.take() {
            Some(buffer) => (buffer, Vec::new()),
            None => self.pool.take(create)?,
        };
        Ok((&self.drawing.insert(buffer).image, reads))
    }

    /// Whether the producer must stall. Unfinished frames take room too.
    pub fn is_full(&self) -> bool {
        matches!(self.mode, Mode::Fifo { length, .. } if self.queue.len() >= length)
    }

    /// Makes a frame of the image being drawn. The stream is not full.
    pub fn insert(&mut self, done: M, now: u64, latency: u64) -> Result<()> {
        self.expect_both()?;
        let buffer = self.drawing.take().ok_or(Error::State("no frame is being drawn"))?;
        let time = match self.mode {
            Mode::Mailbox => now.saturating_sub(latency),
            // Timestamps increase even if the latency is lowered.
            Mode::Fifo { .. } => (now + latency).max(self.inserted.time + 1),
        };
        if self.mode == Mode::Mailbox
            && let Some(unseen) = self.queue.pop_front()
        {
            self.ready = 0;
            self.recycle(unseen);
        }
        self.inserted = Stamp { number: self.inserted.number + 1, time };
        self.queue.push_back(Frame { buffer, done, stamp: self.inserted });
        self.advance();
        Ok(())
    }

    /// Shows the consumer the frames that have become ready. Nothing else looks at their moments.
    pub fn advance(&mut self) {
        let is_synchronous = matches!(self.mode, Mode::Fifo { synchronous: true, .. });
        while let Some(frame) = self.queue.get(self.ready).filter(|frame| !is_synchronous || frame.done.is_reached()) {
            self.produced = frame.stamp;
            self.ready += 1;
        }
    }

    /// The moment at which [`advance`](Self::advance) will next find something.
    pub fn awaited(&self) -> Option<&M> {
        self.queue.get(self.ready).map(|frame| &frame.done)
    }

    /// Gives the consumer the next frame. With none, a texture gets its last one again.
    pub fn acquire(&mut self) -> Result<&Frame<I, M>> {
        match (self.state(), self.consumer) {
            (State::NewFrame, consumer) => {
                if let Some(last) = self.held.pop_if(|_| consumer == Some(Consumer::Texture)) {
                    self.recycle(last);
                }
                self.held.extend(self.queue.pop_front());
                self.ready -= 1;
            }
            (State::OldFrame, Some(Consumer::Texture)) => {}
            (_, Some(Consumer::Images)) => return Err(Error::Access("the stream has no new frame")),
            _ => return Err(Error::State("the stream has no frame")),
        }
        let frame = self.held.last().ok_or(Error::NotHeld)?;
        self.consumed = frame.stamp;
        Ok(frame)
    }

    /// The consumer is done with its frame of this `name` once `end` is reached. A texture's frame has no name.
    pub fn release(&mut self, name: Option<usize>, end: Option<M>) -> Result<()> {
        let place = self.held.iter().position(|frame| frame.buffer.name == name).ok_or(Error::NotHeld)?;
        end.into_iter().for_each(|end| self.held[place].buffer.read_until(end));
        if name.is_some() {
            let frame = self.held.remove(place);
            self.recycle(frame);
        }
        Ok(())
    }

    /// `Add` and `Available` come again until the consumer has acted on them.
    pub fn next_event(&mut self) -> Option<Event> {
        match self.removed.pop_front() {
            Some(name) => Some(Event::Remove(name)),
            None if self.nameless().is_some() => Some(Event::Add),
            None => (self.state() == State::NewFrame).then_some(Event::Available),
        }
    }

    /// Names the buffer of the oldest frame that has no name.
    pub fn name_buffer(&mut self, name: impl FnOnce(&I) -> usize) -> Result<usize> {
        let buffer = self.nameless().ok_or(Error::Access("the stream has no buffer that lacks an EGLImage"))?;
        Ok(*buffer.name.insert(name(&buffer.image)))
    }

    /// Takes a name away again. If the consumer holds that frame, it is released as of `end`.
    pub fn unname_buffer(&mut self, name: usize, end: Option<M>) {
        let _ = self.release(Some(name), end);
        self.removed.retain(|&other| other != name);
        let queued = self.queue.iter_mut().map(|frame| &mut frame.buffer);
        for buffer in queued.chain(&mut self.drawing).chain(&mut self.pool.free) {
            buffer.name.take_if(|other| *other == name);
        }
    }

    fn nameless(&mut self) -> Option<&mut Buffer<I, M>> {
        let known = if self.consumer == Some(Consumer::Images) { self.ready } else { 0 };
        self.queue.iter_mut().take(known).map(|frame| &mut frame.buffer).find(|buffer| buffer.name.is_none())
    }

    fn buffers(&self) -> impl Iterator<Item = &Buffer<I, M>> {
        self.held.iter().chain(&self.queue).map(|frame| &frame.buffer).chain(&self.drawing).chain(&self.pool.free)
    }

    fn recycle(&mut self, frame: Frame<I, M>) {
        self.removed.extend(self.pool.give(frame.buffer));
    }

    fn expect(&self, link: Link, otherwise: &'static str) -> Result<()> {
        if self.link == link { Ok(()) } else { Err(Error::State(otherwise)) }
    }

    fn expect_both(&self) -> Result<()> {
        self.expect(Link::Both, "the stream is disconnected")
    }
}
