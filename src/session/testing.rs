//! `:test`, and the quick test that a proof starts with.

use super::goals::prover;
use super::reader::code_of;
use super::{Outcome, Shell, query};
use crate::core::Type;
use crate::elab::{Context, Counterexample, Elaborator, Goal};
use crate::lambda::Stop;
use crate::print::{Complaint, Message, Notice, Setting, Text};
use crate::search::{Effort, Findings};
use crate::source::Place;
use crate::workspace::Viewpoint;

pub fn test(viewpoint: &Viewpoint, shell: &mut Shell, operand: &Place) -> Outcome {
    let goal =
        viewpoint.goal.clone().unwrap_or_else(|| Goal::plain(operand.clone(), viewpoint.context.clone(), Type::star()));
    let statement = if code_of(operand).text().is_empty() {
        viewpoint.goal.as_ref().ok_or(Complaint::NothingToTest)?.classifier.clone()
    } else {
        let expr = query::parse(operand)?;
        let mut elaborator =
            Elaborator::new(&mut shell.workspace.world, &viewpoint.scope, &goal.context, &operand.source);
        elaborator.enter_goal(&goal);
        elaborator.run(expr.span, |this| this.family(&expr, Some(&Type::star())))?.0
    };
    if statement.facts().has_hole {
        return Err(Complaint::HoleInStatement.at(operand).into());
    }
    let Findings { counterexample, held, excluded, undecided, without_values } =
        prover(viewpoint, shell)?.test(&goal, &statement, Effort::THOROUGH)?;
    if let Some(found) = counterexample {
        shell.output.say(shown(viewpoint, shell, &found));
        return Err(Complaint::StatementIsFalse.into());
    }
    if held == 0 && (undecided > 0 || without_values.is_some()) {
        let mut printer = viewpoint.setting(shell.output.options()).printer(&shell.workspace.world);
        let without_values = without_values.map(|classifier| printer.inline(&crate::core::Arg::Type(classifier)));
        return Err(Complaint::CannotTest(without_values.as_deref()).into());
    }
    shell.output.tell(Notice::NoCounterexample { held, excluded, undecided });
    Ok(())
}

/// Warns of a counterexample to the goal in focus. The proof may go on all the same.
pub fn warn_if_false(viewpoint: &Viewpoint, shell: &mut Shell) -> Outcome {
    let Some(goal) = viewpoint.goal.as_ref().filter(|goal| !goal.classifier.facts().has_hole) else { return Ok(()) };
    match prover(viewpoint, shell)?.test(goal, &goal.classifier, Effort::QUICK) {
        Ok(Findings { counterexample: Some(found), .. }) if !found.is_uncertain => {
            shell.output.complain(Message::from(Complaint::GoalIsFalse).detail(shown(viewpoint, shell, &found)));
            Ok(())
        }
        Err(Stop::Interrupted) => Err(Stop::Interrupted.into()),
        _ => Ok(()),
    }
}

/// A counterexample has variables of its own, which those of the context must not push aside.
fn shown(viewpoint: &Viewpoint, shell: &Shell, found: &Counterexample) -> Text {
    let setting = Setting { context: &Context::default(), ..viewpoint.setting(shell.output.options()) };
    setting.printer(&shell.workspace.world).counterexample(found)
}
