//! A REPL and proof-state explorer for CDLE, the type theory of Cedille.
//!
//! The library's interface is that of the program: text goes in, and text comes out.
//!
//! ```
//! let mut session = ogonek::Session::new();
//! assert_eq!(session.eval(":normalize fibCV 10").output, "55\n");
//! assert!(session.eval("wrong ◂ {fibCV 10 ≃ 56} = β.").has_failed);
//! ```
//!
//! The default feature `cli` adds `run`, which is the whole command line. Without it the crate uses
//! no terminal library and starts no thread.

// Some of the engine, such as completion, serves only the front ends.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

#[cfg(feature = "cli")]
mod batch;
#[cfg(feature = "cli")]
mod cli;
mod core;
mod elab;
mod expand;
mod host;
mod kernel;
mod lambda;
#[cfg(feature = "cli")]
mod lsp;
mod print;
mod proof;
#[cfg(feature = "cli")]
mod repl;
mod search;
mod session;
mod source;
mod step;
mod syntax;
mod workspace;

use std::cell::RefCell;
use std::rc::Rc;

#[cfg(feature = "cli")]
pub use cli::run;

/// A context that takes input as the REPL does from a pipe.
pub struct Session {
    inner: session::Session,
    reply: Rc<Collector>,
}

/// What some input printed, without colour and laid out for 80 columns.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reply {
    /// The results, as on standard output.
    pub output: String,
    /// The errors and warnings, as on standard error.
    pub errors: String,
    /// Whether any of the inputs failed.
    pub has_failed: bool,
}

impl Session {
    /// A session with the prelude in scope.
    pub fn new() -> Session {
        Session::with(session::Config::default())
    }

    /// A session with nothing in scope.
    pub fn without_prelude() -> Session {
        Session::with(session::Config { without_prelude: true, ..session::Config::default() })
    }

    fn with(config: session::Config) -> Session {
        let reply = Rc::new(Collector::default());
        Session { inner: session::Session::new(Rc::new(host::System::default()), config, reply.clone()), reply }
    }

    /// Runs one input or several. After one that fails, it goes on with the next.
    pub fn eval(&mut self, input: &str) -> Reply {
        (self.inner.has_failed, self.inner.has_quit) = (false, false);
        session::Reader::new("<input>", true)
            .read_all(&mut self.inner, input, &mut |session, input| _ = session.submit(input));
        Reply { has_failed: self.inner.has_failed, ..self.reply.0.take() }
    }
}

impl Default for Session {
    fn default() -> Session {
        Session::new()
    }
}

#[derive(Default)]
struct Collector(RefCell<Reply>);

impl session::Console for Collector {
    fn show(&self, channel: session::Channel, text: &print::Text) {
        let reply = &mut *self.0.borrow_mut();
        match channel {
            session::Channel::Result => reply.output.push_str(&format!("{text}\n")),
            session::Channel::Problem => reply.errors.push_str(&format!("{text}\n")),
            session::Channel::Remark => {}
        }
    }
}
