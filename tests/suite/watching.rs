//! `ogonek check --watch`. Each test waits for the result that it expects, and none depends on how long that takes.

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::symlink;
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use rexpect::process::WaitStatus;
use rexpect::session::spawn_command;
use serde_json::Value;

use crate::support::Desk;

const GOOD: &str = "T ◂ ★ = ∀ X : ★. X.";
/// As long as `GOOD`, so that only its contents tell it apart.
const BAD: &str = "T ◂ ★ = ∀ X : ★. Y.";
const USER: &str = "import Lib.\nU ◂ ★ = T.";
const DIVERGING: &str = "loop ◂ {(λ x. x x) (λ x. x x) ≃ λ x. x} = β.";
const NO_LIMIT: &str = "--max-steps=1000000000000000000";

/// Keeps a test that has failed from hanging.
const PATIENCE: Duration = Duration::from_secs(60);

struct Watch {
    child: Child,
    /// Of both streams.
    lines: Receiver<String>,
}

impl Watch {
    fn start(desk: &Desk, arguments: &[&str]) -> Watch {
        let ((reader, writer), (sender, lines)) = (std::io::pipe().unwrap(), channel());
        let mut command = desk.command(&["check", "--watch"]);
        let child = command.args(arguments).stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
        std::thread::spawn(move || BufReader::new(reader).lines().try_for_each(|line| sender.send(line.unwrap())));
        Watch { child, lines }
    }

    #[track_caller]
    fn line(&self) -> String {
        self.lines.recv_timeout(PATIENCE).expect("no further result")
    }

    /// Waits for the result of a fresh check. Those for a file that was half written may come before it.
    #[track_caller]
    fn agrees(&self, desk: &Desk, path: &str, is_ok: bool) {
        let fresh = desk.run(&["check", "--json", path]).json();
        assert_eq!(fresh["ok"], is_ok, "{fresh}");
        while serde_json::from_str::<Value>(&self.line()).unwrap() != fresh {}
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

#[test]
fn a_file_is_followed_through_writes_renames_and_its_absence() {
    let desk = Desk::new();
    let watch = Watch::start(&desk, &["--json", "A.ced"]);
    watch.agrees(&desk, "A.ced", false);
    watch.agrees(desk.write("A.ced", GOOD), "A.ced", true);
    watch.agrees(desk.write("A.ced", BAD), "A.ced", false);
    fs::rename(desk.write("new", GOOD).path("new"), desk.path("A.ced")).unwrap();
    watch.agrees(&desk, "A.ced", true);
    fs::remove_file(desk.path("A.ced")).unwrap();
    watch.agrees(&desk, "A.ced", false);
}

#[test]
fn imports_are_followed_wherever_they_come_to_be() {
    let desk = Desk::new();
    desk.write("A.ced", USER).write("good/Lib.ced", GOOD).write("bad/Lib.ced", BAD);
    let watch = Watch::start(&desk, &["--json", "A.ced"]);
    watch.agrees(&desk, "A.ced", false);
    watch.agrees(desk.write(".cedille/options", r#"import-directories = "good"."#), "A.ced", true);
    watch.agrees(desk.write(".cedille/options", r#"import-directories = "bad"."#), "A.ced", false);
    watch.agrees(desk.write("bad/Lib.ced", GOOD), "A.ced", true);
    // One beside the file comes before that of the options.
    watch.agrees(desk.write("Lib.ced", "import A."), "A.ced", false);
    symlink("good/Lib.ced", desk.path("link")).unwrap();
    fs::rename(desk.path("link"), desk.path("Lib.ced")).unwrap();
    watch.agrees(&desk, "A.ced", true);
}

#[test]
fn a_folder_is_followed_as_files_come_and_go() {
    let desk = Desk::new();
    let watch = Watch::start(desk.write("src/A.ced", GOOD), &["--json", "src"]);
    watch.agrees(&desk, "src", true);
    // So many that the workspace is replaced when they are gone.
    (0..30).for_each(|number| _ = desk.write(&format!("src/deep er/B{number}.ced"), BAD));
    watch.agrees(&desk, "src", false);
    fs::remove_dir_all(desk.path("src/deep er")).unwrap();
    watch.agrees(&desk, "src", true);
    watch.agrees(desk.write("src/A.ced", BAD), "src", false);
}

#[test]
fn a_pipe_gets_the_words_of_check_and_no_more() {
    let desk = Desk::new();
    let watch = Watch::start(desk.write("A.ced", BAD), &["A.ced"]);
    desk.screen(&["check", "A.ced"], "").1.lines().for_each(|line| assert_eq!(watch.line(), line));
    fs::rename(desk.write("new", GOOD).path("new"), desk.path("A.ced")).unwrap();
    assert_eq!(watch.line(), "Checked 1 file: all is well.");
}

#[test]
fn a_terminal_is_cleared_and_a_diverging_check_yields_to_a_change_and_to_ctrl_c() {
    let desk = Desk::new();
    let save = |text: &str| fs::rename(desk.write("new", text).path("new"), desk.path("A.ced")).unwrap();
    save(GOOD);
    let mut terminal = spawn_command(desk.command(&["check", "--watch", NO_LIMIT, "A.ced"]), Some(60_000)).unwrap();
    terminal.exp_string("\x1b[2JChecked 1 file: all is well.\r\nWatching").unwrap();
    save(DIVERGING);
    terminal.exp_string("Checking").unwrap();
    // Nothing shows that the file has been read. Without the pause the test passes too, but may prove less.
    let let_it_diverge = || std::thread::sleep(Duration::from_millis(300));
    let_it_diverge();
    save(BAD);
    assert!(!terminal.exp_string("Checked 1 file: 1 error.").unwrap().contains("interrupt"));
    save(DIVERGING);
    terminal.exp_string("Checking").unwrap();
    let_it_diverge();
    terminal.send_control('c').unwrap();
    assert!(!terminal.exp_eof().unwrap().contains("error"));
    assert!(matches!(terminal.process().wait().unwrap(), WaitStatus::Exited(_, 0)));
}

#[test]
fn it_ends_when_its_output_is_closed_or_cannot_be_written() {
    let desk = Desk::new();
    let errors_of = |output: Stdio| {
        let mut command = desk.write("A.ced", GOOD).command(&["check", "--watch", "A.ced"]);
        let mut child = command.stdout(output).stderr(Stdio::piped()).spawn().unwrap();
        if let Some(mut output) = child.stdout.take() {
            output.read_exact(&mut [0]).unwrap();
        }
        let output = child.wait_with_output().unwrap();
        (output.status.code(), String::from_utf8(output.stderr).unwrap())
    };
    assert_eq!(errors_of(Stdio::piped()), (Some(0), String::new()));
    let (status, errors) = errors_of(fs::File::open("/dev/null").unwrap().into());
    assert!(status == Some(1) && errors.contains("cannot write to standard output"), "{errors}");
}

#[test]
fn a_device_is_refused() {
    let desk = Desk::new();
    let watch = Watch::start(&desk, &["/dev/null"]);
    assert!(watch.line().ends_with("only a regular file can be watched"));
}
