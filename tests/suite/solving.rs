//! `solve` and `:test`.

use crate::support::{Desk, project};

fn desk() -> Desk {
    let desk = Desk::new();
    for name in ["Defs.ced", "Programs.ced"] {
        desk.write(name, std::fs::read(project(&format!("tests/theorems/{name}"))).unwrap());
    }
    desk
}

/// Requires that `solve?` proves each statement, and that its script then checks in a file without search.
#[track_caller]
fn solves(module: &str, statements: &[&str]) {
    let desk = desk();
    let proofs = statements.iter().enumerate().map(|(at, it)| format!(":prove it{at} : {it}\nsolve?\n:qed\n"));
    desk.repl(&format!(":load {module}\n{}:save B.ced", proofs.collect::<String>())).ok();
    assert!(!desk.read("B.ced").contains("solve"));
    desk.check("B.ced").ok();
}

#[test]
fn the_statements_of_a_first_course_are_solved_alone() {
    let text = std::fs::read_to_string(project("tests/theorems/Theorems.ced")).unwrap();
    let statements = text.split("\n\n").filter_map(|item| Some(item.split_once(" ◂ ")?.1.split_once("\n  = by")?.0));
    // Monotonicity of Fibonacci and strong induction are beyond it.
    let statements: Vec<String> = statements
        .filter(|it| !it.contains("LE (fibCV n) (fibCV m)") && !it.starts_with("∀ P"))
        .map(|it| it.replace('\n', " "))
        .collect();
    assert_eq!(statements.len(), 34);
    solves("Defs", &Vec::from_iter(statements.iter().map(String::as_str)));
}

#[test]
fn accumulators_are_generalized() {
    solves(
        "Programs",
        &[
            "∀ A : ★. Π xs : Seq ·A. {backOnto (backOnto xs none) none ≃ xs}",
            "Π xs : Seq ·NatCV. {totalOnto xs 0 ≃ total xs}",
            "∀ A : ★. Π t : Bush ·A. {itemsOnto t none ≃ items t}",
            "Π e : Expr. {run (compile e) none ≃ more (value e) none}",
            "Π n : NatCV. {factorialOnto n 1 ≃ factorial n}",
        ],
    );
}

#[test]
fn lemmas_are_found() {
    solves(
        "Programs",
        &[
            "∀ A : ★. Π t : Bush ·A. {items (mirror t) ≃ back (items t)}",
            "∀ A : ★. Π p : A ➔ Bool. Π xs : Seq ·A. LE (count (keep p xs)) (count xs)",
            "∀ A B : ★. Π f : A ➔ B ➔ B. Π z : B. Π xs : Seq ·A. {foldR f z (back xs) ≃ foldL (λ b a. f a b) z xs}",
            "Π n : NatCV. {twice (upTo n) ≃ mult n (suc n)}",
            "Π n : NatCV. {ofBin (toBin n) ≃ n}",
            "Π xs : Seq ·NatCV. {rises (ordered xs) ≃ tt}",
        ],
    );
}

#[test]
fn course_of_value_recursion_is_followed() {
    solves(
        "Programs",
        &[
            "Π n : NatCV. {fib n ≃ fibCV n}",
            "Π n : NatCV. {isEven n ≃ tt} ➔ {twice (half n) ≃ n}",
            "Π e : Expr. {value (tidy e) ≃ value e}",
            "Π n m : NatCV. LE (div n m) n",
        ],
    );
}

#[test]
fn connectives_are_taken_apart() {
    solves(
        "Programs",
        &[
            "Π n m : NatCV. LE n m + LE m n",
            "Π n : NatCV. Not ·{suc n ≃ n}",
            "Π b : Bool. Iff ·{not b ≃ tt} ·(Not ·{b ≃ tt})",
            "Π a b : Bool. Iff ·{and a b ≃ tt} ·({a ≃ tt} × {b ≃ tt})",
            "∀ n : NatCV. {n + 0 ≃ n}",
        ],
    );
}

#[test]
fn datatypes_need_no_prelude() {
    let desk = Desk::new();
    desk.write(
        "A.ced",
        "data B : ★ = yes : B | no : B.\ndata N : ★ = z : N | s : N ➔ N.
below ◂ N ➔ N ➔ B = λ n. μ rec. n { z ➔ λ m. yes | s k ➔ λ m. σ m { z ➔ no | s j ➔ rec k j } }.
above ◂ N ➔ N ➔ B = λ n m. below m n.
plus ◂ N ➔ N ➔ N = λ n m. μ rec. n { z ➔ m | s k ➔ s (rec k) }.
it ◂ Π n m : N. {above (plus m n) n ≃ yes} = by { solve }.\n",
    );
    desk.run(&["--no-prelude", "-e", ":load A"]).ok();
}

#[test]
fn it_works_in_the_middle_of_a_proof_and_is_deterministic() {
    let input = ":load Programs\n:prove it : Π n m : NatCV. LE n m ➔ LE (half n) m\nintro n m h\nsolve?\n:qed";
    let first = desk().repl(input).ok();
    assert!(first.contains("using half"), "{first}");
    assert_eq!(desk().repl(input).ok(), first);
}

#[test]
fn a_given_lemma_is_used_and_a_misspelt_one_is_reported() {
    let start = ":load Programs\n:assume f : NatCV ➔ NatCV\n:assume same : Π n : NatCV. {f n ≃ n}\n\
        :prove it : Π xs : Seq ·NatCV. {each f xs ≃ xs}\n";
    desk().repl(&format!("{start}solve same\n:qed")).ok();
    desk().repl(&format!("{start}solve sane")).fails("`sane` is not in scope");
    let stuck = desk().repl(&format!("{start}solve")).fails("`solve` found no proof").err;
    assert!(stuck.contains("ih : {each f xs1 ≃ xs1}") && stuck.contains("⊢ {f n ≃ n}"), "{stuck}");
}

#[test]
fn a_false_goal_is_refuted_unasked() {
    let run = desk().repl(":load Programs\n:prove it : Π n : NatCV. {twice n ≃ mult n n}\nsolve");
    let report = run.fails("the goal is false").err;
    assert!(report.contains("warning: this goal is false"), "{report}");
    assert_eq!(report.matches("\ncounterexample: n = 1\n").count(), 2, "{report}");
}

#[test]
fn tests_give_values_or_a_count() {
    let (_, screen) = desk().screen(
        &[],
        ":load Programs
:test ∀ A : ★. Π xs ys : Seq ·A. {back (join xs ys) ≃ join (back xs) (back ys)}
:test ∀ A : ★. Π p : A ➔ Bool. Π xs : Seq ·A. {keep p xs ≃ xs}
:test Π n m : NatCV. LE n m ➔ LE (suc n) m
:test Π n : NatCV. LE (fibCV n) 10
:test Π n : NatCV. Not ·{n ≃ 3}
:test {2 + 2 ≃ 5}
:test Π a b : Bool. {and a b ≃ and b a}
:test Π n : NatCV. {isEven n ≃ tt} ➔ {twice (half n) ≃ n}
:test ∀ P : NatCV ➔ ★. Π n : NatCV. P n
:test Π n : NatCV. {(λ x. x x) (λ x. x x) ≃ n}
:test 3
:test
:prove it : Π n m : NatCV. {n + m ≃ m + n}
intro n m
generalize m + n as k
:test
:abort
",
    );
    insta::assert_snapshot!(screen);
}

#[test]
fn a_counterexample_fails_the_input() {
    desk().repl(":test Π n : NatCV. {n + n ≃ n}").fails("the statement is false");
    desk().repl(":test Π n : NatCV. {n + 0 ≃ n}").ok();
}
