//! Tests that use ogonek as a person or a script would: through its binary and its public library.

mod blackboard;
mod checking;
mod clauses;
mod commands;
mod demos;
mod derived;
mod docs;
mod editor;
mod editors;
mod engine;
mod exercises;
mod expanding;
mod exports;
mod files;
mod finding;
mod keeping;
mod layers;
mod library;
mod limits;
mod long_runs;
mod messages;
mod mutation;
mod paths;
mod printing;
mod proving;
mod rules;
mod scripts;
mod solving;
mod stepping;
mod stored;
#[cfg(target_os = "linux")]
mod streams;
mod support;
mod tactics;
#[cfg(unix)]
mod terminal;
mod verdicts;
#[cfg(unix)]
mod watching;
