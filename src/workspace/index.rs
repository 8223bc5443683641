//! What each name in a declaration stands for, and which type arguments were inferred.
//!
//! An index counts in tokens and not in bytes, so it stays right for as long as its declaration is reused.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::inspect::{binder_of, declaration_at};
use super::reuse::tokens;
use super::tactic_names::{Use, line_at, use_of};
use super::{Module, Unit, Workspace};
use crate::core::{Arg, Body, Globals, Sort, Type, TypeShape};
use crate::elab::{Report, Scope, Target};
use crate::lambda::{GlobalId, VarId};
use crate::print::{Options, Setting, holds_statement};
use crate::source::{Name, Place, Span};
use crate::syntax::ast::{Form, Item};
use crate::syntax::{Kind, Token};

/// The words that are keywords wherever they are no name in scope.
const CONTEXTUAL_WORDS: [&str; 8] = ["by", "inductive", "decreasing", "with", "using", "generalizing", "at", "only"];
/// How many characters of an inferred type a hint shows.
const LONGEST_HINT: usize = 24;

/// What a token is to a reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Module,
    Type,
    TypeVariable,
    Constructor,
    Function,
    Theorem,
    Variable,
    Keyword,
    Tactic,
    Hole,
    Number,
    Operator,
    Comment,
    Pragma,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Denotation {
    Global(GlobalId),
    /// A variable, with the position of its binder among the declaration's tokens.
    Local(usize),
    /// A parameter of the module.
    Parameter(usize),
    /// A keyword, a module, or a variable whose binder cannot be told.
    Nothing,
}

#[derive(Clone, Copy)]
pub struct Occurrence {
    pub denotation: Denotation,
    pub role: Role,
    pub is_declaration: bool,
}

#[derive(Default)]
pub struct Index {
    /// By the position of the token.
    pub occurrences: FxHashMap<usize, Occurrence>,
    /// The inferred type arguments, each after the token of its function.
    pub hints: Vec<(usize, String)>,
    /// Whether the check behind it was cut short, though a longer one would end.
    is_partial: bool,
}

/// An index in the making.
struct Indexer<'a> {
    globals: &'a Globals,
    module: &'a Module,
    scope: &'a Scope,
    tokens: &'a [Token],
    index: Index,
}

impl Workspace {
    /// The index of a declaration. If `is_hurried`, that of a costly one may lack its variables.
    pub(super) fn index(&mut self, module: &Module, unit: &Unit, is_hurried: bool) -> Rc<Index> {
        if let Some(known) = unit.index.borrow().as_ref().filter(|known| is_hurried || !known.is_partial) {
            return known.clone();
        }
        let (checked, site) = (self.visit(module, unit, is_hurried), unit.site(&module.source, &module.namespace));
        let (tokens, globals) = (tokens(&module.source, unit.span), &*self.world.globals);
        let mut indexer =
            Indexer { globals, module, scope: &site.namespace.scope, tokens: &tokens, index: Index::default() };
        let item = declaration_at(&site.place).map(|declaration| declaration.item);
        indexer.declared(unit, item.as_ref());
        if let (Some(checked), Some(item)) = (&checked, &item) {
            indexer.sighted(&checked.report);
            indexer.in_tactics(&checked.report);
            indexer.inferred(&checked.report, item);
            indexer.index.is_partial = !unit.is_endless() && checked.report.errors.iter().any(|error| error.is_stop());
        }
        indexer.by_name(unit);
        let index = Rc::new(indexer.index);
        if !self.world.machine.budget.is_interrupted() {
            unit.index.replace(Some(index.clone()));
        }
        index
    }

    /// The name that a cursor is in or at the end of, and what it stands for.
    pub(super) fn occurrence_at(
        &mut self,
        module: &Module,
        offset: u32,
        is_hurried: bool,
    ) -> Option<(Place, Occurrence)> {
        let unit = module.unit_at_cursor(offset)?;
        let tokens = tokens(&module.source, unit.span);
        let is_there = |token: &Token| {
            (token.kind.is_name() || token.kind == Kind::Path) && (token.span.start..=token.span.end).contains(&offset)
        };
        let position = tokens.iter().position(is_there)?;
        let occurrence = *self.index(module, unit, is_hurried).occurrences.get(&position)?;
        Some((Place::new(&module.source, tokens[position].span), occurrence))
    }
}

pub fn role_of(globals: &Globals, id: GlobalId) -> Role {
    let global = &globals[id];
    match &global.body {
        _ if global.sort() != Sort::Term => Role::Type,
        Body::Generated(datatype, _) if datatype.constructors.iter().any(|(name, _)| *name == global.name) => {
            Role::Constructor
        }
        _ if is_theorem(&global.classifier) => Role::Theorem,
        // What an `inductive` declaration defines besides its constructors is not written in it.
        _ if global.place.text().starts_with("inductive ") && global.place.text().contains(global.name.as_str()) => {
            Role::Constructor
        }
        _ => Role::Function,
    }
}

fn is_theorem(mut classifier: &Type) -> bool {
    while let TypeShape::Bind(.., body) = classifier.shape() {
        classifier = body;
    }
    holds_statement(classifier)
}

fn role_of_variable(classifier: &Type) -> Role {
    if classifier.is_kind() { Role::TypeVariable } else { Role::Variable }
}

impl Indexer<'_> {
    /// The position of the token that is all of a span.
    fn position(&self, span: Span) -> Option<usize> {
        let position = self.tokens.partition_point(|token| token.span.start < span.start);
        self.tokens.get(position).filter(|token| token.span == span && token.kind != Kind::End).map(|_| position)
    }

    /// The first word on a token stands.
    fn note(&mut self, span: Span, denotation: Denotation, role: Role, is_declaration: bool) {
        if let Some(position) =
            self.position(span).filter(|&it| self.tokens[it].kind.is_name() || self.tokens[it].kind == Kind::Path)
        {
            self.index.occurrences.entry(position).or_insert(Occurrence { denotation, role, is_declaration });
        }
    }

    fn note_global(&mut self, span: Span, id: GlobalId, is_declaration: bool) {
        self.note(span, Denotation::Global(id), role_of(self.globals, id), is_declaration);
    }

    /// A variable by the span of its binder. Within its own declaration, a definition is such a variable.
    fn note_variable(&mut self, span: Span, binder: Option<Span>, classifier: &Type) {
        let parameter = self.module.namespace.parameter_spans.iter().position(|&own| Some(own) == binder);
        let position = binder.and_then(|binder| self.position(binder));
        let denotation = match (position.and_then(|it| self.index.occurrences.get(&it)), parameter) {
            (Some(&Occurrence { denotation: Denotation::Global(id), .. }), _) => {
                return self.note_global(span, id, false);
            }
            (_, Some(parameter)) => Denotation::Parameter(parameter),
            _ => position.map_or(Denotation::Nothing, Denotation::Local),
        };
        self.note(span, denotation, role_of_variable(classifier), binder == Some(span));
    }

    /// The names that the declaration defines, and those of modules.
    fn declared(&mut self, unit: &Unit, item: Option<&Item>) {
        for id in unit.checked.principal().into_iter().chain(unit.checked.definitions()) {
            let name = self.globals[id].name;
            let declares = |pair: &&[Token]| {
                pair[0].name == name && (pair[1].kind.follows_defined_name() || pair[1].kind == Kind::OpenParen)
            };
            let span = self.tokens.windows(2).find(declares).map(|pair| pair[0].span);
            span.into_iter().for_each(|span| self.note_global(span, id, true));
        }
        match item {
            Some(Item::Module(name, _)) => self.note(name.span, Denotation::Nothing, Role::Module, true),
            Some(Item::Import(import)) => {
                [import.path]
                    .iter()
                    .chain(&import.alias)
                    .for_each(|it| self.note(it.span, Denotation::Nothing, Role::Module, false));
            }
            Some(Item::Pragma(words)) => {
                words.iter().take(1).for_each(|it| self.note(it.span, Denotation::Nothing, Role::Pragma, false))
            }
            _ => {}
        }
    }

    fn sighted(&mut self, report: &Report) {
        let (sightings, namespace) = (report.sightings.iter().flatten(), &self.module.namespace);
        let parameters =
            namespace.parameters.iter().map(|local| local.id()).zip(namespace.parameter_spans.iter().copied());
        let mut binders: FxHashMap<VarId, Span> = parameters.collect();
        for sighting in sightings {
            // Several clauses may each bind one variable, and a use is of the latest.
            if let Some(Target::Binder(variable)) = sighting.target {
                binders.insert(variable, sighting.span);
            }
            match sighting.target {
                Some(Target::Global(id)) => self.note_global(sighting.span, id, false),
                Some(Target::Local(variable) | Target::Binder(variable)) => {
                    self.note_variable(sighting.span, binders.get(&variable).copied(), &sighting.classifier);
                }
                None => {}
            }
        }
    }

    fn in_tactics(&mut self, report: &Report) {
        let visits = report.tactics.as_deref().unwrap_or_default();
        for token in self.tokens.iter().filter(|token| token.kind.is_name()) {
            let Some(line) = line_at(visits, token.span.start) else { continue };
            match use_of(&self.module.source, line, token.span) {
                Use::Variable(local, goal) if goal.function == Some(local.id()) => {}
                Use::Variable(local, _) => {
                    self.note_variable(
                        token.span,
                        Some(binder_of(self.module, report, local, token.span)),
                        &local.classifier,
                    );
                }
                Use::Passing => self.note(token.span, Denotation::Nothing, Role::Variable, false),
                Use::Word => self.note(token.span, Denotation::Nothing, Role::Tactic, false),
                Use::Global => {}
            }
        }
    }

    /// The names that no check has met: in patterns and pragmas, past an error, and in what does not parse.
    fn by_name(&mut self, unit: &Unit) {
        let (mut bound, mut is_binding) = (FxHashSet::<Name>::default(), false);
        for (position, token) in self.tokens.iter().enumerate() {
            let is_sign = matches!(token.kind, Kind::Lambda | Kind::BigLambda | Kind::Pi | Kind::Forall | Kind::Iota);
            is_binding = is_sign || (is_binding && token.kind.is_binder());
            if !token.kind.is_name() || self.index.occurrences.contains_key(&position) {
                continue;
            }
            bound.extend(is_binding.then_some(token.name));
            let own = unit.checked.definitions().find(|&id| self.globals[id].name == token.name);
            match own.or_else(|| Some(self.scope.resolve(self.globals, token.name)?.global)) {
                _ if bound.contains(&token.name) => {
                    self.note(token.span, Denotation::Nothing, Role::Variable, is_binding)
                }
                Some(id) => self.note_global(token.span, id, false),
                None if token.kind != Kind::Name || CONTEXTUAL_WORDS.contains(&token.name.as_str()) => {
                    self.note(token.span, Denotation::Nothing, Role::Keyword, false);
                }
                None => {}
            }
        }
    }

    fn inferred(&mut self, report: &Report, item: &Item) {
        let mut heads: FxHashMap<(u32, u32), Span> = FxHashMap::default();
        item.each(&mut |expr| {
            let head = if let Form::Apply(head, _) = &expr.form { head } else { expr };
            heads.extend(matches!(head.form, Form::Name(_)).then_some(((expr.span.start, expr.span.end), head.span)));
        });
        // A part may be checked more than once, and the last time counts.
        for visit in report.visits.iter().flatten().rev().filter(|visit| !visit.inferred.is_empty()) {
            let Some(position) = heads.remove(&(visit.span.start, visit.span.end)).and_then(|head| self.position(head))
            else {
                continue;
            };
            let setting = Setting { scope: self.scope, context: &visit.context, options: Options::default() };
            let mut printer = crate::print::Printer::new(self.globals, setting);
            let shown = visit.inferred.iter().map(|(_, value)| {
                let text = printer.atom(&Arg::Type(value.clone()));
                if text.chars().count() > LONGEST_HINT { "·…".to_owned() } else { format!("·{text}") }
            });
            self.index.hints.push((position, Vec::from_iter(shown).join(" ")));
        }
        self.index.hints.sort();
    }
}
