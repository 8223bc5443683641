//! A verdict depends on the file and its imports alone, and costs what the job does.

use crate::support::{Desk, repl};

#[test]
fn a_full_name_that_two_imports_have_is_ambiguous_in_any_order() {
    let desk = Desk::new();
    desk.write("a/M.ced", "module M.\nP ◂ ★ = ∀ X : ★. X ➔ X.\nonlyA = P.")
        .write("b/M.ced", "module M.\nP ◂ ★ = ∀ X : ★. X.")
        .write("Both.ced", "import a/M as A.\nimport b/M as B.\nid ◂ M.P = Λ X. λ x. x.")
        .write("Clear.ced", "import a/M as A.\nimport b/M as B.\nid ◂ M.onlyA = Λ X. λ x. x.")
        .write("One.ced", "import a/M as A.\nid ◂ M.P = Λ X. λ x. x.");
    for others in [&[][..], &["a/M.ced"], &["b/M.ced"], &["b/M.ced", "a/M.ced"]] {
        let check = |file: &str| desk.run(&[&["check"], others, &[file]].concat());
        check("Both.ced").fails("`M.P` is ambiguous");
        check("Clear.ced").ok();
        check("One.ced").ok();
    }
    desk.repl("import a/M as A.\nimport b/M as B.\n:type M.P").fails("ambiguous");
}

#[test]
fn inference_does_not_depend_on_the_order_of_loading() {
    let desk = Desk::new();
    desk.write("Same.ced", "Same ◂ ★ ➔ ★ = λ X. X.")
        .write("Box.ced", "Box ◂ ★ ➔ ★ ➔ ★ = λ A B. A ➔ A.\nrun ◂ ∀ A B : ★. Box ·A ·B ➔ A ➔ A = Λ A B. λ f. f.")
        .write("Use.ced", "import Same.\nimport Box.\nuse = Λ A : ★. λ f : Same ·(Box ·A ·A). run f.");
    for first in ["Same.ced", "Box.ced"] {
        desk.run(&["check", first, "Use.ced"]).ok();
    }
}

#[test]
fn a_comparison_that_depends_on_a_hole_says_so() {
    let setup = "data B : ★ = t : B | f : B.\na ◂ B = ●.\nb ◂ B = ●.\n";
    for sides in ["?a, ?b", "●, ●", "a, b", "σ a { t ➔ t | f ➔ f }, t", "?g t, ?g f", "{a ≃ t}, {b ≃ t}"] {
        assert_eq!(repl(&format!("{setup}:equal {sides}")).ok(), "unfinished: it depends on a hole\n", "{sides}");
    }
    assert_eq!(repl(&format!("{setup}:equal a, a\n:equal pair a t, pair b f")).ok(), "equal\ndifferent\n");
    repl(&format!("{setup}maybe ◂ {{a ≃ t}} ➔ B = λ e. δ - e.")).ok();
}

#[test]
fn close_hides_nothing_from_the_arguments_of_an_import() {
    let desk = Desk::new();
    desk.write("Needs.ced", "import Prelude.\nmodule Needs (n : NatCV) {p : {n ≃ 2}}.\nit = n.");
    desk.write("A.ced", "import Prelude.\ntwo = 2.\nimport Needs two -β.\nuse ◂ NatCV = close two - it.");
    desk.check("A.ced").ok();
}

#[test]
fn numerals_work_in_a_module_with_parameters() {
    let desk = Desk::new();
    let counts = "module Counts (A : ★) (a : A).\nC ◂ ★ = (A ➔ A) ➔ A.\nz ◂ C = λ f. a.\ns ◂ C ➔ C = λ n f. f (n f).\n\
                  {-# NUMERALS z s #-}\ntwo ◂ C = 2.\nsame ◂ {two ≃ s (s z)} = β.\n\
                  data N : ★ = o : N | n : N ➔ N.\none ◂ N = 1.\nalso ◂ {one ≃ n o} = β.";
    desk.write("Counts.ced", counts).check("Counts.ced").ok();
    desk.write("A.ced", "import Prelude.\nimport Counts ·Bool tt.\nthree ◂ C = 3.\nagain ◂ {three ≃ s two} = β.");
    assert_eq!(desk.repl(":load A\n:equal s three, 4").ok(), "equal\n");
    // Without its arguments the module has no numerals, and hides none.
    assert_eq!(desk.repl("import Counts.\nfibCV 5 + 1").ok(), "6\n");
}

/// The least step limit, to within a factor of about 1.2, under which a file checks.
fn steps_needed(desk: &Desk, file: &str) -> u64 {
    let limits = std::iter::successors(Some(100_000u64), |limit| Some(limit + limit / 5));
    limits.take(40).find(|limit| desk.run(&["check", "--max-steps", &limit.to_string(), file]).status == 0).unwrap()
}

#[test]
fn a_costly_conversion_runs_once() {
    let reductions = |input: &str| -> u64 {
        let out = repl(&format!("warm = pair fibCV add.\n:time {input}")).ok();
        out.lines().last().unwrap().split_once(' ').unwrap().0.parse().unwrap()
    };
    let once = reductions(":equal fibCV 14, 377");
    for definition in [
        "it ◂ {fibCV 14 ≃ 377} = β.",
        "it ◂ Π n : NatCV. {add (fibCV 14) n ≃ add 377 n} = λ n. β.",
        "it ◂ (Π n : NatCV. {pair n (fibCV 14) ≃ n}) ➔ Π n : NatCV. {pair n 377 ≃ n} = λ f. f.",
        "opaque it ◂ {fibCV 14 ≃ 377} = open add - β.",
    ] {
        let spent = reductions(definition);
        assert!(spent < once + once / 2, "{definition} takes {spent} reductions, and the comparison {once}");
    }
}

#[test]
fn deep_types_take_few_steps_and_a_deep_mismatch_is_one() {
    let pairs = |last: &str| format!("({}{last})", "Bool × ".repeat(60));
    let preamble = "import Prelude.\nimport Prelude.List.\nB ◂ ★ = Bool.\n";
    let desk = Desk::new();
    desk.write("Same.ced", format!("{preamble}same ◂ {} ➔ {} = λ x. x.", pairs("B"), pairs("Bool")));
    desk.write("Nested.ced", format!("{preamble}data D : ★ = d : List ·(List ·(List ·(List ·(B × D)))) ➔ D."));
    assert!(steps_needed(&desk, "Same.ced") < 1_000_000 && steps_needed(&desk, "Nested.ced") < 20_000_000);
    desk.write("A.ced", format!("{preamble}wrong ◂ {} ➔ {} = λ x. x.", pairs("Unit"), pairs("Bool")));
    desk.run(&["check", "--max-steps", "5000000", "A.ced"]).fails("type mismatch");
    desk.write("A.ced", format!("{preamble}data D : ★ = d : List ·(List ·(List ·(D ➔ B))) ➔ D."));
    desk.run(&["check", "--max-steps", "20000000", "A.ced"]).fails("only positively");
}

#[test]
fn an_argument_with_no_normal_form_does_not_stop_a_type_that_ignores_it() {
    let omega = |copies: &str| format!("{{(λ x. x x) (λ x. {copies}) ≃ tt}}");
    let nest = |inner: String| format!("Pair ·Bool ·(Pair ·Bool ·(Ignore ·{inner}))");
    let (left, right) = (nest(omega("x x")), nest(omega("(λ y. y) (x x)")));
    repl(&format!(":set max-steps 2000000\nIgnore ◂ ★ ➔ ★ = λ X. Bool.\nit ◂ {left} ➔ {right} = λ x. x.")).ok();
}

#[test]
fn names_passed_on_through_many_modules_keep_their_meaning_and_their_clashes() {
    let desk = Desk::new();
    for n in 0..60usize {
        let imports: String = (n.saturating_sub(2)..n).map(|earlier| format!("import public M{earlier}.\n")).collect();
        let own: String = (0..10).map(|k| format!("d{n}x{k} = {n}.\n")).collect();
        let shadow = if n == 3 { "pred = suc.\n" } else { "" };
        desk.write(&format!("M{n}.ced"), format!("import Prelude.\n{imports}{own}{shadow}"));
    }
    for imports in
        ["import Prelude.\nimport M59.", "import M59.\nimport Prelude.", "import M30.\nimport Prelude.\nimport M59."]
    {
        desk.write("A.ced", format!("{imports}\nsame ◂ {{pred d0x0 + d59x9 ≃ 60}} = β.")).check("A.ced").ok();
    }
    desk.write("A.ced", "import M59.\nd7x7 = d1x1.").check("A.ced").fails("`d7x7` is already defined");
    desk.write("B.ced", "import Prelude.\nd7x7 = 1.\nimport M59.").check("B.ced").fails("`d7x7` is already defined");
    desk.write("A.ced", "import M59.").write("B.ced", "import A.\nx = d0x0.").check("B.ced").fails("not in scope");
}

#[test]
fn a_rewrite_beside_a_term_with_no_normal_form_compares_only_what_it_rewrote() {
    let statement = "Π a : Bool. {a ≃ ff} ➔ {never (elimId a) ≃ never ff}";
    repl(&format!("never ◂ {{tt ≃ tt}} = β{{|(λ x. x x) (λ x. x x)|}}.\nit ◂ {statement} = λ a e. ρ e - β.")).ok();
}
