//! EGL through the C ABI: everything but syncs, images and streams.

mod command;
mod configs;
mod contexts;
mod debug;
mod displays;
mod extensions;
mod handles;
mod life;
mod pbuffers;
mod pixmaps;
mod programs;
mod validation;
mod ways_in;
mod windows;

/// Checks that a call fails, and with which error: `refuses!(egl::BindAPI(0), BAD_PARAMETER)`.
macro_rules! refuses {
    ($call:expr, $error:ident) => {{
        #[allow(unused_unsafe)]
        let result = unsafe { $call } as usize;
        harness::expect_egl_error(harness::egl::$error);
        assert_eq!(result, 0, "the call set an error, yet succeeded");
    }};
}
use refuses;

/// Checks that a call succeeds, and gives its result.
macro_rules! accepts {
    ($call:expr) => {{
        #[allow(unused_unsafe)]
        let result = unsafe { $call };
        harness::expect_egl_error(harness::egl::SUCCESS);
        assert_ne!(result as usize, 0, "the call failed, yet set no error");
        result
    }};
}
use accepts;

/// What a query writes to its last argument: `queried!(egl::QueryContext(display, context, name))`.
macro_rules! queried {
    ($($function:ident)::+($($argument:expr),*)) => {{
        let mut value = Default::default();
        crate::accepts!($($function)::+($($argument as _,)* &mut value));
        value
    }};
}
use queried;

/// The text of one of the Khronos headers.
fn header(name: &str) -> String {
    std::fs::read_to_string(format!("/usr/include/{name}")).expect("the Khronos headers are installed")
}

fn declared_functions(source: &str) -> impl Iterator<Item = &str> {
    let declarations = source.lines().filter(|line| line.starts_with("EGLAPI ") || line.starts_with("GL_APICALL "));
    declarations.filter_map(|line| line.split_once("APIENTRY ")?.1.split([' ', '(']).next())
}

/// Runs `work` on another thread, to its very end.
fn elsewhere(work: impl FnOnce() + Send) {
    std::thread::scope(|scope| scope.spawn(work).join().unwrap());
}
