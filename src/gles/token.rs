//! The tokens of OpenGL ES and its extensions, named without the `GL_`.

include!(concat!(env!("OUT_DIR"), "/gl_tokens.rs"));

/// The one program binary format. The value is not registered.
pub const PROGRAM_BINARY_FORMAT_VKEGL: u32 = 0x564B;
