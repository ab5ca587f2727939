//! GMCP: the `Core` messages that a client sends, and how a message is written.

use mudlark_script::markup;
use serde::{Deserialize, Serialize};

use super::codes::option::GMCP;
use super::codes::write_subnegotiation;
use super::terminal::Terminal;

/// The modules that a client has asked for.
#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Subscriptions {
    /// Lower case and sorted. `None` until the client names some, which means all of them.
    modules: Option<Vec<String>>,
}

const ALL_MODULES: [&str; 3] = ["char", "comm", "room"];
const MOST_MODULES: usize = 64;
const LONGEST_MODULE: usize = 64;

impl Subscriptions {
    pub fn include(&self, package: &str) -> bool {
        let Some(modules) = &self.modules else { return true };
        is_within(package, "core") || modules.iter().any(|module| is_within(package, module))
    }

    /// Acts on a message from the client, and says whether the subscriptions changed. Bad JSON is ignored.
    pub fn receive(&mut self, payload: &[u8], terminal: &mut Terminal, out: &mut Vec<u8>) -> bool {
        let Ok(message) = str::from_utf8(payload) else { return false };
        let (package, json) = message.trim().split_once(char::is_whitespace).unwrap_or((message.trim(), ""));
        match package.to_ascii_lowercase().as_str() {
            "core.ping" => write_message("Core.Ping", "", out),
            "core.hello" => {
                if let Ok(hello) = serde_json::from_str::<Hello>(json) {
                    terminal.set_name(hello.client.as_bytes());
                }
            }
            "core.supports.set" => return self.edit(json, |modules, named| *modules = named),
            "core.supports.add" => return self.edit(json, |modules, named| modules.extend(named)),
            "core.supports.remove" => {
                self.modules.get_or_insert_with(|| ALL_MODULES.map(String::from).into());
                return self.edit(json, |modules, named| modules.retain(|module| !named.contains(module)));
            }
            _ => {}
        }
        false
    }

    fn edit(&mut self, json: &str, change: impl FnOnce(&mut Vec<String>, Vec<String>)) -> bool {
        let Ok(entries) = serde_json::from_str::<Vec<String>>(json) else { return false };
        // An entry is a name and a version: "Char 1".
        let names = entries.iter().filter_map(|entry| entry.split_whitespace().next());
        let names = names.filter(|name| name.len() <= LONGEST_MODULE).take(MOST_MODULES);
        let mut modules = self.modules.clone().unwrap_or_default();
        change(&mut modules, names.map(str::to_ascii_lowercase).collect());
        modules.truncate(MOST_MODULES);
        modules.sort_unstable();
        modules.dedup();
        modules.shrink_to_fit();
        self.modules.replace(modules) != self.modules
    }
}

/// Always UTF-8, and never wrapped or coloured.
pub fn write_message(package: &str, json: &str, out: &mut Vec<u8>) {
    let separator = if json.is_empty() { "" } else { " " };
    let parts = [package, separator, json];
    if parts.iter().all(|part| part.is_ascii()) {
        write_subnegotiation(GMCP, &parts.map(str::as_bytes), out);
    } else {
        write_subnegotiation(GMCP, &[markup::plain(&parts.concat()).as_bytes()], out);
    }
}

#[derive(Deserialize)]
struct Hello {
    #[serde(alias = "Client")]
    client: String,
}

fn is_within(package: &str, module: &str) -> bool {
    package
        .split_at_checked(module.len())
        .is_some_and(|(head, tail)| head.eq_ignore_ascii_case(module) && (tail.is_empty() || tail.starts_with('.')))
}
