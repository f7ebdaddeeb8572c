//! A private Wayland compositor, in a window of an Xvfb, where its pixels can be read.

use std::fs;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Background, Xvfb};

/// Weston with its kiosk shell, which centres each window on an output in the X screen's corner.
pub struct Weston {
    pub process: Background,
    pub socket: PathBuf,
}

impl Weston {
    pub const BACKDROP: [u8; 4] = [0x40, 0x40, 0x40, 255];

    /// Composites on the CPU, without vkegl.
    pub fn start(server: &Xvfb, side: u32) -> Self {
        Self::start_from(Command::new("weston").arg("--use-pixman"), server, side)
    }

    pub fn start_from(command: &mut Command, server: &Xvfb, side: u32) -> Self {
        // The path of a socket must be short, so it cannot be in the build's folder.
        let folder = std::env::temp_dir().join(format!("vkegl-weston-{}{}", std::process::id(), server.name));
        fs::DirBuilder::new().mode(0o700).create(&folder).unwrap();
        fs::write(folder.join("weston.ini"), "[shell]\nbackground-color=0xff404040\n").unwrap();
        command.arg(format!("--config={}/weston.ini", folder.display()));
        command.args(["--backend=x11-backend.so", "--shell=kiosk-shell.so", "--idle-time=0"]);
        command.args([format!("--width={side}"), format!("--height={side}")]).arg("--socket=socket");
        command.env("DISPLAY", &server.name).env("XDG_RUNTIME_DIR", &folder).env_remove("WAYLAND_DISPLAY");
        let mut weston = Self { process: Background::start(command), socket: folder.join("socket") };
        weston.process.await_that("a socket", |_| weston.socket.exists());
        weston
    }

    /// What a client needs to find this compositor.
    pub fn environment(&self) -> [(&str, &Path); 2] {
        [("WAYLAND_DISPLAY", &self.socket), ("XDG_RUNTIME_DIR", self.socket.parent().unwrap())]
    }
}

impl Drop for Weston {
    fn drop(&mut self) {
        fs::remove_dir_all(self.socket.parent().unwrap()).unwrap();
    }
}
