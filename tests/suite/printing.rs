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

const NAMED_VALUES: &str = "import Prelude.List.
import Prelude.Tree.
:assume b : Bool
p ◂ Bool × Bool = pair tt ff.
q = p.
flipped ◂ Bool ➔ Bool ➔ Bool × Bool = λ x y. pair y x.
both ◂ ∀ A : ★. A ➔ A × A = Λ A. λ a. pair a a.
s ◂ Bool + NatCV = in2 3.
nest ◂ (Bool × Bool) × (Bool + NatCV) = pair p s.
Numbers ◂ ★ = List ·NatCV.
single ◂ NatCV ➔ Numbers = λ n. cons n (nil ·NatCV).
ns ◂ Numbers = cons 0 (single 1).
push ◂ NatCV × Numbers ➔ Numbers = λ top. inCV -(listImap ·NatCV) (in2 top).
t = node leaf (node leaf leaf).
dependent ◂ Σ k : NatCV. Bool × NatCV = pair 2 (pair tt 3).
Flag ◂ ★ = Bool.
on ◂ Flag = tt.
off ◂ Flag = ff.
Small ◂ ★ = ι n : NatCV. {le n 5 ≃ tt}.
small ◂ Small = [2, β{|2|}].";

#[test]
fn data_is_shown_by_its_constructors_whatever_names_it_has() {
    prints(
        NAMED_VALUES,
        &[
            ("p", "pair tt ff"),
            ("q", "pair tt ff"),
            ("flipped b ff", "pair ff b"),
            ("both 1", "pair 1 1"),
            ("s", "in2 3"),
            ("nest", "pair (pair tt ff) (in2 3)"),
            ("ns", "cons 0 (cons 1 nil)"),
            ("push (pair 4 (single 5))", "cons 4 (cons 5 nil)"),
            ("t", "node leaf (node leaf leaf)"),
            ("dependent", "pair 2 (pair tt 3)"),
            ("on", "tt"),
            ("small", "2"),
            (":whnf p", "pair tt ff"),
            (":whnf flipped b ff", "pair ff b"),
            ("(λ x. pair x x) ns", "pair (cons 0 (cons 1 nil)) (cons 0 (cons 1 nil))"),
            ("data Box (A : ★) : ★ = box : A ➔ Box.\nboxed = box p.\nboxed", "box (pair tt ff)"),
        ],
    );
}

#[test]
fn traces_and_failed_equations_end_in_constructors() {
    let run = |input: &str| repl(&format!("{NAMED_VALUES}\n{input}"));
    assert!(run(":trace both tt").ok().ends_with(" pair tt tt\n"));
    assert!(run(":trace ite tt nest nest").ok().ends_with(" pair (pair tt ff) (in2 3)\n"));
    run("no ◂ {p ≃ flipped tt ff} = β.").fails("reduces to: pair ⟦tt⟧ ff").fails("reduces to: pair ⟦ff⟧ tt");
}

#[test]
fn a_constructor_need_not_be_the_first_name_of_its_type() {
    let setup = "Two ◂ ★ ➔ ★ = λ A. ∀ X : ★. (A ➔ A ➔ X) ➔ X.
early ◂ Two ·Bool = Λ X. λ use. use tt ff.
twin ◂ ∀ A : ★. A ➔ Two ·A = Λ A. λ a. Λ X. λ use. use a a.
two ◂ ∀ A : ★. A ➔ A ➔ Two ·A = Λ A. λ a b. Λ X. λ use. use a b.";
    prints(setup, &[("early", "two tt ff"), ("twin 1", "two 1 1")]);
}

#[test]
fn constructors_are_found_among_many_names_of_one_fixed_point() {
    let numbers = |name: &str| (0..60).map(|n| format!("{name}{n} = {n}.\n")).collect::<String>();
    let setup = format!("{}import Prelude.Tree.\n{}t = node leaf leaf.", numbers("a"), numbers("b"));
    prints(&setup, &[("t", "node leaf leaf")]);
}

#[test]
fn an_alias_has_constructors_of_its_own_only_if_they_cover_it() {
    let setup = "Option ◂ ★ ➔ ★ = λ A. Unit + A.
none ◂ ∀ A : ★. Option ·A = Λ A. in1 unit.
some ◂ ∀ A : ★. A ➔ Option ·A = Λ A. λ a. in2 a.
three = some 3.
Outcome ◂ ★ = Bool + NatCV.
refused ◂ Outcome = in1 ff.
counted ◂ NatCV ➔ Outcome = λ n. in2 n.";
    prints(setup, &[("three", "some 3"), ("none ·Bool", "none"), ("refused", "in1 ff"), ("counted 2", "in2 2")]);
}

#[test]
fn a_function_is_shown_as_a_call_unless_its_normal_form_reads_well() {
    let setup = "import Prelude.List.
data N : ★ = Z : N | S : N ➔ N.
{-# NUMERALS zero suc #-}
below ◂ N ➔ N ➔ Bool = λ a. μ rec. a { Z ➔ λ b. tt | S j ➔ λ b. σ b { Z ➔ ff | S k ➔ rec j k } }.
twice ◂ ∀ A : ★. (A ➔ A) ➔ A ➔ A = Λ A. λ f a. f (f a).
held ◂ (NatCV ➔ NatCV) × Bool = pair (div 17) tt.";
    let unchanged = ["div 17", "div 100000", "le 17", "add 1000", "sum fibCV", "foldNat", "inductionCV", "leDiv 3"];
    prints(setup, &unchanged.map(|call| (call, call)));
    prints(
        setup,
        &[
            ("div (8 + 9)", "div 17"),
            ("ite tt (div 17) (div 3)", "div 17"),
            ("twice (div 17)", "twice (div 17)"),
            ("held", "pair (div 17) tt"),
            ("cons (div 9) (nil ·(NatCV ➔ NatCV))", "cons (div 9) nil"),
            ("below (S (S (S (S (S (S (S (S Z))))))))", "below 8"),
            ("add 2", "λ m. suc (suc m)"),
            ("twice suc", "λ a. suc (suc a)"),
        ],
    );
}

#[test]
fn a_stuck_call_stays_a_call_where_it_would_unroll() {
    let setup = ":assume n : NatCV\nheld ◂ (NatCV ➔ NatCV) × Bool = pair (λ m. div m 17) tt.";
    let cases = [
        ("λ m : NatCV. div m (8 + 9)", "λ m. div m 17"),
        ("λ m. div m 17", "λ m. div m 17"),
        ("λ m : NatCV. suc (div 17 m)", "λ m. suc (div 17 m)"),
        ("div n 17", "div n 17"),
        ("held", "pair (λ m. div m 17) tt"),
    ];
    prints(setup, &cases);
    prints(&format!("{setup}\n:set size off"), &cases);
}

#[test]
fn church_data_without_constructors_is_still_computed() {
    let setup = "C ◂ ★ = ∀ X : ★. (X ➔ X) ➔ X ➔ X.
six ◂ ∀ X : ★. (X ➔ X) ➔ X ➔ X = Λ X. λ s z. s (s (s (s (s (s z))))).
square ◂ (∀ X : ★. (X ➔ X) ➔ X ➔ X) ➔ ∀ X : ★. (X ➔ X) ➔ X ➔ X = λ n. Λ X. λ s. n (n s).
named ◂ C ➔ C = λ n. square n.";
    for query in ["square six", "named six"] {
        let printed = repl(&format!("{setup}\n{query}")).ok();
        assert_eq!(printed.matches('(').count(), 35, "{printed}");
    }
}

#[test]
fn long_numerals_are_counted_exactly_in_each_encoding() {
    let church = "C ◂ ★ = ∀ X : ★. X ➔ (X ➔ X) ➔ X.\nz ◂ C = Λ X. λ z s. z.\ns ◂ C ➔ C = λ n. Λ X. λ z s. s (n z s).
{-# NUMERALS z s #-}\ndouble ◂ C ➔ C = λ n. Λ X. λ z s. n (n z s) s.";
    prints(church, &[("double 501", "1002"), (":set max-memory 4\n1000000", "1000000")]);
    prints("data N : ★ = Z : N | S : N ➔ N.\n{-# NUMERALS Z S #-}", &[("S (S 1000)", "1002")]);
    prints("import Prelude.Tupling.", &[("fibTup 15", "987"), ("mult 37 41", "1517")]);
    assert_eq!(repl(":assume n : NatCV\nadd 40 n").ok().matches("suc").count(), 40);
}

#[test]
fn reading_a_result_back_counts_towards_the_limit() {
    // Each of these takes well under the limit in reductions alone.
    let limited = |input: &str| repl(&format!(":set max-steps 2000000\n{input}"));
    limited("150000").fails("limit");
    assert_eq!(limited("50000").ok(), "50000\n");
    limited(":set numerals off\n:set size off\n50000").fails("limit");
    let tree = "import Prelude.Tree.\n:set size off\nfoldNat (λ t : Tree. node t t) leaf";
    limited(&format!("{tree} 13")).fails("limit");
    assert_eq!(limited(&format!("{tree} 8")).ok().matches("leaf").count(), 256);
}

#[test]
fn a_small_result_is_shown_under_a_low_limit() {
    assert_eq!(repl(":set max-steps 2000\npair tt (in1 ·Bool ·Bool ff)").ok(), "pair tt (in1 ff)\n");
}

#[test]
fn inductive_types_of_one_shape_keep_their_own_constructors() {
    let setup = "inductive Colour : ★ = | red : Colour | black : Colour.
inductive Side : ★ = | left : Side | right : Side.
inductive Card : ★ = | card : Colour ➔ Side ➔ Card.
inductive Seq (A : ★) : ★ = | done : Seq | more : A ➔ Seq ➔ Seq.
inductive Stack (A : ★) : ★ = | empty : Stack | push : A ➔ Stack ➔ Stack.
Hand ◂ ★ = Side.
flip ◂ Side ➔ Hand | flip left = right | flip right = left.";
    let values = ["card black left", "red", "right", "pair left red", "push (more right done) empty"];
    prints(setup, &values.map(|value| (value, value)));
    prints(setup, &[("flip left", "right")]);
}

#[test]
fn an_inductive_type_with_one_field_shows_its_constructor() {
    let setup = "inductive Box : ★ = | box : NatCV ➔ Box.\ninductive Wrap (A : ★) : ★ = | wrap : A ➔ Wrap.";
    prints(setup, &[("box (1 + 2)", "box 3"), ("wrap (wrap (box 0))", "wrap (wrap (box 0))")]);
    prints(setup, &[(":assume n : NatCV\nbox (suc n)", "box (suc n)")]);
}
