//! `Prelude.Logic`, `Prelude.NatLaws` and `Prelude.Lists`, as a file of the user's sees them.

use crate::support::{Desk, project, repl};

const LIBRARY: &str = "import Prelude.\nimport Prelude.Logic.\nimport Prelude.NatLaws.\nimport Prelude.Lists.\n";

#[test]
fn the_prelude_alone_has_none_of_it() {
    for name in ["Not", "addCommutes", "append"] {
        repl(&format!(":type {name}")).fails("is not in scope");
    }
    repl("it ◂ Π n : NatCV. {n + 0 ≃ n} = by { simp }.").fails("changes nothing");
}

#[test]
fn simp_knows_the_laws_that_always_simplify() {
    let check = |statement: &str, tactic: &str| {
        let text =
            format!("{LIBRARY}it ◂ Π n m : NatCV. Π xs : List ·Bool. Π b : Bool. {statement} = by {{ {tactic} }}.");
        Desk::new().write("A.ced", text).check("A.ced")
    };
    for statement in [
        "{mult n 1 + suc 0 ≃ suc n}",
        "{minus (n + suc m) (suc m) ≃ n}",
        "LE n (n + m)",
        "{and (not (not b)) tt ≃ b}",
        "{length (reverse (append (map not xs) nil)) ≃ length xs}",
    ] {
        check(statement, "simp").ok();
    }
    check("{n + m ≃ m + n}", "simp").fails("changes nothing");
    let square = "{mult (n + m) (n + m) ≃ mult n n + mult 2 (mult n m) + mult m m}";
    check(square, "simp multAddLeft multAddRight multCommutes addAssociates addCommutes").ok();
}

#[test]
fn its_names_give_way_to_the_users() {
    let desk = Desk::new();
    desk.write("Defs.ced", std::fs::read(project("tests/theorems/Defs.ced")).unwrap());
    let own = "not ◂ NatCV ➔ NatCV = suc.\nappend = not.\nit ◂ Π n : NatCV. {append (n + 0) ≃ suc n} = by { simp }.";
    desk.write("A.ced", format!("{LIBRARY}{own}")).check("A.ced").ok();
    let proof = "it ◂ Π xs : List ·Bool. {append xs nil ≃ xs} = by { induction xs; simp * }.";
    for heading in [format!("{LIBRARY}import Defs.\n"), format!("import Defs.\n{LIBRARY}")] {
        desk.write("A.ced", heading + proof).check("A.ced").ok();
        assert!(desk.repl(":load A\n:info append").ok().contains("Defs"));
    }
}

#[test]
fn it_can_be_imported_beside_every_other_module() {
    let others =
        ["MergeSort", "Euclid", "Tree", "Below", "Tupling"].map(|it| format!("import Prelude.{it}.\n")).concat();
    for heading in [format!("{LIBRARY}{others}"), format!("{others}{LIBRARY}")] {
        let proof = "it ◂ Π n : NatCV. {n + 0 + 0 ≃ n} = by { intro n; rewrite addZeroRight; simp }.";
        Desk::new().write("A.ced", heading + proof).check("A.ced").ok();
    }
}
