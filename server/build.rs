//! The starter game is embedded, so a file that is added to it must cause a rebuild.

fn main() {
    println!("cargo::rerun-if-changed=areas");
    println!("cargo::rerun-if-changed=scripts");
}
