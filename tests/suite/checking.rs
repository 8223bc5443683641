//! The command line, and `ogonek check`.

use crate::support::{Desk, repl};

const GOOD: &str = "id ◂ ∀ X : ★. X ➔ X = Λ X. λ x. x.\n";

#[test]
fn exit_statuses() {
    let desk = Desk::new();
    desk.write("Good.ced", GOOD).write("Bad.ced", "x ◂ ∀ X : ★. X = Λ X. y.").write("Hole.ced", "x ◂ ∀ X : ★. X = ●.");
    desk.write("UsesBad.ced", "import Bad.").write("UsesHole.ced", "import Hole.");
    let status = |arguments: &[&str]| desk.run(arguments).status;
    assert_eq!(status(&["check", "Good.ced"]), 0);
    for file in ["Bad.ced", "Hole.ced", "UsesBad.ced", "UsesHole.ced", "."] {
        assert_eq!(status(&["check", "Good.ced", file]), 1, "{file}");
    }
    for arguments in
        [&["check"][..], &["check", "Missing.ced"], &["--wrong"], &["check", "-I", "nowhere", "."], &["run", "none"]]
    {
        assert_eq!(status(arguments), 2, "{arguments:?}");
    }
}

#[test]
fn one_mistake_gives_one_error() {
    let desk = Desk::new();
    desk.write(
        "A.ced",
        "import Prelude.\na ◂ NatCV = tt.\nb ◂ NatCV = suc a.\nc ◂ NatCV = (suc.\nd ◂ NatCV = add b c.\n",
    );
    let report = desk.run(&["check", "--json", "A.ced"]).json();
    let lines: Vec<_> =
        report["diagnostics"].as_array().unwrap().iter().map(|it| it["line"].as_u64().unwrap()).collect();
    assert_eq!((lines, &report["ok"]), (vec![2, 4], &false.into()));
}

#[test]
fn json_keeps_its_shape() {
    let desk = Desk::new();
    desk.write("A.ced", "a ◂ ∀ X : ★. X ➔ X = λ x. x.\nb ◂ ★ = ●.\n");
    insta::assert_snapshot!(desk.run(&["check", "--json", "A.ced"]).out);
}

#[test]
fn a_file_sees_only_what_it_imports() {
    Desk::new().write("A.ced", "a = zero.").check("A.ced").fails("`zero` is not in scope");
    Desk::new().feed(&["--no-prelude"], "zero").fails("`zero` is not in scope");
}

#[test]
fn imports_are_found_through_flags_and_cedille_options() {
    let desk = Desk::new();
    desk.write("lib/base/Id.ced", GOOD).write("src/Main.ced", "import base.Id.\nsame = id.");
    desk.check("src").fails("base.Id");
    desk.run(&["check", "-I", "lib", "src"]).ok();
    desk.write(".cedille/options", "import-directories = \"lib\".\n").check("src").ok();
}

#[test]
fn an_error_in_a_shared_import_is_reported_once() {
    let desk = Desk::new();
    desk.write("Base.ced", "x = y.").write("Left.ced", "import Base.").write("Right.ced", "import Base.");
    assert_eq!(desk.check(".").fails("`y`").err.matches("error:").count(), 1);
}

#[test]
fn scripts_go_on_after_an_error() {
    let run = repl("fibCV 10\nnonsense\ndiv 17 3\n").fails("<stdin>:2:1");
    assert_eq!(run.out, "55\n5\n");
    assert_eq!(Desk::new().run(&["-e", "x = cat 5", "-e", ":n x"]).ok(), "42\n");
}

#[test]
fn help_has_examples_and_completions_are_generated() {
    assert!(Desk::new().run(&["--help"]).ok().contains("Examples:"));
    assert!(Desk::new().run(&["completions", "bash"]).ok().contains("--recheck"));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Desk::new().command(&["-e", ":trace fibCV 3", "-e", ":help"]).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}
