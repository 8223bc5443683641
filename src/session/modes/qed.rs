//! `:qed`: the term of a finished proof becomes a definition, or takes the place of its hole.

use super::proof::{Claim, Proof, formatted};
use crate::core::Status;
use crate::elab::{Diagnostic, Report};
use crate::lambda::GlobalId;
use crate::print::{Complaint, Notice, Options, Style, Text};
use crate::proof::Failure;
use crate::session::goals::{Home, Listed};
use crate::session::history::Step;
use crate::session::journal::Action;
use crate::session::{Outcome, Shell};
use crate::source::{Place, Source, Span};
use crate::syntax::ast::Input;
use crate::syntax::parse_input;
use crate::workspace::Hole;

/// The tactics whose terms are not for reading.
const SEARCHES: &[&str] = &["simp"];

/// A finished proof, as a block or as a term.
#[derive(Clone)]
struct Form {
    text: Text,
    is_block: bool,
}

struct Forms {
    /// What the definition holds, and so what `:save` writes.
    kept: Form,
    shown: Form,
}

impl Proof {
    /// Checks the whole proof, and gives what `:undo` would take back if the context has changed.
    pub fn finish(&mut self, shell: &mut Shell) -> Outcome<Option<Step>> {
        if let open @ 1.. = self.transcript.script.goals().len() {
            return Err(Complaint::GoalsStillOpen(open).into());
        }
        let Forms { kept, shown } = self.forms(shell)?;
        match &self.claim {
            Claim::Theorem(name, statement) => {
                let statement = self.laid_out(shell, statement, 4 + name.as_str().chars().count().min(12))?;
                let heading = Text::from(format!("{name} ◂ ")).hang(4, statement).then("\n  = ");
                let definition =
                    |form: Form| heading.clone().hang(if form.is_block { 2 } else { 4 }, form.text).then(".");
                let step = add_theorem(shell, &definition(kept))?;
                shell.output.say(definition(shown));
                Ok(Some(step))
            }
            Claim::Hole(listed, _) => {
                let [kept, shown] = [kept, shown].map(|form| fitted(&listed.hole, form));
                match listed.home {
                    Home::Typed(index) => fill_typed(shell, index, &listed.hole, &kept, shown).map(Some),
                    Home::File(_) => offer_for_file(shell, listed, shown).map(|()| None),
                }
            }
        }
    }

    fn laid_out(&self, shell: &Shell, text: &str, indent: usize) -> Outcome<Text> {
        let options = Options { width: 80, ..shell.output.options().for_source() };
        formatted(&self.viewpoint(&shell.journal), shell, text, indent, options)
    }

    /// The block is kept, unless its goals depend on one another and were not proved in order. The term is
    /// shown, unless it is the work of a search or does not check as it is printed.
    fn forms(&mut self, shell: &mut Shell) -> Outcome<Forms> {
        let lines = self.transcript.lines();
        let is_searched =
            lines.iter().flat_map(|line| line.split([' ', ';', '(', '?'])).any(|word| SEARCHES.contains(&word));
        let block = match &lines[..] {
            [only] => format!("by {{ {only} }}"),
            _ => format!("by {{\n  {}\n}}", lines.join("\n  ")),
        };
        let (is_block_right, term) = self.with_prover(shell, |transcript, prover| -> Outcome<_> {
            let is_block_right = transcript.is_in_order() || transcript.is_proved_by(prover, &block)?;
            let term = (!is_searched || !is_block_right).then(|| transcript.term(prover));
            let is_term_right = term.as_ref().map_or(Ok(false), |term| transcript.is_proved_by(prover, term))?;
            Ok((is_block_right, term.filter(|_| is_term_right || !is_block_right)))
        })??;
        let block = Form { text: block.into(), is_block: true };
        let Some(term) = term else { return Ok(Forms { kept: block.clone(), shown: block }) };
        let term = Form { text: self.laid_out(shell, &term, 5)?, is_block: false };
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

/// Puts the term in the input that has the hole, where that stands, so that its other names keep their meaning.
fn fill_typed(shell: &mut Shell, index: usize, hole: &Hole, term: &Text, shown: Text) -> Outcome<Step> {
    let (before, entry) = (shell.journal.snapshot(), &shell.journal.entries[index]);
    let position = entry.units.iter().position(|unit| unit.span == hole.declaration);
    let (start, end) = around(hole, entry.place.span);
    let source = Source::new("<proof>", format!("{start}{term}{end}"));
    shell.amend(index, Place::new(&source, source.whole()))?;
    let unit = position.and_then(|position| shell.journal.entries[index].units.get(position));
    qualify(shell, unit.and_then(|unit| unit.checked.principal()));
    let (start, end) = around(hole, hole.declaration);
    shell.output.say(Text::from(start).then(shown).then(end));
    Ok(Step::Replaced(Box::new(before), ":qed"))
}

/// Checks a file's declaration with the term in the place of its hole, and prints the text for that place.
fn offer_for_file(shell: &mut Shell, listed: &Listed, term: Text) -> Outcome {
    let (hole, file) = (&listed.hole, &listed.hole.goal.place.source);
    let (start, end) = around(hole, hole.declaration);
    let first_line = file.position(hole.declaration.start).0;
    let source = Source::from_line(file.name.as_str(), format!("{start}{term}{end}"), first_line);
    let parsed = parse_input(&source, source.whole()).map_err(|error| Diagnostic::syntax(&source, error))?;
    if let (Input::Declarations(declarations), Some(_)) = (parsed, hole.definition) {
        let namespace = listed.namespace(&shell.journal);
        for declaration in declarations.iter().take(1) {
            let checked = namespace.check(&mut shell.workspace.world, &source, declaration, None, Report::default());
            // The declaration may have had errors of its own, which are no fault of this proof.
            let term_span = Span::new(start.len(), source.text.len() - end.len());
            let had_errors = matches!(&listed.home, Home::File(module)
                if module.errors.iter().any(|error| hole.declaration.contains(error.place.span)));
            let is_own = |error: &&Diagnostic| !had_errors || term_span.contains(error.place.span);
            let errors: Vec<Diagnostic> = checked.report.errors.iter().filter(is_own).cloned().collect();
            if !errors.is_empty() {
                return Err(Failure::Several(shell.workspace.explain_all(
                    &namespace.scope,
                    errors,
                    shell.output.options(),
                )));
            }
            qualify(shell, checked.principal());
        }
    }
    shell.output.say(Text::styled(Style::Faint, &Notice::InPlaceOfHole(&hole.goal.place).to_string()));
    shell.output.say(term);
    Ok(())
}

/// The text of `whole` before a hole in it, and after it.
fn around(hole: &Hole, whole: Span) -> (&str, &str) {
    let Place { source, span } = &hole.goal.place;
    (source.slice(Span { end: span.start, ..whole }), source.slice(Span { start: span.end, ..whole }))
}

/// The term in parentheses, unless it is one word or its hole is delimited already.
fn fitted(hole: &Hole, Form { text: term, .. }: Form) -> Text {
    if hole.goal.is_obligation() {
        return Text::from(format!("{} -(", hole.goal.place.text())).hang(2, term).then(")");
    }
    let (before, after) = around(hole, hole.declaration);
    let is_delimited = before.trim_end().ends_with(['=', '.', '(', '➔'])
        && (after.trim_start().starts_with(['.', ')', '|', '}']) || after.is_empty());
    let is_bare = !term.to_string().contains(' ') || (is_delimited && !hole.goal.place.text().starts_with('('));
    if is_bare { term } else { Text::from("(").hang(1, term).then(")") }
}

/// Says what a finished proof still rests on.
fn qualify(shell: &Shell, definition: Option<GlobalId>) {
    let Some(global) = definition.map(|id| &shell.workspace.world.globals[id]) else { return };
    match global.status {
        Status::Unfinished => shell.output.complain(Complaint::StillUnfinished(global.name)),
        Status::Assumed => shell.output.complain(Complaint::RestsOnAssumptions),
        Status::Proved => {}
    }
}
