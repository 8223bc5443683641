//! `:save`: the inputs so far, as a module.
//!
//! The prompt allows two things that a file does not. A name that was defined again gets a number
//! in its earlier definitions and their uses. A definition that uses an assumption takes it as an argument.

mod compare;
mod imports;
mod writer;

use std::path::Path;

use super::files::Target;
use super::{Outcome, Session};
use crate::lambda::GlobalId;
use crate::modules::Location;
use crate::print::{Message, explain};
use crate::source::{Name, Place, Source, Span};
use crate::syntax::{Kind, is_name_part, lex};
use writer::Writer;

impl Session {
    pub(super) fn save(&mut self, operand: &Place) -> Outcome {
        let mut target = Target::parse("save", operand.text())?;
        if target.path.extension().is_none() && !target.path.exists() {
            target.path.set_extension("ced");
        }
        let folder = target.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let location =
            Location::File(folder.canonicalize().unwrap_or_default().join(target.path.file_name().unwrap_or_default()));
        if self.journal.modules().iter().any(|module| module.location == location) {
            return super::refuse(
                Message::error(format!("`{}` is loaded, and the saved module would import it", target.path.display()))
                    .hint("save under another name"),
            );
        }
        let mut writer =
            Writer::new(&self.world.globals, &self.journal.entries, location.path().parent().unwrap_or(folder));
        let is_name = location.stem().chars().all(is_name_part)
            && lex(location.stem(), Span::new(0, location.stem().len())).tokens[0].kind == Kind::Name;
        writer.text = format!("module {}.\n\n", if is_name { location.stem() } else { "Saved" });
        self.journal.prelude.iter().for_each(|prelude| writer.import(prelude, None, ""));
        self.journal.entries.iter().for_each(|entry| writer.entry(entry));
        let plain = writer.names.iter().filter(|(id, _)| writer.needs.get(id).is_some_and(Vec::is_empty));
        let saved: Vec<(GlobalId, Name)> = plain.map(|(&id, &name)| (id, name)).collect();
        let (text, left_out) = (writer.text, writer.left_out);
        target.write(&format!("{}\n", text.trim_end()))?;

        if left_out > 0 {
            self.complain(&Message::warning(format!(
                "{} saved only as a comment, with the reason",
                super::commands::counted(left_out, "input")
            )));
        }
        let (options, search) = (self.options(), self.search_from(Some(&location)));
        if let Ok(module) =
            self.loader.check(&mut self.world, location.clone(), Source::new(location.label(), text), &search)
        {
            if let Some(error) = module.errors.first() {
                let message = explain(&mut self.world, &module.frame.scope, options, error);
                self.complain(&message);
                return super::refuse(Message::error("the file is written, but needs an edit before it checks"));
            }
            if let Some(id) = compare::first_changed(&mut self.world, &saved, &module.frame.scope)? {
                let name = self.world.globals[id].name;
                return super::refuse(Message::error(format!(
                    "the file is written, but `{name}` has another meaning there, and needs an edit"
                )));
            }
            if !module.goals.is_empty() {
                self.complain(&Message::unfinished("the saved module has holes"));
            }
        }
        self.remark(&format!("Wrote {}.", target.path.display()));
        Ok(())
    }
}
