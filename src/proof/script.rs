//! A proof in progress: a tree of tactics, each of which has written some text around its subgoals.

use super::{Attempt, Prover};
use crate::elab::Goal;
use crate::print::{Style, Text};
use crate::source::{Name, Span, deep};

#[derive(Clone, Default)]
struct Node {
    /// The line that was typed, and the text around each child. An open goal has none.
    filling: Option<(String, Vec<String>)>,
    children: Vec<usize>,
    /// The name of its hole.
    name: Option<Name>,
    is_tidied: bool,
    /// The depths in the context of the variables taken apart above it.
    consumed: Vec<usize>,
}

#[derive(Clone)]
struct State {
    nodes: Vec<Node>,
    /// The open goals from left to right, each with its node.
    goals: Vec<(usize, Goal)>,
    focus: usize,
}

pub struct Script {
    root: Goal,
    state: State,
    past: Vec<State>,
    future: Vec<State>,
}

impl Script {
    pub fn new(root: Goal) -> Script {
        let state = State { nodes: vec![Node::default()], goals: vec![(0, root.clone())], focus: 0 };
        Script { root, state, past: Vec::new(), future: Vec::new() }
    }

    pub fn root(&self) -> &Goal {
        &self.root
    }

    pub fn goals(&self) -> impl ExactSizeIterator<Item = &Goal> {
        self.state.goals.iter().map(|(_, goal)| goal)
    }

    pub fn focus(&self) -> usize {
        self.state.focus
    }

    pub fn focused(&self) -> Option<&Goal> {
        self.goals().nth(self.state.focus)
    }

    pub fn set_focus(&mut self, index: usize) {
        self.state.focus = index;
    }

    /// The proof term so far, with `●` for each open goal.
    pub fn text(&self) -> String {
        self.state.text().0
    }

    /// Runs a tactic on the focused goal, and gives the text that it wrote. If it fails, nothing changes.
    pub fn run(&mut self, prover: &mut Prover<'_>, line: &str) -> Attempt<String> {
        let Some((node, goal)) = self.state.goals.get(self.state.focus) else {
            return super::tactic::said("no goals are left; `:qed` finishes the proof");
        };
        let refinement = prover.tactic(goal, line)?;
        let mut next = self.state.clone();
        let (mut pieces, mut end) = (Vec::new(), 0);
        for subgoal in &refinement.goals {
            let mut child =
                Node { filling: None, children: Vec::new(), name: Some(subgoal.name), ..next.nodes[*node].clone() };
            child.is_tidied |= refinement.wants_tidying;
            // The branch may bind the name again, so it is the first new binding of it, or the last old one, that is gone.
            let (old, locals) = (goal.context.iter().count(), subgoal.context.locals());
            let named = |depth: &usize| Some(locals[*depth].name()) == refinement.consumed;
            child
                .consumed
                .extend((0..old.min(locals.len())).rev().find(named).or_else(|| (old..locals.len()).find(named)));
            pieces.push(refinement.text[end..subgoal.place.span.start as usize].to_owned());
            end = subgoal.place.span.end as usize;
            let index = next.nodes.len();
            next.nodes[*node].children.push(index);
            next.nodes.push(child);
        }
        pieces.push(refinement.text[end..].to_owned());
        next.nodes[*node].filling = Some((line.trim().to_owned(), pieces));

        // Filling one hole can change the other goals, or show that they were wrong.
        let (text, holes) = next.text();
        let whole = prover.refine(&self.root, &text)?;
        let node_at =
            |goal: &Goal| holes.iter().find(|(span, _)| goal.place.span.contains(*span)).map(|&(_, node)| node);
        next.goals = whole.goals.into_iter().filter_map(|goal| Some((node_at(&goal)?, goal))).collect();
        if next.focus >= next.goals.len() {
            next.focus = 0;
        }
        self.past.push(std::mem::replace(&mut self.state, next));
        self.future.clear();
        Ok(refinement.text)
    }

    pub fn undo(&mut self) -> bool {
        self.past.pop().map(|earlier| self.future.push(std::mem::replace(&mut self.state, earlier))).is_some()
    }

    pub fn redo(&mut self) -> bool {
        self.future.pop().map(|later| self.past.push(std::mem::replace(&mut self.state, later))).is_some()
    }

    /// One goal under its context.
    pub fn show(&self, prover: &mut Prover<'_>, index: usize) -> Text {
        let (node, goal) = &self.state.goals[index];
        let Node { is_tidied, consumed, .. } = &self.state.nodes[*node];
        prover.show_goal(goal, *is_tidied, consumed)
    }

    /// One goal alone, after `label`.
    pub fn show_briefly(&self, prover: &mut Prover<'_>, index: usize, label: Text) -> Text {
        let (node, goal) = &self.state.goals[index];
        let class =
            if self.state.nodes[*node].is_tidied { prover.tidy_type(goal, &goal.class) } else { goal.class.clone() };
        prover.printer(goal, prover.options).labelled(label, &crate::core::Arg::Type(class))
    }

    /// The tactics so far. Those that follow one another line up, and branches are indented.
    pub fn tree(&self, prover: &mut Prover<'_>) -> Text {
        let (mut text, mut waiting) = (Text::default(), vec![(0, String::new(), String::new())]);
        while let Some((index, first, margin)) = waiting.pop() {
            let (node, lead) = (&self.state.nodes[index], Text::styled(Style::Faint, &first));
            match (&node.filling, self.state.goals.iter().position(|(open, _)| *open == index)) {
                (Some((line, _)), _) => text.line(lead.then(line.split_whitespace().collect::<Vec<_>>().join(" "))),
                (None, Some(goal)) => text.line(self.show_briefly(
                    prover,
                    goal,
                    lead.with(Style::Warning, &format!("goal {}", goal + 1)).then(" ⊢ "),
                )),
                (None, None) => {}
            }
            for (position, &child) in node.children.iter().enumerate().rev() {
                let (own, below) = match (node.children.len(), position + 1 == node.children.len()) {
                    (1, _) => ("", ""),
                    (_, true) => ("└─ ", "   "),
                    (_, false) => ("├─ ", "│  "),
                };
                waiting.push((child, format!("{margin}{own}"), format!("{margin}{below}")));
            }
        }
        text
    }
}

impl State {
    /// The whole text, and where the hole of each open node is in it.
    fn text(&self) -> (String, Vec<(Span, usize)>) {
        let (mut text, mut holes) = (String::new(), Vec::new());
        self.write(0, &mut text, &mut holes);
        (text, holes)
    }

    fn write(&self, index: usize, text: &mut String, holes: &mut Vec<(Span, usize)>) {
        let node = &self.nodes[index];
        let Some((_, pieces)) = &node.filling else {
            let start = text.len();
            text.push_str(
                &node
                    .name
                    .filter(|name| !name.is_anonymous())
                    .map_or_else(|| "●".to_owned(), |name| format!("?{name}")),
            );
            return holes.push((Span::new(start, text.len()), index));
        };
        text.push('(');
        for (position, piece) in pieces.iter().enumerate() {
            text.push_str(piece);
            if let Some(&child) = node.children.get(position) {
                deep(|| self.write(child, text, holes));
            }
        }
        text.push(')');
    }
}
