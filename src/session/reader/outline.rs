//! What the tokens of an input say about where it could end, gathered one line at a time.
//!
//! The parser cannot resume, so asking it after every line would cost the square of an input's length.
//! An outline looks at each line once, and tells the reader when the parser is worth asking.

use crate::source::Source;
use crate::syntax::{Kind, MAX_NESTING, Soft, is_inductive, lex, standardize};

#[derive(Default)]
pub struct Outline {
    /// How many block comments are open.
    open_comments: usize,
    /// How many brackets are open.
    open_brackets: u32,
    /// Whether there is a stray character or closing bracket, which no further line can mend.
    is_broken: bool,
    /// The tokens that the open constructs wait for, innermost last. `CloseParen` stands for any bracket.
    awaited: Vec<Kind>,
    /// The last two tokens, the latest first.
    recent: [Option<Kind>; 2],
    /// Whether the latest token was an awaited one, such as the dot of a binder or the `in` of a `let`.
    was_awaited: bool,
    /// The keyword before the names that the text ends in, if that keyword can bind them.
    binder: Option<Kind>,
    /// How many `if`s have had no `then`.
    open_conditions: usize,
    /// How many tokens the current declaration has, apart from `opaque`.
    length: usize,
    is_declaration: bool,
    /// Whether a bar has stood outside all brackets in a declaration that is no datatype.
    has_clauses: bool,
    /// Whether the word `calc` has stood outside all brackets.
    has_calc: bool,
    /// Whether the last token is a `by` after that.
    ends_in_by: bool,
}

impl Outline {
    /// Takes one more line, and says whether there was a token on it.
    pub fn push(&mut self, line: &str) -> bool {
        let line = standardize(line);
        let code = self.after_comments(&line);
        // The lexer reads `x.x` differently after a `λ`, which may be on an earlier line.
        let in_binder = matches!(self.binder, Some(Kind::Lambda | Kind::BigLambda | Kind::Mu));
        let code = Source::new("", if in_binder { format!("λ {code}") } else { code.to_owned() });
        let mut has_token = false;
        let mut tokens = lex(&code.text, code.whole()).tokens;
        if self.length == 0 && is_inductive(&tokens) {
            tokens[0].kind = Kind::Data;
        }
        for token in tokens.into_iter().skip(in_binder.into()) {
            match token.kind {
                Kind::End => {}
                Kind::UnclosedComment => {
                    self.open_comments = 1;
                    self.after_comments(&code.slice(token.span)[2..]);
                }
                kind => {
                    let is_word = |word: &str| kind == Kind::Name && token.name.as_str() == word;
                    let starts_tactic = matches!(self.recent[0], None | Some(Kind::Semicolon));
                    self.has_calc |= self.open_brackets == 0 && starts_tactic && is_word("calc");
                    self.ends_in_by = self.has_calc && is_word("by");
                    self.take(kind);
                    has_token = true;
                }
            }
        }
        has_token
    }

    /// What is left of `text` once the open block comments have closed.
    fn after_comments<'a>(&mut self, text: &'a str) -> &'a str {
        let mut at = 0;
        while self.open_comments > 0 && at < text.len() {
            (self.open_comments, at) = match text.as_bytes()[at..] {
                [b'{', b'-', ..] => (self.open_comments + 1, at + 2),
                [b'-', b'}', ..] => (self.open_comments - 1, at + 2),
                _ => (self.open_comments, at + 1),
            };
        }
        &text[at..]
    }

    fn take(&mut self, kind: Kind) {
        let [last, before_last] = self.recent;
        let follows_name = last.is_some_and(Kind::is_binder);
        let ends_guide = kind == Kind::Dot && follows_name && before_last == Some(Kind::At);
        self.was_awaited = ends_guide || (!kind.closes() && self.awaited.pop_if(|next| *next == kind).is_some());
        if follows_name && kind.follows_defined_name() {
            self.take_heading(kind, before_last);
        }
        match kind {
            _ if kind.opens() => {
                self.open_brackets += 1;
                self.awaited.push(Kind::CloseParen);
            }
            _ if kind.closes() => {
                self.is_broken |= self.open_brackets == 0;
                self.open_brackets = self.open_brackets.saturating_sub(1);
                while self.awaited.pop().is_some_and(|next| next != Kind::CloseParen) {}
            }
            Kind::Lambda | Kind::BigLambda | Kind::Pi | Kind::Forall | Kind::Iota => self.awaited.push(Kind::Dot),
            Kind::Mu => self.awaited.extend([Kind::OpenBrace, Kind::Dot]),
            Kind::Phi => self.awaited.extend([Kind::OpenBrace, Kind::Dash]),
            Kind::Rho | Kind::Chi | Kind::Delta | Kind::Open | Kind::Close => self.awaited.push(Kind::Dash),
            Kind::Soft(Soft::If) => self.open_conditions += 1,
            Kind::Soft(Soft::Then) if self.open_conditions > 0 => {
                self.open_conditions -= 1;
                self.awaited.push(Kind::Soft(Soft::Else));
            }
            // A datatype may always have one more constructor, so only its final dot ends it.
            Kind::Data => self.awaited.push(Kind::End),
            Kind::Bar if self.open_brackets == 0 && !self.awaited.contains(&Kind::End) => self.has_clauses = true,
            Kind::Stray => self.is_broken = true,
            _ => {}
        }
        self.is_declaration |= matches!(kind, Kind::Module | Kind::Import | Kind::Data);
        self.length += usize::from(kind != Kind::Opaque);
        self.recent = [Some(kind), last];
        self.binder = match kind {
            _ if kind.is_binder() && self.binder.is_some() => self.binder,
            Kind::Lambda | Kind::BigLambda | Kind::Pi | Kind::Forall | Kind::Iota | Kind::Mu => Some(kind),
            Kind::Soft(Soft::Exists | Soft::Forall) => Some(kind),
            _ => None,
        };
        if self.has_final_dot() {
            self.awaited.clear();
            self.length = 0;
        }
    }

    /// Takes the `=`, `:` or `◂` after a name, which shows what the token before that name began.
    fn take_heading(&mut self, sign: Kind, before_name: Option<Kind>) {
        match before_name {
            _ if self.length == 1 => {
                self.is_declaration = true;
                self.awaited.extend((sign != Kind::Equals).then_some(Kind::Equals));
            }
            Some(Kind::Soft(Soft::Let)) => self.awaited.push(Kind::Soft(Soft::In)),
            Some(Kind::OpenBracket | Kind::OpenBrace) => {
                self.awaited.insert(self.awaited.len().saturating_sub(1), Kind::Dash);
            }
            Some(Kind::Soft(Soft::Exists | Soft::Forall)) | Some(Kind::Name | Kind::Underscore)
                if sign == Kind::Colon && matches!(self.binder, Some(Kind::Soft(_))) =>
            {
                self.awaited.push(Kind::Dot);
            }
            _ => {}
        }
    }

    pub fn is_in_comment(&self) -> bool {
        self.open_comments > 0
    }

    pub fn is_declaration(&self) -> bool {
        self.is_declaration
    }

    pub fn has_clauses(&self) -> bool {
        self.has_clauses
    }

    pub fn has_calc(&self) -> bool {
        self.has_calc
    }

    /// Whether a `calc` stops in the middle of a link.
    pub fn awaits_link(&self) -> bool {
        self.has_calc && !self.is_broken && (self.ends_in_by || self.recent[0] == Some(Kind::LessEqual))
    }

    /// Whether the last token is a dot that belongs to no binder.
    pub fn has_final_dot(&self) -> bool {
        self.recent[0] == Some(Kind::Dot) && !self.was_awaited
    }

    /// Whether no construct is open, and the last token is one that an expression can end in.
    pub fn could_end(&self) -> bool {
        let ends_expression = |kind: Kind| {
            kind.is_name()
                || kind.closes()
                || matches!(kind, Kind::Number | Kind::Projection | Kind::Hole | Kind::Star | Kind::Beta)
                || matches!(kind, Kind::Greater | Kind::Path)
        };
        self.awaited.is_empty() && !self.was_awaited && self.recent[0].is_some_and(ends_expression)
    }

    /// Whether the text stops inside a bracket or a comment, or where a term must follow. This is all
    /// that is asked of an operand or a tactic, since each has a grammar of its own.
    pub fn is_cut_short(&self) -> bool {
        let wants_term = self.recent[0].is_some_and(|last| match last {
            Kind::Dot => self.was_awaited,
            Kind::Arrow | Kind::ErasedArrow | Kind::Dash | Kind::Simeq | Kind::Plus => true,
            Kind::Colon | Kind::Triangle | Kind::Equals | Kind::Comma | Kind::Semicolon => true,
            _ => false,
        });
        !self.is_broken && (wants_term || self.is_in_comment() || (1..MAX_NESTING).contains(&self.open_brackets))
    }
}
