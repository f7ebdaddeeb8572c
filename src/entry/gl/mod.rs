//! The entry points of OpenGL ES, one row each.
//!
//! A row gives the C function's parameters by what they decode to, and an expression over the current context.

mod arguments;
mod buffers;
mod debug;
mod framebuffers;
mod programs;
mod queries;
mod state;
mod textures;
mod uniforms;
mod vertices;

use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::gles::{self, Context, Result, error};

/// Looks up any GL function, core or extension.
pub fn proc_address(name: &[u8]) -> Option<*const c_void> {
    static ADDRESSES: LazyLock<FxHashMap<&[u8], &Function>> = LazyLock::new(|| {
        let tables = [
            buffers::FUNCTIONS,
            debug::FUNCTIONS,
            framebuffers::FUNCTIONS,
            programs::FUNCTIONS,
            queries::FUNCTIONS,
            state::FUNCTIONS,
            textures::FUNCTIONS,
            uniforms::FUNCTIONS,
            vertices::FUNCTIONS,
        ];
        let functions = tables.into_iter().flatten();
        functions.flat_map(|function| function.names.iter().map(move |name| (name.as_bytes(), function))).collect()
    });
    ADDRESSES.get(name).map(|function| function.address)
}

struct Function {
    names: &'static [&'static str],
    address: *const c_void,
}

// SAFETY: the address is of code, and is never written through.
unsafe impl Sync for Function {}

/// Runs a command on the current context, if there is one. An error or a panic is reported, and gives `failed`.
#[inline(always)]
fn call<R: Copy>(name: &'static str, failed: R, command: impl FnOnce(&mut Context) -> Result<R>) -> R {
    let run = |context: &mut Context| {
        let result = catch_unwind(AssertUnwindSafe(|| command(context)));
        let result = result.unwrap_or_else(|_| Err(error!(OutOfMemory, "the driver met an internal error")));
        result.map_err(|error| context.report(name, error)).ok()
    };
    gles::with_current(run).flatten().unwrap_or(failed)
}

/// Defines entry points, and their table `FUNCTIONS`. A row is
///
/// ```text
/// ORIGIN ACCESS name | alias ... (parameter: Argument, ...) -> Return [value on failure] => expression;
/// ```
///
/// - ORIGIN is `core` for a function that the library exports, or `extension`.
/// - ACCESS is `shared` to run under the share group's lock, `local` to run without it, or `always` to run without it
///   even in a lost context.
macro_rules! entry_points {
    (|$gl:ident, $shared:ident| $(
        $origin:ident $access:ident $name:ident $(| $alias:ident)* ($($parameter:ident: $argument:ty),* $(,)?)
            $(-> $return:ty $([$failed:expr])?)? => $body:expr;
    )*) => {
        pub(super) const FUNCTIONS: &[super::Function] = &[$(super::Function {
            names: &[stringify!($name) $(, stringify!($alias))*],
            address: $name as *const std::ffi::c_void,
        }),*];

        $(entry_points! {
            @$origin
            unsafe extern "C" fn $name($($parameter: <$argument as super::arguments::Argument>::Raw),*) $(-> $return)? {
                super::call(stringify!($name), entry_points!(@failed $($($failed)?)?), #[inline(always)] |$gl| {
                    $(let $parameter = <$argument as super::arguments::Argument>::decode($parameter)?;)*
                    entry_points!(@$access $gl, $shared, Ok($body.into()))
                })
            }
        })*
    };
    (@core $function:item) => { #[unsafe(no_mangle)] $function };
    (@extension $function:item) => { #[expect(non_snake_case)] $function };
    (@failed) => { Default::default() };
    (@failed $failed:expr) => { $failed };
    (@always $gl:ident, $shared:ident, $body:expr) => { $body };
    (@local $gl:ident, $shared:ident, $body:expr) => {{
        $gl.ensure_not_lost()?;
        $body
    }};
    (@shared $gl:ident, $shared:ident, $body:expr) => {
        entry_points!(@local $gl, $shared, $gl.locked(#[inline(always)] |$gl, $shared| $body))
    };
}
use entry_points;
