//! `ogonek lsp`.

mod actions;
mod client;
mod protocol;
mod questions;
