//! Cuts a stream of lines into whole inputs.
//!
//! An input goes on while it is unfinished. A declaration without its final dot could also go on, so
//! where more lines are at hand it takes those that are indented or start with `|` or `=`.

use std::rc::Rc;

use super::commands::{Operand, find_command};
use super::{Session, first_word};
use crate::source::{Place, Source, Span};
use crate::syntax::ast::{Input, Item};
use crate::syntax::{Kind, lex, parse_input};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Complete,
    /// Whole as it stands, and more of it may follow.
    Dotless,
    Unfinished,
}

pub struct Reader {
    name: String,
    /// Whether places count lines from the start of the stream, and not from that of each input.
    is_script: bool,
    lines_read: usize,
    /// The lines of the input so far, after any comment above it.
    pending: String,
    first_line: usize,
    /// Nothing while `pending` holds only comments.
    progress: Option<Progress>,
    /// The last input, if it was run without its dot because no more lines were at hand.
    settled: Option<String>,
}

/// What is left of an input after the comments at its start.
pub(super) fn code_of(input: &Place) -> Place {
    let mut rest = input.clone();
    while rest.text().starts_with(['-', '%', '{']) {
        // Only the head is lexed: a command's argument need not be Cedille.
        let first = lex(&input.source.text, rest.span).tokens[0];
        let start = if first.kind == Kind::End { rest.span.end } else { first.span.start };
        if start == rest.span.start {
            break;
        }
        rest.span.start = start;
    }
    rest
}

/// The same, for a whole input.
pub(super) fn code_in(input: &Rc<Source>) -> Place {
    code_of(&super::trimmed(&Place::new(input, input.whole())))
}

impl Reader {
    pub fn new(name: &str, is_script: bool) -> Reader {
        Reader {
            name: name.to_owned(),
            is_script,
            lines_read: 0,
            pending: String::new(),
            first_line: 1,
            progress: None,
            settled: None,
        }
    }

    /// Whether an input has been started and not run.
    pub fn is_waiting(&self) -> bool {
        self.progress.is_some()
    }

    pub fn discard(&mut self) {
        self.take();
    }

    fn is_in_comment(&self) -> bool {
        self.pending.contains("{-")
            && lex(&self.pending, Span::new(0, self.pending.len()))
                .tokens
                .iter()
                .any(|token| token.kind == Kind::UnclosedComment)
    }

    fn take(&mut self) -> Rc<Source> {
        self.progress = None;
        Source::from_line(
            self.name.as_str(),
            std::mem::take(&mut self.pending),
            if self.is_script { self.first_line } else { 1 },
        )
    }

    /// Takes a line, and hands each input that it completes to `run`.
    pub fn push(&mut self, session: &mut Session, line: &str, run: &mut impl FnMut(&mut Session, &Rc<Source>)) {
        self.lines_read += 1;
        let ends_input = self.progress.is_some_and(|progress| starts_another(line, progress, self.is_script));
        if ends_input && (line.trim().is_empty() || !self.is_in_comment()) {
            self.flush(session, run);
        }
        if session.has_quit {
            return;
        }
        // One more constructor for a datatype that looked finished declares it again.
        if let Some(earlier) = self
            .settled
            .take()
            .filter(|earlier| earlier.trim_start().starts_with("data ") && line.trim_start().starts_with('|'))
        {
            self.pending = earlier;
        }
        if self.pending.is_empty() {
            self.first_line = self.lines_read;
        } else {
            self.pending.push('\n');
        }
        self.pending.push_str(line);
        // Looking again at a long unfinished input is worth it only where it might end.
        if self.progress == Some(Progress::Unfinished) && self.pending.len() > 4096 && !line.trim_end().ends_with('.') {
            return;
        }
        let source = Source::new("", self.pending.as_str());
        let code = code_in(&source);
        if code.text().is_empty() && !line.trim().is_empty() && !source.text.contains("{-#") {
            return;
        }
        self.progress = Some(progress(session, &source, &code));
        if self.progress == Some(Progress::Complete) {
            self.flush(session, run);
        }
    }

    /// Runs the pending input if it is whole, since no more lines are at hand.
    pub fn settle(&mut self, session: &mut Session, run: &mut impl FnMut(&mut Session, &Rc<Source>)) {
        if self.progress == Some(Progress::Dotless) {
            self.settled = Some(self.pending.clone());
            self.flush(session, run);
        }
    }

    /// Runs whatever is pending, finished or not.
    pub fn flush(&mut self, session: &mut Session, run: &mut impl FnMut(&mut Session, &Rc<Source>)) {
        let has_input = self.progress.is_some() || !self.pending.is_empty();
        let source = self.take();
        if has_input && !session.has_quit {
            run(session, &source);
        }
    }

    /// Runs a whole text.
    pub fn read_all(&mut self, session: &mut Session, text: &str, run: &mut impl FnMut(&mut Session, &Rc<Source>)) {
        text.lines().for_each(|line| self.push(session, line, run));
        self.flush(session, run);
    }
}

/// Whether a line is the start of a new input, and not more of one that has got this far.
fn starts_another(line: &str, progress: Progress, is_script: bool) -> bool {
    let is_indented = line.starts_with(char::is_whitespace);
    if line.trim().is_empty() {
        return progress == Progress::Dotless || !is_script;
    }
    if line.trim_start().strip_prefix(':').is_some_and(|word| word.starts_with(char::is_alphabetic)) {
        return true;
    }
    let source = Source::new("", line);
    let kinds: Vec<Kind> = lex(&source.text, source.whole()).tokens.iter().take(2).map(|token| token.kind).collect();
    let declares = matches!(kinds[..], [Kind::Data | Kind::Import | Kind::Opaque, ..])
        || matches!(kinds[..], [name, Kind::Triangle] if name.is_binder());
    match progress {
        Progress::Dotless => {
            declares
                || crate::syntax::starts_definition(&source)
                || !(is_indented || matches!(kinds[0], Kind::Bar | Kind::Equals | Kind::Dash | Kind::Dot))
        }
        _ => declares && !is_indented,
    }
}

fn progress(session: &Session, source: &Rc<Source>, code: &Place) -> Progress {
    let by_expression =
        |span: Span| if is_unfinished(source, span) { Progress::Unfinished } else { Progress::Complete };
    let (word, rest) = first_word(code);
    match (word.strip_prefix(':'), session.mode_name()) {
        (Some(name), _) => match find_command(name) {
            Ok(command) if command.operand == Operand::Term => by_expression(without_flags(&rest).span),
            Ok(command) if command.operand == Operand::Input && !rest.text().is_empty() => {
                progress(session, source, &rest)
            }
            _ => Progress::Complete,
        },
        (None, "proof") => by_expression(rest.span),
        (None, "") => match parse_input(source, code.span) {
            Err(error) if error.is_unfinished() => Progress::Unfinished,
            Ok(Input::Declarations(declarations)) => match declarations.last() {
                Some(last) if matches!(last.item, Item::Pragma(_)) || source.slice(last.span).ends_with('.') => {
                    Progress::Complete
                }
                // A datatype written over several lines may always have one more constructor.
                Some(last) if matches!(&last.item, Item::Data(data) if data.constructors.is_empty() || source.slice(last.span).contains('\n')) => {
                    Progress::Unfinished
                }
                Some(_) => Progress::Dotless,
                None => Progress::Complete,
            },
            _ => Progress::Complete,
        },
        (None, _) => Progress::Complete,
    }
}

/// Whether an input was given up before its end.
pub(super) fn is_cut_short(session: &Session, source: &Rc<Source>, code: &Place) -> bool {
    !code.text().is_empty() && progress(session, source, code) == Progress::Unfinished
}

/// A command's operand after any `--flag` words.
pub(super) fn without_flags(operand: &Place) -> Place {
    let (word, rest) = first_word(operand);
    if word.len() > 2 && word.starts_with("--") { without_flags(&rest) } else { operand.clone() }
}

/// Whether an operand stops inside a bracket, or where a term must follow.
fn is_unfinished(source: &Source, span: Span) -> bool {
    let tokens = lex(&source.text, span).tokens;
    let depth = tokens.iter().try_fold(0i64, |depth, token| {
        Some(depth + i64::from(token.kind.opens()) - i64::from(token.kind.closes())).filter(|&depth| depth >= 0)
    });
    let binders = tokens
        .iter()
        .filter(|token| {
            matches!(token.kind, Kind::Lambda | Kind::BigLambda | Kind::Pi | Kind::Forall | Kind::Iota | Kind::Mu)
        })
        .count();
    let dots = tokens.iter().filter(|token| token.kind == Kind::Dot).count();
    let wants_more = tokens.iter().rev().nth(1).is_some_and(|last| match last.kind {
        Kind::Dot => dots <= binders,
        Kind::Arrow
        | Kind::ErasedArrow
        | Kind::Dash
        | Kind::Simeq
        | Kind::Colon
        | Kind::Triangle
        | Kind::Equals
        | Kind::Comma
        | Kind::Plus => true,
        _ => false,
    });
    depth.is_some_and(|depth| (depth > 0 && depth < i64::from(crate::syntax::MAX_NESTING)) || wants_more)
        && tokens.iter().all(|token| token.kind != Kind::Stray)
}
