//! `vkegl selftest`: exercises each source of syncs that this machine has, through EGL, and prints a line for each.

mod api;
mod sources;

use std::process::ExitCode;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use vkegl::report::{self, SyncRoute};

use self::api::{Session, SyncObject};
use self::sources::{Source, TESTS};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const ROUNDS: u8 = 5;
/// How long a context is watched, to see that it does not pass a pending sync.
const MOMENT: Duration = Duration::from_millis(20);
const PATIENCE: Duration = Duration::from_secs(10);

pub fn run() -> ExitCode {
    let device = report::devices().into_iter().find(|device| device.is_default);
    let Some(report::Device { name, syncs: Ok(routes), .. }) = device else {
        eprintln!("vkegl: {}", report::obstacle().unwrap_or_default());
        return ExitCode::FAILURE;
    };
    println!("{name}");
    let mut code = ExitCode::SUCCESS;
    for route in routes {
        let verdict = check(&route).unwrap_or_else(|reason| {
            code = ExitCode::FAILURE;
            format!("FAILED: {reason}")
        });
        println!("  {:20}{:10}{verdict}", route.name, route.path);
    }
    code
}

/// Runs the test of a source, on a thread of its own so that one that hangs is reported.
fn check(route: &SyncRoute) -> std::result::Result<String, String> {
    let test = TESTS.iter().find(|test| test.name == route.name).ok_or("it has no test")?;
    if route.path == "off" {
        return Ok(format!("skipped: {}", route.reason));
    }
    if let Some(variable) = test.needs.filter(|name| std::env::var_os(name).is_none()) {
        return Ok(format!("skipped: {variable} is not set"));
    }
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send((test.run)().map_err(|error| error.to_string())));
    let delay = receiver.recv_timeout(3 * PATIENCE).map_err(|_| "it did not end")??;
    Ok(format!("ok: the work behind it was done {delay:.0?} after the event"))
}

/// Holds a context behind one sync again and again. Gives the shortest time from an event to the work behind it.
fn exercise<S: Source>() -> Result<Duration> {
    let session = Session::open(S::PLATFORM)?;
    let mut source = S::new(&session)?;
    let (mut reused, mut shortest): (Option<SyncObject>, _) = (None, Duration::MAX);
    for round in 1..=ROUNDS {
        let sync = source.arm(&session, reused)?;
        reused = Some(sync);
        session.server_wait(sync)?;
        let drawn = session.clear_and_fence(round)?;
        if source.is_held() && (session.client_wait(drawn, MOMENT)? || session.client_wait(sync, Duration::ZERO)?) {
            return Err("the sync did not wait for its event".into());
        }
        let start = Instant::now();
        source.release(&session)?;
        if !session.client_wait(drawn, PATIENCE)? {
            return Err("the context was not released".into());
        }
        shortest = shortest.min(start.elapsed());
        if !session.client_wait(sync, PATIENCE)? || session.red() != round {
            return Err("the work behind the sync was not done".into());
        }
    }
    Ok(shortest)
}
