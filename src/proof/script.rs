//! A proof in progress: a tree of tactics, each of which has written some text around its subgoals.
//!
//! A tactic is checked against its own goal. The text above it is checked again only as far up as
//! something depends on the hole that it fills.

use std::iter::successors;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::dependence::ErasedUses;
use super::{Attempt, Prover, Refinement};
use crate::elab::{Goal, Hidden};
use crate::print::{Style, Text};
use crate::source::{Name, Span, deep};

/// A position in [`Script::nodes`]. A node's is greater than its parent's.
pub type NodeId = usize;

pub const ROOT: NodeId = 0;

#[derive(Default)]
struct Node {
    parent: NodeId,
    /// Nothing while it is an open goal.
    filling: Option<Filling>,
    /// The name of its hole.
    name: Option<Name>,
    is_tidied: bool,
    /// The variables that have been taken out of use above it.
    hidden: Vec<Hidden>,
    /// The nearest node, from this one up, that may be the value of a local definition.
    claim: Option<NodeId>,
}

/// What a tactic did to a node.
struct Filling {
    line: String,
    /// The text before each child, and after the last.
    pieces: Vec<String>,
    children: Range<NodeId>,
    /// The goal that it filled, unless a later check from further up has made that out of date.
    goal: Option<Goal>,
}

struct OpenGoal {
    node: NodeId,
    goal: Goal,
    /// The highest node whose text must be checked again when this goal is filled.
    dependent: Option<NodeId>,
}

/// A tactic's effect on the script, or the reverse of that.
pub struct Edit {
    node: NodeId,
    filling: Option<Filling>,
    /// The open goals that give way to `goals`.
    replaced: Range<usize>,
    goals: Vec<OpenGoal>,
    focus: usize,
}

pub struct Script {
    root: Goal,
    nodes: Vec<Node>,
    /// From left to right.
    goals: Vec<OpenGoal>,
    focus: usize,
    /// The edits that undo the tactics so far.
    past: Vec<Edit>,
    erased_uses: ErasedUses,
}

impl Script {
    pub fn new(root: Goal) -> Script {
        Script {
            nodes: vec![Node { hidden: root.hidden.clone(), is_tidied: !root.hidden.is_empty(), ..Node::default() }],
            goals: vec![OpenGoal { node: ROOT, goal: root.clone(), dependent: None }],
            root,
            focus: 0,
            past: Vec::new(),
            erased_uses: ErasedUses::default(),
        }
    }

    pub fn root(&self) -> &Goal {
        &self.root
    }

    pub fn goal(&self, index: usize) -> &Goal {
        &self.goals[index].goal
    }

    /// What identifies the open goal with this number, while the others come and go.
    pub fn node(&self, index: usize) -> NodeId {
        self.goals[index].node
    }

    pub fn goals(&self) -> impl ExactSizeIterator<Item = &Goal> {
        self.goals.iter().map(|open| &open.goal)
    }

    pub fn focus(&self) -> usize {
        self.focus
    }

    pub fn focused(&self) -> Option<&Goal> {
        self.goals.get(self.focus).map(|open| &open.goal)
    }

    pub fn set_focus(&mut self, index: usize) {
        self.focus = index;
    }

    /// The proof term so far, with `●` for each open goal.
    pub fn text(&self) -> String {
        self.draft(ROOT).text
    }

    /// Fills the goal with this number by what a tactic, written as `line`, has made of it. If that spoils the
    /// text above, nothing changes.
    pub fn fill(&mut self, prover: &mut Prover<'_>, index: usize, line: &str, refinement: &Refinement) -> Attempt<()> {
        let (node, goal, first_child) = (self.node(index), self.goal(index).clone(), self.nodes.len());
        let focus = std::mem::replace(&mut self.focus, index);
        self.nodes[node].filling = Some(self.branch(node, &goal, line, refinement));
        let outcome = self.goals_after(prover, &goal, refinement, first_child);
        let filling = self.nodes[node].filling.take();
        self.focus = focus;
        let (replaced, mut goals) = outcome.inspect_err(|_| self.nodes.truncate(first_child))?;
        goals.iter_mut().for_each(|open| open.goal.hidden.clone_from(&self.nodes[open.node].hidden));

        let count = self.goals.len() - replaced.len() + goals.len();
        let reverse = self.apply(Edit { node, filling, replaced, goals, focus: if focus < count { focus } else { 0 } });
        self.past.push(reverse);
        Ok(())
    }

    /// Adds a child of `parent` for each goal of a refinement.
    fn branch(&mut self, parent: NodeId, goal: &Goal, line: &str, refinement: &Refinement) -> Filling {
        let children = self.nodes.len()..self.nodes.len() + refinement.goals.len();
        let (mut pieces, mut end, makes_claim) = (Vec::new(), 0, refinement.makes_claim(goal));
        for (id, subgoal) in children.clone().zip(&refinement.goals) {
            let Node { is_tidied, claim, .. } = &self.nodes[parent];
            self.nodes.push(Node {
                parent,
                filling: None,
                name: Some(subgoal.name),
                is_tidied: *is_tidied || refinement.wants_tidying,
                hidden: subgoal.hidden.clone(),
                // A value comes before the text that can use it.
                claim: if makes_claim && id + 1 < children.end { Some(id) } else { *claim },
            });
            pieces.push(refinement.text[end..subgoal.place.span.start as usize].to_owned());
            end = subgoal.place.span.end as usize;
        }
        pieces.push(refinement.text[end..].to_owned());
        Filling { line: line.trim().to_owned(), pieces, children, goal: Some(goal.clone()) }
    }

    /// Which open goals give way to which, now that a refinement has filled the focused one.
    fn goals_after(
        &mut self,
        prover: &mut Prover<'_>,
        goal: &Goal,
        refinement: &Refinement,
        first_child: NodeId,
    ) -> Attempt<(Range<usize>, Vec<OpenGoal>)> {
        let OpenGoal { node, dependent, .. } = self.goals[self.focus];
        let closes_goal = refinement.goals.is_empty();
        let concerns_all =
            refinement.is_reread || prover.may_leak_erased(goal, &refinement.text, &mut self.erased_uses)?;
        let reasons = [concerns_all.then_some(ROOT), dependent, self.claimant_served().filter(|_| closes_goal)];
        if let Some(top) = reasons.into_iter().flatten().min() {
            // Only a finished goal is likely to free the others, so only then is it worth asking.
            return self.recheck(prover, top, dependent.is_some() && !closes_goal);
        }
        let dependent = prover.depends_on_its_holes(goal, refinement)?.then_some(node);
        let open = |(node, goal): (NodeId, &Goal)| OpenGoal { node, goal: goal.clone(), dependent };
        Ok((self.focus..self.focus + 1, (first_child..).zip(&refinement.goals).map(open).collect()))
    }

    /// The highest node with a claim whose last open goal is the focused one.
    fn claimant_served(&self) -> Option<NodeId> {
        let claims = |open: &OpenGoal| {
            successors(self.nodes[open.node].claim, |&claim| self.nodes[self.nodes[claim].parent].claim)
        };
        let neighbours = [self.focus.wrapping_sub(1), self.focus + 1].map(|index| self.goals.get(index));
        let is_served = |&claim: &NodeId| {
            neighbours.iter().flatten().all(|other| claims(other).find(|&own| own <= claim) != Some(claim))
        };
        claims(&self.goals[self.focus]).take_while(is_served).last().map(|claim| self.nodes[claim].parent)
    }

    /// Checks the text under `top` as a whole, which can change its open goals or show that it is wrong.
    fn recheck(
        &mut self,
        prover: &mut Prover<'_>,
        mut top: NodeId,
        stays_dependent: bool,
    ) -> Attempt<(Range<usize>, Vec<OpenGoal>)> {
        let goal = loop {
            match self.nodes[top].filling.as_ref().and_then(|filling| filling.goal.as_ref()) {
                _ if top == ROOT => break self.root.clone(),
                Some(goal) => break goal.clone(),
                None => top = self.nodes[top].parent,
            }
        };
        let Draft { text, holes, filled } = self.draft(top);
        let whole = prover.refine(&goal, &text)?;
        if whole.is_reread && top != ROOT {
            return self.recheck(prover, ROOT, true);
        }
        let is_dependent = stays_dependent || whole.is_reread || prover.depends_on_its_holes(&goal, &whole)?;
        for &below in filled.iter().filter(|&&node| node != top) {
            self.nodes[below].filling.iter_mut().for_each(|filling| filling.goal = None);
        }

        let open_nodes: FxHashSet<NodeId> = holes.iter().map(|&(_, node)| node).collect();
        let is_under = |open: &&OpenGoal| open_nodes.contains(&open.node);
        let before = self.goals[..self.focus].iter().rev().take_while(is_under).count();
        let after = self.goals[self.focus + 1..].iter().take_while(is_under).count();
        let open = |goal: Goal| {
            let &(span, node) = holes.get(holes.partition_point(|(span, _)| span.start < goal.place.span.start))?;
            goal.place.span.contains(span).then_some(OpenGoal { node, goal, dependent: is_dependent.then_some(top) })
        };
        Ok((self.focus - before..self.focus + 1 + after, whole.goals.into_iter().filter_map(open).collect()))
    }

    /// Makes an edit, and gives the one that reverses it.
    fn apply(&mut self, Edit { node, filling, replaced, goals, focus }: Edit) -> Edit {
        Edit {
            node,
            filling: std::mem::replace(&mut self.nodes[node].filling, filling),
            replaced: replaced.start..replaced.start + goals.len(),
            goals: self.goals.splice(replaced, goals).collect(),
            focus: std::mem::replace(&mut self.focus, focus),
        }
    }

    /// How many tactics have run, which [`Script::rewind`] can go back to.
    pub fn mark(&self) -> usize {
        self.past.len()
    }

    /// Takes back the tactics since `mark`, and gives what [`Script::replay`] needs to run them again.
    pub fn rewind(&mut self, mark: usize) -> Vec<Edit> {
        self.past.split_off(mark).into_iter().rev().map(|edit| self.apply(edit)).collect()
    }

    pub fn replay(&mut self, edits: Vec<Edit>) {
        for edit in edits.into_iter().rev() {
            let reverse = self.apply(edit);
            self.past.push(reverse);
        }
    }

    /// One goal under its context.
    pub fn show(&self, prover: &mut Prover<'_>, index: usize) -> Text {
        prover.show_goal(self.goal(index), self.nodes[self.node(index)].is_tidied)
    }

    /// One goal alone, after `label`.
    pub fn show_briefly(&self, prover: &mut Prover<'_>, index: usize, label: Text) -> Text {
        let OpenGoal { node, goal, .. } = &self.goals[index];
        let classifier = if self.nodes[*node].is_tidied {
            prover.tidy_type(goal, &goal.classifier)
        } else {
            goal.classifier.clone()
        };
        prover.printer(&goal.context, prover.options).labelled(label, &crate::core::Arg::Type(classifier))
    }

    /// The tactics so far. Those that follow one another line up, and branches are indented.
    pub fn tree(&self, prover: &mut Prover<'_>) -> Text {
        let (mut text, mut waiting) = (Text::default(), vec![(ROOT, String::new(), String::new())]);
        while let Some((node, first, margin)) = waiting.pop() {
            let lead = Text::styled(Style::Faint, &first);
            let Some(Filling { line, children, .. }) = &self.nodes[node].filling else {
                if let Some(index) = self.goals.iter().position(|open| open.node == node) {
                    let label = lead.with(Style::Warning, &format!("goal {}", index + 1)).then(" ⊢ ");
                    text.line(self.show_briefly(prover, index, label));
                }
                continue;
            };
            text.line(lead.then(line.split_whitespace().collect::<Vec<_>>().join(" ")));
            for child in children.clone().rev() {
                let (own, below) = match (children.len(), child + 1 == children.end) {
                    (1, _) => ("", ""),
                    (_, true) => ("└─ ", "   "),
                    (_, false) => ("├─ ", "│  "),
                };
                waiting.push((child, format!("{margin}{own}"), format!("{margin}{below}")));
            }
        }
        text
    }

    fn draft(&self, top: NodeId) -> Draft {
        let mut draft = Draft::default();
        draft.write(&self.nodes, top);
        draft
    }
}

/// The text of a node and of all below it.
#[derive(Default)]
struct Draft {
    text: String,
    /// Where the hole of each open node is, from left to right.
    holes: Vec<(Span, NodeId)>,
    /// The nodes that are not open.
    filled: Vec<NodeId>,
}

impl Draft {
    fn write(&mut self, nodes: &[Node], node: NodeId) {
        let Some(Filling { pieces, children, .. }) = &nodes[node].filling else {
            let (start, name) = (self.text.len(), nodes[node].name.filter(|name| !name.is_anonymous()));
            self.text.push_str(&name.map_or_else(|| "●".to_owned(), |name| format!("?{name}")));
            return self.holes.push((Span::new(start, self.text.len()), node));
        };
        self.filled.push(node);
        self.text.push('(');
        for (child, piece) in (children.start..).zip(pieces) {
            self.text.push_str(piece);
            if children.contains(&child) {
                deep(|| self.write(nodes, child));
            }
        }
        self.text.push(')');
    }
}
