//! What errors look like.

use crate::support::Desk;

fn errors(lines: &[&str]) -> String {
    let desk = Desk::new();
    desk.write("A.ced", format!("import Prelude.\n{}\n", lines.join("\n")));
    desk.check("A.ced").fails("error").err
}

#[test]
fn plain_mistakes_get_a_hint() {
    insta::assert_snapshot!(errors(&[
        "nearName = fibCv 3.",
        "noDash ◂ ∀ X Y : ★. Id ·X ·Y ➔ X ➔ Y = Λ X Y. λ c x. elimId c x.",
        "strayDash = suc -zero.",
        "smallLambda ◂ ∀ X : ★. X ➔ X = λ X. λ x. x.",
        "bigLambda ◂ NatCV ➔ NatCV = Λ n. zero.",
        "erased ◂ ∀ n : NatCV. NatCV = Λ n. suc n.",
        "tooMany = suc 1 2.",
        "untyped = λ x. x.",
        "itself ◂ NatCV ➔ NatCV = λ n. itself n.",
        "idle ◂ Π n : NatCV. {add n 0 ≃ n} ➔ {add (suc n) 0 ≃ suc n} = λ n ih. ρ ih - β.",
    ]));
}

#[test]
fn the_differing_part_is_marked() {
    insta::assert_snapshot!(errors(&[
        "types ◂ NatCV ➔ Bool ➔ NatCV = add.",
        "indices ◂ Π n : NatCV. LE n (suc (suc n)) = leNext.",
        "closed ◂ {pair (fibCV 5) tt ≃ pair 6 tt} = β.",
        "stuck ◂ Π n : NatCV. {add 2 n ≃ suc (add n 1)} = λ n. β.",
        "noContradiction ◂ Π n : NatCV. {n ≃ zero} ➔ ∀ X : ★. X = λ n e. δ - e.",
    ]));
}

#[test]
fn the_parser_recovers_at_the_next_definition() {
    insta::assert_snapshot!(errors(&[
        "unclosed ◂ NatCV = suc (suc zero.",
        "noDot ◂ NatCV ➔ NatCV = λ n suc n.",
        "noBody ◂ NatCV = .",
        "stray ◂ NatCV ⟹⟹ NatCV = suc.",
        "fine ◂ NatCV = unclosed.",
        "last ◂ NatCV = fine",
    ]));
}

#[test]
fn datatypes() {
    insta::assert_snapshot!(errors(&[
        "data Bad : ★ = bad : (Bad ➔ Bool) ➔ Bad.",
        "data N : ★ = Z : N | S : N ➔ N.",
        "missing ◂ N ➔ N = λ n. σ n { Z ➔ Z }.",
        "whole ◂ N ➔ N = λ n. μ rec. n { Z ➔ Z | S m ➔ rec n }.",
    ]));
}

#[test]
fn underlines_are_right_after_wide_characters_and_tabs() {
    insta::assert_snapshot!(errors(&["{- 漢字 -} wide = nonsense.", "tabbed =\tsuc\tnonsense."]));
}

#[test]
fn a_failed_declaration_gives_one_error_however_it_is_used() {
    let uses = "a ◂ D ➔ D = λ x. μ r. x { leaf ➔ leaf | node y ➔ node (r y) }.\nb ◂ Is/D ·D = is/D.\nE = D.\n\
                c ◂ {σ leaf { leaf ➔ tt | node y ➔ ff } ≃ tt} = β.\nd ◂ Pair ·D ·E = pair leaf leaf.";
    for broken in [
        "data D : ★ = leaf : D | node : (D ➔ Bool) ➔ D.",
        "data D : ★ = leaf : D | node : Dee ➔ D.",
        "data D = leaf : D | node : D ➔ D.",
        "data D : ★ = leaf : D | node : (D ➔ D.",
    ] {
        assert_eq!(errors(&[broken, uses]).matches(": error: ").count(), 1, "{broken}");
    }
    for lines in [
        ["𝒌k = Nope ➔ ★.", "a ◂ ∀ F : 𝒌k. F tt ➔ F tt = Λ F. λ x. x."],
        ["module A (X : Nope) (x : X).", "a ◂ X = x."],
        ["module A (X : ★.", "a ◂ X ➔ X = λ x. x."],
        ["T = Nope ➔ Bool.", "a ◂ T ➔ T = λ x. x."],
    ] {
        assert_eq!(errors(&lines).matches(": error: ").count(), 1, "{lines:?}");
    }
}

#[test]
fn habits_from_elsewhere_point_to_what_is_meant() {
    insta::assert_snapshot!(errors(&[
        "early = later.",
        "later = tt.",
        "short ◂ Nat = 1.",
        "foreign ◂ NatCV ➔ NatCV = fun n => n.",
        "Sort ◂ Type = Bool.",
        "Order ◂ ★ = Π n : NatCV. n ≤ n.",
        "Strict ◂ ★ = Π n : NatCV. n < n.",
    ]));
}

#[test]
fn parts_and_wholes() {
    insta::assert_snapshot!(errors(&[
        "data N : ★ = z : N | s : N ➔ N.",
        "part ◂ N ➔ N = λ n. μ rec. n { z ➔ z | s m ➔ s m }.",
        "whole ◂ NatCV ➔ NatCV = foldCV -nfimap (Λ R. λ out rec nf.\n  case nf (λ _. zero) (λ r. rec zero)).",
        "uncast ◂ ∀ R : ★. Id ·R ·NatCV ➾ R ➔ NatCV = Λ R c. λ r. suc r.",
    ]));
}

#[test]
fn a_type_argument_that_a_hole_leaves_open_has_a_name() {
    let definition = "at ◂ ∀ P : NatCV ➔ ★. P zero ➔ NatCV = Λ P. λ _. zero.\nit = at ●.";
    let out = crate::support::repl(&format!("{definition}\n:goals")).out;
    assert!(out.contains("⊢ ?P zero\n") && out.contains("give it with `·`"), "{out}");
}

#[test]
fn notation_is_shown_as_it_was_written() {
    for written in [
        "(Σ k : NatCV. {k ≃ 0}) × Unit",
        "Bool + Bool × (Unit + Unit) ➔ (Bool × Bool) × Bool",
        "Pair ·Bool ·(Sum ·Unit ·Unit)",
        "{if 0 < 1 + (2 + 3) then add 1 2 else 1 + 2 + 3 ≃ suc (1 ≤ 2)}",
    ] {
        assert_eq!(crate::support::repl(&format!(":assume x : {written}\n:type x")).ok(), format!("{written}\n"));
    }
}

#[test]
fn a_label_shows_where_the_expected_type_came_from() {
    insta::assert_snapshot!(errors(&[
        "long ◂ Π n : NatCV.\n    Bool ➔ NatCV\n  = λ n.\n  λ b.\n  b.",
        "argument = add 1 tt.",
        "annotated ◂ NatCV = χ Bool - zero.",
        "data Two : ★ = one : Two | other : Two.",
        "motive ◂ Two ➔ Bool = λ t. σ t @(λ _ : Two. Bool) {\n  one ➔ tt | other ➔ zero }.",
        "Family ◂ NatCV ➔ ★ = λ _ : NatCV. Bool.",
        "-- The family asks for a number here, and the annotation has no part in that.",
        "index ◂ Bool = χ Family tt - tt.",
    ]));
}

#[test]
fn a_label_shows_the_first_of_two_with_one_name() {
    let desk = Desk::new();
    desk.write("B.ced", "Shared ◂ ★ = ∀ X : ★. X.").write("C.ced", "Shared ◂ ★ = ∀ X : ★. X ➔ X.");
    let lines = [
        "import B.",
        "import C.",
        "data D : ★ = c : D | c : D.",
        "data E : ★ = e : E.",
        "f ◂ E ➔ E = λ x. σ x {\n  | e ➔ e\n  | e ➔ x }.",
        "E ◂ ★ = Shared.",
    ];
    desk.write("A.ced", lines.join("\n"));
    insta::assert_snapshot!(desk.check("A.ced").fails("4 errors").err);
    let report = desk.run(&["check", "--json", "A.ced"]).json();
    let label = serde_json::json!({
        "message": "first defined here", "file": "B.ced", "line": 1, "column": 1, "end_line": 1, "end_column": 7,
    });
    assert_eq!(report["diagnostics"][0]["labels"], serde_json::json!([label]));
    let report = desk.write("A.ced", "x = y.").run(&["check", "--json", "A.ced"]).json();
    assert!(report["diagnostics"][0]["line"] == 1 && report["diagnostics"][0].get("labels").is_none());
    let (_, screen) = desk.screen(&[], ":set ascii on\nsuc tt");
    assert!(screen.is_ascii() && screen.contains("expected by this function"), "{screen}");
}

#[test]
fn a_label_in_a_tactic_points_at_what_was_typed() {
    let tactics = "exact suc tt\napply suc tt\nhave h : Bool = zero\nexact [f = \\l x : Bool. x] - suc (suc tt)";
    insta::assert_snapshot!(Desk::new().repl(&format!(":prove p : NatCV\n{tactics}\n:abort")).fails("mismatch").err);
}
