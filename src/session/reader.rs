//! Cuts a stream of lines into whole inputs.
//!
//! An input goes on while it is unfinished. A declaration without its final dot could also go on, so
//! where more lines are at hand it takes those that are indented or start with `|` or `=`. A `calc`
//! could always have one more link, so it ends before the first line that is none.

mod outline;
#[cfg(test)]
mod tests;

use std::rc::Rc;

use super::{Mode, Operand, Session, find_command};
use crate::source::{Place, Source, Span};
use crate::syntax::ast::{Input, Item};
use crate::syntax::tactics::TACTIC_WORDS;
use crate::syntax::{Kind, is_decreasing, is_inductive, lex, parse_input};
use outline::Outline;

/// Up to this many lines, an input is parsed after each one, so that a mistake shows at once.
const SHORT_INPUT_LINES: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Complete,
    /// Whole as it stands, and more of it may follow.
    Dotless,
    /// A long declaration that looks whole. It is parsed only if the next line could start another input.
    Undecided,
    /// A `calc` that is whole as it stands, and may have more links.
    Chain,
    Unfinished,
}

/// What decides where an input ends.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Grammar {
    /// A key, or a command that takes no term, ends with its line.
    Line,
    /// A command's term ends with the first line that does not cut it short.
    Operand,
    /// So does a tactic, unless it is a `calc`.
    Tactic,
    /// Declarations and bare terms end where the parser says.
    Cedille,
}

pub struct Reader {
    name: String,
    /// Whether places count lines from the start of the stream, and not from that of each input.
    is_script: bool,
    lines_read: usize,
    /// The lines of the input so far, after any comment above it.
    pending: String,
    first_line: usize,
    /// Nothing while `pending` holds only whole comments.
    progress: Option<Progress>,
    /// Nothing until the first token of the input has arrived.
    grammar: Option<Grammar>,
    /// The outline of the part of `pending` that `grammar` governs, or else of its comments.
    outline: Outline,
    /// The last input, if it was run without its dot because no more lines were at hand.
    settled: Option<String>,
    #[cfg(test)]
    bytes_parsed: usize,
}

/// What is left of an input after the comments at its start.
pub(super) fn code_of(input: &Place) -> Place {
    let mut rest = input.clone();
    while rest.text().starts_with(['-', '−', '–', '‐', '‑', '%', '{']) {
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
    code_of(&Place::new(input, input.whole()).trimmed())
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
            grammar: None,
            outline: Outline::default(),
            settled: None,
            #[cfg(test)]
            bytes_parsed: 0,
        }
    }

    /// Whether an input has been started and not run.
    pub fn is_waiting(&self) -> bool {
        self.progress.is_some()
    }

    pub fn discard(&mut self) {
        self.take();
    }

    fn take(&mut self) -> Rc<Source> {
        (self.progress, self.grammar, self.outline) = (None, None, Outline::default());
        Source::from_line(
            self.name.as_str(),
            std::mem::take(&mut self.pending),
            if self.is_script { self.first_line } else { 1 },
        )
    }

    /// Takes a line, and hands each input that it completes to `run`.
    pub fn push(&mut self, session: &mut Session, line: &str, run: &mut impl FnMut(&mut Session, &Rc<Source>)) {
        self.lines_read += 1;
        if self.ends_before(session.mode(), line) {
            self.flush(session, run);
        }
        if session.has_quit {
            return;
        }
        // One more constructor for a datatype that looked finished declares it again.
        if let Some(earlier) = self
            .settled
            .take()
            .filter(|earlier| ["data ", "inductive "].iter().any(|word| earlier.trim_start().starts_with(word)))
            .filter(|_| line.trim_start().starts_with('|'))
        {
            self.pending = earlier;
        }
        if self.pending.is_empty() {
            self.first_line = self.lines_read;
        } else {
            self.pending.push('\n');
        }
        self.pending.push_str(line);
        self.progress = self.progress_after(session.mode(), line);
        if self.progress == Some(Progress::Complete) {
            self.flush(session, run);
        }
    }

    /// Whether the pending input ends before this line.
    fn ends_before(&mut self, mode: Mode, line: &str) -> bool {
        if self.outline.is_in_comment() && !line.trim().is_empty() {
            return false;
        }
        if self.progress == Some(Progress::Undecided) && starts_another(line, Progress::Dotless, self.is_script) {
            self.progress = Some(self.parse(mode));
        }
        let source = Source::new("", line);
        if self.outline.has_clauses()
            && !self.outline.has_final_dot()
            && is_decreasing(lex(line, source.whole()).tokens[0])
        {
            return false;
        }
        self.progress
            .is_some_and(|progress| progress == Progress::Complete || starts_another(line, progress, self.is_script))
    }

    /// How far the input has got with the line that has just been added to it.
    fn progress_after(&mut self, mode: Mode, line: &str) -> Option<Progress> {
        let was_in_comment = self.outline.is_in_comment();
        let has_token = self.outline.push(line);
        let outline = &self.outline;
        Some(match self.grammar {
            None if has_token => self.parse(mode),
            None if outline.is_in_comment() => Progress::Unfinished,
            None if line.trim().is_empty() => Progress::Complete,
            // Comments stay with the input below them, unless one may be a pragma.
            None if line.contains("{-#") || line.contains("#-}") => Progress::Complete,
            None => return None,
            Some(Grammar::Tactic) => progress_of_tactic(outline),
            Some(Grammar::Operand) if outline.is_cut_short() => Progress::Unfinished,
            Some(Grammar::Line | Grammar::Operand) => Progress::Complete,
            Some(Grammar::Cedille) if self.lines_read - self.first_line < SHORT_INPUT_LINES => self.parse(mode),
            Some(Grammar::Cedille) if outline.is_in_comment() => Progress::Unfinished,
            Some(Grammar::Cedille) if !has_token && !was_in_comment => return self.progress,
            Some(Grammar::Cedille) if outline.could_end() && outline.is_declaration() => Progress::Undecided,
            Some(Grammar::Cedille) if outline.could_end() || outline.has_final_dot() => self.parse(mode),
            Some(Grammar::Cedille) => Progress::Unfinished,
        })
    }

    /// Judges the pending input from its start. The first time, this settles its grammar.
    fn parse(&mut self, mode: Mode) -> Progress {
        #[cfg(test)]
        {
            self.bytes_parsed += self.pending.len();
        }
        let (grammar, body) = grammar_of(mode, &code_in(&Source::new("", self.pending.as_str())));
        if self.grammar.replace(grammar).is_none() {
            self.outline = outline_of(&body);
        }
        progress(grammar, &body)
    }

    /// Runs the pending input if it is whole, since no more lines are at hand.
    pub fn settle(&mut self, session: &mut Session, run: &mut impl FnMut(&mut Session, &Rc<Source>)) {
        if self.progress == Some(Progress::Undecided) {
            self.progress = Some(self.parse(session.mode()));
        }
        // A function may always have one more clause, so it waits for its dot or for a blank line.
        let is_whole = self.progress == Some(Progress::Dotless) && !self.outline.has_clauses();
        if is_whole || self.progress == Some(Progress::Complete) {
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
        return matches!(progress, Progress::Dotless | Progress::Chain) || !is_script;
    }
    if line.trim_start().strip_prefix(':').is_some_and(|word| word.starts_with(char::is_alphabetic)) {
        return true;
    }
    let source = Source::new("", line);
    let tokens = lex(&source.text, source.whole()).tokens;
    let kinds: Vec<Kind> = tokens.iter().take(2).map(|token| token.kind).collect();
    let declares = is_inductive(&tokens)
        || matches!(kinds[..], [Kind::Data | Kind::Import | Kind::Opaque, ..])
        || matches!(kinds[..], [name, Kind::Triangle] if name.is_binder());
    match progress {
        Progress::Dotless => {
            declares
                || crate::syntax::starts_definition(&source)
                || !(is_indented || matches!(kinds[0], Kind::Bar | Kind::Equals | Kind::Dash | Kind::Dot))
        }
        Progress::Chain => {
            let is_link = matches!(kinds[0], Kind::Simeq | Kind::LessEqual | Kind::Underscore);
            let word = tokens[0].name.as_str();
            let is_more = is_indented && kinds[0] != Kind::Dash && !TACTIC_WORDS.contains(&word);
            !(is_link || is_more || word == "by")
        }
        _ => declares && !is_indented,
    }
}

/// The grammar of an input, and the part of it that this governs: what follows any command or tactic.
fn grammar_of(mode: Mode, code: &Place) -> (Grammar, Place) {
    let mut code = code.clone();
    loop {
        let (word, rest) = code.first_word();
        match (word.strip_prefix(':'), mode) {
            (Some(name), _) => match find_command(name).map(|command| command.operand) {
                Ok(Operand::Term) => return (Grammar::Operand, without_flags(&rest)),
                Ok(Operand::Input) if !rest.text().is_empty() => code = rest,
                _ => return (Grammar::Line, rest),
            },
            (None, Mode::Proof) => return (Grammar::Tactic, without_bullets(&code)),
            (None, Mode::Prompt) => return (Grammar::Cedille, code),
            (None, _) => return (Grammar::Line, code),
        }
    }
}

fn outline_of(body: &Place) -> Outline {
    let mut outline = Outline::default();
    outline.push(body.text());
    outline
}

fn progress_of_tactic(outline: &Outline) -> Progress {
    if outline.is_cut_short() || outline.awaits_link() {
        Progress::Unfinished
    } else if outline.has_calc() && !outline.has_final_dot() {
        Progress::Chain
    } else {
        Progress::Complete
    }
}

/// A line of tactics after its bullets. A bullet alone is a whole input.
fn without_bullets(code: &Place) -> Place {
    let mut code = code.clone();
    while let ("-", rest) = code.first_word() {
        code = rest;
    }
    code
}

fn progress(grammar: Grammar, body: &Place) -> Progress {
    let source = &body.source;
    let is_last =
        |span: Span| code_of(&Place::new(source, Span { start: span.end, ..body.span }).trimmed()).text().is_empty();
    match grammar {
        Grammar::Tactic => progress_of_tactic(&outline_of(body)),
        Grammar::Operand if outline_of(body).is_cut_short() => Progress::Unfinished,
        Grammar::Line | Grammar::Operand => Progress::Complete,
        Grammar::Cedille => match parse_input(source, body.span) {
            Err(error) if error.is_unfinished() => Progress::Unfinished,
            // What a brace opens, such as the branches of a `σ`, may show only on the next line.
            Err(error) if error.found.kind == Kind::OpenBrace && is_last(error.found.span) => Progress::Unfinished,
            Ok(Input::Declarations(declarations)) => declarations.last().map_or(Progress::Complete, |last| {
                let text = source.slice(last.span);
                match &last.item {
                    Item::Pragma(_) => Progress::Complete,
                    _ if text.ends_with('.') => Progress::Complete,
                    // A datatype written over several lines may always have one more constructor.
                    Item::Data(data) | Item::Inductive(data) if data.constructors.is_empty() || text.contains('\n') => {
                        Progress::Unfinished
                    }
                    _ => Progress::Dotless,
                }
            }),
            _ => Progress::Complete,
        },
    }
}

/// Whether an input was given up before its end.
pub(super) fn is_cut_short(mode: Mode, code: &Place) -> bool {
    let (grammar, body) = grammar_of(mode, code);
    !code.text().is_empty() && progress(grammar, &body) == Progress::Unfinished
}

/// A command's operand after any `--flag` words.
fn without_flags(operand: &Place) -> Place {
    let mut operand = operand.clone();
    loop {
        match operand.first_word() {
            (word, rest) if word.len() > 2 && word.starts_with("--") => operand = rest,
            _ => return operand,
        }
    }
}
