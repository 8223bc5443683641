//! The operands that have some grammar of their own.

use super::Command;
use crate::host::Host;
use crate::print::{Complaint, Message, nearest};
use crate::session::files::{Target, typed_path, without_comment};
use crate::source::Place;
use crate::step::{Format, Grain, Strategy};
use crate::syntax::{Kind, lex};

type Parsed<T = Command> = Result<T, Message>;

/// An operand of plain words, without the comment after them.
pub(super) fn words(operand: &Place) -> Place {
    let tokens = lex(&operand.source.text, operand.span).tokens;
    let end = tokens.iter().rfind(|token| token.kind != Kind::End).map_or(operand.span.start, |last| last.span.end);
    operand.prefix((end - operand.span.start) as usize)
}

/// An operand that may be a path, without the comment after it.
pub(super) fn path(operand: &Place) -> Place {
    operand.prefix(without_comment(operand.text()).len())
}

pub(super) fn names_no_path(host: &dyn Host, operand: &Place) -> bool {
    typed_path(host, operand.text()).as_os_str().is_empty()
}

/// `FILE:LINE:COL`
pub struct Position {
    pub whole: Place,
    pub file: Place,
    pub line: usize,
    pub column: usize,
}

impl Position {
    fn parse(operand: &Place) -> Option<Position> {
        [path(operand), operand.clone()].into_iter().find_map(|whole| {
            let (rest, column) = whole.text().rsplit_once(':')?;
            let (file, line) = rest.rsplit_once(':')?;
            let (file, line, column) = (whole.prefix(file.len()), line.parse().ok()?, column.parse().ok()?);
            Some(Position { whole, file, line, column })
        })
    }
}

pub(super) fn type_of(_: &dyn Host, operand: &Place) -> Parsed {
    // A comment after a term may end in anything, so only what comes before it can be a position.
    let position = Position::parse(&path(operand));
    Ok(position.map_or_else(|| Command::Type(operand.clone()), Command::TypeAt))
}

pub(super) fn info(_: &dyn Host, operand: &Place) -> Parsed {
    Ok(Position::parse(&path(operand)).map_or_else(|| Command::Info(words(operand)), Command::InfoAt))
}

/// Where an exploration starts.
pub enum Start {
    Name(Place),
    Position(Position),
}

pub(super) fn explore(_: &dyn Host, operand: &Place) -> Parsed {
    let (mut operand, mut walks, mut by_terms) = (operand.clone(), false, false);
    while let (flag @ ("--walk" | "--terms"), rest) = operand.first_word() {
        *(if flag == "--walk" { &mut walks } else { &mut by_terms }) = true;
        operand = rest;
    }
    let start = Position::parse(&operand).map_or(Start::Name(operand), Start::Position);
    Ok(Command::Explore { start, walks, by_terms })
}

/// What `:step` and `:trace` take: a term, after flags that override the settings.
pub struct Stepped {
    pub term: Place,
    pub grain: Option<Grain>,
    pub strategy: Option<Strategy>,
}

impl Stepped {
    pub(super) fn parse(operand: &Place) -> Parsed<Stepped> {
        let mut stepped = Stepped { term: operand.clone(), grain: None, strategy: None };
        while let (flag, rest) = stepped.term.first_word()
            && let Some(word) = flag.strip_prefix("--").filter(|word| !word.is_empty())
        {
            match word.trim_start_matches("by-") {
                "laws" => stepped.grain = Some(Grain::Laws),
                "single" => stepped.grain = Some(Grain::Single),
                "normal" => stepped.strategy = Some(Strategy::Normal),
                "name" => stepped.strategy = Some(Strategy::Name),
                "value" => stepped.strategy = Some(Strategy::Value),
                _ => return Err(Complaint::UnknownFlag(flag).into()),
            }
            stepped.term = rest;
        }
        Ok(stepped)
    }
}

pub(super) fn law(_: &dyn Host, operand: &Place) -> Parsed {
    let names = words(operand);
    Ok(if names.text().is_empty() { Command::Laws } else { Command::Law(names) })
}

/// Where `:export` sends its text.
pub struct Destination {
    pub format: Format,
    /// Nothing, if a format's name asks for the text itself.
    pub file: Option<Target>,
}

pub(super) fn export(host: &dyn Host, operand: &Place) -> Parsed {
    if let Some(format) = Format::named(path(operand).text()) {
        return Ok(Command::Export(Destination { format, file: None }));
    }
    let target = Target::parse(host, "export", operand)?;
    let format = target.path.extension().and_then(|extension| Format::named(extension.to_str()?));
    Ok(Command::Export(Destination { format: format.ok_or(Complaint::UnknownFormat)?, file: Some(target) }))
}

/// How a goal is to be shown.
pub enum GoalView {
    /// As the mode usually shows it.
    Usual,
    Written,
    Normalized,
    /// With these names unfolded.
    Unfolded(Place),
}

pub(super) fn goal(_: &dyn Host, operand: &Place) -> Parsed {
    if let Some(position) = Position::parse(&path(operand)) {
        return Ok(Command::GoalAt(position));
    }
    let view_of = |view: &Place| match view.first_word() {
        ("", _) => Some(GoalView::Usual),
        ("written", _) => Some(GoalView::Written),
        ("normalized" | "normalize" | "normal", _) => Some(GoalView::Normalized),
        ("unfold", names) if !names.text().is_empty() => Some(GoalView::Unfolded(names)),
        _ => None,
    };
    let operand = words(operand);
    let (chosen, view) = match (view_of(&operand), operand.first_word()) {
        (_, ("off" | "none", _)) => return Ok(Command::LeaveGoal),
        (view @ Some(_), _) | (view, ("unfold", _)) => (None, view),
        (None, (word, rest)) => (Some(word.to_owned()), view_of(&rest)),
    };
    Ok(Command::Goal { chosen, view: view.ok_or(Complaint::UnknownView)? })
}

/// What `:prove` is to prove.
pub enum Subject {
    /// `NAME : TYPE`
    Theorem(Place),
    /// By its number or its `?name`. With neither, the hole in focus.
    Hole(Option<String>),
}

pub(super) fn prove(_: &dyn Host, operand: &Place) -> Parsed {
    Ok(Command::Prove(match words(operand).text() {
        "" => Subject::Hole(None),
        word if word.starts_with('?') || word.parse::<usize>().is_ok() => Subject::Hole(Some(word.to_owned())),
        _ => Subject::Theorem(operand.clone()),
    }))
}

pub(super) fn qed(_: &dyn Host, operand: &Place) -> Parsed {
    let (word, rest) = operand.first_word();
    let writes = word == "--write";
    // A misspelt flag would pass for a comment, and end the proof with nothing written.
    let is_misspelt =
        !writes && word.len() > 2 && ("--write".starts_with(word) || nearest(word, ["--write"].into_iter()).is_some());
    if is_misspelt || !words(if writes { &rest } else { operand }).text().is_empty() {
        return Err(Complaint::Usage { command: "qed", usage: "[--write]" }.into());
    }
    Ok(Command::Qed { writes })
}

pub(super) fn record(host: &dyn Host, operand: &Place) -> Parsed {
    if operand.text().is_empty() || matches!(path(operand).text(), "off" | "stop") {
        return Ok(Command::StopRecording);
    }
    Target::parse(host, "record", operand).map(Command::Record)
}

pub(super) fn time(_: &dyn Host, operand: &Place) -> Parsed {
    Ok(match words(operand).text() {
        "" if !operand.text().contains("{-#") => Command::TimeAll(None),
        "on" => Command::TimeAll(Some(true)),
        "off" => Command::TimeAll(Some(false)),
        _ => Command::Time(operand.clone()),
    })
}
