//! `vkegl info`.

use std::io::{self, Write};
use std::process::ExitCode;

use vkegl::report::{self, Device};

pub fn print() -> ExitCode {
    // A closed pipe is the reader's choice.
    let _ = describe(&mut io::stdout().lock(), &report::devices());
    match report::obstacle() {
        None => ExitCode::SUCCESS,
        Some(obstacle) => {
            eprintln!("vkegl: {obstacle}");
            ExitCode::FAILURE
        }
    }
}

fn describe(out: &mut impl Write, devices: &[Device]) -> io::Result<()> {
    writeln!(out, "vkegl {}: EGL 1.5, OpenGL ES 3.0", env!("CARGO_PKG_VERSION"))?;
    for (index, device) in devices.iter().enumerate() {
        let [major, minor] = device.vulkan_version;
        writeln!(out, "\nDevice {index}{}: {}", if device.is_default { " (default)" } else { "" }, device.name)?;
        writeln!(out, "  Vulkan {major}.{minor}, {}", device.driver)?;
        match &device.syncs {
            Err(lack) => writeln!(out, "  Not usable: {lack}")?,
            Ok(syncs) => {
                let width = syncs.iter().map(|sync| sync.name.len()).max().unwrap_or(0);
                writeln!(out, "  Syncs:")?;
                for sync in syncs {
                    writeln!(out, "    {:width$}  {:8}  {}", sync.name, sync.path, sync.reason)?;
                }
            }
        }
    }
    Ok(())
}
