//! Writes imports.
//!
//! Cedille lets no name be brought in twice or defined again, and has no full names. So an import that would
//! clash is left out, and whatever then has no name is imported from the module that defines it.

use std::rc::Rc;

use super::module::{Outcome, Scribe};
use super::{Output, plain_word};
use crate::core::{Argument, Local, Parts, Rule};
use crate::elab::Report;
use crate::lambda::GlobalId;
use crate::source::{Name, Source};
use crate::syntax::ast::Import;
use crate::syntax::parse_file;
use crate::workspace::Unit;

impl Scribe<'_> {
    pub(super) fn import(&mut self, import: &Import, unit: &Unit) -> Outcome<()> {
        let original = self.module.imports.iter().find(|(name, _)| *name == import.path.name);
        let is_it = |output: &&Output| original.is_some_and(|(_, module)| Rc::ptr_eq(module, &output.original));
        let Some(output) = self.library.modules.iter().find(is_it) else { return Ok(()) };
        let alias = import.alias.map(|alias| plain_word(alias.name.as_str()));
        if self.clashes(output, alias) {
            if self.text.ends_with('\n') {
                self.text.pop();
            }
            return Ok(());
        }
        let arguments: Vec<Argument> = unit.checked.arguments().cloned().collect();
        let is_public = import.public && alias.is_none() && can_pass_on(&arguments, &self.namespace.parameters);
        let heading = heading(output, is_public, alias);
        let (mut terms, mut types) = (Vec::new(), Vec::new());
        for argument in &arguments {
            match argument {
                Argument::Kept(term) | Argument::Erased(term) => terms.push(term.clone()),
                Argument::Type(family) => types.push(family.clone()),
            }
        }
        let (hints, imported) = (self.hints(unit, terms, types), Some(&output.namespace));
        let accepted =
            self.declare(&hints, None, imported, &|writer| writer.import_line(heading.clone(), &arguments))?;
        // Its arguments may have needed an import of the very same names.
        if !self.clashes(output, alias) {
            // The original arguments are the ones that the module's terms are applied to.
            self.namespace.add(self.world, &accepted.source, &accepted.declaration, &unit.checked, imported);
            self.text += &accepted.source.text;
        }
        Ok(())
    }

    /// Imports the module that defines `id`, with no arguments. Nothing, if that would not help.
    pub(super) fn import_home_of(&mut self, id: GlobalId) -> Option<()> {
        let output = &self.library.modules[*self.library.homes.get(&id)?];
        let is_named = |this: &Self| this.namespace.scope.names_of(id).any(|entry| entry.binding.given().is_empty());
        if is_named(self) {
            return None;
        }
        // A name that the original module has from elsewhere is kept free for the import that brings it.
        let scope = &self.module.namespace.scope;
        let is_spoken_for = output.namespace.scope.exports().any(|entry| {
            scope.find(entry.name).is_some_and(|own| own.global != entry.binding.global || !own.given().is_empty())
        });
        let alias = (is_spoken_for || self.clashes(output, None)).then(|| {
            let last = output.namespace.name.as_str().rsplit('.').next().unwrap_or("M");
            let is_module = |name: Name| self.library.modules.iter().any(|it| it.namespace.name == name);
            plain_word(last).freshen(|alias| is_module(alias) || self.clashes(output, Some(alias)))
        });
        let source = Source::new("<expansion>", heading(output, false, alias) + ".");
        parse_file(&source, source.whole(), |declaration| {
            let imported = Some(&output.namespace);
            let checked = self.namespace.check(self.world, &source, &declaration, imported, Report::default());
            self.namespace.add(self.world, &source, &declaration, &checked, imported);
        });
        let line = if self.imports_end == 0 { format!("{}\n", source.text) } else { format!("\n{}", source.text) };
        self.text.insert_str(self.imports_end, &line);
        self.imports_end += if self.imports_end == 0 { line.len() - 1 } else { line.len() };
        is_named(self).then_some(())
    }

    fn clashes(&self, output: &Output, alias: Option<Name>) -> bool {
        output.namespace.scope.exports().any(|entry| {
            let name = alias.map_or(entry.name, |alias| entry.name.with_prefix(&format!("{alias}.")));
            self.reserved.contains(&name) || self.namespace.scope.find(name).is_some()
        })
    }
}

fn heading(output: &Output, is_public: bool, alias: Option<Name>) -> String {
    let alias = alias.map_or_else(String::new, |alias| format!(" as {alias}"));
    format!("import {}{}{alias}", if is_public { "public " } else { "" }, output.path)
}

/// Whether Cedille allows these arguments in a public import: the module's parameters may stand only at the
/// end, by themselves and in order.
fn can_pass_on(arguments: &[Argument], parameters: &[Local]) -> bool {
    let mut earliest: Option<usize> = None;
    arguments.iter().all(|argument| {
        let (is_name, parts) = match argument {
            Argument::Kept(term) | Argument::Erased(term) => {
                (matches!(term.rule(), Rule::Var(_)), Parts::of(term, usize::MAX).unwrap_or_default().embedded)
            }
            Argument::Type(_) => (argument.value().name().is_some(), vec![argument.value()]),
        };
        match parameters.iter().position(|parameter| parts.iter().any(|part| part.mentions(parameter.id()))) {
            Some(position) => is_name && earliest.replace(position + 1).is_none_or(|earliest| position >= earliest),
            None => earliest.is_none(),
        }
    })
}
