//! Errors that only repeat an earlier mistake: a name is missing because what would bring it has failed.

use rustc_hash::FxHashSet;

use crate::elab::{Diagnostic, Problem};
use crate::print::nearest;
use crate::source::{Name, Source, Span};
use crate::syntax::{Kind, Token, lex};

/// The names that a module may lack through no further mistake.
#[derive(Default)]
pub(super) struct LostNames {
    /// Whether an import or the `module` line has failed, which might have brought any name.
    may_be_any: bool,
    /// Whether those names would have been passed on to importers.
    may_be_exported: bool,
    /// What the declarations that do not parse seem to define.
    named: FxHashSet<Name>,
}

impl LostNames {
    pub fn note_failed_import(&mut self, is_public: bool) {
        self.may_be_any = true;
        self.may_be_exported |= is_public;
    }

    /// Guesses from its tokens what a declaration that does not parse was to bring into scope.
    ///
    /// `is_heading` tells whether the parser took it for an import or the `module` line.
    pub fn note_unparsed(&mut self, source: &Source, span: Span, is_heading: bool) {
        let tokens: Vec<Token> = lex(&source.text, span).tokens;
        let is_name = |token: &&Token| token.kind == Kind::Name;
        // The defined name comes first, or second after another language's keyword.
        let leading: Vec<Name> = tokens.iter().take(2).take_while(is_name).map(|token| token.name).collect();
        let is_misspelt_import =
            matches!(leading[..], [word, _] if nearest(word.as_str(), ["import"].into_iter()).is_some());
        if is_heading || is_misspelt_import {
            self.note_failed_import(tokens.iter().any(|token| source.slice(token.span) == "public"));
        }
        // A constructor is followed by its type.
        let typed = tokens.windows(2).filter(|pair| pair[1].kind.follows_defined_name()).map(|pair| &pair[0]);
        self.named.extend(typed.filter(is_name).map(|token| token.name).chain(leading));
    }

    /// Takes over what an imported module has lost, since that would have come here too.
    pub fn inherit(&mut self, imported: &LostNames, is_public: bool) {
        if imported.may_be_exported {
            self.note_failed_import(is_public);
        }
        self.named.extend(&imported.named);
    }

    /// Whether the loss of these names is enough to cause an error.
    pub fn explain(&self, error: &Diagnostic) -> bool {
        match error.problem {
            Problem::Unknown(name) | Problem::UnknownOperator(_, name) => self.may_be_any || self.named.contains(&name),
            Problem::NoNumerals(_) => self.may_be_any,
            _ => false,
        }
    }
}
