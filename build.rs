//! Rebuilds the crate when a file is added to a folder that the binary embeds.

fn main() {
    println!("cargo::rerun-if-changed=prelude");
    println!("cargo::rerun-if-changed=sessions");
}
