//! Puts a finished proof in the place of its hole: in what was typed, in a file, or on the screen to be copied.

use std::rc::Rc;

use super::qed::{Form, Forms, qualify};
use crate::core::Arg;
use crate::elab::{Checked, Diagnostic, Report, TacticVisit};
use crate::print::{Complaint, Notice, Style, Text};
use crate::proof::{Failure, Replacement, Slot, margin_at};
use crate::session::goals::{self, Listed};
use crate::session::history::Step;
use crate::session::{Outcome, Shell};
use crate::source::{MAX_FILE_BYTES, Place, Source, Span, decode, edit_encoded};
use crate::syntax::ast::Input;
use crate::syntax::parse_input;
use crate::workspace::{Location, Module, Site};

/// A hole, and what its declaration comes to while it is still there.
pub(super) struct Filling<'a> {
    listed: &'a Listed,
    site: Site,
    tactics: Vec<TacticVisit>,
    errors: usize,
    goals: usize,
}

impl<'a> Filling<'a> {
    pub fn new(shell: &mut Shell, listed: &'a Listed) -> Filling<'a> {
        let place = Place::new(&listed.hole.goal.place.source, listed.hole.declaration);
        let site = Site { namespace: listed.namespace(&shell.journal), place };
        let report = shell.workspace.revisit(&site, None).map(|checked| checked.report).unwrap_or_default();
        let (errors, goals) = (report.errors.len(), report.goals.len());
        Filling { listed, site, tactics: report.tactics.unwrap_or_default(), errors, goals }
    }

    fn slot(&self) -> Slot<'_> {
        let Listed { hole, siblings, .. } = self.listed;
        Slot { goal: &hole.goal, declaration: hole.declaration, tactics: &self.tactics, siblings: *siblings }
    }

    /// Puts the proof in the input that has the hole, where that stands, so that its other names keep their meaning.
    pub fn amend_typed(&self, shell: &mut Shell, index: usize, forms: &Forms) -> Outcome<Step> {
        let (kept, declaration) = (self.replacement(shell, &forms.kept)?, self.site.place.span);
        let (before, entry) = (shell.journal.snapshot(), &shell.journal.entries[index]);
        let position = entry.units.iter().position(|unit| unit.span == declaration);
        let amended = self.edited(entry.place.span, &kept, "<proof>", 1);
        shell.amend(index, amended)?;
        let unit = position.and_then(|position| shell.journal.entries[index].units.get(position));
        qualify(shell, unit.and_then(|unit| unit.checked.principal()));
        let shown = match &forms.shown {
            Form::Term(term) if !self.slot().takes_tactics() => self.fitted(term.clone()),
            _ => kept.text.into(),
        };
        let (start, end) = self.around(kept.span, declaration);
        shell.output.say(Text::from(start).then(shown).then(end));
        Ok(Step::Replaced(Box::new(before), ":qed"))
    }

    /// Checks a file's declaration with the proof in it, and prints the text for the place of the hole.
    pub fn offer(&self, shell: &mut Shell, forms: &Forms) -> Outcome {
        let (slot, hole) = (self.slot(), &self.listed.hole.goal.place);
        let replacement = self.replacement(shell, if slot.takes_tactics() { &forms.kept } else { &forms.shown })?;
        let checked = self.check(shell, &replacement)?;
        qualify(shell, checked.and_then(|checked| checked.principal()));
        let place = Place::new(&hole.source, replacement.span);
        let (notice, text) = match (&forms.shown, replacement.text.as_str()) {
            (Form::Term(term), _) if !slot.takes_tactics() => (Notice::InPlaceOfHole(hole), self.fitted(term.clone())),
            (_, text) if slot.goal.is_left_by_block() => {
                (Notice::BeforeBrace(hole), Text::from(text.trim_start_matches('\n').trim_end()))
            }
            (_, text) if place.span == hole.span => (Notice::InPlaceOfHole(hole), text.into()),
            (_, text) if place.text().is_empty() => (Notice::BeforeTactic(&place), text.trim_end().into()),
            (_, text) => (Notice::InPlaceOfLineEnd(&place), text.trim_start_matches('\n').into()),
        };
        shell.output.say(Text::styled(Style::Faint, &notice.to_string()));
        shell.output.say(text);
        Ok(())
    }

    /// Checks a file's declaration with the proof in it, and makes that one change to the file.
    pub fn write(&self, shell: &mut Shell, module: &Rc<Module>, form: &Form) -> Outcome {
        let Location::File(path) = &module.location else { return Err(Complaint::ProofHasNoFile.into()) };
        let replacement = self.replacement(shell, form)?;
        let checked = self.check(shell, &replacement)?;
        // The file is read last, which leaves an editor the least time to change it unseen.
        let (host, name) = (shell.workspace.host().clone(), module.source.name.as_str());
        if !host.is_file(path) {
            return Err(Complaint::ProofsFileIsGone(name).into());
        }
        let bytes =
            host.read(path, MAX_FILE_BYTES + 1).map_err(|error| Failure::from(Complaint::CannotRead(path, &error)))?;
        if decode(bytes.clone()) != module.source.text {
            return Err(Complaint::ChangedSinceLoaded(name).into());
        }
        let edited = edit_encoded(&bytes, replacement.span, &replacement.text);
        host.write(path, &edited, true).map_err(|error| Failure::from(Complaint::CannotWrite(path, &error)))?;
        shell.output.tell(Notice::WroteProof(&self.listed.hole.goal.place));
        qualify(shell, checked.and_then(|checked| checked.principal()));
        Ok(())
    }

    /// The edit that puts a proof in the declaration.
    fn replacement(&self, shell: &mut Shell, form: &Form) -> Outcome<Replacement> {
        let (slot, span) = (self.slot(), self.listed.hole.goal.place.span);
        let lines = match form {
            Form::Term(term) if !slot.takes_tactics() => {
                return Ok(Replacement { span, text: self.fitted(term.clone()).to_string() });
            }
            Form::Tactics(lines) if !slot.takes_tactics() => return Ok(slot.with_block(lines)),
            Form::Term(term) => format!("exact ({term})").replace('\n', "\n  ").lines().map(String::from).collect(),
            Form::Tactics(lines) => lines.clone(),
        };
        if !slot.is_owed_by_block() {
            return Ok(slot.with_tactics(&lines));
        }
        let (viewpoint, options) = (self.listed.viewpoint(&shell.journal), shell.output.options().for_source());
        let statement = goals::prover(&viewpoint, shell)?.tidy_type(slot.goal, &slot.goal.classifier);
        let statement = viewpoint.setting(options).printer(&shell.workspace.world).atom(&Arg::Type(statement));
        for replacement in slot.with_claim(&statement, &lines) {
            match self.check(shell, &replacement) {
                Ok(Some(checked)) if checked.report.goals.len() < self.goals => return Ok(replacement),
                Err(failure) if failure.is_interruption() => return Err(failure),
                _ => {}
            }
        }
        Err(Complaint::NoPlaceForOwedProof.at(&slot.goal.place).into())
    }

    /// Checks the declaration as an edit leaves it. Nothing, if it is no definition.
    fn check(&self, shell: &mut Shell, replacement: &Replacement) -> Outcome<Option<Checked>> {
        let Site { namespace, place: Place { source: file, span: whole } } = &self.site;
        let Place { source, span } = self.edited(*whole, replacement, &file.name, file.position(whole.start).0);
        let parsed = parse_input(&source, span).map_err(|error| Diagnostic::syntax(&source, error))?;
        let (Input::Declarations(declarations), Some(_)) = (parsed, self.listed.hole.definition) else {
            return Ok(None);
        };
        let Some(declaration) = declarations.first() else { return Ok(None) };
        let checked = namespace.check(&mut shell.workspace.world, &source, declaration, None, Report::default());
        if let Some(interruption) = checked.report.errors.iter().find(|error| error.is_interruption()) {
            return Err(interruption.clone().into());
        }
        // The declaration may have had errors of its own, which are no fault of this proof.
        let start = (span.start + replacement.span.start - whole.start) as usize;
        let written = Span::new(start, start + replacement.text.len());
        let is_own = |error: &&Diagnostic| self.errors == 0 || written.contains(error.place.span);
        let errors: Vec<Diagnostic> = checked.report.errors.iter().filter(is_own).cloned().collect();
        if errors.is_empty() {
            return Ok(Some(checked));
        }
        Err(Failure::Several(shell.workspace.explain_all(&namespace.scope, errors, shell.output.options())))
    }

    /// A stretch of the hole's text after an edit. It starts in the column that it had, which matters to a block.
    fn edited(&self, whole: Span, replacement: &Replacement, name: &str, first_line: usize) -> Place {
        let (margin, (start, end)) =
            (margin_at(&self.site.place.source, whole.start), self.around(replacement.span, whole));
        let source = Source::from_line(name, format!("{margin}{start}{}{end}", replacement.text), first_line);
        Place::new(&source, Span::new(margin.len(), source.text.len()))
    }

    /// The text of `whole` before a span in it, and after it.
    fn around(&self, span: Span, whole: Span) -> (&str, &str) {
        let source = &self.site.place.source;
        (source.slice(Span { end: span.start, ..whole }), source.slice(Span { start: span.end, ..whole }))
    }

    fn fitted(&self, term: Text) -> Text {
        let (opening, closing) = self.slot().brackets(!term.to_string().contains(' '));
        Text::from(opening.as_str()).hang(opening.len().min(2), term).then(closing)
    }
}
