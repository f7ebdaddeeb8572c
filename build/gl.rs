//! The tokens of OpenGL ES.

use std::collections::BTreeMap;

use gl_generator::{Api, Fallbacks, Profile, Registry};

/// The extensions with tokens that OpenGL ES 3.2 lacks.
const EXTENSIONS: &[&str] = &[
    "GL_EXT_disjoint_timer_query",
    "GL_EXT_robustness",
    "GL_EXT_sRGB",
    "GL_EXT_texture_compression_s3tc",
    "GL_EXT_texture_filter_anisotropic",
    "GL_EXT_texture_norm16",
    "GL_EXT_texture_storage",
    "GL_EXT_texture_format_BGRA8888",
    "GL_KHR_no_error",
    "GL_KHR_parallel_shader_compile",
    "GL_OES_EGL_image_external",
    "GL_OES_compressed_ETC1_RGB8_texture",
    "GL_OES_mapbuffer",
    "GL_OES_required_internalformat",
    "GL_OES_texture_half_float",
];

/// A constant for each 32-bit token, named without the `GL_`.
pub fn tokens() -> String {
    let registry = Registry::new(Api::Gles2, (3, 2), Profile::Core, Fallbacks::None, EXTENSIONS);
    let tokens = registry.enums.iter().filter(|token| token.ty != "GLuint64");
    let values: BTreeMap<_, _> = tokens.map(|token| (token.ident.to_uppercase(), &token.value)).collect();
    values.iter().map(|(name, value)| format!("pub const {name}: u32 = {value};\n")).collect()
}
