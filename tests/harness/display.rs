//! Displays, contexts and surfaces that clean up after themselves. Each gives its handle as `raw`.

use std::ffi::{CStr, c_char, c_void};
use std::ptr::{null, null_mut};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::egl;
use crate::egl::types::{EGLConfig, EGLContext, EGLDisplay, EGLSurface};

/// Checks and clears the thread's EGL error.
#[track_caller]
pub fn expect_egl_error(expected: u32) {
    let error = unsafe { egl::GetError() } as u32;
    assert_eq!(error, expected, "the EGL error is {error:#x}, not {expected:#x}");
}

/// Copies a string that must not be null.
#[track_caller]
pub unsafe fn text(string: *const c_char) -> String {
    assert!(!string.is_null(), "the string is null");
    unsafe { CStr::from_ptr(string) }.to_string_lossy().into_owned()
}

pub fn has_word(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|member| member == word)
}

fn terminated(pairs: &[(u32, i32)]) -> Vec<i32> {
    pairs.iter().flat_map(|&(name, value)| [name as i32, value]).chain([egl::NONE as i32]).collect()
}

/// An initialized display, terminated when dropped.
pub struct Display {
    pub raw: EGLDisplay,
}

unsafe impl Send for Display {}
unsafe impl Sync for Display {}

impl Display {
    /// The surfaceless display that tests share. Never terminate it.
    pub fn shared() -> &'static Self {
        static SHARED: LazyLock<Display> =
            LazyLock::new(|| unsafe { Display::open(egl::PLATFORM_SURFACELESS_MESA, null_mut(), &[]) });
        &SHARED
    }

    /// A surfaceless display that no other test has, with a Vulkan device of its own. When it is dropped, the
    /// validation layer looks for leaked objects.
    pub fn own() -> Self {
        // Each distinct attribute list names a display of its own.
        static COUNT: AtomicUsize = AtomicUsize::new(1);
        let attributes = vec![(egl::TRACK_REFERENCES_KHR, 0); COUNT.fetch_add(1, Ordering::Relaxed)];
        unsafe { Self::open(egl::PLATFORM_SURFACELESS_MESA, null_mut(), &attributes) }
    }

    #[track_caller]
    pub unsafe fn open(platform: u32, native: *mut c_void, attributes: &[(u32, i32)]) -> Self {
        let list: Vec<_> = terminated(attributes).into_iter().map(|word| word as isize).collect();
        let display = Self { raw: unsafe { egl::GetPlatformDisplay(platform, native, list.as_ptr()) } };
        expect_egl_error(egl::SUCCESS);
        display.initialize();
        display
    }

    #[track_caller]
    pub fn initialize(&self) {
        unsafe { egl::Initialize(self.raw, null_mut(), null_mut()) };
        expect_egl_error(egl::SUCCESS);
    }

    #[track_caller]
    pub fn terminate(&self) {
        assert_eq!(unsafe { egl::Terminate(self.raw) }, egl::TRUE);
    }

    pub fn string(&self, name: u32) -> String {
        unsafe { text(egl::QueryString(self.raw, name as i32)) }
    }

    pub fn has_extension(&self, name: &str) -> bool {
        has_word(&self.string(egl::EXTENSIONS), name)
    }

    /// `eglChooseConfig`, for pbuffers unless `wanted` names a surface type.
    #[track_caller]
    pub fn configs(&self, wanted: &[(u32, i32)]) -> Vec<EGLConfig> {
        let defaults =
            [(egl::SURFACE_TYPE, egl::PBUFFER_BIT as i32), (egl::RENDERABLE_TYPE, egl::OPENGL_ES2_BIT as i32)];
        let list = terminated(&[&defaults, wanted].concat());
        let (mut configs, mut count) = (vec![null(); 1024], 0);
        unsafe { egl::ChooseConfig(self.raw, list.as_ptr(), configs.as_mut_ptr(), 1024, &mut count) };
        expect_egl_error(egl::SUCCESS);
        configs.truncate(count as usize);
        configs
    }

    /// The best of [`Self::configs`].
    #[track_caller]
    pub fn config(&self, wanted: &[(u32, i32)]) -> EGLConfig {
        *self.configs(wanted).first().expect("a config matches")
    }

    /// RGBA8 with 24 bits of depth and 8 of stencil, for every kind of surface that the display has.
    pub fn rgba8(&self) -> EGLConfig {
        self.config(&[(egl::ALPHA_SIZE, 8), (egl::BUFFER_SIZE, 32), (egl::DEPTH_SIZE, 24), (egl::STENCIL_SIZE, 8)])
    }

    #[track_caller]
    pub fn config_attribute(&self, config: EGLConfig, name: u32) -> i32 {
        let mut value = 0;
        unsafe { egl::GetConfigAttrib(self.raw, config, name as i32, &mut value) };
        expect_egl_error(egl::SUCCESS);
        value
    }

    /// Takes charge of the surface that the last call made.
    #[track_caller]
    pub fn adopt(&self, raw: EGLSurface) -> Surface<'_> {
        expect_egl_error(egl::SUCCESS);
        Surface { display: self, raw }
    }

    #[track_caller]
    pub fn pbuffer(&self, config: EGLConfig, width: i32, height: i32) -> Surface<'_> {
        let size = [(egl::WIDTH, width), (egl::HEIGHT, height)];
        self.adopt(unsafe { egl::CreatePbufferSurface(self.raw, config, terminated(&size).as_ptr()) })
    }

    /// A context that is current on this thread, on a 16x16 pbuffer of [`Self::rgba8`].
    #[track_caller]
    pub fn context(&self) -> Context<'_> {
        self.context_sized(16, 16)
    }

    #[track_caller]
    pub fn context_sized(&self, width: i32, height: i32) -> Context<'_> {
        self.bare_context(self.rgba8(), None, &[]).on(self.pbuffer(self.rgba8(), width, height))
    }

    /// An OpenGL ES 3 context that has no surface and is not current.
    #[track_caller]
    pub fn bare_context(&self, config: EGLConfig, share: Option<&Context>, attributes: &[(u32, i32)]) -> Context<'_> {
        let list = terminated(&[&[(egl::CONTEXT_MAJOR_VERSION, 3)], attributes].concat());
        let raw =
            unsafe { egl::CreateContext(self.raw, config, share.map_or(null(), |share| share.raw), list.as_ptr()) };
        expect_egl_error(egl::SUCCESS);
        Context { display: self, raw, surface: None }
    }

    /// Leaves this thread with no context.
    #[track_caller]
    pub fn release(&self) {
        unsafe { egl::MakeCurrent(self.raw, null(), null(), null()) };
        expect_egl_error(egl::SUCCESS);
    }
}

impl Drop for Display {
    fn drop(&mut self) {
        unsafe { egl::Terminate(self.raw) };
    }
}

pub struct Context<'a> {
    pub display: &'a Display,
    pub raw: EGLContext,
    pub surface: Option<Surface<'a>>,
}

unsafe impl Send for Context<'_> {}
unsafe impl Sync for Context<'_> {}

impl<'a> Context<'a> {
    /// Gives the context a surface of its own, and makes it current there.
    #[track_caller]
    pub fn on(mut self, surface: Surface<'a>) -> Self {
        self.surface = Some(surface);
        self.make_current();
        self
    }

    /// Another context like [`Display::context`], in this one's share group. It becomes current.
    #[track_caller]
    pub fn sibling(&self) -> Self {
        let (display, config) = (self.display, self.display.rgba8());
        display.bare_context(config, Some(self), &[]).on(display.pbuffer(config, 16, 16))
    }

    /// With its own surface, or with none.
    #[track_caller]
    pub fn make_current(&self) {
        let surface = self.surface.as_ref().map_or(null(), |surface| surface.raw);
        unsafe { egl::MakeCurrent(self.display.raw, surface, surface, self.raw) };
        expect_egl_error(egl::SUCCESS);
    }

    #[track_caller]
    pub fn bind(&self, draw: &Surface, read: &Surface) {
        unsafe { egl::MakeCurrent(self.display.raw, draw.raw, read.raw, self.raw) };
        expect_egl_error(egl::SUCCESS);
    }
}

impl Drop for Context<'_> {
    fn drop(&mut self) {
        unsafe {
            if egl::GetCurrentContext() == self.raw {
                egl::MakeCurrent(self.display.raw, null(), null(), null());
            }
            egl::DestroyContext(self.display.raw, self.raw);
        }
    }
}

pub struct Surface<'a> {
    pub display: &'a Display,
    pub raw: EGLSurface,
}

unsafe impl Send for Surface<'_> {}
unsafe impl Sync for Surface<'_> {}

impl Surface<'_> {
    #[track_caller]
    pub fn query(&self, name: u32) -> i32 {
        let mut value = i32::MIN;
        unsafe { egl::QuerySurface(self.display.raw, self.raw, name as i32, &mut value) };
        expect_egl_error(egl::SUCCESS);
        value
    }

    #[track_caller]
    pub fn swap(&self) {
        unsafe { egl::SwapBuffers(self.display.raw, self.raw) };
        expect_egl_error(egl::SUCCESS);
    }
}

impl Drop for Surface<'_> {
    fn drop(&mut self) {
        unsafe { egl::DestroySurface(self.display.raw, self.raw) };
    }
}
