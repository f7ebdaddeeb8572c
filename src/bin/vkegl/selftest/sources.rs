//! How the self-test makes an event of each source.

use std::ffi::c_void;
use std::ptr::null_mut;
use std::sync::mpsc;
use std::time::Duration;

use cudarc::driver::sys as cuda;
use opencl3::command_queue::CommandQueue;
use opencl3::device::{CL_DEVICE_TYPE_ALL, Device, get_all_devices};
use opencl3::error_codes::ClError;
use opencl3::event::{CL_COMPLETE, Event, create_user_event, set_user_event_status};
use opencl3::memory::{Buffer, CL_MEM_READ_WRITE};
use vkegl::token;
use x11rb::connection::Connection;
use x11rb::protocol::sync::ConnectionExt;
use x11rb::xcb_ffi::XCBConnection;

use super::api::{Context, Session, SyncObject, Word};
use super::{Result, exercise};

pub struct Test {
    /// As the library names the source.
    pub name: &'static str,
    /// A variable of the environment without which there is nothing to test.
    pub needs: Option<&'static str>,
    pub run: fn() -> Result<Duration>,
}

pub const TESTS: [Test; 8] = [
    Test { name: "fence", needs: None, run: exercise::<Fence> },
    Test { name: "reusable", needs: None, run: exercise::<Reusable> },
    Test { name: "OpenCL event", needs: None, run: exercise::<OpenCl> },
    Test { name: "CUDA event", needs: None, run: exercise::<Cuda> },
    Test { name: "native fence", needs: None, run: exercise::<Native> },
    Test { name: "Metal shared event", needs: None, run: exercise::<Metal> },
    Test { name: "Vulkan timeline", needs: None, run: exercise::<Timeline> },
    Test { name: "X11 fence", needs: Some("DISPLAY"), run: exercise::<X11> },
];

pub trait Source: Sized {
    const PLATFORM: u32 = token::PLATFORM_SURFACELESS_MESA;

    fn new(session: &Session) -> Result<Self>;

    /// Links `sync`, or else a new one, to a new event.
    fn arm(&mut self, session: &Session, sync: Option<SyncObject>) -> Result<SyncObject>;

    /// Whether the event cannot happen before [`Self::release`].
    fn is_held(&self) -> bool {
        true
    }

    fn release(&mut self, session: &Session) -> Result<()>;
}

struct Reusable(Option<SyncObject>);

impl Source for Reusable {
    fn new(_: &Session) -> Result<Self> {
        Ok(Self(None))
    }

    fn arm(&mut self, session: &Session, sync: Option<SyncObject>) -> Result<SyncObject> {
        Ok(*self.0.insert(session.arm(sync, token::SYNC_REUSABLE_KHR, &[])?))
    }

    fn release(&mut self, session: &Session) -> Result<()> {
        self.0.map_or(Ok(()), |sync| session.signal(sync))
    }
}

/// A fence of another context, which a reusable sync holds back.
struct Fence(Context, Reusable);

impl Source for Fence {
    fn new(session: &Session) -> Result<Self> {
        Ok(Self(session.new_context()?, Reusable(None)))
    }

    fn arm(&mut self, session: &Session, sync: Option<SyncObject>) -> Result<SyncObject> {
        let gate = self.1.arm(session, None)?;
        session
            .in_context(self.0, || session.server_wait(gate).and_then(|()| session.arm(sync, token::SYNC_FENCE, &[])))
    }

    fn release(&mut self, session: &Session) -> Result<()> {
        self.1.release(session)
    }
}

/// The semaphore of a reusable sync, in the place of a program's own.
struct Timeline(Reusable);

impl Source for Timeline {
    fn new(session: &Session) -> Result<Self> {
        Reusable::new(session).map(Self)
    }

    fn arm(&mut self, session: &Session, sync: Option<SyncObject>) -> Result<SyncObject> {
        let (semaphore, value) = session.point(self.0.arm(session, self.0.0)?)?;
        let attributes = [
            (token::SYNC_VULKAN_VALUE_LO_VKEGL, value as Word),
            (token::SYNC_VULKAN_SEMAPHORE_VKEGL, &raw const semaphore as Word),
        ];
        session.arm(sync, token::SYNC_VULKAN_TIMELINE_VKEGL, &attributes[..if sync.is_some() { 1 } else { 2 }])
    }

    fn release(&mut self, session: &Session) -> Result<()> {
        self.0.release(session)
    }
}

/// A fill of a large buffer. Every other one waits for a user event; the rest can take the import path.
struct OpenCl {
    context: opencl3::context::Context,
    queue: CommandQueue,
    buffer: Buffer<u32>,
    start: Option<Event>,
}

impl OpenCl {
    const WORDS: usize = 1 << 22;
}

impl Source for OpenCl {
    fn new(_: &Session) -> Result<Self> {
        let device = *get_all_devices(CL_DEVICE_TYPE_ALL)?.first().ok_or("OpenCL has no device")?;
        let context = opencl3::context::Context::from_device(&Device::new(device))?;
        // SAFETY: no memory of the host is given.
        let buffer = unsafe { Buffer::create(&context, CL_MEM_READ_WRITE, Self::WORDS, null_mut()) }?;
        Ok(Self { queue: CommandQueue::create_default(&context, 0)?, buffer, context, start: None })
    }

    fn arm(&mut self, session: &Session, sync: Option<SyncObject>) -> Result<SyncObject> {
        let start = self.start.is_none().then(|| create_user_event(self.context.get()).map_err(ClError)).transpose()?;
        self.start = start.map(Event::new);
        // SAFETY: the range is the whole buffer.
        let filled =
            unsafe { self.queue.enqueue_fill_buffer(&mut self.buffer, &[7], 0, Self::WORDS * 4, start.as_slice()) }?;
        self.queue.flush()?;
        session.arm(sync, token::SYNC_CL_EVENT, &[(token::CL_EVENT_HANDLE, filled.get() as Word)])
    }

    fn is_held(&self) -> bool {
        self.start.is_some()
    }

    fn release(&mut self, _: &Session) -> Result<()> {
        Ok(self
            .start
            .as_ref()
            .map_or(Ok(()), |start| set_user_event_status(start.get(), CL_COMPLETE))
            .map_err(ClError)?)
    }
}

/// An event behind a host function, which returns when the sender is dropped. The end of the process cleans up.
struct Cuda {
    stream: cuda::CUstream,
    event: cuda::CUevent,
    work: Option<mpsc::Sender<()>>,
}

fn check(result: cuda::CUresult) -> Result<()> {
    if result == cuda::CUresult::CUDA_SUCCESS { Ok(()) } else { Err(format!("{result:?}").into()) }
}

impl Source for Cuda {
    fn new(session: &Session) -> Result<Self> {
        let (mut context, mut stream, mut event) = (null_mut(), null_mut(), null_mut());
        // SAFETY: the library has started the driver, and each call has room for its result.
        unsafe {
            check(cuda::cuDevicePrimaryCtxRetain(&mut context, session.cuda_device()?))?;
            check(cuda::cuCtxPushCurrent_v2(context))?;
            check(cuda::cuStreamCreate(&mut stream, cuda::CUstream_flags::CU_STREAM_NON_BLOCKING as u32))?;
            check(cuda::cuEventCreate(&mut event, 0))?;
        }
        Ok(Self { stream, event, work: None })
    }

    fn arm(&mut self, session: &Session, sync: Option<SyncObject>) -> Result<SyncObject> {
        unsafe extern "C" fn work(receiver: *mut c_void) {
            // SAFETY: this is the box made below, and CUDA calls this once.
            let _ = unsafe { Box::from_raw(receiver.cast::<mpsc::Receiver<()>>()) }.recv();
        }

        // CUDA may not create objects while a host function blocks, so the sync is made first.
        let sync = sync.map_or_else(|| session.arm(None, token::SYNC_CUDA_EVENT_NV, &[]), Ok)?;
        let (sender, receiver) = mpsc::channel();
        self.work = Some(sender);
        // SAFETY: the stream and the event are of the current context.
        unsafe {
            check(cuda::cuLaunchHostFunc(self.stream, Some(work), Box::into_raw(Box::new(receiver)).cast()))?;
            check(cuda::cuEventRecord(self.event, self.stream))?;
        }
        session.arm(Some(sync), token::SYNC_CUDA_EVENT_NV, &[(token::CUDA_EVENT_HANDLE_NV, self.event as Word)])
    }

    fn release(&mut self, _: &Session) -> Result<()> {
        self.work = None;
        Ok(())
    }
}

/// A fence that is exported and imported again. A sync file cannot be held back.
struct Native;

impl Source for Native {
    fn new(_: &Session) -> Result<Self> {
        Ok(Self)
    }

    fn arm(&mut self, session: &Session, sync: Option<SyncObject>) -> Result<SyncObject> {
        session.clear_and_fence(0)?;
        let fd = session.native_fence(session.arm(None, token::SYNC_NATIVE_FENCE_ANDROID, &[])?)?;
        session.arm(sync, token::SYNC_NATIVE_FENCE_ANDROID, &[(token::SYNC_NATIVE_FENCE_FD_ANDROID, fd as Word)])
    }

    fn is_held(&self) -> bool {
        false
    }

    fn release(&mut self, _: &Session) -> Result<()> {
        Ok(())
    }
}

/// An event that one sync waits for, and that a sync of another context signals.
struct Metal {
    signaller: Context,
    event: Word,
}

impl Metal {
    const TYPE: u32 = 0x34D8;
    const OBJECT: u32 = 0x34D9;
    const SIGNALED: Word = 0x34DC;
}

impl Source for Metal {
    fn new(session: &Session) -> Result<Self> {
        Ok(Self { signaller: session.new_context()?, event: 0 })
    }

    fn arm(&mut self, session: &Session, sync: Option<SyncObject>) -> Result<SyncObject> {
        let condition = sync.is_none().then_some((token::SYNC_CONDITION, Self::SIGNALED));
        let sync = session.arm(sync, Self::TYPE, condition.as_slice())?;
        self.event = session.metal_event(sync)?;
        Ok(sync)
    }

    fn release(&mut self, session: &Session) -> Result<()> {
        session.in_context(self.signaller, || session.arm(None, Self::TYPE, &[(Self::OBJECT, self.event)]).map(drop))
    }
}

struct X11 {
    connection: XCBConnection,
    fence: u32,
}

impl Source for X11 {
    const PLATFORM: u32 = token::PLATFORM_XCB_EXT;

    fn new(_: &Session) -> Result<Self> {
        let (connection, screen) = XCBConnection::connect(None)?;
        connection.sync_initialize(3, 1)?.reply()?;
        let fence = connection.generate_id()?;
        connection.sync_create_fence(connection.setup().roots[screen].root, fence, true)?.check()?;
        Ok(Self { connection, fence })
    }

    fn arm(&mut self, session: &Session, sync: Option<SyncObject>) -> Result<SyncObject> {
        self.connection.sync_reset_fence(self.fence)?.check()?;
        sync.map_or_else(|| session.import_x11_fence(self.fence), Ok)
    }

    fn release(&mut self, _: &Session) -> Result<()> {
        Ok(self.connection.sync_trigger_fence(self.fence)?.check()?)
    }
}
