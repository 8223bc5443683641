//! Lays out explicit core, with every argument and annotation that the kernel sees.

use pretty::DocAllocator;

use super::layout::{Doc, Layout, Level, Printer};
use super::text::{Style, Text};
use crate::core::{Arg, Argument, Core, Local, Match, Rule, Type};
use crate::lambda::Term;
use crate::source::{Name, deep};

impl Printer<'_> {
    pub fn core(&mut self, term: &Core, indent: usize) -> Text {
        self.render(indent, |layout| layout.core(term, Level::Any))
    }
}

impl<'d> Layout<'_, '_, 'd> {
    fn whole(&mut self, value: Arg, level: Level) -> Doc<'d> {
        self.printer.names.reserve(&value);
        self.arg(&value, level)
    }

    fn annotation(&mut self, classifier: &Type, level: Level) -> Doc<'d> {
        self.whole(Arg::Type(classifier.clone()), level)
    }

    fn erasure(&mut self, term: &Term) -> Doc<'d> {
        self.plain("{|") + self.whole(Arg::Term(term.clone()), Level::Any).nest(2) + "|}"
    }

    /// Names a variable apart from every other in scope.
    fn introduce(&mut self, var: &Arg) -> Doc<'d> {
        let name = self.printer.names.var(var.facts().newest, var.name().unwrap_or(Name::ANONYMOUS));
        self.variable(var, name)
    }

    fn declaration(&mut self, local: &Local) -> Doc<'d> {
        let classifier = self.annotation(&local.classifier, Level::Any);
        self.introduce(&local.var) + " : " + classifier.nest(2)
    }

    fn scoped(&mut self, locals: &[&Local], body: &Core) -> Doc<'d> {
        let document = self.core(body, Level::Any);
        locals.iter().for_each(|local| self.printer.names.unbind(&local.var));
        document
    }

    fn core(&mut self, term: &Core, level: Level) -> Doc<'d> {
        if let Some(ellipsis) = self.overflow() {
            return ellipsis;
        }
        let (prefix, body) = match term.rule() {
            Rule::Lambda(local, body) => (
                self.keyword(if local.erased { "Λ" } else { "λ" }) + " " + self.declaration(local) + ".",
                deep(|| self.scoped(&[local], body)),
            ),
            Rule::Let(local, value, body) => {
                let value = match (value, local.var.definition()) {
                    (Some(value), _) => deep(|| self.core(value, Level::Any)),
                    (None, value) => value.map_or_else(|| self.arena.nil(), |value| self.whole(value, Level::Any)),
                };
                let definition = (self.declaration(local) + " =" + (self.arena.line() + value).nest(2)).group();
                let is_braced = local.erased && !local.classifier.is_kind();
                (
                    if is_braced { definition.braces() } else { definition.brackets() } + " -",
                    deep(|| self.scoped(&[local], body)),
                )
            }
            Rule::Rho { proof, motive, body } => {
                let (proof, var) = (self.operand(proof), Arg::Term(Term::fresh(Name::new("x"))));
                let guide =
                    self.plain("@ ") + self.introduce(&var) + ". " + self.annotation(&motive.open(&var), Level::Any);
                self.printer.names.unbind(&var);
                (
                    (self.keyword("ρ") + " " + proof + (self.arena.line() + guide).nest(2)).group() + " -",
                    deep(|| self.core(body, Level::Any)),
                )
            }
            Rule::Phi { proof, typed, erasure } => (
                self.keyword("φ") + " " + self.operand(proof) + " -",
                (self.operand(typed) + self.arena.line() + self.erasure(erasure)).group(),
            ),
            Rule::Delta(body, classifier) | Rule::Annotate(body, classifier) => {
                let symbol = if matches!(term.rule(), Rule::Delta(..)) { "δ" } else { "χ" };
                (
                    self.keyword(symbol) + " " + self.annotation(classifier, Level::Atom) + " -",
                    deep(|| self.core(body, Level::Any)),
                )
            }
            Rule::Open { global, open, body } => {
                let name = self.printer.names.global(*global, |_| Some(0)).0;
                (
                    self.keyword(if *open { "open " } else { "close " }) + self.name(Style::Plain, name) + " -",
                    deep(|| self.core(body, Level::Any)),
                )
            }
            _ => return deep(|| self.core_spine(term, level)),
        };
        self.enclose(prefix + (self.arena.line() + body).group(), Level::Any, level)
    }

    fn operand(&mut self, term: &Core) -> Doc<'d> {
        deep(|| self.core(term, Level::Atom))
    }

    fn core_spine(&mut self, term: &Core, level: Level) -> Doc<'d> {
        let (mut head, mut arguments) = (term, Vec::new());
        while let Rule::Apply(function, argument) = head.rule() {
            arguments.push(argument);
            head = function;
        }
        let function = match head.rule() {
            Rule::Var(var) => self.introduce(&Arg::Term(var.clone())),
            Rule::Global(id) | Rule::Notation(id) => {
                let name = self.printer.names.global(*id, |binding| binding.given().is_empty().then_some(0)).0;
                self.name(Style::Plain, name)
            }
            Rule::Hole(id) => self.hole(*id),
            Rule::First(pair) => self.operand(pair) + ".1",
            Rule::Second(pair) => self.operand(pair) + ".2",
            Rule::Symmetry(proof) => (self.keyword("ς") + " " + self.operand(proof)).parens(),
            Rule::Beta { side, erasure } => {
                self.keyword("β")
                    + self.whole(Arg::Term(side.clone()), Level::Any).nest(2).angles()
                    + self.erasure(erasure)
            }
            Rule::Both(first, second, classifier) => {
                let pair = (self.core(first, Level::Any) + "," + self.arena.line() + self.core(second, Level::Any))
                    .nest(1)
                    .group()
                    .brackets();
                (self.keyword("χ") + " " + self.annotation(classifier, Level::Atom) + " -" + self.arena.line() + pair)
                    .nest(1)
                    .group()
                    .parens()
            }
            Rule::Numeral { .. } => self.whole(Arg::Term(crate::core::erase(head)), Level::Atom),
            Rule::Match(matching) => self.core_match(matching).nest(1).parens(),
            _ => self.operand(head),
        };
        let mut show = |argument: &Argument| match argument {
            Argument::Kept(term) => self.operand(term),
            Argument::Erased(term) => self.plain("-") + self.operand(term),
            Argument::Type(classifier) => self.word(Style::Faint, "·") + self.annotation(classifier, Level::Atom),
        };
        let shown = arguments.into_iter().rev().map(&mut show).collect();
        self.application(function, shown, level)
    }

    fn core_match(&mut self, matching: &Match) -> Doc<'d> {
        let scrutinee = self.operand(&matching.scrutinee);
        let keyword = match (&matching.recursion, &matching.witness) {
            (Some(recursion), _) => self.keyword("μ") + " " + self.introduce(&recursion.call.var) + ".",
            (None, Some((_, evidence))) => self.keyword("σ") + self.core(evidence, Level::Any).angles(),
            (None, None) => self.keyword("σ"),
        };
        let motive = self.plain("@") + self.annotation(&matching.motive, Level::Atom);
        let mut arms = Vec::new();
        for (constructor, branch) in matching.cases.constructors.iter().zip(&matching.branches) {
            let mut pattern = self.name(Style::Plain, self.printer.globals[constructor.global].name);
            for field in &branch.fields {
                let marker = if field.classifier.is_kind() {
                    " ·"
                } else if field.erased {
                    " -"
                } else {
                    " "
                };
                pattern = pattern + self.plain(marker) + self.introduce(&field.var);
            }
            arms.push((pattern, self.scoped(&branch.fields.iter().collect::<Vec<_>>(), &branch.body)));
        }
        self.branches((keyword + " " + scrutinee + (self.arena.line() + motive).nest(2)).group(), arms)
    }
}
