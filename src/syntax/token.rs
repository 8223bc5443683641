//! Tokens.

use crate::source::{Name, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// The text of a name or path, and anonymous otherwise.
    pub name: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Name,
    /// A name that is also a keyword where it is followed by the rest of its construct.
    Soft(Soft),
    /// An import path that is not a name: `../lib/nat` or `"any file.ced"`.
    Path,
    Number,
    Projection,
    Hole,
    /// [`SPLICE`](super::SPLICE) and a number.
    Splice,
    Underscore,
    Dot,
    Comma,
    Semicolon,
    Colon,
    Triangle,
    Equals,
    Dash,
    Plus,
    Times,
    Less,
    LessEqual,
    Greater,
    At,
    Bar,
    Bullet,
    Arrow,
    ErasedArrow,
    Simeq,
    Star,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    OpenBrace,
    CloseBrace,
    Lambda,
    BigLambda,
    Pi,
    Forall,
    Iota,
    Beta,
    Rho,
    Symmetry,
    Phi,
    Delta,
    Chi,
    Theta,
    Mu,
    Epsilon {
        left: bool,
        right: bool,
        once: bool,
    },
    Module,
    Import,
    As,
    Public,
    Data,
    Opaque,
    Open,
    Close,
    /// A character that belongs to no token.
    Stray,
    UnclosedComment,
    End,
}

/// Words that plain Cedille files use as ordinary names, in one dialect or in both.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Soft {
    If,
    Then,
    Else,
    Let,
    In,
    /// `Σ`
    Exists,
    Forall,
    /// `σ` or `μ'`
    Match,
}

impl Kind {
    pub fn is_name(self) -> bool {
        matches!(self, Kind::Name | Kind::Soft(_))
    }

    /// Whether this can be the variable of a binder.
    pub fn is_binder(self) -> bool {
        self.is_name() || self == Kind::Underscore
    }

    pub fn opens(self) -> bool {
        matches!(self, Kind::OpenParen | Kind::OpenBracket | Kind::OpenBrace)
    }

    pub fn closes(self) -> bool {
        matches!(self, Kind::CloseParen | Kind::CloseBracket | Kind::CloseBrace)
    }

    /// Whether this can follow the name of a definition.
    pub fn follows_defined_name(self) -> bool {
        matches!(self, Kind::Equals | Kind::Triangle | Kind::Colon)
    }
}
