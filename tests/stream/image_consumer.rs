//! `EGL_NV_stream_consumer_eglimage`.

use std::ptr::null;

use harness::egl::{
    STREAM_IMAGE_ADD_NV as ADD, STREAM_IMAGE_AVAILABLE_NV as AVAILABLE, STREAM_IMAGE_REMOVE_NV as REMOVE,
};
use harness::*;

use crate::rig::*;
use crate::syncs::{SIGNALED, SyncId, outcome};

impl Stream<'_> {
    /// The event and its image, or `None` after the timeout.
    fn event(&self, timeout: u64) -> Result<Option<(u32, Image)>, u32> {
        let (mut event, mut aux) = (7, 7);
        let result =
            unsafe { egl::QueryStreamConsumerEventNV(self.display.raw, self.raw, timeout, &mut event, &mut aux) };
        assert_eq!(result as u32 == egl::TRUE, (event, aux) != (7, 7));
        Ok((outcome(result as u32, egl::FALSE)? != egl::TIMEOUT_EXPIRED).then_some((event, Image(aux as usize))))
    }

    fn pending(&self) -> Option<u32> {
        self.event(0).unwrap().map(|(event, _)| event)
    }

    pub fn add_image(&self) -> Result<Image, u32> {
        Image::create(self.display, null(), egl::STREAM_CONSUMER_IMAGE_NV, self.raw as usize, &[])
    }

    fn acquire_image(&self, fence: Option<SyncId>) -> Result<Image, u32> {
        let (mut image, fence) = (null(), fence.map_or(null(), |fence| fence.raw));
        done(unsafe { egl::StreamAcquireImageNV(self.display.raw, self.raw, &mut image, fence) })
            .map(|()| Image(image as usize))
    }

    fn release_image(&self, image: Image, fence: Option<SyncId>) -> Result<(), u32> {
        let fence = fence.map_or(null(), |fence| fence.raw);
        done(unsafe { egl::StreamReleaseImageNV(self.display.raw, self.raw, image.0 as _, fence) })
    }

    /// Follows the events up to a frame.
    fn next_image(&self, fence: Option<SyncId>) -> Image {
        loop {
            match self.event(egl::FOREVER).unwrap().unwrap() {
                (ADD, _) => _ = self.add_image().unwrap(),
                (REMOVE, image) => image.destroy(self.display).unwrap(),
                _ => return self.acquire_image(fence).unwrap(),
            }
        }
    }
}

pub fn rig(mode: &Attributes) -> Rig<'static> {
    Rig::with(Display::shared(), mode, Stream::connect_images, Display::shared().rgba8(), [8, 8])
}

fn both_ways(mode: &Attributes, test: impl Fn(&Rig, &Stream)) {
    for has_two_threads in [false, true] {
        let rig = Rig { has_two_threads, ..rig(mode) };
        test(&rig, &rig.stream);
    }
}

fn color_of(image: Image) -> [u8; 4] {
    image.bind(gl::TEXTURE_EXTERNAL_OES);
    shown()
}

#[test]
fn a_frame_counts_only_once_its_buffer_has_an_image() {
    both_ways(FIFO, |rig, stream| {
        assert_eq!((stream.event(1_000_000), stream.add_image()), (Ok(None), Err(egl::BAD_ACCESS)));
        rig.produce(RED);
        assert_eq!((stream.state(), stream.pending(), stream.pending()), (EMPTY, Some(ADD), Some(ADD)));
        assert_eq!(stream.acquire_image(None), Err(egl::BAD_ACCESS));

        stream.add_image().unwrap().destroy(stream.display).unwrap();
        assert_eq!((stream.state(), stream.pending()), (EMPTY, Some(ADD)));
        let image = stream.add_image().unwrap();
        assert_eq!(
            (stream.state(), stream.pending(), stream.add_image()),
            (NEW, Some(AVAILABLE), Err(egl::BAD_ACCESS))
        );
        assert_eq!((stream.acquire_image(None), color_of(image)), (Ok(image), RED));
        assert_eq!((stream.status(), stream.pending()), ((OLD, 1, 1), None));
        assert_eq!(stream.acquire_image(None), Err(egl::BAD_ACCESS));

        image.destroy(stream.display).unwrap();
        assert_eq!((stream.state(), stream.pending()), (EMPTY, None));
    });
}

#[test]
fn images_are_reused_and_surplus_ones_are_removed() {
    both_ways(MAILBOX, |rig, stream| {
        let take = |number| {
            rig.produce(shade(number));
            stream.next_image(None)
        };
        let held: Vec<_> = (0..8).map(take).collect();
        for (number, &image) in (0..).zip(&held) {
            assert_eq!(color_of(image), shade(number));
            stream.release_image(image, None).unwrap();
        }
        let mut kept = held;
        while let Some((REMOVE, image)) = stream.event(0).unwrap() {
            kept.remove(kept.iter().position(|&other| other == image).unwrap());
        }
        assert_eq!(kept.len(), 4);
        for number in 10..20 {
            let image = take(number);
            assert_eq!((kept.contains(&image), color_of(image)), (true, shade(number)));
            stream.release_image(image, None).unwrap();
        }
    });
}

#[test]
fn fences_order_the_frames_in_both_directions() {
    both_ways(FIFO, |rig, stream| {
        let drawn = SyncId::create(stream.display, egl::SYNC_FENCE, &[SIGNALED]).unwrap();
        assert!(drawn.is_signaled());
        let gate = rig.produce_held(RED);
        let image = stream.next_image(Some(drawn));
        drawn.assert_stays_unsignaled();
        gate.signal();
        drawn.finish();
        assert_eq!(color_of(image), RED);

        // The consumer reads it again, late, while the producer goes round its buffers.
        let gate = hold(stream.display);
        draw_quad();
        let read = SyncId::fence(stream.display);
        stream.release_image(image, Some(read)).unwrap();
        read.destroy().unwrap();
        for number in 0..8 {
            rig.produce(shade(number));
            stream.release_image(stream.next_image(None), None).unwrap();
        }
        gate.signal();
        assert_eq!(pixel(8, 8), RED);
    });
}

#[test]
fn bad_images_and_syncs_are_refused() {
    let rig = rig(FIFO);
    let (stream, display) = (&rig.stream, rig.stream.display);
    assert_eq!(stream.release_image(Image(1), None), Err(egl::BAD_STATE_KHR));
    rig.produce(RED);
    let target = egl::STREAM_CONSUMER_IMAGE_NV;
    assert_eq!(Image::create(display, rig.consumer.raw, target, stream.raw as usize, &[]), Err(egl::BAD_PARAMETER));
    assert_eq!(Image::create(display, null(), target, 0x1234, &[]), Err(egl::BAD_STREAM_KHR));
    let image = stream.add_image().unwrap();
    assert_eq!([stream.acquire(), stream.release()], [Err(egl::BAD_ACCESS); 2]);
    assert_eq!(stream.release_image(image, None), Err(egl::BAD_PARAMETER));

    let gate = hold(display);
    let (unsignaled, garbage) = (SyncId::fence(display), SyncId { raw: 0x1234 as _, ..gate });
    let errors = [garbage, gate, unsignaled].map(|sync| stream.acquire_image(Some(sync)));
    assert_eq!(errors, [Err(egl::BAD_PARAMETER), Err(egl::BAD_ACCESS), Err(egl::BAD_ACCESS)]);
    assert_eq!(stream.acquire_image(None), Ok(image));
    let errors = [garbage, gate].map(|sync| stream.release_image(image, Some(sync)));
    assert_eq!(errors, [Err(egl::BAD_PARAMETER), Err(egl::BAD_ACCESS)]);
    assert_eq!([(); 2].map(|()| stream.release_image(image, None)), [Ok(()), Err(egl::BAD_PARAMETER)]);
    gate.signal();

    let other = Stream::create(display, MAILBOX).unwrap();
    let connect =
        |count, list| done(unsafe { egl::StreamImageConsumerConnectNV(display.raw, other.raw, count, null(), list) });
    assert_eq!([connect(-1, null()), connect(1, null())], [Err(egl::BAD_PARAMETER); 2]);
    assert_eq!((connect(0, attribs![egl::WIDTH => 1]), other.state()), (Err(egl::BAD_ATTRIBUTE), CREATED));
}

#[test]
fn a_wait_for_an_event_ends_with_a_finished_frame_or_a_disconnect() {
    let mut rig = rig(SYNCHRONOUS);
    let gate = rig.produce_held(RED);
    let image = woken_by(|| rig.stream.next_image(None), || gate.signal());
    let (stream, surface) = (&rig.stream, rig.producer.surface.take());
    assert_eq!(woken_by(|| stream.event(egl::FOREVER), || drop(surface)), Ok(Some((REMOVE, image))));
    assert_eq!((stream.event(egl::FOREVER), color_of(image)), (Err(egl::BAD_STATE_KHR), RED));
}
