//! Looking things up: `:info`, `:core`, `:browse`, `:search` and `:modules`.

use super::commands::counted;
use super::query::parse;
use super::{Outcome, Session, Viewpoint, refuse};
use crate::core::{Arg, Body, Status};
use crate::elab::{Binding, Diagnostic, Pragma, Problem};
use crate::modules::prelude_modules;
use crate::print::{Message, Options, Setting, Style, Text, nearest};
use crate::source::{Name, Place};
use crate::syntax::ast::Form;

impl Session {
    /// The definition that an operand names.
    pub(super) fn named(&mut self, viewpoint: &Viewpoint, operand: &Place) -> Outcome<(Name, Binding)> {
        let Form::Name(name) = parse(operand)?.form else {
            return refuse(Message::error("this command takes one name").at(operand.clone()));
        };
        let (world, setting) = self.split(viewpoint);
        let binding = setting.scope.resolve(&world.globals, name).ok_or_else(|| {
            Diagnostic::new(operand.clone(), Problem::unresolved(setting.scope, &world.globals, name))
        })?;
        Ok((name, binding))
    }

    /// `name : type`, and a word on what it rests on if it is not proved outright.
    pub(super) fn signature(&mut self, viewpoint: &Viewpoint, name: Name, binding: &Binding) -> Text {
        let (world, setting) = self.split(viewpoint);
        let global = &world.globals[binding.global];
        let text = setting.printer(world).labelled(
            Text::styled(Style::Strong, name.as_str()).then(" : "),
            &Arg::Type(binding.class(&world.globals)),
        );
        match (global.status, &global.body) {
            (_, Body::Kind(_)) => Text::styled(Style::Strong, name.as_str()).then(" is a kind"),
            (Status::Proved, _) => text,
            (Status::Assumed, Body::Assumption) => text.with(Style::Faint, "  (assumed)"),
            (Status::Assumed, _) => text.with(Style::Faint, "  (under assumptions)"),
            (Status::Unfinished, _) => text.with(Style::Warning, "  (unfinished)"),
        }
    }

    pub(super) fn info(&mut self, operand: &Place) -> Outcome {
        let viewpoint = self.viewpoint();
        if let Some(local) = viewpoint.context.find(Name::new(operand.text())) {
            let (world, setting) = self.split(&viewpoint);
            let text = setting.printer(world).context(std::slice::from_ref(local), &local.class, &[]);
            self.say(text);
            return Ok(());
        }
        let (name, binding) = self.named(&viewpoint, operand)?;
        let mut text = self.signature(&viewpoint, name, &binding);
        let is_law = self.split(&viewpoint).1.scope.pragmas().contains(&Pragma::Law(binding.global));
        let global = &self.world.globals[binding.global];
        if let Some(comment) = global.place.source.comment_above(global.place.span.start) {
            let paragraphs: Vec<String> = comment
                .split("\n\n")
                .map(|paragraph| paragraph.split_whitespace().collect::<Vec<_>>().join(" "))
                .collect();
            text.line(
                Text::from("\n")
                    .then(Text::wrapped(&paragraphs.join("\n"), self.options().width.saturating_sub(2)).indented(2)),
            );
        }
        if !matches!(global.body, Body::Assumption) {
            let lines: Vec<&str> = global.place.text().lines().collect();
            let shown = lines.len().min(self.options().size / 10);
            text.line(Text::from("\n").then(
                Text::from(lines[..shown].join("\n")).then(if shown < lines.len() { "\n…" } else { "" }).indented(2),
            ));
        }
        let home =
            if global.module.is_anonymous() { "Entered".to_owned() } else { format!("Defined in {}", global.module) };
        text.line(Text::styled(
            Style::Faint,
            &format!("\n{home} at {}{}", global.place, if is_law { "\nIt is a law of the stepper." } else { "" }),
        ));
        self.say(text);
        Ok(())
    }

    pub(super) fn core(&mut self, operand: &Place) -> Outcome {
        let viewpoint = self.viewpoint();
        let (name, binding) = self.named(&viewpoint, operand)?;
        let (world, setting) = self.split(&viewpoint);
        let setting = Setting {
            options: Options { size: setting.options.size.saturating_mul(10), ..setting.options },
            ..setting
        };
        let (global, mut printer) = (&world.globals[binding.global], setting.printer(world));
        let mut text =
            printer.labelled(Text::styled(Style::Strong, name.as_str()).then(" ◂ "), &Arg::Type(global.class.clone()));
        match &global.body {
            Body::Term(core, _) => text.line(Text::from("  = ").hang(4, printer.core(core, 4))),
            Body::Type(body) | Body::Kind(body) => text.line(printer.labelled("  = ", &Arg::Type(body.clone()))),
            Body::Assumption => text.line("  is assumed"),
            Body::Generated(datatype, _) => text.line(format!("  comes with the datatype {}", datatype.this.name())),
        }
        self.say(text);
        Ok(())
    }

    pub(super) fn browse(&mut self, operand: &Place) -> Outcome {
        let (modules, wanted) =
            (self.journal.modules(), super::files::without_comment(operand.text()).trim_end_matches('.'));
        let mut viewpoint = Viewpoint::default();
        let listed: Vec<(Name, Binding)> = if wanted.is_empty() {
            let visible = self.journal.frame.scope.visible().map(|entry| (entry.name, entry.binding.clone()));
            let (built_in, own): (Vec<_>, Vec<_>) =
                visible.partition(|(_, binding)| self.world.globals[binding.global].place.source.is_built_in);
            if own.is_empty() { built_in } else { own }
        } else {
            let is_wanted = |name: &str| name == wanted || name.rsplit('.').next() == Some(wanted);
            let known = modules
                .iter()
                .rev()
                .find(|module| is_wanted(module.frame.name.as_str()) || module.source.name == wanted)
                .cloned();
            let module = known.map_or_else(|| self.open_module(operand), Ok)?;
            let exported = module.frame.scope.exports();
            let mut frame = crate::elab::Frame::for_prompt();
            frame.enter(&module.frame);
            let listed =
                exported.filter_map(|entry| Some((entry.name, frame.scope.find(entry.name)?.clone()))).collect();
            viewpoint.scope = Some(std::rc::Rc::new(frame.scope));
            listed
        };
        self.list(&viewpoint, &listed, "There are no definitions.");
        Ok(())
    }

    fn list(&mut self, viewpoint: &Viewpoint, names: &[(Name, Binding)], if_none: &str) {
        let mut text = Text::default();
        for (name, binding) in names {
            text.line(self.signature(viewpoint, *name, binding));
        }
        self.say(if names.is_empty() { Text::from(if_none) } else { text });
    }

    pub(super) fn search(&mut self, operand: &Place) -> Outcome {
        let viewpoint = self.viewpoint();
        let words: Vec<&str> = operand
            .text()
            .split(|c: char| !crate::syntax::is_name_part(c) && c != '/')
            .filter(|word| !word.is_empty())
            .collect();
        let (world, setting) = self.split(&viewpoint);
        let mut found: Vec<(bool, Name, Binding)> = Vec::new();
        for entry in setting.scope.visible() {
            let (name, in_type) =
                (entry.name.as_str().to_lowercase(), world.globals[entry.binding.global].class.globals());
            let is_in_name = |word: &&str| name.contains(&word.to_lowercase());
            if words
                .iter()
                .all(|word| is_in_name(word) || in_type.iter().any(|&id| world.globals[id].name.as_str() == *word))
            {
                found.push((!words.iter().all(is_in_name), entry.name, entry.binding.clone()));
            }
        }
        found.sort_by_key(|(is_only_in_type, ..)| *is_only_in_type);
        let near =
            words.first().and_then(|word| nearest(word, setting.scope.visible().map(|entry| entry.name.as_str())));
        let if_none = near.map_or_else(
            || "Nothing matches.".to_owned(),
            |near| format!("Nothing matches. The nearest name is `{near}`."),
        );
        self.list(
            &viewpoint,
            &found.into_iter().map(|(_, name, binding)| (name, binding)).collect::<Vec<_>>(),
            &if_none,
        );
        Ok(())
    }

    pub(super) fn modules(&mut self, _: &Place) -> Outcome {
        let modules = self.journal.modules();
        let width = modules.iter().map(|module| module.frame.name.as_str().chars().count()).max().unwrap_or(0);
        let mut text = Text::default();
        for module in &modules {
            let holes = if module.goals.is_empty() {
                String::new()
            } else {
                format!(", {}", counted(module.goals.len(), "hole"))
            };
            let file = if module.source.is_built_in { "" } else { &module.source.name };
            text.line(
                Text::from(format!(
                    "{:width$}  {}{holes}  ",
                    module.frame.name,
                    counted(module.definitions.len(), "definition")
                ))
                .with(Style::Faint, file)
                .trim_end(),
            );
        }
        self.say(text);
        let others: Vec<String> = prelude_modules()
            .into_iter()
            .filter(|name| modules.iter().all(|module| module.frame.name.as_str() != name))
            .collect();
        if !others.is_empty() {
            self.say_prose(&format!("Built in, for `:load`: {}.", others.join(", ")));
        }
        Ok(())
    }
}
