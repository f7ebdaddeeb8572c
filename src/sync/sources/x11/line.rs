//! A private connection to an X server, which can be suspended until a fence is triggered.

use std::ffi::{CStr, CString};
use std::net::TcpStream;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, RawFd};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::sync::ConnectionExt as _;
use x11rb::protocol::xproto::{ClientMessageEvent, ConnectionExt as _, CreateWindowAux, EventMask, WindowClass};
use x11rb::xcb_ffi::XCBConnection;

use super::{Failure, VERSION};
use crate::sync::watcher::{poll, readable};
use crate::threads::spawn;

/// A server that the program has grabbed answers no other connection.
const PATIENCE: Duration = Duration::from_millis(500);
const NO_ANSWER: &str = "the server does not answer another connection";

pub struct Line {
    connection: XCBConnection,
    /// What the line sends events to itself by.
    window: u32,
    _counted: Arc<()>,
}

impl Line {
    /// Connects to the server at the other end of `beside`. xcb has no timeout for that, so another thread does it.
    pub fn open(beside: &XCBConnection, counted: Arc<()>) -> Result<Self, Failure> {
        let (name, (sender, receiver)) = (CString::new(server_name(beside.as_fd())?)?, mpsc::channel());
        spawn("vkegl-x11", move || _ = sender.send(Self::connect(&name, counted)))?;
        receiver.recv_timeout(PATIENCE).map_err(|_| NO_ANSWER)?
    }

    fn connect(name: &CStr, counted: Arc<()>) -> Result<Self, Failure> {
        let (connection, _) = XCBConnection::connect(Some(name))?;
        connection.sync_initialize(VERSION.0, VERSION.1)?.reply()?;
        // Once the server has begun on this line's requests, it goes on with them before any of the program's.
        connection.sync_set_priority(x11rb::NONE, 1)?;
        let (window, root) = (connection.generate_id()?, connection.setup().roots[0].root);
        let unmanaged = CreateWindowAux::new().override_redirect(1);
        connection.create_window(0, window, root, 0, 0, 1, 1, 0, WindowClass::INPUT_ONLY, 0, &unmanaged)?.check()?;
        Ok(Self { connection, window, _counted: counted })
    }

    /// Can be read when the line may have resumed.
    pub fn fd(&self) -> RawFd {
        self.connection.as_raw_fd()
    }

    /// The line resumes when the fence is triggered or destroyed, or at once if there is none. This returns when the
    /// server has come to the wait, so that a trigger counts even if the program resets it at once.
    pub fn suspend_until(&self, fence: u32) -> Result<(), Failure> {
        let echo = ClientMessageEvent::new(32, self.window, x11rb::NONE, [0; 5]);
        self.connection.send_event(false, self.window, EventMask::NO_EVENT, echo)?;
        self.connection.sync_await_fence(&[fence])?;
        self.connection.send_event(false, self.window, EventMask::NO_EVENT, echo)?;
        self.connection.flush()?;

        let deadline = Instant::now() + PATIENCE;
        while !self.take_echo()? {
            poll(&mut [readable(self.fd())], Some(deadline.checked_duration_since(Instant::now()).ok_or(NO_ANSWER)?));
        }
        Ok(())
    }

    /// Whether the next of the line's events to itself has come. After [`Self::suspend_until`], it has then resumed.
    pub fn take_echo(&self) -> Result<bool, Failure> {
        while let Some(event) = self.connection.poll_for_event()? {
            if let Event::ClientMessage(_) = event {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The display name of the server that `socket` leads to. `DISPLAY` may name another.
fn server_name(socket: BorrowedFd) -> Result<String, Failure> {
    const FIRST_PORT: u16 = 6000;
    const UNKNOWN: &str = "the server's address is not that of a display";
    if let Ok(peer) = TcpStream::from(socket.try_clone_to_owned()?).peer_addr() {
        return Ok(format!("tcp/{}:{}", peer.ip(), peer.port().checked_sub(FIRST_PORT).ok_or(UNKNOWN)?));
    }
    // The standard library cannot read an abstract address on every system.
    let mut peer = [0_u8; size_of::<libc::sockaddr_un>()];
    let mut length = peer.len() as libc::socklen_t;
    // SAFETY: the call writes at most `length` bytes. A failure leaves zeroes, which match no name.
    unsafe { libc::getpeername(socket.as_raw_fd(), peer.as_mut_ptr().cast(), &mut length) };
    let path = String::from_utf8_lossy(&peer);
    let number: u32 = path.split_once(".X11-unix/X").ok_or(UNKNOWN)?.1.trim_end_matches('\0').parse()?;
    Ok(format!("unix/:{number}"))
}
