//! What the tests share: the built library behind its C ABI, and small conveniences on top.
//!
//! ```text
//! let context = Display::shared().context();      // current, on a 16x16 RGBA8 pbuffer
//! use_program(QUAD_VERTEX, "void main() { gl_FragColor = vec4(0, 1, 0, 1); }");
//! draw_quad();
//! assert_eq!(pixel(8, 8), GREEN);
//! ```

mod background;
mod bindings;
mod child;
mod display;
mod drawing;
pub mod layer;
mod library;
mod repeat;
mod validation;
mod weston;
mod x11;

pub use background::{Background, compile_c, eventually};
pub use bindings::{egl, gl};
pub use child::{child_output, in_child, is_child, run};
pub use display::{Context, Display, Surface, expect_egl_error, has_word, text};
pub use drawing::*;
pub use library::{Way, library_path, proc_address, scratch_folder, symbol, use_linked};
pub use repeat::{Random, rounds};
pub use weston::Weston;
pub use x11::{X11, Xvfb};
