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
    assert_eq!(repl("x = 1\n:reset\ny = 2\n:reset\n:reset\n:undo\n:undo\n:undo\nx").ok(), "1\n");
    repl(":prove it : {1 ≃ 1}\n:reset").fails("a proof is in progress");
}

#[test]
fn load_takes_a_path_or_a_module() {
    let desk = Desk::new();
    desk.write("lecture/Three.ced", "module Three.\nimport Prelude.\nthree = 3.\npred = suc.");
    assert_eq!(desk.repl(":load lecture/Three.ced\npred three").ok(), "4\n");
    assert_eq!(desk.repl(":l lecture.Three\nthree").ok(), "3\n");
    assert_eq!(desk.repl(":load Prelude.Below\nfib 10").ok(), "55\n");
    desk.repl(":load Nowhere").fails("there is no module `Nowhere`");
}

/// What a session prints after `later`, when `file` changes just before that.
fn after_change(desk: &Desk, earlier: &str, file: (&str, &str), later: &str) -> Vec<String> {
    let mut child =
        desk.command(&[]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (mut input, mut output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()).lines());
    writeln!(input, "{earlier}\n:n tt").unwrap();
    assert_eq!(output.next().unwrap().unwrap(), "tt");
    desk.write(file.0, format!("import Prelude.\n{}", file.1));
    writeln!(input, "{later}").unwrap();
    drop(input);
    let lines = output.map(Result::unwrap).collect();
    child.wait().unwrap();
    lines
}

#[test]
fn reload_sees_the_change_and_replays_what_was_typed() {
    let desk = Desk::new();
    desk.write("Base.ced", "import Prelude.\nbase = 1.")
        .write("Top.ced", "import Prelude.\nimport Base.\ntop = suc base.");
    let lines = after_change(&desk, ":load Top\nmine = add top top.", ("Base.ced", "base = 10."), ":r\nmine");
    assert_eq!(lines, ["Checked Base, Top, and replayed 1 input.", "22"]);
}

#[test]
fn reload_never_rebinds_a_name_unseen() {
    let desk = Desk::new();
    desk.write("A.ced", "import Prelude.\nk = 1.").write("B.ced", "k = nonsense.");
    let lines = after_change(&desk, ":load A\nx = 7.\nx = k.\ny = suc x.", ("A.ced", "j = 1."), ":r\ny\n:r\ny\nx");
    assert_eq!(lines[2..], ["7"], "y must not fall back on the older x");
    assert_eq!(after_change(&desk, ":load B\nk = 5.", ("B.ced", "k = 1. j = 2."), ":r\nk + j")[1..], ["7"]);
}

#[test]
fn saving_keeps_the_meaning_of_operators_binders_and_module_arguments() {
    let desk = Desk::new();
    desk.write("P.ced", "import Prelude.\nmodule P (n : NatCV).\nv = suc n.")
        .write("C.ced", "import Prelude.\nimport P 5.");
    for (typed, value) in [
        ("add = mult\nit = 3 + 3\nadd = minus", "9\n"),
        ("x = 1\nf = λ x-1 : NatCV. x\nx = 2\nit = f 7", "1\n"),
        ("import P 1.\na = v\nimport P 2.\nit = mult a v", "6\n"),
        ("import P as Q 1.\nimport P as Q 2.\nit = Q.v + P.v 7", "11\n"),
        (":load C\nit = v", "6\n"),
    ] {
        desk.repl(&format!("{typed}\n:save --force Saved.ced")).ok();
        assert_eq!(desk.repl(":load Saved\nit").ok(), value, "{}", desk.read("Saved.ced"));
    }
}

#[test]
fn saving_into_another_folder_keeps_the_imports_working() {
    let desk = Desk::new();
    desk.write("lib/A.ced", "import Prelude.\nk = 4.").write("out/keep", "");
    desk.repl(":load lib/A.ced\nit = suc k\n:save out/Saved.ced").ok();
    assert_eq!(desk.repl(":load out/Saved.ced\nit").ok(), "5\n");
}

#[test]
fn a_command_inside_a_comment_is_not_run() {
    assert_eq!(repl("{- to leave:\n:quit\n-}\n1").ok(), "1\n");
}

#[test]
fn a_saved_module_checks_and_means_the_same() {
    let desk = Desk::new();
    desk.write("Lib.ced", "import Prelude.\nseven = 7.");
    let typed =
        ":load Lib\nx = seven\nx = suc x\nsuc = pred\ndata T : ★ = t : T\n:assume k : NatCV\ny = add x k\nz = suc x\n";
    desk.repl(&format!("{typed}:save out/Saved.ced")).fails("cannot write `out/Saved.ced`");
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
    desk.repl(&format!(":record a.session\n{typed}:record off\n1")).fails("`nonsense` is not in scope");
    assert_eq!(desk.read("a.session"), "-- A number.\nx = 2\n:fail nonsense\n:step pred x\nnext\nquit\nx + x\n");
    assert!(desk.run(&["run", "a.session"]).ok().ends_with("> x + x\n4\n"));
}

#[test]
fn fail_needs_a_failure() {
    repl(":fail nonsense").ok();
    repl(":fail 1").fails("was expected to fail, and did not");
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
