//! Generates the tests' EGL and OpenGL ES bindings from the Khronos registry, with every extension in it.

use std::fmt::Write;
use std::path::PathBuf;
use std::{env, fs};

use gl_generator::{Api, Fallbacks, Profile, Registry, StaticGenerator};

/// Parts of the names of extensions whose types or parameters the generator gets wrong.
const UNKNOWN: &str = "_ANGLE_ _get_frame_timestamps _presentation_time _native_client_buffer EGL_KHR_debug
    _window_rectangles _external_buffer _draw_vulkan_image _path_rendering _separate_shader_objects";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap());
    fs::write(out.join("egl.rs"), bindings(Api::Egl, (1, 5), khronos_api::EGL_XML, "egl")).unwrap();
    fs::write(out.join("gl.rs"), bindings(Api::Gles2, (3, 2), khronos_api::GL_XML, "gl")).unwrap();
}

fn bindings(api: Api, version: (u8, u8), xml: &[u8], prefix: &str) -> String {
    let extensions = extensions(std::str::from_utf8(xml).unwrap(), &api.to_string());
    let mut registry = Registry::new(api, version, Profile::Core, Fallbacks::None, extensions);

    // With the commands taken out, the generator writes just the types and the tokens.
    let commands = std::mem::take(&mut registry.cmds);
    let mut items = Vec::new();
    registry.write_bindings(StaticGenerator, &mut items).unwrap();

    let mut source = String::from_utf8(items).unwrap().replace("extern \"system\" {", "unsafe extern \"system\" {");
    for command in commands {
        let (name, result) = (&command.proto.ident, &command.proto.ty);
        let parameters: String = command.params.iter().map(|each| format!("{}: {},", each.ident, each.ty)).collect();
        writeln!(source, "crate::functions! {{ {prefix:?}: fn {name}({parameters}) -> {result}; }}").unwrap();
    }
    source
}

/// The extensions of `api`, but for the [`UNKNOWN`] ones.
fn extensions<'a>(xml: &'a str, api: &str) -> Vec<&'a str> {
    let name = |line: &'a str| {
        let (name, rest) = line.trim().strip_prefix("<extension name=\"")?.split_once('"')?;
        let apis = rest.split_once("supported=\"")?.1.split('"').next()?;
        apis.split('|').any(|supported| supported == api).then_some(name)
    };
    let unknown = |name: &str| UNKNOWN.split_whitespace().any(|part| name.contains(part));
    xml.lines().filter_map(name).filter(|name| !unknown(name)).collect()
}
