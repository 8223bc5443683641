//! Work is neither lost nor changed by undoing, filling holes, exporting, saving or reloading.

use proptest::prelude::{Just, Strategy, prop_oneof};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::support::{Desk, repl};

fn last_line(text: &str) -> &str {
    text.lines().last().unwrap_or("")
}

#[test]
fn filling_a_hole_changes_nothing_else() {
    let typed = "k = tt.\np ◂ Bool × Bool = pair k ●.\nq = π₁ p.\nk = ff.\n:prove 1\nexact k\n:qed\n";
    assert_eq!(last_line(&repl(&format!("{typed}pair p (pair q k)")).ok()), "pair (pair tt tt) (pair tt ff)");
}

#[test]
fn the_derivation_that_was_shown_is_exported() {
    let export = |typed: &str| repl(&format!("x = 1.\n{typed}\n:export markdown")).ok();
    assert_eq!(export(":trace pred x\nx = 5."), export(":trace pred x"));
    let steps = |keys: &str| {
        let out = export(&format!(":step pred x\n{keys}\nquit"));
        out[out.find('#').unwrap()..].to_owned()
    };
    assert!(steps("next").len() < steps("next 2").len());
    assert_ne!(steps("single\nnext 2"), steps("next 2"));
}

#[test]
fn undo_brings_back_a_proof_that_was_given_up() {
    let typed = "a = 1.\n:prove p : Π n : NatCV. {n ≃ n}\nintro n\n:abort\n:undo\nrefl\n:qed\n:type p a";
    assert_eq!(last_line(&repl(typed).ok()), "{a ≃ a}");
}

#[test]
fn redo_works_at_the_prompt() {
    assert_eq!(last_line(&repl("a = 1.\nb = suc a.\n:undo\n:undo\n:redo\n:redo\nb").ok()), "2");
    assert_eq!(last_line(&repl("a = 1.\n:reset\n:undo\na").ok()), "1");
    repl("a = 1.\n:undo\nb = 2.\n:redo").fails("nothing to redo");
}

#[test]
fn a_save_during_a_proof_says_what_it_leaves_out() {
    let desk = Desk::new();
    let run = desk.repl("a = 1.\n:prove p : {a ≃ 1}\n:save S.ced\nrefl\n:qed");
    assert!(run.status == 0 && run.err.contains("warning") && run.err.contains("proof"), "{run:?}");
    assert!(desk.read("S.ced").contains("a = 1."));
}

#[cfg(unix)]
#[test]
fn a_file_in_use_is_not_written_over() {
    let (desk, library) = (Desk::new(), "import Prelude.\nlib = 7.\n");
    desk.write("Lib.ced", library);
    std::os::unix::fs::symlink("Lib.ced", desk.path("Link.ced")).unwrap();
    std::os::unix::fs::symlink("Lib.ced", desk.path("link.md")).unwrap();
    for command in [":save --force Link.ced", ":record --force Link.ced", ":export --force link.md"] {
        desk.repl(&format!(":load Lib\nx = lib.\n:trace x\n{command}")).fails("is loaded");
        assert_eq!(desk.read("Lib.ced"), library);
    }
    desk.repl(":record R.ced\nx = 1.\n:save --force ./R.ced").fails("recorded");
    assert!(desk.read("R.ced").starts_with("x = 1."));
}

#[test]
fn a_load_whose_file_is_gone_is_set_aside_until_it_returns() {
    let (desk, mut session) = (Desk::new(), ogonek::Session::new());
    desk.write("A.ced", "import Prelude.\na = 1.").write("B.ced", "import Prelude.\nb = 2.");
    for input in [format!(":load {}", desk.path("A.ced").display()), format!(":load {}", desk.path("B.ced").display())]
    {
        assert!(!session.eval(&input).has_failed);
    }
    assert!(!session.eval("c = suc a.").has_failed);
    std::fs::rename(desk.path("A.ced"), desk.path("Moved.ced")).unwrap();
    desk.write("B.ced", "import Prelude.\nb = 3.");
    session.eval(":reload");
    assert_eq!(session.eval("b").output, "3\n");
    assert!(session.eval("c").has_failed);
    std::fs::rename(desk.path("Moved.ced"), desk.path("A.ced")).unwrap();
    assert!(!session.eval(":reload").has_failed);
    assert_eq!(session.eval("c").output, "2\n");
}

#[test]
fn every_command_is_timed_whatever_it_starts_with() {
    for input in [":search add", ":type 1", ":trace pred 1", "settled = 1.", "time = 1."] {
        let out = repl(&format!(":set time on\n{input}")).ok();
        assert!(last_line(&out).ends_with("s") && last_line(&out).contains(" in "), "{input}: {out}");
    }
}

#[test]
fn look_alikes_in_a_path_are_kept() {
    let desk = Desk::new();
    desk.write("Ann’s/L→M.ced", "module L.\nimport Prelude.\nl = 5.");
    assert_eq!(desk.repl(":load Ann’s/L→M.ced\nm = suc l.\n:save Bob’s.ced").status, 0);
    assert_eq!(desk.repl(":load Bob’s.ced\nm").ok(), "6\n");
}

fn number() -> impl Strategy<Value = String> {
    prop_oneof![(0..4).prop_map(|n| format!("{n}")), Just("k".to_owned())].prop_recursive(3, 8, 3, |n| {
        prop_oneof![
            (n.clone(), n.clone()).prop_map(|(a, b)| format!("({a} + {b})")),
            (n.clone(), n.clone()).prop_map(|(a, b)| format!("([k = {a}] - {b})")),
            (n.clone(), proptest::sample::select(&["<", "≤", "<="][..]), n.clone(), n)
                .prop_map(|(a, sign, b, c)| format!("(if {a} {sign} {b} then {c} else {a})")),
        ]
    })
}

fn class() -> impl Strategy<Value = String> {
    let leaf = prop_oneof![Just("Bool".to_owned()), (number(), number()).prop_map(|(a, b)| format!("{{{a} ≃ {b}}}"))];
    leaf.prop_recursive(3, 8, 2, |class| {
        prop_oneof![
            (class.clone(), proptest::sample::select(&["+", "×", "➔", "->"][..]), class.clone())
                .prop_map(|(a, sign, b)| format!("({a} {sign} {b})")),
            (proptest::sample::select(&["Σ", "Π", "∀"][..]), class)
                .prop_map(|(sign, a)| format!("({sign} k : NatCV. {a})")),
        ]
    })
}

/// The names behind the notation are redefined afterwards, so that a save has to tell the two apart.
#[test]
fn every_notation_survives_a_save() {
    let later = proptest::sample::subsequence(
        &[
            "k = 9.",
            "add = mult.",
            "Sigma = Bool.",
            "Pair = Bool.",
            "Sum = Bool.",
            "ite = tt.",
            "le = lt.",
            "suc = pred.",
        ][..],
        0..4,
    );
    let config = Config { cases: 24, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&(number(), class(), later), |(number, class, later)| {
        let (desk, later) = (Desk::new(), later.join("\n"));
        let typed = format!("k = 2.\nn = {number}.\nT ◂ ★ = {class}.\n{later}\n:save S.ced");
        desk.repl(&typed).ok();
        // The same text in a module of its own says what was meant.
        desk.write("Meant.ced", format!("import Prelude.\nk = 2.\nn = {number}.\nT ◂ ★ = {class}."));
        let answers = desk.repl("import S as S.\nimport Meant as M.\n:equal S.n, M.n\n:equal S.T, M.T").ok();
        assert_eq!(answers, "equal\nequal\n", "{typed}\n{}", desk.read("S.ced"));
        Ok(())
    });
    outcome.unwrap();
}
