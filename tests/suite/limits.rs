//! Inputs that must end in an answer or a clear error, never in a crash.

use crate::support::{Desk, repl};

const OMEGA: &str = "((λ x. x x) (λ x. x x))";

#[test]
fn the_step_limit_is_named_with_its_place_and_flag() {
    let desk = Desk::new();
    desk.write("A.ced", format!("loop ◂ {{{OMEGA} ≃ λ x. x}} = β."));
    let err = desk.run(&["check", "--max-steps", "100000", "A.ced"]).fails("limit of 100000 reduction steps").err;
    assert!(err.starts_with("A.ced:1:") && err.contains("--max-steps"), "{err}");
}

#[test]
fn the_memory_limit_stops_a_growing_term() {
    let desk = Desk::new();
    desk.write("A.ced", "grow ◂ {(λ x. x x x) (λ x. x x x) ≃ λ x. x} = β.");
    assert!(
        desk.run(&["check", "--max-memory", "16", "A.ced"])
            .fails("memory limit of 16 MiB")
            .err
            .contains("--max-memory")
    );
}

#[test]
fn the_repl_keeps_its_context_past_a_limit() {
    let run = repl("x = 15\n:set max-steps 1000\nfibCV x\n:set max-steps 100000000\nfibCV x").fails(":set max-steps");
    assert_eq!(run.out, "610\n");
}

#[test]
fn running_out_is_never_taken_for_a_difference() {
    repl(&format!(":set max-steps 50000\nno ◂ {{{OMEGA} ≃ tt}} ➔ ∀ X : ★. X = λ e. δ - e.")).fails("limit");
    assert_eq!(repl(&format!(":set max-steps 50000\n:equal {OMEGA}, tt")).fails("limit").out, "");
}

#[test]
fn an_unused_diverging_argument_costs_nothing() {
    repl(&format!(":set max-steps 1000\nlazy ◂ {{(λ a b. a) tt {OMEGA} ≃ tt}} = β.")).ok();
}

#[test]
fn a_million_parentheses_meet_the_nesting_limit() {
    let nested = |depth| format!("T ◂ ★ = ∀ X : ★. {}X{}.", "(".repeat(depth), ")".repeat(depth));
    let desk = Desk::new();
    desk.write("A.ced", nested(10_000)).check("A.ced").ok();
    desk.write("A.ced", nested(1_000_000)).check("A.ced").fails("nesting limit");
}

#[test]
fn an_import_cycle_is_shown_as_a_chain() {
    let desk = Desk::new();
    desk.write("A.ced", "import B.").write("B.ced", "import C.").write("C.ced", "import A.");
    desk.check("A.ced").fails("A.ced ➔ B.ced ➔ C.ced ➔ A.ced");
}

#[test]
fn sharing_keeps_deep_lets_and_spines_small() {
    let lets = |line: fn(usize) -> String| (1..=40).map(line).collect::<String>();
    let terms = lets(|n| format!("[x{n} = pair x{0} x{0}] - ", n - 1));
    let types = lets(|n| format!("[A{n} : ★ = A{0} ➔ A{0}] - ", n - 1));
    let text = format!(
        "import Prelude.\nid ◂ ∀ X : ★. X ➔ X = Λ X. λ x. x.\nspine ◂ Bool = {}tt.\n\
         value = λ x0 : Bool. {terms}x40.\nproof ◂ Π x0 : Bool. {terms}{{x40 ≃ x40}} = λ x0. β.\n\
         same ◂ ∀ A0 : ★. {types}A40 ➔ A40 = Λ A0. λ x. x.",
        "id ".repeat(40)
    );
    Desk::new().write("A.ced", text).run(&["check", "--recheck", "--max-steps", "5000000", "A.ced"]).ok();
}

#[test]
fn module_arguments_that_double_meet_a_limit() {
    let imports: String = (1..40).map(|n| format!("import Two as T{n} T{0}.first T{0}.first.\n", n - 1)).collect();
    let desk = Desk::new();
    desk.write("Two.ced", "import Prelude.\nmodule Two (a : Bool) (b : Bool).\nfirst = a.");
    desk.write("A.ced", format!("import Prelude.\nimport Two as T0 tt ff.\n{imports}"))
        .check("A.ced")
        .fails("past the limit");
}

#[test]
fn large_numbers_are_ordinary_values() {
    assert_eq!(repl("mult 100 1000").ok(), "100000\n");
}

#[test]
fn a_very_deep_computed_proof_is_dropped_without_overflow() {
    let doublings: String = (1..=17).map(|n| format!("F{n} ◂ ★ ➔ ★ = λ X. F{0} ·(F{0} ·X).\n", n - 1)).collect();
    let text = format!(
        "E ◂ ★ = {{λ x. x ≃ λ x. x}}.\nF0 ◂ ★ ➔ ★ = λ X. E ➾ X.\n{doublings}p ◂ E = [deep : F17 ·E = β] - nonsense."
    );
    Desk::new().write("A.ced", text).check("A.ced").fails("`nonsense` is not in scope");
}
