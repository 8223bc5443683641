//! Seeing through functions by equations and by `μ`: in traces, results, goals and listings.

use crate::support::{Desk, Run, project, repl};

/// Runs some input after loading one of the project's files.
fn with(file: &str, input: &str) -> Run {
    repl(&format!(":load {}\n:assume k : NatCV\n:assume j : NatCV\n{input}", project(file).display()))
}

fn equations(input: &str) -> Run {
    with("tests/cases/accept/equations.ced", input)
}

fn clauses(input: &str) -> Run {
    with("tests/rules/accept/clauses.ced", input)
}

/// What the numbered steps of a trace are called, up to any comma.
fn rules(trace: &str) -> Vec<&str> {
    let numbered = trace.lines().filter_map(|line| line.trim_start().split_once(". "));
    let steps = numbered.filter(|(number, _)| number.split('.').all(|part| part.parse::<u32>().is_ok()));
    steps.filter_map(|(_, rule)| rule.split(',').next()).collect()
}

#[test]
fn each_clause_is_one_step_and_the_arithmetic_comes_last() {
    let trace = equations(":trace fib 3").ok();
    assert_eq!(rules(&trace), ["by fib-eq3", "by fib-eq3", "by fib-eq2", "by fib-eq1", "by fib-eq2", "arithmetic"]);
    assert!(trace.contains("clause 3 of fib") && trace.ends_with("1 + 0 + 1\n 6. arithmetic\n    2\n"), "{trace}");
}

#[test]
fn arguments_are_evaluated_as_far_as_the_patterns_need() {
    assert_eq!(rules(&clauses(":trace half (1 + 1)").ok()), ["arithmetic", "by half-eq3", "by half-eq1"]);
    assert_eq!(rules(&clauses(":trace half (half (suc (suc k)))").ok()), ["by half-eq3"]);
    assert_eq!(rules(&clauses(":trace half (length (cons tt nil))").ok()), ["compute length", "by half-eq2"]);
    assert_eq!(rules(&clauses(":trace at (vcons 1 (vcons 2 vnil)) (pop top)").ok()), ["by at-eq2", "by at-eq1"]);
    assert_eq!(equations(":trace fib (suc k)").ok(), "    fib (suc k)\n");
}

#[test]
fn nested_calls_step_by_clauses_alone() {
    let trace = with("tests/cases/accept/derived-datatypes.ced", ":trace count (node (more (node none) none))").ok();
    assert!(rules(&trace).iter().all(|rule| rule.contains("-eq") || *rule == "arithmetic"), "{trace}");
    assert!(trace.contains("by map-eq2") && trace.ends_with(" 2\n"), "{trace}");
}

#[test]
fn a_measure_steps_only_where_that_is_a_conversion() {
    let trace = clauses(":trace quotient 7 3").ok();
    assert!(rules(&trace).len() == 11 && !trace.contains("byMeasure") && trace.ends_with(" 2\n"), "{trace}");
    assert_eq!(rules(&clauses(":trace quotient 1 k").ok()), ["by quotient-eq2"]);
    assert_eq!(clauses(":trace quotient (suc k) 3").ok(), "    quotient (suc k) 3\n");
    clauses(":prove t ◂ {quotient (suc k) 1 ≃ k}\nunfold quotient\n:abort").fails("its measure is a numeral");
}

#[test]
fn into_opens_a_clause_into_laws_and_a_law_into_reductions() {
    let screen = equations(":step fib 3\ninto\n3\ninto\nnext\nout\nuntil lambekCV1\nout\nnext\nquit").ok();
    assert!(screen.contains("of fib: 10 steps by laws.") && screen.contains("Inside step 1.3, by cancel"), "{screen}");
    assert!(screen.contains("\n1.3.1. ") && screen.contains("\n1.8. by lambekCV1\n"), "{screen}");
    assert!(screen.contains("\n2. by fib-eq3"), "{screen}");
    equations(":step fib 3\ninto\ninto\ninto\nquit").fails("a single reduction already");
}

#[test]
fn a_page_has_all_three_levels() {
    let desk = Desk::new();
    desk.repl("not ◂ NatCV ➔ Bool | not 0 = tt | not _ = ff.\n:trace not 1\n:export a.html").ok();
    let page = desk.read("a.html");
    assert!([">1. ", ">1.3. ", ">1.3.1. "].iter().all(|label| page.contains(label)), "{page}");
}

#[test]
fn a_match_steps_a_branch_at_a_time() {
    let trace = repl(
        "data Nat : ★ = Z : Nat | S : Nat ➔ Nat.
         keep ◂ Nat ➔ Nat = λ n. μ rec. n { Z ➔ Z | S r ➔ σ r { Z ➔ to/Nat -isType/rec r | S q ➔ S (rec q) } }.
         :trace keep 3",
    )
    .ok();
    assert_eq!(rules(&trace), ["by the branch S (S q) of keep", "by the branch S Z of keep"]);
    assert!(trace.contains("S ⟦keep 1⟧") && !trace.contains('μ') && !trace.contains("to/Nat"), "{trace}");
}

#[test]
fn module_parameters_stay_out_of_sight() {
    let desk = Desk::new();
    desk.write(
        "M.ced",
        "import Prelude.\nmodule M (step : NatCV).\n\
         times ◂ NatCV ➔ NatCV | times 0 = 0 | times (suc n) = step + times n.",
    );
    let trace = desk.repl("import M 5.\n:trace times 1").ok();
    assert!(trace.contains("5 + ⟦times 0⟧") && trace.ends_with(" 5\n"), "{trace}");
}

#[test]
fn a_type_like_the_numbers_leaves_them_their_constructors() {
    let own = "inductive N : ★ = z : N | s : N ➔ N.\n";
    assert_eq!(rules(&equations(&format!("{own}:trace fib 1 + 1")).ok()), ["by fib-eq2", "arithmetic"]);
    assert_eq!(equations(&format!("{own}fib (suc k)")).ok(), "fib (suc k)\n");
}

#[test]
fn open_results_show_calls() {
    let results = equations("fib k\nfibCV k\nfib (2 + k)\nack (suc k) (suc j)\nλ n : NatCV. fib (suc n)").ok();
    assert_eq!(results, "fib k\nfibCV k\nfib (suc k) + fib k\nack k (ack (suc k) j)\nλ n. fib (suc n)\n");
    let results = clauses(
        ":assume t : Rose ·NatCV\nweigh (rose k (cons t nil))\nmerge (cons k nil) (cons j nil)\ndown k\n:whnf half",
    );
    let merged = "if k ≤ j then cons k (cons j nil) else cons j (cons k nil)";
    assert_eq!(results.ok(), format!("suc (root t + weigh t + 0)\n{merged}\ndown k\nhalf\n"));
    equations("wrong ◂ {fib (suc (suc k)) ≃ k} = β.").fails("reduces to: fib (suc k) + fib k");
}

#[test]
fn unfold_uses_one_clause() {
    let start = ":prove t ◂ {fib (suc (suc k)) ≃ fib j}\nunfold fib\n";
    assert!(equations(&format!("{start}:abort")).ok().contains("⊢ {fib (suc k) + fib k ≃ fib j}"));
    equations(&format!("{start}unfold fib\n:abort")).fails("no clause of `fib` fits");
}

#[test]
fn listings_sum_up_the_generated_theorems() {
    let listing = equations(":browse").ok();
    assert!(listing.contains("fib : NatCV ➔ NatCV\n  with fib-eq1, fib-eq2, fib-eq3, fib-ind\n"), "{listing}");
    assert!(!listing.contains("fib-eq1 :") && !equations(":law").ok().contains("fib-eq1"));
    assert!(equations(":search fib-eq3").ok().starts_with("fib-eq3 : ∀ n"));
    assert!(equations(":info ack").ok().contains("It comes with ack-eq1, ack-eq2, ack-eq3, ack-ind."));
}

#[test]
fn a_case_analysis_of_a_variable_stays_as_it_was_written() {
    let typed =
        "inductive Tag : ★ = plain : Tag | with : Bool ➔ Tag.\n:assume t : Tag\ncasesTag t ·(λ _. NatCV) 1 (λ b. 2)";
    assert_eq!(repl(typed).ok(), "casesTag t 1 (λ b. 2)\n");
}
