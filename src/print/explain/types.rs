//! Terms that do not fit their types, and what would mend them.

use super::Explainer;
use crate::core::{Arg, Binder, Body, Local, Sort, Type, TypeShape};
use crate::elab::{Construct, Elaborator, Expectation, Inference};
use crate::lambda::{GlobalId, Term, Verdict};
use crate::print::Message;
use crate::print::difference::mark_difference;
use crate::source::{Name, Place, Span};
use crate::syntax::ast::Marker;
use crate::syntax::parse_expression;

fn article(sort: Sort) -> &'static str {
    match sort {
        Sort::Term => "a term",
        Sort::Type => "a type",
        Sort::Kind => "a kind",
    }
}

impl Explainer<'_> {
    pub(super) fn wrong_sort(&mut self, expected: Sort, found: Sort) -> Message {
        let message = Message::error(format!("expected {}, and this is {}", article(expected), article(found)));
        let statement = if (expected, found) == (Sort::Type, Sort::Term) { self.statement_for_term() } else { None };
        statement.into_iter().fold(message, Message::hint)
    }

    /// For a call such as `n ≤ m` in the place of a type, the family in scope that states it.
    fn statement_for_term(&mut self) -> Option<String> {
        let (Place { source, span }, setting) = (&self.diagnostic.place, self.setting);
        let expr = parse_expression(source, *span).ok()?;
        let mut elaborator = Elaborator::new(self.world, setting.scope, setting.context, source);
        let call = elaborator.run(*span, |this| this.erased(|this| this.untyped(&expr, None))).ok()?;
        let ((head, arguments), globals) = (call.spine(), &self.world.globals);
        let states_call = |id: GlobalId| {
            let Body::Type(body) = &globals[id].body else { return None };
            let stated = body.call(&arguments.iter().cloned().map(Arg::Term).collect::<Vec<Arg>>());
            matches!(stated.shape(), TypeShape::Equation(left, _) if *left == call).then_some(id)
        };
        head.as_global().filter(|_| !arguments.is_empty())?;
        let mut printer = setting.printer(self.world);
        let equation = format!("{{{} ≃ …}}", printer.inline(&Arg::Term(call.clone())));
        Some(match setting.scope.visible().find_map(|entry| states_call(entry.binding.global)) {
            Some(family) => {
                let statement = Type::global(family).apply(arguments.iter().cloned().map(Arg::Term));
                format!("this computes a value; the statement about it is `{}`", printer.inline(&Arg::Type(statement)))
            }
            None => format!("this computes a value; an equation makes a statement about it, as in `{equation}`"),
        })
    }

    pub(super) fn mismatch(&mut self, expected: &Type, found: &Type) -> Message {
        let (left, right) =
            mark_difference(&mut self.world.reasoner(), &Arg::Type(expected.clone()), &Arg::Type(found.clone()));
        let message = self.showing(
            if expected.is_kind() { "kind mismatch" } else { "type mismatch" },
            &[("expected", left), ("found", right)],
        );
        if let Some(hint) = self.missing_cast(expected, found).or_else(|| self.recursion_on_whole(expected)) {
            return message.hint(hint);
        }
        let is_all = |classifier: &Type| matches!(classifier.shape(), TypeShape::Bind(Binder::All, ..));
        match (found.shape(), expected.shape()) {
            (TypeShape::Bind(Binder::All, name, domain, _), _) if !is_all(expected) && domain.is_kind() => {
                message.hint(format!("the type argument `{name}` is missing; give it with `·`"))
            }
            (TypeShape::Bind(Binder::All, ..), _) if !is_all(expected) => {
                message.hint("an erased argument is missing; give it with `-`")
            }
            (TypeShape::Bind(Binder::Pi, ..), other) if !matches!(other, TypeShape::Bind(..)) => {
                message.hint("an argument may be missing")
            }
            (TypeShape::Equation(a, b), TypeShape::Equation(c, d)) if a == d && b == c => {
                let (place, proof) = (&self.diagnostic.place, self.diagnostic.place.text());
                let turned = if proof.contains(' ') { format!("ς ({proof})") } else { format!("ς {proof}") };
                let is_argument = matches!(self.diagnostic.expectation, Some(Expectation::Argument(_)));
                let turned = if is_argument { format!("({turned})") } else { turned };
                message.hint("the sides are swapped; put `ς` before the proof").fix(place.clone(), turned)
            }
            _ => message,
        }
    }

    pub(super) fn form(&self, construct: Construct, classifier: &Type) -> Message {
        let (headline, label) = match construct {
            Construct::Lambda => ("this binds a variable, and no function is expected here".to_owned(), "expected"),
            Construct::Pair => ("`[ , ]` builds an intersection, and none is expected here".to_owned(), "expected"),
            Construct::Projection => ("only an intersection has projections".to_owned(), "found"),
            Construct::Beta | Construct::BetaSide | Construct::Law => {
                ("β proves an equation, and none is expected here".to_owned(), "expected")
            }
            Construct::Goal(symbol) => (format!("{symbol} proves an equation, and none is expected here"), "expected"),
            Construct::Proof(symbol) => (format!("{symbol} needs the proof of an equation"), "found"),
            Construct::Theta => {
                ("θ needs an eliminator whose next argument is a motive over what it abstracts".to_owned(), "found")
            }
            Construct::Match => ("only a value of a datatype can be matched on".to_owned(), "found"),
            Construct::Witness => ("this is not evidence `Is/D` for the type of the scrutinee".to_owned(), "found"),
        };
        let message = self.with_type(headline, label, classifier);
        match (construct, classifier.shape()) {
            (Construct::Beta, TypeShape::Bind(Binder::Pi, name, ..)) => {
                message.hint(format!("introduce the variable first: `λ {name}. β`"))
            }
            (Construct::Match, TypeShape::Global(_) | TypeShape::App(..)) => message.hint(
                "`σ` and `μ` are for `data`; take an encoding apart in the clauses of a helper function, or with its \
                 eliminator, as in `casesT x ·(λ _. Result) branches…`",
            ),
            (Construct::Proof(_), TypeShape::Bind(..)) => message.hint("apply it to all of its arguments first"),
            _ => message,
        }
    }

    pub(super) fn marker(&self, given: Marker, function: &Type) -> Message {
        let TypeShape::Bind(binder, name, domain, _) = function.shape() else {
            return Message::error("this argument is marked wrongly");
        };
        let written = self.written();
        let name = if name.is_anonymous() { String::new() } else { format!(" `{name}`") };
        let (headline, hint) = match (domain.is_kind(), *binder == Binder::All, given) {
            (true, _, _) => (format!("the argument{name} is a type"), format!("write `·{written}`")),
            (false, true, Marker::Plain) => (
                format!("the next argument{name} is erased"),
                format!("if this is it, write `-{written}`; if not, give it before this one, with `-`"),
            ),
            (false, true, _) => (
                format!("the next argument{name} is an erased term, and not a type"),
                "mark an erased term with `-`".to_owned(),
            ),
            (false, false, Marker::Type) => (
                format!("the next argument{name} is a kept term, and not a type"),
                "give a term, with no `·`".to_owned(),
            ),
            (false, false, _) => {
                (format!("the next argument{name} is a kept term"), format!("leave out the `{}`", given.symbol()))
            }
        };
        self.with_type(headline, if domain.is_kind() { "its kind" } else { "its type" }, domain).hint(hint)
    }

    /// The cast to write, if a variable in scope says that the type found is a part of the one expected.
    fn missing_cast(&mut self, expected: &Type, found: &Type) -> Option<String> {
        let TypeShape::Var(_) = found.head().shape() else { return None };
        let (setting, part) = (self.setting, Arg::Type(found.head().clone()));
        let (cast, evidence) =
            setting.context.iter().find_map(|local| Some((self.cast_by(local, &part, expected)?, local)))?;
        let mut printer = setting.printer(self.world);
        let mut call = format!("{} -{}", printer.inline(&Arg::Term(Term::global(cast))), evidence.name());
        for index in found.spine().1.iter().filter(|index| index.as_term().is_some()) {
            call.push_str(&format!(" -{}", printer.atom(index)));
        }
        let part = printer.inline(&part);
        Some(format!("`{part}` is the type of the smaller parts; cast this one with `{call} {}`", self.written()))
    }

    /// The function that casts from `part` to `expected`, if `evidence` is what that function asks for.
    fn cast_by(&mut self, evidence: &Local, part: &Arg, expected: &Type) -> Option<GlobalId> {
        let (predicate, arguments) = (evidence.classifier.head_global()?, evidence.classifier.spine().1);
        let mut reasoner = self.world.reasoner();
        let globals = reasoner.globals();
        if let Some(datatype) = globals.family(predicate).filter(|datatype| datatype.predicate() == predicate) {
            let is_whole = reasoner.whnf(expected).ok()?.head_global() == Some(datatype.id);
            return (is_whole && arguments.last() == Some(part)).then_some(datatype.cast());
        }
        // An encoding has no fixed names: its cast is whatever takes this evidence erased, and erases to `λ x. x`.
        let [.., from, Arg::Type(to)] = &arguments[..] else { return None };
        (from == part && reasoner.equal(to, expected) == Ok(Verdict::Equal)).then_some(())?;
        let takes_evidence = |mut classifier: &Type| {
            while let TypeShape::Bind(Binder::All, _, domain, body) = classifier.shape() {
                if domain.head_global() == Some(predicate) {
                    return true;
                }
                classifier = body;
            }
            false
        };
        let mut known = self.setting.scope.visible().map(|entry| entry.binding.global);
        known.find(|&id| takes_evidence(&globals[id].classifier) && globals[id].erasure() == Some(&Term::identity()))
    }

    /// Why the recursive call of a `μ`, or of a fold's algebra, takes nothing but a part.
    fn recursion_on_whole(&self, expected: &Type) -> Option<String> {
        let (TypeShape::Var(part), Some(Expectation::Argument(function))) =
            (expected.head().shape(), self.diagnostic.expectation)
        else {
            return None;
        };
        let context = self.setting.context;
        let call = context.find(Name::new(self.diagnostic.place.source.slice(function)))?.name();
        // An algebra is given a layer of parts, such as `NF ·R`, beside the call.
        let is_layer = |local: &Local| local.classifier.last_arguments(1) == [Arg::Type(expected.head().clone())];
        (part.value.is_none() && context.iter().any(is_layer)).then(|| {
            format!(
                "`{call}` takes only a value of `{}`: a part of the value being taken apart, as the match or the layer gives \
                 it. Each call is then on something smaller, which is why the recursion ends; a value that is \
                 built or computed might be as large as the whole",
                part.name
            )
        })
    }

    pub(super) fn abstraction(&self, expected: &Type) -> Message {
        let (wrote, wanted, sort) = match expected.shape() {
            TypeShape::Bind(Binder::All, _, domain, _) => {
                ("λ", "Λ", if domain.is_kind() { "a type" } else { "erased" })
            }
            _ => ("Λ", "λ", "kept"),
        };
        let message = self.with_type(format!("`{wrote}` binds a variable that is {sort} here"), "expected", expected);
        self.with_other_binder(message, wrote).hint(format!(
            "write `{wanted} {}.` in its place, or before it if that variable is missing",
            self.written()
        ))
    }

    /// Offers to exchange a kept binder for an erased one, or the reverse, if the error is at its first variable.
    pub(super) fn with_other_binder(&self, message: Message, wrote: &str) -> Message {
        let Place { source, span } = &self.diagnostic.place;
        let other = [("λ", "Λ"), ("Λ", "λ"), ("Π", "∀")].into_iter().find(|(own, _)| *own == wrote);
        match (source.text[..span.start as usize].trim_end().strip_suffix(wrote), other) {
            (Some(before), Some((_, other))) => {
                message.fix(Place::new(source, Span::new(before.len(), before.len() + wrote.len())), other)
            }
            _ => message,
        }
    }

    pub(super) fn not_a_function(&mut self, classifier: &Type) -> Message {
        let label = if classifier.is_kind() { "the kind so far" } else { "the type so far" };
        let exposed = self.world.reasoner().whnf(classifier);
        let Place { source, span } = &self.diagnostic.place;
        let hint = if source.text[..span.start as usize].ends_with("- ") {
            "`-` marks an erased argument, and is not subtraction"
        } else if exposed.is_ok_and(|classifier| matches!(classifier.shape(), TypeShape::Bind(Binder::Iota, ..))) {
            "parentheses may be missing, or a projection `.1` or `.2`"
        } else if classifier.is_kind() {
            "parentheses may be missing; in its own declaration, a datatype is written without its parameters"
        } else {
            "parentheses may be missing"
        };
        self.with_type("one argument too many", label, classifier).hint(hint)
    }
}

pub(super) fn binds_type(binder: &str) -> Message {
    match binder {
        "λ" | "Π" => Message::error(format!("`{binder}` cannot bind a type variable here: types are always erased"))
            .hint(format!("write `{}` in place of `{binder}`", if binder == "λ" { "Λ" } else { "∀" })),
        _ => Message::error(format!("`{binder}` binds a term variable, and this one has a kind")),
    }
}

pub(super) fn cannot_infer(inference: Inference) -> Message {
    match inference {
        Inference::Variable(name) => Message::error(format!("cannot infer the type of `{name}`"))
            .hint(format!("annotate it, as in `{name} : T`, or declare the type of the whole")),
        Inference::TypeArgument(name) => {
            Message::error(format!("cannot infer the type argument `{name}`")).hint("give it with `·`, as in `f ·T`")
        }
        Inference::TypeOf(construct) => Message::error("cannot infer the type of this term").hint(match construct {
            Construct::Beta => "say which equation it proves, as in `β<t>` or `χ {t ≃ u} - β`",
            Construct::Match => "give a motive with `@`, or a type with `χ T - …`",
            _ => "give it one with `χ T - …`",
        }),
    }
}
