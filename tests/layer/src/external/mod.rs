//! Semaphores that other APIs share, on a driver that has no such thing.
//!
//! Each is a plain timeline semaphore underneath, which the other API's stand-in signals from the host. The layers
//! below see only that, so this works above validation alone. A use that Vulkan forbids ends the process.

pub mod fd;
pub mod metal;

use std::collections::BTreeMap;
use std::ffi::CStr;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, Once};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use ash::vk::{self, AllocationCallbacks, Handle};

use crate::control::Pose;
use crate::dispatch::{DEVICES, Device, Instance};
use crate::{array, chain, command, counts, lock, objects};

static SEMAPHORES: Mutex<BTreeMap<u64, Arc<Semaphore>>> = Mutex::new(BTreeMap::new());

struct Semaphore {
    /// Unlike the handle, never used again.
    id: u64,
    raw: vk::Semaphore,
    device: Arc<Device>,
    sharing: Sharing,
    /// Held around a signal from the host, and false once the semaphore is destroyed.
    alive: Mutex<bool>,
    binary: Mutex<Binary>,
    /// The threads that wait for it, or are to signal it.
    helpers: Mutex<Vec<JoinHandle<()>>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Sharing {
    OpaqueTimeline,
    OpaqueBinary,
    SyncFd,
    Metal { event: usize, exportable: bool },
}

/// A binary semaphore's nth signal raises its timeline to n, and its nth wait is for that.
#[derive(Default)]
struct Binary {
    signals: u64,
    waits: u64,
}

impl Semaphore {
    fn find(raw: vk::Semaphore) -> Option<Arc<Self>> {
        lock(&SEMAPHORES).get(&raw.as_raw()).cloned()
    }

    fn all() -> Vec<Arc<Self>> {
        lock(&SEMAPHORES).values().cloned().collect()
    }

    /// `None` once the semaphore is destroyed.
    fn value(&self) -> Option<u64> {
        let alive = lock(&self.alive);
        alive.then(|| unsafe { self.device.next.get_semaphore_counter_value(self.raw) }.ok())?
    }

    fn raise(&self, value: u64) {
        let (alive, next) = (lock(&self.alive), &self.device.next);
        if *alive && unsafe { next.get_semaphore_counter_value(self.raw) }.is_ok_and(|current| current < value) {
            unsafe { next.signal_semaphore(&vk::SemaphoreSignalInfo::default().semaphore(self.raw).value(value)) }
                .unwrap();
        }
    }

    /// Runs `body` on a thread that ends before the semaphore does.
    fn help(self: &Arc<Self>, body: impl FnOnce(&Self) + Send + 'static) {
        static AT_EXIT: Once = Once::new();
        AT_EXIT.call_once(|| _ = unsafe { libc::atexit(vkegl_test_settle) });
        let (mut helpers, this) = (lock(&self.helpers), self.clone());
        helpers.retain(|helper| !helper.is_finished());
        helpers.push(std::thread::Builder::new().name("test-layer".into()).spawn(move || body(&this)).unwrap());
    }

    /// Runs `then` when a signal that has been submitted takes place.
    fn after(self: &Arc<Self>, value: u64, then: impl FnOnce() + Send + 'static) {
        self.help(move |this| {
            let (semaphores, values) = ([this.raw], [value]);
            let info = vk::SemaphoreWaitInfo::default().semaphores(&semaphores).values(&values);
            unsafe { this.device.next.wait_semaphores(&info, u64::MAX) }.unwrap();
            then();
        });
    }

    fn next_signal(&self) -> u64 {
        let mut binary = lock(&self.binary);
        assert!(binary.signals <= binary.waits, "a binary semaphore is signaled twice");
        binary.signals += 1;
        binary.signals
    }

    fn next_wait(&self) -> u64 {
        let mut binary = lock(&self.binary);
        // What the other API has queued cannot be seen from here.
        let is_foreign = self.sharing == Sharing::OpaqueBinary;
        assert!(binary.waits < binary.signals || is_foreign, "a binary semaphore has no signal to wait for");
        binary.waits += 1;
        binary.waits
    }

    fn is_binary(&self) -> bool {
        matches!(self.sharing, Sharing::OpaqueBinary | Sharing::SyncFd)
    }
}

/// Gets the helpers out of the layers below, before their destructors run. A test calls it before it exits, since the
/// validation layer registers some destructors later than this, and those run first.
#[unsafe(no_mangle)]
extern "C" fn vkegl_test_settle() {
    let deadline = Instant::now() + Duration::from_secs(1);
    for semaphore in Semaphore::all().into_iter().filter(|semaphore| *lock(&semaphore.alive)) {
        while lock(&semaphore.helpers).iter().any(|helper| !helper.is_finished()) && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(1));
        }
        *lock(&semaphore.alive) = false;
    }
}

/// The device extensions that the poses add.
pub fn extensions(instance: &Instance) -> Vec<&'static CStr> {
    let has_fds = instance.poses_as(Pose::OpaqueFds) || instance.poses_as(Pose::SyncFds);
    let offers =
        [(has_fds, vk::KHR_EXTERNAL_SEMAPHORE_FD_NAME), (instance.poses_as(Pose::Metal), vk::EXT_METAL_OBJECTS_NAME)];
    offers.into_iter().filter_map(|(is_offered, name)| is_offered.then_some(name)).collect()
}

/// The commands of those extensions, which the driver need not have.
pub fn added_hook(instance: &Instance, name: &str) -> vk::PFN_vkVoidFunction {
    (!extensions(instance).is_empty()).then(|| hook(name).or_else(|| fd::hook(name)).or_else(|| metal::hook(name)))?
}

hooks! {
    PFN_vkCreateSemaphore => create_semaphore,
    PFN_vkDestroySemaphore => destroy_semaphore,
}

unsafe fn find_in_chain<'a, T: vk::TaggedStructure>(info: *const vk::SemaphoreCreateInfo) -> Option<&'a T> {
    chain(info).find(|&structure| (*structure).s_type == T::STRUCTURE_TYPE).map(|structure| &*structure.cast())
}

unsafe extern "system" fn create_semaphore(
    handle: vk::Device,
    info: *const vk::SemaphoreCreateInfo,
    allocator: *const AllocationCallbacks,
    raw: *mut vk::Semaphore,
) -> vk::Result {
    static LAST_ID: AtomicU64 = AtomicU64::new(0);
    let device = DEVICES.get(handle);
    let next = device.next.fp_v1_0().create_semaphore;
    let create = |info: &vk::SemaphoreCreateInfo| {
        objects::create(c"vkCreateSemaphore", raw, || next(handle, info, allocator, raw))
    };
    command(|| {
        let kind = find_in_chain::<vk::SemaphoreTypeCreateInfo>(info).copied().unwrap_or_default();
        let shared = fd::sharing(&device.instance, info, kind).or_else(|| metal::sharing(info, kind));
        let Some((sharing, initial_value)) = shared else { return create(&*info) };

        let timeline = vk::SemaphoreTypeCreateInfo::default().semaphore_type(vk::SemaphoreType::TIMELINE);
        let mut timeline = timeline.initial_value(initial_value);
        create(&vk::SemaphoreCreateInfo::default().push_next(&mut timeline))?;
        let (id, device, alive) = (LAST_ID.fetch_add(1, Ordering::Relaxed) + 1, device.clone(), Mutex::new(true));
        let (binary, helpers) = Default::default();
        let semaphore = Semaphore { id, raw: *raw, device, sharing, alive, binary, helpers };
        lock(&SEMAPHORES).insert((*raw).as_raw(), Arc::new(semaphore));
        Ok(())
    })
}

unsafe extern "system" fn destroy_semaphore(
    handle: vk::Device,
    raw: vk::Semaphore,
    allocator: *const AllocationCallbacks,
) {
    if let Some(semaphore) = Semaphore::find(raw) {
        let helpers = std::mem::take(&mut *lock(&semaphore.helpers));
        helpers.into_iter().for_each(|helper| helper.join().unwrap());
        *lock(&semaphore.alive) = false;
        lock(&SEMAPHORES).remove(&raw.as_raw());
        if let Sharing::Metal { event, .. } = semaphore.sharing {
            metal::release(event);
        }
    }
    (DEVICES.get(handle).next.fp_v1_0().destroy_semaphore)(handle, raw, allocator);
    counts::destroyed(&[raw]);
}

/// Submits `batches` through `next`, with the values of the timelines that stand behind binary semaphores.
pub unsafe fn submit(batches: &[vk::SubmitInfo2], next: impl FnOnce(&[vk::SubmitInfo2]) -> vk::Result) -> vk::Result {
    let translate = |first, count, value: fn(&Semaphore) -> u64| {
        let infos: &[vk::SemaphoreSubmitInfo] = array(first, count);
        let binary = |info: &vk::SemaphoreSubmitInfo| Semaphore::find(info.semaphore).filter(|it| it.is_binary());
        infos.iter().map(|info| binary(info).map_or(*info, |it| info.value(value(&it)))).collect::<Vec<_>>()
    };
    let semaphores: Vec<_> = (batches.iter())
        .map(|batch| {
            let waits = translate(batch.p_wait_semaphore_infos, batch.wait_semaphore_info_count, Semaphore::next_wait);
            let count = batch.signal_semaphore_info_count;
            (waits, translate(batch.p_signal_semaphore_infos, count, Semaphore::next_signal))
        })
        .collect();
    let translated: Vec<_> = (batches.iter().zip(&semaphores))
        .map(|(batch, (waits, signals))| batch.wait_semaphore_infos(waits).signal_semaphore_infos(signals))
        .collect();

    for (waits, _) in &semaphores {
        counts::waited_on_shared(waits.iter().filter(|wait| Semaphore::find(wait.semaphore).is_some()).count());
    }
    let result = next(&translated);
    for signal in semaphores.iter().flat_map(|(_, signals)| signals).filter(|_| result == vk::Result::SUCCESS) {
        if let Some(semaphore) = Semaphore::find(signal.semaphore) {
            metal::signal_submitted(&semaphore, signal.value);
        }
    }
    result
}
