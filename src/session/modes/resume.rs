//! `:reload` in mid-proof: finds what is being proved in the new context, and runs the tactics again.

use std::rc::Rc;

use super::proof::{Claim, Proof};
use crate::core::Arg;
use crate::print::{Complaint, Notice};
use crate::session::goals::{self, Home, Listed};
use crate::session::journal::Journal;
use crate::session::{Outcome, Shell};

/// A proof that has been carried over to a new context.
pub struct Resumed {
    pub proof: Proof,
    /// A failure, if a tactic no longer works. The proof then stands before that tactic.
    pub verdict: Outcome,
}

impl Proof {
    /// This proof in the context that a reload has made of `before`. It fails if there is nothing left to prove there.
    pub fn resume(&self, shell: &mut Shell, before: &Journal) -> Outcome<Resumed> {
        shell.workspace.world.start_job();
        let mut proof = match &self.claim {
            Claim::Theorem { heading, .. } => Proof::of_theorem(shell, heading)?,
            Claim::Hole(listed, _) => {
                Proof::of_hole(shell, find_again(shell, before, listed).ok_or(Complaint::HoleIsGone)?)?
            }
        };
        let verdict =
            match proof.with_prover(shell, |transcript, prover| transcript.replay(prover, &self.transcript))? {
                Err(failure) if failure.is_interruption() => return Err(failure),
                Err(failure) => {
                    let viewpoint = proof.viewpoint(&shell.journal);
                    shell.report_alone(failure, &viewpoint);
                    Err(Complaint::ReplayStopped(&proof.transcript.waiting()).into())
                }
                Ok(()) => {
                    shell.output.tell(Notice::ProofReplayed);
                    Ok(())
                }
            };
        proof.show(shell, false)?;
        Ok(Resumed { proof, verdict })
    }
}

/// The hole that a hole of `before` has become.
///
/// It has the same name, in a definition of the same name. Among several such it is told by its goal, or by its
/// position if none has come or gone, or by the text of its line.
fn find_again(shell: &Shell, before: &Journal, wanted: &Listed) -> Option<Listed> {
    let world = &shell.workspace.world;
    let names = |listed: &Listed| (listed.hole.definition.map(|id| world.globals[id].name), listed.hole.goal.name);
    let is_in_same_text = |listed: &Listed| match (&listed.home, &wanted.home) {
        (Home::File(module), Home::File(own)) => module.location == own.location,
        _ => Rc::ptr_eq(&listed.hole.goal.place.source, &wanted.hole.goal.place.source),
    };
    let [old, new] = [before, &shell.journal].map(|journal| {
        let mut holes = goals::holes(journal);
        holes.retain(|listed| is_in_same_text(listed) && names(listed) == names(wanted));
        holes
    });
    let goal = |listed: &Listed, journal: &Journal| {
        let viewpoint = listed.viewpoint(journal);
        let mut printer = viewpoint.setting(shell.output.options()).printer(world);
        printer.show(&Arg::Type(listed.hole.goal.classifier.clone()), 0).to_string()
    };
    let line = |listed: &Listed, _: &Journal| {
        let place = &listed.hole.goal.place;
        let line = place.source.line(place.source.position(place.span.start).0).unwrap_or_default();
        place.source.slice(line).trim().to_owned()
    };
    let only_with_same = |feature: &dyn Fn(&Listed, &Journal) -> String| {
        let own = feature(wanted, before);
        let was_alone = old.iter().filter(|listed| feature(listed, before) == own).count() == 1;
        let mut alike = new.iter().filter(|listed| feature(listed, &shell.journal) == own);
        alike.next().filter(|_| was_alone && alike.next().is_none())
    };
    let is_wanted = |listed: &Listed| {
        listed.hole.goal.place.span == wanted.hole.goal.place.span && listed.siblings == wanted.siblings
    };
    let by_position = || new.get(old.iter().position(is_wanted)?).filter(|_| new.len() == old.len());
    only_with_same(&goal).or_else(by_position).or_else(|| only_with_same(&line)).cloned()
}
