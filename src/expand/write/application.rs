//! Writes applications and numerals, and in the light dialect offers their shorter forms.

use super::{Failure, Mode, Writer, Written};
use crate::core::{Arg, Argument, Binder, Body, Core, Local, Rule, Type, TypeShape};
use crate::elab::Binding;
use crate::expand::tree::{Form, Node, Shape};
use crate::source::Name;
use crate::syntax::Notation;
use crate::syntax::ast::Marker;

/// A greater numeral is built by tens, since a parser would have to nest as deeply as it is large.
const GREATEST_UNARY: u32 = 100;

/// The number of a name's module arguments, if those are the first of `arguments`.
pub(super) fn carried(binding: &Binding, arguments: impl Iterator<Item = Arg>) -> Option<usize> {
    Some(binding.given().len()).filter(|&count| binding.values().eq(arguments.take(count)))
}

/// The operator that stands for this name, if it takes this many operands.
pub(super) fn operator_for(head: &Node, operands: usize) -> Option<Notation> {
    let Shape::Name(name) = head.shape() else { return None };
    Notation::for_name(name.as_str()).filter(|&notation| operands == if notation == Notation::If { 3 } else { 2 })
}

impl Writer<'_> {
    pub(super) fn application(&mut self, term: &Core) -> Written {
        let (mut head, mut arguments) = (term, Vec::<&Argument>::new());
        while let Rule::Apply(function, argument) = head.rule() {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        let (function, hidden) = match head.rule() {
            Rule::Global(id) | Rule::Notation(id) => {
                self.global(*id, |binding| carried(binding, arguments.iter().map(|argument| argument.value())))
            }
            _ => (self.term(head, Mode::Infer)?, 0),
        };
        let function = match self.inlined(&function) {
            Some(Body::Term(body, _)) => self.term(&body.clone(), Mode::Infer)?,
            _ => function,
        };
        let (values, result) = self.values(head, &arguments, hidden)?;
        let arguments = &arguments[hidden..];

        // One node for each term argument, and one for each run of type arguments.
        let (mut written, mut theta, mut position) = (Vec::<Node>::new(), None, 0);
        for run in arguments.chunk_by(|left, right| matches!((left, right), (Argument::Type(_), Argument::Type(_)))) {
            let values = &values[position..position + run.len()];
            position += run.len();
            match run[run.len() - 1] {
                Argument::Kept(_) => written.push(values[0].clone().marked(Marker::Plain)),
                Argument::Erased(_) => written.push(values[0].clone().marked(Marker::Erased)),
                Argument::Type(last) => {
                    let (run, last_choice) = self.type_arguments(values);
                    if let Some(subject) = result.as_ref().and_then(|result| self.subject(result, last)) {
                        let earlier = values[..values.len() - 1].iter().take_while(|value| !value.is_absent());
                        let earlier = earlier.map(|value| value.clone().marked(Marker::Type));
                        let eliminator = function.clone().apply(written.iter().cloned().chain(earlier).collect());
                        theta = Some((subject, eliminator, written.len() + 1, last_choice));
                    }
                    written.push(run);
                }
            }
        }
        let mut whole = function.clone().apply(written.clone());
        if let Some((subject, eliminator, rest, choice)) = theta {
            let theta = Node::form(Form::Theta, [&[subject, eliminator], &written[rest..]].concat());
            let with_motive = self.either(theta, whole.clone());
            // `θ` is for a motive that cannot simply be left out.
            whole = match choice {
                Some(choice) => Node::new(Shape::Either { choice, short: whole, long: with_motive }),
                None => with_motive,
            };
        }
        let operands = arguments.iter().zip(values).filter(|(argument, _)| !matches!(argument, Argument::Type(_)));
        let operands: Vec<Node> = operands.map(|(_, value)| value).collect();
        // The prelude's terms do not record their operators, so there the text is asked.
        let place = self.hints.place();
        let was_written = |notation: &Notation| {
            matches!(head.rule(), Rule::Notation(_))
                || (place.source.is_built_in && place.text().contains(notation.symbol()))
        };
        Ok(match operator_for(&function, operands.len()).filter(|notation| self.is_light() && was_written(notation)) {
            Some(notation) => self.either(Node::form(Form::Operator(notation), operands), whole),
            None => whole,
        })
    }

    /// The arguments after the `hidden` ones, and the type of the whole application if any of them is a type.
    fn values(
        &mut self,
        head: &Core,
        arguments: &[&Argument],
        hidden: usize,
    ) -> Result<(Vec<Node>, Option<Type>), Failure> {
        let has_types = arguments[hidden..].iter().any(|argument| matches!(argument, Argument::Type(_)));
        let (mut values, mut rest) = (Vec::new(), has_types.then(|| self.restorer.type_of(head)).flatten());
        for (position, argument) in arguments.iter().enumerate() {
            let (domain, body) = rest.and_then(|rest| self.restorer.binder(&rest)).unzip();
            rest = body.map(|body| if body.facts().loose == 0 { body } else { body.open(&argument.value()) });
            values.push(match (argument, domain) {
                _ if position < hidden => continue,
                (Argument::Kept(term) | Argument::Erased(term), _) => self.term(term, Mode::Check)?,
                (Argument::Type(family), kind) => {
                    let family = self.family_of_kind(family, &kind.unwrap_or_else(Type::star));
                    self.or_omitted(family)?
                }
            });
        }
        Ok((values, rest))
    }

    /// A run of type arguments, of which only the last ones can be left out, and the choice for the very last.
    fn type_arguments(&mut self, values: &[Node]) -> (Node, Option<usize>) {
        let usable = values.iter().take_while(|value| !value.is_absent());
        let usable: Vec<Node> = usable.map(|value| value.clone().marked(Marker::Type)).collect();
        if !self.is_light() {
            return (Node::form(Form::Arguments, usable), None);
        }
        let (mut run, mut last) = (Node::form(Form::Arguments, []), None);
        for count in 1..=usable.len() {
            let (choice, long) = (self.new_choice(), Node::form(Form::Arguments, usable[..count].to_vec()));
            (run, last) = (Node::new(Shape::Either { choice, short: run, long }), Some(choice));
        }
        (run, last.filter(|_| usable.len() == values.len()))
    }

    /// The term that `motive` is said of, if `result` is what an eliminator with that motive gives.
    fn subject(&mut self, result: &Type, motive: &Type) -> Option<Node> {
        let TypeShape::Bind(Binder::Lambda, _, _, body) = motive.shape() else { return None };
        if !self.is_light() || body.facts().loose == 0 {
            return None;
        }
        match result.shape() {
            TypeShape::App(family, Arg::Term(subject)) if family == motive => self.erased(subject).ok(),
            _ => None,
        }
    }

    /// `suc (suc … zero)`. The type is given where the term has to have one.
    pub(super) fn numeral(&mut self, count: u32, suc: &Node, zero: Node, classifier: Option<&Type>) -> Written {
        let repeated = |function: &Node, count: u32, start: Node| {
            (0..count).fold(start, |smaller, _| function.clone().apply(vec![smaller.marked(Marker::Plain)]))
        };
        let long = if count <= GREATEST_UNARY {
            repeated(suc, count, zero)
        } else {
            // `[add10 = λ n. suc (suc …)] - [add100 = λ n. add10 (add10 …)] - add100 (add10 (suc zero))`
            let (mut adder, mut sum, mut lets) = (suc.clone(), repeated(suc, count % 10, zero), Vec::new());
            for power in (1..=count.ilog10()).map(|digit| 10u32.pow(digit)) {
                let [function, number] = [format!("add{power}"), "n".to_owned()]
                    .map(|name| self.new_variable(&Local::fresh(Name::new(&name), Type::unknown(), false)));
                let domain = classifier.map_or_else(|| Ok(Node::absent()), |it| self.classifier(it))?;
                let body = repeated(&adder, 10, Node::new(Shape::Use { prefix: "", slot: number.slot }));
                lets.push((function, Node::form(Form::Bind("λ"), [domain, Node::scope([number], body)])));
                adder = Node::new(Shape::Use { prefix: "", slot: function.slot });
                sum = repeated(&adder, count / power % 10, sum);
            }
            lets.into_iter().rev().fold(sum, |body, (function, value)| {
                Node::form(Form::Let { erased: false }, [Node::absent(), value, Node::scope([function], body)])
            })
        };
        self.nodes += count.min(GREATEST_UNARY) as usize;
        Ok(if self.is_light() { self.either(Node::word(count.to_string()), long) } else { long })
    }
}
