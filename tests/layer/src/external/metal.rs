//! `VK_EXT_metal_objects` as MoltenVK has it, with a stand-in for `MTLSharedEvent` and for `objc_retain`.
//!
//! An event is a number that is never used again, so that a use after its last release is caught.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use ash::vk;

use super::{Semaphore, Sharing, find_in_chain};
use crate::{chain, lock};

struct Event {
    references: usize,
    value: u64,
}

static EVENTS: Mutex<BTreeMap<usize, Event>> = Mutex::new(BTreeMap::new());

fn with_event<T>(event: usize, body: impl FnOnce(&mut Event) -> T) -> T {
    body(lock(&EVENTS).get_mut(&event).expect("the Metal event is alive"))
}

fn semaphores_of(wanted: usize) -> impl Iterator<Item = Arc<Semaphore>> {
    let is_of = move |it: &Arc<Semaphore>| matches!(it.sharing, Sharing::Metal { event, .. } if event == wanted);
    Semaphore::all().into_iter().filter(is_of)
}

#[unsafe(export_name = "vkegl_test_metal_new")]
extern "C" fn new() -> usize {
    static NEXT: AtomicUsize = AtomicUsize::new(0x6000_0000_0000);
    let event = NEXT.fetch_add(16, Ordering::Relaxed);
    lock(&EVENTS).insert(event, Event { references: 1, value: 0 });
    event
}

#[unsafe(export_name = "objc_retain")]
extern "C" fn retain(event: usize) -> usize {
    with_event(event, |event| event.references += 1);
    event
}

#[unsafe(export_name = "objc_release")]
pub(super) extern "C" fn release(event: usize) {
    with_event(event, |event| event.references -= 1);
    lock(&EVENTS).retain(|_, event| event.references > 0);
}

/// 0 for an event that has been freed.
#[unsafe(export_name = "vkegl_test_metal_references")]
extern "C" fn references(event: usize) -> usize {
    lock(&EVENTS).get(&event).map_or(0, |event| event.references)
}

/// The `signaledValue` property.
#[unsafe(export_name = "vkegl_test_metal_value")]
extern "C" fn value(event: usize) -> u64 {
    let signaled = semaphores_of(event).filter_map(|semaphore| semaphore.value()).max();
    with_event(event, |event| event.value).max(signaled.unwrap_or(0))
}

/// Sets `signaledValue`, which never falls.
#[unsafe(export_name = "vkegl_test_metal_signal")]
extern "C" fn signal(event: usize, value: u64) {
    with_event(event, |event| event.value = event.value.max(value));
    semaphores_of(event).for_each(|semaphore| semaphore.raise(value));
}

/// Passes a queue's signal of one semaphore on to its event, and so to the event's other semaphores.
pub(super) fn signal_submitted(semaphore: &Arc<Semaphore>, value: u64) {
    if let Sharing::Metal { event, .. } = semaphore.sharing {
        semaphore.after(value, move || signal(event, value));
    }
}

/// How a new semaphore is shared, and its first value. It retains its event, and writes its initial value to that.
pub(super) unsafe fn sharing(
    info: *const vk::SemaphoreCreateInfo,
    kind: vk::SemaphoreTypeCreateInfo,
) -> Option<(Sharing, u64)> {
    let export = find_in_chain::<vk::ExportMetalObjectCreateInfoEXT>(info);
    let event = match (find_in_chain::<vk::ImportMetalSharedEventInfoEXT>(info), export) {
        (Some(import), _) => retain(import.mtl_shared_event as usize),
        (None, Some(_)) => new(),
        (None, None) => return None,
    };
    assert_eq!(kind.semaphore_type, vk::SemaphoreType::TIMELINE, "only a timeline is a shared event");
    assert!(export.is_none_or(|it| it.export_object_type == vk::ExportMetalObjectTypeFlagsEXT::METAL_SHARED_EVENT));
    signal(event, kind.initial_value);
    Some((Sharing::Metal { event, exportable: export.is_some() }, value(event)))
}

hooks! {
    PFN_vkExportMetalObjectsEXT => export,
}

/// The event is not retained for the caller.
unsafe extern "system" fn export(_: vk::Device, objects: *mut vk::ExportMetalObjectsInfoEXT) {
    for structure in chain(objects).skip(1) {
        assert_eq!((*structure).s_type, vk::StructureType::EXPORT_METAL_SHARED_EVENT_INFO_EXT);
        let info = &mut *structure.cast::<vk::ExportMetalSharedEventInfoEXT>();
        match Semaphore::find(info.semaphore).map(|semaphore| semaphore.sharing) {
            Some(Sharing::Metal { event, exportable: true }) => info.mtl_shared_event = event as *mut _,
            _ => panic!("the semaphore was not made for export to Metal"),
        }
    }
}
