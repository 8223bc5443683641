//! `:qed`: a finished proof becomes a definition, or takes the place of its hole.

use super::filling::Filling;
use super::proof::{Claim, Proof, formatted};
use crate::core::Status;
use crate::lambda::GlobalId;
use crate::print::{Complaint, Options, Text};
use crate::proof::as_block;
use crate::session::goals::Home;
use crate::session::history::Step;
use crate::session::journal::Action;
use crate::session::{Outcome, Shell};
use crate::source::{Place, Source};

/// The tactics whose terms are not for reading.
const SEARCHES: &[&str] = &["simp", "solve"];

/// A finished proof.
#[derive(Clone)]
pub(super) enum Form {
    /// The lines of a block.
    Tactics(Vec<String>),
    Term(Text),
}

pub(super) struct Forms {
    /// What a definition or a file gets, and so what `:save` writes.
    pub kept: Form,
    pub shown: Form,
}

impl Proof {
    /// Checks the whole proof, and gives what `:undo` would take back if the context has changed.
    pub fn finish(&mut self, shell: &mut Shell) -> Outcome<Option<Step>> {
        let forms = self.forms(shell)?;
        match &self.claim {
            Claim::Theorem { name, statement, .. } => {
                let statement = self.laid_out(shell, statement.text(), 4 + name.as_str().chars().count().min(12))?;
                let heading = Text::from(format!("{name} ◂ ")).hang(4, statement).then("\n  = ");
                let definition = |form: Form| match form {
                    Form::Tactics(lines) => heading.clone().then(as_block(&lines, "  ")).then("."),
                    Form::Term(term) => heading.clone().hang(4, term).then("."),
                };
                let step = add_theorem(shell, &definition(forms.kept))?;
                shell.output.say(definition(forms.shown));
                Ok(Some(step))
            }
            Claim::Hole(listed, _) => {
                let filling = Filling::new(shell, listed);
                match listed.home {
                    Home::Typed(index) => filling.amend_typed(shell, index, &forms).map(Some),
                    Home::File(_) => filling.offer(shell, &forms).map(|()| None),
                }
            }
        }
    }

    /// Checks the whole proof, and puts it in the file that has its hole.
    pub fn write(&mut self, shell: &mut Shell) -> Outcome {
        let Claim::Hole(listed, _) = &self.claim else { return Err(Complaint::ProofHasNoFile.into()) };
        let (listed, Home::File(module)) = (listed.clone(), listed.home.clone()) else {
            return Err(Complaint::ProofHasNoFile.into());
        };
        let forms = self.forms(shell)?;
        Filling::new(shell, &listed).write(shell, &module, &forms.kept)
    }

    fn laid_out(&self, shell: &Shell, text: &str, indent: usize) -> Outcome<Text> {
        let options = Options { width: 80, ..shell.output.options().for_source() };
        formatted(&self.viewpoint(&shell.journal), shell, text, indent, options)
    }

    /// The block is kept, unless its goals depend on one another and were not proved in order. The term is
    /// shown, unless it is the work of a search or does not check as it is printed.
    fn forms(&mut self, shell: &mut Shell) -> Outcome<Forms> {
        if let open @ 1.. = self.transcript.script.goals().len() {
            return Err(Complaint::GoalsStillOpen(open).into());
        }
        let lines = self.transcript.lines();
        let is_searched =
            lines.iter().flat_map(|line| line.split([' ', ';', '(', '?'])).any(|word| SEARCHES.contains(&word));
        let block = as_block(&lines, "");
        let (is_block_right, term) = self.with_prover(shell, |transcript, prover| -> Outcome<_> {
            let is_block_right = transcript.is_in_order() || transcript.is_proved_by(prover, &block)?;
            let term = (!is_searched || !is_block_right).then(|| transcript.term(prover));
            let is_term_right = term.as_ref().map_or(Ok(false), |term| transcript.is_proved_by(prover, term))?;
            Ok((is_block_right, term.filter(|_| is_term_right || !is_block_right)))
        })??;
        let block = Form::Tactics(lines);
        let Some(term) = term else { return Ok(Forms { kept: block.clone(), shown: block }) };
        let term = Form::Term(self.laid_out(shell, &term, 5)?);
        Ok(Forms { kept: if is_block_right { block } else { term.clone() }, shown: term })
    }
}

/// Enters a definition as if it had been typed.
fn add_theorem(shell: &mut Shell, definition: &Text) -> Outcome<Step> {
    let source = Source::new("<proof>", definition.to_string());
    shell.enter(Action::Declare, &Place::new(&source, source.whole()))??;
    qualify(shell, shell.journal.entries.last().and_then(|entry| entry.definitions().last()));
    Ok(Step::Entered)
}

/// Says what a finished proof still rests on.
pub(super) fn qualify(shell: &Shell, definition: Option<GlobalId>) {
    let Some(global) = definition.map(|id| &shell.workspace.world.globals[id]) else { return };
    match global.status {
        Status::Unfinished => shell.output.complain(Complaint::StillUnfinished(global.name)),
        Status::Assumed => shell.output.complain(Complaint::RestsOnAssumptions),
        Status::Proved => {}
    }
}
