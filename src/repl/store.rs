//! History and settings on disk. Neither is needed, so nothing here can stop the REPL.
//!
//! Both are plain UTF-8 lines. `docs/commands.md` gives their formats, which later releases must read.

use std::fs::OpenOptions;
use std::io::{Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use crate::host::{Host, System};
use crate::print::{Complaint, Message};
use crate::session::Settings;

pub const HISTORY_LENGTH: usize = 5000;
/// How much of the end of the history file is read.
const HISTORY_BYTES: u64 = 4 << 20;

#[derive(Clone)]
pub struct Store {
    history: Option<PathBuf>,
    settings: Option<PathBuf>,
}

impl Store {
    pub fn locate() -> Store {
        let folders = directories::ProjectDirs::from("", "", "ogonek");
        let (history, settings) =
            folders.map(|folders| (folders.data_dir().join("history"), folders.config_dir().join("settings"))).unzip();
        Store { history, settings }
    }

    pub fn read_history(&self) -> Vec<String> {
        let mut bytes = Vec::new();
        let read = self.history.as_ref().filter(|path| path.is_file()).and_then(|path| {
            let mut file = std::fs::File::open(path).ok()?;
            file.seek(SeekFrom::Start(file.metadata().ok()?.len().saturating_sub(HISTORY_BYTES))).ok()?;
            file.read_to_end(&mut bytes).ok()
        });
        let text = String::from_utf8_lossy(&bytes[..read.unwrap_or(0)]);
        let is_intact = |line: &&str| {
            !line.is_empty() && !line.contains(|c: char| c.is_control() || c == char::REPLACEMENT_CHARACTER)
        };
        text.lines().filter(is_intact).map(|line| line.replace('↵', "\n")).collect()
    }

    /// Adds an entry with one write to the end of the file, so that two REPLs at once lose nothing.
    pub fn append_history(&self, entry: &str) -> Option<()> {
        let path = self.history.as_ref()?;
        std::fs::create_dir_all(path.parent()?).ok()?;
        let mut file = OpenOptions::new().create(true).append(true).read(true).open(path).ok()?;
        // A damaged file may stop in the middle of a line.
        let mut last = [b'\n'];
        drop(file.seek(SeekFrom::End(-1)).and_then(|_| file.read_exact(&mut last)));
        let line =
            format!("{}{}\n", if last == [b'\n'] { "" } else { "\n" }, entry.replace('\n', "↵").replace('\t', " "));
        file.write_all(line.as_bytes()).ok()
    }

    pub fn read_settings(&self, settings: &mut Settings, problems: &mut Vec<Message>) {
        let Some((path, text)) = self
            .settings
            .as_ref()
            .filter(|path| path.is_file())
            .and_then(|path| Some((path, <dyn Host>::read_text(&System::default(), path).ok()?)))
        else {
            return;
        };
        let mut is_bad = |line: &&str| {
            !line.trim().is_empty()
                && !line.starts_with('#')
                && line.split_once('=').is_none_or(|(key, value)| settings.set(key.trim(), value.trim()).is_err())
        };
        let bad: Vec<usize> =
            text.lines().enumerate().filter(|(_, line)| is_bad(line)).map(|(index, _)| index + 1).collect();
        if let Some(first) = bad.first() {
            problems.push(Complaint::BadSettings { path, line: *first, others: bad.len() - 1 }.into());
        }
    }

    /// Changes one line of the settings file, and keeps all the others.
    pub fn write_setting(&self, key: &str, value: &str) -> Result<(), Message> {
        let Some(path) = &self.settings else { return Ok(()) };
        let old = <dyn Host>::read_text(&System::default(), path).unwrap_or_default();
        let kept = old.lines().filter(|line| line.split_once('=').is_none_or(|(other, _)| other.trim() != key));
        let text: String = kept.chain([format!("{key} = {value}").as_str()]).map(|line| format!("{line}\n")).collect();
        let written = path
            .parent()
            .map_or(Ok(()), std::fs::create_dir_all)
            .and_then(|()| System::default().write(path, text.as_bytes(), true));
        written.map_err(|error| Complaint::SettingNotKept(path, &error).into())
    }
}
