//! Runs programs, and test bodies that need a process of their own.

use std::ffi::OsStr;
use std::process::{Command, Output, Stdio};
use std::sync::mpsc;
use std::time::Duration;
use std::{env, thread};

const MARK: &str = "VKEGL_TEST_CHILD";

/// Whether this process was started by [`in_child`] or [`child_output`].
pub fn is_child() -> bool {
    env::var_os(MARK).is_some()
}

/// Runs `body` in a new process with more `environment`, and fails if that does.
///
/// The child runs the calling test again from its start. So call this once in a test, and last.
pub fn in_child(environment: &[(&str, &str)], body: impl FnOnce()) {
    if let Some(output) = child_output(environment, body) {
        let [out, err] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
        assert!(output.status.success(), "the child ended with {}:\n{out}\n{err}", output.status);
    }
}

/// As [`in_child`], but gives the parent what the child did, and the child `None`.
pub fn child_output(environment: &[(&str, impl AsRef<OsStr>)], body: impl FnOnce()) -> Option<Output> {
    if is_child() {
        body();
        return None;
    }
    let test = thread::current().name().expect("a test's thread bears its name").to_owned();
    let mut command = Command::new(env::current_exe().unwrap());
    command.args([&test, "--exact", "--nocapture"]).env(MARK, "1");
    let output = run(command.envs(environment.iter().map(|(name, value)| (name, value))));
    assert!(String::from_utf8_lossy(&output.stdout).contains("running 1 test"), "the child did not run {test}");
    Some(output)
}

/// Runs a program to its end and collects its output. One that hangs is killed.
pub fn run(command: &mut Command) -> Output {
    let child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let child = child.unwrap_or_else(|error| panic!("cannot start {:?}: {error}", command.get_program()));
    let (id, (_running, ended)) = (child.id(), mpsc::channel::<()>());
    thread::spawn(move || {
        if ended.recv_timeout(Duration::from_secs(crate::rounds(180, 3600))) == Err(mpsc::RecvTimeoutError::Timeout) {
            unsafe { libc::kill(id as i32, libc::SIGKILL) };
        }
    });
    child.wait_with_output().unwrap()
}
