use super::*;

/// Two types, and a value of each.
fn fixture() -> (Table, [Type; 2], [Core; 2]) {
    let mut table = Table::default();
    let (a, b) = (table.assume_type(), table.assume_type());
    let values = [table.assume(&a), table.assume(&b)];
    (table, [a, b], values)
}

fn selector(first: bool) -> Term {
    let (x, y) = (Term::fresh(Name::new("x")), Term::fresh(Name::new("y")));
    if first { x.clone() } else { y.clone() }.lambdas(&[x, y])
}

#[test]
fn variables_and_holes() {
    let (mut table, [a, b], _) = fixture();
    let x = kept(&a);
    table.accepts(lambda(&x, var(&x)), &arrow(&a, &a));
    table.refuses(lambda(&x, var(&x)), &arrow(&a, &b), WRONG_TYPE);
    table.refuses(var(&x), &a, "in scope");
    let twice = table.add(arrow(&a, &arrow(&a, &a)), Body::Term(lambda(&x, lambda(&x, var(&x))), Term::identity()));
    refused(table.verdict(twice), "is new");
    table.refuses(Core::unknown(), &a, "no holes");
}

#[test]
fn abstraction() {
    let (mut table, [a, _], [value, _]) = fixture();
    let (e, all) = (erased(&a), Type::arrow(Binder::All, a.clone(), a.clone()));
    table.accepts(lambda(&e, value.clone()), &all);
    table.refuses(lambda(&e, var(&e)), &all, "does not survive erasure");

    let kept_type = Local { erased: false, ..erased(&Type::star()) };
    table.refuses(Core::new(Rule::First(lambda(&kept_type, value.clone()))), &a, "an erased type variable");
    let defined = Local::defined(Name::new("d"), a.clone(), Arg::Term(erase(&value)), false);
    table.refuses(lambda(&defined, value), &arrow(&a, &a), "only a let");
}

#[test]
fn application() {
    let (mut table, [a, b], [of_a, of_b]) = fixture();
    let function = table.assume(&arrow(&a, &b));
    let ghost = table.assume(&Type::arrow(Binder::All, a.clone(), b.clone()));
    let general = table.assume(&Type::arrow(Binder::All, Type::star(), b.clone()));
    table.accepts(function.clone().apply(Argument::Kept(of_a.clone())), &b);
    table.accepts(ghost.clone().apply(Argument::Erased(of_a.clone())), &b);
    table.accepts(general.clone().apply(Argument::Type(a.clone())), &b);

    table.refuses(function.clone().apply(Argument::Kept(of_b)), &b, WRONG_TYPE);
    table.refuses(function.apply(Argument::Erased(of_a.clone())), &b, "goes to a Π");
    table.refuses(ghost.clone().apply(Argument::Kept(of_a.clone())), &b, "goes to a Π");
    table.refuses(of_a.clone().apply(Argument::Kept(of_a.clone())), &b, "goes to a Π");
    table.refuses(ghost.apply(Argument::Type(a)), &b, "its kind lists");
    table.refuses(general.clone().apply(Argument::Type(Type::star())), &b, "its kind lists");
    table.refuses(general.apply(Argument::Erased(of_a)), &b, WRONG_TYPE);
}

#[test]
fn lets() {
    let (mut table, [a, _], [of_a, of_b]) = fixture();
    let other = table.assume(&a);
    let define = |stored: &Core, given: &Core, is_erased| {
        let local = Local::defined(Name::new("d"), a.clone(), Arg::Term(erase(stored)), is_erased);
        Core::new(Rule::Let(local.clone(), Some(given.clone()), var(&local)))
    };
    table.accepts(define(&of_a, &of_a, false), &a);
    table.refuses(define(&of_b, &of_b, false), &a, WRONG_TYPE);
    table.refuses(define(&other, &of_a, false), &a, "holds the erasure");
    table.refuses(define(&of_a, &of_a, true), &a, "does not survive erasure");
    table.refuses(Core::new(Rule::Let(kept(&a), Some(of_a.clone()), of_a)), &a, "gives its variable a value");
}

#[test]
fn intersections() {
    let (mut table, [a, b], [of_a, of_b]) = fixture();
    let other = table.assume(&a);
    let both = |first: &Core, second: &Core, classifier: &Type| {
        Core::new(Rule::Both(first.clone(), second.clone(), classifier.clone()))
    };
    let (twice, mixed) =
        (Type::arrow(Binder::Iota, a.clone(), a.clone()), Type::arrow(Binder::Iota, a.clone(), b.clone()));
    table.accepts(both(&of_a, &of_a, &twice), &twice);
    table.refuses(both(&of_a, &other, &twice), &twice, "convertible terms");
    table.refuses(both(&of_a, &of_b, &mixed), &mixed, "convertible terms");
    table.refuses(both(&of_a, &of_a, &mixed), &mixed, WRONG_TYPE);
    table.refuses(both(&of_a, &of_a, &arrow(&a, &a)), &arrow(&a, &a), "is an intersection");

    let pair = table.assume(&mixed);
    table.accepts(Core::new(Rule::Second(pair.clone())), &b);
    table.refuses(Core::new(Rule::First(pair)), &b, WRONG_TYPE);
    table.refuses(Core::new(Rule::First(of_a)), &a, "only an intersection");
}

#[test]
fn beta_and_symmetry() {
    let (mut table, _, [x, y]) = fixture();
    table.accepts(beta(erase(&x)), &equation(&x, &x));
    table.refuses(beta(erase(&x)), &equation(&x, &y), WRONG_TYPE);
    let stray = Core::new(Rule::Beta { side: erase(&x), erasure: Term::fresh(Name::new("stray")) });
    table.refuses(stray, &equation(&x, &x), "in scope");

    let flipped = Core::new(Rule::Symmetry(table.assume(&equation(&x, &y))));
    table.accepts(flipped.clone(), &equation(&y, &x));
    table.refuses(flipped, &equation(&x, &y), WRONG_TYPE);
    table.refuses(Core::new(Rule::Symmetry(x.clone())), &equation(&x, &x), "proof of an equation");
}

#[test]
fn a_conversion_that_runs_out_is_no_proof() {
    let mut table = Table::default();
    let x = Term::fresh(Name::new("x"));
    let twice = x.clone().app(x.clone()).lambda(&x);
    let proof = beta(Term::identity());
    let classifier = Type::equation(twice.clone().app(twice), Term::identity());
    let mut machine = Machine::default();
    machine.budget.limits.steps = 10_000;
    assert!(matches!(table.0.confirm(&mut machine, &proof, &classifier), Err(Refusal::Stopped(_))));
}

#[test]
fn rewriting() {
    let (mut table, [a, _], [x, y]) = fixture();
    let family = Type::global(table.add(arrow(&a, &Type::star()), Body::Assumption));
    let at = |term: Term| family.clone().app(Arg::Term(term));
    let (proof, of_x, of_y) =
        (table.assume(&equation(&x, &y)), table.assume(&at(erase(&x))), table.assume(&at(erase(&y))));
    let rho = |proof: &Core, motive: Type, body: &Core| {
        Core::new(Rule::Rho { proof: proof.clone(), motive, body: body.clone() })
    };
    table.accepts(rho(&proof, at(Term::bound(0)), &of_y), &at(erase(&x)));
    table.refuses(rho(&proof, at(Term::bound(0)), &of_x), &at(erase(&y)), WRONG_TYPE);
    table.refuses(rho(&x, at(Term::bound(0)), &of_y), &at(erase(&x)), "proof of an equation");
    table.refuses(rho(&proof, family.clone(), &of_y), &at(erase(&x)), "its kind lists");
    table.refuses(rho(&proof, Type::bound(0), &of_y), &at(erase(&x)), "no holes");
}

#[test]
fn casting() {
    let (mut table, [a, b], [x, y]) = fixture();
    let proof = table.assume(&equation(&x, &y));
    let phi = |typed: &Core, erasure: &Core| {
        Core::new(Rule::Phi { proof: proof.clone(), typed: typed.clone(), erasure: erase(erasure) })
    };
    table.accepts(phi(&x, &y), &a);
    table.refuses(phi(&x, &y), &b, WRONG_TYPE);
    table.refuses(phi(&y, &x), &b, WRONG_TYPE);
}

#[test]
fn absurdity() {
    let (mut table, [a, b], [x, y]) = fixture();
    let mut delta = |claim: Type| Core::new(Rule::Delta(table.assume(&claim), b.clone()));
    let separable = delta(Type::equation(selector(true), selector(false)));
    let (same, open) = (delta(Type::equation(selector(true), selector(true))), delta(equation(&x, &y)));
    let no_equation = delta(a);
    table.accepts(separable, &b);
    table.refuses(same, &b, "separated");
    table.refuses(open, &b, "separated");
    table.refuses(no_equation, &b, "proof of an equation");
}

#[test]
fn annotation() {
    let (mut table, [a, b], [x, _]) = fixture();
    table.accepts(Core::new(Rule::Annotate(x.clone(), a.clone())), &a);
    table.refuses(Core::new(Rule::Annotate(x, b.clone())), &b, WRONG_TYPE);
}

#[test]
fn opacity_ends_with_its_open() {
    let (mut table, [a, _], [x, _]) = fixture();
    let global = table.add_as(Type::star(), Body::Type(a.clone()), true);
    let sealed = Type::global(global);
    let open = |open, body| Core::new(Rule::Open { global, open, body });
    let at_sealed = Core::new(Rule::Annotate(x.clone(), sealed.clone()));
    table.accepts(open(true, at_sealed.clone()), &sealed);
    table.refuses(at_sealed.clone(), &sealed, WRONG_TYPE);
    table.refuses(open(true, x), &sealed, WRONG_TYPE);
    table.refuses(open(true, open(false, at_sealed)), &sealed, WRONG_TYPE);
}

#[test]
fn numerals() {
    let (mut table, [a, b], [zero, _]) = fixture();
    let (good, bad) = (table.assume(&arrow(&a, &a)), table.assume(&arrow(&a, &b)));
    table.accepts(Core::new(Rule::Numeral { count: 3, suc: good, zero: zero.clone() }), &a);
    table.refuses(Core::new(Rule::Numeral { count: 3, suc: bad, zero }), &a, WRONG_TYPE);
}
