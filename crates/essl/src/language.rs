//! The language versions and the extensions of each.

use crate::Extensions;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    V100 = 100,
    V300 = 300,
}

use Version::{V100, V300};

/// Each extension's name, and the versions that can enable it.
const EXTENSIONS: &[(&str, Extensions, &[Version])] = &[
    ("GL_OES_standard_derivatives", Extensions::OES_STANDARD_DERIVATIVES, &[V100]),
    ("GL_EXT_shader_texture_lod", Extensions::EXT_SHADER_TEXTURE_LOD, &[V100]),
    ("GL_EXT_frag_depth", Extensions::EXT_FRAG_DEPTH, &[V100]),
    ("GL_EXT_draw_buffers", Extensions::EXT_DRAW_BUFFERS, &[V100]),
    ("GL_OES_EGL_image_external", Extensions::OES_EGL_IMAGE_EXTERNAL, &[V100, V300]),
    ("GL_OES_EGL_image_external_essl3", Extensions::OES_EGL_IMAGE_EXTERNAL_ESSL3, &[V300]),
    ("GL_NV_EGL_stream_consumer_external", Extensions::NV_EGL_STREAM_CONSUMER_EXTERNAL, &[V100, V300]),
    ("GL_OES_texture_3D", Extensions::OES_TEXTURE_3D, &[V100]),
    ("GL_EXT_shadow_samplers", Extensions::EXT_SHADOW_SAMPLERS, &[V100]),
];

/// The extensions that each bring `samplerExternalOES`.
pub const EXTERNAL_SAMPLERS: Extensions = Extensions::OES_EGL_IMAGE_EXTERNAL
    .union(Extensions::OES_EGL_IMAGE_EXTERNAL_ESSL3)
    .union(Extensions::NV_EGL_STREAM_CONSUMER_EXTERNAL);

/// The version of a shader, and the extensions that it has enabled.
#[derive(Clone, Copy, Debug)]
pub struct Dialect {
    pub version: Version,
    pub extensions: Extensions,
}

impl Dialect {
    pub fn is_300(self) -> bool {
        self.version == V300
    }

    /// Whether any of `extensions` is enabled.
    pub fn has(self, extensions: Extensions) -> bool {
        self.extensions.intersects(extensions)
    }
}

impl Version {
    /// The extensions among `supported` that this version can enable, with their names.
    pub fn extensions(self, supported: Extensions) -> impl Iterator<Item = (&'static str, Extensions)> {
        let offered = EXTENSIONS.iter().filter(move |row| supported.contains(row.1) && row.2.contains(&self));
        offered.map(|row| (row.0, row.1))
    }
}
