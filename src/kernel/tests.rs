//! Broken core for each rule. The elaborator never writes these, so they are built by hand.

mod data;
mod terms;

use super::{Admission, Refusal};
use crate::core::{Arg, Argument, Binder, Body, Core, Global, Local, Rule, Status, Type, erase};
use crate::lambda::{GlobalId, Machine, Term};
use crate::source::{Name, Place, Source};

/// A table of definitions that nothing has checked.
#[derive(Default)]
struct Table(super::Table);

impl Table {
    fn add(&mut self, classifier: Type, body: Body) -> GlobalId {
        self.add_as(classifier, body, false)
    }

    fn add_as(&mut self, classifier: Type, body: Body, opaque: bool) -> GlobalId {
        let source = Source::new("", "");
        let (name, place) = (Name::new("test"), Place::new(&source, source.whole()));
        let global = Global { name, module: name, place, classifier, body, opaque, status: Status::Proved };
        self.0.admit(&mut Machine::default(), vec![global], Admission::OnDemand).unwrap().ids().next().unwrap()
    }

    fn assume_type(&mut self) -> Type {
        Type::global(self.add(Type::star(), Body::Assumption))
    }

    fn assume(&mut self, classifier: &Type) -> Core {
        Core::new(Rule::Global(self.add(classifier.clone(), Body::Assumption)))
    }

    /// Has the kernel check a definition, and all that it mentions.
    fn verdict(&mut self, id: GlobalId) -> Result<(), &'static str> {
        let needs = super::Needs { deferred: vec![id], ..Default::default() };
        self.0.check_deferred(&mut Machine::default(), needs).map(drop).map_err(|refused| match refused.refusal {
            Refusal::Rule(rule) => rule,
            Refusal::Stopped(_) => "stopped",
        })
    }

    fn judge(&mut self, term: Core, classifier: &Type) -> Result<(), &'static str> {
        let erasure = erase(&term);
        let id = self.add(classifier.clone(), Body::Term(term, erasure));
        self.verdict(id)
    }

    #[track_caller]
    fn accepts(&mut self, term: Core, classifier: &Type) {
        assert_eq!(self.judge(term, classifier), Ok(()));
    }

    #[track_caller]
    fn refuses(&mut self, term: Core, classifier: &Type, rule: &str) {
        refused(self.judge(term, classifier), rule);
    }
}

#[track_caller]
fn refused(verdict: Result<(), &'static str>, rule: &str) {
    assert!(verdict.is_err_and(|given| given.contains(rule)), "expected a refusal for `{rule}`, and got {verdict:?}");
}

fn kept(classifier: &Type) -> Local {
    Local::fresh(Name::new("x"), classifier.clone(), false)
}

fn erased(classifier: &Type) -> Local {
    Local::fresh(Name::new("e"), classifier.clone(), true)
}

fn term_of(local: &Local) -> Term {
    local.var.as_term().unwrap().clone()
}

fn type_of(local: &Local) -> Type {
    local.var.as_type().unwrap().clone()
}

fn var(local: &Local) -> Core {
    Core::new(Rule::Var(term_of(local)))
}

fn lambda(local: &Local, body: Core) -> Core {
    Core::new(Rule::Lambda(local.clone(), body))
}

fn arrow(domain: &Type, codomain: &Type) -> Type {
    Type::arrow(Binder::Pi, domain.clone(), codomain.clone())
}

fn equation(left: &Core, right: &Core) -> Type {
    Type::equation(erase(left), erase(right))
}

fn beta(side: Term) -> Core {
    Core::new(Rule::Beta { side, erasure: Term::identity() })
}

const WRONG_TYPE: &str = "has the type that its place requires";

#[test]
fn a_definition_cannot_mention_itself() {
    let mut table = Table::default();
    let classifier = table.assume_type();
    let own = Core::new(Rule::Global(table.0.next_id()));
    table.refuses(own, &classifier, "only earlier ones");
}

#[test]
fn a_definition_is_refused_with_what_it_rests_on() {
    let mut table = Table::default();
    let (a, b) = (table.assume_type(), table.assume_type());
    let value = table.assume(&a);
    let broken = table.add(b.clone(), Body::Term(value.clone(), erase(&value)));
    table.refuses(Core::new(Rule::Global(broken)), &b, WRONG_TYPE);
}

#[test]
fn a_stored_erasure_is_not_trusted() {
    let mut table = Table::default();
    let classifier = table.assume_type();
    let value = table.assume(&classifier);
    let id = table.add(classifier, Body::Term(value, Term::identity()));
    refused(table.verdict(id), "stored erasure");
}

#[test]
fn a_name_keeps_its_sort() {
    let mut table = Table::default();
    let classifier = table.assume_type();
    table.refuses(
        Core::new(Rule::Global(classifier.head_global().unwrap())),
        &classifier,
        "the term, type or kind that it is",
    );
}

#[test]
fn types_are_checked_for_arity() {
    let mut table = Table::default();
    let (star, classifier) = (Type::star(), table.assume_type());
    let operator = Type::global(table.add(arrow(&star, &star), Body::Assumption));
    let mut judge = |body: Type| {
        let id = table.add(star.clone(), Body::Type(body));
        table.verdict(id)
    };
    assert_eq!(judge(operator.clone().app(Arg::Type(classifier.clone()))), Ok(()));
    let wrong = [
        star.clone(),
        operator.clone(),
        operator.clone().app(Arg::Term(Term::identity())),
        operator.clone().app(Arg::Type(operator.clone())),
        classifier.clone().app(Arg::Type(classifier.clone())),
        arrow(&star, &classifier),
        Type::arrow(Binder::Iota, star.clone(), classifier.clone()),
    ];
    wrong.into_iter().for_each(|body| refused(judge(body), "arguments that its kind lists"));
    refused(judge(Type::bound(0)), "an index refers to a binder");
    refused(judge(Type::unknown()), "no holes");
    refused(judge(type_of(&erased(&star))), "in scope");

    let id = table.add(operator, Body::Assumption);
    refused(table.verdict(id), "a classifier");
}

#[test]
fn a_kind_name_stands_for_a_kind() {
    let mut table = Table::default();
    let classifier = table.assume_type();
    let (good, bad) =
        (table.add(Type::star(), Body::Kind(Type::star())), table.add(Type::star(), Body::Kind(classifier)));
    assert_eq!(table.verdict(good), Ok(()));
    refused(table.verdict(bad), "stands for a kind");
}

#[test]
fn nothing_proved_rests_on_what_is_unfinished_or_refused() {
    let mut table = Table::default();
    let (a, b) = (table.assume_type(), table.assume_type());
    let value = table.assume(&a);
    let mut offer = |term: Core, classifier: &Type, status: Status| {
        let (source, erasure) = (Source::new("", ""), erase(&term));
        let (name, place, body) = (Name::new("test"), Place::new(&source, source.whole()), Body::Term(term, erasure));
        let global = Global { name, module: name, place, classifier: classifier.clone(), body, opaque: false, status };
        let id = table.0.next_id();
        (Core::new(Rule::Global(id)), table.0.admit(&mut Machine::default(), vec![global], Admission::Now).is_ok())
    };
    for status in [Status::Unfinished, Status::Proved] {
        let (wrong, is_admitted) = offer(value.clone(), &b, status);
        assert_eq!(is_admitted, status == Status::Unfinished);
        assert!(!offer(wrong, &b, Status::Proved).1);
    }
    assert!(offer(value, &a, Status::Proved).1);
}

#[test]
fn an_index_under_a_binder_keeps_its_sort() {
    let mut table = Table::default();
    let (star, classifier) = (Type::star(), table.assume_type());
    let as_term = Type::equation(Term::bound(0), Term::identity());
    let mut judge = |domain: &Type, body: &Type| {
        let id = table.add(star.clone(), Body::Type(Type::arrow(Binder::All, domain.clone(), body.clone())));
        table.verdict(id).is_ok()
    };
    assert_eq!([judge(&star, &Type::bound(0)), judge(&classifier, &as_term)], [true, true]);
    assert_eq!([judge(&classifier, &Type::bound(0)), judge(&star, &as_term)], [false, false]);
}
