//! Finds the shortest text of a declaration that still checks, and still declares the same.

use std::rc::Rc;

use super::Dialect;
use super::layout::lay_out;
use super::tree::Node;
use super::write::{Draft, Failure};
use crate::core::{Body, Status};
use crate::elab::{Checked, Context, Diagnostic, Namespace, Report, World};
use crate::lambda::{GlobalId, Stop, Verdict};
use crate::print::{Message, Obstacle, Options, Setting, explain};
use crate::source::{Place, Source};
use crate::syntax::ast::{Declaration, Item};
use crate::syntax::parse_file;

/// How many bytes of text may be checked, over all attempts, to shorten one declaration.
const EFFORT: usize = 4_000_000;

/// The place that a declaration is written for.
pub struct Examiner<'a> {
    pub world: &'a mut World,
    pub namespace: &'a Namespace,
    /// The module that the declaration imports, if it is an import.
    pub imported: Option<&'a Namespace>,
    /// The definition that it must agree with, if it is a definition.
    pub original: Option<GlobalId>,
    /// The declaration that it is written from.
    pub place: &'a Place,
    pub dialect: Dialect,
    pub options: Options,
}

/// A text that checks.
pub struct Accepted {
    pub source: Rc<Source>,
    pub declaration: Declaration,
    pub checked: Checked,
}

/// What is wrong with a text: an error, or nothing if it checks and means something else.
type Fault = Option<Box<Diagnostic>>;

impl Examiner<'_> {
    /// The tree with as many short forms as check together.
    pub fn tidiest(&mut self, draft: &Draft) -> Node {
        let (mut is_short, mut effort) = (vec![false; draft.choices], EFFORT);
        // A range that fails as a whole is halved. The later half goes first, as a run of type arguments needs.
        let mut waiting = vec![(0, draft.choices)];
        while let Some((start, end)) = waiting.pop().filter(|_| effort > 0) {
            if start == end || self.world.machine.budget.is_interrupted() {
                break;
            }
            is_short[start..end].fill(true);
            let text = self.text(&draft.tree.chosen(&is_short));
            effort = effort.saturating_sub(text.len());
            let is_clean = |accepted: Accepted| accepted.checked.report.warnings.is_empty();
            if !self.examine(text).is_ok_and(is_clean) {
                is_short[start..end].fill(false);
                if end - start > 1 {
                    waiting.extend([(start, start.midpoint(end)), (start.midpoint(end), end)]);
                }
            }
            self.world.globals.free_unclaimed();
        }
        draft.tree.chosen(&is_short)
    }

    /// The text of a tree without choices, once it has been checked.
    pub fn accept(&mut self, tree: &Node, omission: Option<&Failure>) -> Result<Accepted, Box<Message>> {
        self.examine(self.text(tree)).map_err(|fault| match (omission, fault) {
            (Some(omission), _) => self.explain(omission),
            (None, fault) => {
                let cause = fault.map(|fault| explain(self.world, &self.namespace.scope, self.options, &fault));
                self.word(Obstacle::DoesNotCheck(cause.as_ref()), &Context::default())
            }
        })
    }

    pub fn explain(&self, failure: &Failure) -> Box<Message> {
        match failure {
            _ if self.world.machine.budget.is_interrupted() => {
                Box::new(crate::print::explain_stop(Stop::Interrupted, self.world.machine.budget.limits))
            }
            Failure::Untypable(term, classifier, context) => self.word(Obstacle::Untypable(term, classifier), context),
            Failure::Nested(within, context) => self.word(Obstacle::Nested(within), context),
            Failure::Witness(part, context) => self.word(Obstacle::Witness(part), context),
            Failure::TooLarge => self.word(Obstacle::TooLarge, &Context::default()),
            Failure::Incomplete => self.word(Obstacle::DoesNotCheck(None), &Context::default()),
        }
    }

    pub fn word(&self, obstacle: Obstacle<'_>, context: &Context) -> Box<Message> {
        let mut printer = Setting { scope: &self.namespace.scope, context, options: self.options }.printer(self.world);
        let place =
            self.original.map_or_else(|| self.place.clone(), |id| crate::elab::place_of_name(&self.world.globals[id]));
        Box::new(obstacle.message(&mut printer).at(place))
    }

    fn text(&self, tree: &Node) -> String {
        lay_out(tree, self.dialect, self.options.width.saturating_sub(1)) + "."
    }

    fn examine(&mut self, text: String) -> Result<Accepted, Fault> {
        let (source, mut declarations) = (Source::new("<expansion>", text), Vec::new());
        parse_file(&source, source.whole(), |declaration| declarations.push(declaration));
        let declaration = declarations.into_iter().next().ok_or(None)?;
        if let Item::Broken { error, .. } = declaration.item {
            return Err(Some(Box::new(Diagnostic::syntax(&source, error))));
        }
        let checked = self.namespace.check(self.world, &source, &declaration, self.imported, Report::default());
        if let Some(error) = checked.report.errors.first() {
            return Err(Some(Box::new(error.clone())));
        }
        let agrees = self.original.zip(checked.definitions().next()).is_none_or(|(old, new)| self.agree(old, new));
        (agrees && checked.report.status != Status::Unfinished)
            .then_some(Accepted { source, declaration, checked })
            .ok_or(None)
    }

    /// Whether two definitions have one type and one value.
    fn agree(&mut self, old: GlobalId, new: GlobalId) -> bool {
        let mut reasoner = self.world.reasoner();
        let (old, new) = (&reasoner.globals()[old], &reasoner.globals()[new]);
        let values = match (&old.body, &new.body) {
            (Body::Term(_, old), Body::Term(_, new)) => reasoner.equal_terms(old, new),
            (Body::Type(old), Body::Type(new)) | (Body::Kind(old), Body::Kind(new)) => reasoner.equal(old, new),
            _ => Ok(Verdict::Equal),
        };
        matches!((values, reasoner.equal(&old.classifier, &new.classifier)), (Ok(Verdict::Equal), Ok(Verdict::Equal)))
    }
}
