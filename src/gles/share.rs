//! Share groups: the objects that contexts have in common, and the one lock over them.
//!
//! An object is reference-counted, so that it outlives its name while something is bound to it. Its state is reached
//! through the group's [`Key`], which only the holder of the lock has.

use std::cell::{Cell, UnsafeCell};
use std::marker::PhantomData;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use parking_lot::Mutex;

use super::buffer::Buffer;
use super::names::Names;
use super::program::ShaderOrProgram;
use super::renderbuffer::Renderbuffer;
use super::sampler::Sampling;
use super::sync::Syncs;
use super::texture::Texture;
use crate::vulkan::QueueId;

/// The contexts that share objects.
pub struct ShareGroup {
    /// All of them submit to one queue, so that their work runs in the order that they flush it.
    pub(super) queue: QueueId,
    pub(super) shared: Mutex<Shared>,
}

/// What the lock of a share group guards.
#[derive(Default)]
pub struct Shared {
    pub(super) key: Key,
    pub(super) buffers: Names<Ref<Buffer>>,
    pub(super) textures: Names<Ref<Texture>>,
    pub(super) samplers: Names<Ref<Sampling>>,
    pub(super) renderbuffers: Names<Ref<Renderbuffer>>,
    pub(super) programs: Names<ShaderOrProgram>,
    pub(super) syncs: Syncs,
    /// Counts changes to objects. A context that has missed one distrusts all that it has derived.
    pub(super) epoch: u64,
    /// Counts changes to what a framebuffer can have attached.
    pub(super) image_epoch: u64,
    /// While this is 0, draws need not look for mapped buffers.
    pub(super) mapped_buffers: usize,
}

/// The right to the state of one share group's objects.
pub struct Key {
    group: u64,
    /// Objects need not be `Sync`, so neither may the key be.
    not_sync: PhantomData<Cell<()>>,
}

impl Default for Key {
    fn default() -> Self {
        static GROUPS: AtomicU64 = AtomicU64::new(0);
        Self { group: GROUPS.fetch_add(1, Ordering::Relaxed), not_sync: PhantomData }
    }
}

impl Key {
    pub fn create<T>(&self, name: u32, state: T) -> Ref<T> {
        Arc::new(Object { name, group: self.group, state: UnsafeCell::new(state) })
    }
}

pub type Ref<T> = Arc<Object<T>>;

/// An object of a share group.
pub struct Object<T> {
    /// The name that it was made under, which may since have been deleted.
    pub name: u32,
    group: u64,
    state: UnsafeCell<T>,
}

// SAFETY: the state is reached only through the group's one `Key`, which one thread at a time can use.
unsafe impl<T: Send> Sync for Object<T> {}

impl<T> Object<T> {
    #[inline]
    pub fn get<'a>(&'a self, key: &'a Key) -> &'a T {
        assert!(self.group == key.group, "an object met the key of another group");
        // SAFETY: a mutable reference to the state would hold this same key mutably.
        unsafe { &*self.state.get() }
    }

    #[inline]
    pub fn get_mut<'a>(&'a self, key: &'a mut Key) -> &'a mut T {
        assert!(self.group == key.group, "an object met the key of another group");
        // SAFETY: any other reference to the state would hold this same key.
        unsafe { &mut *self.state.get() }
    }
}

/// The name that a binding reports.
pub fn name_of<T>(binding: &Option<Ref<T>>) -> u32 {
    binding.as_ref().map_or(0, |object| object.name)
}

/// Empties a binding if it holds `object`.
pub fn unbind<T>(binding: &mut Option<Ref<T>>, object: &Ref<T>) {
    binding.take_if(|bound| Arc::ptr_eq(bound, object));
}
