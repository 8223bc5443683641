//! From a name to its definition and to its uses, and renaming.

use std::rc::Rc;

use super::index::{Denotation, Occurrence, Role};
use super::inspect::declaration_at;
use super::reuse::tokens;
use super::{Module, Unit, Workspace};
use crate::elab::{Report, place_of_name};
use crate::lambda::GlobalId;
use crate::print::Refusal;
use crate::proof::Replacement;
use crate::source::{Name, Place, Source, Span};
use crate::syntax::{Kind, lex, standardize};

/// A place at which a name is written.
pub struct Reference {
    pub place: Place,
    pub is_declaration: bool,
}

impl Workspace {
    /// Where the name at a cursor is defined or bound. For that of a module, it is the start of the file.
    pub fn definition_at(&mut self, module: &Module, offset: u32) -> Option<Place> {
        let (place, Occurrence { denotation, role, .. }) = self.occurrence_at(module, offset, false)?;
        let span = match denotation {
            Denotation::Global(id) => return Some(place_of_name(&self.world.globals[id])),
            Denotation::Local(binder) => tokens(&module.source, module.unit_at_cursor(offset)?.span)[binder].span,
            Denotation::Parameter(position) => module.namespace.parameter_spans[position],
            Denotation::Nothing => {
                let name = lex(&module.source.text, place.span).tokens[0].name;
                let (_, imported) = module.imports.iter().find(|(own, _)| *own == name && role == Role::Module)?;
                return Some(Place::new(&imported.source, Span::default()));
            }
        };
        Some(Place::new(&module.source, span))
    }

    /// The name at a cursor as it is defined, if other modules may use it.
    pub fn exported_name_at(&mut self, module: &Module, offset: u32) -> Option<Name> {
        let Denotation::Global(id) = self.occurrence_at(module, offset, false)?.1.denotation else { return None };
        Some(self.world.globals[id].name)
    }

    /// The uses of the name at a cursor. Those of a definition are looked for in `modules`.
    pub fn references(&mut self, module: &Rc<Module>, offset: u32, modules: &[Rc<Module>]) -> Vec<Reference> {
        match self.occurrence_at(module, offset, false).map(|(_, occurrence)| occurrence.denotation) {
            Some(Denotation::Global(id)) => self.uses_of_global(id, modules),
            Some(local @ Denotation::Local(_)) => {
                module.unit_at_cursor(offset).map_or_else(Vec::new, |unit| self.uses_in(module, unit, local))
            }
            Some(parameter @ Denotation::Parameter(_)) => {
                module.units.iter().flat_map(|unit| self.uses_in(module, unit, parameter)).collect()
            }
            Some(Denotation::Nothing) | None => Vec::new(),
        }
    }

    /// The places of the variable that is bound at `binder`, that one included.
    pub(super) fn uses_of_variable(&mut self, module: &Module, unit: &Unit, binder: Span) -> Vec<Span> {
        let position = tokens(&module.source, unit.span).iter().position(|token| token.span == binder);
        let uses = position.map(|position| self.uses_in(module, unit, Denotation::Local(position)));
        uses.into_iter().flatten().map(|reference| reference.place.span).collect()
    }

    fn uses_of_global(&mut self, id: GlobalId, modules: &[Rc<Module>]) -> Vec<Reference> {
        let (name, mut found) = (self.world.globals[id].name.as_str(), Vec::new());
        for module in modules {
            for unit in module.units.iter().filter(|unit| standardize(module.source.slice(unit.span)).contains(name)) {
                found.extend(self.uses_in(module, unit, Denotation::Global(id)));
            }
        }
        found
    }

    fn uses_in(&mut self, module: &Module, unit: &Unit, denotation: Denotation) -> Vec<Reference> {
        let index = self.index(module, unit, false);
        let reference = |(position, token): (usize, &crate::syntax::Token)| {
            let occurrence = index.occurrences.get(&position).filter(|it| it.denotation == denotation)?;
            Some(Reference { place: Place::new(&module.source, token.span), is_declaration: occurrence.is_declaration })
        };
        tokens(&module.source, unit.span).iter().enumerate().filter_map(reference).collect()
    }

    /// The part of the name at a cursor that a renaming would change: `x` in `M.x`.
    pub fn renamable_at(&mut self, module: &Module, offset: u32) -> Result<Place, Refusal> {
        let (place, occurrence) = self.occurrence_at(module, offset, false).ok_or(Refusal::NoName)?;
        let declared = self.definition_at(module, offset).filter(|_| occurrence.denotation != Denotation::Nothing);
        let declared = declared.ok_or(Refusal::NoName)?;
        let (old, written) = (standardize(declared.text()), standardize(place.text()));
        if declared.source.is_built_in {
            return Err(Refusal::InPrelude);
        }
        let is_whole = written.strip_suffix(&*old).is_some_and(|before| before.is_empty() || before.ends_with('.'));
        is_whole.then(|| part_named(&place, &old)).flatten().ok_or_else(|| Refusal::Generated(written.into_owned()))
    }

    /// The edits that give the name at a cursor a new one. The names that are generated from it follow suit.
    pub fn rename(
        &mut self,
        module: &Rc<Module>,
        offset: u32,
        new: &str,
        modules: &[Rc<Module>],
    ) -> Result<Vec<Place>, Refusal> {
        let old = standardize(self.renamable_at(module, offset)?.text()).into_owned();
        let name = match lex(new, Span::new(0, new.len())).tokens[..] {
            [only, _] if only.kind == Kind::Name && only.span.range().len() == new.len() && !new.contains('.') => {
                only.name
            }
            _ => return Err(Refusal::NotAName(new.to_owned())),
        };
        let mut uses = self.references(module, offset, modules);
        if let Some((_, Occurrence { denotation: Denotation::Global(id), .. })) =
            self.occurrence_at(module, offset, false)
        {
            for generated in self.named_after(id, modules) {
                uses.extend(self.uses_of_global(generated, modules));
            }
            let is_taken = |other: &&Rc<Module>| {
                other.namespace.scope.find(name).is_some() && other.namespace.scope.names_of(id).next().is_some()
            };
            if let Some(other) = modules.iter().find(is_taken).filter(|_| old != new) {
                return Err(Refusal::Taken(new.to_owned(), other.source.name.clone()));
            }
        }
        // A variable of that name could capture a use, or be captured.
        for Reference { place, .. } in uses.iter().filter(|_| old != new) {
            let home = modules.iter().chain([module]).find(|it| Rc::ptr_eq(&it.source, &place.source));
            let unit = home.and_then(|home| home.unit_at(place.span.start));
            if unit.is_some_and(|unit| tokens(&place.source, unit.span).iter().any(|token| token.name == name)) {
                return Err(Refusal::Captured(new.to_owned(), place.to_string()));
            }
        }
        if let Some(unit) = module.unit_at_cursor(offset)
            && self.exported_name_at(module, offset).is_none()
        {
            self.require_unharmed(module, unit, &uses, &old, new)?;
        }
        Ok(uses.iter().filter_map(|reference| part_named(&reference.place, &old)).collect())
    }

    /// The definitions whose names are made from that of this one, as `indExpr` and `fib-eq1` are.
    fn named_after(&self, id: GlobalId, modules: &[Rc<Module>]) -> Vec<GlobalId> {
        let Some(unit) = modules.iter().flat_map(|module| &module.units).find(|unit| unit.defines(id)) else {
            return Vec::new();
        };
        let (globals, own) = (&self.world.globals, self.world.globals[id].name.as_str());
        let is_made = |&other: &GlobalId| {
            let is_constructor = super::index::role_of(globals, other) == Role::Constructor;
            let name = globals[other].name.as_str();
            other != id
                && !is_constructor
                && if unit.checked.principal() == Some(id) {
                    name.contains(own)
                } else {
                    name.starts_with(&format!("{own}-"))
                }
        };
        unit.checked.definitions().filter(is_made).collect()
    }

    /// Tactics may know a variable by a name that they do not bind, so a declaration is checked with the new one.
    fn require_unharmed(
        &mut self,
        module: &Module,
        unit: &Unit,
        uses: &[Reference],
        old: &str,
        new: &str,
    ) -> Result<(), Refusal> {
        let places =
            uses.iter().filter(|it| unit.span.contains(it.place.span)).filter_map(|it| part_named(&it.place, old));
        let edits: Vec<Replacement> =
            places.map(|place| Replacement { span: place.span, text: new.to_owned() }).collect();
        let (mut text, mut end) = (module.source.text.clone(), unit.span.end as usize);
        for Replacement { span, text: new } in edits.iter().rev() {
            text.replace_range(span.range(), new);
            end = end + new.len() - span.range().len();
        }
        let place =
            Place::new(&Source::new(module.source.name.clone(), text), Span::new(unit.span.start as usize, end));
        let (namespace, errors) = (module.namespace.at(unit.before), unit.checked.report.errors.len());
        let Some(declaration) =
            declaration_at(&place).filter(|_| !unit.is_endless() && unit.checked.principal().is_some())
        else {
            return Ok(());
        };
        let checked = namespace.check(&mut self.world, &place.source, &declaration, None, Report::default());
        if checked.report.errors.len() > errors { Err(Refusal::WouldBreak(old.to_owned())) } else { Ok(()) }
    }
}

/// The last part of a token that spells `name`, in whatever look-alike letters.
fn part_named(token: &Place, name: &str) -> Option<Place> {
    let standard = standardize(token.text());
    let before = standard[..standard.rfind(name)?].chars().count();
    // In `eq-eq1`, the name is what stands before the dash.
    let before = if standard.starts_with(&format!("{name}-")) { 0 } else { before };
    let offset =
        |count: usize| token.span.start as usize + token.text().chars().take(count).map(char::len_utf8).sum::<usize>();
    Some(Place::new(&token.source, Span::new(offset(before), offset(before + name.chars().count()))))
}
