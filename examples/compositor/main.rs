//! A compositor of three EGLStreams, one of whose producers can be held to 5 frames a second behind a sync.
//!
//! `compositor [--window] [--height PIXELS] [--seconds N] [PICTURE.png]`
//!
//! It measures its own frame rate three times. With `EGL_NV_stream_fifo_synchronous` it shows the slow producer's last
//! finished frame, and keeps its rate. Without, each of its frames waits for the slow producer's next.

mod desktop;
mod knot;
mod output;
mod producer;
mod shader;
mod system;

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use desktop::{Desktop, PANES};
use glow::HasContext;
use khronos_egl as egl;
use output::Output;
use producer::{Pace, SLOW_RATE};
use system::{Result, Stream, System};
use vkegl::token;

const FRAMES_IN_FLIGHT: usize = 2;
const FIFO_LENGTH: i32 = 2;
/// The two synchronous measurements take turns, so that other load on the machine falls on both alike.
const ROUNDS: u32 = 3;

struct Options {
    has_window: bool,
    height: i32,
    duration: Duration,
    picture: Option<String>,
}

impl Options {
    fn parse() -> Result<Self> {
        let mut options = Self { has_window: false, height: 540, duration: Duration::from_secs(3), picture: None };
        let mut arguments = std::env::args().skip(1);
        while let Some(argument) = arguments.next() {
            let mut value = || arguments.next().ok_or(format!("{argument} needs a value"));
            match argument.as_str() {
                "--window" => options.has_window = true,
                "--height" => options.height = value()?.parse::<u16>()?.clamp(18, 4320).into(),
                "--seconds" => options.duration = Duration::try_from_secs_f64(value()?.parse()?)?,
                other if other.starts_with('-') => {
                    return Err("usage: compositor [--window] [--height PIXELS] [--seconds N] [PICTURE.png]".into());
                }
                _ => options.picture = Some(argument),
            }
        }
        Ok(options)
    }
}

fn main() -> Result<()> {
    let options = Options::parse()?;
    let (system, output) = Output::open(options.has_window, [options.height * 16 / 9, options.height])?;
    let gl = system.make_current(output.config, output.surface)?;
    // SAFETY: the context is current.
    println!("device: {}", unsafe { gl.get_parameter_string(glow::RENDERER) });
    let desktop = Desktop::new(&gl, output.size)?;
    let compositor = Compositor { system: &system, output: &output, desktop, duration: options.duration / ROUNDS };

    let (mut fast, mut synchronous) = (0.0, 0.0);
    for round in 1..=ROUNDS {
        let picture = options.picture.as_deref().filter(|_| round == ROUNDS);
        fast += compositor.run(true, false, None)? / f64::from(ROUNDS);
        synchronous += compositor.run(true, true, picture)? / f64::from(ROUNDS);
    }
    let asynchronous = Compositor { duration: options.duration, ..compositor }.run(false, true, None)?;
    println!("three fast producers, synchronous FIFO:     {fast:6.1} frames/s");
    for (mode, rate) in [("synchronous FIFO: ", synchronous), ("asynchronous FIFO:", asynchronous)] {
        println!("one held to {SLOW_RATE} a second, {mode}  {rate:6.1} frames/s ({:.0}%)", 100.0 * rate / fast);
    }
    options.picture.inspect(|path| println!("wrote {path}"));
    system.egl.release_thread()?;
    Ok(system.egl.terminate(system.display)?)
}

struct Compositor<'a> {
    system: &'a System,
    output: &'a Output,
    desktop: Desktop<'a>,
    duration: Duration,
}

impl Compositor<'_> {
    /// Starts the producers, and gives the rate at which their frames are composed.
    fn run(&self, synchronous: bool, has_slow_producer: bool, picture: Option<&str>) -> Result<f64> {
        let system = self.system;
        let attributes = [
            (token::STREAM_FIFO_LENGTH_KHR, FIFO_LENGTH),
            (token::STREAM_FIFO_SYNCHRONOUS_NV, synchronous.into()),
            // Only the first acquire waits.
            (token::CONSUMER_ACQUIRE_TIMEOUT_USEC_KHR, 60_000_000),
        ];
        let connect = |pane| {
            self.desktop.bind_texture(pane);
            system.stream_to_texture(&attributes)
        };
        let streams = (0..PANES.len()).map(connect).collect::<Result<Vec<_>>>()?;

        let is_over = &AtomicBool::new(false);
        std::thread::scope(|scope| {
            let mut producers = Vec::new();
            for (pane, &stream) in PANES.iter().zip(&streams) {
                let is_slow = has_slow_producer && pane.may_be_slow;
                let pace = if is_slow { Pace::slow(scope, system, is_over) } else { Pace::Free };
                let size = pane.size(self.output.size);
                producers.push(scope.spawn(move || producer::run(system, stream, pane.content, size, pace)));
            }
            let rate = self.compose(&streams, picture);
            // This wakes the producers that are stalled on a full FIFO, and makes their swaps fail.
            is_over.store(true, Ordering::Relaxed);
            streams.iter().for_each(|&stream| system.destroy_stream(stream));
            producers.into_iter().try_for_each(|thread| thread.join().map_err(|_| "a producer panicked")?)?;
            system.egl.wait_client()?;
            rate
        })
    }

    fn compose(&self, streams: &[Stream], picture: Option<&str>) -> Result<f64> {
        let system = self.system;
        for &stream in streams {
            // A stream with no producer yet has nothing to wait for.
            while system.is_connecting(stream)? {
                std::thread::sleep(Duration::from_millis(1));
            }
            system.acquire(stream)?;
            system.set_stream(stream, token::CONSUMER_ACQUIRE_TIMEOUT_USEC_KHR, 0)?;
        }

        // A ring of fences keeps the CPU from running ahead of the GPU. Each is made once, already signaled, and
        // `eglUnsignalSyncEXT` arms it again at the end of its frame.
        let signaled = [token::SYNC_STATUS as egl::Attrib, token::SIGNALED as egl::Attrib];
        let ring = (0..FRAMES_IN_FLIGHT).map(|_| system.create_sync(token::SYNC_FENCE, &signaled));
        let ring = ring.collect::<Result<Vec<_>>>()?;
        let mut fences = ring.iter().cycle();
        let mut frame = |rates: &[f64]| -> Result<()> {
            let &fence = fences.next().ok_or("the ring is empty")?;
            system.client_wait(fence)?;
            streams.iter().try_for_each(|&stream| system.acquire(stream))?;
            self.desktop.draw(rates);
            system.egl.swap_buffers(system.display, self.output.surface)?;
            system.unsignal(fence)
        };

        let mut rates = vec![0.0; streams.len()];
        (0..2 * FRAMES_IN_FLIGHT).try_for_each(|_| frame(&rates))?;
        let consumed = || streams.iter().map(|&stream| system.consumer_frame(stream)).collect::<Result<Vec<_>>>();
        let (start, first, mut count) = (Instant::now(), consumed()?, 0);
        while count == 0 || start.elapsed() < self.duration {
            frame(&rates)?;
            count += 1;
            let seconds = start.elapsed().as_secs_f64();
            rates = consumed()?.iter().zip(&first).map(|(now, first)| (now - first) as f64 / seconds).collect();
        }
        let rate = f64::from(count) / start.elapsed().as_secs_f64();

        if let Some(path) = picture {
            self.desktop.draw(&rates);
            self.output.save(self.desktop.gl, path)?;
        }
        ring.into_iter().try_for_each(|fence| system.destroy_sync(fence)).map(|()| rate)
    }
}
