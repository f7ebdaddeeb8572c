//! A display, with the extension functions that `khronos-egl` lacks.

use std::ffi::c_void;
use std::ptr::null;

use khronos_egl as egl;
use vkegl::token;

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// Calls an extension function, with the types of the arguments as written, on the display. Zero is a failure.
macro_rules! call {
    ($system:expr, $name:ident($($argument:expr => $Type:ty),*) -> $Returned:ty) => {{
        let address = vkegl::get_proc_address(stringify!($name));
        // SAFETY: vkegl has this function, with this signature, and checks every handle.
        let result = unsafe {
            let function: unsafe extern "C" fn(*mut c_void, $($Type),*) -> $Returned = std::mem::transmute(address);
            function($system.display.as_ptr(), $($argument),*)
        };
        let outcome: Result<$Returned> = match result {
            0 => Err(format!("{} failed with error {:#x}", stringify!($name), last_error()).into()),
            result => Ok(result),
        };
        outcome
    }};
}

/// `khronos-egl` knows only the errors of core EGL.
fn last_error() -> u32 {
    // SAFETY: the function has this signature.
    unsafe { std::mem::transmute::<*const c_void, extern "C" fn() -> u32>(vkegl::get_proc_address("eglGetError"))() }
}

#[derive(Clone, Copy)]
pub struct Stream(usize);

#[derive(Clone, Copy)]
pub struct EglSync(usize);

pub struct System {
    /// vkegl exports EGL's symbols, so linking the crate is all that `Static` needs.
    pub egl: egl::Instance<egl::Static>,
    pub display: egl::Display,
}

// SAFETY: any thread may use a display.
unsafe impl Sync for System {}

fn terminated(attributes: &[(u32, i32)]) -> Vec<i32> {
    attributes.iter().flat_map(|&(name, value)| [name as i32, value]).chain([egl::NONE]).collect()
}

impl System {
    /// # Safety
    /// `native` is a display of the platform, and outlives this.
    pub unsafe fn open(platform: u32, native: *mut c_void) -> Result<Self> {
        let egl = egl::Instance::new(egl::Static);
        // SAFETY: the caller's promise.
        let display = unsafe { egl.get_platform_display(platform, native, &[egl::ATTRIB_NONE]) }?;
        egl.initialize(display)?;
        Ok(Self { egl, display })
    }

    pub fn config(&self, surface_type: u32, more: &[(u32, i32)]) -> Result<egl::Config> {
        let usual = [(token::SURFACE_TYPE, surface_type), (token::RENDERABLE_TYPE, token::OPENGL_ES3_BIT)];
        let usual = usual.map(|(name, value)| (name, value as i32));
        let wanted = terminated(&[&usual, &[(token::BUFFER_SIZE, 32), (token::ALPHA_SIZE, 8)], more].concat());
        Ok(self.egl.choose_first_config(self.display, &wanted)?.ok_or("no config matches")?)
    }

    /// Gives this thread a new context, which shares nothing and so may have a queue of its own.
    pub fn make_current(&self, config: egl::Config, surface: egl::Surface) -> Result<glow::Context> {
        let context =
            self.egl.create_context(self.display, config, None, &[egl::CONTEXT_MAJOR_VERSION, 3, egl::NONE])?;
        self.egl.make_current(self.display, Some(surface), Some(surface), Some(context))?;
        // It lives on until it is released.
        self.egl.destroy_context(self.display, context)?;
        // SAFETY: the context is current.
        Ok(unsafe { glow::Context::from_loader_function(vkegl::get_proc_address) })
    }

    /// A stream whose consumer is the bound external texture.
    pub fn stream_to_texture(&self, attributes: &[(u32, i32)]) -> Result<Stream> {
        let list = terminated(attributes);
        let stream = call!(self, eglCreateStreamKHR(list.as_ptr() => *const i32) -> usize)?;
        call!(self, eglStreamConsumerGLTextureExternalKHR(stream => usize) -> u32).map(|_| Stream(stream))
    }

    pub fn producer_surface(&self, stream: Stream, config: egl::Config, size: [i32; 2]) -> Result<egl::Surface> {
        let (config, list) = (config.as_ptr(), terminated(&[(token::WIDTH, size[0]), (token::HEIGHT, size[1])]));
        let surface = call!(self, eglCreateStreamProducerSurfaceKHR(
            config => *mut c_void, stream.0 => usize, list.as_ptr() => *const i32
        ) -> usize)?;
        // SAFETY: it is a surface.
        Ok(unsafe { egl::Surface::from_ptr(surface as _) })
    }

    /// Whether the frame went into the surface's stream, which fails once that is destroyed.
    pub fn swap(&self, surface: egl::Surface) -> bool {
        call!(self, eglSwapBuffers(surface.as_ptr() => *mut c_void) -> u32).is_ok()
    }

    pub fn acquire(&self, stream: Stream) -> Result<()> {
        call!(self, eglStreamConsumerAcquireKHR(stream.0 => usize) -> u32).map(drop)
    }

    pub fn set_stream(&self, stream: Stream, name: u32, value: i32) -> Result<()> {
        call!(self, eglStreamAttribKHR(stream.0 => usize, name => u32, value => i32) -> u32).map(drop)
    }

    pub fn is_connecting(&self, stream: Stream) -> Result<bool> {
        let mut state = 0;
        call!(self, eglQueryStreamKHR(stream.0 => usize, token::STREAM_STATE_KHR => u32, &mut state => &mut u32) -> u32)?;
        Ok(state == token::STREAM_STATE_CONNECTING_KHR)
    }

    pub fn consumer_frame(&self, stream: Stream) -> Result<u64> {
        let (name, mut number) = (token::CONSUMER_FRAME_KHR, 0);
        call!(self, eglQueryStreamu64KHR(stream.0 => usize, name => u32, &mut number => &mut u64) -> u32)
            .map(|_| number)
    }

    /// Either end may do this, so the stream may be gone already.
    pub fn destroy_stream(&self, stream: Stream) {
        let _ = call!(self, eglDestroyStreamKHR(stream.0 => usize) -> u32);
    }

    pub fn create_sync(&self, kind: u32, attributes: &[egl::Attrib]) -> Result<EglSync> {
        let list = [attributes, &[egl::ATTRIB_NONE]].concat();
        call!(self, eglCreateSync(kind => u32, list.as_ptr() => *const egl::Attrib) -> usize).map(EglSync)
    }

    pub fn client_wait(&self, sync: EglSync) -> Result<()> {
        call!(self, eglClientWaitSync(sync.0 => usize, 0 => i32, egl::FOREVER => u64) -> u32).map(drop)
    }

    pub fn server_wait(&self, sync: EglSync) -> Result<()> {
        call!(self, eglWaitSync(sync.0 => usize, 0 => i32) -> u32).map(drop)
    }

    pub fn signal(&self, sync: EglSync) -> Result<()> {
        call!(self, eglSignalSyncKHR(sync.0 => usize, token::SIGNALED => u32) -> u32).map(drop)
    }

    pub fn unsignal(&self, sync: EglSync) -> Result<()> {
        call!(self, eglUnsignalSyncEXT(sync.0 => usize, null() => *const egl::Attrib) -> u32).map(drop)
    }

    pub fn destroy_sync(&self, sync: EglSync) -> Result<()> {
        call!(self, eglDestroySync(sync.0 => usize) -> u32).map(drop)
    }
}
