//! The commands that ask about one term or type.

use super::command::Position;
use super::{Outcome, Shell, browse};
use crate::core::{Arg, Status};
use crate::elab::Diagnostic;
use crate::print::{Complaint, Notice, Style, Text};
use crate::source::Place;
use crate::syntax::ast::{Expr, Form};
use crate::syntax::{parse_comparison, parse_expression};
use crate::workspace::{Inspection, Meaning, Typing, Viewpoint};

pub fn parse(operand: &Place) -> Outcome<Expr> {
    Ok(parse_expression(&operand.source, operand.span).map_err(|error| Diagnostic::syntax(&operand.source, error))?)
}

/// What an operand means, with a remark if it had to be read without its types.
pub fn meaning(
    viewpoint: &Viewpoint,
    shell: &mut Shell,
    operand: &Place,
    expr: &Expr,
    typing: Typing,
) -> Outcome<Meaning> {
    let meaning = shell.workspace.meaning(viewpoint, operand, expr, typing, None)?;
    if meaning.value.as_term().is_some() && meaning.core.is_none() && !matches!(expr.form, Form::Bind(_)) {
        shell.output.remark(Notice::ReadAsErased);
    }
    Ok(meaning)
}

fn read(viewpoint: &Viewpoint, shell: &mut Shell, operand: &Place, typing: Typing) -> Outcome<Meaning> {
    let meaning = meaning(viewpoint, shell, operand, &parse(operand)?, typing)?;
    if meaning.status == Status::Unfinished {
        shell.output.complain(Complaint::QueryOnHole);
    }
    Ok(meaning)
}

fn show(viewpoint: &Viewpoint, shell: &Shell, value: &Arg) -> Outcome {
    let mut printer = viewpoint.setting(shell.output.options()).printer(&shell.workspace.world);
    shell.output.say(printer.show(value, 0));
    if printer.has_elided {
        shell.output.complain(Complaint::Elided);
    }
    Ok(())
}

pub fn type_of(viewpoint: &Viewpoint, shell: &mut Shell, operand: &Place) -> Outcome {
    let classifier = read(viewpoint, shell, operand, Typing::Required)?.classifier;
    show(viewpoint, shell, &Arg::Type(classifier.ok_or_else(|| Complaint::KindHasNoType.at(operand))?))
}

pub fn type_at(shell: &mut Shell, position: &Position) -> Outcome {
    let Inspection { place, classifier, viewpoint, .. } = browse::inspect(shell, position)?;
    // The answer names the expression, since a position does not say how far it reaches.
    let opening: String = place.text().chars().take_while(|&letter| letter != '\n').take(40).collect();
    let rest = if opening.len() < place.text().len() { "… : " } else { " : " };
    let mut printer = viewpoint.setting(shell.output.options()).printer(&shell.workspace.world);
    let text = printer.labelled(Text::styled(Style::Strong, &opening).then(rest), &Arg::Type(classifier));
    shell.output.say(text);
    Ok(())
}

pub fn normalize(viewpoint: &Viewpoint, shell: &mut Shell, operand: &Place) -> Outcome {
    let meaning = read(viewpoint, shell, operand, Typing::Preferred)?;
    let normal = shell.workspace.normal_form(viewpoint, &meaning, shell.output.options())?;
    show(viewpoint, shell, &normal)
}

pub fn whnf(viewpoint: &Viewpoint, shell: &mut Shell, operand: &Place) -> Outcome {
    let meaning = read(viewpoint, shell, operand, Typing::Preferred)?;
    let weak = shell.workspace.weak_head_form(viewpoint, &meaning, shell.output.options())?;
    show(viewpoint, shell, &weak)
}

pub fn erase(viewpoint: &Viewpoint, shell: &mut Shell, operand: &Place) -> Outcome {
    let Arg::Term(term) = read(viewpoint, shell, operand, Typing::Preferred)?.value else {
        return Err(Complaint::TypeHasNoErasure.at(operand).into());
    };
    // A name erases to itself, so it is its body that is of interest.
    let body = term.as_global().and_then(|id| shell.workspace.world.globals[id].erasure()).cloned();
    show(viewpoint, shell, &Arg::Term(body.unwrap_or(term)))
}

pub fn equal(viewpoint: &Viewpoint, shell: &mut Shell, operand: &Place) -> Outcome {
    let [left, right] =
        parse_comparison(&operand.source, operand.span).map_err(|error| Diagnostic::syntax(&operand.source, error))?;
    // A numeral takes the type of the other side.
    let (first, second) = if matches!(left.form, Form::Numeral(_)) { (right, left) } else { (left, right) };
    let one = shell.workspace.meaning(viewpoint, operand, &first, Typing::Ignored, None)?;
    let other = shell.workspace.meaning(viewpoint, operand, &second, Typing::Ignored, one.classifier.as_ref())?;
    let verdict = shell.workspace.compare(viewpoint, &one.value, &other.value)?;
    shell.output.say(Notice::Verdict(verdict.ok_or_else(|| Complaint::TermAgainstType.at(operand))?).to_string());
    Ok(())
}
