//! The REPL's commands, piped.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::support::{Desk, repl};

#[test]
fn inputs_may_span_lines_and_leave_out_their_dot() {
    assert_eq!(
        repl("double ◂ NatCV ➔ NatCV\n  = λ n.\n    add n n\ndouble (\n3)\nx = 1. y = 2.\nx + y").ok(),
        "6\n3\n"
    );
}

#[test]
fn a_new_definition_shadows_and_the_old_one_keeps_its_meaning() {
    assert_eq!(repl("x = 1\ny = suc x\nx = 5\nadd = mult\nadd x y\nfibCV 6").ok(), "10\n8\n");
}

#[test]
fn a_failed_input_changes_nothing() {
    let run = repl("x = 1\nx ◂ Bool = 2\ny = 3. z = nonsense.\nx\n:type y").fails("`y` is not in scope");
    assert_eq!(run.out, "1\n");
}

#[test]
fn queries() {
    let answers =
        repl(":t LE\n:erase elimId\n:equal 2 + 2, 4\n:equal tt, ff\n:assume n : NatCV\n:whnf pred (suc n)\n:n add 1 n");
    assert_eq!(answers.ok(), "NatCV ➔ NatCV ➔ ★\nλ x. x\nequal\ndifferent\nn\nsuc n\n");
}

#[test]
fn browsing() {
    insta::assert_snapshot!(
        repl(":info pred\n:browse Prelude.Id\n:search LE minus\n:search lambek\n:core tt\n:modules").ok()
    );
}

#[test]
fn help() {
    insta::assert_snapshot!(repl(":help\n:help symbols\n:help step\n:help tactics\n:help limits\n:set").ok());
}

#[test]
fn prefixes_work_where_they_are_unique() {
    assert_eq!(repl(":norm 1 + 1\n:q\n3").ok(), "2\n");
    repl(":s").fails("could be");
    repl(":tpye tt").fails("did you mean `:type`?");
}

#[test]
fn undo_and_reset() {
    assert_eq!(repl("x = 1\nx = 2\n:undo\nx").ok(), "1\n");
    assert_eq!(repl("x = 1\n:reset\nfibCV 3\nx").fails("`x` is not in scope").out, "2\n");
    assert_eq!(repl("x = 1\n:reset\n:undo\nx").ok(), "1\n");
}

#[test]
fn load_takes_a_path_or_a_module() {
    let desk = Desk::new();
    desk.write("lecture/Three.ced", "module Three.\nimport Prelude.\nthree = 3.\npred = suc.");
    assert_eq!(desk.repl(":load lecture/Three.ced\npred three").ok(), "4\n");
    assert_eq!(desk.repl(":l lecture.Three\nthree").ok(), "3\n");
    assert_eq!(desk.repl(":load Prelude.Below\nfib 10").ok(), "55\n");
    desk.repl(":load Nowhere").fails("Nowhere");
}

#[test]
fn reload_sees_the_change_and_replays_what_was_typed() {
    let desk = Desk::new();
    desk.write("Base.ced", "import Prelude.\nbase = 1.")
        .write("Top.ced", "import Prelude.\nimport Base.\ntop = suc base.");
    let mut child = desk.command(&[]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    input.write_all(b":load Top\nmine = add top top.\n:n mine\n").unwrap();
    assert_eq!(output.next().unwrap().unwrap(), "4");
    desk.write("Base.ced", "import Prelude.\nbase = 10.");
    input.write_all(b":r\n:n mine\n").unwrap();
    drop(input);
    assert_eq!(output.map(Result::unwrap).collect::<Vec<_>>(), ["Checked Base, Top, and replayed 1 input.", "22"]);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_saved_module_checks_and_means_the_same() {
    let desk = Desk::new();
    desk.write("Lib.ced", "import Prelude.\nseven = 7.");
    let typed =
        ":load Lib\nx = seven\nx = suc x\nsuc = pred\ndata T : ★ = t : T\n:assume k : NatCV\ny = add x k\nz = suc x\n";
    desk.repl(&format!("{typed}:save out/Saved.ced")).fails("out/Saved.ced");
    desk.repl(&format!("{typed}:save Saved.ced")).ok();
    desk.check("Saved.ced").ok();
    assert_eq!(desk.repl(":load Saved\nx\ny 1\nz").ok(), "8\n9\n7\n");
}

#[test]
fn files_are_overwritten_only_when_told_to() {
    let desk = Desk::new();
    for (command, file) in [("save", "A.ced"), ("record", "a.session"), ("export", "a.md")] {
        desk.write(file, "precious").repl(&format!(":trace pred 1\n:{command} {file}")).fails("exists already");
        assert_eq!(desk.read(file), "precious");
        desk.repl(&format!(":trace pred 1\n:{command} --force {file}")).ok();
        assert_ne!(desk.read(file), "precious");
    }
}

#[test]
fn a_recording_plays_back() {
    let desk = Desk::new();
    let typed = "-- A number.\nx = 2\nnonsense\n:step pred x\n\nquit\nx + x\n";
    desk.repl(&format!(":record a.session\n{typed}:record off\n1")).fails("nonsense");
    assert_eq!(desk.read("a.session"), "-- A number.\nx = 2\n:fail nonsense\n:step pred x\nnext\nquit\nx + x\n");
    assert!(desk.run(&["run", "a.session"]).ok().ends_with("> x + x\n4\n"));
}

#[test]
fn fail_needs_a_failure() {
    repl(":fail nonsense").ok();
    repl(":fail 1").fails("fail");
}

#[test]
fn the_predecessor_takes_the_same_reductions_for_any_number() {
    let reductions = |number: u32| {
        let out = repl(&format!("n = {number}\n:time :whnf pred n")).ok();
        assert!(out.starts_with(&format!("{}\n", number - 1)));
        out.lines().last().unwrap().split_once(" reductions").unwrap().0.to_owned()
    };
    assert_eq!(reductions(100), reductions(100_000));
}

#[test]
fn the_library_keeps_its_context_between_calls() {
    let mut session = ogonek::Session::new();
    assert!(!session.eval("x = 20").has_failed);
    assert!(session.eval("y").errors.contains("not in scope"));
    assert_eq!(session.eval("div x 3").output, "6\n");
    assert!(ogonek::Session::without_prelude().eval("zero").has_failed);
}
