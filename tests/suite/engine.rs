//! Checking goes on after an error, and a file can be asked about.

use crate::support::{Desk, repl};

const BROKEN: &str = "import Prelude.
good ◂ NatCV = 2.
q ◂ NatCV = add tt (mult ff ●).
later ◂ NatCV ➔ NatCV = λ n. add good n.
rests = suc q.
";

#[test]
fn one_definition_can_have_several_errors_and_a_goal() {
    let report = Desk::new().write("A.ced", BROKEN).run(&["check", "--json", "A.ced"]).json();
    let found: Vec<_> = report["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .map(|it| (it["severity"].as_str().unwrap(), it["line"].as_u64().unwrap(), it["column"].as_u64().unwrap()))
        .collect();
    assert_eq!(found, [("error", 3, 17), ("error", 3, 26), ("hole", 3, 29)]);
    insta::assert_snapshot!(Desk::new().screen(&[], "q ◂ NatCV = add tt (mult ff ●).").1);
}

#[test]
fn a_broken_file_fails_to_load_and_leaves_what_is_good() {
    let desk = Desk::new();
    let (is_ok, screen) = desk.write("A.ced", BROKEN).screen(&[], ":load A\nlater 3\n:info rests\n:goals\n:goal 1");
    assert!(!is_ok);
    insta::assert_snapshot!(screen);
}

#[test]
fn a_failed_definition_proves_nothing() {
    let desk = Desk::new();
    desk.write("A.ced", "import Prelude.\nlie ◂ {0 ≃ 1} = β.\n");
    let run = desk.repl(":load A\nuse ◂ {1 ≃ 0} = ς lie.\n:info use\n:law use");
    assert!(run.status == 1 && run.out.contains("(unfinished)") && run.err.contains("cannot be a law"), "{run:?}");
    desk.write("B.ced", "import A.\nuse = lie.").check("B.ced").fails("A.ced:2");
}

#[test]
fn one_mistake_gives_one_error() {
    for (input, words) in [
        ("a ◂ NatCV = add (add nope 1) (suc nope).", "not in scope"),
        ("a ◂ Nope ➔ NatCV = λ n. suc n.", "not in scope"),
        ("a ◂ NatCV = [x = suc tt] - add x x.", "mismatch"),
        ("a ◂ Bool × Bool = pair (nope 1) tt.", "not in scope"),
        ("a ◂ Π n : NatCV. {add n 0 ≃ n} = λ n. ρ (nope n) - β.", "not in scope"),
        ("a = π₁ (π₂ 3).", "mismatch"),
    ] {
        let err = repl(input).fails(words).err;
        assert_eq!(err.matches(": error: ").count(), 1, "{err}");
    }
}

#[test]
fn a_place_in_a_file_has_a_type_and_a_referent() {
    let typed = ":load A\n:type A.ced:4:38\n:type A.ced:4:30\n:info A.ced:4:39\n:info A.ced:4:35\n:type A.ced:4:9";
    let desk = Desk::new();
    desk.write("A.ced", BROKEN.replace("q ◂ NatCV = add tt (mult ff ●).", "q = 1."));
    insta::assert_snapshot!(desk.repl(typed).ok());
}

#[test]
fn a_name_lost_to_a_syntax_error_is_not_reported_again() {
    let uses = "u ◂ D = d c.\nv ◂ NatCV = suc 1.";
    for text in [
        "import Prelude.\ndata D : ★ = c : D, d : D ➔ D.",
        "import Prelude.\ndata D : ★ = c : D. | d : D ➔ D.",
        "import Prelude.\ndata D : ★ where c : D | d : D ➔ D.",
        "import Prelude.\nData D : ★ = c : D | d : D ➔ D.",
        "import Prelude.\ndata D : ★ = c : D.\ndef d : D ➔ D = λ x. x.",
        "import Prelude.\ndata D : ★ = c : D.\nd (x : D) = x.",
        "imprt Prelude.\ndata D : ★ = c : D | d : D ➔ D.",
    ] {
        let err = Desk::new().write("A.ced", format!("{text}\n{uses}")).check("A.ced").fails("1 error").err;
        assert_eq!(err.matches(": error: ").count(), 1, "{err}");
    }
    let other = "import Prelude.\nd (x : Bool) = nope.\nu = d nope.";
    Desk::new().write("A.ced", other).check("A.ced").fails("A.ced:3:7: error: `nope` is not in scope");
}

#[test]
fn a_failed_import_excuses_only_the_modules_that_its_names_would_reach() {
    let desk = Desk::new();
    desk.write("Public.ced", "import public Prelud.").write("Private.ced", "import Public.");
    desk.write("Near.ced", "import Public.\nx = suc 1.").write("Far.ced", "import Private.\nx = suc.");
    assert_eq!(desk.check("Near.ced").fails("no module `Prelud`").err.matches(": error: ").count(), 1);
    desk.check("Far.ced").fails("`suc` is not in scope");
}

#[test]
fn a_rewrite_by_a_failed_definition_is_not_called_idle() {
    let text = "import Prelude.\na ◂ NatCV = tt.\nv ◂ {a ≃ 1} = β.\nw ◂ {suc 1 ≃ 2} = ρ v - β.";
    let err = Desk::new().write("A.ced", text).check("A.ced").fails("type mismatch").err;
    assert!(!err.contains("warning"), "{err}");
}

#[test]
fn a_parameter_passes_down_a_chain_of_public_imports() {
    let desk = Desk::new();
    desk.write("M0.ced", "import public Prelude.\nmodule M0 (A : ★) (a : A).\nx0 ◂ A = a.\nnot ◂ A = a.");
    for (n, last) in (1..=150).zip(0..) {
        let text = format!("module M{n} (A : ★) (a : A).\nimport public M{last} ·A a.\nx{n} ◂ A = x{last}.");
        desk.write(&format!("M{n}.ced"), text);
    }
    let uses = "import Prelude.\nimport M150 ·Bool.\np ◂ {pair (x0 tt) (x150 ff) ≃ pair (not tt) ff} = β.\nq ◂ NatCV = add 1 2.";
    desk.write("A.ced", uses).check("A.ced").ok();
    desk.write("B.ced", "import Prelude.\nimport M150 ·Bool tt.\np ◂ {x75 ≃ ff} = β.")
        .check("B.ced")
        .fails("not convertible");
}
