//! Standard streams that cannot be read or written.

use std::fs::File;
use std::process::{Command, Stdio};

use crate::support::Desk;

const FRONT_ENDS: [&[&str]; 8] = [
    &["-e", "tt"],
    &[],
    &["check", "A.ced"],
    &["check", "--json", "A.ced"],
    &["run", "input"],
    &["completions", "bash"],
    &["--help"],
    &["--version"],
];

fn status_and_errors(command: &mut Command) -> (Option<i32>, String) {
    let output = command.output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

fn writing_to(output: impl Into<Stdio>, arguments: &[&str]) -> (Option<i32>, String) {
    let desk = Desk::new();
    desk.write("A.ced", "T ◂ ★ = ∀ X : ★. X.").write("input", "tt\nff\n");
    status_and_errors(desk.command(arguments).stdin(File::open(desk.path("input")).unwrap()).stdout(output))
}

#[test]
fn a_write_error_is_reported_once_and_fails() {
    for arguments in FRONT_ENDS {
        let full = writing_to(File::create("/dev/full").unwrap(), arguments);
        assert_eq!(full, (Some(1), "error: cannot write to standard output: no space left on device\n".to_owned()));
        let read_only = writing_to(File::open("/dev/null").unwrap(), arguments);
        assert!(read_only.0 == Some(1) && read_only.1.contains("cannot write"), "{arguments:?}: {read_only:?}");
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    for arguments in FRONT_ENDS {
        let (_, writer) = std::io::pipe().unwrap();
        assert_eq!(writing_to(writer, arguments), (Some(0), String::new()), "{arguments:?}");
    }
}

#[test]
fn a_read_error_is_reported_and_fails() {
    let desk = Desk::new();
    for arguments in [&[][..], &["run", "--pause", "tour"]] {
        let (status, errors) = status_and_errors(desk.command(arguments).stdin(File::open(desk.path("")).unwrap()));
        assert_eq!((status, errors.as_str()), (Some(1), "error: cannot read standard input: is a directory\n"));
    }
}
