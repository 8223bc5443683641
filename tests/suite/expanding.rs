//! `ogonek expand` and `:expand`.

use crate::support::{Desk, files_in, project, repl};

const WHOLE_PRELUDE: &str = "module all.\nimport Prelude.\nimport Prelude.List as L.\nimport Prelude.Tree as T.\n\
    import Prelude.Below as B.\nimport Prelude.Tupling as U.\nimport Prelude.MergeSort as M.\n\
    import Prelude.Logic as G.\nimport Prelude.NatLaws as N.\nimport Prelude.Lists as S.\nimport Prelude.Euclid as E.\n";

/// Expands `text` as `main.ced`, requires the result to be plain and to check, and gives that file's new text.
#[track_caller]
fn expanded(desk: &Desk, text: &str) -> String {
    let run = desk.write("main.ced", text).run(&["expand", "main.ced", "--out", "out"]);
    assert_eq!((run.status, &*run.err), (0, ""));
    assert_plain(desk, "out");
    desk.read("out/main.ced")
}

/// Requires every file of a folder to check, and to have only words that Cedille can read outside its comments.
#[track_caller]
fn assert_plain(desk: &Desk, folder: &str) {
    desk.run(&["check", "--no-prelude", folder]).ok();
    for entry in std::fs::read_dir(desk.path(folder)).unwrap() {
        let text = std::fs::read_to_string(entry.unwrap().path()).unwrap();
        let code = text.lines().filter_map(|line| line.split("--").next()?.split("{-").next());
        for line in code.filter(|_| !text.contains("{- ")) {
            let is_light =
                |word: &str| ["+", "×", "<", "≤", "Σ", "->", "μ'"].contains(&word) || word.parse::<u32>().is_ok();
            assert!(!line.split([' ', '(', ')']).any(is_light) && !line.contains(['₁', '₂', '\\', '%']), "{line}");
            let import = line.strip_prefix("import ").map(|rest| rest.trim_start_matches("public "));
            let imported = import.and_then(|rest| rest.split([' ', '.']).next());
            assert!(imported.is_none_or(|name| desk.path(folder).join(format!("{name}.ced")).is_file()), "{line}");
        }
    }
}

#[test]
fn the_whole_prelude_expands() {
    let desk = Desk::new();
    expanded(&desk, WHOLE_PRELUDE);
    let numbers = desk.read("out/Prelude-Nat.ced");
    assert!(numbers.contains("-- The next number.\nsuc ◂ NatCV ➔ NatCV = λ n. inCV ·NF -nfimap "), "{numbers}");
    assert!(numbers.contains("{-# NUMERALS zero suc #-}") && desk.read("out/Prelude-Sigma.ced").contains("\nπ1 ◂"));
    // The pragmas still work, and the definitions still compute.
    assert_eq!(
        desk.run(&["--no-prelude", "-I", "out", "-e", "import Prelude.", "-e", ":normalize fibCV 10"])
            .ok()
            .lines()
            .last(),
        Some("55")
    );
}

#[test]
fn blocks_that_use_the_library_expand() {
    let text = "import Prelude.\nimport Prelude.Logic.\nimport Prelude.NatLaws.\nimport Prelude.Lists.
marked ◂ ∀ A : ★. Π xs : List ·A. {length (reverse (append xs nil)) ≃ length xs + 0} = by { simp }.
byTerm ◂ Π f : Bool ➔ Bool. {or (f tt) (not (f tt)) ≃ tt} = by { intro f; cases f tt; refl }.
byStrength ◂ Π n : NatCV. {n + 0 ≃ n} = by { strong induction n; cases n; simp only ih }.
tails ◂ Π x y : Bool. Π r s : List ·Bool. {cons x r ≃ cons y s} ➔ {r ≃ s} = by { intros; injection h; assumption }.
chain ◂ Π n m : NatCV. LE (n + m) (suc (m + n))
  = by { intro n m; calc n + m ≃ m + n by apply addCommutes ≤ suc (m + n) by apply leNext }.";
    let plain = expanded(&Desk::new(), text);
    assert!(plain.contains("\nchain ◂") && !plain.contains("by {"), "{plain}");
}

#[test]
fn every_rule_expands_or_says_why_not() {
    let library = project("tests/rules/lib");
    for file in files_in("tests/rules/accept", "ced").into_iter().chain(files_in("tests/cases/accept", "ced")) {
        let desk = Desk::new();
        let run = desk.run(&["expand", "-I", library.to_str().unwrap(), file.to_str().unwrap(), "--out", "out"]);
        match file.file_stem().and_then(|stem| stem.to_str()) {
            Some("datatypes") => _ = run.fails("this datatype has no plain form"),
            Some("guides-and-indices") => _ = run.fails("this match has no plain form"),
            // Some motives there hold a datatype that is nested in another, for which no cast is found.
            Some("clauses" | "inductive") => {
                assert!(run.status == 0 && run.err.contains("left to inference"), "{run:?}");
                assert_plain(&desk, "out");
            }
            _ => {
                assert_eq!((run.status, &*run.err), (0, ""), "{}", file.display());
                assert_plain(&desk, "out");
            }
        }
    }
}

#[test]
fn the_lighter_notation_is_written_out() {
    insta::assert_snapshot!(expanded(
        &Desk::new(),
        "import Prelude.\n\n% Doubles a number.\ntwice₂ <| NatCV -> NatCV = \\n. n + n.\n\
         pick ◂ ∀ A B : ★. A × B ➔ A + B\n  -- Either would do.\n  = Λ A B. λ p. if 1 < 2 then in1 (π₁ p) else in2 (π₂ p).\n\
         some ◂ Σ n : NatCV. LE 1 n = let one = 1 in pair one (leRefl one).\n\
         many ◂ {twice₂ 512 ≃ 1024} = β{λ x. x}.\nbig ◂ NatCV = 203.\n"
    ));
}

#[test]
fn a_redefined_name_of_the_prelude_is_not_imported_twice() {
    let text = "module main.\nimport Prelude.\nimport Prelude.Bool.\nfirst ◂ NatCV = 1 + pred 2.\n\
        add ◂ Bool ➔ Bool = λ b. b.\npred ◂ Bool = add tt.\n";
    insta::assert_snapshot!(expanded(&Desk::new(), text));
}

#[test]
fn imports_from_anywhere_end_up_side_by_side() {
    let desk = Desk::new();
    desk.write("a/same.ced", "module same.\nA ◂ ★ = ∀ X : ★. X ➔ X.\na ◂ A = Λ X. λ x. x.\n");
    desk.write("b/same.ced", "module same (T : ★).\nid ◂ T ➔ T = λ t. t.\n");
    desk.write("a-same.ced", "import a.same.\nimport public b/same as B ·A.\nboth = B.id a.\n");
    let text = expanded(&desk, "module main.\nimport a-same.\nagain = B.id both.\n");
    assert!(text.contains("again ◂ A = "), "{text}");
    let headings: std::collections::BTreeSet<String> = std::fs::read_dir(desk.path("out"))
        .unwrap()
        .map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap())
        .map(|text| text.split("module ").nth(1).unwrap().split([' ', '.']).next().unwrap().to_owned())
        .collect();
    assert_eq!(headings.len(), 4, "{headings:?}");
}

#[test]
fn a_failure_writes_nothing() {
    let desk = Desk::new();
    let expand = |file: &str, out: &str| desk.run(&["expand", file, "--out", out]);
    desk.write("wrong.ced", "import Prelude.\nx ◂ NatCV = tt.\n")
        .write("hole.ced", "import Prelude.\nx ◂ NatCV = ?.\n");
    desk.write("user.ced", "import hole.\n")
        .write("good.ced", "import lib.base.\n")
        .write("lib/base.ced", "A ◂ ★ = ∀ X : ★. X.");
    for file in ["wrong.ced", "hole.ced", "user.ced"] {
        expand(file, "out").fails("nothing was written");
    }
    desk.write("taken/good.ced/inside", "");
    for (file, out, words) in [
        ("missing.ced", "out", "cannot read"),
        ("lib", "out", "cannot read"),
        ("good.ced", ".", "would be lost"),
        ("good.ced", "hole.ced", "cannot write"),
        ("good.ced", "hole.ced/deeper", "cannot write"),
        ("good.ced", "taken", "cannot write"),
    ] {
        let run = expand(file, out);
        assert!(run.status == 2 && run.err.contains(words), "{run:?}");
    }
    assert!(["out", "lib-base.ced", "taken/lib-base.ced"].iter().all(|name| !desk.path(name).exists()));
    assert_eq!(desk.read("good.ced"), "import lib.base.\n");
}

#[test]
fn a_type_that_is_too_large_to_write_is_an_error() {
    let doubled = (0..40).fold("unit".to_owned(), |inner, _| format!("twin ({inner})"));
    let text = format!("import Prelude.\ntwin ◂ ∀ A : ★. A ➔ A × A = Λ A. λ a. pair a a.\nhuge = {doubled}.\n");
    Desk::new().write("main.ced", text).run(&["expand", "main.ced", "--out", "out"]).fails("too large");
}

#[test]
fn definitions_are_shown_as_one_would_write_them() {
    let names = ["fibCV", "indNat", "nfimap", "Pair", "leTrans", "fibSucSuc", "foldCV"];
    insta::assert_snapshot!(repl(&names.map(|name| format!(":expand {name}\n")).concat()).ok());
}

#[test]
fn what_is_shown_checks_under_another_name() {
    let desk = Desk::new();
    let listing = desk.repl(":browse Prelude\n").ok();
    let names: Vec<&str> =
        listing.lines().filter_map(|line| Some(line.split_once(" :")?.0)).filter(|it| !it.contains(' ')).collect();
    assert!(names.len() > 100, "{listing}");
    let shown = desk.repl(&names.iter().map(|name| format!(":expand {name}\n")).collect::<String>()).ok();
    let renamed =
        shown.lines().map(|line| if line.starts_with(' ') { format!("{line}\n") } else { format!("my-{line}\n") });
    desk.write("pasted.ced", format!("import Prelude.\n{}", renamed.collect::<String>())).check("pasted.ced").ok();
    assert_eq!(desk.read("pasted.ced").matches("\nmy-").count(), names.len());
}

#[test]
fn data_kinds_and_matches_are_shown() {
    insta::assert_snapshot!(
        repl(
            "data Vec (A : ★) : NatCV ➔ ★ = vnil : Vec 0 | vcons : ∀ n : NatCV. A ➔ Vec n ➔ Vec (suc n).\n\
             𝒌family (A : ★) = A ➔ ★.\n\
             opaque sum ◂ ∀ n : NatCV. Vec ·NatCV n ➔ NatCV = Λ n. λ v. μ go. v @(λ i : NatCV. λ _ : Vec ·NatCV i. NatCV) \
             { vnil ➔ 0 | vcons -m x rest ➔ if x ≤ 2 then x + go -m rest else χ NatCV - 0 }.\n\
             :expand vcons\n:expand 𝒌family\n:expand sum\n"
        )
        .ok()
    );
}

#[test]
fn only_a_finished_definition_is_shown() {
    repl(":expand nowhere\n").fails("nowhere");
    repl(":assume a : NatCV\n:expand a\n").fails("is assumed");
    repl("h ◂ NatCV = ?.\n:expand h\n").fails("is unfinished");
}

#[test]
fn derived_definitions_are_shown_with_what_they_need() {
    let declarations = "inductive Chain : ★ = | stop : Chain | link : Bool ➔ Chain ➔ Chain.\n\
        half ◂ NatCV ➔ NatCV | half (suc (suc n)) = suc (half n) | half _ = 0.\n";
    let desk = Desk::new();
    let shown = desk.repl(&format!("{declarations}:expand Chain\n:expand link\n:expand half-eq1\n")).ok();
    insta::assert_snapshot!(shown);
    desk.repl(&format!("{shown}works ◂ {{half 5 ≃ 2}} = β.\n")).ok();
}
