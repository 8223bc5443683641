//! Reuse by declaration: after an edit, only what changed and what depends on that is checked again.
//!
//! A declaration is reused when an earlier version of the text has one with the same tokens, and all
//! that this one looked up is as it was. A reused definition keeps its number, so those that mention it
//! find no change in turn. Comments, spacing and position are no tokens, and so cost no checking.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::module::Unit;
use super::{Purpose, Workspace};
use crate::elab::{Diagnostic, Heading, Namespace, Reads, Report};
use crate::lambda::Limits;
use crate::source::{Name, Place, Source, Span};
use crate::syntax::ast::{Declaration, Item};
use crate::syntax::{Kind, Token, lex};

/// All that checking a declaration depended on, besides its tokens.
pub(super) struct Inputs {
    circumstances: Circumstances,
    reads: Reads,
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct Circumstances {
    heading: Heading,
    /// For an import, that of the imported module.
    imported: Option<Heading>,
    limits: Limits,
    /// The parser looks ahead, so the same tokens may parse in one place and not in another.
    parses: bool,
}

/// The tokens of a declaration without their places. A numeral's token does not hold its digits.
/// Where there is a block, each also has its column, and whether it starts its line.
type Spelling<'t> = Vec<(Kind, Name, &'t str, (usize, bool))>;

/// The declarations of the previous version of a text. Each can be reused once.
pub struct Earlier<'e> {
    source: &'e Source,
    units: &'e [Unit],
    is_taken: Vec<bool>,
    /// The position after the one last taken, where the next is likely to be.
    next: usize,
    /// Worked out when a declaration is not the one at `next`, letter for letter.
    by_spelling: OnceCell<FxHashMap<Spelling<'e>, Vec<usize>>>,
}

impl<'e> Earlier<'e> {
    pub fn new(source: &'e Source, units: &'e [Unit]) -> Earlier<'e> {
        Earlier { source, units, is_taken: vec![false; units.len()], next: 0, by_spelling: OnceCell::new() }
    }

    /// An earlier declaration with the tokens of the one at `place`, of which `holds` holds.
    fn take(&mut self, place: &Place, holds: impl Fn(&Unit) -> bool) -> Option<&'e Unit> {
        let is_usable = |&index: &usize| !self.is_taken[index] && holds(&self.units[index]);
        // Moving the first line alone changes the layout of a block that starts on it.
        let is_next = self.units.get(self.next).is_some_and(|unit| {
            self.source.slice(unit.span) == place.text()
                && (!place.text().contains("by") || column(self.source, unit.span) == column(&place.source, place.span))
        });
        let index = if is_next {
            let index = Some(self.next).filter(is_usable);
            self.next += 1;
            index?
        } else {
            let by_spelling: &FxHashMap<Spelling<'_>, Vec<usize>> = self.by_spelling.get_or_init(|| {
                let mut all: FxHashMap<Spelling<'e>, Vec<usize>> = FxHashMap::default();
                for (index, unit) in self.units.iter().enumerate() {
                    all.entry(spelling(self.source, unit.span)).or_default().push(index);
                }
                all
            });
            by_spelling.get(&spelling(&place.source, place.span))?.iter().copied().find(is_usable)?
        };
        (self.is_taken[index], self.next) = (true, index + 1);
        Some(&self.units[index])
    }
}

fn column(source: &Source, span: Span) -> usize {
    source.position(span.start).1
}

/// The tokens of a declaration. Those of a pragma are inside what is otherwise a comment.
pub(super) fn tokens(source: &Source, span: Span) -> Vec<Token> {
    let lexed = lex(&source.text, span);
    match (&lexed.tokens[..], &lexed.pragmas[..]) {
        ([_], &[inside]) => lex(&source.text, inside).tokens,
        _ => lexed.tokens,
    }
}

fn spelling(source: &Source, span: Span) -> Spelling<'_> {
    let tokens = tokens(source, span);
    let has_block = tokens.windows(2).any(|pair| pair[1].kind == Kind::OpenBrace && pair[0].name.as_str() == "by");
    let spell = |token: Token| {
        let has_digits = matches!(token.kind, Kind::Number | Kind::Projection);
        let text = source.slice(if has_digits { token.span } else { token.span.start_only() });
        // In a block, a token's line and column tell which tactic and which bullet it belongs to.
        let line = || source.slice(Span { start: 0, ..token.span.start_only() }).rsplit('\n').next().unwrap_or("");
        let column = if has_block { (line().chars().count(), line().trim().is_empty()) } else { (0, false) };
        (token.kind, token.name, text, column)
    };
    // A pragma's brackets set it apart from a broken declaration of the same words.
    let opening = source.slice(span).starts_with('{').then_some((Kind::OpenBrace, Name::ANONYMOUS, "", (0, false)));
    opening.into_iter().chain(tokens.into_iter().map(spell)).collect()
}

/// Carries a report over to `place`, which has the tokens that `span` has in `source`.
fn relocate(report: &mut Report, source: &Source, span: Span, place: &Place) {
    let (old, new) = (tokens(source, span), tokens(&place.source, place.span));
    let start = |offset: u32| Some(new.get(old.iter().position(|token| token.span.start == offset)?)?.span.start);
    let end = |offset: u32| Some(new.get(old.iter().position(|token| token.span.end == offset)?)?.span.end);
    report.relocate(&place.source, |moved| {
        let start = start(moved.start).unwrap_or(place.span.start);
        Span { start, end: if moved.start == moved.end { start } else { end(moved.end).unwrap_or(place.span.end) } }
    });
}

impl Workspace {
    /// Checks a declaration, or reuses an earlier check of it, and adds it to a namespace.
    ///
    /// Beside the unit it gives the error that depends on position, if any: see [`Namespace::add`].
    pub fn declare(
        &mut self,
        namespace: &mut Namespace,
        source: &Rc<Source>,
        declaration: &Declaration,
        imported: Option<&Namespace>,
        earlier: Option<&mut Earlier<'_>>,
    ) -> (Unit, Option<Diagnostic>) {
        let circumstances = Circumstances {
            heading: namespace.heading(),
            imported: imported.map(Namespace::heading),
            limits: self.world.machine.budget.limits,
            parses: !matches!(declaration.item, Item::Broken { .. }),
        };
        let place = Place::new(source, declaration.span);
        let reused = earlier.and_then(|earlier| self.reuse(earlier, namespace, &place, circumstances));
        let longer_try = reused.as_ref().and_then(|unit| self.patience.longer_try(unit));
        let unit = reused.filter(|_| longer_try.is_none()).unwrap_or_else(|| {
            self.checks += 1;
            // Only what was typed is ever rewritten by `:save`, which needs the mentions.
            let report = if namespace.name.is_anonymous() { Report::with_mentions() } else { Report::default() };
            let is_reusable = self.purpose == Purpose::Editing && !source.is_built_in;
            let steps = longer_try.or(self.patience.first_try()).filter(|_| is_reusable);
            let (mut checked, inputs) = self.within(steps, |this| {
                let check = || namespace.check(&mut this.world, source, declaration, imported, report);
                if is_reusable {
                    let (checked, reads) = namespace.scope.recording(check);
                    (checked, Some(Rc::new(Inputs { circumstances, reads })))
                } else {
                    (check(), None)
                }
            });
            let deferred = self.defer(&mut checked, steps);
            Unit { inputs, deferred, ..Unit::new(declaration.span, namespace.scope.mark(), checked) }
        });
        let error = namespace.add(&self.world, source, declaration, &unit.checked, imported);
        (unit, error)
    }

    fn reuse(
        &mut self,
        earlier: &mut Earlier<'_>,
        namespace: &Namespace,
        place: &Place,
        circumstances: Circumstances,
    ) -> Option<Unit> {
        let holds = |unit: &Unit| {
            unit.inputs.as_ref().is_some_and(|inputs| {
                inputs.circumstances == circumstances && inputs.reads.hold_in(&namespace.scope, &self.world.globals)
            })
        };
        let mut unit = earlier.take(place, holds)?.clone();
        if !unit.checked.report.is_placeless() {
            relocate(&mut unit.checked.report, earlier.source, unit.span, place);
        }
        unit.checked.definitions().for_each(|id| self.world.globals.relocate(id, place.clone()));
        Some(Unit { span: place.span, before: namespace.scope.mark(), ..unit })
    }
}
