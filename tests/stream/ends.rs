//! The ways in which a stream ends. Each wakes every waiter.

use harness::layer::{Fault, Layer};
use harness::*;

use crate::rig::*;
use crate::syncs::{SyncId, Waiter};

#[derive(Clone, Copy, Debug, PartialEq)]
enum End {
    DeleteTexture,
    TextureToOtherStream,
    TextureToImage,
    DestroySurface,
    DestroyStream,
    Terminate,
}

impl End {
    const ALL: [Self; 6] = [
        Self::DeleteTexture,
        Self::TextureToOtherStream,
        Self::TextureToImage,
        Self::DestroySurface,
        Self::DestroyStream,
        Self::Terminate,
    ];

    /// The current context has the texture bound.
    fn bring_about(self, rig: &Rig) {
        let display = rig.stream.display;
        match self {
            Self::DeleteTexture => unsafe { gl::DeleteTextures(1, &rig.texture) },
            Self::TextureToOtherStream => Stream::create(display, MAILBOX).unwrap().connect_texture().unwrap(),
            Self::TextureToImage => image_of_texture(&rig.consumer, WHITE).1.bind(gl::TEXTURE_EXTERNAL_OES),
            Self::DestroySurface => {
                done(unsafe { egl::DestroySurface(display.raw, rig.producer.surface.as_ref().unwrap().raw) }).unwrap();
            }
            Self::DestroyStream => rig.stream.destroy().unwrap(),
            Self::Terminate => display.terminate(),
        }
    }

    fn keeps_handle(self) -> bool {
        !matches!(self, Self::DestroyStream | Self::Terminate)
    }

    /// Runs `test` for each end, on a display that it may terminate.
    fn each(mode: &Attributes, test: impl Fn(Self, &Rig)) {
        let display = Display::own();
        Self::ALL.into_iter().for_each(|end| test(end, &Rig::new(&display, mode)));
    }
}

#[test]
fn each_wakes_a_stalled_producer() {
    End::each(FIFO, |end, rig| {
        rig.produce(RED);
        rig.produce(GREEN);
        let error = if end.keeps_handle() { egl::BAD_CURRENT_SURFACE } else { egl::BAD_STREAM_KHR };
        let stall = || {
            rig.producer.make_current();
            let result = draw_frame(BLUE);
            // The surface can still be drawn to.
            clear(WHITE);
            (result, pixel(0, 0))
        };
        assert_eq!(woken_by(stall, || end.bring_about(rig)), (Err(error), WHITE), "{end:?}");
    });
}

#[test]
fn each_wakes_an_acquire_and_the_new_frame_sync() {
    End::each(SYNCHRONOUS, |end, rig| {
        let gate = rig.produce_held(RED);
        let waiter = Waiter::on(rig.stream.new_frame_sync().unwrap());
        rig.stream.set(egl::CONSUMER_ACQUIRE_TIMEOUT_USEC_KHR, -1).unwrap();
        let sibling = rig.consumer.sibling();
        rig.consumer.make_current();
        let acquire = || {
            sibling.make_current();
            rig.stream.acquire()
        };
        assert_eq!(woken_by(acquire, || end.bring_about(rig)), Err(egl::BAD_STATE_KHR), "{end:?}");
        assert_eq!(waiter.result(), Ok(true), "{end:?}");
        let _ = gate.destroy();
    });
}

#[test]
fn a_disconnected_stream_can_only_be_queried_and_destroyed() {
    End::each(MAILBOX, |end, rig| {
        rig.produce(RED);
        assert_eq!(rig.next(), RED);
        end.bring_about(rig);
        let after = match end {
            End::DestroySurface => RED,
            End::TextureToImage => WHITE,
            _ => INCOMPLETE,
        };
        assert_eq!(shown(), after, "{end:?}");
        if end.keeps_handle() {
            let stream = &rig.stream;
            let results = [stream.set(egl::CONSUMER_LATENCY_USEC_KHR, 1), stream.release(), stream.acquire()];
            assert_eq!((stream.status(), results), ((DISCONNECTED, 1, 1), [Err(egl::BAD_STATE_KHR); 3]), "{end:?}");
            // A failed acquire empties the texture, unless that has gone elsewhere.
            assert_eq!(shown(), if end == End::TextureToImage { WHITE } else { INCOMPLETE });
            stream.destroy().unwrap();
        }
    });
}

#[test]
fn destroying_the_consumers_context_disconnects() {
    let Rig { stream, consumer, producer, .. } = Rig::new(Display::shared(), MAILBOX);
    drop(consumer);
    assert_eq!((stream.state(), within(&producer, swap)), (DISCONNECTED, Err(egl::BAD_CURRENT_SURFACE)));
}

#[test]
fn a_lost_device_wakes_a_stalled_producer_and_disconnects() {
    Layer::run(|layer| {
        let display = Display::own();
        let rig = Rig::new(&display, FIFO);
        rig.produce(RED);
        rig.produce(GREEN);
        let stall = || {
            rig.producer.make_current();
            draw_frame(BLUE)
        };
        let lose = || {
            layer.arm(Fault::DeviceLostAtSubmit, 1);
            clear(WHITE);
            let _ = SyncId::create(&display, egl::SYNC_FENCE, &[]);
        };
        assert_eq!((woken_by(stall, lose), rig.stream.state()), (Err(egl::CONTEXT_LOST), DISCONNECTED));
    });
}

#[test]
fn a_swap_with_no_memory_for_its_image_changes_nothing() {
    Layer::run(|layer| {
        let rig = Rig::new(Display::shared(), FIFO);
        rig.as_producer(|| {
            layer.arm(Fault::OutOfMemory, 1);
            assert_eq!((swap(), layer.disarm(Fault::OutOfMemory)), (Err(egl::BAD_ALLOC), Some("vkCreateImage")));
        });
        assert_eq!(rig.stream.status(), (EMPTY, 0, 0));
        rig.produce(RED);
        assert_eq!(rig.next(), RED);
    });
}
