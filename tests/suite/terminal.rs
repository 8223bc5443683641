//! The interactive REPL, through a pseudo-terminal.

use std::process::Command;

use rexpect::session::{PtySession, spawn_command};

use crate::support::Desk;

struct Terminal(PtySession);

impl Terminal {
    fn open(command: Command) -> Terminal {
        let mut terminal = Terminal(spawn_command(command, Some(60_000)).unwrap());
        terminal.sees("> ");
        terminal
    }

    /// Without colour, so that what is shown can be matched.
    fn plain(desk: &Desk) -> Terminal {
        let mut command = desk.command(&[]);
        command.env("NO_COLOR", "1");
        Terminal::open(command)
    }

    fn types(&mut self, keys: &str) -> &mut Terminal {
        self.0.send(keys).unwrap();
        self.0.flush().unwrap();
        self
    }

    /// Waits for `text`, which must be ASCII, and gives what came before it.
    #[track_caller]
    fn sees(&mut self, text: &str) -> String {
        self.0.exp_string(text).unwrap()
    }

    /// Types keys, and waits for `answer` and then for the editor to take keys again.
    #[track_caller]
    fn gets(&mut self, keys: &str, answer: &str) -> &mut Terminal {
        self.types(keys).sees(answer);
        self.sees(READY);
        self
    }

    fn quit(&mut self) {
        self.types(":quit\r").0.exp_eof().unwrap();
    }
}

/// The editor turns bracketed paste on when it starts to read a line.
const READY: &str = "\x1b[?2004h";

#[test]
fn an_unfinished_input_continues_and_shortcuts_become_symbols() {
    let (desk, definition) = (Desk::new(), "f : NatCV \\to NatCV = \\l n.\r");
    Terminal::plain(&desk).gets(definition, "\n").gets("add n 1234\r", "\n").gets("f 1\r", "1235\r\n").quit();
    assert!(desk.read("data/ogonek/history").starts_with("f : NatCV ➔ NatCV = λ n.↵add n 1234\n"));
}

#[test]
fn a_datatype_takes_another_constructor_on_the_next_line() {
    let desk = Desk::new();
    let mut terminal = Terminal::plain(&desk);
    terminal.gets("data Colour : * = red : Colour\r", "\n").gets("| green : Colour.\r", "\n");
    terminal.gets(":equal red, green\r", "different").quit();
}

#[test]
fn a_recording_of_an_abandoned_input_plays_back() {
    let desk = Desk::new();
    let mut terminal = Terminal::plain(&desk);
    terminal.gets(":record a.session\r", "Recording").gets("d = (suc\r", "\n").gets("\r", "error");
    terminal.gets("{-# LAW nope #-}\r", "error").gets("cat 5\r", "42\r\n").quit();
    assert!(desk.run(&["run", "a.session"]).ok().ends_with("42\n"));
}

#[test]
fn a_pasted_block_works() {
    let block = "\x1b[200~a = 600.\r\rb : NatCV\r  = 66.\ra + b\x1b[201~\r";
    Terminal::plain(&Desk::new()).gets(block, "666\r\n").quit();
}

#[test]
fn commands_names_and_paths_are_completed() {
    let desk = Desk::new();
    desk.write("lecture/Answer.ced", "import Prelude.\ntheAnswer = mult 6 7.");
    Terminal::plain(&desk).gets(":loa\t lect\tAns\t\r", "Loaded Answer").gets("theAns\t\r", "42\r\n").quit();
}

#[test]
fn ctrl_c_stops_a_computation_and_keeps_the_context() {
    let desk = Desk::new();
    let mut terminal = Terminal::plain(&desk);
    terminal.gets("kept = cat 6\r", "\n").gets(":set max-steps 999999999999\r", "\n");
    terminal.types("(\\l x. x x) (\\l x. x x)\r").sees("Ctrl-C stops");
    terminal.gets("\x03", "nterrupted").gets("kept\r", "132\r\n").quit();
}

#[test]
fn the_stepper_and_the_explorer_take_keys() {
    let desk = Desk::new();
    let mut terminal = Terminal::plain(&desk);
    terminal.gets(":step pred 2\r", "Enter takes a step").gets("\r", "1. unfold pred").gets("q\r", "\n");
    terminal.gets(":explore leDiv\r", "part 1 of").gets("\r", "part 2 of").gets("up\r", "part 1 of").quit();
}

#[test]
fn colour_is_on_unless_refused() {
    let desk = Desk::new();
    let is_coloured = |mut terminal: Terminal| terminal.types("cat 6\r").sees("132").contains("\x1b[34m");
    assert!(is_coloured(Terminal::open(desk.command(&[]))));
    assert!(!is_coloured(Terminal::plain(&desk)));
}

#[test]
fn history_and_settings_outlive_the_repl() {
    let desk = Desk::new();
    Terminal::plain(&desk).gets("cat 2\r", "2\r\n").gets(":set numerals off\r", "\n").quit();
    assert_eq!(desk.read("config/ogonek/settings"), "numerals = off\n");
    Terminal::plain(&desk).gets("\x12cat\r", "suc (suc zero)").quit();
    assert_eq!(desk.repl("2").ok(), "2\n", "a script does not depend on stored settings");
}

#[test]
fn two_repls_at_once_lose_no_history() {
    let desk = Desk::new();
    let (mut first, mut second) = (Terminal::plain(&desk), Terminal::plain(&desk));
    first.gets("cat 4\r", "14\r\n");
    second.gets("cat 5\r", "42\r\n").quit();
    first.quit();
    assert_eq!(desk.read("data/ogonek/history"), "cat 4\ncat 5\n:quit\n:quit\n");
}

#[test]
fn damaged_history_and_settings_are_survived() {
    let desk = Desk::new();
    desk.write("data/ogonek/history", b"cat 5\n\xff\xfe\x00\x1b[2J")
        .write("config/ogonek/settings", b"\xff\x00 =\nwidth = wide\nfold = on");
    Terminal::plain(&desk).gets("\x1b[A\r", "42\r\n").quit();
    assert!(desk.read("data/ogonek/history").ends_with("[2J\n:quit\n"));
}

#[test]
fn a_home_that_cannot_be_written_is_survived() {
    let desk = Desk::new();
    desk.write("data", "a file").write("config", "a file");
    Terminal::plain(&desk).gets(":set ascii on\r", "only until you quit").gets(":t suc\r", "NatCV -> NatCV").quit();
}

#[test]
fn a_dumb_terminal_gets_no_escapes() {
    let desk = Desk::new();
    let mut command = desk.command(&[]);
    command.env("TERM", "dumb");
    let mut terminal = Terminal::open(command);
    assert!(!terminal.types("(\\l n. n) nonsense\ncat 6\n").sees("132").contains('\x1b'));
}

#[test]
fn a_demo_waits_for_a_key_when_asked_to() {
    let desk = Desk::new();
    desk.write("a.session", "cat 5\ncat 6\n");
    let mut command = desk.command(&["run", "--pause", "a.session"]);
    command.env("NO_COLOR", "1");
    let mut terminal = Terminal::open(command);
    terminal.sees("cat 5");
    terminal.types("\r").sees("cat 6");
    assert!(!terminal.types("q\r").0.exp_eof().unwrap().contains("132"));
}

#[test]
fn lines_pasted_without_brackets_all_run_in_order() {
    let lines: String = (1..=150).map(|n| format!("x{n} = suc x{}.\r", n - 1)).collect();
    Terminal::plain(&Desk::new()).gets(&format!("x0 = 1000.\r{lines}x150\r"), "1150\r\n").quit();
}

#[test]
fn lines_typed_during_a_computation_all_run_in_order() {
    let desk = Desk::new();
    // A load from a named pipe lasts until this test writes to it.
    assert!(Command::new("mkfifo").arg(desk.path("slow.ced")).status().unwrap().success());
    let mut terminal = Terminal::plain(&desk);
    terminal.types(":load slow.ced\r");
    let mut pipe = std::fs::File::create(desk.path("slow.ced")).unwrap();
    terminal.types("b = cat a.\rc = suc b.\rc\r");
    std::io::Write::write_all(&mut pipe, b"import Prelude.\na = 6.").unwrap();
    drop(pipe);
    terminal.gets("", "133\r\n").quit();
}

#[test]
fn keys_typed_ahead_of_a_demo_are_taken_in_order() {
    let desk = Desk::new();
    desk.write("a.session", "cat 4\ncat 5\ncat 6\ncat 7\n");
    let mut terminal = Terminal::open(desk.command(&["run", "--pause", "a.session"]));
    terminal.sees(READY);
    let rest = terminal.types("\r xq").0.exp_eof().unwrap();
    assert!(rest.contains("132") && !rest.contains("429"), "{rest}");
    Terminal::open(desk.command(&[])).gets(":demo tour\r\r qcat 9\r", "4862").quit();
}

#[test]
fn a_completed_path_can_be_opened() {
    let desk = Desk::new();
    desk.write("my dir/Ann's (1).ced", "module Answer.");
    let mut terminal = Terminal::plain(&desk);
    for keys in [":load my\t\t\r", ":load \"my\t\t\r", ":load '~/my d\tAnn'\t\r", ":time :load my d\t\t -- it\r"] {
        terminal.gets(keys, "Loaded Answer");
    }
    terminal.gets(":save --force my\tS\r", "Wrote my dir/S.ced").quit();
}

#[test]
fn history_and_settings_of_version_1_are_read() {
    let desk = crate::stored::desk_of("version-1");
    let (history, settings) = (desk.read("data/ogonek/history"), desk.read("config/ogonek/settings"));
    let mut terminal = Terminal::plain(&desk);
    // Ctrl-R finds the definition of two lines.
    terminal.gets("\x12add n n\r", "\n").gets("twice 617\r", "1234\r\n").gets(":set width\r", "70").quit();
    assert!(desk.read("data/ogonek/history").starts_with(&history));
    assert_eq!(desk.read("config/ogonek/settings"), settings);
}
