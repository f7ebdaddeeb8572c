//! The little of EGL and OpenGL ES that the self-test needs, through the C ABI.

use std::time::Duration;

use vkegl::token;

use super::Result;

/// A handle, a pointer or an attribute, as C sees it.
pub type Word = isize;

/// Calls a function of vkegl: `call!(eglGetError() -> u32)`. Each argument comes with its C type.
macro_rules! call {
    ($name:ident($($argument:expr => $Type:ty),*) $(-> $Result:ty)?) => {{
        let address = vkegl::get_proc_address(stringify!($name));
        // SAFETY: the library has every function named in this file, and each use spells out its signature.
        let function: extern "C" fn($($Type),*) $(-> $Result)? = unsafe { std::mem::transmute(address) };
        function($($argument),*)
    }};
}

/// As `call`, for a function of EGL. Gives its error.
macro_rules! egl {
    ($name:ident $($rest:tt)*) => {{
        let value = call!($name $($rest)*);
        match call!(eglGetError() -> u32) {
            token::SUCCESS => Result::Ok(value),
            error => Err(format!("{} failed with {error:#x}", stringify!($name)).into()),
        }
    }};
}

const GL_COLOR_BUFFER_BIT: u32 = 0x4000;
const GL_RGBA: u32 = 0x1908;
const GL_UNSIGNED_BYTE: u32 = 0x1401;
const GL_SYNC_X11_FENCE: u32 = 0x90E1;
const GL_TIMEOUT_EXPIRED: u32 = 0x911B;

#[derive(Clone, Copy)]
pub enum SyncObject {
    Egl(Word),
    Gl(Word),
}

impl SyncObject {
    fn raw(self) -> Word {
        let (Self::Egl(raw) | Self::Gl(raw)) = self;
        raw
    }
}

/// A context and its pbuffer.
#[derive(Clone, Copy)]
pub struct Context(Word, Word);

/// An initialized display, with a context that is current.
pub struct Session {
    display: Word,
    context: Context,
}

impl Session {
    pub fn open(platform: u32) -> Result<Self> {
        let display = egl!(eglGetPlatformDisplay(platform => u32, 0 => Word, 0 => Word) -> Word)?;
        egl!(eglInitialize(display => Word, 0 => Word, 0 => Word) -> u32)?;
        let mut session = Self { display, context: Context(0, 0) };
        session.context = session.new_context()?;
        session.make_current(session.context).map(|()| session)
    }

    pub fn new_context(&self) -> Result<Context> {
        let wanted = [token::SURFACE_TYPE, token::PBUFFER_BIT, token::RENDERABLE_TYPE, token::OPENGL_ES3_BIT];
        let wanted = [&wanted[..], &[token::RED_SIZE, 8, token::NONE]].concat();
        let (size, version) =
            ([token::WIDTH, 16, token::HEIGHT, 16, token::NONE], [token::CONTEXT_MAJOR_VERSION, 3, token::NONE]);
        let (display, mut config) = (self.display, 0);
        egl!(eglChooseConfig(display => Word, wanted.as_ptr() => *const u32, &mut config => &mut Word, 1 => i32, &mut 0 => &mut i32) -> u32)?;
        let context =
            egl!(eglCreateContext(display => Word, config => Word, 0 => Word, &version => &[u32; 3]) -> Word)?;
        let surface = egl!(eglCreatePbufferSurface(display => Word, config => Word, &size => &[u32; 5]) -> Word)?;
        Ok(Context(context, surface))
    }

    /// Runs `body` with another context current.
    pub fn in_context<R>(&self, context: Context, body: impl FnOnce() -> Result<R>) -> Result<R> {
        let result = self.make_current(context).and_then(|()| body());
        self.make_current(self.context).and(result)
    }

    fn make_current(&self, Context(context, surface): Context) -> Result<()> {
        egl!(eglMakeCurrent(self.display => Word, surface => Word, surface => Word, context => Word) -> u32).map(drop)
    }

    /// Unsignals `sync` if there is one, and otherwise creates one of type `kind`.
    pub fn arm(&self, sync: Option<SyncObject>, kind: u32, attributes: &[(u32, Word)]) -> Result<SyncObject> {
        let pairs = attributes.iter().flat_map(|&(name, value)| [name as Word, value]);
        let list: Vec<_> = pairs.chain([token::NONE as Word]).collect();
        let (display, list) = (self.display, list.as_ptr());
        match sync {
            Some(sync) => {
                egl!(eglUnsignalSyncEXT(display => Word, sync.raw() => Word, list => *const Word) -> u32).map(|_| sync)
            }
            None => egl!(eglCreateSync(display => Word, kind => u32, list => *const Word) -> Word).map(SyncObject::Egl),
        }
    }

    pub fn signal(&self, sync: SyncObject) -> Result<()> {
        egl!(eglSignalSyncKHR(self.display => Word, sync.raw() => Word, token::SIGNALED => u32) -> u32).map(drop)
    }

    pub fn native_fence(&self, sync: SyncObject) -> Result<i32> {
        egl!(eglDupNativeFenceFDANDROID(self.display => Word, sync.raw() => Word) -> i32)
    }

    pub fn metal_event(&self, sync: SyncObject) -> Result<Word> {
        egl!(eglCopyMetalSharedEventANGLE(self.display => Word, sync.raw() => Word) -> Word)
    }

    /// A `VkSemaphore` and a value.
    pub fn point(&self, sync: SyncObject) -> Result<(u64, u64)> {
        let (mut semaphore, mut value) = (0, 0);
        egl!(eglExportSyncTimelineVKEGL(
            self.display => Word, sync.raw() => Word, &mut semaphore => &mut u64, &mut value => &mut u64, 0 => Word
        ) -> u32)?;
        Ok((semaphore, value))
    }

    pub fn cuda_device(&self) -> Result<i32> {
        let (mut device, mut cuda) = (0, 0);
        egl!(eglQueryDisplayAttribEXT(self.display => Word, token::DEVICE_EXT => u32, &mut device => &mut Word) -> u32)?;
        egl!(eglQueryDeviceAttribEXT(device => Word, token::CUDA_DEVICE_NV => u32, &mut cuda => &mut Word) -> u32)?;
        Ok(cuda as i32)
    }

    pub fn import_x11_fence(&self, id: u32) -> Result<SyncObject> {
        match call!(glImportSyncEXT(GL_SYNC_X11_FENCE => u32, id as Word => Word, 0 => u32) -> Word) {
            0 => Err("glImportSyncEXT failed".into()),
            sync => Ok(SyncObject::Gl(sync)),
        }
    }

    pub fn server_wait(&self, sync: SyncObject) -> Result<()> {
        match sync {
            SyncObject::Egl(sync) => _ = egl!(eglWaitSync(self.display => Word, sync => Word, 0 => i32) -> u32)?,
            SyncObject::Gl(sync) => call!(glWaitSync(sync => Word, 0 => u32, u64::MAX => u64)),
        }
        Ok(())
    }

    /// Whether the sync is signaled within the time.
    pub fn client_wait(&self, sync: SyncObject, timeout: Duration) -> Result<bool> {
        let (display, timeout) = (self.display, timeout.as_nanos() as u64);
        Ok(match sync {
            SyncObject::Egl(sync) => {
                egl!(eglClientWaitSync(display => Word, sync => Word, 0 => i32, timeout => u64) -> u32)?
                    != token::TIMEOUT_EXPIRED
            }
            SyncObject::Gl(sync) => {
                call!(glClientWaitSync(sync => Word, 0 => u32, timeout => u64) -> u32) != GL_TIMEOUT_EXPIRED
            }
        })
    }

    pub fn clear_and_fence(&self, red: u8) -> Result<SyncObject> {
        call!(glClearColor(f32::from(red) / 255.0 => f32, 0.0 => f32, 0.0 => f32, 1.0 => f32));
        call!(glClear(GL_COLOR_BUFFER_BIT => u32));
        self.arm(None, token::SYNC_FENCE, &[])
    }

    /// The red of the first pixel.
    pub fn red(&self) -> u8 {
        let mut pixel = [0; 4];
        call!(glReadPixels(
            0 => i32, 0 => i32, 1 => i32, 1 => i32, GL_RGBA => u32, GL_UNSIGNED_BYTE => u32, &mut pixel => &mut [u8; 4]
        ));
        pixel[0]
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        call!(eglTerminate(self.display => Word) -> u32);
        call!(eglReleaseThread() -> u32);
    }
}
