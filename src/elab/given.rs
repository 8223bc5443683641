//! The module arguments that a name carries, and how they pass through a public import.

use std::rc::Rc;

use crate::core::{Arg, Argument, Core, Local, Parts, Rule};

/// The most rules in one argument. Each use of a name repeats its arguments, so they could double at each import.
pub(super) const MAX_SIZE: usize = 200_000;

/// A module argument: explicit, and as types see it.
#[derive(Clone, Debug)]
pub struct Given {
    pub argument: Argument,
    pub value: Arg,
    /// How many of the parameters of the module that it stands in must be known for it to make sense.
    needs: usize,
    size: usize,
}

impl Given {
    /// An argument within a module that has these parameters. Gives nothing if it is too large.
    pub(super) fn new(argument: Argument, parameters: &[Local]) -> Option<Given> {
        // The erasure alone would not do: a term may owe its type to a parameter that erasure removes.
        let Parts { embedded, size, .. } = match &argument {
            Argument::Kept(term) | Argument::Erased(term) => Parts::of(term, MAX_SIZE)?,
            Argument::Type(classifier) => {
                Parts { embedded: vec![Arg::Type(classifier.clone())], size: 1, ..Parts::default() }
            }
        };
        let last = parameters.iter().rposition(|parameter| embedded.iter().any(|part| part.mentions(parameter.id())));
        Some(Given { value: argument.value(), argument, needs: last.map_or(0, |position| position + 1), size })
    }

    /// A module's parameters, as the arguments of its own names.
    pub(super) fn parameters(parameters: &[Local]) -> Rc<[Given]> {
        let given = |(local, needs): (&Local, usize)| Given {
            argument: local.as_argument(),
            value: local.var.clone(),
            needs,
            size: 1,
        };
        parameters.iter().zip(1..).map(given).collect()
    }

    /// Whether some arguments are just the variables in `parameters`, which [`Given::parameters`] made.
    pub(super) fn are_parameters(arguments: &[Given], parameters: &[Given]) -> bool {
        let is_variable = |(given, parameter): (&Given, &Given)| {
            given.value == parameter.value
                && match (&given.argument, &parameter.argument) {
                    (Argument::Kept(term), Argument::Kept(_)) | (Argument::Erased(term), Argument::Erased(_)) => {
                        matches!(term.rule(), Rule::Var(_))
                    }
                    pair => matches!(pair, (Argument::Type(_), Argument::Type(_))),
                }
        };
        arguments.len() == parameters.len() && arguments.iter().zip(parameters).all(is_variable)
    }

    /// A name's arguments outside its module: as many as the values `given` for `parameters` determine.
    pub(super) fn instantiate(own: &[Given], parameters: &[Local], given: &[Given]) -> Option<Rc<[Given]>> {
        let outside = own.iter().map_while(|own| own.at(parameters.get(..own.needs)?, given.get(..own.needs)?));
        Some(outside.collect::<Rc<[Given]>>()).filter(|arguments| !arguments.is_empty())
    }

    fn at(&self, parameters: &[Local], given: &[Given]) -> Option<Given> {
        let value = parameters.iter().zip(given).fold(self.value.clone(), |value, (parameter, given)| {
            match (value, &given.value) {
                (Arg::Type(classifier), given) => Arg::Type(classifier.replace(parameter.id(), given)),
                (Arg::Term(term), Arg::Term(given)) => Arg::Term(term.replace(parameter.id(), given)),
                (term, Arg::Type(_)) => term,
            }
        });
        let (Argument::Kept(term) | Argument::Erased(term)) = &self.argument else {
            let needs = given.iter().map(|given| given.needs).max().unwrap_or(0);
            return Some(Given { argument: Argument::Type(value.as_type()?.clone()), value, needs, size: 1 });
        };
        let (term, given, own_size) = match (term.rule(), given.last()) {
            (Rule::Var(_), Some(last @ Given { argument: Argument::Kept(term) | Argument::Erased(term), .. })) => {
                (term.clone(), std::slice::from_ref(last), 0)
            }
            _ => (self.applied(term, parameters, given), given, self.size + 2 * given.len()),
        };
        let argument =
            if matches!(self.argument, Argument::Kept(_)) { Argument::Kept(term) } else { Argument::Erased(term) };
        let needs = given.iter().map(|given| given.needs).max().unwrap_or(0);
        let size = own_size + given.iter().map(|given| given.size).sum::<usize>();
        (size <= MAX_SIZE).then_some(Given { argument, value, needs, size })
    }

    /// `(λ parameters. term) given`, since nothing is substituted into an explicit term. What its erasure
    /// does not use is bound by `Λ`.
    fn applied(&self, term: &Core, parameters: &[Local], given: &[Given]) -> Core {
        let is_kept = |parameter: &Local| parameter.var.as_term().is_some() && self.value.mentions(parameter.id());
        let function = parameters.iter().rev().fold(term.clone(), |body, parameter| {
            Core::new(Rule::Lambda(Local { erased: !is_kept(parameter), ..parameter.clone() }, body))
        });
        parameters.iter().zip(given).fold(function, |function, (parameter, given)| {
            function.apply(match &given.argument {
                Argument::Kept(term) | Argument::Erased(term) if is_kept(parameter) => Argument::Kept(term.clone()),
                Argument::Kept(term) | Argument::Erased(term) => Argument::Erased(term.clone()),
                classifier => classifier.clone(),
            })
        })
    }
}
