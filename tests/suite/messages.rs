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
