//! Creating and connecting a stream, its attributes, and the errors of each.

use std::ptr::{null, null_mut};

use harness::egl::{CONSUMER_ACQUIRE_TIMEOUT_USEC_KHR as TIMEOUT, CONSUMER_LATENCY_USEC_KHR as LATENCY};
use harness::egl::{STREAM_FIFO_LENGTH_KHR as LENGTH, STREAM_FIFO_SYNCHRONOUS_NV as IS_SYNCHRONOUS};
use harness::*;

use crate::rig::*;

const SIZE: &Attributes = &[(egl::WIDTH, 4), (egl::HEIGHT, 6)];

#[test]
fn a_new_stream_has_the_defaults_or_what_it_was_given() {
    let display = Display::shared();
    let names = [LATENCY, TIMEOUT, LENGTH, IS_SYNCHRONOUS];
    let stream = Stream::create(display, &[]).unwrap();
    assert_eq!((stream.status(), names.map(|name| stream.get(name))), ((CREATED, 0, 0), [Ok(0); 4]));

    let raw = unsafe {
        egl::CreateStreamAttribKHR(
            display.raw,
            attribs![LATENCY => 7, TIMEOUT => -1, LENGTH => i32::MAX, IS_SYNCHRONOUS => 1],
        )
    };
    let stream = Stream { display, raw };
    assert_eq!(names.map(|name| stream.get(name).unwrap()), [7, -1, i32::MAX, 1]);
    let mut value = 0;
    unsafe {
        done(egl::SetStreamAttribKHR(display.raw, raw, LATENCY, 9)).unwrap();
        assert_eq!(done(egl::SetStreamAttribKHR(display.raw, raw, LATENCY, isize::MIN)), Err(egl::BAD_PARAMETER));
        done(egl::QueryStreamAttribKHR(display.raw, raw, LATENCY, &mut value)).unwrap();
    }
    assert_eq!(value, 9);
}

#[test]
fn bad_attributes_are_refused() {
    let display = Display::shared();
    let stream = Stream::create(display, FIFO).unwrap();
    for (attribute, at_creation, later) in [
        ((egl::WIDTH, 1), Some(egl::BAD_ATTRIBUTE), egl::BAD_ATTRIBUTE),
        ((egl::STREAM_STATE_KHR, 0), Some(egl::BAD_ACCESS), egl::BAD_ACCESS),
        ((egl::PRODUCER_FRAME_KHR, 0), Some(egl::BAD_ACCESS), egl::BAD_ACCESS),
        ((egl::STREAM_TIME_NOW_KHR, 0), Some(egl::BAD_ACCESS), egl::BAD_ACCESS),
        ((LATENCY, -1), Some(egl::BAD_PARAMETER), egl::BAD_PARAMETER),
        ((LENGTH, -1), Some(egl::BAD_PARAMETER), egl::BAD_ACCESS),
        ((LENGTH, 3), None, egl::BAD_ACCESS),
        ((IS_SYNCHRONOUS, 2), Some(egl::BAD_PARAMETER), egl::BAD_ACCESS),
        ((IS_SYNCHRONOUS, 1), Some(egl::BAD_MATCH), egl::BAD_ACCESS),
    ] {
        assert_eq!(Stream::create(display, &[attribute]).err(), at_creation, "{attribute:x?}");
        assert_eq!(stream.set(attribute.0, attribute.1), Err(later), "{attribute:x?}");
    }
    assert_eq!([LENGTH, LATENCY].map(|name| stream.get(name)), [Ok(2), Ok(0)]);
    // Each query takes only the attributes of its type.
    assert_eq!(stream.get(egl::PRODUCER_FRAME_KHR), Err(egl::BAD_ATTRIBUTE));
    assert_eq!(stream.counter(egl::STREAM_TIME_NOW_KHR), Err(egl::BAD_ATTRIBUTE));
    assert_eq!(stream.time(egl::STREAM_STATE_KHR), Err(egl::BAD_ATTRIBUTE));
    assert_eq!(
        done(unsafe { egl::QueryStreamKHR(display.raw, stream.raw, LATENCY, null_mut()) }),
        Err(egl::BAD_PARAMETER)
    );
}

/// The error of every call that takes a stream.
fn errors(stream: &Stream, config: *const std::ffi::c_void) -> Vec<u32> {
    let (display, raw, mut image) = (stream.display.raw, stream.raw, null());
    let errors = [
        stream.get(LATENCY).err(),
        stream.set(LATENCY, 0).err(),
        stream.counter(egl::PRODUCER_FRAME_KHR).err(),
        stream.time(egl::STREAM_TIME_NOW_KHR).err(),
        stream.connect_texture().err(),
        stream.connect_images().err(),
        stream.surface(config, SIZE).err(),
        stream.acquire().err(),
        stream.release().err(),
        stream.new_frame_sync().err(),
        done(unsafe { egl::StreamAcquireImageNV(display, raw, &mut image, null()) }).err(),
        done(unsafe { egl::StreamReleaseImageNV(display, raw, image, null()) }).err(),
        done(unsafe { egl::QueryStreamConsumerEventNV(display, raw, 0, &mut 0, &mut 0) } as u32).err(),
        stream.destroy().err(),
    ];
    errors.map(|error| error.unwrap_or(egl::SUCCESS)).into()
}

#[test]
fn handles_and_displays_are_checked() {
    let (display, other) = (Display::own(), Stream::create(Display::shared(), &[]).unwrap());
    let (config, destroyed) = (display.rgba8(), Stream::create(&display, &[]).unwrap());
    destroyed.destroy().unwrap();
    for raw in [null(), 0x1234 as _, destroyed.raw, other.raw] {
        assert_eq!(errors(&Stream { display: &display, raw }, config), [egl::BAD_STREAM_KHR; 14]);
    }
    let stream = Stream::create(&display, &[]).unwrap();
    display.terminate();
    assert_eq!(errors(&stream, config), [egl::BAD_DISPLAY; 14]);
    assert_eq!(Stream::create(&display, &[]).err(), Some(egl::BAD_DISPLAY));
    let acquired = unsafe { egl::StreamConsumerAcquireAttribKHR(display.raw, stream.raw, null()) };
    assert_eq!(done(acquired), Err(egl::NOT_INITIALIZED));
    display.initialize();
    assert_eq!(stream.get(LATENCY), Err(egl::BAD_STREAM_KHR));
}

#[test]
fn the_consumer_connects_first_and_each_end_once() {
    let display = Display::shared();
    let (config, stream) = (display.rgba8(), Stream::create(display, &[]).unwrap());
    assert_eq!(stream.surface(config, SIZE).err(), Some(egl::BAD_STATE_KHR));
    assert_eq!(stream.connect_texture(), Err(egl::BAD_ACCESS));
    let _context = display.context();
    assert_eq!(stream.connect_texture(), Err(egl::BAD_ACCESS));
    assert_eq!((stream.acquire(), stream.state()), (Err(egl::BAD_STATE_KHR), CREATED));

    external_texture();
    stream.connect_texture().unwrap();
    assert_eq!([stream.connect_texture(), stream.connect_images()], [Err(egl::BAD_STATE_KHR); 2]);
    assert_eq!([stream.acquire(), stream.release()], [Err(egl::BAD_STATE_KHR); 2]);
    for (attributes, error) in [
        (&SIZE[..1], egl::BAD_PARAMETER),
        (&SIZE[1..], egl::BAD_PARAMETER),
        (&[SIZE[0], (egl::HEIGHT, -1)], egl::BAD_PARAMETER),
        (&[SIZE[0], (egl::HEIGHT, i32::MAX)], egl::BAD_ALLOC),
        (&[SIZE[0], SIZE[1], (egl::LARGEST_PBUFFER, 1)], egl::BAD_ATTRIBUTE),
    ] {
        assert_eq!(stream.surface(config, attributes).err(), Some(error), "{attributes:x?}");
    }
    assert_eq!((stream.surface(null(), SIZE).err(), stream.state()), (Some(egl::BAD_CONFIG), CONNECTING));

    assert_ne!(display.config_attribute(config, egl::SURFACE_TYPE) as u32 & egl::STREAM_BIT_KHR, 0);
    let surface = stream.surface(config, SIZE).unwrap();
    assert_eq!([egl::WIDTH, egl::HEIGHT].map(|name| surface.query(name)), [4, 6]);
    assert_eq!((stream.surface(config, SIZE).err(), stream.status()), (Some(egl::BAD_STATE_KHR), (EMPTY, 0, 0)));
}

#[test]
fn acquire_and_release_need_the_context_of_the_texture() {
    let rig = Rig::new(Display::shared(), MAILBOX);
    let (display, stream) = (rig.stream.display, &rig.stream);
    let with_list =
        |call: unsafe fn(_, _, _) -> u32, list: &[isize]| done(unsafe { call(display.raw, stream.raw, list.as_ptr()) });
    let (none, unknown) = ([egl::NONE as isize], [egl::WIDTH as isize, 1, egl::NONE as isize]);
    // Only the form with attributes releases in an empty stream.
    assert_eq!(stream.release(), Err(egl::BAD_STATE_KHR));
    assert_eq!(with_list(egl::StreamConsumerReleaseAttribKHR, &none), Ok(()));

    rig.produce(RED);
    assert_eq!(rig.as_producer(|| [stream.acquire(), stream.release()]), [Err(egl::BAD_ACCESS); 2]);
    display.release();
    assert_eq!([stream.acquire(), stream.release()], [Err(egl::BAD_ACCESS); 2]);

    let _sibling = rig.consumer.sibling();
    assert_eq!(with_list(egl::StreamConsumerAcquireAttribKHR, &unknown), Err(egl::BAD_ATTRIBUTE));
    assert_eq!(with_list(egl::StreamConsumerReleaseAttribKHR, &unknown), Err(egl::BAD_ATTRIBUTE));
    assert_eq!(stream.status(), (NEW, 1, 0));
    with_list(egl::StreamConsumerAcquireAttribKHR, &none).unwrap();
    unsafe { gl::Finish() };
    rig.consumer.make_current();
    assert_eq!(shown(), RED);
}
