//! The context that is current on each thread.

use std::cell::Cell;
use std::ptr::NonNull;

use super::Context;

type Slot = Cell<Option<NonNull<Context>>>;

thread_local! {
    /// Owns a boxed context. It has no destructor, so that it still works in exit handlers.
    static CURRENT: Slot = const { Cell::new(None) };
}

/// Makes `context` current on this thread, and returns the one that was.
pub fn swap_current(context: Option<Box<Context>>) -> Option<Box<Context>> {
    let previous = CURRENT.replace(context.map(|context| NonNull::from(Box::leak(context))));
    // SAFETY: the slot holds only leaked boxes, and is empty while one is lent out.
    previous.map(|context| unsafe { Box::from_raw(context.as_ptr()) })
}

/// Lends out this thread's context. A nested call, as from a debug callback, finds none.
#[inline(always)]
pub fn with_current<R>(body: impl FnOnce(&mut Context) -> R) -> Option<R> {
    struct Loan<'a>(&'a Slot, NonNull<Context>);

    impl Drop for Loan<'_> {
        #[inline(always)]
        fn drop(&mut self) {
            self.0.set(Some(self.1));
        }
    }

    CURRENT.with(|slot| {
        let mut loan = Loan(slot, slot.take()?);
        // SAFETY: the pointer is a leaked box, and is out of the slot until the loan ends.
        Some(body(unsafe { loan.1.as_mut() }))
    })
}
