//! The producers. Each has a thread and a context, and draws as fast as its stream takes frames.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Sender};
use std::thread::Scope;
use std::time::{Duration, Instant};

use glow::HasContext;
use vkegl::token;

use crate::knot::Knot;
use crate::shader::Program;
use crate::system::{EglSync, Result, Stream, System};

/// In frames a second.
pub const SLOW_RATE: u32 = 5;

#[derive(Clone, Copy)]
pub enum Content {
    Knot,
    /// A fragment shader that covers the frame.
    Shader(&'static str),
}

pub enum Pace {
    Free,
    /// Each frame waits for a sync of its own, which is sent here to be signaled. So `eglSwapBuffers` returns at once
    /// and the frame finishes late, as if it took the GPU that long.
    Slow(Sender<EglSync>),
}

impl Pace {
    /// Starts the thread that signals the syncs.
    pub fn slow<'scope>(scope: &'scope Scope<'scope, '_>, system: &'scope System, is_over: &'scope AtomicBool) -> Self {
        let (sender, gates) = mpsc::channel();
        scope.spawn(move || {
            let mut due = Instant::now();
            gates.into_iter().try_for_each(|gate| {
                if !is_over.load(Ordering::Relaxed) {
                    std::thread::sleep(due.saturating_duration_since(Instant::now()));
                }
                due = Instant::now() + Duration::from_secs(1) / SLOW_RATE;
                system.signal(gate).and(system.destroy_sync(gate))
            })
        });
        Self::Slow(sender)
    }
}

/// Returns when the stream is destroyed.
pub fn run(system: &System, stream: Stream, content: Content, size: [i32; 2], pace: Pace) -> Result<()> {
    // After a failure, the compositor must not go on waiting for a frame.
    produce(system, stream, content, size, pace).inspect_err(|_| system.destroy_stream(stream))
}

fn produce(system: &System, stream: Stream, content: Content, size: [i32; 2], pace: Pace) -> Result<()> {
    let depth = if matches!(content, Content::Knot) { 24 } else { 0 };
    let config = system.config(token::STREAM_BIT_KHR, &[(token::DEPTH_SIZE, depth)])?;
    let surface = system.producer_surface(stream, config, size)?;
    let gl = &system.make_current(config, surface)?;
    let draw: Box<dyn Fn(f32)> = match content {
        Content::Knot => {
            let knot = Knot::new(gl, size)?;
            Box::new(move |seconds| knot.draw(seconds))
        }
        Content::Shader(fragment) => {
            let program = Program::new(gl, size, "", include_str!("cover.vert"), fragment)?;
            Box::new(move |seconds| {
                program.set("time", [seconds]);
                // SAFETY: the context is current, and the shader reads no attribute.
                unsafe { gl.draw_arrays(glow::TRIANGLES, 0, 3) };
            })
        }
    };

    let start = Instant::now();
    loop {
        if let Pace::Slow(gates) = &pace {
            let gate = system.create_sync(token::SYNC_REUSABLE_KHR, &[])?;
            system.server_wait(gate)?;
            gates.send(gate)?;
        }
        draw(start.elapsed().as_secs_f32());
        if !system.swap(surface) {
            system.egl.release_thread()?;
            return Ok(system.egl.destroy_surface(system.display, surface)?);
        }
    }
}
