//! `inductive` types and functions by equations, as a person meets them.

use crate::support::{Desk, repl};

const FIB: &str = "fib ◂ NatCV ➔ NatCV\n  | fib 0 = 0\n  | fib 1 = 1\n  | fib (suc (suc n)) = fib (suc n) + fib n";

#[test]
fn the_clauses_end_at_a_dot_a_blank_line_or_another_input() {
    for ending in [".\n", "\n\n", "\n"] {
        assert_eq!(repl(&format!("{FIB}{ending}fib 10")).ok(), "55\n", "{ending:?}");
    }
    let measured = "f ◂ NatCV ➔ NatCV\n| f 0 = 7\n| f (suc n) = f n\ndecreasing λ n. n.\nf 3";
    assert_eq!(repl(measured).ok(), "7\n");
    assert_eq!(
        repl("inductive Coin : ★ =\n  | heads : Coin\n  | tails : Coin.\n:equal heads, tails").ok(),
        "different\n"
    );
}

#[test]
fn what_is_derived() {
    let typed = format!(
        "{FIB}.\n:type fib-eq2\n:type fib-eq3\n:type fib-ind
inductive Expr : ★ = | lit : NatCV ➔ Expr | neg : Expr ➔ Expr | plus : Expr ➔ Expr ➔ Expr.
:whnf ExprF ·Bool\n:type imapExpr\n:type indExpr\n:type casesExpr
tidy ◂ Expr ➔ Expr | tidy (neg (neg e)) = tidy e | tidy (neg e) = neg (tidy e) | tidy e = e.
:type tidy-eq2-1\n:type tidy-eq2-2\n:type tidy-eq3-2"
    );
    insta::assert_snapshot!(repl(&typed).ok());
}

#[test]
fn mistakes_are_told_in_the_terms_of_the_clauses() {
    let typed = "f ◂ NatCV ➔ Bool ➔ NatCV | f 0 tt = 0 | f 2 _ = 1.
g ◂ NatCV ➔ NatCV | g n = 0 | g 1 = 1.
h ◂ NatCV ➔ NatCV | h 0 = 0 | h (suc k) = h (k + k).
i ◂ NatCV ➔ NatCV | i 0 = 0 | i (suc (suc k)) = i k + tt | i 1 = ●.
inductive Bad : ★ = bad : (Bad ➔ Bad) ➔ Bad.
inductive Vec : NatCV ➔ ★ = vnil : Vec 0.";
    insta::assert_snapshot!(Desk::new().screen(&[], typed).1);
}

#[test]
fn a_call_that_owes_a_proof_is_a_goal_that_can_be_proved() {
    let typed = "f ◂ NatCV ➔ NatCV | f 0 = 7 | f (suc n) = f (pred n) | decreasing λ n. n.
:goals\n:prove 1\nexact lePred n\n:qed\n:info f-eq2\nf 9";
    let (is_ok, screen) = Desk::new().screen(&[], typed);
    assert!(is_ok, "{screen}");
    insta::assert_snapshot!(screen);
}

#[test]
fn a_pattern_that_is_too_deep_is_refused() {
    let pattern = format!("{}n{}", "(suc ".repeat(20_000), ")".repeat(20_000));
    repl(&format!("f ◂ NatCV ➔ NatCV | f {pattern} = n | f _ = 0.")).fails("constructors deep");
}

#[test]
fn a_function_with_a_hole_computes_where_it_can() {
    let run = repl("f ◂ NatCV ➔ NatCV | f 0 = 4 | f 1 = ● | f (suc (suc n)) = f n.\nf 6\n:info f");
    assert!(run.out.starts_with("4\n") && run.out.contains("(unfinished)") && !run.err.contains("warning"), "{run:?}");
}

#[test]
fn equations_on_data_need_no_prelude() {
    let desk = Desk::new();
    let text = "data N : ★ = z : N | s : N ➔ N.\nadd ◂ N ➔ N ➔ N | add 0 m = m | add (s n) m = s (n + m).\n";
    desk.write("A.ced", format!("{text}four ◂ {{2 + 2 ≃ 4}} = β.")).check("A.ced").ok();
    desk.write("B.ced", "inductive N : ★ = z : N.").check("B.ced").fails("import Prelude");
}

#[test]
fn the_expansion_does_not_mind_names_that_a_file_has_taken() {
    let taken = "import Prelude.\ncase = tt.\npair = tt.\nfoldCV = tt.\nin1 = tt.\nUnit = Bool.\ncastSum = tt.\n";
    let text = "inductive T : ★ = a : T | b : T ➔ T ➔ T.\nf ◂ T ➔ Bool | f a = tt | f (b out rec) = f rec.";
    Desk::new().write("A.ced", format!("{taken}{text}")).check("A.ced").ok();
}

#[test]
fn a_save_renames_what_was_derived_from_a_shadowed_name() {
    let desk = Desk::new();
    let typed = "inductive T : ★ = a : T | b : T ➔ T.
f ◂ T ➔ NatCV | f a = 0 | f (b t) = suc (f t).
law = f-eq2.
old = casesT (b a) ·(λ _. NatCV) 0 (λ t. suc (f t)).
inductive T : ★ = a : T | c : T.
f ◂ T ➔ NatCV | f _ = 5.
:save S.ced";
    desk.repl(typed).ok();
    assert_eq!(desk.repl(":load S\npair old (f a)").ok(), "pair 1 5\n");
}

#[test]
fn the_prelude_sorts_and_divides() {
    let typed = ":load Prelude.MergeSort\n:load Prelude.Euclid
mergeSort (cons 3 (cons 1 (cons 4 (cons 1 (cons 5 (cons 0 nil))))))\nquotient 17 2\nremainder 17 2\ngcd 84 36
:type mergeSortSorted\n:type mergeSortPermutes";
    let wanted = "cons 0 (cons 1 (cons 1 (cons 3 (cons 4 (cons 5 nil)))))\n5\n2\n12
Π xs : List ·NatCV. Sorted (mergeSort xs)\nΠ xs : List ·NatCV. Permutation (mergeSort xs) xs\n";
    assert_eq!(repl(typed).ok(), wanted);
}

/// On open terms, the normal forms of these grow exponentially.
#[test]
fn a_tower_of_functions_keeps_its_theorems() {
    let storey = |level: usize| {
        let (f, g) = (format!("f{level}"), format!("f{}", level - 1));
        format!("{f} ◂ NatCV ➔ NatCV ➔ NatCV | {f} 0 m = {g} m m | {f} (suc n) m = {g} ({f} n m) ({g} m n).\n")
    };
    let text: String = (1..=12).map(storey).collect();
    let run = repl(&format!(
        "f0 = add.\n{text}big ◂ Bool ➔ NatCV | big tt = fibCV 60 | big ff = 0.\n:type f12-eq2\n:type big-eq1"
    ));
    assert_eq!((run.status, run.err.as_str()), (0, ""));
}

#[test]
fn tactics_in_a_clause_do_not_take_the_function_for_a_hypothesis() {
    let start = "zeroRight ◂ Π n : NatCV. {n + 0 ≃ n} | zeroRight 0 = β | zeroRight (suc n) = ●.\n:prove 1\n";
    repl(&format!("{start}auto")).fails("found no proof");
    let out = repl(&format!("{start}have ih = zeroRight n\nauto\n:qed\n:info zeroRight")).ok();
    assert!(!out.contains("unfinished"), "{out}");
}

#[test]
fn an_index_that_computes_stays_in_the_users_names() {
    let typed = "data Vec : NatCV ➔ ★ = vnil : Vec 0 | vcons : ∀ n : NatCV. Vec n ➔ Vec (suc n).
front ◂ Π n : NatCV. ∀ m : NatCV. Vec (n + m) ➔ Vec n | front 0 _ = vnil | front (suc n) (vcons v) = ●.
:goal 1";
    let out = repl(typed).out;
    assert!(out.contains("v : Vec (add n m)"), "{out}");
}
