//! Looking things up: `:info`, `:core`, `:expand`, `:browse`, `:modules` and the list of laws.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::command::Position;
use super::query::parse;
use super::{Outcome, Shell};
use crate::core::{Arg, Body, Global, Status};
use crate::elab::{Binding, Context, Diagnostic, Namespace, Problem};
use crate::expand::expand_definition;
use crate::lambda::GlobalId;
use crate::print::{Complaint, Notice, Options, Style, Text};
use crate::source::{Name, Place};
use crate::syntax::ast::Form;
use crate::syntax::standardize;
use crate::workspace::{Inspection, Module, Viewpoint, prelude_modules};

/// The definition that an operand names.
pub fn named(viewpoint: &Viewpoint, shell: &Shell, operand: &Place) -> Outcome<(Name, Binding)> {
    let Form::Name(name) = parse(operand)?.form else { return Err(Complaint::NeedsOneName.at(operand).into()) };
    let (scope, globals) = (&viewpoint.scope, &shell.workspace.world.globals);
    let unresolved = || Diagnostic::new(operand.clone(), Problem::unresolved(scope, globals, name));
    Ok((name, scope.resolve(globals, name).ok_or_else(unresolved)?))
}

/// The module that a position is in, as its file now stands, and the byte offset of the position.
pub fn module_at(shell: &mut Shell, position: &Position) -> Outcome<(Rc<Module>, u32)> {
    let is_named = |module: &Rc<Module>| module.source.is_built_in && module.source.name == position.file.text();
    let module =
        shell.journal.modules().into_iter().find(is_named).map_or_else(|| shell.find_module(&position.file), Ok)?;
    let offset = module.source.offset(position.line, position.column).unwrap_or(u32::MAX);
    Ok((module, offset))
}

pub fn inspect(shell: &mut Shell, position: &Position) -> Outcome<Inspection> {
    let (module, offset) = module_at(shell, position)?;
    Ok(shell.workspace.inspect(&module, offset).ok_or_else(|| Complaint::NothingTypedThere.at(&position.whole))?)
}

/// `name : type`, and a word on what it rests on if it is not proved outright.
fn signature(viewpoint: &Viewpoint, shell: &Shell, name: Name, binding: &Binding) -> Text {
    let (world, label) = (&shell.workspace.world, Text::styled(Style::Strong, name.as_str()));
    let global = &world.globals[binding.global];
    if matches!(global.body, Body::Kind(_)) {
        return label.then(" is a kind");
    }
    let mut printer = viewpoint.setting(shell.output.options()).printer(world);
    let text = printer.labelled(label.then(" : "), &Arg::Type(binding.classifier(&world.globals)));
    match (global.status, &global.body) {
        (Status::Proved, _) => text,
        (Status::Assumed, Body::Assumption) => text.with(Style::Faint, "  (assumed)"),
        (Status::Assumed, _) => text.with(Style::Faint, "  (under assumptions)"),
        (Status::Unfinished, _) => text.with(Style::Warning, "  (unfinished)"),
    }
}

pub fn info(viewpoint: &Viewpoint, shell: &mut Shell, operand: &Place) -> Outcome {
    if let Some(local) = viewpoint.context.find(Name::new(&standardize(operand.text()))) {
        let mut printer = viewpoint.setting(shell.output.options()).printer(&shell.workspace.world);
        shell.output.say(printer.context(std::slice::from_ref(local), &local.classifier, &[]));
        return Ok(());
    }
    let (name, binding) = named(viewpoint, shell, operand)?;
    describe(viewpoint, shell, name, &binding);
    Ok(())
}

/// `:info` on the name at a place in a file, which may be that of a variable.
pub fn info_at(shell: &mut Shell, position: &Position) -> Outcome {
    let Inspection { classifier, viewpoint, referent, .. } = inspect(shell, position)?;
    let referent = referent.ok_or_else(|| Complaint::NoNameThere.at(&position.whole))?;
    if let Some(id) = referent.definition {
        let binding = viewpoint.scope.names_of(id).next().map_or(Binding::plain(id), |entry| entry.binding.clone());
        describe(&viewpoint, shell, referent.name, &binding);
        return Ok(());
    }
    let mut printer = viewpoint.setting(shell.output.options()).printer(&shell.workspace.world);
    let mut text =
        printer.labelled(Text::styled(Style::Strong, referent.name.as_str()).then(" : "), &Arg::Type(classifier));
    text.line(Text::styled(Style::Faint, &format!("\n{}", Notice::BoundAt(&referent.place))));
    shell.output.say(text);
    Ok(())
}

/// A definition's type, doc comment, text and place.
fn describe(viewpoint: &Viewpoint, shell: &Shell, name: Name, binding: &Binding) {
    let (mut text, options) = (signature(viewpoint, shell, name, binding), shell.output.options());
    let Global { place, body, module, .. } = &shell.workspace.world.globals[binding.global];
    if let Some(comment) = place.source.comment_above(place.span.start) {
        let unwrapped = |paragraph: &str| paragraph.split_whitespace().collect::<Vec<&str>>().join(" ");
        let prose = comment.split("\n\n").map(unwrapped).collect::<Vec<String>>().join("\n");
        text.line(Text::from("\n").then(Text::wrapped(&prose, options.width.saturating_sub(2)).indented(2)));
    }
    if !matches!(body, Body::Assumption) {
        let lines: Vec<&str> = place.text().lines().collect();
        let shown = lines.len().min(options.size / 10);
        let quoted = Text::from(lines[..shown].join("\n")).then(if shown < lines.len() { "\n…" } else { "" });
        text.line(Text::from("\n").then(quoted.indented(2)));
    }
    text.line(Text::styled(Style::Faint, &format!("\n{}", Notice::DefinedAt { module: *module, place })));
    if let Some(names) = generated(viewpoint, shell).get(&binding.global) {
        text.line(Text::wrapped(&Notice::ComesWith(names).to_string(), options.width));
    }
    if viewpoint.scope.laws().any(|law| law == binding.global) {
        text.line(Text::styled(Style::Faint, &Notice::IsLaw.to_string()));
    }
    shell.output.say(text);
}

pub fn core(viewpoint: &Viewpoint, shell: &mut Shell, operand: &Place) -> Outcome {
    let (name, binding) = named(viewpoint, shell, operand)?;
    let (world, options) = (&shell.workspace.world, shell.output.options());
    let mut printer = viewpoint.setting(Options { size: options.size.saturating_mul(10), ..options }).printer(world);
    let global = &world.globals[binding.global];
    let label = Text::styled(Style::Strong, name.as_str()).then(" ◂ ");
    let mut text = printer.labelled(label, &Arg::Type(global.classifier.clone()));
    match &global.body {
        Body::Term(core, _) => text.line(Text::from("  = ").hang(4, printer.core(core, 4))),
        Body::Type(body) | Body::Kind(body) => text.line(printer.labelled("  = ", &Arg::Type(body.clone()))),
        Body::Assumption => text.line("  is assumed"),
        Body::Generated(datatype, _) => text.line(format!("  comes with the datatype {}", datatype.this.name())),
    }
    shell.output.say(text);
    Ok(())
}

pub fn expand(viewpoint: &Viewpoint, shell: &mut Shell, operand: &Place) -> Outcome {
    let ((_, Binding { global, .. }), options) = (named(viewpoint, shell, operand)?, shell.output.options());
    let declared = shell.journal.declared_with(global);
    let written_in = shell.journal.site_of(global).map_or_else(|| viewpoint.scope.clone(), |site| site.namespace.scope);
    let world = &mut shell.workspace.world;
    let texts =
        expand_definition(world, &viewpoint.scope, &written_in, global, &declared, options).map_err(|it| *it)?;
    let text = Text::from(texts.join("\n\n"));
    shell.output.say(if options.ascii { text.in_ascii() } else { text });
    Ok(())
}

/// The names that a module exports. With no module, the user's own, or failing that the prelude's.
pub fn browse(shell: &mut Shell, operand: &Place) -> Outcome {
    let wanted = operand.text().trim_end_matches('.');
    if wanted.is_empty() {
        let (viewpoint, globals) = (shell.journal.viewpoint(), &shell.workspace.world.globals);
        let is_own =
            |name: &Name| viewpoint.scope.find(*name).is_some_and(|it| !globals[it.global].place.source.is_built_in);
        let (own, built_in): (Vec<Name>, _) = viewpoint.scope.visible().map(|entry| entry.name).partition(is_own);
        list(&viewpoint, shell, if own.is_empty() { built_in } else { own }, Notice::NoDefinitions);
        return Ok(());
    }
    let is_wanted = |module: &Rc<Module>| {
        let name = module.namespace.name.as_str();
        name == wanted || name.rsplit('.').next() == Some(wanted) || module.source.name == wanted
    };
    let module = shell.journal.modules().into_iter().rfind(is_wanted).map_or_else(|| shell.open_module(operand), Ok)?;
    let mut inside = Namespace::for_prompt();
    inside.enter(&module.namespace);
    let names = module.namespace.scope.exports().map(|entry| entry.name).collect();
    list(&Viewpoint::new(inside.scope, Context::default()), shell, names, Notice::NoDefinitions);
    if module.is_broken { Err(Complaint::HasErrors(&module.source.name).into()) } else { Ok(()) }
}

/// The visible names that were generated for each definition, such as the theorems of a function's clauses.
fn generated(viewpoint: &Viewpoint, shell: &Shell) -> FxHashMap<GlobalId, Vec<Name>> {
    let mut found: FxHashMap<GlobalId, Vec<Name>> = FxHashMap::default();
    for entry in viewpoint.scope.visible() {
        if let Some(owner) = viewpoint.scope.generated_for(&shell.workspace.world.globals, entry.binding.global) {
            found.entry(owner).or_default().push(entry.name);
        }
    }
    found
}

/// The signatures of some names. One line under a definition stands for the names that were generated for it.
pub fn list(viewpoint: &Viewpoint, shell: &Shell, names: Vec<Name>, if_none: Notice<'_>) {
    let (mut text, generated) = (Text::default(), generated(viewpoint, shell));
    let entries: Vec<_> = names.into_iter().filter_map(|name| Some((name, viewpoint.scope.find(name)?))).collect();
    let summed_up: FxHashSet<&Name> =
        entries.iter().filter_map(|(_, it)| generated.get(&it.global)).flatten().collect();
    for (name, binding) in entries.iter().filter(|(name, _)| !summed_up.contains(name)) {
        text.line(signature(viewpoint, shell, *name, binding));
        if let Some(names) = generated.get(&binding.global) {
            text.line(Text::styled(Style::Faint, &format!("  {}", Notice::Generated(names))));
        }
    }
    shell.output.say_or(text, if_none);
}

pub fn modules(shell: &Shell) {
    let modules = shell.journal.modules();
    let width = modules.iter().map(|module| module.namespace.name.as_str().chars().count()).max().unwrap_or(0);
    let mut text = Text::default();
    for module in &modules {
        let contents = Notice::Contents { definitions: module.definitions.len(), holes: module.holes.len() };
        let file = if module.source.is_built_in { "" } else { &module.source.name };
        text.line(
            Text::from(format!("{:width$}  {contents}  ", module.namespace.name)).with(Style::Faint, file).trim_end(),
        );
    }
    shell.output.say(text);
    let mut others = prelude_modules();
    others.retain(|name| modules.iter().all(|module| module.namespace.name.as_str() != name));
    if !others.is_empty() {
        shell.output.tell(Notice::BuiltInModules(&others));
    }
}

pub fn laws(viewpoint: &Viewpoint, shell: &mut Shell) -> Outcome {
    let (world, mut text) = (&mut shell.workspace.world, Text::default());
    let mut owners: Vec<GlobalId> = viewpoint.scope.clauses().map(|clauses| clauses.function).collect();
    for id in viewpoint.scope.laws() {
        if let Some(owner) = viewpoint.scope.generated_for(&world.globals, id) {
            owners.push(owner);
            continue;
        }
        let statement = world.globals[id].classifier.clone();
        let (_, equation) = world.reasoner().telescope(&statement)?;
        let label = Text::styled(Style::Strong, world.globals[id].name.as_str()).then(" : ");
        text.line(viewpoint.setting(shell.output.options()).printer(world).labelled(label, &Arg::Type(equation)));
    }
    owners.sort_unstable();
    owners.dedup();
    let names: Vec<Name> = owners.iter().filter_map(|&id| Some(viewpoint.scope.names_of(id).next()?.name)).collect();
    if !names.is_empty() {
        text.line(Text::wrapped(&Notice::StepsByEquations(&names).to_string(), shell.output.options().width));
    }
    shell.output.say_or(text, Notice::NoLaws);
    Ok(())
}
