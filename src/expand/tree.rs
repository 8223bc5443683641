//! The tree of a declaration that is being written, with every way in which it might be shortened.

use std::rc::Rc;

use crate::lambda::GlobalId;
use crate::source::{Name, deep};
use crate::syntax::Notation;
use crate::syntax::ast::Marker;

/// A binder's variable. Its name is settled last, when it is known what the binder must not capture.
#[derive(Clone, Copy, Debug)]
pub struct Variable {
    /// Its number among the variables of the declaration.
    pub slot: usize,
    pub wanted: Name,
    pub marker: Marker,
}

#[derive(Clone, Debug)]
pub struct Node(Rc<Shape>);

#[derive(Debug)]
pub enum Shape {
    /// An optional part that is left out.
    Absent,
    /// A use of the variable in a slot. `Type/rec` and `isType/rec` are uses of `rec` with a prefix.
    Use {
        prefix: &'static str,
        slot: usize,
    },
    /// A name that is bound outside the declaration.
    Name(Name),
    /// A definition that has no fitting name in scope, under its full name.
    Unimported(GlobalId, Name),
    Word(String),
    /// The short form or the long one, as the choice with this number is made.
    Either {
        choice: usize,
        short: Node,
        long: Node,
    },
    Scope(Vec<Variable>, Node),
    Form(Form, Vec<Node>),
}

/// Each comment lists the form's parts. Those with a question mark may be absent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// domain?, scope of the body
    Bind(&'static str),
    /// domain, codomain
    Arrow(&'static str),
    /// head, arguments…
    Apply,
    /// value
    Argument(Marker),
    /// arguments…
    Arguments,
    /// operands…
    Operator(Notation),
    /// left, right
    Equation,
    /// classifier?, value, scope of the body
    Let { erased: bool },
    /// first, second
    Both,
    /// pair
    Project(&'static str),
    /// side?, erasure?
    Beta,
    /// proof, scope of the guide?, body
    Rho,
    /// proof
    Symmetry,
    /// proof, typed term, erasure
    Phi,
    /// operand?, body: `χ`, `δ`, `open` and `close`
    Dashed(&'static str),
    /// subject, head, arguments…
    Theta,
    /// witness?, scrutinee, scope of the branches, which binds the recursive call if there is one
    Match,
    /// motive?, branches…
    Branches,
    /// constructor, scope of the body
    Branch,
    /// heading, classifier?, comments?, body
    Definition,
    /// heading, what follows it
    Headed,
    /// classifier, scope of what follows
    Parameter,
    /// kind
    KindBody,
    /// kind, comments?, constructors…
    Constructors,
    /// name, type
    Constructor,
}

impl Drop for Node {
    fn drop(&mut self) {
        if let Some(shape) = Rc::get_mut(&mut self.0) {
            let shape = std::mem::replace(shape, Shape::Absent);
            deep(|| drop(shape));
        }
    }
}

impl Node {
    pub fn new(shape: Shape) -> Node {
        Node(Rc::new(shape))
    }

    pub fn absent() -> Node {
        Node::new(Shape::Absent)
    }

    pub fn word(text: impl Into<String>) -> Node {
        Node::new(Shape::Word(text.into()))
    }

    pub fn form(form: Form, parts: impl IntoIterator<Item = Node>) -> Node {
        Node::new(Shape::Form(form, parts.into_iter().collect()))
    }

    pub fn scope(variables: impl Into<Vec<Variable>>, body: Node) -> Node {
        Node::new(Shape::Scope(variables.into(), body))
    }

    pub fn marked(self, marker: Marker) -> Node {
        Node::form(Form::Argument(marker), [self])
    }

    pub fn apply(self, arguments: Vec<Node>) -> Node {
        if arguments.is_empty() { self } else { Node::form(Form::Apply, [self].into_iter().chain(arguments)) }
    }

    pub fn shape(&self) -> &Shape {
        &self.0
    }

    pub fn is_absent(&self) -> bool {
        matches!(self.shape(), Shape::Absent)
    }

    /// The tree with each choice made. An application is then one flat list of its head and its arguments.
    pub fn chosen(&self, is_short: &[bool]) -> Node {
        deep(|| match self.shape() {
            Shape::Either { choice, short, long } => if is_short[*choice] { short } else { long }.chosen(is_short),
            Shape::Scope(variables, body) => Node::scope(variables.clone(), body.chosen(is_short)),
            Shape::Form(form, parts) => {
                let mut flat: Vec<Node> = Vec::with_capacity(parts.len());
                for part in parts.iter().map(|part| part.chosen(is_short)) {
                    match part.shape() {
                        Shape::Form(Form::Arguments, inner) => flat.extend_from_slice(inner),
                        Shape::Form(Form::Apply, inner) if *form == Form::Apply => flat.extend_from_slice(inner),
                        _ => flat.push(part),
                    }
                }
                if *form == Form::Apply && flat.len() == 1 { flat.remove(0) } else { Node::form(*form, flat) }
            }
            _ => self.clone(),
        })
    }

    /// Adds the definitions that a tree without choices has no names for.
    pub fn find_unimported(&self, found: &mut Vec<GlobalId>) {
        deep(|| match self.shape() {
            Shape::Unimported(id, _) if !found.contains(id) => found.push(*id),
            Shape::Scope(_, body) => body.find_unimported(found),
            Shape::Form(_, parts) => parts.iter().for_each(|part| part.find_unimported(found)),
            _ => {}
        });
    }
}
