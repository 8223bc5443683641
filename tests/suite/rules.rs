//! The typing rules, both ways.
//!
//! In `tests/rules/reject`, a line that ends with `-- error: WORDS` or `-- hole: WORDS` must be
//! reported with those words, and no other line may be.

use std::path::Path;

use crate::support::{Desk, Run, files_in, project};

fn check(file: &Path) -> Run {
    let library = project("tests/rules/lib");
    let arguments = ["check", "--recheck", "--json", "--max-steps", "2000000", "-I", library.to_str().unwrap()];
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

#[test]
fn unsound_files_are_refused_without_the_kernel_too() {
    for file in files_in("tests/cases/reject", "ced") {
        Desk::new().run(&["check", file.to_str().unwrap()]).fails("error");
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
