//! Lays out surface syntax, for the proofs that tactics write.

use pretty::DocAllocator;

use super::layout::{Doc, Layout, Level, Printer};
use super::text::{Style, Text};
use crate::source::{Source, deep};
use crate::syntax::ast::{Argument, Binding, Expr, Form, Guide, Ident, Match, Operator, Quantifier, Rho, Theta};

impl Printer<'_> {
    /// An expression with the fewest parentheses that keep its meaning.
    pub fn surface(&mut self, source: &Source, expr: &Expr, indent: usize) -> Text {
        self.render(indent, |layout| Surface { layout, source }.expr(expr, Level::Any))
    }
}

struct Surface<'l, 'p, 'a, 'd> {
    layout: &'l mut Layout<'p, 'a, 'd>,
    source: &'l Source,
}

impl<'d> Surface<'_, '_, '_, 'd> {
    fn keyword(&self, word: &str) -> Doc<'d> {
        self.layout.keyword(word)
    }

    fn ident(&self, ident: Ident) -> Doc<'d> {
        self.layout.plain(ident.name.as_str())
    }

    fn line(&self) -> Doc<'d> {
        self.layout.arena.line()
    }

    fn expr(&mut self, expr: &Expr, level: Level) -> Doc<'d> {
        let (document, own) = deep(|| self.form(expr));
        self.layout.enclose(document, own, level)
    }

    fn any(&mut self, expr: &Expr) -> Doc<'d> {
        self.expr(expr, Level::Any)
    }

    fn atom(&mut self, expr: &Expr) -> Doc<'d> {
        self.expr(expr, Level::Atom)
    }

    fn optional(&mut self, expr: Option<&Expr>, open: &'static str, close: &'static str) -> Doc<'d> {
        expr.map_or_else(|| self.layout.arena.nil(), |expr| self.any(expr).nest(2).enclose(open, close))
    }

    /// `prefix - body`, with a run of such forms lined up.
    fn dashed(&mut self, prefix: Doc<'d>, body: &Expr) -> (Doc<'d>, Level) {
        ((prefix.group() + " -" + self.line() + self.any(body)).group(), Level::Any)
    }

    fn form(&mut self, expr: &Expr) -> (Doc<'d>, Level) {
        let atom = |document| (document, Level::Atom);
        match &expr.form {
            Form::Name(name) => atom(self.layout.plain(name.as_str())),
            Form::Numeral(count) => atom(self.layout.word(Style::Number, &count.to_string())),
            Form::Hole(name) if name.is_anonymous() => atom(self.layout.word(Style::Warning, "●")),
            Form::Hole(name) => atom(self.layout.word(Style::Warning, &format!("?{name}"))),
            Form::Block(_) | Form::Splice(_) => {
                // A block keeps its lines, and their indentation tells its bullets apart.
                let lines = self.source.slice(expr.span).lines().map(|line| self.layout.arena.text(line.to_owned()));
                atom(self.layout.arena.intersperse(lines, self.layout.arena.hardline()))
            }
            Form::Star => atom(self.layout.word(Style::Type, "★")),
            Form::Bind(binding) => (self.binding(binding), Level::Any),
            Form::Arrow { erased, domain, codomain } => {
                let domain =
                    self.expr(domain, Level::Operand) + " " + self.keyword(if *erased { "➾" } else { "➔" });
                ((domain + self.layout.arena.softline() + self.any(codomain)).group(), Level::Any)
            }
            Form::Apply(head, arguments) => {
                let head = self.expr(head, Level::Operand);
                (self.applied(head, arguments), Level::Operand)
            }
            Form::Operator(operator, at, operands) => {
                let symbol = if *operator == Operator::Times { "×" } else { self.source.slice(*at) };
                (
                    (self.expr(&operands[0], Level::Operand)
                        + " "
                        + self.keyword(symbol)
                        + self.line()
                        + self.expr(&operands[1], Level::Operand))
                    .group(),
                    Level::Any,
                )
            }
            Form::If(parts) | Form::IfKnowing(_, parts) => {
                let fact =
                    if let Form::IfKnowing(fact, _) = &expr.form { format!("{} : ", fact.name) } else { String::new() };
                let test = self.keyword("if") + " " + self.layout.plain(&fact) + self.any(&parts[0]);
                let branches = self.line()
                    + self.keyword("then")
                    + " "
                    + self.any(&parts[1])
                    + self.line()
                    + self.keyword("else")
                    + " "
                    + self.any(&parts[2]);
                ((test + branches.nest(2)).group(), Level::Any)
            }
            Form::Equation(sides) => atom(
                (self.any(&sides[0]) + self.line() + self.keyword("≃") + " " + self.any(&sides[1]))
                    .nest(1)
                    .braces()
                    .group(),
            ),
            Form::Let { erased, definition, body } => {
                let classifier = self.optional(definition.classifier.as_ref(), " : ", "");
                let inside = self.ident(definition.name)
                    + classifier
                    + " ="
                    + (self.line() + self.any(&definition.body)).nest(2);
                self.dashed(if *erased { inside.braces() } else { inside.brackets() }, body)
            }
            Form::Both(parts, guide) => atom(
                (self.any(&parts[0]) + "," + self.line() + self.any(&parts[1]) + self.guide(guide.as_deref()))
                    .nest(1)
                    .brackets()
                    .group(),
            ),
            Form::Project { pair, second } => atom(self.atom(pair) + if *second { ".2" } else { ".1" }),
            Form::Beta { side, erasure } => atom(
                self.keyword("β")
                    + self.optional(side.as_deref(), "<", ">")
                    + self.optional(erasure.as_deref(), "{|", "|}"),
            ),
            Form::Rho(rho) => self.rho(rho),
            Form::Symmetry(proof) => atom(self.keyword("ς") + " " + self.atom(proof)),
            Form::Phi(parts) => {
                let rest = self.atom(&parts[1]) + " " + self.optional(Some(&parts[2]), "{|", "|}");
                ((self.keyword("φ") + " " + self.atom(&parts[0]) + " -" + self.line() + rest).group(), Level::Any)
            }
            Form::Delta(classifier, body) | Form::Chi(classifier, body) => {
                let symbol = self.keyword(if matches!(expr.form, Form::Chi(..)) { "χ" } else { "δ" });
                let prefix =
                    classifier.iter().fold(symbol, |symbol, classifier| symbol + " " + self.atom(classifier).nest(2));
                self.dashed(prefix, body)
            }
            Form::Epsilon { left, right, once, body } => {
                let side = if left == right {
                    ""
                } else if *left {
                    "l"
                } else {
                    "r"
                };
                atom(self.keyword(&format!("ε{side}{}", if *once { "-" } else { "" })) + " " + self.atom(body))
            }
            Form::Theta(theta) => (self.theta(theta), Level::Any),
            Form::Open { open, name, body } => {
                self.dashed(self.keyword(if *open { "open " } else { "close " }) + self.ident(*name), body)
            }
            Form::Match(matching) => (self.matching(matching), Level::Any),
        }
    }

    fn binding(&mut self, mut binding: &Binding) -> Doc<'d> {
        let mut binders = Vec::new();
        loop {
            let symbol = match binding.quantifier {
                Quantifier::Lambda => "λ",
                Quantifier::BigLambda => "Λ",
                Quantifier::Pi => "Π",
                Quantifier::Forall => "∀",
                Quantifier::Iota => "ι",
                Quantifier::Sigma => "Σ",
            };
            let names = self.layout.arena.intersperse(binding.names.iter().map(|&name| self.ident(name)), " ");
            binders
                .push(self.keyword(symbol) + " " + names + self.optional(binding.classifier.as_ref(), " : ", "") + ".");
            let Form::Bind(inner) = &binding.body.form else { break };
            binding = inner;
        }
        (self.layout.arena.intersperse(binders, self.layout.arena.softline())
            + (self.line() + self.any(&binding.body)).nest(2))
        .group()
    }

    fn applied(&mut self, head: Doc<'d>, arguments: &[Argument]) -> Doc<'d> {
        let shown = arguments
            .iter()
            .map(|argument| self.layout.plain(argument.marker.symbol()) + self.atom(&argument.value))
            .collect();
        self.layout.application(head, shown, Level::Any)
    }

    fn guide(&mut self, guide: Option<&Guide>) -> Doc<'d> {
        guide.map_or_else(
            || self.layout.arena.nil(),
            |guide| (self.line() + "@ " + self.ident(guide.name) + ". " + self.any(&guide.body).nest(2)).nest(2),
        )
    }

    fn rho(&mut self, rho: &Rho) -> (Doc<'d>, Level) {
        let numbers = rho.occurrences.iter().flatten().map(u32::to_string).collect::<Vec<_>>().join(" ");
        let symbol = format!(
            "ρ{}{}",
            if rho.unfolding { "+" } else { "" },
            if numbers.is_empty() { numbers } else { format!("<{numbers}>") }
        );
        let prefix = self.keyword(&symbol) + " " + self.atom(&rho.proof) + self.guide(rho.guide.as_ref());
        self.dashed(prefix, &rho.body)
    }

    fn theta(&mut self, theta: &Theta) -> Doc<'d> {
        let subjects: Vec<Doc<'d>> = theta.subjects.iter().map(|subject| self.atom(subject)).collect();
        let subjects = if subjects.is_empty() {
            self.layout.arena.nil()
        } else {
            self.layout.arena.intersperse(subjects, " ").angles()
        };
        let head = self.keyword(if theta.with_equation { "θ+" } else { "θ" }) + subjects + " " + self.atom(&theta.head);
        self.applied(head, &theta.arguments)
    }

    fn matching(&mut self, matching: &Match) -> Doc<'d> {
        let keyword = match matching.recursion {
            Some(name) => self.keyword("μ") + " " + self.ident(name) + ".",
            None => self.keyword("σ") + self.optional(matching.witness.as_ref(), "<", ">"),
        };
        let heading = keyword
            + " "
            + self.expr(&matching.scrutinee, Level::Operand)
            + self.optional(matching.motive.as_ref(), " @(", ")");
        let mut arms = Vec::new();
        for branch in &matching.branches {
            let pattern = branch.fields.iter().fold(self.ident(branch.constructor), |pattern, &(mark, name)| {
                pattern + " " + self.layout.plain(mark.symbol()) + self.ident(name)
            });
            arms.push((pattern, self.any(&branch.body)));
        }
        self.layout.branches(heading, arms)
    }
}
