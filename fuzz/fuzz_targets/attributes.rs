//! Gives the input as an attribute list to an EGL call, on a real Vulkan device. Nothing may panic, a call fails
//! exactly when it sets an error, and what it made can be destroyed.
#![no_main]

use std::sync::LazyLock;

use vkegl::{gl_token as gl, token as egl};

/// Calls a function whose arguments all fit in a word. Its result is a handle unless a type is given.
macro_rules! call {
    ($name:ident($($argument:expr),*)) => { call!($name($($argument),*) -> usize) };
    ($name:ident($($argument:expr),*) -> $Result:ty) => {{
        type Function = unsafe extern "C" fn($(call!(@word $argument)),*) -> $Result;
        static ADDRESS: LazyLock<usize> = LazyLock::new(|| vkegl::get_proc_address(stringify!($name)) as usize);
        unsafe { std::mem::transmute::<usize, Function>(*ADDRESS)($($argument as usize),*) }
    }};
    (@word $argument:expr) => { usize };
}

/// A value for one of these could name a file of the process, which is not the fuzzer's to give away.
const FILES: [u32; 5] = [
    egl::SYNC_NATIVE_FENCE_FD_ANDROID,
    egl::DMA_BUF_PLANE0_FD_EXT,
    egl::DMA_BUF_PLANE1_FD_EXT,
    egl::DMA_BUF_PLANE2_FD_EXT,
    egl::DMA_BUF_PLANE3_FD_EXT,
];
/// Likewise the other types of sync and image take pointers, which only the program can vouch for.
const SYNC_TYPES: [u32; 4] = [egl::SYNC_FENCE, egl::SYNC_REUSABLE_KHR, egl::SYNC_NATIVE_FENCE_ANDROID, 0];
const IMAGE_TARGETS: [u32; 4] = [egl::GL_TEXTURE_2D, egl::GL_TEXTURE_3D, egl::GL_RENDERBUFFER, egl::LINUX_DMA_BUF_EXT];
const TEXTURE: u32 = 1;

/// An initialized display, a config, and a current context with a texture.
static SCENE: LazyLock<[usize; 3]> = LazyLock::new(|| {
    let display = call!(eglGetPlatformDisplay(egl::PLATFORM_SURFACELESS_MESA, 0, 0));
    assert_eq!(call!(eglInitialize(display, 0, 0) -> u32), egl::TRUE);
    let (mut config, mut count) = (0_usize, 0);
    let wanted = [egl::SURFACE_TYPE, egl::PBUFFER_BIT, egl::RENDERABLE_TYPE, egl::OPENGL_ES3_BIT, egl::NONE];
    call!(eglChooseConfig(display, wanted.as_ptr(), &raw mut config, 1, &raw mut count) -> u32);
    let context = call!(eglCreateContext(display, config, 0, [egl::CONTEXT_MAJOR_VERSION, 3, egl::NONE].as_ptr()));
    assert_eq!(call!(eglMakeCurrent(display, 0, 0, context) -> u32), egl::TRUE);
    call!(glBindTexture(gl::TEXTURE_2D, TEXTURE) -> ());
    call!(glTexStorage2D(gl::TEXTURE_2D, 3, gl::RGBA8, 4, 4) -> ());
    [display, config, context]
});

/// Most words are tokens or small numbers, so that a list gets past its first pair.
fn word([kind, low, high]: [u8; 3]) -> isize {
    match kind % 8 {
        0..4 => 0x3000 + isize::from(u16::from_le_bytes([low, high % 6]) as i16),
        4 | 5 => isize::from(low as i8),
        6 => isize::from(low as i8) << (high % 64),
        _ => isize::MAX >> (high % 64),
    }
}

/// Checks that the last call `succeeded` if and only if it left no error.
fn agreed(succeeded: bool) -> bool {
    assert_eq!(call!(eglGetError() -> u32) == egl::SUCCESS, succeeded);
    succeeded
}

macro_rules! destroy {
    ($name:ident($display:expr, $object:expr)) => {{
        let object = $object;
        assert!(!agreed(object != 0) || call!($name($display, object) -> u32) == egl::TRUE)
    }};
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&[choice, variant], pairs)) = input.split_first_chunk() else { return };
    let pairs = pairs.as_chunks().0.as_chunks().0.iter().map(|pair: &[_; 2]| pair.map(word));
    let pairs = pairs.map(|[name, value]| [name, if FILES.contains(&(name as u32)) { -1 } else { value }]);
    let wide: Vec<_> = pairs.flatten().chain([egl::NONE as isize]).collect();
    let narrow: Vec<_> = wide.iter().map(|&word| word as i32).collect();
    let (wide, narrow, [display, config, context]) = (wide.as_ptr(), narrow.as_ptr(), *SCENE);
    let (kind, target) = (SYNC_TYPES[usize::from(variant % 4)], IMAGE_TARGETS[usize::from(variant % 4)]);
    let [source, name] = if target == egl::LINUX_DMA_BUF_EXT { [0, 0] } else { [context, TEXTURE as usize] };

    match choice % 12 {
        0 => _ = agreed(call!(eglGetPlatformDisplay(egl::PLATFORM_SURFACELESS_MESA, 0, wide)) != 0),
        1 => {
            let (mut configs, mut count) = (vec![0_usize; variant.into()], 0);
            let (place, room) = (configs.as_mut_ptr(), configs.len());
            agreed(call!(eglChooseConfig(display, narrow, place, room, &raw mut count) -> u32) != 0);
            assert_eq!(configs.iter().filter(|&&config| config != 0).count(), count as usize);
        }
        2 => destroy!(eglDestroyContext(display, call!(eglCreateContext(display, config, 0, narrow)))),
        3 => destroy!(eglDestroySurface(display, call!(eglCreatePbufferSurface(display, config, narrow)))),
        4 => destroy!(eglDestroySync(display, call!(eglCreateSync(display, kind, wide)))),
        5 => destroy!(eglDestroySync(display, call!(eglCreateSyncKHR(display, kind, narrow)))),
        6 => {
            let signaled = [egl::SYNC_STATUS, egl::SIGNALED, egl::NONE];
            let sync = call!(eglCreateSyncKHR(display, kind, signaled.as_ptr()));
            agreed(call!(eglUnsignalSyncEXT(display, sync, wide) -> u32) != 0);
            assert_eq!(call!(eglDestroySync(display, sync) -> u32) != 0, sync != 0);
        }
        7 => destroy!(eglDestroyImage(display, call!(eglCreateImage(display, source, target, name, wide)))),
        8 => destroy!(eglDestroyImage(display, call!(eglCreateImageKHR(display, source, target, name, narrow)))),
        9 => destroy!(eglDestroyStreamKHR(display, call!(eglCreateStreamKHR(display, narrow)))),
        10 => destroy!(eglDestroyStreamKHR(display, call!(eglCreateStreamAttribKHR(display, wide)))),
        _ => {
            let stream = call!(eglCreateStreamKHR(display, 0));
            let list = if variant % 2 == 0 { std::ptr::null() } else { wide };
            agreed(call!(eglStreamImageConsumerConnectNV(display, stream, 0, 0, list) -> u32) != 0);
            destroy!(eglDestroySurface(
                display,
                call!(eglCreateStreamProducerSurfaceKHR(display, config, stream, narrow))
            ));
            destroy!(eglDestroyStreamKHR(display, stream));
        }
    }
});
