//! Pragmas. One that is not known here is a comment, as it is to Cedille.

use super::declare::{Declarer, Definitions, Effect};
use super::error::{Construct, Problem};
use super::scope::{Numerals, Pragma};
use super::{Elaborator, Referent, Result};
use crate::core::{Binder, Sort, Status, Type, TypeShape};
use crate::lambda::{GlobalId, Verdict};
use crate::source::Span;
use crate::syntax::ast::Ident;

impl Declarer<'_> {
    pub fn pragmas(&mut self, words: &[Ident]) -> Effect {
        let span = self.place.span;
        let pragmas = self.elaborate(|this| this.run_past_errors(span, |this| this.pragmas(words, span)));
        Effect::Definitions(Definitions { pragmas: pragmas.unwrap_or_default(), ..Definitions::default() })
    }
}

impl Elaborator<'_> {
    fn pragmas(&mut self, words: &[Ident], span: Span) -> Result<Vec<Pragma>> {
        let Some((word, names)) = words.split_first() else { return Ok(Vec::new()) };
        match (word.name.as_str(), names) {
            ("NUMERALS", &[zero, suc]) => self.numerals(zero, suc).map(|numerals| vec![Pragma::Numerals(numerals)]),
            ("LAW", [_, ..]) => names.iter().map(|&name| self.law(name).map(Pragma::Law)).collect(),
            ("SIMP", [_, ..]) => {
                let lemmas = names.iter().filter_map(|&name| self.simp_lemma(name).transpose());
                lemmas.map(|lemma| lemma.map(Pragma::Simp)).collect()
            }
            ("INDUCTION", [_, ..]) => names.iter().map(|&name| self.eliminator(name).map(Pragma::Induction)).collect(),
            ("CASES", [_, ..]) => names.iter().map(|&name| self.eliminator(name).map(Pragma::Cases)).collect(),
            ("NUMERALS", _) => self.fail(
                span,
                Problem::Pragma("NUMERALS takes two names: a constant of some type T, and a function T ➔ T"),
            ),
            ("LAW" | "INDUCTION" | "CASES", _) => {
                self.fail(span, Problem::Pragma("this pragma takes the names of one or more definitions"))
            }
            _ => Ok(Vec::new()),
        }
    }

    fn defined_term(&mut self, name: Ident) -> Result<(GlobalId, Type)> {
        let referent = self.resolve(name)?;
        match (self.sort_of_referent(&referent).unwrap_or(Sort::Term), referent) {
            (Sort::Term, Referent::Global(binding)) => {
                Ok((binding.global, binding.classifier(self.reasoner.globals())))
            }
            (Sort::Term, _) => self.fail(name.span, Problem::NotADefinition(name.name)),
            (found, _) => self.fail(name.span, Problem::Sort { expected: Sort::Term, found }),
        }
    }

    fn numerals(&mut self, zero_name: Ident, suc_name: Ident) -> Result<Numerals> {
        let ((zero, classifier), (suc, function)) = (self.defined_term(zero_name)?, self.defined_term(suc_name)?);
        self.require_equal(suc_name.span, &Type::arrow(Binder::Pi, classifier.clone(), classifier), &function)?;
        Ok(Numerals { zero, suc })
    }

    /// A law is an equation that holds by conversion, and whose left side calls a definition.
    fn law(&mut self, name: Ident) -> Result<GlobalId> {
        let (global, classifier) = self.defined_term(name)?;
        let statement = self.reasoner.globals()[global].classifier.clone();
        match self.reasoner.telescope(&statement)?.1.shape() {
            TypeShape::Hole(_) => Ok(global),
            TypeShape::Equation(left, right) if left.head().as_global().is_some() => {
                let verdict = self.reasoner.equal_terms(left, right)?;
                if verdict == Verdict::Equal
                    || (verdict == Verdict::Pending && self.report.status == Status::Unfinished)
                {
                    return Ok(global);
                }
                self.fail(
                    name.span,
                    Problem::NotConvertible { construct: Construct::Law, left: left.clone(), right: right.clone() },
                )
            }
            _ => self.fail(name.span, Problem::NotALaw { name: name.name, statement: classifier }),
        }
    }

    /// Nothing, with a warning, if the name is not that of an equation. To the first release and to Cedille
    /// this pragma is a comment, so it fails no file.
    fn simp_lemma(&mut self, name: Ident) -> Result<Option<GlobalId>> {
        if let Some((global, classifier)) = self.speculate(|this| this.defined_term(name))?
            && let (_, conclusion) = self.reasoner.telescope(&classifier)?
            && matches!(conclusion.shape(), TypeShape::Equation(..) | TypeShape::Hole(_))
        {
            return self.defined_term(name).map(|_| Some(global));
        }
        self.warn(name.span, Problem::NotForSimp(name.name));
        Ok(None)
    }

    /// An eliminator concludes with a motive that it quantifies over.
    fn eliminator(&mut self, name: Ident) -> Result<GlobalId> {
        let (global, classifier) = self.defined_term(name)?;
        let (_, conclusion) = self.reasoner.telescope(&classifier)?;
        if conclusion.is_hole()
            || matches!((conclusion.shape(), conclusion.head().shape()), (TypeShape::App(..), TypeShape::Var(_)))
        {
            return Ok(global);
        }
        self.fail(
            name.span,
            Problem::Pragma("an eliminator's type ends in `P x`, for a motive P that it quantifies over"),
        )
    }
}
