//! Lays out types and kinds.

use pretty::DocAllocator;

use super::layout::{Doc, Layout, Level};
use super::text::Style;
use crate::core::{Arg, Binder, Type, TypeShape};
use crate::elab::Binding;
use crate::lambda::{HoleId, Seen};
use crate::source::{Name, deep};

/// Contracts the redexes at the head, which come from motives and which nobody wrote.
fn reduced(classifier: &Type) -> Type {
    let mut classifier = classifier.clone();
    for _ in 0..1000 {
        if !matches!(
            (classifier.shape(), classifier.head().shape()),
            (TypeShape::App(..), TypeShape::Bind(Binder::Lambda, ..))
        ) {
            break;
        }
        let (function, arguments) = classifier.spine();
        classifier = function.call(&arguments);
    }
    classifier
}

impl<'d> Layout<'_, '_, 'd> {
    pub fn classifier(&mut self, classifier: &Type, level: Level) -> Doc<'d> {
        if let Some(ellipsis) = self.overflow() {
            return ellipsis;
        }
        let classifier = reduced(classifier);
        deep(|| match classifier.shape() {
            TypeShape::Bind(..) => {
                let document = self.binders(&classifier).group();
                self.enclose(document, Level::Any, level)
            }
            TypeShape::Equation(left, right) => {
                let (left, right) = (self.term(left, Level::Any), self.term(right, Level::Any));
                (left + self.arena.line() + self.keyword("≃") + " " + right.nest(2)).nest(1).braces().group()
            }
            _ => self.type_spine(&classifier, level),
        })
    }

    /// A run of binders and arrows, as many on each line as fit.
    fn binders(&mut self, classifier: &Type) -> Doc<'d> {
        let (mut pieces, mut bound, mut rest) = (Vec::new(), Vec::new(), classifier.clone());
        while let (TypeShape::Bind(binder, name, domain, body), None) = (rest.shape(), self.overflow()) {
            let is_arrow = match binder {
                Binder::Pi => true,
                Binder::All => !domain.is_kind(),
                Binder::Iota | Binder::Lambda => false,
            };
            let var = Arg::fresh(*name, domain);
            let opened = body.open(&var);
            if is_arrow && name.is_anonymous() && !body.uses(0, &mut Seen::default()) {
                pieces.push(
                    self.classifier(domain, Level::Comparison)
                        + " "
                        + self.keyword(if *binder == Binder::Pi { "➔" } else { "➾" }),
                );
            } else {
                let domain = self.classifier(domain, Level::Any);
                let name = self.printer.names.bind(&var, &Arg::Type(opened.clone()));
                let symbol = match binder {
                    Binder::Pi => "Π",
                    Binder::All => "∀",
                    Binder::Iota => "ι",
                    Binder::Lambda => "λ",
                };
                pieces.push(self.keyword(symbol) + " " + self.variable(&var, name) + " : " + domain.nest(2) + ".");
                bound.push(var);
            }
            rest = reduced(&opened);
        }
        pieces.push(self.classifier(&rest, Level::Any));
        bound.iter().for_each(|var| self.printer.names.unbind(var));
        let mut pieces = pieces.into_iter();
        let first = pieces.next().unwrap_or_else(|| self.arena.nil());
        first + self.arena.concat(pieces.map(|piece| (self.arena.line() + piece).group()))
    }

    pub fn variable(&mut self, var: &Arg, name: Name) -> Doc<'d> {
        self.name(if var.as_type().is_some() { Style::Type } else { Style::Plain }, name)
    }

    /// An argument, with its dot if it is a type.
    pub fn marked_argument(&mut self, argument: &Arg) -> Doc<'d> {
        let dot = if argument.as_type().is_some() { self.word(Style::Faint, "·") } else { self.arena.nil() };
        dot + self.arg(argument, Level::Atom)
    }

    fn type_spine(&mut self, classifier: &Type, level: Level) -> Doc<'d> {
        let (head, arguments) = classifier.spine();
        let (function, used) = match (head.shape(), &arguments[..]) {
            (TypeShape::Star, _) => (self.name(Style::Type, Name::new("★")), 0),
            (TypeShape::Hole(id @ HoleId::MARK), [part, later @ ..]) => {
                (self.highlight(*id, part, if later.is_empty() { level } else { Level::Operand }), 1)
            }
            (TypeShape::Hole(id), _) => (self.hole(*id), 0),
            (TypeShape::Bound(_) | TypeShape::Meta(_), _) => (self.hole(HoleId::UNKNOWN), 0),
            (TypeShape::Var(var), _) => {
                let name = self.printer.names.var(var.id, var.name);
                (self.name(Style::Type, name), 0)
            }
            (TypeShape::Global(id) | TypeShape::KindName(id), _) => {
                let carried = |binding: &Binding| {
                    Some(binding.given().len())
                        .filter(|&count| binding.values().eq(arguments.iter().take(count).cloned()))
                };
                let (name, hidden) = self.printer.names.global(*id, carried);
                if head.is_notation()
                    && let Some(document) = self.notation(name, &arguments[hidden..], level)
                {
                    return document;
                }
                (self.name(Style::Type, name), hidden)
            }
            _ => (self.classifier(head, Level::Atom), 0),
        };
        let shown = arguments[used..].iter().map(|argument| self.marked_argument(argument)).collect();
        self.application(function, shown, level)
    }
}
