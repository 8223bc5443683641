//! The typing rules, both ways.
//!
//! In `tests/rules/reject`, a line that ends with `-- error: WORDS` or `-- hole: WORDS` must be
//! reported with those words, and no other line may be.

use std::path::Path;

use crate::support::{Desk, Run, files_in, project};

fn check(file: &Path) -> Run {
    let library = project("tests/rules/lib");
    let arguments = ["check", "--json", "--max-steps", "2000000", "-I", library.to_str().unwrap()];
    Desk::new().run(&[&arguments[..], &[file.to_str().unwrap()]].concat())
}

#[test]
fn well_typed_files_pass_the_elaborator_and_the_kernel() {
    for file in ["tests/rules/accept", "tests/cases/accept", "prelude", "prelude/Prelude"]
        .map(|folder| files_in(folder, "ced"))
        .concat()
    {
        check(&file).ok();
    }
}

#[test]
fn each_broken_rule_is_reported_on_its_own_line() {
    for file in files_in("tests/rules/reject", "ced") {
        let (text, run) = (std::fs::read_to_string(&file).unwrap(), check(&file));
        let marker = |(index, line): (usize, &str)| {
            let find = |severity: &'static str| {
                Some((index + 1, severity, line.split_once(&format!("-- {severity}: "))?.1.to_owned()))
            };
            find("error").or_else(|| find("hole"))
        };
        let wanted: Vec<_> = text.lines().enumerate().filter_map(marker).collect();
        let report = run.json();
        let mut found: Vec<_> =
            report["diagnostics"].as_array().unwrap().iter().filter(|it| it["severity"] != "warning").collect();
        found.sort_by_key(|it| it["line"].as_u64());
        assert_eq!((run.status, found.len()), (1, wanted.len()), "{}: {found:#?}", file.display());
        for (found, (line, severity, words)) in found.iter().zip(wanted) {
            let fits = found["line"] == line
                && found["severity"] == severity
                && found["message"].as_str().unwrap().contains(&words);
            assert!(fits, "{}:{line} should say `{words}`: {found:#}", file.display());
        }
    }
}

/// Each file in `tests/cases/reject`, and the error that its part below `-- REJECT` must give.
const UNSOUND: &[(&str, &str)] = &[
    ("beta-on-different-terms", "β cannot prove this: the sides are not convertible"),
    ("data-negative", "`Bad` may occur only positively here"),
    ("definition-is-not-recursive", "`bad` is not in scope"),
    ("delta-on-open-equation", "δ finds no contradiction in this equation"),
    ("delta-on-stuck-match", "δ finds no contradiction in this equation"),
    ("equation-does-not-shrink", "no argument of this call is a part of its pattern"),
    ("equation-out-of-scope", "`nowhere` is not in scope"),
    ("equations-miss-a-case", "no clause fits this case"),
    ("erased-argument-through-let", "`b` is erased, and is used where it would be kept"),
    ("erased-argument-used", "`b` is erased, and is used where it would be kept"),
    ("erased-module-parameter-used", "`a` is erased, and is used where it would be kept"),
    ("eta-needs-fresh-variable", "β cannot prove this: the sides are not convertible"),
    ("intersection-components-differ", "the two components of an intersection must erase to the same term"),
    ("match-indices-at-wrong-kinds", "the indices of this scrutinee do not fit the kind of its datatype"),
    ("match-misses-a-case", "this match has no branch for `off`"),
    ("match-uses-erased-field", "`b` is erased, and is used where it would be kept"),
    ("opaque-stays-closed", "β cannot prove this: the sides are not convertible"),
    ("phi-wrong-equation", "β cannot prove this: the sides are not convertible"),
    ("recursion-on-whole-argument", "type mismatch"),
    ("rho-guide-mismatch", "type mismatch"),
    ("star-is-not-a-type", "expected a type, and this is a kind"),
    ("type-variable-escapes", "type mismatch"),
];

#[test]
fn each_unsound_file_is_refused_for_its_own_reason() {
    let files = files_in("tests/cases/reject", "ced");
    assert_eq!(files.len(), UNSOUND.len());
    for (file, (name, reason)) in files.iter().zip(UNSOUND) {
        assert_eq!(file.file_stem().unwrap(), *name);
        let text = std::fs::read_to_string(file).unwrap();
        let (sound, _) = text.split_once("-- REJECT\n").unwrap();
        Desk::new().write("Sound.ced", sound).check("Sound.ced").ok();
        let report = check(file).json();
        let errors: Vec<_> =
            report["diagnostics"].as_array().unwrap().iter().filter(|it| it["severity"] == "error").collect();
        assert!(errors.len() == 1 && errors[0]["message"] == *reason, "{name}: {errors:#?}");
        assert!(errors[0]["line"].as_u64().unwrap() as usize > sound.lines().count());
        Desk::new().repl(&format!(":load {}", file.display())).fails(reason);
    }
}

#[test]
fn the_prelude_has_no_datatype_or_opaque_shortcut() {
    for file in files_in("prelude/Prelude", "ced") {
        let text = std::fs::read_to_string(&file).unwrap();
        assert!(
            !text.lines().any(|line| line.starts_with("data ") || line.starts_with("opaque ")),
            "{}",
            file.display()
        );
    }
}
