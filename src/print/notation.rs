//! Shows `+`, `×`, `Σ` and their like where they were written, and where they would read back the same.

use pretty::DocAllocator;

use super::layout::{Doc, Layout, Level};
use crate::core::{Arg, Binder, TypeShape};
use crate::source::Name;
use crate::syntax::Notation;

impl<'d> Layout<'_, '_, 'd> {
    /// A call of `name` in its notation, if it has one and these are exactly its operands.
    pub(super) fn notation(&mut self, name: Name, operands: &[Arg], level: Level) -> Option<Doc<'d>> {
        let notation = Notation::for_name(name.as_str())?;
        let (document, own) = match (notation, operands) {
            (Notation::If, [test, yes, no]) => {
                let mut part = |word: &str, value: &Arg| self.keyword(word) + " " + self.arg(value, Level::Any).nest(2);
                let (test, yes, no) = (part("if", test), part("then", yes), part("else", no));
                (test + (self.arena.line() + yes + self.arena.line() + no).nest(2), Level::Any)
            }
            (Notation::Sigma, [Arg::Type(domain), Arg::Type(family)]) => {
                let TypeShape::Bind(Binder::Lambda, name, _, body) = family.shape() else { return None };
                let var = Arg::fresh(*name, domain);
                let (domain, body) = (self.classifier(domain, Level::Any), body.open(&var));
                let name = self.printer.names.bind(&var, &Arg::Type(body.clone()));
                let binder = self.keyword("Σ") + " " + self.variable(&var, name) + " : " + domain.nest(2) + ".";
                let body = self.classifier(&body, Level::Any);
                self.printer.names.unbind(&var);
                (binder + (self.arena.line() + body).nest(2), Level::Any)
            }
            (Notation::If | Notation::Sigma, _) => return None,
            (_, [left, right]) => {
                let (on_left, own, on_right) = match notation {
                    Notation::Less | Notation::LessEqual => (Level::Sum, Level::Comparison, Level::Sum),
                    Notation::Pair => (Level::Operand, Level::Product, Level::Product),
                    _ => (Level::Sum, Level::Sum, Level::Product),
                };
                let (left, right) = (self.arg(left, on_left), self.arg(right, on_right));
                let rest = self.keyword(notation.symbol()) + " " + right;
                // A term breaks before the operator in preference to within the call that follows it.
                let is_term = operands[1].as_term().is_some();
                (left + if is_term { (self.arena.line() + rest).group() } else { self.arena.softline() + rest }, own)
            }
            _ => return None,
        };
        Some(self.enclose(document.group(), own, level))
    }
}
