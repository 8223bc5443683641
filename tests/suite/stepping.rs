use crate::support::repl;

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
