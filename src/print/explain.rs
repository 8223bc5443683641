//! The elaborator's problems in words.

use super::difference::mark_difference;
use super::message::{Message, Severity};
use super::syntax_error::{explain_syntax, glued_hint};
use super::{Catalogue, Options, Setting};
use crate::core::{Arg, Binder, Sort, Type, TypeShape};
use crate::elab::{Construct, Diagnostic, Goal, Inference, Problem, Scope, World, rough_type};
use crate::lambda::{Limits, Stop, Term};
use crate::source::{Name, Place};
use crate::syntax::ast::Marker;

/// What reducing one side of a failed `β` may cost.
const SIDE_STEPS: u64 = 50_000_000;

pub fn explain(world: &mut World, scope: &Scope, options: Options, diagnostic: &Diagnostic) -> Message {
    world.machine.budget.start_job();
    let options = Options { size: options.size.min(200), ..options };
    let mut explainer =
        Explainer { world, setting: Setting { scope, context: &diagnostic.context, options }, diagnostic };
    let message = explainer.message().at(diagnostic.place.clone());
    if diagnostic.follows_idle_rho
        && matches!(diagnostic.problem, Problem::NotConvertible { .. } | Problem::Mismatch { .. })
    {
        return message.hint("a `ρ` before this found nothing to rewrite; `ρ+` also looks inside definitions, and `ρ e @ x. T` says where");
    }
    message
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

/// The candidate that is closest to `name`, if any is close enough to be a slip.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let (length, folded) = (name.chars().count(), plain_form(name));
    let close = candidates
        .filter(|candidate| candidate.chars().count().abs_diff(length) <= 3 && length < 100)
        .filter_map(|candidate| {
            let distance = strsim::damerau_levenshtein(&folded, &plain_form(candidate));
            (distance <= length / 3).then_some((distance, strsim::levenshtein(name, candidate), candidate))
        });
    close.min().map(|(_, _, candidate)| candidate)
}

/// A name without the distinctions that are easy to miss or hard to type.
fn plain_form(name: &str) -> String {
    name.to_lowercase().replace('π', "pi").replace('₁', "1").replace('₂', "2")
}

fn article(sort: Sort) -> &'static str {
    match sort {
        Sort::Term => "a term",
        Sort::Type => "a type",
        Sort::Kind => "a kind",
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

    fn with_type(&self, headline: impl Into<String>, label: &str, class: &Type) -> Message {
        self.showing(headline, &[(label, Arg::Type(class.clone()))])
    }

    fn written(&self) -> String {
        shortened(self.diagnostic.place.text())
    }

    fn message(&mut self) -> Message {
        let warning = |message: Message| Message { severity: Severity::Warning, ..message };
        let global_name = |id| self.world.globals[id].name;
        match &self.diagnostic.problem {
            Problem::Syntax(error) => explain_syntax(error, &self.diagnostic.place),
            Problem::Stopped(stop) => explain_stop(*stop, self.world.machine.budget.limits),
            Problem::Unknown(name) => self.unknown(*name),
            Problem::Ambiguous(name, candidates) => {
                let places = candidates.iter().map(|&id| format!("  one is at {}", self.world.globals[id].place));
                places
                    .fold(Message::error(format!("`{name}` is ambiguous: several modules have that name")), Message::detail)
                    .hint("import each with `as`, and use that name")
            }
            Problem::UnknownOperator(notation, name) => {
                Message::error(format!("`{notation}` stands for `{name}`, which is not in scope")).hint(format!("define `{name}`, or `import Prelude.`"))
            }
            Problem::Sort { expected, found } => Message::error(format!("expected {}, and this is {}", article(*expected), article(*found))),
            Problem::Mismatch { expected, found } => self.mismatch(expected, found),
            Problem::Form(construct, class) => self.form(*construct, class),
            Problem::Abstraction { expected } => {
                let (wrote, wanted, sort) = match expected.shape() {
                    TypeShape::Bind(Binder::All, _, domain, _) => ("λ", "Λ", if domain.is_kind() { "a type" } else { "erased" }),
                    _ => ("Λ", "λ", "kept"),
                };
                self.with_type(format!("`{wrote}` binds a variable that is {sort} here"), "expected", expected)
                    .hint(format!("write `{wanted} {}.` in its place, or before it if that variable is missing", self.written()))
            }
            Problem::BindsType(binder @ ("λ" | "Π")) => Message::error(format!("`{binder}` cannot bind a type variable here: types are always erased"))
                .hint(format!("write `{}` in place of `{binder}`", if *binder == "λ" { "Λ" } else { "∀" })),
            Problem::BindsType(binder) => Message::error(format!("`{binder}` binds a term variable, and this one has a kind")),
            Problem::Marker { given, function } => self.marker(*given, function),
            Problem::NotAFunction(class) => {
                let message = self.with_type("one argument too many", if class.is_kind() { "the kind so far" } else { "the type so far" }, class);
                let is_intersection = self.world.reasoner().whnf(class).is_ok_and(|class| matches!(class.shape(), TypeShape::Bind(Binder::Iota, ..)));
                let is_subtraction = self.diagnostic.place.source.text[..self.diagnostic.place.span.start as usize].ends_with("- ");
                message.hint(if is_subtraction { "`-` marks an erased argument, and is not subtraction" } else if is_intersection { "parentheses may be missing, or a projection `.1` or `.2`" } else if class.is_kind() { "parentheses may be missing; in its own declaration, a datatype is written without its parameters" } else { "parentheses may be missing" })
            }
            Problem::MissingKindArguments(name) => Message::error(format!("`{name}` needs all of its arguments")),
            Problem::CannotInfer(inference) => cannot_infer(*inference),
            Problem::ErasedUse(name) => Message::error(format!("`{name}` is erased, and is used where it would be kept"))
                .hint("an erased variable may stand only in types, in erased arguments (`-x`) and in the proofs given to ρ, φ and δ; to compute with it, bind it with λ and Π"),
            Problem::NotConvertible { construct, left, right } => self.not_convertible(*construct, left, right),
            Problem::NotSeparated { left, right } => self
                .reduced_sides("δ finds no contradiction in this equation", left, right)
                .hint("the sides must differ at a constructor, or at a variable that they bind themselves; a free variable or a stuck match might be anything"),
            Problem::NothingToRewrite { from, goal } => {
                warning(self.showing("this ρ rewrites nothing", &[("looking for", Arg::Term(from.clone())), ("in", Arg::Type(goal.clone()))]))
            }
            Problem::UndecidedOccurrence(term) => {
                warning(self.showing("this ρ leaves a part alone that it could not compare in time", &[("part", Arg::Term(term.clone()))]))
            }
            Problem::NoSuchOccurrence { wanted, found } => Message::error(format!("there is no occurrence {wanted} to rewrite: ρ finds {found}, counted from 1")),
            Problem::IllKinded(class) => self.with_type("this motive is not a well-formed type", "motive", class),
            Problem::NoNumerals(Some(class)) => self
                .with_type("a numeral cannot have this type", "expected", class)
                .hint("to give a type numerals, declare `{-# NUMERALS zero suc #-}` with its constructors"),
            Problem::NoNumerals(None) => Message::error("no numerals are in scope").hint("`import Prelude.`, or declare `{-# NUMERALS zero suc #-}`"),
            Problem::NotADefinition(name) => Message::error(format!("`{name}` is a variable, and has no definition")),
            Problem::NotAConstructor { name, datatype: Some(id) } => Message::error(format!("`{name}` is not a constructor of `{}`", global_name(*id))),
            Problem::NotAConstructor { name, datatype: None } => Message::error(format!("`{name}` is not the constructor of a datatype")),
            Problem::Indices { scrutinee, kind } => self
                .showing("the indices of this scrutinee do not fit the kind of its datatype", &[("its type", Arg::Type(scrutinee.clone())), ("the kind", Arg::Type(kind.clone()))])
                .hint("the indices are read from the last arguments of its type; state that type as `R indices`, for the `R` of the evidence"),
            Problem::RepeatedBranch(name) => Message::error(format!("`{name}` has a branch already")),
            Problem::MissingBranches(missing) => {
                let names: Vec<String> = missing.iter().map(|&id| format!("`{}`", global_name(id))).collect();
                Message::error(format!("this match has no branch for {}", names.join(", ")))
            }
            Problem::Pattern { constructor, fields } => {
                let fields: String = fields.iter().map(|(mark, name)| format!(" {}{name}", mark.symbol())).collect();
                Message::error(format!("this pattern does not fit the fields of `{constructor}`")).hint(format!("write it as `{constructor}{fields}`"))
            }
            Problem::RecursionOnPart(class) => self
                .with_type("μ recurses on a datatype, and this is only a part of one", "its type", class)
                .hint("match on it with σ, or cast it with the datatype's `to/`"),
            Problem::Negative { name, within } => self.with_type(format!("`{name}` may occur only positively here"), "it does not in", within),
            Problem::ConstructorResult { datatype, result } => {
                self.with_type(format!("a constructor must build a `{datatype}`, at indices that do not mention it"), "this one builds", result)
            }
            Problem::Redefined { name, earlier } => {
                Message::error(format!("`{name}` is already defined, at {earlier}")).hint("rename one, or import its module with `as`")
            }
            Problem::CommentToEnd => Message::warning("this comment is never closed, so the rest of the file is not checked"),
            Problem::MisplacedModule => Message::error("a `module` line comes once, before every definition of a file"),
            Problem::TooManyModuleArguments(count) => Message::error(format!("one argument too many: the module takes {count}")),
            Problem::LargeModuleArgument(most) => Message::error(format!("with those of its names, this argument is past the limit of {most} nodes"))
                .hint("this limit is fixed; give the argument a definition of its own"),
            Problem::NotFound { module, searched, options_files } => {
                let folders: Vec<String> = searched.iter().map(|folder| format!("`{}`", folder.display()).replace("``", "`.`")).collect();
                let files: Vec<String> = options_files.iter().map(|file| format!("`{}`", file.display())).collect();
                let options = if files.is_empty() { String::new() } else { format!(", with the options in {}", files.join(" and ")) };
                let hint = format!("looked in {} and in the prelude{options}; `-I DIR` adds a folder", folders.join(", "));
                Message::error(format!("there is no module `{module}`")).hint(hint)
            }
            Problem::Unreadable { path, reason } => Message::error(format!("cannot read `{}`: {reason}", path.display())),
            Problem::ImportCycle(chain) => Message::error("these imports form a cycle").detail(format!("  {}", chain.join(" ➔ "))),
            Problem::Pragma(usage) => Message::error(*usage),
            Problem::NotALaw { name, statement } => self
                .with_type(format!("`{name}` cannot be a law"), "it states", statement)
                .hint("a law is an equation whose left side is a call of a definition"),
            Problem::Kernel(name, rule) => {
                let subject = if name.is_anonymous() { "this".to_owned() } else { format!("`{name}`") };
                Message::error(format!("the kernel refuses {subject}, so it is not proved"))
                    .detail(format!("  it requires that {rule}"))
                    .hint("this is a bug in ogonek, which should have either accepted the input or explained the mistake; please report it")
            }
        }
    }

    fn unknown(&self, name: Name) -> Message {
        let (text, Setting { scope, context, .. }) = (name.as_str(), self.setting);
        let message = Message::error(format!("`{}` is not in scope", shortened(text)));
        let known = context.iter().map(|local| local.name()).chain(scope.visible().map(|entry| entry.name));
        let is_known = |part: &str| context.find(Name::new(part)).is_some() || scope.find(Name::new(part)).is_some();
        match (nearest(text, known.map(Name::as_str)), text.split_once(['.', '-'])) {
            _ if text.starts_with(['λ', 'Λ', 'Π', 'ι', 'ρ', 'ς', 'δ', 'χ', 'μ']) && text.chars().count() > 1 => {
                message.hint(glued_hint(text))
            }
            _ if self.is_being_defined(text) => {
                message.hint("a definition cannot mention itself; recurse with a fold, or with `μ` on a datatype")
            }
            (_, Some((first, _))) if is_known(first) => {
                message.hint(format!("`.` and `-` can be part of a name, so leave a space after `{first}`"))
            }
            (Some(near), _) => message.hint(format!("did you mean `{near}`?")),
            (None, _) => message,
        }
    }

    /// Whether the nearest line above the error that starts at the margin declares this name.
    fn is_being_defined(&self, name: &str) -> bool {
        let Place { source, span } = &self.diagnostic.place;
        let mut lines = source.text[..span.start as usize].lines().rev().take(200);
        let heading = lines.find(|line| line.starts_with(|c: char| !c.is_whitespace() && c != '-'));
        heading
            .and_then(|line| line.strip_prefix(name))
            .is_some_and(|rest| rest.trim_start().starts_with(['◂', ':', '=']))
    }

    fn mismatch(&mut self, expected: &Type, found: &Type) -> Message {
        let (left, right) =
            mark_difference(&mut self.world.reasoner(), &Arg::Type(expected.clone()), &Arg::Type(found.clone()));
        let message = self.showing(
            if expected.is_kind() { "kind mismatch" } else { "type mismatch" },
            &[("expected", left), ("found", right)],
        );
        let is_all = |class: &Type| matches!(class.shape(), TypeShape::Bind(Binder::All, ..));
        match (found.shape(), expected.shape()) {
            (TypeShape::Bind(Binder::All, name, domain, _), _) if !is_all(expected) && domain.is_kind() => {
                message.hint(format!("the type argument `{name}` is missing; give it with `·`"))
            }
            (TypeShape::Bind(Binder::All, ..), _) if !is_all(expected) => {
                message.hint("an erased argument is missing; give it with `-`")
            }
            (TypeShape::Bind(Binder::Pi, ..), other) if !matches!(other, TypeShape::Bind(..)) => {
                message.hint("an argument may be missing")
            }
            (TypeShape::Equation(a, b), TypeShape::Equation(c, d)) if a == d && b == c => {
                message.hint("the sides are swapped; put `ς` before the proof")
            }
            _ => message,
        }
    }

    fn form(&self, construct: Construct, class: &Type) -> Message {
        let (headline, label) = match construct {
            Construct::Lambda => ("this binds a variable, and no function is expected here".to_owned(), "expected"),
            Construct::Pair => ("`[ , ]` builds an intersection, and none is expected here".to_owned(), "expected"),
            Construct::Projection => ("only an intersection has projections".to_owned(), "found"),
            Construct::Beta | Construct::BetaSide | Construct::Law => {
                ("β proves an equation, and none is expected here".to_owned(), "expected")
            }
            Construct::Goal(symbol) => (format!("{symbol} proves an equation, and none is expected here"), "expected"),
            Construct::Proof(symbol) => (format!("{symbol} needs the proof of an equation"), "found"),
            Construct::Theta => {
                ("θ needs an eliminator whose next argument is a motive over what it abstracts".to_owned(), "found")
            }
            Construct::Match => ("only a value of a datatype can be matched on".to_owned(), "found"),
            Construct::Witness => ("this is not evidence `Is/D` for the type of the scrutinee".to_owned(), "found"),
        };
        let message = self.with_type(headline, label, class);
        match (construct, class.shape()) {
            (Construct::Beta, TypeShape::Bind(Binder::Pi, name, ..)) => {
                message.hint(format!("introduce the variable first: `λ {name}. β`"))
            }
            (Construct::Proof(_), TypeShape::Bind(..)) => message.hint("apply it to all of its arguments first"),
            _ => message,
        }
    }

    fn marker(&self, given: Marker, function: &Type) -> Message {
        let TypeShape::Bind(binder, name, domain, _) = function.shape() else {
            return Message::error("this argument is marked wrongly");
        };
        let written = self.written();
        let name = if name.is_anonymous() { String::new() } else { format!(" `{name}`") };
        let (headline, hint) = match (domain.is_kind(), *binder == Binder::All, given) {
            (true, _, _) => (format!("the argument{name} is a type"), format!("write `·{written}`")),
            (false, true, Marker::Plain) => (
                format!("the next argument{name} is erased"),
                format!("if this is it, write `-{written}`; if not, give it before this one, with `-`"),
            ),
            (false, true, _) => (
                format!("the next argument{name} is an erased term, and not a type"),
                "mark an erased term with `-`".to_owned(),
            ),
            (false, false, Marker::Type) => (
                format!("the next argument{name} is a kept term, and not a type"),
                "give a term, with no `·`".to_owned(),
            ),
            (false, false, _) => {
                (format!("the next argument{name} is a kept term"), format!("leave out the `{}`", given.symbol()))
            }
        };
        self.with_type(headline, if domain.is_kind() { "its kind" } else { "its type" }, domain).hint(hint)
    }

    fn not_convertible(&mut self, construct: Construct, left: &Term, right: &Term) -> Message {
        match construct {
            Construct::Pair => {
                self.reduced_sides("the two components of an intersection must erase to the same term", left, right)
            }
            Construct::BetaSide => {
                self.reduced_sides("the term given to β is not convertible with the sides", left, right)
            }
            Construct::Law => self
                .reduced_sides(
                    format!("`{}` cannot be a law: its sides are not convertible", self.written()),
                    left,
                    right,
                )
                .hint("a law must hold by β alone, since the stepper shows computation"),
            _ => self.reduced_sides("β cannot prove this: the sides are not convertible", left, right),
        }
    }

    /// Two sides, and what they reduce to with the first difference marked.
    fn reduced_sides(&mut self, headline: impl Into<String>, left: &Term, right: &Term) -> Message {
        let (setting, mut catalogue) = (self.setting, Catalogue::default());
        let class = [left, right]
            .into_iter()
            .find_map(|side| rough_type(&mut self.world.reasoner(), setting.context, side).ok().flatten());
        let [near, far] = [left, right].map(|side| {
            let allowance = self.world.machine.budget.allow(SIDE_STEPS);
            let normal =
                setting.normalize(self.world, &mut catalogue, side, class.as_ref(), &self.diagnostic.overrides);
            Arg::Term(
                self.world.machine.budget.settle(allowance, normal).ok().flatten().unwrap_or_else(|| side.clone()),
            )
        });
        let (near_marked, far_marked) = mark_difference(&mut self.world.reasoner(), &near, &far);
        let mut rows = Vec::new();
        for (label, side, reduced, marked) in [("left", left, near, near_marked), ("right", right, far, far_marked)] {
            let side = Arg::Term(side.clone());
            let is_reduced =
                self.setting.printer(self.world).inline(&side) == self.setting.printer(self.world).inline(&reduced);
            rows.extend(if is_reduced { vec![(label, marked)] } else { vec![(label, side), ("  reduces to", marked)] });
        }
        self.showing(headline, &rows)
    }
}

fn cannot_infer(inference: Inference) -> Message {
    match inference {
        Inference::Variable(name) => Message::error(format!("cannot infer the type of `{name}`"))
            .hint(format!("annotate it, as in `{name} : T`, or declare the type of the whole")),
        Inference::TypeArgument(name) => {
            Message::error(format!("cannot infer the type argument `{name}`")).hint("give it with `·`, as in `f ·T`")
        }
        Inference::TypeOf(construct) => Message::error("cannot infer the type of this term").hint(match construct {
            Construct::Beta => "say which equation it proves, as in `β<t>` or `χ {t ≃ u} - β`",
            Construct::Match => "give a motive with `@`, or a type with `χ T - …`",
            _ => "give it one with `χ T - …`",
        }),
    }
}
