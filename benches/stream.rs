//! Handing a frame from a producer to a consumer, with nothing drawn. No pixel is copied, so size should not matter.

use std::ptr::null;

use criterion::{BenchmarkId, Criterion};
use harness::*;

pub fn measure(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("stream");
    let display = Display::shared();
    let dpy = display.raw;
    for [width, height] in [[64, 64], [3840, 2160]] {
        let consumer = display.context();
        let config = display.config(&[(egl::SURFACE_TYPE, egl::STREAM_BIT_KHR as i32), (egl::ALPHA_SIZE, 8)]);
        let (stream, surface) = unsafe {
            let stream = egl::CreateStreamKHR(dpy, null());
            gl::BindTexture(gl::TEXTURE_EXTERNAL_OES, generate(gl::GenTextures));
            egl::StreamConsumerGLTextureExternalKHR(dpy, stream);
            (
                stream,
                egl::CreateStreamProducerSurfaceKHR(
                    dpy,
                    config,
                    stream,
                    attribs![egl::WIDTH => width, egl::HEIGHT => height],
                ),
            )
        };
        let surface = display.adopt(surface);
        let producer = display.bare_context(config, None, &[]);
        group.bench_function(BenchmarkId::new("hand-over", format!("{width}x{height}")), |bencher| {
            bencher.iter(|| {
                producer.bind(&surface, &surface);
                surface.swap();
                consumer.make_current();
                assert_eq!(unsafe { egl::StreamConsumerAcquireKHR(dpy, stream) }, egl::TRUE);
            });
        });
        unsafe { egl::DestroyStreamKHR(dpy, stream) };
    }
}
