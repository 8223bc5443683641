//! Where the tactics of a proof go in the text that has its hole, and how they are laid out there.

use crate::elab::{Goal, TacticVisit};
use crate::source::{Place, Source, Span};
use crate::syntax::tactics::{Step, parse_tactics};
use crate::syntax::{Kind, Token, lex};

/// A text to put in the place of a span, which is empty if nothing gives way.
pub struct Replacement {
    pub span: Span,
    pub text: String,
}

/// A goal, and how it stands in its declaration.
pub struct Slot<'a> {
    pub goal: &'a Goal,
    pub declaration: Span,
    /// The lines of the declaration's blocks.
    pub tactics: &'a [TacticVisit],
    /// How many goals with the same place come before it, and how many after.
    pub siblings: (usize, usize),
}

/// Some lines as a block whose braces stand at `margin`.
pub fn as_block(lines: &[String], margin: &str) -> String {
    format!("by {}", braced(lines, margin))
}

fn braced(lines: &[String], margin: &str) -> String {
    match lines {
        [only] => format!("{{ {only} }}"),
        _ => format!("{{{}\n{margin}}}", on_new_lines(lines, &format!("{margin}  "))),
    }
}

fn on_new_lines(lines: &[String], margin: &str) -> String {
    lines.iter().map(|line| format!("\n{margin}{line}")).collect()
}

fn bulleted(lines: &[String]) -> impl Iterator<Item = String> {
    lines.iter().enumerate().map(|(number, line)| format!("{} {line}", if number == 0 { '-' } else { ' ' }))
}

/// What stands before an offset on its line.
fn lead(source: &Source, offset: u32) -> &str {
    source.slice(Span { start: 0, end: offset }).rsplit('\n').next().unwrap_or("")
}

/// The white space that brings a line to the column of an offset.
pub fn margin_at(source: &Source, offset: u32) -> String {
    lead(source, offset).chars().map(|c| if c == '\t' { c } else { ' ' }).collect()
}

/// The white space at the start of an offset's line.
fn indentation(source: &Source, offset: u32) -> &str {
    let lead = lead(source, offset);
    &lead[..lead.len() - lead.trim_start().len()]
}

impl Slot<'_> {
    fn source(&self) -> &Source {
        &self.goal.place.source
    }

    /// The innermost line of a block that the goal's place is in.
    fn line(&self) -> Option<Span> {
        let around = self.tactics.iter().map(|visit| visit.span).filter(|line| line.contains(self.goal.place.span));
        around.min_by_key(|line| line.range().len())
    }

    /// Whether what goes here is tactics, and no term.
    pub fn takes_tactics(&self) -> bool {
        self.goal.is_left_by_block() || self.line().is_some() || self.is_owed_by_block()
    }

    /// Whether it is the proof that a recursive call owes, where a tactic has made that call.
    pub fn is_owed_by_block(&self) -> bool {
        let Place { source, span } = &self.goal.place;
        let first = lex(&source.text, *span).tokens.into_iter().find(|token| token.kind != Kind::OpenParen);
        self.goal.is_obligation()
            && first.is_some_and(|token| token.name.as_str() == "by")
            && self.tactics.iter().any(|visit| span.contains(visit.span))
    }

    /// The indentation of the line that the goal is on.
    pub fn margin(&self) -> &str {
        indentation(self.source(), self.goal.place.span.start)
    }

    /// What stands before and after a term here: parentheses, unless it is one word or its hole is delimited already.
    pub fn brackets(&self, is_one_word: bool) -> (String, &'static str) {
        let (goal, Span { start, end }) = (self.goal, self.goal.place.span);
        if goal.is_obligation() {
            return (format!("{} -(", goal.place.text()), ")");
        }
        let [before, after] = [Span { end: start, ..self.declaration }, Span { start: end, ..self.declaration }]
            .map(|it| self.source().slice(it));
        let is_delimited = before.trim_end().ends_with(['=', '.', '(', '➔'])
            && (after.trim_start().starts_with(['.', ')', '|', '}']) || after.is_empty());
        let is_bare = is_one_word || (is_delimited && !goal.place.text().starts_with('('));
        if is_bare { (String::new(), "") } else { ("(".to_owned(), ")") }
    }

    /// The edit that puts a block with these lines for a hole in a term.
    pub fn with_block(&self, lines: &[String]) -> Replacement {
        let ((opening, closing), block) = (self.brackets(false), as_block(lines, self.margin()));
        Replacement { span: self.goal.place.span, text: format!("{opening}{block}{closing}") }
    }

    fn tokens_before(&self, offset: u32) -> Vec<Token> {
        let mut tokens = lex(&self.source().text, Span { end: offset, ..self.declaration }).tokens;
        tokens.pop();
        tokens
    }

    /// Whether the tactic at an offset is the proof of a link of a `calc`, and has no braces around it.
    fn follows_by(&self, offset: u32) -> bool {
        self.tokens_before(offset).last().is_some_and(|token| token.name.as_str() == "by")
    }

    /// The edit that has these lines prove the goal, which is a hole in a block or is left by one.
    pub fn with_tactics(&self, lines: &[String]) -> Replacement {
        let (source, hole) = (self.source(), self.goal.place.span);
        let Some(line) = self.line().filter(|_| !self.goal.is_left_by_block()) else { return self.before_brace(lines) };
        let (margin, is_bare) = (margin_at(source, line.start), self.follows_by(line.start));
        let rest = source.slice(Span { start: hole.end, ..self.declaration });
        let gap = rest.len() - rest.trim_start_matches(' ').len();
        let is_whole_block = rest[gap..].starts_with('}') && lead(source, hole.start).trim_end().ends_with('{');
        let (span, text) = match self.tokens_before(hole.start)[..] {
            _ if line == hole && is_bare => (hole, braced(lines, self.margin())),
            // A block on one line is opened up for several.
            [.., Token { kind: Kind::OpenBrace, span: opening, .. }]
                if line == hole && lines.len() > 1 && is_whole_block =>
            {
                (Span { start: opening.start, end: hole.end + gap as u32 + 1 }, braced(lines, self.margin()))
            }
            _ if line == hole => (hole, lines.join(&format!("\n{margin}"))),
            // `t; ●` leaves all the goals of `t`, and each now gets a bullet.
            [.., last, Token { kind: Kind::Semicolon, .. }] if line.end == hole.end && !is_bare => {
                let (earlier, later) = self.siblings;
                let holes = |count: usize| vec![format!("- {}", self.goal.place.text()); count];
                let all = [holes(earlier), bulleted(lines).collect(), holes(later)].concat();
                let lines = if earlier + later == 0 { lines } else { &all };
                (Span { start: last.span.end, ..hole }, on_new_lines(lines, &margin))
            }
            _ => (hole, format!("exact {}", as_block(lines, &margin))),
        };
        Replacement { span, text }
    }

    /// Adds lines at the end of a block, after a hole for each earlier goal that it leaves.
    fn before_brace(&self, lines: &[String]) -> Replacement {
        let (source, brace, (earlier, later)) = (self.source(), self.goal.place.span.start, self.siblings);
        let last = self.last_step();
        let margin = match &last {
            Some(step) => margin_at(source, step.span.start),
            None => format!("{}  ", self.margin()),
        };
        let is_branch = earlier + later > 0 || last.as_ref().is_some_and(|step| step.tactic.is_none());
        let own = if is_branch { bulleted(lines).collect() } else { lines.to_vec() };
        let mut text = on_new_lines(&[vec!["- ●".to_owned(); earlier], own].concat(), &margin);
        let lead = lead(source, brace);
        let is_alone = lead.trim().is_empty();
        if last.is_none() && !is_alone {
            text.extend(["\n", self.margin()]);
        }
        let end = brace as usize - (lead.len() - lead.trim_end().len()) - usize::from(is_alone);
        Replacement { span: Span::new(end, end), text }
    }

    /// The last bullet or tactic that is under no bullet, in the block that the goal's brace closes.
    fn last_step(&self) -> Option<Step> {
        let (brace, mut depth) = (self.goal.place.span.start, 1usize);
        let opening = self.tokens_before(brace).into_iter().rev().find(|token| {
            depth = depth + usize::from(token.kind.closes()) - usize::from(token.kind.opens());
            depth == 0
        })?;
        let steps = parse_tactics(self.source(), Span { start: opening.span.end, end: brace }).ok()?.steps;
        steps
            .into_iter()
            .reduce(|last, next| if last.tactic.is_none() && next.column > last.column { last } else { next })
    }

    /// The edits that might prove what a block's recursive call owes. Each makes `statement` a hypothesis, which
    /// the call then finds, before one of the lines that name the function.
    pub fn with_claim(&self, statement: &str, lines: &[String]) -> Vec<Replacement> {
        let (source, goal) = (self.source(), self.goal);
        let words: Vec<_> = lex(&source.text, self.declaration).tokens.iter().map(|token| token.name).collect();
        let name = goal.name.freshen(|name| words.contains(&name));
        let calls = |visit: &&TacticVisit| {
            let function = visit.before.function.and_then(|id| visit.before.context.by_id(id));
            let mut tokens = lex(&source.text, visit.span).tokens.into_iter();
            goal.place.span.contains(visit.span)
                && !self.follows_by(visit.span.start)
                && function.is_some_and(|function| tokens.any(|token| token.name == function.name()))
        };
        let claim = |visit: &TacticVisit| {
            let margin = margin_at(source, visit.span.start);
            let text = format!("have {name} : {statement} = {}\n{margin}", as_block(lines, &margin));
            Replacement { span: visit.span.start_only(), text }
        };
        self.tactics.iter().filter(calls).map(claim).collect()
    }
}
