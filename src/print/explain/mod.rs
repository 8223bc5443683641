//! The elaborator's problems in words.

mod derived;
mod equations;
mod names;
mod tactics;
mod types;

use std::path::PathBuf;

pub use names::nearest;

use super::message::{Message, Severity};
use super::syntax_error::explain_syntax;
use super::{Complaint, Options, Setting, Text};
use crate::core::{Arg, Type};
use crate::elab::{Construct, Diagnostic, Expectation, Goal, Problem, Scope, World};
use crate::lambda::{Limits, Stop, Term};
use crate::source::{Name, Place, Span};

pub fn explain(world: &mut World, scope: &Scope, options: Options, diagnostic: &Diagnostic) -> Message {
    world.machine.budget.start_job();
    let options = Options { size: options.size.min(200), ..options };
    let mut explainer =
        Explainer { world, setting: Setting { scope, context: &diagnostic.context, options }, diagnostic };
    if let Some(message) = explainer.foreign_keyword() {
        return message;
    }
    let mut message = with_expectation(explainer.message().at(diagnostic.place.clone()), diagnostic);
    if let Some(goal) = &diagnostic.goal {
        message = message.detail("  the goal there:").detail(sequent(world, scope, options, goal).indented(2));
    }
    if diagnostic.follows_idle_rho
        && matches!(diagnostic.problem, Problem::NotConvertible { .. } | Problem::Mismatch { .. })
    {
        return message.hint(
            "a `ρ` before this found nothing to rewrite; `ρ+` also looks inside definitions, and \
             `ρ e @ x. T` says where",
        );
    }
    message
}

/// Points at where the expected type came from, in a message that shows one.
fn with_expectation(message: Message, diagnostic: &Diagnostic) -> Message {
    let shows_expected_type: bool = match &diagnostic.problem {
        Problem::Mismatch { expected, .. } => !expected.is_kind(),
        Problem::Form(Construct::Lambda | Construct::Pair | Construct::Beta | Construct::Goal(_), _)
        | Problem::Abstraction { .. }
        | Problem::NoNumerals(Some(_)) => true,
        _ => false,
    };
    let (span, words): (Span, &str) = match diagnostic.expectation.filter(|_| shows_expected_type) {
        Some(Expectation::Annotation(span)) => (span, "expected because of this"),
        Some(Expectation::Argument(span)) => (span, "expected by this function"),
        None => return message,
    };
    // A name that is only implied has nothing to underline, and a mark inside another explains nothing.
    let error: Span = diagnostic.place.span;
    let is_apart: bool = span.start < span.end && (span.end <= error.start || error.end <= span.start);
    if is_apart { message.label(Place::new(&diagnostic.place.source, span), words) } else { message }
}

/// A hole that is still open, with its goal.
pub fn explain_goal(world: &World, scope: &Scope, options: Options, goal: &Goal) -> Message {
    let message = if goal.is_left_by_block() {
        Message::unfinished("the block ends with this goal open")
    } else if goal.is_obligation() {
        Message::unfinished("nothing shows yet that this call makes the measure smaller")
            .hint("give a proof as one more argument, after a dash: `f x -proof`")
    } else {
        Message::unfinished("this hole is not filled")
    };
    let message = message.at(goal.place.clone());
    let message = message.detail(sequent(world, scope, options, goal));
    uninferred_hint(goal).into_iter().fold(message, Message::hint)
}

fn sequent(world: &World, scope: &Scope, options: Options, goal: &Goal) -> Text {
    let mut printer = Setting { scope, context: &goal.context, options }.printer(world);
    printer.sequent(&goal.context.locals(), &goal.classifier, &goal.hidden_depths())
}

pub fn explain_stop(stop: Stop, limits: Limits) -> Message {
    match stop {
        Stop::Steps => Message::error(format!("no answer within the limit of {} reduction steps", limits.steps))
            .hint("the term may have no normal form; to allow more, use `--max-steps N` or `:set max-steps N`"),
        Stop::Memory => Message::error(format!("no answer within the memory limit of {} MiB", limits.memory_mib))
            .hint("the term may grow for ever; to allow more, use `--max-memory MIB` or `:set max-memory MIB`"),
        Stop::Depth => Message::error("a computed type or term is past the nesting limit")
            .hint("this limit is fixed; see `:help limits`"),
        Stop::Interrupted => Message::error("interrupted"),
    }
}

/// What would make a goal's unknown type arguments known, if it has any.
pub fn uninferred_hint(goal: &Goal) -> Option<String> {
    let names = goal.uninferred();
    let listed = names.iter().map(|name| format!("`?{name}`")).collect::<Vec<_>>().join(" and ");
    let (subject, object) =
        if names.len() == 1 { ("is a type argument", "it") } else { ("are type arguments", "them") };
    let first = names.first()?;
    Some(format!("{listed} {subject} that nothing determines yet; give {object} with `·`, as in `f ·{first}`"))
}

/// A name or a token, cut short if it would swamp a message.
pub(super) fn shortened(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

struct Explainer<'a> {
    world: &'a mut World,
    setting: Setting<'a>,
    diagnostic: &'a Diagnostic,
}

impl Explainer<'_> {
    /// A message with labelled values, aligned, and with one naming of their variables.
    fn showing(&self, headline: impl Into<String>, rows: &[(&str, Arg)]) -> Message {
        let mut printer = self.setting.printer(self.world);
        let width = rows.iter().map(|(label, _)| label.chars().count() + 1).max().unwrap_or(0);
        rows.iter().fold(Message::error(headline), |message, (label, value)| {
            message.detail(printer.labelled(format!("  {:width$} ", format!("{label}:")), value))
        })
    }

    fn with_type(&self, headline: impl Into<String>, label: &str, classifier: &Type) -> Message {
        self.showing(headline, &[(label, Arg::Type(classifier.clone()))])
    }

    fn written(&self) -> String {
        shortened(self.diagnostic.place.text())
    }

    fn message(&mut self) -> Message {
        let warning = |message: Message| Message { severity: Severity::Warning, ..message };
        let global_name = |id| self.world.globals[id].name;
        let (term, classifier) =
            (|term: &Term| Arg::Term(term.clone()), |classifier: &Type| Arg::Type(classifier.clone()));
        match &self.diagnostic.problem {
            Problem::Tactic(complaint) => self.tactic(complaint),
            Problem::Suggestion(tactics) => {
                Message::note("this does the same").detail(Text::from(tactics.as_str()).indented(2))
            }
            Problem::Deferred => Message::note("this takes long, and is still being checked"),
            Problem::Syntax(error) => explain_syntax(error, &self.diagnostic.place),
            Problem::Stopped(stop) => explain_stop(*stop, self.world.machine.budget.limits),
            Problem::Unknown(name) => self.unknown(*name),
            Problem::Ambiguous(name, candidates) => self.ambiguous(*name, candidates),
            Problem::UnknownOperator(notation, name) => {
                Message::error(format!("`{notation}` stands for `{name}`, which is not in scope"))
                    .hint(format!("define `{name}`, or `import Prelude.`"))
            }
            Problem::Sort { expected, found } => self.wrong_sort(*expected, *found),
            Problem::Mismatch { expected, found } => self.mismatch(expected, found),
            Problem::Form(construct, classifier) => self.form(*construct, classifier),
            Problem::Abstraction { expected } => self.abstraction(expected),
            Problem::BindsType(binder) => self.with_other_binder(types::binds_type(binder), binder),
            Problem::Marker { given, function } => self.marker(*given, function),
            Problem::NotAFunction(classifier) => self.not_a_function(classifier),
            Problem::MissingKindArguments(name) => Message::error(format!("`{name}` needs all of its arguments")),
            Problem::CannotInfer(inference) => types::cannot_infer(*inference),
            Problem::ErasedUse(name) => {
                Message::error(format!("`{name}` is erased, and is used where it would be kept")).hint(
                    "an erased variable may stand only in types, in erased arguments (`-x`) and in the proofs \
                     given to ρ, φ and δ; to compute with it, bind it with λ and Π",
                )
            }
            Problem::NotConvertible { construct, left, right } => self.not_convertible(*construct, left, right),
            Problem::NotSeparated { left, right } => {
                self.reduced_sides("δ finds no contradiction in this equation", left, right).hint(
                    "the sides must differ at a constructor, or at a variable that they bind themselves; a free \
                     variable or a stuck match might be anything",
                )
            }
            Problem::NothingToRewrite { from, goal } => warning(
                self.showing("this ρ rewrites nothing", &[("looking for", term(from)), ("in", classifier(goal))]),
            ),
            Problem::UndecidedOccurrence(part) => warning(
                self.showing("this ρ leaves a part alone that it could not compare in time", &[("part", term(part))]),
            ),
            Problem::NoSuchOccurrence { wanted, found } => {
                Message::error(format!("there is no occurrence {wanted} to rewrite: ρ finds {found}, counted from 1"))
            }
            Problem::IllKinded(classifier) => {
                self.with_type("this motive is not a well-formed type", "motive", classifier)
            }
            Problem::NoNumerals(Some(classifier)) => self
                .with_type("a numeral cannot have this type", "expected", classifier)
                .hint("to give a type numerals, declare `{-# NUMERALS zero suc #-}` with its constructors"),
            Problem::NoNumerals(None) => Message::error("no numerals are in scope")
                .hint("`import Prelude.`, or declare `{-# NUMERALS zero suc #-}`"),
            Problem::NotADefinition(name) => Message::error(format!("`{name}` is a variable, and has no definition")),
            Problem::NotAConstructor { name, datatype: Some(id) } => {
                Message::error(format!("`{name}` is not a constructor of `{}`", global_name(*id)))
            }
            Problem::NotAConstructor { name, datatype: None } => {
                Message::error(format!("`{name}` is not the constructor of a datatype"))
            }
            Problem::Indices { scrutinee, kind } => self
                .showing(
                    "the indices of this scrutinee do not fit the kind of its datatype",
                    &[("its type", classifier(scrutinee)), ("the kind", classifier(kind))],
                )
                .hint(
                    "the indices are the last arguments of its type; state that type as the evidence's family applied",
                ),
            Problem::RepeatedBranch { name, earlier } => {
                Message::error(format!("`{name}` has a branch already")).label(earlier.clone(), "its first branch")
            }
            Problem::MissingBranches(missing) => {
                let names: Vec<String> = missing.iter().map(|&id| format!("`{}`", global_name(id))).collect();
                Message::error(format!("this match has no branch for {}", names.join(", ")))
            }
            Problem::Pattern { constructor, fields } => {
                let fields: String = fields.iter().map(|(mark, name)| format!(" {}{name}", mark.symbol())).collect();
                Message::error(format!("this pattern does not fit the fields of `{constructor}`"))
                    .hint(format!("write it as `{constructor}{fields}`"))
                    .fix(self.diagnostic.place.clone(), format!("{constructor}{fields}"))
            }
            Problem::RecursionOnPart(classifier) => self
                .with_type("μ recurses on a datatype, and this is only a part of one", "its type", classifier)
                .hint("match on it with σ, or cast it with the datatype's `to/`"),
            Problem::Negative { name, within } => {
                self.with_type(format!("`{name}` may occur only positively here"), "it does not in", within)
            }
            Problem::ConstructorResult { datatype, result } => self.with_type(
                format!("a constructor must build a `{datatype}`, at indices that do not mention it"),
                "this one builds",
                result,
            ),
            Problem::Redefined { name, earlier } => {
                Message::error(format!("`{name}` is already defined, at {earlier}"))
                    .label(earlier.clone(), "first defined here")
                    .hint("rename one, or import its module with `as`")
            }
            Problem::Derived(fault) => self.derived(fault),
            Problem::CommentToEnd => {
                Message::warning("this comment is never closed, so the rest of the file is not checked")
            }
            Problem::MisplacedModule => Message::error("a `module` line comes once, before every definition of a file"),
            Problem::TooManyModuleArguments(count) => {
                Message::error(format!("one argument too many: the module takes {count}"))
            }
            Problem::LargeModuleArgument(most) => {
                Message::error(format!("with those of its names, this argument is past the limit of {most} nodes"))
                    .hint("this limit is fixed; give the argument a definition of its own")
            }
            Problem::NotFound { module, searched, options_files } => not_found(*module, searched, options_files),
            Problem::Unreadable { path, error } => Complaint::CannotRead(path, error).into(),
            Problem::ImportCycle(chain) => {
                Message::error("these imports form a cycle").detail(format!("  {}", chain.join(" ➔ ")))
            }
            Problem::Pragma(usage) => Message::error(*usage),
            Problem::NotForSimp(name) => Message::warning(format!("`simp` will not use `{name}`"))
                .hint("SIMP takes the names of earlier lemmas that end in an equation"),
            Problem::NotALaw { name, statement } => self
                .with_type(format!("`{name}` cannot be a law"), "it states", statement)
                .hint("a law is an equation whose left side is a call of a definition"),
            Problem::Kernel(name, rule) => refused(*name, rule),
        }
    }
}

fn not_found(module: Name, searched: &[PathBuf], options_files: &[PathBuf]) -> Message {
    let quoted = |path: &PathBuf| format!("`{}`", path.display()).replace("``", "`.`");
    let listed = |paths: &[PathBuf], separator: &str| paths.iter().map(quoted).collect::<Vec<String>>().join(separator);
    let options = match options_files {
        [] => String::new(),
        files => format!(", with the options in {}", listed(files, " and ")),
    };
    Message::error(format!("there is no module `{module}`"))
        .hint(format!("looked in {} and in the prelude{options}; `-I DIR` adds a folder", listed(searched, ", ")))
}

fn refused(name: Name, rule: &str) -> Message {
    let subject = if name.is_anonymous() { "this".to_owned() } else { format!("`{name}`") };
    Message::error(format!("the kernel refuses {subject}, so it is not proved"))
        .detail(format!("  it requires that {rule}"))
        .hint(
            "this is a bug in ogonek, which should have accepted the input or explained the mistake; please report it",
        )
}
