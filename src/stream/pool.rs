//! The images of a stream, and when each may be drawn to again.

use std::collections::VecDeque;

/// A moment in somebody's work.
pub trait Moment: Clone {
    fn is_reached(&self) -> bool;

    /// Whether waiting for this one makes waiting for `other` needless.
    fn follows(&self, other: &Self) -> bool;
}

/// An image on its way round: from the producer through the queue to the consumer, and back to the pool.
pub struct Buffer<I, M> {
    pub image: I,
    /// What the consumer calls it: the handle of its `EGLImage`.
    pub name: Option<usize>,
    /// The ends of the consumer's reads, which the next frame must wait for.
    reads: Vec<M>,
}

impl<I, M: Moment> Buffer<I, M> {
    pub fn read_until(&mut self, end: M) {
        if !self.reads.iter().any(|other| other.follows(&end)) {
            self.reads.retain(|other| !end.follows(other));
            self.reads.push(end);
        }
    }
}

pub struct Pool<I, M> {
    /// Oldest first.
    pub free: VecDeque<Buffer<I, M>>,
    /// How many buffers exist, free or not.
    count: usize,
    /// With this many, the producer's work waits for the consumer's in place of making another.
    enough: usize,
}

impl<I, M: Moment> Pool<I, M> {
    pub fn new(enough: usize) -> Self {
        Self { free: VecDeque::new(), count: 0, enough }
    }

    /// A buffer to draw to, and what the drawing must wait for. One that nobody reads any more comes first, so that a
    /// slow consumer does not hold the producer.
    pub fn take<E>(&mut self, create: impl FnOnce() -> Result<I, E>) -> Result<(Buffer<I, M>, Vec<M>), E> {
        let idle = self.free.iter().position(|buffer| buffer.reads.iter().all(M::is_reached));
        let place = idle.or((self.count >= self.enough).then_some(0));
        if let Some(mut buffer) = place.and_then(|place| self.free.remove(place)) {
            let reads = std::mem::take(&mut buffer.reads);
            return Ok((buffer, reads));
        }
        let buffer = Buffer { image: create()?, name: None, reads: Vec::new() };
        self.count += 1;
        Ok((buffer, Vec::new()))
    }

    /// Takes a buffer back. One that the stream no longer needs, as the consumer holds fewer than it did, is dropped,
    /// and its name is returned.
    pub fn give(&mut self, buffer: Buffer<I, M>) -> Option<usize> {
        if self.count > self.enough && self.free.len() >= 2 {
            self.count -= 1;
            return buffer.name;
        }
        self.free.push_back(buffer);
        None
    }
}
