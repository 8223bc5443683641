//! Writes whole declarations.

use super::{Failure, Mode, Writer, Written};
use crate::core::{Argument, Binder, Body, Core, Datatype, Local, Rule, Type, TypeShape};
use crate::elab::marker_of;
use crate::expand::tree::{Form, Node, Shape};
use crate::lambda::GlobalId;
use crate::source::Name;
use crate::syntax::ast::Marker;

/// What is under the binders that abstract a module's parameters.
fn within(parameters: &[Local], general: &Type) -> Result<Type, Failure> {
    parameters.iter().try_fold(general.clone(), |general, parameter| match general.shape() {
        TypeShape::Bind(_, _, _, body) => Ok(body.open(&parameter.var)),
        _ => Err(Failure::Incomplete),
    })
}

impl Writer<'_> {
    /// The declaration of `id`, without its final dot, inside a module with these parameters.
    ///
    /// `name_of` names it and its constructors, and `comments` are set inside it.
    pub fn declaration(
        &mut self,
        id: GlobalId,
        parameters: &[Local],
        name_of: &dyn Fn(GlobalId) -> Name,
        comments: Node,
    ) -> Written {
        let (global, name) = (&self.restorer.world.globals[id], name_of(id));
        let heading = Node::word(format!("{}{name}", if global.opaque { "opaque " } else { "" }));
        let classifier = within(parameters, &global.classifier)?;
        let [classifier, body] = match &global.body {
            Body::Term(core, _) => self.term_definition(&classifier, core.clone(), parameters.len())?,
            Body::Type(body) => {
                let body = within(parameters, body)?;
                [self.classifier(&classifier)?, self.family(&body)?]
            }
            Body::Kind(body) => {
                let body = within(parameters, body)?;
                return Ok(Node::form(Form::Headed, [heading, self.kind_definition(&body)?]));
            }
            Body::Generated(datatype, _) => {
                let datatype = datatype.clone();
                let own = datatype.parameters.get(parameters.len()..).ok_or(Failure::Incomplete)?;
                let rest = self.parameters(own, &|this| this.constructors(&datatype, name_of, comments.clone()))?;
                return Ok(Node::form(Form::Headed, [Node::word(format!("data {name}")), rest]));
            }
            Body::Assumption => return Err(Failure::Incomplete),
        };
        Ok(Node::form(Form::Definition, [heading, classifier, comments, body]))
    }

    fn term_definition(&mut self, classifier: &Type, mut body: Core, parameters: usize) -> Result<[Node; 2], Failure> {
        for _ in 0..parameters {
            let Rule::Lambda(_, inner) = body.rule() else { return Err(Failure::Incomplete) };
            body = inner.clone();
        }
        let classifier = self.classifier(classifier);
        if !self.hints.has_close() {
            self.abbreviate();
        }
        match classifier {
            // A type that was inferred need not be one that can be written.
            Err(failure @ Failure::Untypable(..)) => {
                Ok([Node::absent(), self.term(&body, Mode::Infer).map_err(|_| failure)?])
            }
            classifier => Ok([classifier?, self.term(&body, Mode::Check)?]),
        }
    }

    /// From here on, writes `NatCV` where inference has left `FixCV ·NF nfimap`.
    fn abbreviate(&mut self) {
        let (scope, globals) = (self.restorer.scope, &self.restorer.world.globals);
        for id in self.hints.definitions(globals).iter().copied() {
            if let Body::Type(body) = &globals[id].body
                && matches!(body.shape(), TypeShape::App(..))
                && !globals[id].opaque
                && scope.names_of(id).next().is_some()
            {
                self.abbreviations.entry(body.clone()).or_insert(id);
            }
        }
    }

    fn kind_definition(&mut self, body: &Type) -> Written {
        let TypeShape::Bind(Binder::Lambda, name, domain, rest) = body.shape() else {
            return Ok(Node::form(Form::KindBody, [self.classifier(body)?]));
        };
        let local = Local::fresh(*name, domain.clone(), false);
        self.parameters(std::slice::from_ref(&local), &|this| this.kind_definition(&rest.open(&local.var)))
    }

    fn parameters(&mut self, parameters: &[Local], rest: &dyn Fn(&mut Self) -> Written) -> Written {
        let Some((first, others)) = parameters.split_first() else { return rest(self) };
        let classifier = self.classifier(&first.classifier)?;
        let scope = self.step(|this| this.scope(std::slice::from_ref(first), |this| this.parameters(others, rest)))?;
        Ok(Node::form(Form::Parameter, [classifier, scope]))
    }

    fn constructors(&mut self, datatype: &Datatype, name_of: &dyn Fn(GlobalId) -> Name, comments: Node) -> Written {
        let mut parts = vec![self.classifier(&datatype.this.classifier)?, comments];
        self.with(vec![(&datatype.this, Node::new(Shape::Name(name_of(datatype.id))))], |this| {
            if !this.is_light() {
                this.require_visible_positivity(datatype)?;
            }
            for (index, (_, classifier)) in datatype.constructors.iter().enumerate() {
                let name = Node::word(name_of(datatype.constructor(index)).as_str());
                parts.push(Node::form(Form::Constructor, [name, this.classifier(classifier)?]));
            }
            Ok(Node::form(Form::Constructors, parts))
        })
    }

    /// `heading (x : A) {y : B}`, where the parameters go by these names.
    pub fn module_line(&mut self, heading: String, parameters: &[(Local, Name)]) -> Written {
        let mut parts = vec![Node::word(heading)];
        for (local, name) in parameters {
            let (open, close) = if marker_of(local) == Marker::Erased { ("{", "}") } else { ("(", ")") };
            let classifier = self.classifier(&local.classifier)?;
            parts.push(Node::form(
                Form::Headed,
                [Node::word(format!("{open}{name} : ")), classifier, Node::word(close)],
            ));
            self.enter(local, Node::new(Shape::Name(*name)));
        }
        Ok(Node::form(Form::Apply, parts))
    }

    /// `heading arguments`
    pub fn import_line(&mut self, heading: String, arguments: &[Argument]) -> Written {
        let written = arguments.iter().map(|argument| match argument {
            Argument::Kept(term) => Ok(self.term(term, Mode::Check)?.marked(Marker::Plain)),
            Argument::Erased(term) => Ok(self.term(term, Mode::Check)?.marked(Marker::Erased)),
            Argument::Type(family) => Ok(self.family(family)?.marked(Marker::Type)),
        });
        Ok(Node::word(heading).apply(written.collect::<Result<Vec<Node>, Failure>>()?))
    }
}
