use std::rc::Rc;

use super::*;
use crate::core::{Branch, Datatype, Match, Reasoner, Recursion};
use crate::lambda::Constructor;

impl Table {
    /// Declares a datatype of kind ★, whose constructors have these types and numbers of kept fields.
    fn declare(&mut self, constructors: impl FnOnce(&Type) -> Vec<(Type, u32)>) -> Rc<Datatype> {
        self.declare_as(constructors, |_, classifier| classifier)
    }

    fn declare_as(
        &mut self,
        constructors: impl FnOnce(&Type) -> Vec<(Type, u32)>,
        tamper: impl Fn(usize, Type) -> Type,
    ) -> Rc<Datatype> {
        let (id, this) = (self.0.next_id(), erased(&Type::star()));
        let given = constructors(&type_of(&this));
        let count = given.len() as u32;
        let case = |(index, (_, arity)): (u32, &(Type, u32))| Constructor {
            index,
            arity: *arity,
            count,
            global: GlobalId(id.0 + 4 + index),
        };
        let cases = (0..).zip(&given).map(case).collect();
        let constructors = given.into_iter().map(|(classifier, _)| (Name::new("c"), classifier)).collect();
        let datatype = Rc::new(Datatype { id, parameters: Vec::new(), this, constructors, cases });
        let members = datatype.generate(&mut Reasoner::new(&self.0, &mut Machine::default())).unwrap();
        for (index, (_, classifier, erasure)) in members.into_iter().enumerate() {
            self.add(tamper(index, classifier), Body::Generated(datatype.clone(), erasure));
        }
        datatype
    }
}

fn naturals(this: &Type) -> Vec<(Type, u32)> {
    vec![(this.clone(), 0), (arrow(this, this), 1)]
}

#[test]
fn declarations() {
    let mut table = Table::default();
    let a = table.assume_type();
    let mut judge = |constructor: &dyn Fn(&Type) -> Type, arity| {
        let id = table.declare(|this| vec![(constructor(this), arity)]).id;
        table.verdict(id)
    };
    assert_eq!(judge(&|this| arrow(&arrow(&arrow(this, &a), &a), this), 1), Ok(()));
    refused(judge(&|this| arrow(&arrow(this, &a), this), 1), "only positively");
    refused(judge(&|this| arrow(this, &a), 1), "builds its datatype");
    refused(judge(&|this| arrow(&a, this), 2), "number of kept fields");
    refused(judge(&|this| arrow(&Type::star(), this), 0), "its kind lists");

    let forged = table.declare_as(naturals, |index, classifier| if index == 4 { a.clone() } else { classifier });
    refused(table.verdict(forged.constructor(0)), "that it generates");
    let honest = table.declare(naturals);
    let intruder = table.add(a, Body::Generated(honest, None));
    refused(table.verdict(intruder), "follow it in order");
}

/// The table, the naturals, a result type, a value of it, and a number.
fn fixture() -> (Table, Rc<Datatype>, Type, Core, Core) {
    let mut table = Table::default();
    let (datatype, result) = (table.declare(naturals), table.assume_type());
    let (value, number) = (table.assume(&result), table.assume(&Type::global(datatype.id)));
    (table, datatype, result, value, number)
}

/// `σ number { zero ➔ value | suc field ➔ value }`
fn plain(datatype: &Datatype, result: &Type, value: &Core, number: &Core) -> Match {
    let nat = Type::global(datatype.id);
    Match {
        datatype: datatype.id,
        parameters: Vec::new(),
        indices: Vec::new(),
        witness: None,
        scrutinee: number.clone(),
        recursion: None,
        motive: Type::arrow(Binder::Lambda, nat.clone(), result.clone()),
        branches: vec![
            Branch { fields: Vec::new(), body: value.clone() },
            Branch { fields: vec![kept(&nat)], body: value.clone() },
        ],
        cases: datatype.match_on(false),
    }
}

fn core(matching: Match) -> Core {
    Core::new(Rule::Match(Box::new(matching)))
}

#[test]
fn matches() {
    let (mut table, datatype, result, value, number) = fixture();
    let nat = Type::global(datatype.id);
    let mut judge = |damage: &dyn Fn(&mut Match)| {
        let mut matching = plain(&datatype, &result, &value, &number);
        damage(&mut matching);
        table.judge(core(matching), &result)
    };
    assert_eq!(judge(&|_| {}), Ok(()));
    refused(judge(&|it| drop(it.branches.pop())), "a branch for each constructor");
    refused(judge(&|it| it.cases = datatype.match_on(true)), "a branch for each constructor");
    refused(judge(&|it| it.datatype = result.head_global().unwrap()), "only a datatype");
    refused(judge(&|it| it.scrutinee = value.clone()), WRONG_TYPE);
    refused(judge(&|it| it.motive = result.clone()), "its kind lists");
    refused(judge(&|it| it.branches[0].body = number.clone()), WRONG_TYPE);
    refused(judge(&|it| it.branches[1].fields.clear()), "binds every field");
    refused(judge(&|it| it.branches[1].fields = vec![erased(&nat)]), "erases the fields");
    refused(judge(&|it| it.branches[1].fields = vec![kept(&result)]), "its field's type");
    let is_nat = Core::new(Rule::Global(GlobalId(datatype.id.0 + 2)));
    assert_eq!(judge(&|it| it.witness = Some((nat.clone(), is_nat.clone()))), Ok(()));
    let forge = |it: &mut Match| (it.witness, it.scrutinee) = (Some((result.clone(), is_nat.clone())), value.clone());
    refused(judge(&forge), WRONG_TYPE);
}

#[test]
fn recursion() {
    let (mut table, datatype, result, value, number) = fixture();
    let nat = Type::global(datatype.id);
    let mut judge = |damage: &dyn Fn(&mut Match, &mut Recursion)| {
        let carrier = erased(&Type::star());
        let part = type_of(&carrier);
        let (call, field) = (kept(&arrow(&part, &result)), kept(&part));
        let mut matching = Match { cases: datatype.match_on(true), ..plain(&datatype, &result, &value, &number) };
        matching.branches[1] = Branch { body: var(&call).apply(Argument::Kept(var(&field))), fields: vec![field] };
        let mut recursion = Recursion { evidence: erased(&datatype.evidence(&[], &part)), carrier, call };
        damage(&mut matching, &mut recursion);
        table.judge(core(Match { recursion: Some(recursion), ..matching }), &result)
    };
    assert_eq!(judge(&|_, _| {}), Ok(()));
    refused(judge(&|it, rec| it.branches[1].body = var(&rec.call).apply(Argument::Kept(number.clone()))), WRONG_TYPE);
    refused(judge(&|_, rec| rec.call.classifier = arrow(&nat, &result)), "rec takes a Type/rec");
    refused(judge(&|_, rec| rec.evidence.erased = false), "erased evidence");
    refused(judge(&|_, rec| rec.carrier = erased(&arrow(&Type::star(), &Type::star()))), "the datatype's kind");
    let is_nat = Core::new(Rule::Global(GlobalId(datatype.id.0 + 2)));
    refused(judge(&|it, _| it.witness = Some((nat.clone(), is_nat.clone()))), "the datatype itself");
    let negative = |it: &mut Match, rec: &mut Recursion| {
        it.motive = Type::arrow(Binder::Lambda, nat.clone(), arrow(&type_of(&rec.carrier), &result));
    };
    refused(judge(&negative), "positively in the motive");
}
