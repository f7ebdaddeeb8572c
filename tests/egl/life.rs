//! The ways that programs really stop, start again, fork and exit.

use std::ptr::{null, null_mut};
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use harness::*;

use crate::{accepts, elsewhere, refuses};

fn expect_drawing_works() {
    use_program(QUAD_VERTEX, "void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
    draw_quad();
    assert_eq!(pixel(1, 1), GREEN);
}

fn entries(folder: &str) -> usize {
    std::fs::read_dir(folder).unwrap().count()
}

#[test]
fn a_current_context_outlives_its_display_but_its_handle_does_not() {
    let display = Display::own();
    let old = display.context();
    clear(RED);
    display.terminate();
    expect_drawing_works();

    display.initialize();
    refuses!(egl::MakeCurrent(display.raw, null(), null(), old.raw), BAD_CONTEXT);
    refuses!(egl::CreateSync(display.raw, egl::SYNC_FENCE, null()), BAD_MATCH);
    let _new = display.context();
    expect_drawing_works();
}

#[test]
fn terminating_frees_threads_that_wait_behind_a_sync() {
    let display = &Display::own();
    let gate = accepts!(egl::CreateSyncKHR(display.raw, egl::SYNC_REUSABLE_KHR, null())) as usize;
    let ready = &Barrier::new(3);
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let _context = display.context();
            accepts!(egl::WaitSync(display.raw, gate as _, 0));
            clear(RED);
            ready.wait();
            unsafe { gl::Finish() };
        });
        scope.spawn(move || {
            ready.wait();
            unsafe { egl::ClientWaitSync(display.raw, gate as _, 0, egl::FOREVER) };
        });
        ready.wait();
        std::thread::sleep(Duration::from_millis(50));
        display.terminate();
    });
    display.initialize();
    let _context = display.context();
    expect_drawing_works();
}

#[test]
fn terminating_races_with_creation_safely() {
    let (display, done) = (&Display::own(), &AtomicBool::new(false));
    let config = display.rgba8() as usize;
    let churn = move || unsafe {
        while !done.load(Ordering::Relaxed) {
            let context = egl::CreateContext(display.raw, null(), null(), attribs![egl::CONTEXT_MAJOR_VERSION => 3]);
            let surface =
                egl::CreatePbufferSurface(display.raw, config as _, attribs![egl::WIDTH => 2, egl::HEIGHT => 2]);
            egl::MakeCurrent(display.raw, surface, surface, context);
            clear(RED);
            egl::DestroySurface(display.raw, surface);
            egl::DestroyContext(display.raw, context);
            display.release();
            std::thread::sleep(Duration::from_micros(200));
        }
    };
    std::thread::scope(|scope| {
        let _workers = [scope.spawn(churn), scope.spawn(churn)];
        for _ in 0..8 {
            std::thread::sleep(Duration::from_millis(10));
            display.terminate();
            display.initialize();
        }
        done.store(true, Ordering::Relaxed);
    });
    let _context = display.context();
    expect_drawing_works();
}

#[test]
fn initializing_again_leaves_no_thread_or_file_behind() {
    in_child(&[], || {
        let cycle = || {
            let display = Display::own();
            let _context = display.context();
            clear(BLUE);
            assert_eq!(pixel(0, 0), BLUE);
        };
        let census = || {
            // A thread that has been told to end needs a moment.
            std::thread::sleep(Duration::from_millis(200));
            ["/proc/self/task", "/proc/self/fd"].map(entries)
        };
        cycle();
        let before = census();
        (0..10).for_each(|_| cycle());
        assert_eq!(census(), before);
    });
}

#[test]
fn a_thread_that_exits_gives_up_its_context_and_flushes_it() {
    let context = Display::shared().context();
    Display::shared().release();
    elsewhere(|| {
        context.make_current();
        clear(GREEN);
    });
    context.make_current();
    assert_eq!(pixel(0, 0), GREEN);
}

#[test]
fn an_exit_handler_that_is_older_than_the_library_can_clean_up() {
    extern "C" fn clean_up() {
        unsafe {
            let (display, context) = (egl::GetCurrentDisplay(), egl::GetCurrentContext());
            gl::Enable(gl::BLEND);
            draw_quad();
            gl::Finish();
            accepts!(egl::MakeCurrent(display, null(), null(), null()));
            accepts!(egl::DestroyContext(display, context));
            accepts!(egl::Terminate(display));
            accepts!(egl::ReleaseThread());
            libc::puts(c"cleaned up".as_ptr());
        }
    }
    // The validation layer's own exit handlers are younger than this one, and it does not work after them.
    let output = child_output(&[("VK_INSTANCE_LAYERS", "")], || unsafe {
        libc::atexit(clean_up);
        let _context = Display::shared().context();
        expect_drawing_works();
        draw_quad();
        libc::exit(0);
    });
    let output = output.unwrap();
    assert!(output.status.success() && String::from_utf8_lossy(&output.stdout).contains("cleaned up"), "{output:?}");
}

#[test]
fn a_program_can_exit_in_the_middle_of_drawing() {
    in_child(&[], || unsafe {
        let _context = Display::shared().context_sized(512, 512);
        use_program(QUAD_VERTEX, "void main() { gl_FragColor = sin(gl_FragCoord); }");
        (0..20).for_each(|_| draw_quad());
        gl::Flush();
        libc::exit(0);
    });
}

#[test]
fn the_library_can_be_closed_while_a_thread_has_a_context() {
    use std::ffi::c_void;
    type Word = usize;

    in_child(&[], || {
        for _ in 0..2 {
            elsewhere(|| unsafe {
                let library = libloading::Library::new(library_path()).unwrap();
                let call = |name: &str, [a, b, c, d]: [Word; 4]| {
                    library.get::<extern "C" fn(Word, Word, Word, Word) -> *const c_void>(name.as_bytes()).unwrap()(
                        a, b, c, d,
                    ) as Word
                };
                let version = [egl::CONTEXT_MAJOR_VERSION, 3, egl::NONE];
                let display = call("eglGetPlatformDisplay", [egl::PLATFORM_SURFACELESS_MESA as Word, 0, 0, 0]);
                assert_eq!(call("eglInitialize", [display, 0, 0, 0]) as u32, egl::TRUE);
                let context = call("eglCreateContext", [display, 0, 0, version.as_ptr() as Word]);
                assert_eq!(call("eglMakeCurrent", [display, 0, 0, context]) as u32, egl::TRUE);
                library.close().unwrap();
            });
        }
    });
}

/// Runs `child` in a forked process, which must pass in good time.
fn fork(child: impl FnOnce()) {
    unsafe {
        let id = libc::fork();
        if id == 0 {
            libc::alarm(60);
            let passed = std::panic::catch_unwind(std::panic::AssertUnwindSafe(child)).is_ok();
            libc::_exit((!passed).into());
        }
        let mut status = -1;
        assert_eq!((libc::waitpid(id, &mut status, 0), status), (id, 0));
    }
}

#[test]
fn after_fork_the_child_fails_at_once_and_the_parent_carries_on() {
    in_child(&[], || {
        let context = Display::shared().context();
        let dpy = context.display.raw;
        expect_drawing_works();
        clear(BLUE);
        fork(|| unsafe {
            clear(RED);
            gl::Finish();
            assert_eq!(gl::GetString(gl::VENDOR), null());
            refuses!(egl::MakeCurrent(dpy, null(), null(), context.raw), NOT_INITIALIZED);
            refuses!(egl::Terminate(dpy), NOT_INITIALIZED);
            refuses!(egl::Initialize(dpy, null_mut(), null_mut()), NOT_INITIALIZED);
        });
        assert_eq!(pixel(0, 0), BLUE);
    });
}

#[test]
fn a_child_that_was_forked_before_initializing_works() {
    in_child(&[], || {
        accepts!(egl::GetPlatformDisplay(egl::PLATFORM_SURFACELESS_MESA, null_mut(), null()));
        fork(|| {
            let _context = Display::shared().context();
            expect_drawing_works();
        });
    });
}
