//! Shorthand for streams and images. A call that fails gives its EGL error.

use std::ffi::c_void;
use std::ptr::null;
use std::thread;

use harness::*;

use crate::syncs::{MOMENT, SyncId, outcome};

pub use egl::{
    STREAM_STATE_CONNECTING_KHR as CONNECTING, STREAM_STATE_CREATED_KHR as CREATED,
    STREAM_STATE_DISCONNECTED_KHR as DISCONNECTED, STREAM_STATE_EMPTY_KHR as EMPTY,
    STREAM_STATE_NEW_FRAME_AVAILABLE_KHR as NEW, STREAM_STATE_OLD_FRAME_AVAILABLE_KHR as OLD,
};

pub type Attributes = [(u32, i32)];

pub const MAILBOX: &Attributes = &[];
pub const FIFO: &Attributes = &[(egl::STREAM_FIFO_LENGTH_KHR, 2)];
pub const SYNCHRONOUS: &Attributes = &[(egl::STREAM_FIFO_LENGTH_KHR, 2), (egl::STREAM_FIFO_SYNCHRONOUS_NV, 1)];

/// What a shader reads from a texture that is incomplete.
pub const INCOMPLETE: [u8; 4] = BLACK;

const EXTERNAL_FRAGMENT: &str = "#extension GL_NV_EGL_stream_consumer_external : require
    uniform samplerExternalOES image; varying mediump vec2 uv; void main() { gl_FragColor = texture2D(image, uv); }";

pub fn list(attributes: &Attributes) -> Vec<i32> {
    attributes.iter().flat_map(|&(name, value)| [name as i32, value]).chain([egl::NONE as i32]).collect()
}

#[track_caller]
pub fn done(result: u32) -> Result<(), u32> {
    outcome(result, egl::FALSE).map(drop)
}

/// A colour for each frame number.
pub fn shade(number: u64) -> [u8; 4] {
    [number as u8, (number >> 8) as u8, 200, 255]
}

/// Runs `blocked` on a thread, checks that it stays there until `wake` has run, and gives its result.
#[track_caller]
pub fn woken_by<R: Send>(blocked: impl FnOnce() -> R + Send, wake: impl FnOnce()) -> R {
    let (sender, receiver) = std::sync::mpsc::channel();
    thread::scope(|scope| {
        let thread = scope.spawn(move || {
            sender.send(unsafe { libc::gettid() }).unwrap();
            blocked()
        });
        let (id, mut last) = (receiver.recv().unwrap(), None);
        assert!(eventually(|| {
            thread::sleep(MOMENT);
            let before = std::mem::replace(&mut last, crate::process::Thread::of(id));
            last.as_ref().is_none_or(|now| now.is_asleep && before == last)
        }));
        assert!(!thread.is_finished(), "the call did not block");
        wake();
        if !eventually(|| thread.is_finished()) {
            // A panic would wait for the thread for ever.
            eprintln!("the call at {} was not woken", std::panic::Location::caller());
            std::process::abort();
        }
        thread.join().unwrap()
    })
}

/// Holds the current context's later commands until the result is signaled.
pub fn hold(display: &Display) -> SyncId {
    let gate = SyncId::reusable(display);
    gate.server_wait().unwrap();
    gate
}

pub struct Stream<'a> {
    pub display: &'a Display,
    pub raw: *const c_void,
}

unsafe impl Sync for Stream<'_> {}

impl<'a> Stream<'a> {
    pub fn create(display: &'a Display, attributes: &Attributes) -> Result<Self, u32> {
        let raw = unsafe { egl::CreateStreamKHR(display.raw, list(attributes).as_ptr()) };
        outcome(raw, null()).map(|raw| Self { display, raw })
    }

    pub fn get(&self, name: u32) -> Result<i32, u32> {
        let mut value = 0;
        done(unsafe { egl::QueryStreamKHR(self.display.raw, self.raw, name, &mut value) }).map(|()| value)
    }

    pub fn set(&self, name: u32, value: i32) -> Result<(), u32> {
        done(unsafe { egl::StreamAttribKHR(self.display.raw, self.raw, name, value) })
    }

    pub fn counter(&self, name: u32) -> Result<u64, u32> {
        let mut value = 0;
        done(unsafe { egl::QueryStreamu64KHR(self.display.raw, self.raw, name, &mut value) }).map(|()| value)
    }

    pub fn time(&self, name: u32) -> Result<u64, u32> {
        let mut value = 0;
        done(unsafe { egl::QueryStreamTimeKHR(self.display.raw, self.raw, name, &mut value) }).map(|()| value)
    }

    pub fn state(&self) -> u32 {
        self.get(egl::STREAM_STATE_KHR).unwrap() as u32
    }

    /// The state, the producer's frame and the consumer's.
    pub fn status(&self) -> (u32, u64, u64) {
        let [produced, consumed] = [egl::PRODUCER_FRAME_KHR, egl::CONSUMER_FRAME_KHR].map(|name| self.counter(name));
        (self.state(), produced.unwrap(), consumed.unwrap())
    }

    pub fn connect_texture(&self) -> Result<(), u32> {
        done(unsafe { egl::StreamConsumerGLTextureExternalKHR(self.display.raw, self.raw) })
    }

    pub fn connect_images(&self) -> Result<(), u32> {
        done(unsafe { egl::StreamImageConsumerConnectNV(self.display.raw, self.raw, 0, null(), null()) })
    }

    pub fn surface(&self, config: *const c_void, attributes: &Attributes) -> Result<Surface<'a>, u32> {
        let (display, list) = (self.display, list(attributes));
        let raw = unsafe { egl::CreateStreamProducerSurfaceKHR(display.raw, config, self.raw, list.as_ptr()) };
        outcome(raw, null()).map(|raw| Surface { display, raw })
    }

    /// A context with a producer surface, not yet current.
    pub fn producer(&self, config: *const c_void, [width, height]: [i32; 2]) -> Context<'a> {
        let mut context = self.display.bare_context(config, None, &[]);
        context.surface = Some(self.surface(config, &[(egl::WIDTH, width), (egl::HEIGHT, height)]).unwrap());
        context
    }

    pub fn acquire(&self) -> Result<(), u32> {
        done(unsafe { egl::StreamConsumerAcquireKHR(self.display.raw, self.raw) })
    }

    pub fn release(&self) -> Result<(), u32> {
        done(unsafe { egl::StreamConsumerReleaseKHR(self.display.raw, self.raw) })
    }

    pub fn new_frame_sync(&self) -> Result<SyncId, u32> {
        let raw = unsafe { egl::CreateStreamSyncNV(self.display.raw, self.raw, egl::SYNC_NEW_FRAME_NV, null()) };
        outcome(raw, null()).map(|raw| SyncId { display: self.display.raw, raw })
    }

    pub fn destroy(&self) -> Result<(), u32> {
        done(unsafe { egl::DestroyStreamKHR(self.display.raw, self.raw) })
    }
}

impl Drop for Stream<'_> {
    fn drop(&mut self) {
        let _ = self.destroy();
    }
}

/// Binds a new external texture, and a program that shows it.
pub fn external_texture() -> u32 {
    let texture = generate(gl::GenTextures);
    unsafe { gl::BindTexture(gl::TEXTURE_EXTERNAL_OES, texture) };
    use_program(QUAD_VERTEX, EXTERNAL_FRAGMENT);
    texture
}

/// The middle of what the current program draws.
#[track_caller]
pub fn shown() -> [u8; 4] {
    draw_quad();
    pixel(8, 8)
}

/// Swaps the current draw surface.
pub fn swap() -> Result<(), u32> {
    done(unsafe { egl::SwapBuffers(egl::GetCurrentDisplay(), egl::GetCurrentSurface(egl::DRAW as i32)) })
}

/// Runs `work` with `context` current on this thread.
pub fn within<R>(context: &Context, work: impl FnOnce() -> R) -> R {
    context.make_current();
    let result = work();
    context.display.release();
    result
}

/// A stream with both ends. The consumer's context is current, with an external texture.
pub struct Rig<'a> {
    pub stream: Stream<'a>,
    pub producer: Context<'a>,
    pub consumer: Context<'a>,
    pub texture: u32,
    pub has_two_threads: bool,
}

impl<'a> Rig<'a> {
    pub fn new(display: &'a Display, attributes: &Attributes) -> Self {
        Self::with(display, attributes, Stream::connect_texture, display.rgba8(), [8, 8])
    }

    pub fn with(
        display: &'a Display,
        attributes: &Attributes,
        connect: fn(&Stream<'a>) -> Result<(), u32>,
        config: *const c_void,
        size: [i32; 2],
    ) -> Self {
        let (consumer, texture) = (display.context(), external_texture());
        let stream = Stream::create(display, attributes).unwrap();
        connect(&stream).unwrap();
        Self { producer: stream.producer(config, size), stream, consumer, texture, has_two_threads: false }
    }

    /// Runs `test` with the producer on the consumer's thread, and again with it on another.
    pub fn both_ways(attributes: &Attributes, test: impl Fn(&Rig)) {
        for has_two_threads in [false, true] {
            let mut rig = Rig::new(Display::shared(), attributes);
            rig.has_two_threads = has_two_threads;
            test(&rig);
        }
    }

    pub fn as_producer<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        if self.has_two_threads {
            return thread::scope(|scope| scope.spawn(|| within(&self.producer, work)).join().unwrap());
        }
        let result = within(&self.producer, work);
        self.consumer.make_current();
        result
    }

    pub fn produce(&self, color: [u8; 4]) {
        self.as_producer(|| draw_frame(color)).unwrap();
    }

    /// A frame that finishes only once the result is signaled.
    pub fn produce_held(&self, color: [u8; 4]) -> SyncId {
        self.as_producer(|| {
            let gate = hold(self.stream.display);
            draw_frame(color).map(|()| gate).unwrap()
        })
    }

    /// Waits until the producer's frames have finished.
    pub fn settle(&self) {
        self.as_producer(|| unsafe { gl::Finish() });
    }

    /// Acquires a frame, and looks at it.
    #[track_caller]
    pub fn next(&self) -> [u8; 4] {
        self.stream.acquire().unwrap();
        shown()
    }
}

pub fn draw_frame(color: [u8; 4]) -> Result<(), u32> {
    clear(color);
    swap()
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Image(pub usize);

impl Image {
    pub fn create(
        display: &Display,
        context: *const c_void,
        target: u32,
        buffer: usize,
        attributes: &Attributes,
    ) -> Result<Self, u32> {
        let raw = unsafe { egl::CreateImageKHR(display.raw, context, target, buffer as _, list(attributes).as_ptr()) };
        outcome(raw, null()).map(|raw| Self(raw as usize))
    }

    pub fn of(context: &Context, target: u32, name: u32, attributes: &Attributes) -> Result<Self, u32> {
        Self::create(context.display, context.raw, target, name as usize, attributes)
    }

    pub fn destroy(self, display: &Display) -> Result<(), u32> {
        done(unsafe { egl::DestroyImageKHR(display.raw, self.0 as _) })
    }

    /// Makes the texture that is bound to `target` a sibling.
    #[track_caller]
    pub fn bind(self, target: u32) {
        unsafe { gl::EGLImageTargetTexture2DOES(target, self.0 as _) };
        expect_gl_error(gl::NO_ERROR);
    }

    /// Binds a new 2D sibling, and a program that shows it.
    pub fn texture(self) -> u32 {
        let texture = plain_texture(gl::TEXTURE_2D);
        self.bind(gl::TEXTURE_2D);
        use_program(QUAD_VERTEX, TEXTURE_FRAGMENT);
        texture
    }

    /// Clears the image through a renderbuffer.
    pub fn fill(self, color: [u8; 4]) {
        let renderbuffer = generate(gl::GenRenderbuffers);
        unsafe {
            gl::BindRenderbuffer(gl::RENDERBUFFER, renderbuffer);
            gl::EGLImageTargetRenderbufferStorageOES(gl::RENDERBUFFER, self.0 as _);
            gl::BindFramebuffer(gl::FRAMEBUFFER, generate(gl::GenFramebuffers));
            gl::FramebufferRenderbuffer(gl::FRAMEBUFFER, gl::COLOR_ATTACHMENT0, gl::RENDERBUFFER, renderbuffer);
            clear(color);
            gl::BindFramebuffer(gl::FRAMEBUFFER, 0);
            gl::DeleteRenderbuffers(1, &renderbuffer);
        }
        expect_gl_error(gl::NO_ERROR);
    }
}

/// Binds a new texture that needs no mipmaps.
pub fn plain_texture(target: u32) -> u32 {
    let texture = generate(gl::GenTextures);
    unsafe {
        gl::BindTexture(target, texture);
        gl::TexParameteri(target, gl::TEXTURE_MIN_FILTER, gl::NEAREST as i32);
    }
    texture
}

/// Defines a square level of one colour.
pub fn define(target: u32, level: i32, side: i32, color: [u8; 4]) {
    let data = vec![color; (side * side) as usize];
    let pixels = data.as_ptr().cast();
    unsafe { gl::TexImage2D(target, level, gl::RGBA as i32, side, side, 0, gl::RGBA, gl::UNSIGNED_BYTE, pixels) };
}

/// An image of a new 4x4 texture, which stays bound.
pub fn image_of_texture(context: &Context, color: [u8; 4]) -> (u32, Image) {
    let texture = plain_texture(gl::TEXTURE_2D);
    define(gl::TEXTURE_2D, 0, 4, color);
    (texture, Image::of(context, egl::GL_TEXTURE_2D, texture, &[]).unwrap())
}
