//! Writes one module, a declaration at a time, with the comments between them.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Library;
use super::comments::{comments_within, plain_gap};
use crate::core::{Body, Local, Sort};
use crate::elab::{Context, Namespace, Pragma, Report, World};
use crate::expand::Dialect;
use crate::expand::definition::{family_of, hints_for};
use crate::expand::naming::plain_name;
use crate::expand::restore::Hints;
use crate::expand::tidy::{Accepted, Examiner};
use crate::expand::tree::Node;
use crate::expand::write::{Failure, Writer};
use crate::lambda::GlobalId;
use crate::print::{Message, Obstacle, Options};
use crate::source::{Name, Place, Source, Span};
use crate::syntax::ast::{Declaration, Item};
use crate::syntax::parse_file;
use crate::workspace::{Module, Unit};

/// The width of the written text, whatever the terminal's is.
const WIDTH: usize = 100;

pub(super) type Outcome<T> = Result<T, Box<Message>>;

pub(super) struct WrittenModule {
    pub text: String,
    pub namespace: Namespace,
    pub warnings: Vec<Message>,
}

/// A module that is being written.
pub(super) struct Scribe<'a> {
    pub world: &'a mut World,
    pub library: &'a Library,
    pub module: &'a Module,
    options: Options,
    /// What the text so far has in scope.
    pub namespace: Namespace,
    /// The parameters, once the `module` line has been written.
    parameters: Vec<(Local, Name)>,
    /// The written name of each of the module's definitions.
    names: FxHashMap<GlobalId, Name>,
    /// The names of all its definitions and parameters, which Cedille lets no import bring in.
    pub reserved: FxHashSet<Name>,
    pub text: String,
    /// Where in the text an import is added that turns out to be needed.
    pub imports_end: usize,
    warnings: Vec<Message>,
}

pub(super) fn write_module(
    world: &mut World,
    library: &Library,
    module: &Rc<Module>,
    heading: Name,
    options: Options,
) -> Result<WrittenModule, Vec<Message>> {
    let mut scribe = Scribe {
        world,
        library,
        module,
        options: Options { width: WIDTH, ..options },
        namespace: Namespace::for_module(heading),
        parameters: Vec::new(),
        names: FxHashMap::default(),
        reserved: FxHashSet::default(),
        text: String::new(),
        imports_end: 0,
        warnings: Vec::new(),
    };
    scribe.choose_names();
    let (source, mut declarations) = (&module.source, Vec::new());
    parse_file(source, source.whole(), |declaration| declarations.push(declaration));
    if !declarations.iter().any(|declaration| matches!(declaration.item, Item::Module(..))) {
        scribe.text = format!("module {heading}.\n\n");
        scribe.imports_end = scribe.text.len() - 1;
    }
    let (mut position, mut errors, mut has_definitions) = (0, Vec::new(), false);
    for (declaration, unit) in declarations.iter().zip(&module.units) {
        // A pragma may stand inside the declaration before it.
        let gap = Span { start: position, end: unit.span.start };
        scribe.text += &if gap.start <= gap.end { plain_gap(source.slice(gap)) } else { "\n".to_owned() };
        position = position.max(unit.span.end);
        let outcome = match &declaration.item {
            Item::Module(..) => scribe.module_line(declaration, unit, heading),
            Item::Import(import) => scribe.import(import, unit),
            Item::Pragma(_) if unit.checked.pragmas().is_empty() => {
                scribe.text += &plain_gap(source.slice(unit.span));
                Ok(())
            }
            Item::Pragma(_) => scribe.pragmas(unit, ""),
            _ => scribe.definitions(unit),
        };
        errors.extend(outcome.err().map(|error| *error));
        has_definitions |= unit.checked.definitions().next().is_some();
        if !has_definitions && !matches!(declaration.item, Item::Pragma(_)) {
            scribe.imports_end = scribe.text.len();
        }
    }
    scribe.text += &plain_gap(source.slice(Span { start: position, ..source.whole() }));
    let text = scribe.text.trim_end().to_owned() + "\n";
    if errors.is_empty() {
        Ok(WrittenModule { text, namespace: scribe.namespace, warnings: scribe.warnings })
    } else {
        Err(errors)
    }
}

impl Scribe<'_> {
    /// Each definition keeps its name if Cedille can read it, and otherwise gets the nearest that is free.
    fn choose_names(&mut self) {
        let (globals, scope) = (&self.world.globals, &self.module.namespace.scope);
        for &id in &self.module.definitions {
            let written = globals[id].name;
            let name = match globals.family(id).map(|datatype| (id.0 - datatype.id.0, self.names.get(&datatype.id))) {
                Some((offset @ 1..=3, Some(datatype))) => {
                    datatype.with_prefix(["Is/", "is/", "to/"][offset as usize - 1])
                }
                _ if written.is_anonymous() => written,
                _ => {
                    let plain = match written.as_str().strip_prefix('𝒌').filter(|_| globals[id].sort() == Sort::Kind)
                    {
                        Some(rest) => {
                            Name::new(&plain_name(Name::new(&format!("k{rest}"))).as_str().replacen('k', "𝒌", 1))
                        }
                        None => plain_name(written),
                    };
                    plain.freshen(|name| {
                        self.reserved.contains(&name) || (name != written && scope.find(name).is_some())
                    })
                }
            };
            self.names.insert(id, name);
            self.reserved.insert(name);
        }
    }

    /// Writes one declaration and checks it, after importing whatever it has no name for.
    pub fn declare(
        &mut self,
        hints: &Hints,
        original: Option<GlobalId>,
        imported: Option<&Namespace>,
        write: &dyn Fn(&mut Writer<'_>) -> Result<Node, Failure>,
    ) -> Outcome<Accepted> {
        let (place, dialect, options) = (hints.place(), Dialect::Cedille, self.options);
        loop {
            let mut writer = Writer::new(self.world, &self.namespace.scope, &self.parameters, hints, dialect);
            let draft = write(&mut writer).map(|tree| writer.finish(tree));
            let namespace = &self.namespace;
            let mut examiner = Examiner { world: self.world, namespace, imported, original, place, dialect, options };
            let draft = draft.map_err(|failure| examiner.explain(&failure))?;
            let mut unimported = Vec::new();
            let mut tree = draft.tree.chosen(&vec![true; draft.choices]);
            tree.find_unimported(&mut unimported);
            if unimported.is_empty() {
                tree = examiner.tidiest(&draft);
                tree.find_unimported(&mut unimported);
            }
            if let Some(&id) = unimported.first() {
                let complaint =
                    examiner.word(Obstacle::Unnameable(examiner.world.globals[id].name), &Context::default());
                self.import_home_of(id).ok_or(complaint)?;
                continue;
            }
            let accepted = examiner.accept(&tree, draft.omission.as_ref())?;
            if let Some(Failure::Untypable(term, classifier, context)) = &draft.omission {
                let warning = examiner.word(Obstacle::LeftToInference(term, classifier), context);
                self.warnings.push(*warning);
            }
            return Ok(accepted);
        }
    }

    /// The hints of a declaration that defines nothing.
    pub fn hints(&self, unit: &Unit, terms: Vec<crate::core::Core>, types: Vec<crate::core::Type>) -> Hints {
        let (place, scope) = (Place::new(&self.module.source, unit.span), self.module.namespace.scope.clone());
        Hints::new(place, scope, self.world.globals.next_id(), terms, types)
    }

    fn module_line(&mut self, declaration: &Declaration, unit: &Unit, heading: Name) -> Outcome<()> {
        let mut parameters: Vec<(Local, Name)> = Vec::new();
        for local in &self.module.namespace.parameters {
            let is_taken = |name: Name| self.reserved.contains(&name) || self.namespace.scope.find(name).is_some();
            let name = plain_name(local.name().or(Name::new("x"))).freshen(is_taken);
            self.reserved.insert(name);
            parameters.push((local.clone(), name));
        }
        let hints = self.hints(unit, Vec::new(), parameters.iter().map(|(it, _)| it.classifier.clone()).collect());
        let accepted =
            self.declare(&hints, None, None, &|writer| writer.module_line(format!("module {heading}"), &parameters));
        // The text is checked against the original definitions, so it must have the original parameters.
        self.namespace.add(self.world, &self.module.source, declaration, &unit.checked, None);
        self.namespace.context = Context::default();
        parameters.iter().for_each(|(local, name)| self.namespace.context.push_as(*name, local.clone()));
        self.parameters = parameters;
        self.text += &accepted?.source.text;
        Ok(())
    }

    fn definitions(&mut self, unit: &Unit) -> Outcome<()> {
        let mut comments = comments_within(&Place::new(&self.module.source, unit.span));
        let (parameters, mut outcome, mut separator) = (&self.module.namespace.parameters, Ok(()), "");
        for id in unit.checked.definitions() {
            if matches!(&self.world.globals[id].body, Body::Generated(datatype, _) if datatype.id != id) {
                continue;
            }
            let hints = hints_for(&self.world.globals, id, &self.module.namespace.scope);
            let names: Vec<Name> = family_of(&self.world.globals, id).map(|member| self.names[&member]).collect();
            let name_of = |member: GlobalId| names[(member.0 - id.0) as usize];
            let inside = if comments.is_empty() { Node::absent() } else { Node::word(std::mem::take(&mut comments)) };
            let write = |writer: &mut Writer<'_>| writer.declaration(id, parameters, &name_of, inside.clone());
            match self.declare(&hints, Some(id), None, &write) {
                Ok(accepted) => self.text += &format!("{separator}{}", accepted.source.text),
                Err(error) => outcome = outcome.and(Err(error)),
            }
            separator = "\n\n";
            for (member, name) in family_of(&self.world.globals, id).zip(names).filter(|(_, name)| !name.is_anonymous())
            {
                self.namespace.add_own(name, member);
            }
        }
        // A datatype's numerals come with it, and need no pragma.
        let is_data = unit.checked.definitions().any(|id| self.world.globals.datatype(id).is_some());
        outcome.and_then(|()| if is_data { Ok(()) } else { self.pragmas(unit, "\n\n") })
    }

    /// Writes the pragmas of a declaration, after `separator` if there are any.
    fn pragmas(&mut self, unit: &Unit, mut separator: &'static str) -> Outcome<()> {
        let parts = |pragma: &Pragma| match *pragma {
            Pragma::Numerals(numerals) => Some(("NUMERALS", vec![numerals.zero, numerals.suc])),
            Pragma::Law(id) => Some(("LAW", vec![id])),
            Pragma::Simp(id) => Some(("SIMP", vec![id])),
            Pragma::Induction(id) => Some(("INDUCTION", vec![id])),
            Pragma::Cases(id) => Some(("CASES", vec![id])),
            // Only a function by equations has clauses, and no pragma says so.
            Pragma::Clauses(_) | Pragma::Shorthand(_) => None,
        };
        let pragmas: Vec<(&str, Vec<GlobalId>)> = unit.checked.pragmas().iter().filter_map(parts).collect();
        for run in pragmas.chunk_by(|left, right| left.0 == right.0 && left.0 != "NUMERALS") {
            let mut text = format!("{{-# {}", run[0].0);
            for &id in run.iter().flat_map(|(_, ids)| ids) {
                if self.namespace.scope.names_of(id).next().is_none() {
                    self.import_home_of(id);
                }
                let names = self.namespace.scope.names_of(id);
                let best = names.max_by_key(|entry| entry.binding.given().len()).map(|entry| entry.name);
                text += &format!(" {}", best.unwrap_or(self.world.globals[id].name));
            }
            let source = Source::new("<expansion>", text + " #-}");
            let mut is_valid = true;
            parse_file(&source, source.whole(), |declaration| {
                let checked = self.namespace.check(self.world, &source, &declaration, None, Report::default());
                is_valid &= checked.report.errors.is_empty();
            });
            if !is_valid {
                return Err(Box::new(Obstacle::bad_pragma().at(Place::new(&self.module.source, unit.span))));
            }
            self.text += &format!("{separator}{}", source.text);
            separator = "\n";
        }
        Ok(())
    }
}
