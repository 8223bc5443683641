//! A walk through the blocks of a definition, one tactic at a time.

use super::{Prover, Walk};
use crate::elab::{Goal, Report, TacticVisit};
use crate::print::{Message, Notice, Style, Text, excerpt};
use crate::source::{Place, Span};
use crate::step::{Annotation, annotated_page};
use crate::syntax::{Kind, Token, lex};

pub struct Tour {
    declaration: Place,
    /// In reading order. A line that ran on several goals, as in a clause for several cases, has a stop for each.
    stops: Vec<Stop>,
    /// The outermost blocks, with their braces.
    blocks: Vec<Span>,
}

/// A line of a block, or a closing brace with a goal that is left there.
struct Stop {
    visit: TacticVisit,
    /// A position among the outermost blocks.
    block: usize,
    /// Whether it is the first line of a bullet or of a block.
    is_first: bool,
    errors: Vec<Message>,
}

/// The braces around an offset, as near to it as can be.
fn braces_around(tokens: &[Token], offset: u32) -> Span {
    let (before, after) = tokens.split_at(tokens.partition_point(|token| token.span.start < offset));
    let unmatched = |tokens: &mut dyn Iterator<Item = &Token>, [inward, outward]: [Kind; 2]| {
        let mut depth = 1;
        for token in tokens {
            depth += i32::from(token.kind == inward) - i32::from(token.kind == outward);
            if depth == 0 {
                return token.span;
            }
        }
        Span { start: offset, end: offset }
    };
    let opening = unmatched(&mut before.iter().rev(), [Kind::CloseBrace, Kind::OpenBrace]);
    opening.to(unmatched(&mut after.iter(), [Kind::OpenBrace, Kind::CloseBrace]))
}

impl Tour {
    /// From a detailed report on a declaration, and its errors in words. Nothing, if no block has run.
    pub fn new(prover: &mut Prover<'_>, declaration: Place, report: &Report, errors: Vec<Message>) -> Option<Tour> {
        let mut lines: Vec<&TacticVisit> = report.tactics.iter().flatten().collect();
        lines.sort_by_key(|visit| visit.span.start);
        let mut visits = Vec::new();
        // A text may be elaborated more than once, and a line then comes again with the same goal.
        for runs in lines.chunk_by(|a, b| a.span == b.span) {
            let mut seen = Vec::new();
            for &visit in runs {
                let goal = (runs.len() > 1).then(|| prover.show_goal(&visit.before, true));
                if !seen.contains(&goal) {
                    seen.push(goal);
                    visits.push(visit.clone());
                }
            }
        }
        for goal in report.goals.iter().filter(|goal| goal.is_left_by_block()) {
            let around = lines.iter().filter(|visit| visit.span.contains(goal.place.span));
            let depth = around.map(|visit| visit.depth + 1).max().unwrap_or(0);
            visits.push(TacticVisit { span: goal.place.span, depth, before: goal.clone(), after: None });
        }
        visits.sort_by_key(|visit| visit.span.start);

        let tokens = lex(&declaration.source.text, declaration.span).tokens;
        let mut tour = Tour { declaration, stops: Vec::new(), blocks: Vec::new() };
        for visit in visits {
            if tour.blocks.last().is_none_or(|block| !block.contains(visit.span)) {
                tour.blocks.push(braces_around(&tokens, visit.span.start));
            }
            let previous = tokens[..tokens.partition_point(|token| token.span.start < visit.span.start)].last();
            let is_first =
                previous.is_some_and(|it| matches!(it.kind, Kind::Dash | Kind::OpenBrace) || it.name.as_str() == "by");
            tour.stops.push(Stop { visit, block: tour.blocks.len() - 1, is_first, errors: Vec::new() });
        }
        for error in errors {
            let span = error.place.as_ref().map(|place| place.span).unwrap_or_default();
            if let Some(index) = tour.stop_at(span.start) {
                // The line is on show, so only an error in a line that never ran needs its place.
                let place = error.place.filter(|_| span.start >= tour.stops[index].visit.span.end);
                tour.stops[index].errors.push(Message { place, labels: Box::default(), ..error });
            }
        }
        (!tour.stops.is_empty()).then_some(tour)
    }

    /// The innermost tactic around a byte offset, or else the next on its line, or else the nearest in its block.
    pub fn stop_at(&self, offset: u32) -> Option<usize> {
        let block = self.blocks.iter().position(|block| block.range().contains(&(offset as usize)))?;
        let stops = || {
            self.stops.iter().map(|stop| stop.visit.span).enumerate().filter(|(at, _)| self.stops[*at].block == block)
        };
        let line = |offset: u32| self.declaration.source.position(offset).0;
        let around = stops().rfind(|(_, span)| span.start <= offset && offset < span.end);
        let next = stops().find(|(_, span)| span.start > offset);
        let is_next_meant = next.is_some_and(|(_, span)| {
            let between = self.declaration.source.slice(Span { start: offset, end: span.start });
            line(span.start) == line(offset) && (around.is_none() || between.trim_matches([' ', '\t', '-']).is_empty())
        });
        let nearest =
            next.filter(|_| is_next_meant).or(around).or_else(|| stops().rfind(|(_, span)| span.end <= offset));
        let (_, span) = nearest.or(next)?;
        self.stops.iter().position(|stop| stop.visit.span == span)
    }

    fn place(&self, index: usize) -> Place {
        Place::new(&self.declaration.source, self.stops[index].visit.span)
    }

    fn depth(&self, index: usize) -> usize {
        self.stops[index].visit.depth
    }

    /// The later stops in the same block, for as long as they satisfy `is_within`.
    fn following(&self, index: usize, is_within: impl Fn(usize) -> bool) -> std::ops::Range<usize> {
        let is_past = |&later: &usize| self.stops[later].block != self.stops[index].block || !is_within(later);
        index + 1..(index + 1..self.stops.len()).find(is_past).unwrap_or(self.stops.len())
    }

    /// The stops in a line's own bullets and inner blocks.
    fn inside(&self, index: usize) -> std::ops::Range<usize> {
        self.following(index, |later| self.depth(later) > self.depth(index))
    }

    /// The stops after this one in its bullet or block.
    fn rest(&self, index: usize) -> std::ops::Range<usize> {
        self.following(index, |later| self.depth(later) >= self.depth(index) + usize::from(self.stops[later].is_first))
    }

    /// What became of the goal at a stop: the goals that took its place, or the error.
    fn outcome(&self, prover: &mut Prover<'_>, index: usize) -> Text {
        let (Stop { visit, errors, .. }, place, mut text) = (&self.stops[index], self.place(index), Text::default());
        let say = |style: Style, notice: Notice<'_>| Text::styled(style, &notice.to_string());
        let is_hole = lex(&place.source.text, place.span).tokens[0].kind == Kind::Hole;
        match visit.after.as_deref() {
            _ if is_hole || place.text() == "}" => text.line(say(Style::Warning, Notice::GoalLeftOpen)),
            None => {}
            Some([]) => text.line(say(Style::Strong, Notice::GoalClosed)),
            Some(goals) => {
                for (number, goal) in (1..).zip(goals) {
                    text.line(say(Style::Strong, Notice::LeavesGoal { number, count: goals.len() }));
                    text.line(prover.show_goal(goal, true));
                }
            }
        }
        errors.iter().for_each(|error| text.line(error.render(prover.options)));
        text
    }

    /// The goal at a stop without its context, after `lead`.
    fn turnstile(&self, prover: &mut Prover<'_>, index: usize, lead: &str) -> Text {
        let goal = &self.stops[index].visit.before;
        let classifier = crate::core::Arg::Type(prover.tidy_type(goal, &goal.classifier));
        prover.printer(&goal.context, prover.options).labelled(Text::from(lead).with(Style::Strong, "⊢ "), &classifier)
    }

    /// A stop's tactic on one line, with an ellipsis for each block in it.
    fn summary(&self, index: usize) -> String {
        let (Place { source, span }, mut text) = (self.place(index), String::new());
        let inner: Vec<Span> = self
            .inside(index)
            .map(|at| self.stops[at].visit.span)
            .filter(|&it| span.contains(it) && source.slice(it) != "}")
            .collect();
        let (mut end, mut is_elided) = (span.start, false);
        for token in lex(&source.text, span).tokens.iter().filter(|token| token.kind != Kind::End) {
            let was_elided = is_elided;
            is_elided = inner.iter().any(|it| it.contains(token.span)) || (was_elided && token.kind == Kind::Dash);
            if !(is_elided && was_elided) {
                text.extend([
                    if token.span.start > end { " " } else { "" },
                    if is_elided { "…" } else { source.slice(token.span) },
                ]);
            }
            end = token.span.end;
        }
        text
    }
}

impl Walk for Tour {
    fn length(&self) -> usize {
        self.stops.len()
    }

    /// The first line of a bullet stands for the whole bullet.
    fn after(&self, index: usize) -> Option<usize> {
        let is_branch = self.stops[index].is_first && self.depth(index) > 0;
        Some(if is_branch { self.rest(index) } else { self.inside(index) }.end).filter(|&end| end < self.stops.len())
    }

    fn child(&self, index: usize, number: usize) -> Option<usize> {
        let depth = self.inside(index).map(|inner| self.depth(inner)).min()?;
        self.inside(index)
            .filter(|&inner| self.depth(inner) == depth && self.stops[inner].is_first)
            .nth(number.checked_sub(1)?)
    }

    fn parent(&self, index: usize) -> Option<usize> {
        let mut earlier = (0..index).rev().take_while(|&earlier| self.stops[earlier].block == self.stops[index].block);
        earlier.find(|&earlier| self.depth(earlier) < self.depth(index))
    }

    fn goal(&self, index: usize) -> Goal {
        Goal { place: self.place(index), ..self.stops[index].visit.before.clone() }
    }

    fn view(&self, prover: &mut Prover<'_>, index: usize) -> Text {
        let (place, count) = (self.place(index), self.stops.len());
        let mut text = Text::styled(Style::Strong, &Notice::Tactic { number: index + 1, count }.to_string())
            .with(Style::Faint, &format!("  ({place})"));
        text.line(excerpt(&place, prover.options.width, Style::Marked));
        text.line(prover.show_goal(&self.stops[index].visit.before, true));
        let outcome = self.outcome(prover, index);
        if !outcome.is_empty() {
            text.line(outcome);
        }
        text
    }

    /// From the first stop it covers every block, and from another the rest of its bullet.
    fn outline(&self, prover: &mut Prover<'_>, start: usize) -> Text {
        let (end, mut text) = (if start == 0 { self.stops.len() } else { self.rest(start).end }, Text::default());
        for index in start..end {
            let (stop, depth) = (&self.stops[index], self.depth(index).saturating_sub(self.depth(start)));
            if self.blocks.len() > 1 && (index == 0 || self.stops[index - 1].block != stop.block) {
                let block = Place::new(&self.declaration.source, self.blocks[stop.block]);
                text.line(Text::styled(Style::Faint, &Notice::BlockAt(&block).to_string()));
            }
            let margin = " ".repeat((2 * depth).min(prover.options.width / 3));
            let lead = margin.get(2..).filter(|_| stop.is_first).map_or_else(|| margin.clone(), |it| format!("{it}- "));
            text.line(self.turnstile(prover, index, &lead));
            let words = match self.summary(index) {
                brace if brace == "}" => Notice::GoalLeftOpen.to_string(),
                words => words,
            };
            text.line(Text::from(format!("{margin}  ")).with(Style::Faint, &words));
            for error in &stop.errors {
                let headline = Message::error(error.headline.clone());
                text.line(headline.render(prover.options).indented(margin.len() + 4));
            }
        }
        text
    }

    fn page(&self, prover: &mut Prover<'_>, title: &str) -> String {
        // The goals have half of the page.
        prover.options.width = 60;
        let annotation = |index: usize| Annotation {
            span: self.stops[index].visit.span,
            brief: self.turnstile(prover, index, ""),
            before: prover.show_goal(&self.stops[index].visit.before, true),
            after: self.outcome(prover, index),
            has_error: !self.stops[index].errors.is_empty(),
        };
        annotated_page(title, &self.declaration, &(0..self.stops.len()).map(annotation).collect::<Vec<_>>())
    }
}
