//! Derivations as text.

use super::derivation::{Derivation, Ending, Step, with_numerals};
use super::path::{Turn, highlight};
use super::{Grain, Rewrite, Rule, measure};
use crate::core::Arg;
use crate::elab::{Context, Scope, World};
use crate::lambda::{GlobalId, HoleId, Stop, Term};
use crate::print::{Notice, Options, Printer, Setting, Style, Text, abridge};

/// The most lines that a term takes before its far parts are elided.
const LINES: usize = 7;
/// How many levels around its highlights a term may keep, from the most to the fewest.
const REACHES: [usize; 11] = [16, 12, 9, 7, 6, 5, 4, 3, 2, 1, 0];

/// The way to a highlight that is deeper than this is cut short once, before the reaches are tried.
const DEEP: usize = 64;

/// As how many nodes of layout the showing of a step's result counts. A long term is abridged on the
/// way to its highlight, and laid out more than once.
pub(super) fn cost(rewrite: &Rewrite) -> u64 {
    let size = u64::from(rewrite.result.facts().size);
    4 + size.min(200) + size.min(5000) / 16 + rewrite.path.len() as u64
}

/// Shows the terms of one derivation.
pub struct Renderer<'a> {
    pub printer: Printer<'a>,
    scope: &'a Scope,
    derivation: &'a Derivation,
    world: &'a World,
    /// Whether long terms are shown whole.
    pub is_whole: bool,
}

/// One line of a trace: a step, and the term that it gives.
pub struct Row {
    /// The step's index in the derivation. The first term of a side has none.
    pub step: Option<usize>,
    pub rule: Text,
    pub term: Text,
}

impl<'a> Renderer<'a> {
    pub fn new(world: &'a World, scope: &'a Scope, options: Options, derivation: &'a Derivation) -> Renderer<'a> {
        Renderer {
            printer: Setting { scope, context: &derivation.context, options }.printer(world),
            scope,
            derivation,
            world,
            is_whole: false,
        }
    }

    pub fn rule(&mut self, rule: &Rule, is_backwards: bool) -> Text {
        let word = |word: &str| Text::styled(Style::Faint, word);
        let (world, direction) = (self.world, word(if is_backwards { ", backwards" } else { "" }));
        let name_of = |id: GlobalId| world.globals[id].name.as_str();
        match rule {
            Rule::Law(id) => word("by ").with(Style::Strong, name_of(*id)).then(direction),
            Rule::Clause { function, theorem } => {
                let clause = Notice::ByClause { function: name_of(*function), theorem: name_of(*theorem) };
                word("by ").with(Style::Strong, name_of(*theorem)).then(word(&format!(", {clause}"))).then(direction)
            }
            Rule::Branch { function, patterns } => {
                let show = |pattern: &Term| {
                    // A fresh printer gives the variables the names that they have in the branch.
                    let setting =
                        Setting { scope: self.scope, context: &Context::default(), options: self.printer.options() };
                    setting.printer(world).inline(&Arg::Term(pattern.clone()))
                };
                let patterns = patterns.iter().map(show).collect::<Vec<String>>().join(", ");
                let owner = word(&format!(" of {}", name_of(*function)));
                word("by the branch ").with(Style::Strong, &patterns).then(owner).then(direction)
            }
            Rule::Compute(None) => word("arithmetic").then(direction),
            Rule::Compute(Some(function)) => word("compute ").then(name_of(*function)).then(direction),
            Rule::Unfold(head) => {
                let name = match head.as_global() {
                    Some(id) => self.world.globals[id].name.to_string(),
                    None => self.printer.inline(&Arg::Term(abridge(head, 1))),
                };
                word(if is_backwards { "fold " } else { "unfold " }).then(name)
            }
            Rule::Beta | Rule::Eta | Rule::Match => {
                let name = if *rule == Rule::Beta {
                    "β"
                } else if *rule == Rule::Eta {
                    "η"
                } else {
                    "match"
                };
                Text::from(name).then(direction)
            }
            Rule::Fold => word("that is"),
        }
    }

    /// A term with its highlights, abridged to fit. A highlight on the whole term says nothing, and is left out.
    fn term(&mut self, term: &Term, marks: &[(&[Turn], HoleId)], indent: usize) -> Text {
        let is_plain = self.derivation.grain == Grain::Laws;
        let marks: Vec<(&[Turn], HoleId)> =
            marks.iter().copied().filter(|(path, _)| !is_plain || !path.is_empty()).collect();
        let mut marked = highlight(term, &marks);
        if is_plain && self.printer.options().numerals && marked.facts().size < 5000 {
            marked = with_numerals(self.scope, &marked);
        }
        if self.is_whole {
            return self.printer.term(&marked, indent);
        }
        // Laying a term out is the costly part, so what plainly cannot fit is not tried.
        let (globals, columns) = (&self.world.globals, self.printer.options().width.saturating_sub(indent).max(16));
        let may_fit = |term: &Term| measure::may_fit(globals, term, LINES, columns);
        let whole = (marked.facts().size < 400 && may_fit(&marked)).then(|| marked.clone());
        if marks.iter().any(|(path, _)| path.len() > DEEP) {
            marked = abridge(&marked, DEEP);
        }
        let abridged = std::iter::once_with(|| REACHES.partition_point(|&reach| !may_fit(&abridge(&marked, reach))))
            .flat_map(|first| &REACHES[first.min(REACHES.len() - 1)..])
            .map(|&reach| abridge(&marked, reach));
        let (mut text, mut tried) = (Text::default(), None);
        for shown in whole.into_iter().chain(abridged) {
            if tried.as_ref() != Some(&shown) {
                text = self.printer.term(&shown, indent);
            }
            if text.line_count() <= LINES {
                break;
            }
            tried = Some(shown);
        }
        text
    }

    /// The value at the end of a derivation, which is never abridged to a few lines.
    fn value(&mut self, term: &Term, indent: usize) -> Text {
        let was_whole = std::mem::replace(&mut self.is_whole, matches!(self.derivation.ending, Some(Ending::Normal)));
        let text = self.term(term, &[], indent);
        self.is_whole = was_whole;
        text
    }

    /// The rows of one side, from its first term to its last.
    pub fn rows(&mut self, side: usize, indent: usize) -> Vec<Row> {
        let derivation = self.derivation;
        let own: Vec<(usize, &Step)> =
            derivation.steps.iter().enumerate().filter(|(_, step)| step.side == side).collect();
        let row = |position: usize| {
            let (made, next) = (position.checked_sub(1).map(|earlier| own[earlier]), own.get(position));
            let term = made.map_or(&derivation.start[side], |(_, step)| &step.rewrite.result);
            let fresh = made
                .filter(|_| derivation.grain == Grain::Single)
                .map(|(_, step)| (&step.rewrite.path[..], HoleId::FRESH_MARK));
            let term = match next.filter(|(_, step)| step.rewrite.rule != Rule::Fold) {
                Some((_, step)) => self.term(
                    term,
                    &[(&step.rewrite.path[..], HoleId::MARK)].into_iter().chain(fresh).collect::<Vec<_>>(),
                    indent,
                ),
                None if next.is_some() => self.term(term, fresh.as_slice(), indent),
                None => self.value(term, indent),
            };
            Row {
                step: made.map(|(index, _)| index),
                rule: made.map(|(_, step)| self.rule(&step.rewrite.rule, step.is_backwards)).unwrap_or_default(),
                term,
            }
        };
        (0..=own.len()).map(row).collect()
    }

    /// The whole numbered derivation.
    pub fn trace(&mut self) -> Text {
        let digits = self.derivation.steps.len().to_string().len().max(2);
        let (margin, mut text, mut number) = (digits + 2, Text::default(), 0);
        for side in 0..self.derivation.start.len() {
            if self.derivation.start.len() == 2 {
                text.line(Text::styled(Style::Strong, ["The left side:", "The right side:"][side]));
            }
            for Row { step, rule, term } in self.rows(side, margin) {
                if step.is_some() {
                    number += 1;
                    text.line(Text::styled(Style::Faint, &format!("{number:digits$}. ")).then(rule));
                }
                text.line(term.indented(margin));
            }
        }
        text
    }

    /// The terms after `count` steps, with a highlight on one of them.
    pub fn state(&mut self, count: usize, mark: Option<(usize, &Rewrite, HoleId)>) -> Text {
        let mut text = Text::default();
        for (side, term) in self.derivation.state(count).iter().enumerate() {
            let own = mark.filter(|(marked, ..)| *marked == side).map(|(_, rewrite, id)| (&rewrite.path[..], id));
            text.line(Text::styled(Style::Keyword, ["    ", "  ≃ "][side]).hang(4, self.term(term, own.as_slice(), 4)));
        }
        text
    }

    /// One step: its rule, the term before with its redex, and the term after with what replaced it.
    pub fn step(&mut self, index: usize, label: &str) -> Text {
        let Step { side, rewrite, is_backwards, before } = &self.derivation.steps[index];
        let mut text = Text::styled(Style::Faint, &format!("{label}{}. ", index + 1))
            .then(self.rule(&rewrite.rule, *is_backwards));
        if before.len() == 2 {
            text.push(Style::Faint, [", on the left", ", on the right"][*side]);
        }
        text.line(self.term(&before[*side], &[(&rewrite.path, HoleId::MARK)], 4).indented(4));
        text.line(
            Text::styled(Style::Faint, "  = ")
                .hang(4, self.term(&rewrite.result, &[(&rewrite.path, HoleId::FRESH_MARK)], 4)),
        );
        text
    }

    /// The last term after `label`.
    pub fn last(&mut self, label: &str) -> Text {
        let term = self.derivation.last_state().swap_remove(0);
        let text = self.value(&term, 4);
        let fits = text.line_count() == 1
            && label.len() + 1 + text.to_string().chars().count() <= self.printer.options().width;
        if fits {
            Text::from(format!("{label} ")).then(text)
        } else {
            Text::from(format!("{label}\n")).then(text.indented(4))
        }
    }
}

impl Derivation {
    /// What there is to say about where it ended. A plain normal form needs no words.
    pub fn conclusion(&mut self, world: &mut World, scope: &Scope, options: Options) -> Result<Option<Text>, Stop> {
        let prose = |prose: &str| Text::wrapped(prose, options.width);
        Ok(Some(match self.ending {
            None | Some(Ending::Normal) => return Ok(None),
            Some(Ending::Met) => {
                Renderer::new(world, scope, options, self).last("The sides meet, so β proves it. Both are")
            }
            Some(Ending::Weak) => {
                Renderer::new(world, scope, options, self).last("This strategy looks no further inside. It stops at")
            }
            Some(Ending::Unexplained) => prose("The sides are convertible, and these steps do not show why."),
            Some(Ending::StepLimit(limit)) => prose(&format!(
                "Stopped at the limit of {limit} steps. The term may have no normal form; `:set trace-steps N` allows more."
            )),
            Some(Ending::SizeLimit(limit)) => {
                prose(&format!("Stopped at the limit of {limit} nodes for a stepped term. It may grow for ever."))
            }
            Some(Ending::Apart) => {
                let mut text = Text::default();
                for (name, term) in ["left", "right"].into_iter().zip(self.last_state()) {
                    let stuck = self.stuck_call(world, &term)?;
                    let mut printer = Setting { scope, context: &self.context, options }.printer(world);
                    let mut show = |term: &Term| printer.inline(&Arg::Term(abridge(term, 3)));
                    text.line(prose(&match stuck {
                        Some((call, variable)) => format!(
                            "The {name} side is stuck at `{}`, which cannot compute without knowing `{}`.",
                            show(&call),
                            show(&variable)
                        ),
                        None => format!("The {name} side is stuck at `{}`: nothing is left to reduce.", show(&term)),
                    }));
                }
                text.then("\n").then(prose("The sides do not meet, so β cannot prove this equation: it needs a proof."))
            }
        }))
    }
}
