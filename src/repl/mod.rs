//! The terminal: the line editor, piped input, and the streams that output goes to.

mod assist;
mod console;
mod findings;
mod keyboard;
mod store;
mod streams;

use std::io::{self, BufRead, IsTerminal, Read};
use std::rc::Rc;
use std::sync::atomic::Ordering;

use rustyline::error::ReadlineError;

use console::Terminal;
pub use findings::{show_findings, watch};
use streams::note_failure;
pub use streams::{Stream, report_failure};

use crate::host::System;
use crate::print::{Complaint, Message, Notice, Style, Text};
use crate::session::{Channel, Config, Console, Reader, Session};
use crate::source::Source;

fn submit(session: &mut Session, input: &Rc<Source>) {
    session.submit(input);
}

/// Runs the lines given with `-e`, and says whether all of them succeeded.
pub fn run_lines(config: Config, lines: &[String]) -> bool {
    let mut session = Session::new(Rc::new(System::default()), config, Rc::new(Terminal::for_script()));
    Reader::new("<arguments>", true).read_all(&mut session, &lines.join("\n"), &mut submit);
    finish(session)
}

/// Runs what arrives on a pipe, each input as soon as it is whole.
pub fn run_piped(config: Config) -> bool {
    let terminal = Rc::new(Terminal::for_script());
    let (mut session, mut reader) =
        (Session::new(Rc::new(System::default()), config, terminal.clone()), Reader::new("<stdin>", true));
    let outcome = each_piped_line(|line| {
        reader.push(&mut session, line, &mut submit);
        !session.has_quit && !terminal.is_closed()
    });
    match outcome {
        Ok(()) => reader.flush(&mut session, &mut submit),
        Err(error) => note_failure("read standard input", &error),
    }
    finish(session)
}

/// Hands each line of standard input to `take`, for as long as that wants more.
fn each_piped_line(mut take: impl FnMut(&str) -> bool) -> io::Result<()> {
    let mut input = streams::standard_input()?;
    // Only a whole text can be decoded from UTF-16, which shows in the first bytes.
    let is_wide = input.fill_buf()?.iter().take(4).any(|&byte| byte == 0 || byte >= 0xFE);
    loop {
        let (mut bytes, mut limited) = (Vec::new(), input.by_ref().take(crate::source::MAX_FILE_BYTES));
        let count = if is_wide { limited.read_to_end(&mut bytes) } else { limited.read_until(b'\n', &mut bytes) }?;
        if count == 0 || !crate::source::decode(bytes).lines().all(&mut take) {
            return Ok(());
        }
    }
}

/// Plays a script of inputs.
pub fn play(mut config: Config, name: &str, script: &str, pauses: bool) -> bool {
    let terminal = Rc::new(Terminal::for_demo(pauses));
    terminal.fit(&mut config.settings);
    let mut session = Session::new(Rc::new(System::default()), config, terminal);
    session.play(name, script);
    finish(session)
}

fn finish(session: Session) -> bool {
    let has_succeeded = !session.has_failed;
    // The process is about to end, and taking the context apart would only delay it.
    std::mem::forget(session);
    has_succeeded
}

pub fn is_interactive() -> bool {
    std::io::stdin().is_terminal()
}

/// The interactive loop. `from_flags` applies the command line on top of the stored settings.
pub fn run_interactive(mut config: Config, from_flags: impl Fn(&mut Config)) -> bool {
    let (store, mut problems) = (store::Store::locate(), Vec::new());
    store.read_settings(&mut config.settings, &mut problems);
    from_flags(&mut config);
    let terminal = Rc::new(Terminal::for_person(store.clone()));
    terminal.fit(&mut config.settings);
    let session = Rc::new(std::cell::RefCell::new(Session::new(Rc::new(System::default()), config, terminal.clone())));
    let options = session.borrow_mut().settings().options();

    let Some(editor) = terminal.editor() else {
        terminal.show(Channel::Problem, &Message::from(Complaint::NoTerminal).render(options));
        return false;
    };
    assist::install(&mut editor.borrow_mut(), session.clone());
    store.read_history().into_iter().for_each(|entry| drop(editor.borrow_mut().add_history_entry(entry)));
    let interrupt = session.borrow().host().cancellation();
    let flag = interrupt.clone();
    // Without the handler Ctrl-C ends the program, as it does any other.
    drop(ctrlc::set_handler(move || flag.store(true, Ordering::Relaxed)));
    let progress = terminal.clone();
    session.borrow_mut().on_progress(Box::new(move |steps| progress.show_progress(steps)));

    let greeting = Text::wrapped(&Notice::Greeting.to_string(), options.width);
    terminal.show(
        Channel::Remark,
        &Text::styled(Style::Strong, concat!("ogonek ", env!("CARGO_PKG_VERSION")))
            .then(", a REPL for CDLE\n")
            .then(greeting),
    );
    problems.iter().for_each(|problem| terminal.show(Channel::Problem, &problem.render(options)));

    let mut reader = Reader::new("<input>", false);
    while !session.borrow().has_quit && !terminal.is_closed() {
        let mode = session.borrow().mode().name();
        let prompt = if reader.is_waiting() { format!("{:1$}| ", "", mode.len()) } else { format!("{mode}> ") };
        let block = match editor.borrow_mut().readline(&prompt) {
            Ok(block) => assist::expand_shortcuts(&block),
            Err(ReadlineError::Interrupted) => {
                reader.discard();
                continue;
            }
            Err(ReadlineError::Io(error)) if error.kind() == std::io::ErrorKind::InvalidData => {
                terminal.show(Channel::Problem, &Message::from(Complaint::TerminalNotUtf8).render(options));
                continue;
            }
            Err(error) => {
                keyboard::note_error(error);
                break;
            }
        };
        let mut run = |session: &mut Session, input: &Rc<Source>| {
            let entry = input.text.trim();
            if entry.len() > 1 && editor.borrow_mut().add_history_entry(entry).unwrap_or(false) {
                store.append_history(entry);
            }
            interrupt.store(false, Ordering::Relaxed);
            terminal.start_input(session);
            session.submit(input);
            terminal.clear_progress();
        };
        let mut session = session.borrow_mut();
        // A pasted block arrives whole, and a blank line in it ends nothing.
        let is_block = block.contains('\n');
        block
            .split('\n')
            .filter(|line| !is_block || !line.trim().is_empty())
            .for_each(|line| reader.push(&mut session, line.trim_end_matches('\r'), &mut run));
        reader.settle(&mut session, &mut run);
    }
    std::mem::forget(session);
    true
}
