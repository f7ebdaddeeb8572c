//! `EGL_KHR_debug`, the log, and the blob cache. The first two are per process, so their tests run in children.

use std::ffi::{c_char, c_void};
use std::ptr::null;
use std::sync::Mutex;

use harness::*;

use crate::{queried, refuses};

/// The error, the command, the type of message, and the labels of the thread and the object.
type Message = (u32, String, u32, usize, usize);

static HEARD: Mutex<Vec<Message>> = Mutex::new(Vec::new());

extern "C" fn listen(
    error: u32,
    command: *const c_char,
    kind: i32,
    thread: usize,
    object: usize,
    message: *const c_char,
) {
    assert!(unsafe { text(message) }.contains(' '), "the message is a sentence");
    HEARD.lock().unwrap().push((error, unsafe { text(command) }, kind as u32, thread, object));
}

/// What the callback hears during `calls`.
pub fn errors_of(calls: impl FnOnce()) -> Vec<Message> {
    unsafe { egl::DebugMessageControlKHR(Some(listen), null()) };
    calls();
    unsafe { egl::DebugMessageControlKHR(None, null()) };
    std::mem::take(&mut *HEARD.lock().unwrap())
}

fn hear_of_errors() {
    let context = Display::shared().context();
    let (dpy, success) = (context.display.raw, egl::SUCCESS as i32);
    let provoke = || {
        refuses!(egl::QueryContext(dpy, context.raw, 0, &mut 0), BAD_ATTRIBUTE);
        std::mem::take(&mut *HEARD.lock().unwrap())
    };
    unsafe {
        assert_eq!(egl::DebugMessageControlKHR(Some(listen), null()), success);
        assert_eq!(egl::LabelObjectKHR(null(), egl::OBJECT_THREAD_KHR, null(), 11), success);
        assert_eq!(egl::LabelObjectKHR(dpy, egl::OBJECT_CONTEXT_KHR, context.raw, 22), success);
        assert_eq!(provoke(), [(egl::BAD_ATTRIBUTE, "eglQueryContext".into(), egl::DEBUG_MSG_ERROR_KHR, 11, 22)]);

        assert_eq!(egl::DebugMessageControlKHR(Some(listen), attribs![egl::DEBUG_MSG_ERROR_KHR => 0]), success);
        assert_eq!(provoke(), []);
        assert_eq!(egl::LabelObjectKHR(dpy, egl::OBJECT_SURFACE_KHR, context.raw, 1) as u32, egl::BAD_PARAMETER);
        assert_eq!(egl::DebugMessageControlKHR(Some(listen), attribs![0 => 0]) as u32, egl::BAD_ATTRIBUTE);
        assert_eq!(egl::DebugMessageControlKHR(None, null()), success);
    }
    let state: [isize; 2] =
        [egl::DEBUG_CALLBACK_KHR, egl::DEBUG_MSG_ERROR_KHR].map(|name| queried!(egl::QueryDebugKHR(name)));
    assert_eq!(state, [0, 1]);
}

#[test]
fn the_callback_hears_of_errors_with_their_labels() {
    in_child(&[], hear_of_errors);
}

#[test]
fn the_callback_works_through_libglvnd() {
    crate::ways_in::in_child_by(Way::Glvnd, hear_of_errors);
}

fn log_of_an_error(setting: &str) -> Option<String> {
    let output = child_output(&[("VKEGL_LOG", setting)], || {
        refuses!(egl::DestroyContext(Display::shared().raw, null()), BAD_CONTEXT);
    })?;
    Some(String::from_utf8_lossy(&output.stderr).lines().filter(|line| line.starts_with("vkegl")).collect())
}

#[test]
fn the_log_gives_the_reason_for_an_error_at_the_level_asked_for() {
    let Some(log) = log_of_an_error("info") else { return };
    assert!(
        log.contains("initialized a display") && log.contains("eglDestroyContext: BadContext: the handle"),
        "{log}"
    );
    assert_eq!(log_of_an_error("error").unwrap(), "");
}

static BLOBS: Mutex<Vec<(Vec<u8>, Vec<u8>)>> = Mutex::new(Vec::new());
static HITS: Mutex<usize> = Mutex::new(0);

fn bytes(start: *const c_void, size: isize) -> Vec<u8> {
    unsafe { std::slice::from_raw_parts(start.cast(), size as usize) }.to_vec()
}

extern "system" fn set_blob(key: *const c_void, key_size: isize, value: *const c_void, size: isize) {
    BLOBS.lock().unwrap().push((bytes(key, key_size), bytes(value, size)));
}

extern "system" fn get_blob(key: *const c_void, key_size: isize, room: *mut c_void, size: isize) -> isize {
    let blobs = BLOBS.lock().unwrap();
    let Some((_, value)) = blobs.iter().find(|blob| blob.0 == bytes(key, key_size)) else { return 0 };
    if value.len() as isize <= size {
        unsafe { room.cast::<u8>().copy_from(value.as_ptr(), value.len()) };
        *HITS.lock().unwrap() += 1;
    }
    value.len() as isize
}

#[test]
fn the_blob_cache_is_filled_by_one_initialization_and_read_by_the_next() {
    let display = Display::own();
    for is_warm in [false, true] {
        display.initialize();
        for expected in [egl::SUCCESS, egl::BAD_PARAMETER] {
            unsafe { egl::SetBlobCacheFuncsANDROID(display.raw, set_blob, get_blob) };
            expect_egl_error(expected);
        }
        let context = display.context();
        use_program(QUAD_VERTEX, "void main() { gl_FragColor = vec4(1, 0, 0, 1); }");
        draw_quad();
        assert_eq!(pixel(0, 0), RED);
        assert_eq!(*HITS.lock().unwrap() > 0, is_warm);
        drop(context);
        display.terminate();
    }
}
