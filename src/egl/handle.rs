//! Handles, and the tables that turn them back into objects.
//!
//! A handle packs a table's kind, a slot and that slot's generation. Slots are never freed and generations never
//! repeat, so a destroyed, foreign or garbage handle is never dereferenced and never names a newer object.

use std::ffi::c_void;
use std::ops::{Deref, DerefMut};
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicU32, AtomicU64, fence};

use parking_lot::{MappedMutexGuard, Mutex, MutexGuard};

const KIND_BITS: u32 = 3;
const INDEX_BITS: u32 = if usize::BITS >= 64 { 30 } else { 18 };
const GENERATION_BITS: u32 = if usize::BITS >= 64 { 30 } else { usize::BITS - KIND_BITS - INDEX_BITS };
const LAST_GENERATION: u32 = (1 << GENERATION_BITS) - 1;

/// The first block has `1 << FIRST_BLOCK_BITS` slots, and each later one twice as many as the one before.
const FIRST_BLOCK_BITS: u32 = 5;
const BLOCKS: usize = (INDEX_BITS + 1 - FIRST_BLOCK_BITS) as usize;

/// Ends the free list.
const NO_SLOT: u32 = u32::MAX;

/// The id of the display that an object belongs to.
pub type Owner = u32;

/// What a table holds. A handle of one kind is invalid in every other table.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Context = 1,
    Surface,
    Image,
    Sync,
    Stream,
}

/// The name of an object, as a program holds it. Any value is safe to look up; none that a table gives out is null.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Handle(usize);

impl Handle {
    pub fn from_raw(raw: *mut c_void) -> Self {
        Self(raw.addr())
    }

    /// The handle as the layers below keep it.
    pub fn name(self) -> usize {
        self.0
    }

    pub fn from_name(name: usize) -> Self {
        Self(name)
    }

    pub fn raw(self) -> *mut c_void {
        std::ptr::without_provenance_mut(self.0)
    }

    fn pack(kind: Kind, generation: u32, index: u32) -> Self {
        Self(((kind as usize) << GENERATION_BITS | generation as usize) << INDEX_BITS | index as usize)
    }

    fn is_of(self, kind: Kind) -> bool {
        self.0 >> (GENERATION_BITS + INDEX_BITS) == kind as usize
    }

    fn generation(self) -> u32 {
        (self.0 >> INDEX_BITS) as u32 & LAST_GENERATION
    }

    fn index(self) -> u32 {
        self.0 as u32 & ((1 << INDEX_BITS) - 1)
    }
}

/// What a slot holds, in one word that can be read with no lock: generation, owner, and the two flags.
#[derive(Clone, Copy, PartialEq)]
struct Stamp(u64);

impl Stamp {
    const MARKED: u64 = 1;
    const LIVE: u64 = 2;
    const OWNER_SHIFT: u32 = 2;
    const GENERATION_SHIFT: u32 = Self::OWNER_SHIFT + Owner::BITS;

    fn vacant(generation: u32) -> Self {
        Self(u64::from(generation) << Self::GENERATION_SHIFT)
    }

    fn live(generation: u32, owner: Owner) -> Self {
        Self(Self::vacant(generation).0 | u64::from(owner) << Self::OWNER_SHIFT | Self::LIVE)
    }

    fn with_mark(self, marked: bool) -> Self {
        Self(self.0 & !Self::MARKED | u64::from(marked))
    }

    fn generation(self) -> u32 {
        (self.0 >> Self::GENERATION_SHIFT) as u32
    }
}

/// Aligned to a cache line, so that threads that use different objects do not slow each other.
#[repr(align(64))]
struct Slot<T> {
    /// Written only under the lock of `object`.
    stamp: AtomicU64,
    next_free: AtomicU32,
    object: Mutex<Option<T>>,
}

impl<T> Slot<T> {
    fn new() -> Self {
        Self { stamp: AtomicU64::new(0), next_free: AtomicU32::new(NO_SLOT), object: Mutex::new(None) }
    }

    fn stamp(&self) -> Stamp {
        Stamp(self.stamp.load(Acquire))
    }

    fn set_stamp(&self, stamp: Stamp) {
        self.stamp.store(stamp.0, Release);
    }

    fn lock(&self, owner: Owner, handle: Handle) -> Option<MutexGuard<'_, Option<T>>> {
        let object = self.object.lock();
        (self.stamp().with_mark(false) == Stamp::live(handle.generation(), owner)).then_some(object)
    }
}

/// The free list, on a cache line apart from what look-ups read.
#[repr(align(64))]
struct Supply {
    /// The first free slot in the low half. The high half counts changes, so that a stale exchange fails.
    head: AtomicU64,
    /// How many slots have ever been used.
    used: AtomicU32,
}

/// All objects of one kind, of every display. Each operation takes constant time, and only the lock of its own slot.
pub struct Table<T> {
    kind: Kind,
    blocks: [OnceLock<Box<[Slot<T>]>>; BLOCKS],
    supply: Supply,
}

impl<T> Table<T> {
    pub const fn new(kind: Kind) -> Self {
        let supply = Supply { head: AtomicU64::new(NO_SLOT as u64), used: AtomicU32::new(0) };
        Self { kind, blocks: [const { OnceLock::new() }; BLOCKS], supply }
    }

    #[inline]
    pub fn insert(&self, owner: Owner, object: T) -> Handle {
        let (index, slot) = self.pop_free().unwrap_or_else(|| self.grow());
        let generation = slot.stamp().generation();
        let mut place = slot.object.lock();
        *place = Some(object);
        slot.set_stamp(Stamp::live(generation, owner));
        Handle::pack(self.kind, generation, index)
    }

    /// Locks the object. Do not block while the guard lives.
    #[inline]
    pub fn lock(&self, owner: Owner, handle: Handle) -> Option<Guard<'_, T>> {
        let slot = self.slot_of(handle)?;
        let object = MutexGuard::try_map(slot.lock(owner, handle)?, Option::as_mut).ok()?;
        Some(Guard { slot, object })
    }

    pub fn with<R>(&self, owner: Owner, handle: Handle, action: impl FnOnce(&mut T) -> R) -> Option<R> {
        self.lock(owner, handle).map(|mut object| action(&mut object))
    }

    pub fn get(&self, owner: Owner, handle: Handle) -> Option<T>
    where
        T: Clone,
    {
        self.with(owner, handle, |object| object.clone())
    }

    /// Whether the handle is valid and its object bears the mark of [`Guard::set_mark`]. Locks and writes nothing.
    #[inline]
    pub fn is_marked(&self, owner: Owner, handle: Handle) -> bool {
        let marked = Stamp::live(handle.generation(), owner).with_mark(true);
        self.slot_of(handle).is_some_and(|slot| slot.stamp() == marked)
    }

    /// Makes the handle invalid for good. The object is handed back, so that it is dropped with no lock held.
    #[inline]
    pub fn remove(&self, owner: Owner, handle: Handle) -> Option<T> {
        let slot = self.slot_of(handle)?;
        let mut place = slot.lock(owner, handle)?;
        let object = place.take();
        // A slot that has used up its generations is retired.
        let next_generation = (handle.generation() < LAST_GENERATION).then(|| handle.generation() + 1);
        slot.set_stamp(Stamp::vacant(next_generation.unwrap_or(LAST_GENERATION)));
        drop(place);
        if next_generation.is_some() {
            self.push_free(handle.index(), slot);
        }
        object
    }

    /// Removes every object of one display. An insert that this misses sees what the caller wrote beforehand.
    pub fn drain(&self, owner: Owner) -> Vec<T> {
        fence(SeqCst);
        let occupant = |index| Some(Handle::pack(self.kind, self.slot(index)?.stamp().generation(), index));
        (0..self.supply.used.load(Acquire)).filter_map(|index| self.remove(owner, occupant(index)?)).collect()
    }

    #[inline]
    fn slot_of(&self, handle: Handle) -> Option<&Slot<T>> {
        handle.is_of(self.kind).then(|| self.slot(handle.index()))?
    }

    #[inline]
    fn slot(&self, index: u32) -> Option<&Slot<T>> {
        let (block, offset) = locate(index);
        self.blocks.get(block)?.get()?.get(offset)
    }

    #[inline]
    fn pop_free(&self) -> Option<(u32, &Slot<T>)> {
        let next = |head| Some(successor(head, self.slot(head as u32)?.next_free.load(Relaxed)));
        let index = self.supply.head.fetch_update(AcqRel, Acquire, next).ok()? as u32;
        Some((index, self.slot(index)?))
    }

    #[inline]
    fn push_free(&self, index: u32, slot: &Slot<T>) {
        let _ = self.supply.head.fetch_update(AcqRel, Acquire, |head| {
            slot.next_free.store(head as u32, Relaxed);
            Some(successor(head, index))
        });
    }

    #[cold]
    fn grow(&self) -> (u32, &Slot<T>) {
        let index = self.supply.used.fetch_update(AcqRel, Acquire, |used| (used < 1 << INDEX_BITS).then_some(used + 1));
        let index = index.unwrap_or_else(|_| panic!("no {:?} handle is left", self.kind));
        let (block, offset) = locate(index);
        let size = 1_usize << (block as u32 + FIRST_BLOCK_BITS);
        let slots = self.blocks[block].get_or_init(|| (0..size).map(|_| Slot::new()).collect());
        // Pairs with the one in `drain`.
        fence(SeqCst);
        (index, &slots[offset])
    }
}

/// The block of a slot, and its place there.
#[inline]
fn locate(index: u32) -> (usize, usize) {
    let position = u64::from(index) + (1 << FIRST_BLOCK_BITS);
    let size_bits = position.ilog2();
    ((size_bits - FIRST_BLOCK_BITS) as usize, (position - (1 << size_bits)) as usize)
}

/// The head of the free list that follows `head` and starts at `index`.
#[inline]
fn successor(head: u64, index: u32) -> u64 {
    (head >> 32).wrapping_add(1) << 32 | u64::from(index)
}

/// A locked object.
pub struct Guard<'a, T> {
    slot: &'a Slot<T>,
    object: MappedMutexGuard<'a, T>,
}

impl<T> Guard<'_, T> {
    /// Publishes one bit about the object, for [`Table::is_marked`]. A new object has no mark.
    #[inline]
    pub fn set_mark(&self, marked: bool) {
        self.slot.set_stamp(self.slot.stamp().with_mark(marked));
    }
}

impl<T> Deref for Guard<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.object
    }
}

impl<T> DerefMut for Guard<'_, T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.object
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_removed_handle_never_names_a_newer_object() {
        let table = Table::new(Kind::Sync);
        let old = table.insert(1, "old");
        table.lock(1, old).unwrap().set_mark(true);
        assert!(table.is_marked(1, old));
        assert_eq!(table.remove(1, old), Some("old"));

        let new = table.insert(1, "new");
        assert_eq!(new.index(), old.index());
        assert_eq!((table.get(1, old), table.remove(1, old), table.get(1, new)), (None, None, Some("new")));
        assert!(!table.is_marked(1, old) && !table.is_marked(1, new));
    }

    #[test]
    fn foreign_and_garbage_handles_name_nothing() {
        let (syncs, images) = (Table::new(Kind::Sync), Table::new(Kind::Image));
        let (sync, image) = (syncs.insert(1, ()), images.insert(1, ()));
        assert_eq!(syncs.get(2, sync), None);
        for handle in [image, Handle(0), Handle(1), Handle(usize::MAX), Handle(sync.0 + 1), Handle(sync.0 + 99_999)] {
            assert_eq!(syncs.get(1, handle), None);
        }
    }

    #[test]
    fn a_slot_with_no_generation_left_is_retired() {
        let table = Table::new(Kind::Sync);
        table.remove(1, table.insert(1, ()));
        table.slot(0).unwrap().set_stamp(Stamp::vacant(LAST_GENERATION));
        let last = table.insert(1, ());
        table.remove(1, last);
        assert_ne!(table.insert(1, ()).index(), last.index());
        assert_eq!(table.get(1, last), None);
    }

    #[test]
    fn draining_takes_the_objects_of_one_owner() {
        let table = Table::new(Kind::Sync);
        let handles: Vec<_> = (0..200).map(|number| table.insert(number % 2, number)).collect();
        assert_eq!(table.drain(1), (1..200).step_by(2).collect::<Vec<_>>());
        assert_eq!((table.get(0, handles[198]), table.get(1, handles[199])), (Some(198), None));
    }

    #[test]
    fn threads_never_share_a_slot() {
        let table = Table::new(Kind::Sync);
        let churn = |thread| {
            for round in 0..20_000 {
                let handle = table.insert(0, (thread, round));
                assert_eq!(table.remove(0, handle), Some((thread, round)));
            }
        };
        std::thread::scope(|scope| (0..4).for_each(|thread| drop(scope.spawn(move || churn(thread)))));
        assert!(table.supply.used.load(Relaxed) <= 4);
    }
}
