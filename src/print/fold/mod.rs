//! Normalizes a term and folds the result back into the names in scope, guided by its type.
//!
//! The value is read one layer at a time, so only what is shown gets computed. At each layer the
//! folder looks for a call whose value it is: see `calls.rs` for the order of preference. Whatever it
//! chooses is convertible with the value, because it has been matched against it.
//!
//! Where that would still show a wall of encoding, the value is shown by the calls that it came from:
//! see `functions.rs` and `written.rs`.

mod calls;
mod constructors;
mod functions;
mod numerals;
mod successor;
mod written;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Setting;
use super::catalogue::{Catalogue, aliases};
use super::pattern::Subject;
use crate::core::{Arg, Binder, Local, Reasoner, Type, TypeShape};
use crate::elab::{Context, Matcher, World, is_encoding, is_function_type, next_kept};
use crate::lambda::{
    Constructor, GlobalId, Head, HoleId, Machine, Primitive, Run, Seen, Shape, Stop, Term, Value, reduce,
};
use crate::source::{Name, deep};

/// How deeply a result may nest when it is shown whole.
const MAX_DEPTH: u32 = 150_000;
/// What folding one layer costs, besides the matching and the work on types that are counted apart.
const LAYER_STEPS: u64 = 40;

struct Folded {
    term: Term,
    /// How many times an encoding shows through in it.
    flaws: u32,
}

impl Folded {
    fn is_elided(&self) -> bool {
        let (ellipsis, mut found) = (Term::hole(HoleId::ELIDED), false);
        self.term.each_leaf(&mut Seen::default(), &|facts| facts.has_hole, &mut |leaf| found |= *leaf == ellipsis);
        found
    }
}

/// Nothing, if the value mentions a variable that is not in scope where it would be shown.
type Attempt = Result<Option<Folded>, Stop>;

struct Folder<'r, 'a> {
    run: Run<'r>,
    /// For types. The run keeps the main machine busy.
    reasoner: Reasoner<'r>,
    setting: Setting<'a>,
    catalogue: &'r Catalogue,
    /// The setting's context, and then the variables of the λs shown so far.
    context: Context,
    variables: FxHashMap<u32, Term>,
    /// How many more names may be shown.
    room: usize,
    depth: u32,
    calls: calls::Memory,
    constructors: constructors::Memory,
    /// The numerals that a value of each type may be written with.
    systems: FxHashMap<Type, Rc<[numerals::System]>>,
    /// Whether a type's definition only narrows another type down.
    narrows: FxHashMap<GlobalId, bool>,
    /// How many more parts of the query may be folded again on their own.
    second_tries: u32,
    /// Whether a function's normal form is being looked at, only to see if it is short.
    is_previewing: bool,
    /// Whether the whole value may be let go of as it is read, which rules out a second attempt.
    is_streaming: bool,
}

impl Setting<'_> {
    /// The normal form of `term`, folded back into the names in scope.
    pub(super) fn fold(
        self,
        world: &mut World,
        catalogue: &mut Catalogue,
        term: &Term,
        classifier: Option<&Type>,
        overrides: &[(GlobalId, bool)],
    ) -> Result<Term, Stop> {
        catalogue.update(&world.globals, self.scope);
        let mut side = Machine::default();
        side.budget.interrupt = world.machine.budget.interrupt.clone();
        world.machine.budget.absorb(&mut side.budget)?;
        let visible = crate::core::Visible { globals: &world.globals, overrides: overrides.to_vec() };
        world.machine.warming_up(|machine| {
            for is_streaming in [true, false] {
                let mut folder = Folder {
                    run: machine.run(&visible),
                    reasoner: Reasoner { visible: visible.clone(), machine: &mut side },
                    setting: self,
                    catalogue,
                    context: self.context.clone(),
                    variables: FxHashMap::default(),
                    room: self.options.size,
                    depth: 0,
                    calls: calls::Memory::for_query(term),
                    constructors: constructors::Memory::default(),
                    systems: FxHashMap::default(),
                    narrows: FxHashMap::default(),
                    second_tries: written::SECOND_TRIES,
                    is_previewing: false,
                    is_streaming,
                };
                if let Some(folded) = folder.fold_written(term, &classifier.cloned().unwrap_or_else(Type::unknown))? {
                    return Ok(folded.term);
                }
            }
            Ok(term.clone())
        })
    }
}

impl Folder<'_, '_> {
    /// Pays `steps`, and for the work on types since the last payment.
    fn pay(&mut self, steps: u64) -> Result<(), Stop> {
        self.run.budget().spend(steps)?;
        self.run.budget().absorb(&mut self.reasoner.machine.budget)
    }

    /// Runs `job` for at most `steps`, showing at most `room` names. It leaves the room and the effort
    /// as they were, so call [`Folder::accept`] on a result that is used.
    fn trial(&mut self, steps: u64, room: usize, job: impl FnOnce(&mut Self) -> Attempt) -> Attempt {
        let before = (self.room, std::mem::take(&mut self.calls.effort), std::mem::take(&mut self.is_streaming));
        self.room = room;
        let budget = self.run.budget();
        let allowance = budget.allow(steps.min(budget.remaining() / 2));
        let outcome = job(self);
        (self.room, self.calls.effort, self.is_streaming) = before;
        Ok(self.run.budget().settle(allowance, outcome)?.flatten())
    }

    fn accept(&mut self, folded: Folded) -> Attempt {
        self.room = self.room.saturating_sub(folded.term.facts().size.div_ceil(2) as usize);
        Ok(Some(folded))
    }

    fn fold(&mut self, subject: Subject, classifier: &Type) -> Attempt {
        if self.room == 0 {
            return Ok(Some(Folded { term: Term::hole(HoleId::ELIDED), flaws: 0 }));
        }
        if self.depth >= MAX_DEPTH {
            return Err(Stop::Depth);
        }
        self.pay(LAYER_STEPS)?;
        self.run.budget().spend_on_layout(2)?;
        let mark = self.run.mark();
        self.depth += 1;
        let folded = deep(|| self.fold_layer(subject, classifier));
        self.depth -= 1;
        self.run.release(mark);
        folded
    }

    fn fold_layer(&mut self, subject: Subject, classifier: &Type) -> Attempt {
        let classifier = self.without_erased_binders(classifier)?;
        match self.partial_call(&subject, &classifier)? {
            Some(folded) => self.accept(folded),
            None => self.normal_layer(subject, classifier),
        }
    }

    /// The outermost layer of the normal form, by the name that suits it.
    fn normal_layer(&mut self, mut subject: Subject, classifier: Type) -> Attempt {
        let holder = subject.body;
        let (head, mut arguments) = subject.head_normal(&mut self.run)?;
        self.run.budget().spend(subject.parameters.len() as u64 / 4)?;
        let is_stuck = !subject.is_constructed(&head);
        if is_stuck && self.is_eta_expansion(&subject, &arguments) {
            arguments.clear();
            subject = Subject::of(self.run.with_arguments(subject.body, &[])?);
        }
        let is_function = matches!(classifier.shape(), TypeShape::Bind(Binder::Pi, ..));
        let is_atom = is_stuck && arguments.is_empty() && subject.parameters.is_empty();
        if !self.setting.options.fold || is_atom || (is_function && !subject.parameters.is_empty()) {
            return self.plain(subject, &classifier);
        }
        if is_stuck {
            return self.stuck_call(&subject, &classifier);
        }
        // Where the type is unknown, `cons a rest` would also pass for the successor of a pair.
        if classifier.is_hole() && matches!(head, Head::Fresh(_)) {
            let systems = self.systems(&classifier)?;
            let is_tried = |name: &Term, fields| fields > 0 && systems.iter().all(|system| system.suc != *name);
            if let Some(folded) = self.guessed_constructor_call(&subject, is_tried)? {
                return Ok(Some(folded));
            }
        }
        if let Some(attempt) = self.numeral(holder, &subject, &classifier)? {
            return Ok(attempt);
        }
        if let Head::Term(term) = &head
            && let Some(&Primitive::Constructor(constructor)) = term.as_primitive()
            && subject.parameters.is_empty()
        {
            return self.construction(constructor, &arguments, &classifier);
        }
        let named = if classifier.is_hole() {
            self.guessed_constructor_call(&subject, |_, fields| fields == 0)?
        } else {
            let constructors = self.constructors(&classifier)?;
            self.constructor_call(&subject, &classifier, &constructors)?
        };
        if named.is_some() { Ok(named) } else { self.plain(subject, &classifier) }
    }

    /// What a function of this type gives for all its arguments, with holes for what depends on them.
    fn result_type(&self, classifier: &Type) -> Type {
        let mut rest = classifier.clone();
        while let TypeShape::Bind(Binder::Pi | Binder::All, _, domain, body) = rest.shape() {
            rest = body.open(&Arg::unknown(domain));
        }
        rest
    }

    /// The type `T` that a name for `ι x : T. {…}` narrows down. Its values are built as those of `T` are.
    fn narrowed(&mut self, classifier: &Type) -> Result<Option<Type>, Stop> {
        let Some(root) = aliases(self.reasoner.globals(), classifier).last() else { return Ok(None) };
        if let Some(&false) = self.narrows.get(&root) {
            return Ok(None);
        }
        let exposed = self.reasoner.whnf(classifier)?;
        let mut wider = None;
        if let TypeShape::Bind(Binder::Iota, name, first, second) = exposed.shape()
            && first.head_global().is_some()
            && let TypeShape::Equation(..) = self.reasoner.whnf(&second.open(&Arg::fresh(*name, first)))?.shape()
        {
            wider = Some(first.clone());
        }
        self.narrows.insert(root, wider.is_some());
        Ok(wider)
    }

    /// Opens the leading `∀`s of a type as it is written, and unfolds the names of function types.
    fn without_erased_binders(&mut self, classifier: &Type) -> Result<Type, Stop> {
        let mut classifier = self.reasoner.beta(classifier)?;
        loop {
            classifier = match classifier.shape() {
                TypeShape::Bind(Binder::All, name, domain, body) => body.open(&Arg::fresh(*name, domain)),
                TypeShape::Bind(Binder::Iota, _, first, _) => first.clone(),
                TypeShape::Bind(..) => return Ok(classifier),
                _ => match self.reasoner.unfold(&classifier)? {
                    Some(unfolded)
                        if classifier.head_global().is_none() || is_function_type(&mut self.reasoner, &classifier)? =>
                    {
                        unfolded
                    }
                    _ => match self.narrowed(&classifier)? {
                        Some(wider) => wider,
                        None => return Ok(classifier),
                    },
                },
            };
            classifier = self.reasoner.beta(&classifier)?;
        }
    }

    fn is_eta_expansion(&self, subject: &Subject, arguments: &[Value]) -> bool {
        let parameters = subject.parameters.iter().map(|parameter| parameter.value);
        !arguments.is_empty()
            && arguments.len() == parameters.len()
            && parameters.zip(arguments).all(|(bound, &used)| self.run.is_shared(bound, used))
    }

    /// The domain and body of a function type, through the first view of any intersection.
    fn function_type(&mut self, matcher: &mut Matcher, classifier: &Type) -> Result<(Type, Type), Stop> {
        let mut classifier = self.reasoner.whnf(&matcher.resolve(classifier))?;
        while let TypeShape::Bind(Binder::Iota, _, first, _) = classifier.shape() {
            classifier = self.reasoner.whnf(first)?;
        }
        Ok(next_kept(&mut self.reasoner, matcher, &classifier)?.unwrap_or_else(|| (Type::unknown(), Type::unknown())))
    }

    /// The outermost layer as it is: a λ, or a head and its arguments.
    fn plain(&mut self, mut subject: Subject, classifier: &Type) -> Attempt {
        let (head, arguments) = subject.head_normal(&mut self.run)?;
        self.room = self.room.saturating_sub(1);
        if subject.parameters.is_empty() {
            return self.neutral(&head, &arguments, classifier);
        }
        let is_raw = is_encoding(&mut self.reasoner, classifier)?;
        let mut matcher = Matcher::lenient();
        let (domain, codomain) = self.function_type(&mut matcher, classifier)?;
        matcher.give_up();
        let (parameter, body) = subject.enter(&mut self.run, Name::ANONYMOUS)?;
        let (var, outer) = (Term::fresh(parameter.name), self.context.clone());
        self.context.push(Local { var: Arg::Term(var.clone()), classifier: matcher.resolve(&domain), erased: false });
        self.variables.insert(parameter.number, var.clone());
        let body = self.fold(body, &matcher.resolve(&codomain).open(&Arg::Term(var.clone())));
        self.variables.remove(&parameter.number);
        self.context = outer;
        let Some(body) = body? else { return Ok(None) };
        self.abstraction(body, &var, is_raw).map(Some)
    }

    /// `λ var. body`, contracted by η where that reads better. `is_raw` says that the λ belongs to an encoding.
    fn abstraction(&mut self, Folded { term, flaws }: Folded, var: &Term, is_raw: bool) -> Result<Folded, Stop> {
        self.run.budget().spend_on_binder(&term, |facts| facts.newest >= var.facts().newest)?;
        let function = term.lambda(var);
        let shorter = reduce::eta(&function).filter(|shorter| {
            self.setting.options.fold && !shorter.facts().has_hole && !reduce::is_match(shorter.head())
        });
        Ok(match shorter {
            Some(shorter) => Folded { term: shorter, flaws },
            None => Folded { term: function, flaws: flaws + u32::from(is_raw) },
        })
    }

    /// The term for a head, and its type.
    fn head(&mut self, head: &Head) -> Option<(Term, Type)> {
        let term = match head {
            Head::Fresh(number) => self.variables.get(number)?.clone(),
            Head::Term(term) => term.clone(),
        };
        let classifier = match term.shape() {
            Shape::Var(var) => {
                self.context.iter().take(200).find(|local| local.id() == var.id).map(|local| local.classifier.clone())
            }
            Shape::Global(id) => Some(self.reasoner.globals()[*id].classifier.clone()),
            _ => None,
        };
        Some((term, classifier.unwrap_or_else(Type::unknown)))
    }

    fn neutral(&mut self, head: &Head, arguments: &[Value], classifier: &Type) -> Attempt {
        let Some((function, own)) = self.head(head) else { return Ok(None) };
        if let Some(&Primitive::Constructor(constructor)) = function.as_primitive() {
            return self.construction(constructor, arguments, classifier);
        }
        let is_abstract = matches!(own.shape(), TypeShape::Var(var) if var.value.is_none());
        let is_raw = is_abstract || is_encoding(&mut self.reasoner, &own)? || reduce::is_match(&function);
        let flaws = u32::from(!arguments.is_empty() && is_raw);
        let subjects: Vec<Subject> = arguments.iter().map(|&argument| Subject::of(argument)).collect();
        let mut matcher = Matcher::lenient();
        let (domains, result) = self.domains(&mut matcher, &own, subjects.len())?;
        matcher.matches(&mut self.reasoner, &result, classifier)?;
        Ok(self
            .arguments(function, subjects, &domains, &mut matcher)?
            .map(|folded| Folded { flaws: folded.flaws + flaws, ..folded }))
    }

    /// A datatype's constructor, by the name that it has in the expected type.
    fn construction(&mut self, constructor: Constructor, fields: &[Value], classifier: &Type) -> Attempt {
        let (exposed, globals) = (self.reasoner.whnf(classifier)?, self.reasoner.globals());
        let expected = exposed
            .head_global()
            .and_then(|id| globals.datatype(id))
            .filter(|datatype| datatype.cases.contains(&constructor));
        let Some(datatype) = expected.or(globals.family(constructor.global)) else { return Ok(None) };
        let mut parameters: Vec<Arg> =
            datatype.parameters.iter().map(|parameter| Arg::unknown(&parameter.classifier)).collect();
        parameters
            .iter_mut()
            .zip(exposed.spine().1)
            .filter(|_| expected.is_some())
            .for_each(|(parameter, given)| *parameter = given);
        let index = constructor.index as usize;
        let (_, signature) = self.reasoner.signature(datatype, index, &parameters, &datatype.family(&parameters))?;
        let mut matcher = Matcher::lenient();
        let (domains, result) = self.domains(&mut matcher, &signature, fields.len())?;
        matcher.matches(&mut self.reasoner, &result, classifier)?;
        // A kept parameter is dropped by the constructor, so any term will do for one that is not known.
        let known = |parameter: &Arg| {
            if parameter.as_term().is_some_and(|term| term.facts().has_hole) {
                Arg::Term(Term::identity())
            } else {
                parameter.clone()
            }
        };
        let function = datatype.construct(index, &parameters.iter().map(known).collect::<Vec<_>>(), &[]);
        self.room = self.room.saturating_sub(1);
        self.arguments(function, fields.iter().map(|&field| Subject::of(field)).collect(), &domains, &mut matcher)
    }

    /// The types of a function's first `count` kept arguments, each with an unknown for it, and the type that remains.
    fn domains(&mut self, matcher: &mut Matcher, classifier: &Type, count: usize) -> Result<(Vec<Type>, Type), Stop> {
        let (mut domains, mut rest) = (Vec::new(), classifier.clone());
        for _ in 0..count {
            let (domain, body) = self.function_type(matcher, &rest)?;
            rest = body.open(&Arg::unknown(&domain));
            domains.push(domain);
        }
        while let TypeShape::Bind(Binder::All, name, domain, body) = rest.shape() {
            rest = body.open(&matcher.unknown(*name, domain));
        }
        Ok((domains, rest))
    }

    fn arguments(
        &mut self,
        function: Term,
        subjects: Vec<Subject>,
        domains: &[Type],
        matcher: &mut Matcher,
    ) -> Attempt {
        // A variable among the arguments tells the type arguments, and shows when the call does not fit it.
        let mut misfits = 0;
        for (subject, domain) in subjects.iter().zip(domains).filter(|(subject, _)| subject.parameters.is_empty()) {
            if let Some((_, own)) = self.run.as_variable(subject.body).and_then(|head| self.head(&head)) {
                misfits += u32::from(!matcher.matches(&mut self.reasoner, domain, &own)?);
            }
        }
        matcher.give_up();
        let mut folded = Folded { term: function, flaws: misfits };
        for (subject, domain) in subjects.into_iter().zip(domains) {
            let Some(Folded { term, flaws }) = self.fold(subject, &matcher.resolve(domain))? else { return Ok(None) };
            folded = Folded { term: folded.term.app(term), flaws: folded.flaws + flaws };
        }
        Ok(Some(folded))
    }
}
