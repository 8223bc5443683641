//! Code actions.

use serde_json::json;

use super::client::Editor;

/// The text after some actions, which must leave it with no error.
#[track_caller]
fn after(text: &str, actions: &[(&str, &str)]) -> String {
    let mut editor = Editor::on(text);
    for (place, title) in actions {
        assert_eq!(editor.act(place, title), "");
    }
    let problems = editor.problems("A.ced");
    assert!(
        problems.iter().all(|it| it.ends_with("this hole is not filled")),
        "{problems:?} in\n{}",
        editor.text("A.ced")
    );
    editor.text("A.ced").strip_prefix("import Prelude.\n").unwrap().to_owned()
}

const ZERO: &str = "z ◂ Π n : NatCV. {n + 0 ≃ n}\n  = ";

#[test]
fn a_hole_is_filled_by_a_search() {
    assert_eq!(
        after("s ◂ Π n : NatCV. {n ≃ n} = ●.", &[("¦●", "Fill by `auto`")]),
        "s ◂ Π n : NatCV. {n ≃ n} = λ n. β."
    );
    assert_eq!(after("s ◂ {0 ≃ 0} = by { ● }.", &[("¦s ◂", "Fill by `auto`")]), "s ◂ {0 ≃ 0} = by { auto }.");
    assert_eq!(after(&format!("{ZERO}●."), &[("●¦", "Fill by `solve`")]), format!("{ZERO}by {{ solve }}."));
    let mut editor = Editor::on("s ◂ Π n : NatCV. {n ≃ 0} = ●.");
    assert!(editor.act("¦●", "Fill by `solve`").contains("counterexample: n = 1"));
}

#[test]
fn solve_gives_way_to_its_script() {
    let script = "by {\n    intro n\n    induction n with n1 ih\n    - refl\n    - simp ih\n  }.";
    for word in ["solve", "solve?"] {
        assert_eq!(
            after(&format!("{ZERO}by {{ {word} }}."), &[("¦solve", "Replace `solve` by its script")]),
            format!("{ZERO}{script}")
        );
    }
}

#[test]
fn a_proof_grows_from_its_hole() {
    let steps = [
        ("¦●", "Turn into a block"),
        ("¦●", "Use induction on `n`"),
        ("¦●", "Fill by `auto`"),
        ("¦●", "Split `n` into cases"),
    ];
    let block = "by {\n    induction n\n    - auto\n    - cases n\n      - ●\n      - ●\n  }.";
    assert_eq!(after(&format!("{ZERO}●."), &steps), format!("{ZERO}{block}"));
    assert_eq!(
        after("f ◂ Bool ➔ NatCV = λ b. suc ●.", &[("¦●", "Split `b` into cases")]),
        "f ◂ Bool ➔ NatCV = λ b. suc (by {\n  cases b\n  - ●\n  - ●\n})."
    );
}

#[test]
fn a_clause_is_split_on_a_variable() {
    let start = "inductive E : ★ = | lit : NatCV ➔ E | plus : E ➔ E ➔ E.\nf ◂ E ➔ NatCV ➔ NatCV\n";
    let split = after(
        &format!("{start}  | f e n = add n (●)."),
        &[("¦●", "Split `e` into cases"), ("¦●", "Split `n` into cases")],
    );
    let clauses =
        "  | f (lit n1) 0 = add 0 (●)\n  | f (lit n1) (suc n) = add (suc n) (●)\n  | f (plus e e1) n = add n (●).";
    assert_eq!(split, format!("{start}{clauses}"));
}

#[test]
fn missing_cases_are_added() {
    let start = "f ◂ NatCV ➔ Bool ➔ NatCV\n  | f 0 tt = (1)";
    assert_eq!(
        after(&format!("{start}."), &[("¦f ◂", "Add the missing clauses")]),
        format!("{start}\n  | f 0 ff = ●\n  | f (suc n) b = ●.")
    );
    let start = "data L : ★ = n : L | c : Bool ➔ L ➔ L.\nf ◂ L ➔ Bool = λ x. σ x { n ➔ tt";
    assert_eq!(
        after(&format!("{start} }}."), &[("¦σ", "Add the missing branches")]),
        format!("{start} | c b l ➔ ● }}.")
    );
}

#[test]
fn a_hints_fix_is_applied() {
    for (wrong, old, new) in [
        ("a ◂ NatCV = fibVC 3.", "fibVC", "fibCV"),
        ("T ◂ Type = NatCV.", "Type", "★"),
        ("a ◂ {0 ≃ 0} = by { reflexivity }.", "reflexivity", "refl"),
        ("a ◂ {1 + 1 ≡ 2} = β.", "≡", "≃"),
        ("a ◂ ∀ X : ★. X ➔ X = λ X. λ x. x.", "λ", "Λ"),
        ("a ◂ Π n : NatCV. {n ≃ 0} ➔ {0 ≃ n} = λ n same. same.", "same", "ς same"),
    ] {
        let fixed = after(wrong, &[(&format!("¦{wrong}"), &format!("Replace `{old}` by `{new}`"))]);
        assert!(fixed.contains(new) && fixed.len() + old.len() == wrong.len() + new.len(), "{fixed}");
    }
}

#[test]
fn a_term_shows_its_normal_form_and_its_trace() {
    let text = "a ◂ NatCV ➔ NatCV = λ n. add 2 (pred (suc n)).\nb ◂ {fibCV 5 ≃ 5} = β.";
    let mut editor = Editor::on(text);
    assert_eq!(editor.act("¦add", "Show the normal form"), "suc (suc n)");
    assert_eq!(editor.act("¦fibCV", "Show the normal form"), "5");
    assert!(editor.act("¦pred", "Show a trace").contains("by lambekCV1"));

    let mut editor = Editor::with(&[], json!({ "window": { "showDocument": { "support": true } } }));
    editor.open("A.ced", &format!("import Prelude.\n{text}"));
    let document = editor.act("¦pred", "Show a trace");
    assert!(std::fs::read_to_string(document.strip_prefix("file://").unwrap()).unwrap().contains("by lambekCV1"));
}
