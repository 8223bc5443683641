//! What an editor is told: the titles of its actions, and why something cannot be done.

use std::fmt;

use crate::source::Name;

pub enum Offer<'a> {
    /// With the word of a tactic.
    Fill(&'a str),
    Block,
    Split(Name),
    Induction(Name),
    MissingClauses,
    MissingBranches,
    /// With the word of the tactic that searches.
    Script(&'a str),
    /// What stands there, and what is to.
    Fix(&'a str, &'a str),
    NormalForm,
    Trace,
}

impl fmt::Display for Offer<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words: &str = match *self {
            Offer::Fill(tactic) => &format!("Fill by `{tactic}`"),
            Offer::Block => "Turn into a block",
            Offer::Split(name) => &format!("Split `{name}` into cases"),
            Offer::Induction(name) => &format!("Use induction on `{name}`"),
            Offer::MissingClauses => "Add the missing clauses",
            Offer::MissingBranches => "Add the missing branches",
            Offer::Script(tactic) => &format!("Replace `{tactic}` by its script"),
            Offer::Fix(_, "") => "Delete this character",
            Offer::Fix(old, new) if old.contains('\n') || old.len() > 40 => {
                &format!("Write `{}…`", String::from_iter(new.chars().take(12)))
            }
            Offer::Fix(old, new) => &format!("Replace `{old}` by `{new}`"),
            Offer::NormalForm => "Show the normal form",
            Offer::Trace => "Show a trace",
        };
        formatter.write_str(words)
    }
}

#[derive(Debug)]
pub enum Refusal {
    /// The place of an error in what is imported, and its headline.
    BrokenImport(String, String),
    NoName,
    InPrelude,
    Generated(String),
    NotAName(String),
    /// A name, and a file that has it in scope.
    Taken(String, String),
    /// A name, and a place whose declaration has it.
    Captured(String, String),
    WouldBreak(String),
    /// A tactic that searches shares its line with others.
    NotAlone,
    /// The text is no longer the one that an action was offered for.
    Outdated,
}

impl fmt::Display for Refusal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words: &str = match self {
            Refusal::BrokenImport(place, cause) => &format!("this import has an error, at {place}: {cause}"),
            Refusal::NoName => "there is no name here that can be renamed",
            Refusal::InPrelude => "this name is defined in the prelude, which cannot be changed",
            Refusal::Generated(name) => {
                &format!("`{name}` is a generated name; rename what it comes from, or name it with `with`")
            }
            Refusal::NotAName(text) => &format!("`{text}` is not a name"),
            Refusal::Taken(name, file) => &format!("`{name}` is in scope already in {file}"),
            Refusal::Captured(name, place) => &format!("`{name}` is used already in the declaration at {place}"),
            Refusal::WouldBreak(name) => &format!(
                "the declaration would no longer check: a tactic may know this variable as `{name}` without binding it"
            ),
            Refusal::NotAlone => {
                "this tactic runs on several goals; give each a bullet, and each bullet a tactic of its own"
            }
            Refusal::Outdated => "the text has changed since this action was offered",
        };
        formatter.write_str(words)
    }
}
