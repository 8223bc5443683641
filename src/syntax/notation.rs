//! The lighter notation, and the names that it stands for.

/// An operator or a keyword that is read as a call of whatever has a certain name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    Add,
    Less,
    LessEqual,
    If,
    Sum,
    Pair,
    Sigma,
}

impl Notation {
    pub const ALL: [Notation; 7] = [
        Notation::Add,
        Notation::Less,
        Notation::LessEqual,
        Notation::If,
        Notation::Sum,
        Notation::Pair,
        Notation::Sigma,
    ];

    pub fn symbol(self) -> &'static str {
        match self {
            Notation::Add | Notation::Sum => "+",
            Notation::Less => "<",
            Notation::LessEqual => "≤",
            Notation::If => "if",
            Notation::Pair => "×",
            Notation::Sigma => "Σ",
        }
    }

    /// The name that it stands for.
    pub fn name(self) -> &'static str {
        match self {
            Notation::Add => "add",
            Notation::Less => "lt",
            Notation::LessEqual => "le",
            Notation::If => "ite",
            Notation::Sum => "Sum",
            Notation::Pair => "Pair",
            Notation::Sigma => "Sigma",
        }
    }

    /// The notation that stands for `name`.
    pub fn for_name(name: &str) -> Option<Notation> {
        Notation::ALL.into_iter().find(|notation| notation.name() == name)
    }
}
