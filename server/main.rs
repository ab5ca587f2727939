#[allow(dead_code, unused_imports)]
mod gateway;
#[allow(dead_code, unused_imports)]
mod telnet;

fn main() {}
