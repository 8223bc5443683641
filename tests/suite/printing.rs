//! Results folded back into names.

use std::cell::RefCell;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};

use crate::support::repl;

#[track_caller]
fn prints(setup: &str, cases: &[(&str, &str)]) {
    let mut session = ogonek::Session::new();
    assert_eq!(session.eval(setup).errors, "");
    for (input, printed) in cases {
        let reply = session.eval(input);
        assert_eq!(reply.output.trim_end(), *printed, "{input}: {}", reply.errors);
    }
}

#[test]
fn the_preludes_values() {
    prints(
        ":assume n : NatCV\n:assume b : Bool",
        &[
            ("fibCV (suc (suc zero))", "1"),
            ("2 < 3", "tt"),
            ("pair (pred 2) ff", "pair 1 ff"),
            ("outCV -nfimap 0", "in1 unit"),
            ("pred (suc (suc n))", "suc n"),
            ("add n (pred 2)", "add n 1"),
            ("add 2 n", "suc (suc n)"),
            ("fibCV (suc (suc n))", "add (fibCV (suc n)) (fibCV n)"),
            ("ite b (1 + 1) n", "ite b 2 n"),
        ],
    );
}

#[test]
fn a_users_own_encodings() {
    let setup = "Chain ◂ ★ ➔ ★ = λ A. ∀ X : ★. (A ➔ X ➔ X) ➔ X ➔ X.
stop ◂ ∀ A : ★. Chain ·A = Λ A X. λ c n. n.
link ◂ ∀ A : ★. A ➔ Chain ·A ➔ Chain ·A = Λ A. λ a l. Λ X. λ c n. c a (l c n).
join ◂ ∀ A : ★. Chain ·A ➔ Chain ·A ➔ Chain ·A = Λ A. λ a b. a (link ·A) b.
one = link ff (stop ·Bool).
data Tree : ★ = leaf : Tree | node : Tree ➔ NatCV ➔ Tree ➔ Tree.
:assume rest : Chain ·Bool";
    prints(
        setup,
        &[
            ("join (link tt one) one", "link tt (link ff (link ff stop))"),
            ("join one rest", "link ff rest"),
            ("node leaf (2 + 2) leaf", "node leaf 4 leaf"),
        ],
    );
}

#[test]
fn church_numerals_and_values_of_unknown_type() {
    let church = "C ◂ ★ = ∀ X : ★. X ➔ (X ➔ X) ➔ X.\nz ◂ C = Λ X. λ z s. z.\ns ◂ C ➔ C = λ n. Λ X. λ z s. s (n z s).";
    prints(church, &[("s (s z)", "s (s z)"), ("{-# NUMERALS z s #-}\ns 1000", "1001")]);
    prints(
        "",
        &[("(λ n z s. s n) (λ z s. z)", "λ z. λ s. s (λ z. λ s. z)"), ("pair (1 < 2) ((λ b. b) ff)", "pair tt ff")],
    );
}

#[test]
fn settings_change_the_notation() {
    prints(
        "",
        &[
            (":set numerals off\n2", "suc (suc zero)"),
            (":set fold off\ntt", "λ t. λ f. t"),
            (":set ascii on\n:t suc", "NatCV -> NatCV"),
        ],
    );
}

#[test]
fn binders_keep_their_names_and_capture_nothing() {
    let setup = "same ◂ Π first : NatCV. ∀ second : NatCV. {first ≃ second} ➔ {first ≃ second} = λ a. Λ b. λ e. e.\n:assume second : NatCV";
    prints(setup, &[(":type same second", "∀ second1 : NatCV. {second ≃ second1} ➔ {second ≃ second1}")]);
}

#[test]
fn a_huge_result_is_elided_with_a_way_to_see_it() {
    let run = repl(":set numerals off\n2000");
    assert!(run.out.contains('…') && run.err.contains(":set size off"), "{run:?}");
    assert_eq!(repl(":set numerals off\n:set size off\n2000").ok().matches("suc").count(), 2000);
}

#[test]
fn layout_follows_the_width() {
    let narrow = repl(":set width 40\n:type indNat\n:type divSucSuc").ok();
    assert!(narrow.lines().count() > 4 && narrow.lines().all(|line| line.chars().count() <= 40), "{narrow}");
}

fn terms() -> impl Strategy<Value = String> {
    // Binders reuse the names of definitions and assumptions, to provoke capture.
    let name = || select(&["n", "x", "suc", "tt"][..]);
    let constant = select(&["0", "2", "add", "pred", "pair", "in1", "ff", "unit", "Z", "S", "ite"][..]);
    prop_oneof![name(), constant].prop_map(String::from).prop_recursive(5, 24, 3, move |term| {
        prop_oneof![
            4 => (term.clone(), term.clone()).prop_map(|(f, x)| format!("({f} {x})")),
            3 => (name(), term.clone()).prop_map(|(x, body)| format!("(λ {x}. {body})")),
            1 => (term.clone(), name(), term).prop_map(|(t, x, s)| format!("(σ {t} {{ Z ➔ n | S {x} ➔ {s} }})")),
        ]
    })
}

#[test]
fn a_printed_term_reads_back_as_a_convertible_one() {
    let mut session = ogonek::Session::new();
    let setup = "data N : ★ = Z : N | S : N ➔ N.\n{-# NUMERALS zero suc #-}\n:assume n x : NatCV\n:set max-steps 200000\n:set size 3000";
    assert!(!session.eval(setup).has_failed);
    let (session, read_back) = (RefCell::new(session), RefCell::new(0));
    let config = Config { cases: 400, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let outcome = runner.run(&(terms(), any::<[bool; 3]>()), |(term, switches)| {
        let session = &mut session.borrow_mut();
        for (setting, is_on) in ["fold", "numerals", "ascii"].iter().zip(switches) {
            session.eval(&format!(":set {setting} {is_on}"));
        }
        // Under a λ with no annotation, a term is read without types.
        let printed = session.eval(&format!(":normalize λ x. {term}"));
        if printed.errors.is_empty() {
            let reply = session.eval(&format!(":equal (λ x. {term}), ({})", printed.output.trim_end()));
            prop_assert_eq!(&reply.output, "equal\n", "{}{}", printed.output, reply.errors);
            *read_back.borrow_mut() += 1;
        }
        Ok(())
    });
    outcome.unwrap();
    assert!(read_back.into_inner() > 300);
}
