//! Where a session's words go, and how they are laid out.

use std::rc::Rc;

use super::Settings;
use crate::print::{Message, Notice, Options, Style, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Result,
    Problem,
    /// What only a person at a terminal wants to be told.
    Remark,
}

/// The front end's side of a session.
pub trait Console {
    fn show(&self, channel: Channel, text: &Text);

    /// Waits between the inputs of a demo, and says whether to go on.
    fn pause(&self) -> bool {
        true
    }

    /// Whether a person is there to answer.
    fn is_interactive(&self) -> bool {
        false
    }

    /// Told when the user changes a setting, so that it can be kept.
    fn remember(&self, _key: &str, _value: &str) {}
}

pub(super) struct Output {
    pub console: Rc<dyn Console>,
    pub settings: Settings,
    /// Whether a demo is playing, which must not wait for answers or change the stored settings.
    pub is_demo: bool,
}

impl Output {
    pub fn new(console: Rc<dyn Console>, settings: Settings) -> Output {
        Output { console, settings, is_demo: false }
    }

    pub fn options(&self) -> Options {
        self.settings.options()
    }

    fn emit(&self, channel: Channel, text: Text) {
        if !text.is_empty() {
            self.console.show(channel, &if self.options().ascii { text.in_ascii() } else { text });
        }
    }

    pub fn say(&self, text: impl Into<Text>) {
        self.emit(Channel::Result, text.into());
    }

    pub fn say_prose(&self, prose: &str) {
        self.say(Text::wrapped(prose, self.options().width));
    }

    /// Gives a notice as a result.
    pub fn tell(&self, notice: Notice<'_>) {
        self.say_prose(&notice.to_string());
    }

    /// Gives `text`, or a notice in its place if it is empty.
    pub fn say_or(&self, text: Text, if_empty: Notice<'_>) {
        if text.is_empty() { self.tell(if_empty) } else { self.say(text) }
    }

    /// Gives a notice that a script has no use for.
    pub fn remark(&self, notice: Notice<'_>) {
        let prose = Text::wrapped(&notice.to_string(), self.options().width);
        self.emit(Channel::Remark, Text::styled(Style::Faint, &prose.to_string()));
    }

    pub fn complain(&self, message: impl Into<Message>) {
        self.console.show(Channel::Problem, &message.into().render(self.options()));
    }
}
