//! Proof mode: `:prove`, tactics, and `:qed`.

use std::rc::Rc;

use super::commands::counted;
use super::goals::Hole;
use super::journal::Action;
use super::{Mode, Outcome, Session, Viewpoint, refuse};
use crate::core::Status;
use crate::elab::{Diagnostic, Frame, Goal, Report, Scope};
use crate::lambda::{GlobalId, VarId};
use crate::print::{Message, Options, Setting, Style, Text};
use crate::proof::{Failure, Script};
use crate::source::{Name, Place, Source, Span};
use crate::syntax::ast::{Input, Item};
use crate::syntax::{parse_assumption, parse_expression, parse_input};

/// How many goals are listed after a tactic.
const MOST_LISTED_GOALS: usize = 20;

pub(super) struct Proof {
    pub script: Script,
    subject: Subject,
    scope: Option<Rc<Scope>>,
}

enum Subject {
    /// Its name, and its statement as it was typed.
    Theorem(Name, String),
    Hole(Hole),
}

impl Proof {
    pub fn viewpoint(&self) -> Viewpoint {
        match self.script.focused() {
            Some(goal) => Viewpoint::at(goal.clone(), self.scope.clone()),
            None => Viewpoint { scope: self.scope.clone(), context: self.script.root().context.clone(), goal: None },
        }
    }
}

impl Session {
    pub(super) fn prove(&mut self, operand: &Place) -> Outcome {
        self.require_no_proof()?;
        let text = operand.text();
        self.proof = Some(if text.is_empty() || text.starts_with('?') || text.parse::<usize>().is_ok() {
            let mut holes = self.holes();
            let index = match text {
                "" if holes.is_empty() => {
                    return refuse(Message::error(
                        "this command is written `:prove NAME : TYPE`, and there is no hole to fill",
                    ));
                }
                "" => self.focused_hole(&holes)?,
                word => Session::find_goal(word, holes.iter().map(|hole| &hole.goal))?,
            };
            let hole = holes.swap_remove(index);
            if hole.goal.class.is_hole() {
                return refuse(Message::error("nothing is known yet about the type of this hole").at(hole.goal.place));
            }
            Proof {
                script: Script::new(hole.goal.clone()),
                scope: self.viewpoint_of(&hole).scope,
                subject: Subject::Hole(hole),
            }
        } else {
            self.focus = None;
            self.theorem(operand)?
        });
        (self.mode, self.focus) = (Mode::Prompt, None);
        self.remark("Type tactics, one to a line; `:help tactics` lists them.");
        self.show_proof(false)
    }

    fn theorem(&mut self, operand: &Place) -> Outcome<Proof> {
        let starts_with_name =
            operand.text().split_once([':', '◂']).is_some_and(|(name, _)| name.split_whitespace().count() == 1);
        if !starts_with_name && parse_expression(&operand.source, operand.span).is_ok() {
            return refuse(
                Message::error("the theorem needs a name").at(operand.clone()).hint("write `:prove NAME : TYPE`"),
            );
        }
        let (names, statement) = parse_assumption(&operand.source, operand.span)
            .map_err(|error| Diagnostic::syntax(&operand.source, error))?;
        let [name] = names[..] else { return refuse(Message::error("a theorem has one name").at(operand.clone())) };
        let mut elaborator = self.journal.frame.elaborator(&mut self.world, &operand.source, Report::default());
        let class = elaborator.run(statement.span, |this| this.classifier(&statement))?;
        if let Some(hole) = elaborator.report.goals.first() {
            return refuse(Message::error("the statement of a theorem cannot have a hole").at(hole.place.clone()));
        }
        let (place, context) = (operand.clone(), Default::default());
        let goal = Goal {
            name: Name::ANONYMOUS,
            place,
            context,
            class,
            erased_since: VarId::default(),
            overrides: Vec::new(),
        };
        Ok(Proof {
            script: Script::new(goal),
            subject: Subject::Theorem(name.name, operand.source.slice(statement.span).to_owned()),
            scope: None,
        })
    }

    /// Runs `job` on the proof, which is out of the session meanwhile.
    fn with_proof<T>(&mut self, job: impl FnOnce(&mut Session, &mut Proof, &Viewpoint) -> Outcome<T>) -> Outcome<T> {
        let Some(mut proof) = self.proof.take() else {
            return refuse(Message::error("no proof is in progress").hint("`:prove NAME : TYPE` starts one"));
        };
        let viewpoint = proof.viewpoint();
        let outcome = job(self, &mut proof, &viewpoint);
        self.proof = Some(proof);
        outcome
    }

    pub(super) fn tactic(&mut self, line: &Place) -> Outcome {
        let code = crate::syntax::standardize(line.text())
            .lines()
            .map(|line| line.split(" -- ").next().unwrap_or(line))
            .collect::<Vec<_>>()
            .join("\n");
        if matches!(parse_input(&line.source, line.span), Ok(Input::Declarations(_))) {
            return refuse(
                Message::error("a definition cannot be added during a proof")
                    .hint("`have x = t` adds a local one; `:qed` or `:abort` ends the proof"),
            );
        }
        self.with_proof(|session, proof, viewpoint| {
            let (world, setting) = session.split(viewpoint);
            let mut prover = proof.script.prover(world, setting)?;
            let written = proof.script.run(&mut prover, &code).map_err(|failure| relocated(failure, line))?;
            if code.split_whitespace().next().is_some_and(|word| word.trim_end_matches('.') == "auto") {
                let term = session.formatted(viewpoint, &written, 7, session.options())?;
                session.say(Text::styled(Style::Faint, "found: ").hang(7, term));
            }
            Ok(())
        })?;
        self.show_proof(false)
    }

    /// Source text, laid out afresh.
    fn formatted(&mut self, viewpoint: &Viewpoint, text: &str, indent: usize, options: Options) -> Outcome<Text> {
        let source = Source::new("<proof>", text);
        let expr = parse_expression(&source, source.whole()).map_err(|error| Diagnostic::syntax(&source, error))?;
        let (world, setting) = self.split(viewpoint);
        Ok(Setting { options, ..setting }.printer(world).surface(&source, &expr, indent))
    }

    /// The focused goal under its context, and then the others: in full, or only what they ask for.
    pub(super) fn show_proof(&mut self, is_full: bool) -> Outcome {
        self.with_proof(|session, Proof { script, .. }, viewpoint| {
            let (world, setting) = session.split(viewpoint);
            let (mut prover, count, mut text) = (script.prover(world, setting)?, script.goals().len(), Text::default());
            let name = |index: usize| {
                script
                    .goals()
                    .nth(index)
                    .filter(|goal| !goal.name.is_anonymous())
                    .map_or_else(String::new, |goal| format!(" ?{}", goal.name))
            };
            let listed = if is_full { count } else { count.min(MOST_LISTED_GOALS) };
            let first = script.focus().min(count - listed);
            let others = (first..first + listed).filter(|&index| index != script.focus());
            for index in script.focused().map(|_| script.focus()).into_iter().chain(others) {
                if index == script.focus() || is_full {
                    text.line(Text::styled(Style::Strong, &format!("Goal {} of {count}{}", index + 1, name(index))));
                    text.line(script.show(&mut prover, index));
                } else {
                    text.line(script.show_briefly(
                        &mut prover,
                        index,
                        Text::styled(Style::Faint, &format!("Goal {}{}: ", index + 1, name(index))),
                    ));
                }
            }
            if listed < count {
                text.line(Text::styled(Style::Faint, &format!("… and {} more; `:goals` lists all", count - listed)));
            }
            session.say(if count == 0 { Text::from("No goals are left; `:qed` finishes the proof.") } else { text });
            Ok(())
        })
    }

    pub(super) fn undo_tactic(&mut self) -> Outcome {
        self.with_proof(|_, proof, _| {
            if proof.script.undo() {
                Ok(())
            } else {
                refuse(Message::error("there is no tactic to undo").hint("`:abort` gives the proof up"))
            }
        })?;
        self.show_proof(false)
    }

    pub(super) fn redo(&mut self, _: &Place) -> Outcome {
        self.with_proof(|_, proof, _| {
            if proof.script.redo() { Ok(()) } else { refuse(Message::error("there is no undone tactic to run again")) }
        })?;
        self.show_proof(false)
    }

    fn move_focus(&mut self, is_forward: bool) -> Outcome {
        self.with_proof(|_, Proof { script, .. }, _| {
            let count = script.goals().len().max(1);
            script.set_focus((script.focus() + if is_forward { 1 } else { count - 1 }) % count);
            Ok(())
        })?;
        self.show_proof(false)
    }

    pub(super) fn next_goal(&mut self, _: &Place) -> Outcome {
        self.move_focus(true)
    }

    pub(super) fn previous_goal(&mut self, _: &Place) -> Outcome {
        self.move_focus(false)
    }

    pub(super) fn tree(&mut self, _: &Place) -> Outcome {
        let text =
            self.with_proof(|session, proof, viewpoint| Ok(proof.script.tree(&mut session.prover(viewpoint)?)))?;
        self.say(text);
        Ok(())
    }

    pub(super) fn proof_term(&mut self, _: &Place) -> Outcome {
        let text = self.with_proof(|session, proof, viewpoint| {
            session.formatted(viewpoint, &proof.script.text(), 0, session.options())
        })?;
        self.say(text);
        Ok(())
    }

    pub(super) fn hint(&mut self, _: &Place) -> Outcome {
        let viewpoint = self.viewpoint();
        let Some(goal) = &viewpoint.goal else {
            return refuse(Message::error("there is no goal to give a hint for").hint("`:prove` or `:goal` gives one"));
        };
        let hints = self.prover(&viewpoint)?.hints(goal)?;
        let (world, setting) = self.split(&viewpoint);
        let mut text = Text::default();
        for (tactic, class) in hints {
            text.line(
                setting
                    .printer(world)
                    .labelled(Text::styled(Style::Strong, &tactic).then(" : "), &crate::core::Arg::Type(class)),
            );
        }
        self.say(if text.is_empty() { Text::from("Nothing in scope fits this goal as it stands.") } else { text });
        Ok(())
    }

    pub(super) fn abort(&mut self, _: &Place) -> Outcome {
        self.with_proof(|_, _, _| Ok(()))?;
        self.proof = None;
        self.remark("The proof is given up.");
        Ok(())
    }

    pub(super) fn qed(&mut self, _: &Place) -> Outcome {
        self.with_proof(|session, proof, viewpoint| {
            let open = proof.script.goals().len();
            if open > 0 {
                return refuse(
                    Message::error(format!("the proof still has {}", counted(open, "open goal")))
                        .hint("`:goals` lists them, and `:abort` gives the proof up"),
                );
            }
            let options = Options { width: 80, ..session.options().for_source() };
            let term = session.formatted(viewpoint, &proof.script.text(), 5, options)?;
            match &proof.subject {
                Subject::Theorem(name, statement) => {
                    let statement =
                        session.formatted(viewpoint, statement, 4 + name.as_str().chars().count().min(12), options)?;
                    session.add_proof(
                        &Text::from(format!("{name} ◂ ")).hang(4, statement).then("\n  = ").hang(4, term).then("."),
                    )
                }
                Subject::Hole(hole) => session.fill_hole(hole, term),
            }
        })?;
        self.proof = None;
        Ok(())
    }

    /// Enters a definition as if it had been typed.
    fn add_proof(&mut self, definition: &Text) -> Outcome {
        let source = Source::new("<proof>", definition.to_string());
        self.commit(Action::Declare, &Place::new(&source, source.whole()))?;
        let Some(&id) = self.journal.entries.last().and_then(|entry| entry.definitions.last()) else { return Ok(()) };
        self.qualify(id);
        self.say(definition.clone());
        Ok(())
    }

    /// Says what a finished proof still rests on.
    fn qualify(&mut self, id: GlobalId) {
        match self.world.globals[id].status {
            Status::Unfinished => self.complain(&Message::unfinished(format!(
                "`{}` still depends on a hole, so it is not proved",
                self.world.globals[id].name
            ))),
            Status::Assumed => self.complain(&Message::note("this rests on what has been assumed")),
            Status::Proved => {}
        }
    }

    /// Checks the definition around a hole with the proof in its place, and prints the text for that place.
    fn fill_hole(&mut self, hole: &Hole, term: Text) -> Outcome {
        let Some(id) = hole.definition else {
            self.say(term);
            return Ok(());
        };
        let (whole, at) = (self.world.globals[id].place.clone(), hole.goal.place.span);
        let (before, after) = (
            whole.source.slice(Span { end: at.start, ..whole.span }),
            whole.source.slice(Span { start: at.end, ..whole.span }),
        );
        let is_delimited = before.trim_end().ends_with(['=', '.', '(', '➔'])
            && (after.trim_start().starts_with(['.', ')', '|', '}']) || after.is_empty());
        let is_atomic = !term.to_string().contains(' ') || (is_delimited && !hole.goal.place.text().starts_with('('));
        let term = if is_atomic { term } else { Text::from("(").hang(1, term).then(")") };
        let filled = Text::from(before).then(term.clone()).then(after);
        let Some(module) = &hole.module else { return self.add_proof(&filled) };

        let source = Source::from_line(
            whole.source.name.as_str(),
            filled.to_string(),
            whole.source.position(whole.span.start).0,
        );
        let mut frame: Frame = module.frame.clone();
        frame.scope = frame.scope.before(id);
        let Input::Declarations(declarations) =
            parse_input(&source, source.whole()).map_err(|error| Diagnostic::syntax(&source, error))?
        else {
            return Ok(());
        };
        for declaration in declarations.iter().filter(|declaration| matches!(declaration.item, Item::Define { .. })) {
            let again = self.world.globals.next_id();
            frame.declare(&mut self.world, &source, declaration, Report::default()).1.map_or(Ok(()), Err)?;
            self.qualify(again);
        }
        self.say(Text::styled(Style::Faint, &format!("-- In place of the hole at {}:", hole.goal.place)));
        self.say(term);
        Ok(())
    }
}

/// Moves an error in the term that a tactic wrote to the same words in the tactic, or to all of it.
fn relocated(mut failure: Failure, tactic: &Place) -> Failure {
    if let Failure::Rejected(diagnostic) = &mut failure
        && diagnostic.place.source.name == "<tactic>"
    {
        let (written, span) = (&diagnostic.place.source.text, diagnostic.place.span);
        let culprit = diagnostic.place.text();
        let stands_alone = |at: usize| {
            let (before, after) = (&tactic.text()[..at], &tactic.text()[at + culprit.len()..]);
            at > 0 && !before.ends_with(char::is_alphanumeric) && !after.starts_with(char::is_alphanumeric)
        };
        let offset = match tactic.text().rfind(&**written) {
            Some(start) => Some(start + span.start as usize),
            None => tactic.text().rmatch_indices(culprit).map(|(at, _)| at).find(|&at| stands_alone(at)),
        };
        let start = offset.map(|offset| tactic.span.start as usize + offset);
        diagnostic.place =
            Place::new(&tactic.source, start.map_or(tactic.span, |start| Span::new(start, start + culprit.len())));
    }
    failure
}
