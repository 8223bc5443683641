//! What `:set` changes.

use super::output::Output;
use super::{Outcome, Shell};
use crate::lambda::Limits;
use crate::print::{Complaint, Message, Options, Style, Text, nearest};
use crate::step::{Grain, Strategy};

/// Each setting: its name, its values, and what it does.
pub const SETTINGS: &[(&str, &str, &str)] = &[
    ("numerals", "on|off", "show numbers as digits"),
    ("fold", "on|off", "fold results back into the names in scope"),
    ("ascii", "on|off", "spell symbols in ASCII"),
    ("colour", "on|off", "use colour on a terminal"),
    ("width", "N|auto", "the columns to lay out for"),
    ("size", "N|off", "names in a result before the rest is elided"),
    ("grain", "laws|single", "how much one step does"),
    ("strategy", "normal|name|value", "which redex a step takes"),
    ("trace-steps", "N", "steps before a trace stops"),
    ("max-steps", "N", "reductions for one definition or query"),
    ("max-memory", "MIB", "memory for the machine's heap and stack"),
    ("time", "on|off", "time every input"),
];

#[derive(Clone, Debug)]
pub struct Settings {
    /// Its width and colour are what the terminal offers.
    pub printing: Options,
    width: Option<usize>,
    wants_colour: bool,
    pub grain: Grain,
    pub strategy: Strategy,
    pub trace_steps: usize,
    pub limits: Limits,
    pub time: bool,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            printing: Options::default(),
            width: None,
            wants_colour: true,
            grain: Grain::default(),
            strategy: Strategy::default(),
            trace_steps: 1000,
            limits: Limits::default(),
            time: false,
        }
    }
}

impl Settings {
    pub fn options(&self) -> Options {
        Options {
            width: self.width.unwrap_or(self.printing.width),
            colour: self.printing.colour && self.wants_colour,
            ..self.printing
        }
    }

    /// The setting with this name, or with a name close to it in meaning.
    fn find(word: &str) -> Result<&'static (&'static str, &'static str, &'static str), Message> {
        let name = match word {
            "folding" => "fold",
            "color" => "colour",
            "steps" => "max-steps",
            "memory" => "max-memory",
            other => other,
        };
        SETTINGS.iter().find(|(known, ..)| *known == name).ok_or_else(|| {
            let near = nearest(word, SETTINGS.iter().map(|(name, ..)| *name));
            Complaint::UnknownSetting { word, near }.into()
        })
    }

    /// Changes a setting, and gives its proper name.
    pub fn set(&mut self, word: &str, value: &str) -> Result<&'static str, Message> {
        let &(name, values, _) = Settings::find(word)?;
        let switch = match value {
            "on" | "true" | "yes" => Some(true),
            "off" | "false" | "no" => Some(false),
            _ => None,
        };
        let number = value.replace(['_', ','], "").parse::<usize>().ok().filter(|&number| number > 0);
        match (name, switch, number, value) {
            ("numerals", Some(is_on), ..) => self.printing.numerals = is_on,
            ("fold", Some(is_on), ..) => self.printing.fold = is_on,
            ("ascii", Some(is_on), ..) => self.printing.ascii = is_on,
            ("colour", Some(is_on), ..) => self.wants_colour = is_on,
            ("time", Some(is_on), ..) => self.time = is_on,
            ("width", _, Some(_), _) | ("width", _, _, "auto") => self.width = number.map(|width| width.min(1 << 20)),
            ("size", _, Some(_), _) | ("size", Some(false), ..) => {
                self.printing.size = number.unwrap_or(usize::MAX).min(u32::MAX as usize)
            }
            ("grain", _, _, "laws") => self.grain = Grain::Laws,
            ("grain", _, _, "single") => self.grain = Grain::Single,
            ("strategy", _, _, "normal") => self.strategy = Strategy::Normal,
            ("strategy", _, _, "name") => self.strategy = Strategy::Name,
            ("strategy", _, _, "value") => self.strategy = Strategy::Value,
            ("trace-steps", _, Some(number), _) => self.trace_steps = number,
            ("max-steps", _, Some(number), _) => self.limits.steps = number as u64,
            ("max-memory", _, Some(number), _) => self.limits.memory_mib = number as u64,
            _ => return Err(Complaint::BadValue { setting: name, value, values }.into()),
        }
        Ok(name)
    }

    fn get(&self, name: &str) -> String {
        let switch = |is_on: bool| if is_on { "on" } else { "off" }.to_owned();
        match name {
            "numerals" => switch(self.printing.numerals),
            "fold" => switch(self.printing.fold),
            "ascii" => switch(self.printing.ascii),
            "colour" => switch(self.wants_colour),
            "time" => switch(self.time),
            "width" => self.width.map_or_else(|| "auto".to_owned(), |width| width.to_string()),
            "size" if self.printing.size == u32::MAX as usize => switch(false),
            "size" => self.printing.size.to_string(),
            "grain" => format!("{:?}", self.grain).to_lowercase(),
            "strategy" => format!("{:?}", self.strategy).to_lowercase(),
            "trace-steps" => self.trace_steps.to_string(),
            "max-steps" => self.limits.steps.to_string(),
            _ => self.limits.memory_mib.to_string(),
        }
    }
}

/// `:set`: lists the settings, or shows or changes one.
pub(super) fn set(shell: &mut Shell, operand: &str) -> Outcome {
    let (output, words) = (&mut shell.output, operand.replace('=', " "));
    let (word, value) = match words.split_whitespace().collect::<Vec<&str>>()[..] {
        [word, value] => (word, value),
        [word] if Settings::find(word)?.1 == "on|off" => (word, "on"),
        [word] => return show(output, std::slice::from_ref(Settings::find(word)?)),
        [] => return show(output, SETTINGS),
        _ => return Err(Complaint::Usage { command: "set", usage: "NAME VALUE" }.into()),
    };
    let name = output.settings.set(word, value)?;
    shell.workspace.world.machine.budget.limits = output.settings.limits;
    if !output.is_demo {
        output.console.remember(name, &output.settings.get(name));
    }
    Ok(())
}

fn show(output: &Output, settings: &[(&str, &str, &str)]) -> Outcome {
    for (name, _, meaning) in settings {
        output.say(Text::from(format!("{name:12} {:11} ", output.settings.get(name))).with(Style::Faint, meaning));
    }
    Ok(())
}
