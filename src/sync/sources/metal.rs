//! `EGL_ANGLE_metal_shared_event_sync`. Under `VK_EXT_metal_objects` an `MTLSharedEvent` is a timeline semaphore.

use std::ffi::c_void;
use std::ptr::NonNull;
use std::sync::{Arc, LazyLock};

use ash::ext::metal_objects;
use ash::vk;
use libloading::os::unix::Library;

use super::fence::PRIOR_COMMANDS_COMPLETE;
use crate::sync::{Error, Hub, Kind, Path, Request, Result, Source, SyncObject};
use crate::vulkan::{Adapter, Ending, Point, Timeline};

const CONDITION: u32 = 0x30F8;
const OBJECT: u32 = 0x34D9;
const VALUE_LO: u32 = 0x34DA;
const VALUE_HI: u32 = 0x34DB;
const EVENT_SIGNALED: u32 = 0x34DC;

pub static KIND: Kind = Kind {
    name: "Metal shared event",
    token: 0x34D8,
    extensions: &["EGL_ANGLE_metal_shared_event_sync"],
    create_attributes: &[OBJECT, VALUE_LO, VALUE_HI, CONDITION],
    unsignal_attributes: &[OBJECT, VALUE_LO, VALUE_HI],
    manual: false,
    probe,
    route: |_| Path::Imported.because("the event is a timeline semaphore, through VK_EXT_metal_objects"),
    create,
};

type Retain = unsafe extern "C" fn(*mut c_void) -> *mut c_void;

/// A process that has Metal has the Objective-C runtime.
static RETAIN: LazyLock<Option<Retain>> = LazyLock::new(|| {
    // SAFETY: that is the function's signature.
    unsafe { Library::this().get::<Retain>(b"objc_retain\0").ok().map(|retain| *retain) }
});

fn probe(adapter: &Adapter) -> Result<(), String> {
    if !adapter.has_extension(metal_objects::NAME) {
        return Err("the Vulkan device lacks VK_EXT_metal_objects".into());
    }
    RETAIN.map(drop).ok_or_else(|| "the Objective-C runtime is not loaded".into())
}

fn create(hub: &Arc<Hub>, request: &mut Request) -> Result<SyncObject> {
    let condition = match request.get(CONDITION).map_or(Ok(PRIOR_COMMANDS_COMPLETE), u32::try_from) {
        Ok(condition @ (PRIOR_COMMANDS_COMPLETE | EVENT_SIGNALED)) => condition,
        _ => return Err(Error::BadAttribute("a Metal shared event sync has no such condition")),
    };
    let source = MetalEvent { hub: hub.clone(), is_fence: condition == PRIOR_COMMANDS_COMPLETE, event: None };
    SyncObject::new(&KIND, Some(condition), source).armed_unless(false, request)
}

pub struct MetalEvent {
    hub: Arc<Hub>,
    /// Whether we signal the event, after the context's commands. If not, Metal does.
    is_fence: bool,
    /// `None` only until the sync is first armed.
    event: Option<SharedEvent>,
}

impl MetalEvent {
    /// The event, with a reference for the caller to release.
    pub fn copy(&self) -> Option<NonNull<c_void>> {
        let (event, retain) = (self.event.as_ref()?, (*RETAIN)?);
        // SAFETY: the semaphore keeps the event alive.
        NonNull::new(unsafe { retain(event.address as *mut c_void) })
    }
}

impl Source for MetalEvent {
    fn arm(&mut self, request: &mut Request) -> Result<Option<Point>> {
        let (object, value) = (request.pointer(OBJECT)?, request.halves(VALUE_LO, VALUE_HI));
        let stream = self.is_fence.then(|| request.stream()).transpose()?;
        let event = match (object, &self.event) {
            (None, Some(event)) => event.clone(),
            (Some(object), Some(event)) if object as usize == event.address => event.clone(),
            (Some(object), _) if !object.is_null() => SharedEvent::import(&self.hub, object)?,
            _ => SharedEvent::new(&self.hub)?,
        };
        let current = event.timeline.value();
        let value = value.unwrap_or(current.wrapping_add(1));
        // An event never goes back. Metal ignores such a signal, and Vulkan forbids it.
        let point = (value > current).then(|| Point { timeline: event.timeline.clone(), value });
        self.event = Some(event);
        Ok(match stream {
            Some(stream) => Some(stream.fence_with(Ending { signal: point, ..Ending::default() })),
            None => point,
        })
    }
}

/// An `id<MTLSharedEvent>`, and the semaphore that retains it.
#[derive(Clone)]
struct SharedEvent {
    timeline: Arc<Timeline>,
    address: usize,
}

impl SharedEvent {
    fn new(hub: &Hub) -> Result<Self> {
        let device = &hub.device;
        let exportable = vk::ExportMetalObjectTypeFlagsEXT::METAL_SHARED_EVENT;
        let mut info = vk::ExportMetalObjectCreateInfoEXT::default().export_object_type(exportable);
        let timeline = Self::semaphore(hub, &mut info)?;

        let mut event = vk::ExportMetalSharedEventInfoEXT::default().semaphore(timeline.raw());
        let mut objects = vk::ExportMetalObjectsInfoEXT::default().push_next(&mut event);
        let functions = metal_objects::Device::new(&device.instance.raw, &device.raw);
        // SAFETY: the extension is enabled, and the semaphore was made for export. The event comes back unretained.
        unsafe { (functions.fp().export_metal_objects_ext)(device.raw.handle(), &mut objects) };
        Ok(Self { address: event.mtl_shared_event as usize, timeline })
    }

    /// The import writes the semaphore's initial value to the event. That is 0, which leaves any event as it is.
    fn import(hub: &Hub, object: *mut c_void) -> Result<Self> {
        let mut info = vk::ImportMetalSharedEventInfoEXT::default().mtl_shared_event(object);
        Ok(Self { timeline: Self::semaphore(hub, &mut info)?, address: object as usize })
    }

    fn semaphore(hub: &Hub, info: &mut impl vk::ExtendsSemaphoreCreateInfo) -> Result<Arc<Timeline>> {
        Ok(Timeline::extended(&hub.device, info).inspect(|timeline| hub.abandon_at_shut_down(timeline))?)
    }
}
