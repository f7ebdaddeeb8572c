//! Video players, which convert YUV to RGB in their own shaders.

use std::fs;

use harness::{Xvfb, scratch_folder};

use crate::picture::{Picture, SIDE};
use crate::*;

#[test]
fn mpv() {
    let card = Picture::card().save(scratch_folder("mpv").join("card.png"));
    let mut command = on_vkegl("mpv");
    command.args(["--no-config", "-v", "--vo=gpu", "--gpu-context=x11egl", "--opengl-es=yes", "--gpu-sw=yes"]);
    command.args(["--vf=format=yuv420p", "--image-display-duration=inf", "--geometry=+0+0", "--load-scripts=no"]);
    expect_card_on_x11(command.args(["--osc=no", "--ao=null"]).arg(card), "GL_RENDERER=");
}

#[test]
fn gstreamer() {
    let (server, folder) = (Xvfb::start(), scratch_folder("gstreamer"));
    fs::write(folder.join("in"), Picture::card().0.as_flattened()).unwrap();
    fs::write(folder.join("out"), []).unwrap();
    let pipeline = format!(
        "filesrc location=in ! rawvideoparse format=rgba width={SIDE} height={SIDE}
         ! videoconvert ! video/x-raw,format=I420
         ! glupload ! glcolorconvert ! gldownload ! video/x-raw,format=RGBA ! filesink location=out"
    );
    let mut command = on_vkegl("gst-launch-1.0");
    command.current_dir(&folder).args(pipeline.split_whitespace()).env("DISPLAY", &server.name);
    command.envs([("GST_GL_PLATFORM", "egl"), ("GST_GL_API", "gles2"), ("GST_GL_WINDOW", "x11")]);
    let output = succeed(command.env("GST_DEBUG", "glcontext:4").env("GST_REGISTRY", folder.join("registry")));
    assert!(names_vkegl(&output, "GL_RENDERER:"), "{output}");

    let picture = Picture(fs::read(folder.join("out")).unwrap().as_chunks().0.to_vec());
    picture.save_as_screenshot();
    assert!(picture.is_card());
}
