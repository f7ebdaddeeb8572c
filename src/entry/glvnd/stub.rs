//! Dispatch stubs. The first vendor to offer a function's stub serves every vendor, so ours forward to any of them.

use std::ffi::{c_char, c_void};
use std::sync::atomic::{AtomicI32, Ordering};

use crate::egl::Code;

type Handle = *mut c_void;

/// What the first argument of a function is.
pub enum Owner {
    Display,
    Device,
}

/// What a stub knows of its function. Each row of the table has a type of its own, and so a stub of its own.
pub trait Route {
    const OWNER: Owner;
    const FAILURE: isize = 0;
    fn index() -> &'static AtomicI32;
}

/// A function pointer type that a stub can be made for.
pub trait Signature<R: Route>: Copy {
    const STUB: Self;
}

/// A stub with the signature of `_function`.
pub const fn stub_for<R: Route, F: Signature<R>>(_function: F) -> F {
    F::STUB
}

/// The address of `R`'s function in the vendor that owns `handle`. With none, the error is set.
fn target<R: Route>(handle: Handle) -> Option<usize> {
    let loader = super::loader()?;
    (loader.thread_init)();
    let (vendor, error) = match R::OWNER {
        Owner::Display => ((loader.get_vendor_from_display)(handle), Code::BadDisplay),
        Owner::Device => ((loader.get_vendor_from_device)(handle), Code::BadDevice),
    };
    let address = match vendor {
        0 => 0,
        _ => (loader.fetch_dispatch_entry)(vendor, R::index().load(Ordering::Relaxed)),
    };
    if address == 0 {
        (loader.set_error)(error as i32);
        return None;
    }
    ((loader.set_last_vendor)(vendor) != 0).then_some(address)
}

/// A return type of an EGL function.
pub trait Returned {
    fn from_word(word: isize) -> Self;
}

impl Returned for () {
    fn from_word(_: isize) {}
}

macro_rules! returned {
    ($($kind:ty),+) => {$(
        impl Returned for $kind {
            fn from_word(word: isize) -> Self {
                word as Self
            }
        }
    )+};
}
returned!(u32, i32, Handle, *const c_char);

/// Implements [`Signature`] for each number of arguments after the handle, from those listed down to none.
macro_rules! signatures {
    () => { signatures!(@one); };
    ($first:ident: $First:ident $(, $argument:ident: $Type:ident)*) => {
        signatures!(@one $first: $First $(, $argument: $Type)*);
        signatures!($($argument: $Type),*);
    };
    (@one $($argument:ident: $Type:ident),*) => {
        impl<R: Route, $($Type,)* T: Returned> Signature<R> for unsafe extern "C" fn(Handle, $($Type),*) -> T {
            const STUB: Self = {
                unsafe extern "C" fn stub<R: Route, $($Type,)* T: Returned>(
                    handle: Handle,
                    $($argument: $Type),*
                ) -> T {
                    let Some(address) = target::<R>(handle) else { return T::from_word(R::FAILURE) };
                    // SAFETY: every vendor gives the function this signature, and the arguments are the caller's.
                    unsafe {
                        let function: unsafe extern "C" fn(Handle, $($Type),*) -> T = std::mem::transmute(address);
                        function(handle, $($argument),*)
                    }
                }
                stub::<R, $($Type,)* T>
            };
        }
    };
}
signatures!(a: A, b: B, c: C, d: D, e: E);
