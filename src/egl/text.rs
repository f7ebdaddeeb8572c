//! Strings that are handed to the program.

use std::collections::BTreeSet;
use std::ffi::{CStr, CString};

use parking_lot::Mutex;

/// A C string that stays valid for good. Equal ones share their memory, so initializing again leaks nothing.
pub fn keep(text: &str) -> &'static CStr {
    static KEPT: Mutex<BTreeSet<&'static CStr>> = Mutex::new(BTreeSet::new());
    let text = CString::new(text).unwrap_or_default();
    let mut kept = KEPT.lock();
    kept.get(text.as_c_str()).copied().unwrap_or_else(|| {
        let text = &*Box::leak(text.into_boxed_c_str());
        kept.insert(text);
        text
    })
}
