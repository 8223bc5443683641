//! What the line editor adds to typing: completion, highlighting, bracket matching and symbols.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::{Arc, Mutex};

use rustyline::completion::{Completer, Pair};
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{
    Cmd, ConditionalEventHandler, Context, Event, EventContext, EventHandler, Helper, KeyCode, KeyEvent, Modifiers,
    RepeatCount,
};

use super::keyboard::Editor;
use crate::print::Style;
use crate::proof::TACTICS;
use crate::session::{COMMANDS, Mode, Operand, SETTINGS, Session, TOPICS, complete_path, demo_names, find_command};
use crate::source::Span;
use crate::syntax::{Kind, Token, is_name_part, lex, symbols};
use crate::workspace::prelude_modules;

/// The character typed right after a shortcut, which goes in after the symbol.
type Follower = Arc<Mutex<Option<char>>>;

pub struct Assistant {
    session: Rc<RefCell<Session>>,
    follower: Follower,
    /// Off for the last drawing of a line, so that no bracket stays lit.
    shows_brackets: std::cell::Cell<bool>,
}

pub fn install(editor: &mut Editor, session: Rc<RefCell<Session>>) {
    let follower = Follower::default();
    editor.bind_sequence(Event::Any, EventHandler::Conditional(Box::new(Shortcuts(follower.clone()))));
    editor.set_helper(Some(Assistant { session, follower, shows_brackets: true.into() }));
}

/// The start of the shortcut that `before` ends in, and what follows its backslash.
fn shortcut_before(before: &str) -> Option<(usize, &str)> {
    let start = before.rfind('\\').filter(|&start| !before[..start].ends_with('/'))?;
    Some((start, &before[start + 1..])).filter(|&(_, word)| symbols::shortcut_at(word) == word)
}

/// Replaces the shortcut that a line ends in, which Enter leaves no time for.
pub fn expand_shortcuts(line: &str) -> String {
    let found = shortcut_before(line).and_then(|(start, word)| Some((start, symbols::expand(word)?)));
    found
        .filter(|_| !takes_path(line))
        .map_or_else(|| line.to_owned(), |(start, symbol)| format!("{}{symbol}", &line[..start]))
}

/// The name and the operand of the command on a line, if it takes a path. It may follow `:time` or `:fail`.
fn path_operand(mut line: &str) -> Option<(&'static str, &str)> {
    loop {
        let (word, operand) = line.trim_start().strip_prefix(':')?.split_once(char::is_whitespace)?;
        let command = find_command(word).ok()?;
        match command.operand {
            Operand::Input => line = operand,
            Operand::Path => return Some((command.name, operand.trim_start())),
            _ => return None,
        }
    }
}

fn takes_path(line: &str) -> bool {
    path_operand(line).is_some()
}

/// Turns a shortcut into its symbol when the next character shows that it is whole.
struct Shortcuts(Follower);

impl ConditionalEventHandler for Shortcuts {
    fn handle(&self, event: &Event, _: RepeatCount, _: bool, context: &EventContext<'_>) -> Option<Cmd> {
        let &KeyEvent(KeyCode::Char(typed), Modifiers::NONE) = event.get(0)? else { return None };
        let (_, word) = shortcut_before(&context.line()[..context.pos()]).filter(|_| !takes_path(context.line()))?;
        let symbol = symbols::expand(word)?;
        let is_word = word.starts_with(|c: char| c.is_ascii_alphabetic());
        // `\x.` is a λ that binds x.
        let is_lambda = is_word && word.len() == 1 && typed == '.' && !matches!(symbol, "★" | "β" | "●");
        if (is_word && typed.is_ascii_alphabetic()) || is_lambda {
            return None;
        }
        // Completion is the one command that replaces text and leaves the cursor after it.
        *self.0.lock().ok()? = Some(typed);
        Some(Cmd::Complete)
    }
}

fn candidates(words: impl IntoIterator<Item = impl Into<String>>, prefix: &str) -> Vec<Pair> {
    let mut words: Vec<String> = words.into_iter().map(Into::into).filter(|word| word.starts_with(prefix)).collect();
    words.sort();
    words.dedup();
    words.into_iter().map(|word| Pair { display: word.clone(), replacement: word }).collect()
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, position: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..position];
        let follower = self.follower.lock().ok().and_then(|mut follower| follower.take());
        if let Some((command, operand)) = path_operand(before) {
            let (start, paths) = complete_path(self.session.borrow().host(), operand);
            let mut found: Vec<Pair> =
                paths.into_iter().map(|path| Pair { display: path.file_name, replacement: path.text }).collect();
            if command == "load" && !operand.is_empty() {
                found.extend(candidates(prelude_modules(), operand));
            }
            return Ok((position - operand.len() + start, found));
        }
        if let Some((start, word)) = shortcut_before(before) {
            let is_wanted = |shortcut: &&str| {
                if symbols::expand(word).is_some() { *shortcut == word } else { shortcut.starts_with(word) }
            };
            let pair = |symbol: &symbols::Symbol| {
                let shortcut = symbol.shortcuts.iter().copied().find(is_wanted)?;
                Some(Pair {
                    display: format!("\\{shortcut} {}", symbol.text),
                    replacement: symbol.text.chars().chain(follower).collect(),
                })
            };
            return Ok((start, symbols::SYMBOLS.iter().filter_map(pair).collect()));
        }
        let start = before.trim_end_matches(|c: char| is_name_part(c) || c == '/' || c == '.').len();
        let start = start + before[start..].len() - before[start..].trim_start_matches(['-', '.']).len();
        let (prefix, earlier) = (&before[start..], before[..start].split_whitespace().collect::<Vec<_>>());
        let session = self.session.borrow();
        let command = earlier.first().and_then(|word| find_command(word.strip_prefix(':')?).ok());
        let found = match (&earlier[..], command.map(|command| command.name)) {
            (_, _) if before[..start].ends_with(':') && earlier.iter().all(|word| word.starts_with(':')) => {
                candidates(COMMANDS.iter().map(|command| command.name), prefix)
            }
            ([_], Some("set")) => candidates(SETTINGS.iter().map(|(name, ..)| *name), prefix),
            ([_, key], Some("set")) => candidates(
                SETTINGS.iter().filter(|(name, ..)| name == key).flat_map(|(_, values, _)| values.split('|')),
                prefix,
            ),
            (_, Some("help")) => {
                candidates(TOPICS.into_iter().chain(COMMANDS.iter().map(|command| command.name)), prefix)
            }
            (_, Some("demo")) => candidates(demo_names(), prefix),
            (["import", ..], _) | (_, Some("browse")) => candidates(prelude_modules(), prefix),
            ([], _) if session.mode() == Mode::Proof => candidates(TACTICS.iter().map(|(name, ..)| *name), prefix),
            _ => candidates(session.names_with_prefix(prefix), prefix),
        };
        Ok((start, found))
    }
}

/// The bracket at or just before the cursor, and its partner.
fn bracket_pair(tokens: &[Token], position: usize) -> Option<[usize; 2]> {
    let (mut open, mut found) = (Vec::new(), None);
    for (index, token) in tokens.iter().enumerate() {
        if token.kind.opens() {
            open.push(index);
        } else if let Some(partner) = token.kind.closes().then(|| open.pop()).flatten() {
            let touches = |index: usize| {
                tokens[index].span.start as usize == position || tokens[index].span.end as usize == position
            };
            found = found.or((touches(index) || touches(partner)).then_some([partner, index]));
        }
    }
    found
}

fn style_of(token: Token) -> Style {
    match token.kind {
        Kind::Name if token.name.as_str().starts_with(char::is_uppercase) => Style::Type,
        Kind::Star => Style::Type,
        Kind::Number => Style::Number,
        Kind::Hole => Style::Warning,
        Kind::Name
        | Kind::Soft(_)
        | Kind::Path
        | Kind::Stray
        | Kind::Dot
        | Kind::Comma
        | Kind::Semicolon
        | Kind::Dash
        | Kind::Colon
        | Kind::Equals => Style::Plain,
        kind if kind.opens() || kind.closes() => Style::Plain,
        _ => Style::Keyword,
    }
}

impl Assistant {
    /// Never while a demo waits for a key, since the session is then busy with the `:demo`.
    fn has_colour(&self) -> bool {
        self.session.try_borrow_mut().is_ok_and(|mut session| session.settings().options().colour)
    }
}

impl Highlighter for Assistant {
    fn highlight<'l>(&self, line: &'l str, position: usize) -> Cow<'l, str> {
        if !self.has_colour() || line.len() > 20_000 {
            return Cow::Borrowed(line);
        }
        let mut end = if line.starts_with(':') { line.find(char::is_whitespace).unwrap_or(line.len()) } else { 0 };
        let mut painted = if end > 0 { Style::Strong.paint(&line[..end]) } else { String::new() };
        if takes_path(line) {
            return Cow::Owned(painted + &line[end..]);
        }
        let tokens = lex(line, Span::new(end, line.len())).tokens;
        let lit = bracket_pair(&tokens, position).filter(|_| self.shows_brackets.get());
        let gap = |text: &str| if text.trim().is_empty() { text.to_owned() } else { Style::Faint.paint(text) };
        for (index, &token) in tokens.iter().enumerate().filter(|(_, token)| token.kind != Kind::End) {
            let style = if lit.is_some_and(|lit| lit.contains(&index)) { Style::Marked } else { style_of(token) };
            painted.extend([gap(&line[end..token.span.start as usize]), style.paint(&line[token.span.range()])]);
            end = token.span.end as usize;
        }
        Cow::Owned(painted + &gap(&line[end..]))
    }

    fn highlight_char(&self, _: &str, _: usize, kind: CmdKind) -> bool {
        self.shows_brackets.set(kind != CmdKind::ForcedRefresh);
        self.has_colour()
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {}

impl Helper for Assistant {}
