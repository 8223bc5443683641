//! The surface tree.

use super::SyntaxError;
use crate::source::{Name, Span};

#[derive(Clone, Copy, Debug)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

#[derive(Debug)]
pub struct Expr {
    pub span: Span,
    pub form: Form,
}

#[derive(Debug)]
pub enum Form {
    Name(Name),
    Numeral(u32),
    Hole(Name),
    Star,
    /// `λ x y : T. e`, and the same with `Λ Π ∀ ι Σ`.
    Bind(Box<Binding>),
    Arrow {
        erased: bool,
        domain: Box<Expr>,
        codomain: Box<Expr>,
    },
    Apply(Box<Expr>, Vec<Argument>),
    Operator(Operator, Span, Box<[Expr; 2]>),
    If(Box<[Expr; 3]>),
    /// `if h : b then t else u`, where `h` says in each branch what `b` is.
    IfKnowing(Ident, Box<[Expr; 3]>),
    Equation(Box<[Expr; 2]>),
    Let {
        erased: bool,
        definition: Box<Definition>,
        body: Box<Expr>,
    },
    /// `[t, u]` or `[t, u @ x. T]`
    Both(Box<[Expr; 2]>, Option<Box<Guide>>),
    Project {
        pair: Box<Expr>,
        second: bool,
    },
    /// `β<side>{|erasure|}`
    Beta {
        side: Option<Box<Expr>>,
        erasure: Option<Box<Expr>>,
    },
    Rho(Box<Rho>),
    Symmetry(Box<Expr>),
    /// `φ proof - typed {|erasure|}`
    Phi(Box<[Expr; 3]>),
    Delta(Option<Box<Expr>>, Box<Expr>),
    Chi(Option<Box<Expr>>, Box<Expr>),
    Epsilon {
        left: bool,
        right: bool,
        once: bool,
        body: Box<Expr>,
    },
    Theta(Box<Theta>),
    /// `open x - t` or `close x - t`
    Open {
        open: bool,
        name: Ident,
        body: Box<Expr>,
    },
    Match(Box<Match>),
    /// `by { tactics }`
    Block(Box<super::tactics::Block>),
    /// In the text that a tactic writes, the term or type with this number, which it has set aside.
    Splice(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Lambda,
    BigLambda,
    Pi,
    Forall,
    Iota,
    Sigma,
}

#[derive(Debug)]
pub struct Binding {
    pub quantifier: Quantifier,
    pub names: Vec<Ident>,
    pub classifier: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Plus,
    Times,
    Less,
    LessEqual,
}

/// What stands before an argument: nothing, `-` or `·`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marker {
    Plain,
    Erased,
    Type,
}

impl Marker {
    pub fn symbol(self) -> &'static str {
        match self {
            Marker::Plain => "",
            Marker::Erased => "-",
            Marker::Type => "·",
        }
    }
}

#[derive(Debug)]
pub struct Argument {
    pub marker: Marker,
    pub value: Expr,
}

#[derive(Debug)]
pub struct Guide {
    pub name: Ident,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Rho {
    pub unfolding: bool,
    pub occurrences: Option<Vec<u32>>,
    pub proof: Expr,
    pub guide: Option<Guide>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Theta {
    /// `θ+`: the motive also takes an equation.
    pub with_equation: bool,
    /// What the motive abstracts. With none given, it is the head itself.
    pub subjects: Vec<Expr>,
    pub head: Expr,
    pub arguments: Vec<Argument>,
}

#[derive(Debug)]
pub struct Match {
    /// The name that `μ` gives to its recursive call.
    pub recursion: Option<Ident>,
    pub witness: Option<Expr>,
    pub scrutinee: Expr,
    pub motive: Option<Expr>,
    pub branches: Vec<Branch>,
}

#[derive(Debug)]
pub struct Branch {
    pub constructor: Ident,
    pub fields: Vec<(Marker, Ident)>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Definition {
    pub name: Ident,
    pub classifier: Option<Expr>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Parameter {
    pub erased: bool,
    pub name: Ident,
    pub classifier: std::rc::Rc<Expr>,
}

#[derive(Debug)]
pub struct Import {
    pub public: bool,
    pub path: Ident,
    pub alias: Option<Ident>,
    pub arguments: Vec<Argument>,
}

#[derive(Debug)]
pub struct Data {
    pub name: Ident,
    pub parameters: Vec<Parameter>,
    pub kind: Expr,
    pub constructors: Vec<(Ident, Expr)>,
}

/// `f ◂ T | f patterns = body | … decreasing measure`
#[derive(Debug)]
pub struct Equations {
    pub name: Ident,
    pub classifier: Expr,
    pub clauses: Vec<Clause>,
    pub measure: Option<Expr>,
}

#[derive(Debug)]
pub struct Clause {
    /// The function's name and the patterns.
    pub left: Span,
    pub patterns: Vec<(Marker, Pattern)>,
    /// Nothing, if a pattern is `()` to say that the case cannot arise.
    pub body: Option<Expr>,
}

#[derive(Debug)]
pub struct Pattern {
    pub span: Span,
    pub form: PatternForm,
}

#[derive(Debug)]
pub enum PatternForm {
    /// A variable, `_`, or a constructor with the patterns for its fields.
    Named(Ident, Vec<(Marker, Pattern)>),
    Numeral(u32),
}

#[derive(Debug)]
pub struct Declaration {
    pub span: Span,
    pub item: Item,
}

#[derive(Debug)]
pub enum Item {
    Module(Ident, Vec<Parameter>),
    Import(Import),
    Define {
        opaque: bool,
        definition: Definition,
    },
    Kind {
        name: Ident,
        parameters: Vec<Parameter>,
        body: Expr,
    },
    Data(Data),
    /// A type that is written as `data` is, and stands for a λ-encoding.
    Inductive(Data),
    Equations(Equations),
    /// `x y : T`, with no definition. Only `:assume` makes one, so no file can hold it.
    Assume(Vec<Ident>, Expr),
    /// `{-# WORD name … #-}`
    Pragma(Vec<Ident>),
    /// A declaration that does not parse.
    Broken {
        error: SyntaxError,
        remains: Remains,
    },
}

/// What can still be told of a declaration that does not parse, so that its names need give no further errors.
#[derive(Debug)]
pub enum Remains {
    /// The name of a term, a type or a kind, and its classifier if that much parses.
    Definition(Ident, Option<Expr>),
    /// A datatype and its constructors.
    Data(Ident, Vec<Ident>),
    /// An `inductive` type and its constructors.
    Inductive(Ident, Vec<Ident>),
    /// An `import` or `module` line, which would have brought in names that cannot be told.
    Heading,
    Nothing,
}

/// What was typed at the prompt.
#[derive(Debug)]
pub enum Input {
    Declarations(Vec<Declaration>),
    Expression,
}
