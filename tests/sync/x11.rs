//! `GL_EXT_x11_sync_object`, on a real X server.

use std::sync::LazyLock;

use harness::layer::Layer;
use harness::*;
use x11rb::connection::Connection;
use x11rb::protocol::sync::ConnectionExt as _;

use crate::suite::Producer;
use crate::syncs::{SyncId, Waiter};

/// An X fence. Its requests stay in the connection's buffer until something flushes that.
#[derive(Clone, Copy)]
struct Fence<'a>(&'a X11, u32);

impl<'a> Fence<'a> {
    fn new(client: &'a X11) -> Self {
        let id = client.connection.generate_id().unwrap();
        client.connection.sync_create_fence(client.screen().root, id, false).unwrap();
        Self(client, id)
    }

    #[track_caller]
    fn import(self) -> SyncId {
        SyncId::of_gl(unsafe { gl::ImportSyncEXT(gl::SYNC_X11_FENCE_EXT, self.1 as isize, 0) })
    }

    fn trigger(self) {
        self.0.connection.sync_trigger_fence(self.1).unwrap();
    }

    fn reset(self) {
        self.0.connection.sync_reset_fence(self.1).unwrap();
    }

    fn destroy(self) {
        self.0.connection.sync_destroy_fence(self.1).unwrap();
    }

    fn flush(self) {
        self.0.connection.flush().unwrap();
    }
}

fn connect(server: &Xvfb) -> X11 {
    let client = server.connect();
    client.connection.sync_initialize(3, 1).unwrap().reply().unwrap();
    client
}

/// Runs `body` with a context that is current on the display of a new server's first client.
fn run(body: impl FnOnce(&Xvfb, &X11, &Context<'static>)) {
    let server = Xvfb::start();
    let client = connect(&server);
    let display = Box::leak(Box::new(client.display()));
    body(&server, &client, &display.context());
    display.terminate();
    assert!(client.connection.poll_for_event().unwrap().is_none(), "no error or event of ours reaches the program");
}

/// The server ends with the thread that first uses it.
static CLIENT: LazyLock<X11> = LazyLock::new(|| connect(Box::leak(Box::new(Xvfb::start()))));

pub struct Fences(Option<Fence<'static>>);

impl Producer for Fences {
    /// It is no fault to destroy a fence that is awaited.
    fn failure() -> &'static str {
        ""
    }

    fn display() -> Display {
        CLIENT.display()
    }

    fn new(_: &'static Display) -> Self {
        Self(None)
    }

    fn create(&mut self) -> SyncId {
        self.0.insert(Fence::new(&CLIENT)).import()
    }

    fn rearm(&mut self, _: SyncId) {
        self.0.unwrap().reset();
    }

    fn complete(&mut self) {
        self.0.unwrap().trigger();
        self.0.unwrap().flush();
    }

    fn fail(&mut self, _: &Display, _: Layer) {
        self.0.unwrap().destroy();
        self.0.unwrap().flush();
    }
}

#[test]
fn it_has_the_properties_and_errors_of_the_specification() {
    run(|_, client, _| {
        assert!(has_gl_extension("GL_EXT_x11_sync_object"));
        let fence = Fence::new(client);
        let sync = fence.import();
        assert_eq!(unsafe { gl::IsSync(sync.raw.cast()) }, gl::TRUE);
        let properties =
            [gl::OBJECT_TYPE, gl::SYNC_CONDITION, gl::SYNC_FLAGS].map(|name| sync.attribute(name).unwrap());
        assert_eq!(properties, [gl::SYNC_X11_FENCE_EXT, gl::NONE, 0]);

        let id = fence.1 as isize;
        for (kind, id, flags, error) in [
            (gl::SYNC_FENCE, id, 0, gl::INVALID_ENUM),
            (gl::SYNC_X11_FENCE_EXT, id, 1, gl::INVALID_VALUE),
            (gl::SYNC_X11_FENCE_EXT, 0, 0, gl::INVALID_VALUE),
            (gl::SYNC_X11_FENCE_EXT, id + (1 << 32), 0, gl::INVALID_VALUE),
            (gl::SYNC_X11_FENCE_EXT, client.screen().root as isize, 0, gl::INVALID_VALUE),
        ] {
            assert!(unsafe { gl::ImportSyncEXT(kind, id, flags) }.is_null());
            expect_gl_error(error);
        }
    });
}

#[test]
fn other_displays_do_not_have_it() {
    let _context = Display::shared().context();
    assert!(!has_gl_extension("GL_EXT_x11_sync_object"));
    assert!(unsafe { gl::ImportSyncEXT(gl::SYNC_X11_FENCE_EXT, 1, 0) }.is_null());
    expect_gl_error(gl::INVALID_ENUM);
}

/// The fences belong to another connection, so each wait really comes before its trigger.
#[test]
fn a_compositor_can_pace_itself_with_a_ring() {
    run(|server, _, _| {
        let compositor = connect(server);
        let fences = [(); 4].map(|()| Fence::new(&compositor));
        fences[0].flush();
        let mut ring = fences.map(|fence| (fence, fence.import(), None::<SyncId>));
        for frame in 0..100 {
            let (fence, sync, drawn) = &mut ring[frame % 4];
            if let Some(drawn) = drawn.take() {
                drawn.finish();
                drawn.destroy().unwrap();
                fence.reset();
                assert!(!compositor.connection.sync_query_fence(fence.1).unwrap().reply().unwrap().triggered);
            }
            fence.trigger();
            sync.server_wait().unwrap();
            clear([frame as u8, 0, 0, 255]);
            let drawn = drawn.insert(SyncId::of_gl(unsafe { gl::FenceSync(gl::SYNC_GPU_COMMANDS_COMPLETE, 0) }));
            assert!(!drawn.is_signaled());
            fence.flush();
        }
        assert_eq!(pixel(0, 0), [99, 0, 0, 255]);
        for (fence, sync, _) in ring {
            fence.destroy();
            fence.flush();
            sync.destroy().unwrap();
        }
    });
}

#[test]
fn a_trigger_that_is_reset_at_once_frees_those_who_waited_and_no_others() {
    run(|_, client, context| {
        let fence = Fence::new(client);
        let sync = fence.import();
        let mut earlier = sync.fence_behind(context.display);
        for _ in 0..20 {
            fence.trigger();
            fence.reset();
            let later = sync.fence_behind(context.display);
            earlier.finish();
            later.assert_stays_unsignaled();
            earlier = later;
        }
    });
}

#[test]
fn it_outlives_its_fence_and_does_not_follow_another_of_the_same_id() {
    run(|_, client, context| {
        let fence = Fence::new(client);
        let sync = fence.import();
        fence.destroy();
        assert!(sync.is_signaled());
        client.connection.sync_create_fence(client.screen().root, fence.1, false).unwrap();
        sync.fence_behind(context.display).finish();
        assert!(sync.is_signaled() && !fence.import().is_signaled());
    });
}

#[test]
fn more_fences_can_be_awaited_than_connections_are_opened_for() {
    run(|_, client, context| {
        let fences = [(); 40].map(|()| Fence::new(client));
        let behind = fences.map(|fence| fence.import().fence_behind(context.display));
        for (fence, behind) in fences.into_iter().zip(behind) {
            assert!(!behind.is_signaled());
            fence.trigger();
            fence.flush();
            behind.finish();
        }
    });
}

#[test]
fn a_program_that_has_grabbed_the_server_can_still_wait() {
    run(|_, client, context| {
        let fence = Fence::new(client);
        x11rb::protocol::xproto::grab_server(&client.connection).unwrap();
        let behind = fence.import().fence_behind(context.display);
        behind.assert_stays_unsignaled();
        fence.trigger();
        behind.finish();
    });
}

#[test]
fn a_server_that_goes_away_frees_the_waiters() {
    let server = Xvfb::start();
    let client = connect(&server);
    let display = Box::leak(Box::new(client.display()));
    let context = display.context();
    let sync = Fence::new(&client).import();
    let (waiter, behind) = (Waiter::beside(&context, sync), sync.fence_behind(display));
    drop(server);
    assert_eq!(waiter.result(), Ok(true));
    behind.finish();
    assert!(sync.is_signaled());
    display.terminate();
}
