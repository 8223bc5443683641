//! The tutorial's exercises, and their solutions.

use std::path::Path;

use crate::support::{Desk, files_in};

/// The code of a file without its comments, and with nothing inside its blocks.
fn statements(file: &Path) -> String {
    let text = std::fs::read_to_string(file).unwrap();
    let code = text.lines().filter(|line| !line.starts_with("--")).collect::<Vec<_>>().join("\n");
    let mut pieces = code.split("= by {\n");
    let heading = pieces.next().unwrap().to_owned();
    pieces.fold(heading, |all, piece| all + piece.split_once("\n  }.").unwrap().1)
}

#[test]
fn each_exercise_has_holes_and_nothing_wrong() {
    for file in files_in("exercises", "ced") {
        let (run, text) = (Desk::new().check(file.to_str().unwrap()), std::fs::read_to_string(&file).unwrap());
        assert!(run.status != 0 && !run.err.contains("error") && !run.err.contains("warning"), "{}", run.err);
        assert_eq!(run.err.matches(": unfinished: ").count(), text.matches("= by {").count(), "{}", run.err);
    }
}

#[test]
fn each_solution_checks_and_states_what_its_exercise_does() {
    let (exercises, solutions) = (files_in("exercises", "ced"), files_in("exercises/solutions", "ced"));
    assert_eq!(exercises.len(), solutions.len());
    for (exercise, solution) in exercises.iter().zip(&solutions) {
        Desk::new().check(solution.to_str().unwrap()).ok();
        assert_eq!(statements(exercise), statements(solution));
    }
}
