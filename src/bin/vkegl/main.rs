//! The `vkegl` command.

mod info;
mod run;
mod selftest;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{Arg, ArgAction, Command, value_parser};

fn command() -> Command {
    let direct = Arg::new("direct").long("direct").action(ArgAction::SetTrue);
    let program = Arg::new("program").value_name("PROGRAM").value_parser(value_parser!(OsString));
    let run = Command::new("run")
        .about("Start a program on vkegl")
        .arg(direct.help("Stand in for libEGL and libGLESv2, and do without libglvnd"))
        .arg(program.required(true).num_args(1..).trailing_var_arg(true).help("The program, and its arguments"));

    Command::new("vkegl")
        .version(env!("CARGO_PKG_VERSION"))
        .about("EGL and OpenGL ES on Vulkan")
        .after_help("VKEGL_DEVICE picks a device, by index or by part of its name. VKEGL_LOG=info turns on the log.")
        .arg_required_else_help(true)
        .subcommand(run)
        .subcommand(Command::new("info").about("List the devices, and how each type of sync works on them"))
        .subcommand(Command::new("selftest").about("Exercise each source of syncs that this machine has"))
}

fn main() -> ExitCode {
    match command().get_matches().subcommand() {
        Some(("run", matches)) => {
            let words: Vec<&OsString> = matches.get_many("program").into_iter().flatten().collect();
            run::run(&words, matches.get_flag("direct"))
        }
        Some(("selftest", _)) => selftest::run(),
        _ => info::print(),
    }
}
