use crate::support::{files_in, repl};

/// The lines of each numbered step of a trace.
fn steps(trace: &str) -> Vec<Vec<&str>> {
    let mut steps: Vec<Vec<&str>> = Vec::new();
    for line in trace.lines() {
        if line.trim_start().split_once(". ").is_some_and(|(number, _)| number.parse::<u32>().is_ok()) {
            steps.push(Vec::new());
        }
        steps.last_mut().into_iter().for_each(|step| step.push(line));
    }
    steps
}

#[test]
fn fibonacci_is_short_enough_for_a_class() {
    let trace = repl(":trace fibCV 2").ok();
    let steps = steps(&trace);
    assert!((10..=60).contains(&steps.len()) && steps.iter().all(|step| step.len() <= 8), "{trace}");
    assert!(trace.lines().all(|line| line.chars().count() <= 80));
    assert!(trace.contains("by cancel") && trace.contains("by lambekCV1") && trace.ends_with(" 1\n"));
}

#[test]
fn division_names_its_law() {
    let trace = repl(":trace div 2 1").ok();
    assert!(trace.contains("by indCancel") && trace.ends_with(" 2\n"));
}

#[test]
fn free_variables_reach_the_recurrence() {
    assert!(repl(":assume n : NatCV\n:trace fibCV (suc (suc n))").ok().ends_with(" add (fibCV (suc n)) (fibCV n)\n"));
}

#[test]
fn a_theorem_is_not_used_to_show_itself() {
    for law in ["lambekCV1", "indCancel", "cancel", "addSuc"] {
        let trace = repl(&format!(":trace {law}")).ok();
        assert!(trace.contains("The sides meet") && !trace.contains(&format!("by {law}\n")), "{trace}");
    }
    assert!(repl(":trace lambekCV2").ok().contains("needs a proof"));
}

#[test]
fn a_law_must_hold_by_conversion() {
    repl(":law minSucSuc").fails("cannot be a law");
    repl(":law zero").fails("error");
    assert!(repl(":law fibSucSuc\n:trace fibCV 2").ok().contains("1. by fibSucSuc"));
}

#[test]
fn the_keys() {
    let keys = ":step add (pred 1) (pred 2)\n?\nredexes\npick 2\n\nback\n2\nuntil lambekCV1\ninto\nnext\nout\nsingle\nnext\nlaws\nend\nquit\n1";
    insta::assert_snapshot!(repl(keys).ok());
}

#[test]
fn the_strategies_differ() {
    let term = "(λ x. λ y. x) ((λ z. z) tt)";
    insta::assert_snapshot!(
        repl(&["", "--by-name", "--by-value"].map(|flag| format!(":trace --single {flag} {term}\n")).concat()).ok()
    );
}

#[test]
fn time_counts_the_steps_of_each_kind() {
    assert!(repl(":time :trace pred 3").ok().contains("5 steps (2 law, 2 unfold, 1 β)"));
}

#[test]
fn a_diverging_term_stops_at_the_limit() {
    let run = repl(":set trace-steps 20\n:trace (λ x. x x) (λ x. x x)").fails("trace-steps");
    assert_eq!(steps(&run.out).len(), 20);
}

/// The terms of each side of an equation's trace, without their marks and line breaks.
fn sides(trace: &str) -> [Vec<String>; 2] {
    let (_, both) = trace.split_once("The left side:\n").unwrap();
    let (left, right) = both.split_once("The sides meet").unwrap().0.split_once("The right side:\n").unwrap();
    let plain = |lines: &Vec<&str>| lines[1..].concat().replace(['⟦', '⟧', '(', ')', ' '], "");
    [left, right].map(|side| steps(&format!("0. start\n{side}")).iter().map(plain).collect())
}

#[test]
fn a_theorem_stops_where_its_sides_first_meet() {
    let trace = repl(":trace fibSucSuc").ok();
    assert_eq!(steps(&trace).len(), 10, "{trace}");
    assert!(trace.ends_with("Both are add (fibCV (suc n)) (fibCV n)\n"));
    assert_eq!(steps(&repl(":trace {add 1 1 ≃ 2}").ok()).len(), 2);
    assert!(repl(":step fibSucSuc\nend").ok().contains("10. β, on the left"));
}

#[test]
fn each_pair_of_arguments_stops_where_it_first_meets() {
    let (left, right) = ("(fibCV (suc (suc n)))", "(add (fibCV (suc n)) (fibCV n))");
    let trace = repl(&format!(":assume n : NatCV\n:trace {{pair {left} {right} ≃ pair {right} {left}}}")).ok();
    assert_eq!(steps(&trace).len(), 20, "{trace}");
}

#[test]
fn no_theorem_of_the_prelude_passes_its_other_side() {
    let (mut session, mut met) = (ogonek::Session::new(), 0);
    session.eval("import Prelude.List.\nimport Prelude.Tree.\nimport Prelude.Tupling.");
    for file in files_in("prelude/Prelude", "ced") {
        for (name, _) in std::fs::read_to_string(file).unwrap().lines().filter_map(|line| line.split_once(" ◂ ")) {
            let trace = session.eval(&format!(":trace {name}")).output;
            if trace.contains("The sides meet") {
                let [left, right] = sides(&trace);
                let is_passed =
                    |side: &[String], other: &[String]| side[..side.len() - 1].contains(&other[other.len() - 1]);
                let is_crossed = left[..left.len() - 1].iter().any(|term| right.contains(term));
                assert!(!is_crossed && !is_passed(&right, &left), "{trace}");
                met += 1;
            }
        }
    }
    assert!(met > 25);
}

#[test]
fn opening_a_step_does_not_evaluate_its_surroundings() {
    let run = repl(":set max-steps 10000000\n:step fibCV 10\nnext 300\ninto").ok();
    assert!(run.contains("Inside step 300, by addSuc: "), "{run}");
}

#[test]
fn nested_calls_of_laws_take_no_exponential_time() {
    let nested = (0..60).fold("1".to_owned(), |inner, _| format!("add ({inner}) 0"));
    assert!(repl(&format!(":set max-steps 5000000\n:step {nested}\nend")).ok().ends_with("The normal form is 1\n"));
}

#[test]
fn all_the_steps_of_one_input_share_a_budget() {
    let endless = ":set trace-steps 1000000000\n:set max-steps 1000000";
    repl(&format!("{endless}\n:trace (λ x. x x) (λ x. x x)")).fails("max-steps");
    repl(&format!("{endless}\n:step (λ x. x x) (λ x. x x)\nend")).fails("max-steps");
}

#[test]
fn a_redex_deep_in_a_term_stays_in_sight() {
    let last = repl(":step add 700 1\nnext 650\nback").ok();
    let last: Vec<&str> = last.lines().rev().take(7).collect();
    assert!(last.concat().contains("⟦add 51 1⟧") && last.concat().contains('…'), "{last:#?}");
}

#[test]
fn sides_that_meet_deep_inside_are_not_compared_again_at_each_step() {
    let trace = repl(":set max-steps 200000000\n:trace {mult 30 30 ≃ 900}").ok();
    assert!(trace.ends_with("Both are 900\n") && !trace.contains("unfold"), "{trace}");
}

#[test]
fn a_huge_numeral_at_the_end_of_a_trace_is_not_counted() {
    assert!(repl(":set max-steps 1000000\n:trace pred 1000000000").ok().ends_with(" 999999999\n"));
}
