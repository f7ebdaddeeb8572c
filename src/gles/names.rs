//! The tables from names to objects.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

/// Names below this index an array, and the rest a hash table.
const DENSE: u32 = 1 << 16;

#[derive(Default)]
enum Slot<T> {
    #[default]
    Free,
    /// Generated, but never bound.
    Reserved,
    Live(T),
}

/// The objects of one kind. Name 0 is never in it.
pub struct Names<T> {
    dense: Vec<Slot<T>>,
    sparse: FxHashMap<u32, Slot<T>>,
    /// No greater name has been generated.
    last: u32,
    /// Names up to `last` that were deleted.
    freed: BTreeSet<u32>,
    labels: FxHashMap<u32, Vec<u8>>,
}

impl<T> Default for Names<T> {
    fn default() -> Self {
        Self { dense: vec![], sparse: <_>::default(), last: 0, freed: BTreeSet::new(), labels: <_>::default() }
    }
}

impl<T> Names<T> {
    #[inline]
    fn slot(&self, name: u32) -> Option<&Slot<T>> {
        if name < DENSE { self.dense.get(name as usize) } else { self.sparse.get(&name) }
    }

    fn slot_mut(&mut self, name: u32) -> &mut Slot<T> {
        if name >= DENSE {
            return self.sparse.entry(name).or_default();
        }
        if self.dense.len() <= name as usize {
            self.dense.resize_with(name as usize + 1, Slot::default);
        }
        &mut self.dense[name as usize]
    }

    /// Reserves an unused name.
    pub fn generate(&mut self) -> u32 {
        loop {
            let name = self.freed.pop_first().unwrap_or_else(|| {
                self.last += 1;
                self.last
            });
            if let slot @ Slot::Free = self.slot_mut(name) {
                *slot = Slot::Reserved;
                return name;
            }
        }
    }

    /// Makes an object under an unused name.
    pub fn create(&mut self, make: impl FnOnce(u32) -> T) -> u32 {
        let name = self.generate();
        self.insert(name, make(name));
        name
    }

    pub fn insert(&mut self, name: u32, object: T) {
        *self.slot_mut(name) = Slot::Live(object);
    }

    /// Whether the name is reserved or has an object.
    pub fn is_used(&self, name: u32) -> bool {
        matches!(self.slot(name), Some(Slot::Reserved | Slot::Live(_)))
    }

    pub fn contains(&self, name: u32) -> bool {
        self.get(name).is_some()
    }

    #[inline]
    pub fn get(&self, name: u32) -> Option<&T> {
        match self.slot(name) {
            Some(Slot::Live(object)) => Some(object),
            _ => None,
        }
    }

    pub fn get_mut(&mut self, name: u32) -> Option<&mut T> {
        match if name < DENSE { self.dense.get_mut(name as usize) } else { self.sparse.get_mut(&name) } {
            Some(Slot::Live(object)) => Some(object),
            _ => None,
        }
    }

    /// The object of a name that is being bound, which the first binding makes. Name 0 has none.
    #[inline]
    pub fn bind(&mut self, name: u32, make: impl FnOnce() -> T) -> Option<&T> {
        if name != 0 && !self.contains(name) {
            self.insert(name, make());
        }
        self.get(name)
    }

    /// Frees a name, and returns its object if it had one.
    pub fn remove(&mut self, name: u32) -> Option<T> {
        if !self.is_used(name) {
            return None;
        }
        if name <= self.last {
            self.freed.insert(name);
        }
        self.labels.remove(&name);
        match if name < DENSE { std::mem::take(self.slot_mut(name)) } else { self.sparse.remove(&name)? } {
            Slot::Live(object) => Some(object),
            _ => None,
        }
    }

    pub fn objects(&self) -> impl Iterator<Item = &T> {
        let slots = self.dense.iter().chain(self.sparse.values());
        slots.filter_map(|slot| if let Slot::Live(object) = slot { Some(object) } else { None })
    }

    /// The debug label of an object.
    pub fn label(&mut self, name: u32) -> Option<&mut Vec<u8>> {
        self.contains(name).then(|| self.labels.entry(name).or_default())
    }
}

/// The objects of a kind that contexts do not share, with the default one that name 0 stands for.
#[derive(Default)]
pub struct Containers<T> {
    pub names: Names<Box<T>>,
    pub default: T,
}

impl<T> Containers<T> {
    /// The object of a bound name.
    #[inline]
    pub fn bound(&self, name: u32) -> &T {
        self.names.get(name).map_or(&self.default, |object| object)
    }

    pub fn bound_mut(&mut self, name: u32) -> &mut T {
        self.names.get_mut(name).map_or(&mut self.default, |object| object)
    }
}
