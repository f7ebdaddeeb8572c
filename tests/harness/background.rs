//! Programs that run beside a test, and the small C programs that tests build.

use std::fs::{self, File};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::{run, scratch_folder};

/// Whether `condition` comes true before a generous deadline.
pub fn eventually(mut condition: impl FnMut() -> bool) -> bool {
    let deadline = Instant::now() + Duration::from_secs(40);
    while !condition() {
        if Instant::now() > deadline {
            return false;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    true
}

/// A running program whose output goes to a file. It is killed when dropped, or with the thread that started it.
pub struct Background {
    process: Child,
    log: PathBuf,
}

impl Background {
    pub fn start(command: &mut Command) -> Self {
        let program = Path::new(command.get_program()).file_name().unwrap().display().to_string();
        let test = std::thread::current().name().expect("a test's thread bears its name").replace("::", "-");
        let log = scratch_folder("logs").join(format!("{test}.{program}.log"));
        let file = File::create(&log).unwrap();
        command.stdin(Stdio::null()).stdout(file.try_clone().unwrap()).stderr(file);
        die_with_thread(command);
        Self { process: command.spawn().unwrap_or_else(|error| panic!("cannot start {program}: {error}")), log }
    }

    pub fn output(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap()).into_owned()
    }

    /// Waits for `condition`, and fails with the program's output if that ends first, or the time runs out.
    #[track_caller]
    pub fn await_that(&mut self, what: &str, mut condition: impl FnMut(&Self) -> bool) {
        let mut ending = None;
        let in_time = eventually(|| {
            ending = self.process.try_wait().unwrap();
            ending.is_some() || condition(self)
        });
        assert!(in_time && ending.is_none(), "expected {what} (exit: {ending:?}):\n{}", self.output());
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

/// Keeps a program from outliving a test that crashes.
pub(crate) fn die_with_thread(command: &mut Command) {
    let arrange = || {
        #[cfg(target_os = "linux")]
        unsafe {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM)
        };
        Ok(())
    };
    unsafe { command.pre_exec(arrange) };
}

/// Builds `source`, a path within tests/, with more `arguments` and the flags of some pkg-config `packages`.
pub fn compile_c(source: &str, arguments: &[&str], packages: &[&str]) -> PathBuf {
    let succeed = |command: &mut Command| {
        let output = run(command);
        assert!(output.status.success(), "{command:?}:\n{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let flags = succeed(Command::new("pkg-config").args(["--cflags", "--libs"]).args(packages));
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(source);
    let program = scratch_folder("c").join(source.file_stem().unwrap());
    // Another test may be running the program, so it is replaced in one step.
    let draft = program.with_extension(format!("{}-{:?}", std::process::id(), std::thread::current().id()));
    let mut compiler = Command::new("cc");
    succeed(compiler.args(["-Wall", "-o"]).args([&draft, &source]).args(arguments).args(flags.split_whitespace()));
    fs::rename(draft, &program).unwrap();
    program
}
