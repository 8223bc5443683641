//! What the front ends say besides the elaborator's problems. The rest of ogonek passes these values,
//! and their words stand only here.

mod complaint;
mod editor;
mod notice;
mod obstacle;

pub use complaint::Complaint;
pub use editor::{Offer, Refusal};
pub use notice::Notice;
pub use obstacle::Obstacle;

/// `1 step`, `2 steps`.
fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A hint that offers the name that was probably meant, or else says where the names are listed.
fn near_or(near: Option<&str>, prefix: &str, listing: &str) -> String {
    near.map_or_else(|| listing.to_owned(), |near| format!("did you mean `{prefix}{near}`?"))
}
