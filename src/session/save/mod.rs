//! `:save`: the inputs so far, as a module.
//!
//! The prompt allows two things that a file does not. A name that was defined again gets a number
//! in its earlier definitions and their uses. A definition that uses an assumption takes it as an argument.

mod blocks;
mod compare;
mod imports;
mod writer;

use super::files::Target;
use super::{Outcome, Shell};
use crate::lambda::GlobalId;
use crate::print::{Complaint, Notice};
use crate::proof::Failure;
use crate::source::{Name, Span};
use crate::syntax::{Kind, is_name_part, lex};
use crate::workspace::Location;
use writer::Writer;

pub fn save(shell: &mut Shell, target: &Target) -> Outcome {
    let entries = blocks::with_true_mentions(shell);
    let (host, journal) = (shell.workspace.host().clone(), &shell.journal);
    let location = Location::File(host.identity(&target.path));
    let folder = location.path().parent().unwrap_or(location.path());
    let mut writer = Writer::new(&shell.workspace.world.globals, &entries, folder);
    let stem = location.stem();
    let is_name = stem.chars().all(is_name_part) && lex(stem, Span::new(0, stem.len())).tokens[0].kind == Kind::Name;
    writer.text = format!("module {}.\n\n", if is_name { stem } else { "Saved" });
    journal.prelude.iter().for_each(|prelude| writer.import(prelude, None, ""));
    entries.iter().for_each(|entry| writer.entry(entry));
    let plain = writer.names.iter().filter(|(id, _)| writer.needs.get(id).is_some_and(Vec::is_empty));
    let saved: Vec<(GlobalId, Name)> = plain.map(|(&id, &name)| (id, name)).collect();
    let (text, left_out) = (format!("{}\n", writer.text.trim_end()), writer.left_out);
    target.write(&*host, &text)?;

    if left_out > 0 {
        shell.output.complain(Complaint::SavedAsComments(left_out));
    }
    // As a buffer, it is the very text that was written which is checked, whatever happens to the file.
    let location = shell.workspace.files.open_buffer(location.path(), text);
    let confirmed = confirm(shell, &location, &saved);
    shell.workspace.files.close_buffer(&location);
    confirmed.map(|()| shell.output.remark(Notice::Wrote(&target.path)))
}

/// Checks the saved module, and that each of the `saved` definitions means there what it does here.
fn confirm(shell: &mut Shell, location: &Location, saved: &[(GlobalId, Name)]) -> Outcome {
    let workspace = &mut shell.workspace;
    let Ok(module) = workspace.load(location, &workspace.root_for(Some(location))) else { return Ok(()) };
    if let Some(error) = module.errors.first() {
        let problems = workspace.explain_all(&module.namespace.scope, vec![error.clone()], shell.output.options());
        problems.into_iter().for_each(|problem| shell.output.complain(problem));
        return Err(Failure::from(Complaint::SavedWithErrors));
    }
    if module.is_broken {
        shell.output.complain(Complaint::SavedWithBrokenImport);
    } else if let Some(id) = compare::first_changed(&mut workspace.world, saved, &module.namespace.scope)? {
        return Err(Complaint::SavedWithOtherMeaning(workspace.world.globals[id].name).into());
    }
    if !module.holes.is_empty() {
        shell.output.complain(Complaint::SavedWithHoles);
    }
    Ok(())
}
