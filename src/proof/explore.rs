//! A walk through a checked definition, one subterm at a time.

use std::rc::Rc;

use super::Prover;
use crate::core::{Arg, Type};
use crate::elab::{Goal, Rewriting, Visit};
use crate::print::{Style, Text, excerpt, is_statement, marked};
use crate::source::{Place, Source, deep};
use crate::step::{Slide, slides_page};

/// A definition as a tree of stops, each with a goal. They are numbered in reading order.
pub trait Walk {
    fn length(&self) -> usize;

    /// The first stop that comes after the whole of this one.
    fn after(&self, index: usize) -> Option<usize>;

    /// Where one of its parts starts, counting from 1.
    fn child(&self, index: usize, number: usize) -> Option<usize>;

    fn parent(&self, index: usize) -> Option<usize>;

    /// Its place as a goal, for the commands that work in a context.
    fn goal(&self, index: usize) -> Goal;

    /// All there is to see at one stop.
    fn view(&self, prover: &mut Prover<'_>, index: usize) -> Text;

    /// The goals from this stop on, each above what proves it. A bullet starts a subproof.
    fn outline(&self, prover: &mut Prover<'_>, index: usize) -> Text;

    /// The whole walk as an HTML page.
    fn page(&self, prover: &mut Prover<'_>, title: &str) -> String;
}

pub struct Exploration {
    source: Rc<Source>,
    /// In reading order, so that a visit comes before those inside it.
    visits: Vec<Visit>,
    children: Vec<Vec<usize>>,
    parents: Vec<Option<usize>>,
}

impl Exploration {
    /// Nothing, if there are no visits: the definition is that of a type.
    pub fn new(source: Rc<Source>, visits: Vec<Visit>) -> Option<Exploration> {
        let mut order: Vec<usize> = (0..visits.len()).collect();
        order.sort_by_key(|&index| (visits[index].span.start, std::cmp::Reverse(visits[index].span.end), index));
        let mut place_of = vec![0; visits.len()];
        order.iter().enumerate().for_each(|(place, &index)| place_of[index] = place);
        let parents: Vec<Option<usize>> =
            order.iter().map(|&index| visits[index].parent.map(|parent| place_of[parent])).collect();
        let mut children = vec![Vec::new(); visits.len()];
        parents
            .iter()
            .enumerate()
            .filter_map(|(child, parent)| Some((child, (*parent)?)))
            .for_each(|(child, parent)| children[parent].push(child));
        let visits: Vec<Visit> = order.into_iter().map(|index| visits[index].clone()).collect();
        (!visits.is_empty()).then_some(Exploration { source, visits, children, parents })
    }

    /// The innermost subterm around a byte offset.
    pub fn stop_at(&self, offset: u32) -> Option<usize> {
        self.visits.iter().rposition(|visit| visit.span.start <= offset && offset < visit.span.end)
    }

    /// The inferred type arguments at a subterm, and the effect of a `ρ`.
    fn notes(&self, prover: &mut Prover<'_>, index: usize, margin: &str) -> Vec<Text> {
        let (visit, goal) = (&self.visits[index], self.goal(index));
        let mut rows: Vec<(String, Type)> = visit
            .inferred
            .iter()
            .map(|(name, classifier)| (format!("inferred {name} = "), classifier.clone()))
            .collect();
        if let Some(Rewriting { motive, from, to }) = &visit.rewriting {
            let at = |side: &crate::lambda::Term| motive.open(&marked(&Arg::Term(side.clone())));
            rows.extend([("before: ".to_owned(), at(from)), ("after:  ".to_owned(), at(to))]);
        }
        let row = |(label, classifier): (String, Type)| {
            let classifier = prover.tidy_type(&goal, &classifier);
            prover
                .printer(&goal.context, prover.options)
                .labelled(Text::from(margin).with(Style::Faint, &label), &Arg::Type(classifier))
        };
        rows.into_iter().map(row).collect()
    }

    /// A subterm on one line, with an ellipsis for each of the `listed` parts.
    fn opening(&self, index: usize, listed: &[usize], width: usize) -> String {
        let (mut text, mut span) = (String::new(), self.visits[index].span);
        for &child in listed.iter().rev() {
            let inner = self.visits[child].span;
            text.insert_str(
                0,
                &format!("…{}", self.source.slice(crate::source::Span { start: inner.end, end: span.end })),
            );
            span.end = inner.start;
        }
        text.insert_str(0, self.source.slice(span));
        let line = text
            .lines()
            .map(|line| line.split(" --").next().unwrap_or(line))
            .flat_map(str::split_whitespace)
            .collect::<Vec<_>>()
            .join(" ");
        let line = line
            .strip_prefix('(')
            .and_then(|inner| inner.strip_suffix(')'))
            .filter(|_| self.is_one_group(index))
            .unwrap_or(&line);
        line.char_indices()
            .nth(width.max(20) - 1)
            .map_or_else(|| line.to_owned(), |(end, _)| format!("{}…", &line[..end]))
    }

    /// Whether the bracket that a subterm starts with closes only at its end.
    fn is_one_group(&self, index: usize) -> bool {
        let (tokens, mut depth) = (crate::syntax::lex(&self.source.text, self.visits[index].span).tokens, 0);
        tokens[..tokens.len().saturating_sub(2)].iter().all(|token| {
            depth += i32::from(token.kind.opens()) - i32::from(token.kind.closes());
            depth > 0
        })
    }

    fn slide(&self, prover: &mut Prover<'_>, index: usize) -> Slide {
        Slide {
            text: self.view(prover, index),
            inside: self.children[index].iter().map(|&child| deep(|| self.slide(prover, child))).collect(),
        }
    }
}

impl Walk for Exploration {
    fn length(&self) -> usize {
        self.visits.len()
    }

    fn after(&self, index: usize) -> Option<usize> {
        (index + 1..self.visits.len()).find(|&later| self.visits[later].span.start >= self.visits[index].span.end)
    }

    fn child(&self, index: usize, number: usize) -> Option<usize> {
        self.children[index].get(number.checked_sub(1)?).copied()
    }

    fn parent(&self, index: usize) -> Option<usize> {
        self.parents[index]
    }

    fn goal(&self, index: usize) -> Goal {
        let Visit { span, context, classifier, .. } = &self.visits[index];
        Goal::plain(Place::new(&self.source, *span), context.clone(), classifier.clone())
    }

    fn view(&self, prover: &mut Prover<'_>, index: usize) -> Text {
        let (visit, goal) = (&self.visits[index], self.goal(index));
        let mut text = Text::styled(Style::Strong, visit.rule)
            .with(Style::Faint, &format!("  ({}, part {} of {})", goal.place, index + 1, self.visits.len()));
        text.line(excerpt(&goal.place, prover.options.width, Style::Marked));
        text.line(prover.show_goal(&goal, true).with(Style::Faint, if visit.is_checked { "" } else { "  (inferred)" }));
        self.notes(prover, index, "  ").into_iter().for_each(|note| text.line(note));
        text
    }

    fn outline(&self, prover: &mut Prover<'_>, start: usize) -> Text {
        let is_proof = is_statement(&prover.tidy_type(&self.goal(start), &self.visits[start].classifier));
        let (mut text, mut waiting) = (Text::default(), vec![(start, 0usize, None)]);
        while let Some((index, depth, above)) = waiting.pop() {
            let (goal, margin) = (self.goal(index), " ".repeat((2 * depth).min(prover.options.width / 3)));
            let classifier = prover.tidy_type(&goal, &goal.classifier);
            if above.as_ref() != Some(&classifier) {
                let lead = if above.is_none() && depth > 0 { format!("{}- ", &margin[2..]) } else { margin.clone() };
                text.line(
                    prover
                        .printer(&goal.context, prover.options)
                        .labelled(Text::from(lead).with(Style::Strong, "⊢ "), &Arg::Type(classifier.clone())),
                );
            }
            // A run of binders is one line.
            let mut last = index;
            while let [body] = self.children[last][..]
                && [last, body].iter().all(|&part| self.visits[part].rule.starts_with(['λ', 'Λ']))
            {
                last = body;
            }
            let is_listed = |&child: &usize| {
                let (visit, is_leaf) = (&self.visits[child], self.children[child].is_empty());
                let is_goal = visit.is_checked || visit.rewriting.is_some();
                if is_proof {
                    is_goal && is_statement(&prover.tidy_type(&self.goal(child), &visit.classifier))
                } else {
                    !is_leaf
                }
            };
            let listed: Vec<usize> = self.children[last].iter().copied().filter(is_listed).collect();
            let opening = self.opening(index, &listed, prover.options.width.saturating_sub(margin.len() + 2));
            text.line(Text::from(format!("{margin}  ")).with(Style::Faint, &opening));
            if self.visits[index].rewriting.is_some() {
                self.notes(prover, index, &format!("{margin}    ")).into_iter().for_each(|note| text.line(note));
            }
            // The part that a subterm ends in carries on at its depth, as the next line of a proof does.
            let rule = self.visits[last].rule;
            let carries_on = |child: usize| {
                rule != "application"
                    && !rule.starts_with(['θ', 'm', 'i'])
                    && self.children[last].last() == Some(&child)
            };
            waiting.extend(listed.iter().rev().map(|&child| {
                if carries_on(child) { (child, depth, Some(classifier.clone())) } else { (child, depth + 1, None) }
            }));
        }
        text
    }

    fn page(&self, prover: &mut Prover<'_>, title: &str) -> String {
        slides_page(title, &[self.slide(prover, 0)])
    }
}
