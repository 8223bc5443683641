//! Recursive calls, and the parts of an argument that a right side uses as whole values.
//!
//! A call is first elaborated as if the function were any other. What comes out is then compared with the
//! patterns, and turned into a use of the hypothesis, before anything else can depend on it.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Signature;
use super::node::{Level, Node, SlotAt, State, core_of};
use super::order::{Plan, Relation};
use super::tree::Task;
use crate::core::{Arg, Argument, Binder, Core, Local, Rule, Type, TypeShape};
use crate::elab::derive::Fault;
use crate::elab::derive::build::{beta, call, lambdas, type_variable, variable};
use crate::elab::spine::Operand;
use crate::elab::term::Typed;
use crate::elab::{Elaborator, Matcher, Outcome, Result, WRITTEN};
use crate::lambda::{Term, VarId};
use crate::source::{Name, Span};
use crate::syntax::ast::{Expr, Form, Ident, Marker};

/// The case whose right side is being elaborated.
pub struct Site {
    pub(super) signature: Rc<Signature>,
    pub(super) plan: Rc<Plan>,
    pub(super) task: Task,
    pub(super) node: Node,
    /// For each variable that holds parts, the same cast to the type that the user sees.
    pub(super) stand_ins: FxHashMap<VarId, Core>,
    /// Whether parts keep their own type until a mismatch asks for a cast. That is how a function such as
    /// `map` can hand them to the recursive call.
    pub(super) keeps_parts: bool,
    /// The function applied to the patterns, with the clause's names.
    pub(super) left: Term,
    /// How many variables are in scope at the start of the right side.
    pub(super) depth: usize,
    /// How many cases come before it.
    pub(super) case: usize,
}

#[derive(Clone)]
pub struct Call {
    pub(super) span: Span,
    pub(super) arguments: Vec<Arg>,
    /// The variables that the right side binds around the call, outermost first.
    pub(super) inner: Vec<Local>,
    /// In a survey, how each argument compares with its pattern.
    pub(super) relations: Vec<Relation>,
    /// In a principle, the hypothesis for these arguments.
    pub(super) hypothesis: Option<Core>,
}

impl Call {
    pub(in crate::elab) fn move_to(&mut self, span: Span) {
        self.span = span;
    }
}

/// The head of a call, and its arguments from first to last.
fn spine(mut term: &Core, is_head: impl Fn(&Core) -> bool) -> (&Core, Vec<Argument>) {
    let mut arguments = Vec::new();
    while let (Rule::Apply(function, argument), false) = (term.rule(), is_head(term)) {
        arguments.push(argument.clone());
        term = function;
    }
    arguments.reverse();
    (term, arguments)
}

fn is_same_node(left: &Core, right: &Core) -> bool {
    std::ptr::eq(left.rule(), right.rule())
}

impl Elaborator<'_> {
    /// A term variable as a term. In a clause, one that holds parts is cast to the type that the user sees.
    pub(in crate::elab) fn use_of(&self, local: &Local) -> Core {
        let stand_in = self.derivation.site.as_ref().and_then(|site| site.stand_ins.get(&local.id()));
        stand_in.cloned().unwrap_or_else(|| variable(local))
    }

    /// What the block at `span` came to in the survey of this case, where the types were the user's own.
    pub(in crate::elab) fn surveyed_block(&self, span: Span) -> Option<Rc<Outcome>> {
        let site = self.site_of_block().filter(|site| !matches!(site.task, Task::Survey { .. }))?;
        site.signature.blocks.borrow().get(&(site.case, span.start)).cloned()
    }

    pub(in crate::elab) fn keep_surveyed_block(&self, span: Span, outcome: &Rc<Outcome>) {
        if let Some(site) = self.site_of_block() {
            site.signature.blocks.borrow_mut().insert((site.case, span.start), outcome.clone());
        }
    }

    fn site_of_block(&self) -> Option<&Rc<Site>> {
        self.derivation.site.as_ref().filter(|_| self.source.name != WRITTEN)
    }

    /// The clause's value for the function's argument with this name, if the name at `head` is that function.
    pub(in crate::elab) fn own_argument(&self, head: Span, name: Name) -> Option<Term> {
        let site = self
            .derivation
            .site
            .as_ref()
            .filter(|site| self.source.slice(head) == site.signature.name.name.as_str())?;
        let slot = site.signature.written.iter().position(|&written| written == name && !name.is_anonymous())?;
        site.node.erasure(slot).as_term().cloned()
    }

    /// The rule for a recursive call, and for a part that needs a cast. Nothing, for any other expression.
    pub(in crate::elab) fn clause_rule(&mut self, expr: &Expr, expected: Option<&Type>) -> Result<Option<Typed>> {
        let Some(site) = &self.derivation.site else { return self.trial_call(expr, expected) };
        let (head, arguments) =
            if let Form::Apply(head, arguments) = &expr.form { (&**head, &arguments[..]) } else { (expr, &[][..]) };
        let Form::Name(name) = head.form else { return Ok(None) };
        let holds_parts =
            site.keeps_parts && self.context.find(name).is_some_and(|it| site.node.holds_parts(&it.classifier));
        let Some(expected) = expected.filter(|_| holds_parts) else {
            return self.recursive_call(Ident { name, span: head.span }, &Operand::all(arguments), expected, expr.span);
        };
        let inferred = self.infer(expr)?;
        let typed = self.cast_unless_matching(&mut Matcher::default(), expected, inferred)?;
        self.require_equal(expr.span, expected, &typed.1).map(|()| Some(typed))
    }

    /// A recursive call that ends in its proof of shrinking, as a tactic tries it out. There the function is a
    /// plain variable, so the proof is left for the check of the whole clause.
    fn trial_call(&mut self, expr: &Expr, expected: Option<&Type>) -> Result<Option<Typed>> {
        let (Some(function), Form::Apply(head, arguments)) = (self.derivation.function, &expr.form) else {
            return Ok(None);
        };
        let (Form::Name(name), operands) = (&head.form, Operand::all(arguments)) else { return Ok(None) };
        let (Some(local), Some((proof, own))) = (self.context.find(*name), operands.split_last()) else {
            return Ok(None);
        };
        let (mut rest, mut binders) = (&local.classifier, Vec::new());
        while let TypeShape::Bind(binder, .., body) = rest.shape() {
            binders.push(*binder);
            rest = body;
        }
        let kept = own.iter().filter(|it| it.marker == Marker::Plain && !self.is_type_operand(**it)).count();
        let is_spare =
            binders.last() == Some(&Binder::Pi) && binders.iter().filter(|it| **it == Binder::Pi).count() == kept;
        if local.id() != function
            || !is_spare
            || proof.marker != Marker::Erased
            || matches!(proof.value.form, Form::Hole(_))
        {
            return Ok(None);
        }
        let typed = self.variable(Ident { name: *name, span: head.span })?;
        self.application(typed, head.span, own, expected, expr.span).map(Some)
    }

    /// Casts a term that holds parts, unless its type fits `pattern` as it is.
    pub(in crate::elab) fn cast_unless_matching(
        &mut self,
        matcher: &mut Matcher,
        pattern: &Type,
        typed: Typed,
    ) -> Result<Typed> {
        let site = self.derivation.site.clone().filter(|site| site.keeps_parts && site.node.holds_parts(&typed.1));
        match site {
            Some(site) if !matcher.matches(&mut self.reasoner, pattern, &typed.1)? => self.noted_cast(&site, typed),
            _ => Ok(typed),
        }
    }

    fn noted_cast(&mut self, site: &Site, typed: Typed) -> Result<Typed> {
        let cast = site.node.widen(self, typed.clone())?;
        self.derivation.casts.push((cast.0.clone(), typed));
        Ok(cast)
    }

    /// Nothing, unless `name` is the function whose clause this is.
    pub(in crate::elab) fn recursive_call(
        &mut self,
        name: Ident,
        operands: &[Operand<'_>],
        expected: Option<&Type>,
        span: Span,
    ) -> Result<Option<Typed>> {
        let is_itself =
            |site: &Rc<Site>| self.context.find(name.name).is_some_and(|it| it.id() == site.signature.itself.id());
        let Some(site) = self.derivation.site.clone().filter(is_itself) else { return Ok(None) };
        let (own, missing) = self.operands_of(&site.signature, operands);
        let (proof, later) = match &operands[own.len()..] {
            [proof, later @ ..] if site.signature.measure.is_some() && proof.marker == Marker::Erased => {
                (Some(proof.value), later)
            }
            later => (None, later),
        };
        let mut function = self.variable(name)?;
        // A partial call has too little to infer its type arguments from, and most likely keeps them.
        if missing.iter().any(|argument| !argument.erased)
            && own.first().is_none_or(|first| !self.is_type_operand(*first))
        {
            for value in
                (0..site.signature.arguments.len()).map_while(|slot| site.node.erasure(slot).as_type().cloned())
            {
                function = self.give(function, Argument::Type(value))?;
            }
        }
        let wanted = expected.filter(|_| later.is_empty());
        let mut typed = self.application(function, name.span, own, wanted.filter(|_| missing.is_empty()), span)?;
        if typed.1.is_hole() || own.iter().any(|operand| self.has_failed(operand.value)) {
            return Ok(Some((Core::unknown(), expected.cloned().unwrap_or_else(Type::unknown))));
        }
        if let Some(wanted) = wanted.filter(|_| missing.iter().all(|argument| argument.erased)) {
            typed = self.with_trailing(typed, missing, wanted, name.span)?;
        }
        // The span of the whole expression may take in parentheses, and a proof of shrinking goes inside those.
        let cover = |all: Span, it: &Operand<'_>| Span {
            start: all.start.min(it.value.span.start),
            end: all.end.max(it.value.span.end),
        };
        let at = own.iter().fold(name.span, cover);
        let typed = self.saturated_call(&site, typed, proof, at)?;
        self.application(typed, name.span, later, expected, span).map(Some)
    }

    /// The operands that are for the signature's arguments, and the arguments after the last of those.
    fn operands_of<'o, 'e, 's>(
        &self,
        signature: &'s Signature,
        operands: &'o [Operand<'e>],
    ) -> (&'o [Operand<'e>], &'s [Local]) {
        let (mut taken, mut reached) = (0, 0);
        for (position, argument) in signature.arguments.iter().enumerate() {
            let Some(&operand) = operands.get(taken) else { break };
            let is_type = argument.classifier.is_kind();
            if if is_type {
                self.is_type_operand(operand)
            } else {
                !argument.erased || operand.marker == Marker::Erased
            } {
                (taken, reached) = (taken + 1, position + 1);
            }
        }
        (&operands[..taken], &signature.arguments[reached..])
    }

    /// Gives a call the erased arguments after its last operand, if the expected type has no room for them.
    fn with_trailing(&mut self, mut typed: Typed, missing: &[Local], expected: &Type, head: Span) -> Result<Typed> {
        let is_general = matches!(expected.shape(), TypeShape::Bind(Binder::All, ..));
        for _ in missing.iter().filter(|_| !is_general) {
            let argument = self.trailing_argument(&typed.1, expected, head)?;
            typed = self.give(typed, argument)?;
        }
        Ok(typed)
    }

    /// Abstracts over the arguments that a call lacks, and does with the whole call what the task asks.
    fn saturated_call(
        &mut self,
        site: &Site,
        (term, mut result): Typed,
        proof: Option<&Expr>,
        span: Span,
    ) -> Result<Typed> {
        let (outer, mut arguments, mut bound) = (self.context.clone(), spine(&term, |_| false).1, Vec::new());
        let first_missing = arguments.len();
        for position in first_missing..site.signature.arguments.len() {
            let (mut local, rest) = self.open_binder(&result, site.signature.arguments[position].name())?;
            let mut argument = local.as_argument();
            if let Some(level) = site
                .node
                .levels
                .iter()
                .find(|it| it.argument >= first_missing)
                .filter(|it| site.keeps_parts && it.argument == position)
            {
                let count = self.reasoner.telescope(&level.inclusion.part.classifier)?.0.len();
                let indices = self.reasoner.whnf(&local.classifier)?.last_arguments(count);
                local.classifier = type_variable(&level.inclusion.part).apply(indices);
                argument = Argument::Kept(self.noted_cast(site, (variable(&local), local.classifier.clone()))?.0);
            }
            arguments.push(argument);
            bound.push(local);
            result = rest;
        }
        let values: Vec<Arg> = arguments.iter().map(Argument::value).collect();
        let proof = self.obligation(site, &values, proof, span)?;
        let mut inner: Vec<Local> =
            self.context.iter().take(self.context.depth().saturating_sub(site.depth)).cloned().collect();
        inner.reverse();
        let mut noted = Call { span, arguments: values, inner, relations: Vec::new(), hypothesis: None };
        let body = match (site.task, &site.plan.function) {
            (Task::Definition, _) => self.by_hypothesis(site, &arguments, proof).map_err(|error| error.within(span))?,
            (Task::Principle, Some(function)) => {
                noted.hypothesis = self.speculate(|this| this.by_hypothesis(site, &arguments, proof))?;
                call(function.clone(), arguments[..first_missing].iter().cloned())
            }
            _ => {
                let compare = |(slot, value): (SlotAt, &Arg)| self.relation(&site.node, slot, value);
                noted.relations = noted.arguments.iter().enumerate().map(compare).collect::<Result<_>>()?;
                term
            }
        };
        self.derivation.calls.push(noted);
        self.context = outer;
        let body = if site.task == Task::Definition { lambdas(&bound, body) } else { body };
        Ok((body, Local::quantify_all(&bound, result)))
    }

    /// The call as a use of the hypothesis of the first argument that does not stay as it is.
    fn by_hypothesis(&mut self, site: &Site, arguments: &[Argument], proof: Option<Core>) -> Result<Core> {
        if let (Some(measured), Some(proof)) = (&site.node.measured, proof) {
            return self.by_smaller_measure(site, measured, arguments, proof);
        }
        for level in &site.node.levels {
            if self.stays(&site.node, level.argument, &arguments[level.argument].value())? {
                continue;
            }
            let Some((part, classifier)) = self.as_part(site, level, &arguments[level.argument])? else { break };
            for &slot in &level.fixed {
                if !self.stays(&site.node, slot, &arguments[slot].value())? {
                    return Err(Fault::ChangedParameter(site.signature.arguments[slot].name()).into());
                }
            }
            let (hypothesis, indices) = (&site.node.variables[level.hypothesis].local, classifier.spine().1);
            let (function, _) =
                self.apply_to_values((variable(hypothesis), hypothesis.classifier.clone()), &indices)?;
            let passed = level.passed.iter().map(|&slot| arguments[slot].clone());
            let equations = indices.iter().filter_map(Arg::as_term).map(|index| Argument::Erased(beta(index.clone())));
            return Ok(call(function.apply(Argument::Kept(part)), passed.chain(equations)));
        }
        // Which argument shrinks may be up to a hole.
        if arguments.iter().any(|argument| argument.value().facts().has_hole) {
            return Ok(Core::unknown());
        }
        Err(Fault::DoesNotShrink(site.left.clone()).into())
    }

    /// Whether the value that a call gives for an argument is the pattern itself.
    pub(super) fn stays(&mut self, node: &Node, slot: SlotAt, value: &Arg) -> Result<bool> {
        Ok(*value == node.local(slot).var && node.is_variable(slot)
            || self.are_plainly_equal(value, &node.erasure(slot))?)
    }

    /// An argument as a term of the level's type of parts, if it is one.
    fn as_part(&mut self, site: &Site, level: &Level, argument: &Argument) -> Result<Option<Typed>> {
        let (node, term) = (&site.node, core_of(argument));
        let is_part = |classifier: &Type| level.inclusion.part.var.as_type() == Some(classifier.head());
        let parts = node.descendants(level.argument).into_iter().filter(|&slot| is_part(&node.local(slot).classifier));
        if let Some(slot) = self.slot_with_value(node, &parts.collect::<Vec<SlotAt>>(), &argument.value())? {
            return Ok(Some((core_of(&node.narrow(self, slot)?), node.local(slot).classifier.clone())));
        }
        let mut uncast =
            self.derivation.casts.iter().find(|(cast, _)| is_same_node(cast, &term)).map(|(_, it)| it.clone());
        // A field that is a function gives parts.
        let field_of = |head: &Core| {
            let mut free = (0..node.slots.len())
                .filter(|&slot| matches!(node.slots[slot].state, State::Free))
                .map(|slot| node.local(slot));
            free.find(|local| site.stand_ins.get(&local.id()).is_some_and(|cast| is_same_node(cast, head)))
        };
        let (head, operands) = spine(&term, |head| field_of(head).is_some());
        if let Some(field) = field_of(head) {
            let function = (variable(field), field.classifier.clone());
            uncast = Some(operands.into_iter().try_fold(function, |function, operand| self.give(function, operand))?);
        }
        let Some((part, classifier)) = uncast else { return Ok(None) };
        let classifier = self.reasoner.whnf(&classifier)?;
        Ok(is_part(&classifier).then_some((part, classifier)))
    }

    /// The first of these slots that is known to be `value`.
    pub(super) fn slot_with_value(&mut self, node: &Node, slots: &[SlotAt], value: &Arg) -> Result<Option<SlotAt>> {
        if let Some(&slot) = slots.iter().find(|&&slot| node.is_variable(slot) && node.local(slot).var == *value) {
            return Ok(Some(slot));
        }
        for &slot in slots {
            if self.are_plainly_equal(value, &node.erasure(slot))? {
                return Ok(Some(slot));
            }
        }
        Ok(None)
    }
}
