//! Keeps `docs/extensions.md` true.

use std::collections::BTreeSet;
use std::ptr::null;

use harness::*;

use crate::displays::devices;

const PAGE: &str = include_str!("../../docs/extensions.md");

/// Compares `advertised` with the table under `heading`. A row has names in its first cell, and when in its second.
fn compare(heading: &str, advertised: &str) {
    let section = PAGE.split("\n## ").find(|section| section.starts_with(heading)).expect(heading);
    let (mut listed, mut promised) = (BTreeSet::new(), BTreeSet::new());
    for row in section.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<_> = row.split('|').map(str::trim).collect();
        let names = cells[1].split('`').skip(1).step_by(2);
        listed.extend(names.clone());
        promised.extend(names.filter(|_| cells[2] == "always"));
    }
    let names: BTreeSet<_> = advertised.split_whitespace().collect();
    assert_eq!(names.len(), advertised.split_whitespace().count(), "a name is repeated in {advertised}");
    let (unlisted, missing) = (&names - &listed, &promised - &names);
    assert!(unlisted.is_empty() && missing.is_empty(), "not on the page: {unlisted:?}; not advertised: {missing:?}");
}

#[test]
fn the_page_lists_the_client_extensions() {
    compare("EGL client", &unsafe { text(egl::QueryString(null(), egl::EXTENSIONS as i32)) });
}

#[test]
fn the_page_lists_the_device_extensions() {
    compare("EGL device", &unsafe { text(egl::QueryDeviceStringEXT(devices()[0], egl::EXTENSIONS as i32)) });
}

#[test]
fn the_page_lists_the_display_extensions() {
    compare("EGL display", &Display::shared().string(egl::EXTENSIONS));
}

#[test]
fn the_page_lists_the_gl_extensions() {
    let _context = Display::shared().context();
    compare("OpenGL ES", &gl_string(gl::EXTENSIONS));
}

#[test]
fn every_function_of_an_advertised_extension_exists() {
    let _context = Display::shared().context();
    let client = unsafe { text(egl::QueryString(null(), egl::EXTENSIONS as i32)) };
    let advertised = [client, Display::shared().string(egl::EXTENSIONS), gl_string(gl::EXTENSIONS)].join(" ");
    let headers = ["EGL/eglext.h", "GLES2/gl2ext.h"].map(crate::header).concat();
    let blocks = headers.split("\n#ifndef ").filter(|block| has_word(&advertised, block.lines().next().unwrap()));
    // GL_EXT_texture_storage has these only beside one-dimensional textures or direct state access.
    let is_optional = |name: &str| name == "glTexStorage1DEXT" || name.starts_with("glTextureStorage");
    let names: Vec<_> = blocks.flat_map(crate::declared_functions).filter(|name| !is_optional(name)).collect();
    let missing: Vec<_> = names.iter().filter(|name| proc_address(name).is_null()).collect();
    assert!(names.len() > 50 && missing.is_empty(), "of {} functions, there are no {missing:?}", names.len());
}
