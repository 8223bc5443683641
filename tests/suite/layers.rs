//! The invariants of `docs/architecture.md` that can be read off the source.

use std::path::{Path, PathBuf};

use crate::support::project;

/// Each folder may use only those before it.
const ORDER: &[&str] = &[
    "source",
    "host",
    "syntax",
    "lambda",
    "core",
    "kernel",
    "elab",
    "print",
    "step",
    "search",
    "proof",
    "workspace",
    "expand",
    "session",
    "batch",
    "repl",
    "lsp",
];

/// The code of each file under `path`, without its unit tests.
fn sources(path: &Path) -> Vec<(PathBuf, String)> {
    if path.is_dir() {
        return std::fs::read_dir(path).unwrap().flat_map(|entry| sources(&entry.unwrap().path())).collect();
    }
    let is_test = ["tests.rs", "properties.rs"].iter().any(|name| path.ends_with(name));
    let text = std::fs::read_to_string(path).unwrap();
    let code = text.split("mod tests {").next().unwrap().to_owned();
    if is_test { Vec::new() } else { vec![(path.to_owned(), code)] }
}

#[test]
fn each_folder_uses_only_those_below_it() {
    for (index, folder) in ORDER.iter().enumerate() {
        for (path, code) in sources(&project("src").join(folder)) {
            for above in &ORDER[index + 1..] {
                assert!(!code.contains(&format!("crate::{above}::")), "{} uses {above}", path.display());
            }
        }
    }
}

#[test]
fn the_engine_reaches_the_outside_only_through_its_host() {
    let engine = ORDER.iter().filter(|folder| !["host", "batch", "repl", "lsp"].contains(folder));
    for (path, code) in engine.flat_map(|folder| sources(&project("src").join(folder))) {
        for word in ["std::fs", "std::env", "std::thread", "Instant", "SystemTime", "println!", "stdout(", "stderr("] {
            assert!(!code.contains(word), "{} has `{word}`", path.display());
        }
    }
}
