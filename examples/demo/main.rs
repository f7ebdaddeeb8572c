//! Draws an animated scene with no display, and saves its last frame: `demo [PICTURE.png [FRAMES]]`.
//!
//! A ring of fences keeps the CPU at most three frames ahead of the GPU. The fences are made once, already signaled,
//! and `eglUnsignalSyncEXT` arms each again at the end of its frame.

mod scene;

use std::error::Error;
use std::time::Instant;

use glow::HasContext;
use khronos_egl as egl;
use scene::Scene;

const WIDTH: i32 = 960;
const HEIGHT: i32 = 540;
const FRAMES_IN_FLIGHT: usize = 3;

type Unsignal = unsafe extern "C" fn(egl::EGLDisplay, egl::EGLSync, *const egl::Attrib) -> egl::Boolean;

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let path = arguments.next().unwrap_or("demo.png".into());
    let frames: usize = arguments.next().map_or(Ok(120), |count| count.parse())?;

    // vkegl exports EGL's symbols, so linking the crate is all that `Static` needs.
    let egl = egl::Instance::new(egl::Static);
    let display = make_context_current(&egl)?;
    // SAFETY: a context is current, and these are the addresses and the signatures of the named functions.
    let (gl, unsignal) = unsafe {
        let unsignal: Option<Unsignal> = std::mem::transmute(vkegl::get_proc_address("eglUnsignalSyncEXT"));
        (glow::Context::from_loader_function(vkegl::get_proc_address), unsignal.ok_or("no EGL_EXT_sync_reuse")?)
    };
    let scene = Scene::new(&gl, WIDTH as f32 / HEIGHT as f32)?;

    let signaled = [egl::SYNC_STATUS as egl::Attrib, egl::SIGNALED as egl::Attrib, egl::ATTRIB_NONE];
    // SAFETY: a fence's attributes hold no pointers.
    let new_fence = |_| unsafe { egl.create_sync(display, egl::SYNC_FENCE as egl::Enum, &signaled) };
    let ring = (0..FRAMES_IN_FLIGHT).map(new_fence).collect::<Result<Vec<_>, _>>()?;

    let start = Instant::now();
    for (frame, &fence) in ring.iter().cycle().take(frames).enumerate() {
        // SAFETY: the display and the fence are valid.
        unsafe {
            egl.client_wait_sync(display, fence, 0, egl::FOREVER)?;
            scene.draw(frame as f32 / 60.0);
            if unsignal(display.as_ptr(), fence.as_ptr(), std::ptr::null()) == egl::FALSE {
                return Err(format!("eglUnsignalSyncEXT failed: {:?}", egl.get_error()).into());
            }
        }
    }
    egl.wait_client()?;
    let rate = frames as f64 / start.elapsed().as_secs_f64();

    save(&gl, &path)?;
    // SAFETY: the context is current.
    println!("device: {}", unsafe { gl.get_parameter_string(glow::RENDERER) });
    println!("{frames} frames of {WIDTH}x{HEIGHT} at {rate:.1} frames/s, paced by {FRAMES_IN_FLIGHT} reused fences");
    println!("wrote {path}");
    egl.release_thread()?;
    Ok(egl.terminate(display)?)
}

/// An OpenGL ES 3 context on a multisampled pbuffer.
fn make_context_current(egl: &egl::Instance<egl::Static>) -> Result<egl::Display, Box<dyn Error>> {
    let platform = vkegl::token::PLATFORM_SURFACELESS_MESA;
    // SAFETY: this platform has no native display.
    let display = unsafe { egl.get_platform_display(platform, egl::DEFAULT_DISPLAY, &[egl::ATTRIB_NONE]) }?;
    egl.initialize(display)?;

    let wanted = [
        [egl::SURFACE_TYPE, egl::PBUFFER_BIT],
        [egl::RENDERABLE_TYPE, egl::OPENGL_ES3_BIT],
        [egl::ALPHA_SIZE, 8],
        [egl::DEPTH_SIZE, 24],
        [egl::SAMPLES, 4],
        [egl::NONE; 2],
    ];
    let config = egl.choose_first_config(display, wanted.as_flattened())?.ok_or("no config matches")?;
    let surface = egl.create_pbuffer_surface(display, config, &[egl::WIDTH, WIDTH, egl::HEIGHT, HEIGHT, egl::NONE])?;
    let context = egl.create_context(display, config, None, &[egl::CONTEXT_MAJOR_VERSION, 3, egl::NONE])?;
    egl.make_current(display, Some(surface), Some(surface), Some(context))?;
    Ok(display)
}

fn save(gl: &glow::Context, path: &str) -> Result<(), Box<dyn Error>> {
    let mut pixels = vec![0; (WIDTH * HEIGHT * 4) as usize];
    // SAFETY: the context is current, and the pixels fit.
    let error = unsafe {
        gl.read_pixels(
            0,
            0,
            WIDTH,
            HEIGHT,
            glow::RGBA,
            glow::UNSIGNED_BYTE,
            glow::PixelPackData::Slice(Some(&mut pixels)),
        );
        gl.get_error()
    };
    if error != glow::NO_ERROR {
        return Err(format!("GL error {error:#x}").into());
    }

    let mut encoder = png::Encoder::new(std::fs::File::create(path)?, WIDTH as u32, HEIGHT as u32);
    encoder.set_color(png::ColorType::Rgba);
    // GL's first row is the bottom one.
    let rows: Vec<_> = pixels.rchunks(WIDTH as usize * 4).collect();
    Ok(encoder.write_header()?.write_image_data(&rows.concat())?)
}
