//! Which configs there are, and `eglChooseConfig`.

use std::ptr::{null, null_mut};

use harness::egl::types::EGLConfig;
use harness::*;

use crate::{queried, refuses};

const SIZES: [u32; 7] =
    [egl::RED_SIZE, egl::GREEN_SIZE, egl::BLUE_SIZE, egl::ALPHA_SIZE, egl::DEPTH_SIZE, egl::STENCIL_SIZE, egl::SAMPLES];

fn sizes(config: EGLConfig) -> [i32; 7] {
    SIZES.map(|name| Display::shared().config_attribute(config, name))
}

fn every_config() -> Vec<EGLConfig> {
    Display::shared().configs(&[(egl::COLOR_COMPONENT_TYPE_EXT, egl::DONT_CARE)])
}

#[test]
fn the_usual_formats_come_with_every_depth_stencil_and_sample_count() {
    let all: Vec<_> = every_config().into_iter().map(sizes).collect();
    let count: i32 = queried!(egl::GetConfigs(Display::shared().raw, null_mut::<EGLConfig>(), 0));
    assert_eq!(all.len(), count as usize);
    for color in [[8, 8, 8, 8], [8, 8, 8, 0], [5, 6, 5, 0], [10, 10, 10, 2], [16, 16, 16, 16]] {
        for [depth, stencil] in [[0, 0], [16, 0], [24, 0], [0, 8], [24, 8]] {
            for samples in [0, 4] {
                let wanted = [&color[..], &[depth, stencil, samples]].concat();
                assert!(all.iter().any(|found| found[..] == wanted), "there is no {wanted:?}");
            }
        }
    }
}

#[test]
fn gl_sees_the_buffers_that_each_config_promises() {
    let display = Display::shared();
    let context = display.bare_context(null(), None, &[]);
    for config in every_config() {
        let surface = display.pbuffer(config, 4, 4);
        context.bind(&surface, &surface);
        let names = [
            gl::RED_BITS,
            gl::GREEN_BITS,
            gl::BLUE_BITS,
            gl::ALPHA_BITS,
            gl::DEPTH_BITS,
            gl::STENCIL_BITS,
            gl::SAMPLES,
        ];
        assert_eq!(names.map(gl_integer), sizes(config));

        clear([255, 0, 255, 0]);
        if sizes(config)[0] == 16 {
            let mut color = [0.5_f32; 4];
            unsafe { gl::ReadPixels(1, 1, 1, 1, gl::RGBA, gl::FLOAT, color.as_mut_ptr().cast()) };
            assert_eq!(color, [1.0, 0.0, 1.0, 0.0]);
        } else {
            assert_eq!(pixel(1, 1), [255, 0, 255, if sizes(config)[3] == 0 { 255 } else { 0 }], "{:?}", sizes(config));
        }
    }
}

#[test]
fn configs_are_sorted_as_the_specification_says() {
    let best = |wanted: &[(u32, i32)]| sizes(Display::shared().config(wanted));
    assert_eq!(best(&[]), [5, 6, 5, 0, 0, 0, 0], "with no wish, the smallest buffer");
    assert_eq!(best(&[(egl::RED_SIZE, 1)]), [10, 10, 10, 2, 0, 0, 0], "the most bits of what is asked for");
    assert_eq!(best(&[(egl::ALPHA_SIZE, 1), (egl::DEPTH_SIZE, 1)]), [8, 8, 8, 8, 16, 0, 0]);
    assert_eq!(best(&[(egl::BUFFER_SIZE, 17), (egl::STENCIL_SIZE, 1), (egl::SAMPLES, 2)]), [8, 8, 8, 0, 0, 8, 4]);
    assert_eq!(best(&[(egl::COLOR_COMPONENT_TYPE_EXT, egl::COLOR_COMPONENT_TYPE_FLOAT_EXT as i32)])[0], 16);
}

#[test]
fn a_config_id_overrides_every_other_wish() {
    let (display, config) = (Display::shared(), Display::shared().rgba8());
    let id = display.config_attribute(config, egl::CONFIG_ID);
    assert_eq!(display.configs(&[(egl::RED_SIZE, 99), (egl::CONFIG_ID, id)]), [config]);
    assert_eq!(display.configs(&[(egl::RED_SIZE, 99)]), []);
    assert_eq!(display.configs(&[(egl::RENDERABLE_TYPE, egl::OPENGL_BIT as i32)]), []);
}

#[test]
fn no_more_configs_are_written_than_there_is_room_for() {
    let mut room = [null(); 3];
    let count: i32 = queried!(egl::GetConfigs(Display::shared().raw, room.as_mut_ptr(), 2));
    assert_eq!((count, room.map(|config: EGLConfig| config.is_null())), (2, [false, false, true]));
    refuses!(egl::GetConfigs(Display::shared().raw, room.as_mut_ptr(), 2, null_mut()), BAD_PARAMETER);
}

#[test]
fn bad_wishes_are_refused() {
    let display = Display::shared();
    for (name, value) in [(0, 0), (egl::RED_SIZE, -2), (egl::LEVEL, egl::DONT_CARE), (egl::NATIVE_RENDERABLE, 6)] {
        refuses!(egl::ChooseConfig(display.raw, attribs![name => value], null_mut(), 0, &mut 0), BAD_ATTRIBUTE);
    }
    refuses!(egl::GetConfigAttrib(display.raw, display.rgba8(), egl::WIDTH as i32, &mut 0), BAD_ATTRIBUTE);
}

#[test]
fn a_list_is_read_no_further_than_its_first_bad_name() {
    unsafe {
        let page = libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let (access, flags) = (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        let fence = libc::mmap(null_mut(), 2 * page, access, flags, -1, 0).byte_add(page);
        assert_eq!(libc::mprotect(fence, page, libc::PROT_NONE), 0);
        let unfinished = fence.cast::<i32>().sub(2);
        refuses!(egl::ChooseConfig(Display::shared().raw, unfinished, null_mut(), 0, &mut 0), BAD_ATTRIBUTE);
    }
}
