//! What the compiler tells a user whose type no cell can hold.

use anyhow::{Result, ensure};

/// Each crate's constructors that need a `Value`, with `VALUE` for one.
const CONSTRUCTORS: &[(&str, &str)] = &[
    ("single-scanner", "Snapshot::new([VALUE], 1)"),
    ("single-scanner", "Snapshot::with_algorithm([VALUE], 1, algorithm::Rt)"),
    ("single-scanner", "CSnap::new([VALUE])"),
    ("single-scanner", "CSnap::with_algorithm([VALUE], algorithm::Clearing)"),
    ("partial-snapshot", "Snapshot::new([VALUE], 1)"),
    ("partial-snapshot", "Snapshot::with_algorithm([VALUE], 1, algorithm::Full)"),
    ("adaptive-rmw-snapshot", "Snapshot::new([VALUE], 1)"),
    ("adaptive-rmw-snapshot", "Snapshot::with_algorithm([VALUE], 1, algorithm::Tuned)"),
    ("f-snapshot", "Snapshot::new([0], 1, |_| VALUE)"),
    ("f-snapshot", "Snapshot::with_algorithm([0], 1, |_| VALUE, algorithm::BoundedFlags)"),
    ("f-snapshot", "Fold::new([VALUE], |a, _| a)"),
];

/// A wrong value, and the way out that the message must name. `N` differs from line to line, since
/// the compiler reports a type only once.
const MISTAKES: [(&str, &str); 2] =
    [("[0_u8; N]", "wrap it in an `Arc`"), ("Inline([0_u8; N])", "put a larger one in an `Arc`")];

/// Has `refusal` compile wrong programs against the crate, and checks the messages that it returns.
pub fn check(name: &str, refusal: impl Fn(&str) -> Result<String>) -> Result<()> {
    let calls: Vec<_> = CONSTRUCTORS.iter().filter(|(owner, _)| *owner == name).collect();
    if calls.is_empty() {
        return Ok(());
    }
    for (value, advice) in MISTAKES {
        let lines: Vec<_> = (calls.iter().zip(9..))
            .map(|((_, call), bytes)| {
                call.replace("VALUE", &value.replace('N', &bytes.to_string()))
            })
            .map(|call| format!("let _ = {call};"))
            .collect();
        let module = name.replace('-', "_");
        let message = refusal(&format!("use {module}::*; fn main() {{\n{}\n}}", lines.join("\n")))?;
        ensure!(message.matches(advice).count() >= lines.len(), "no way out is named:\n{message}");
        for (line, number) in lines.iter().zip(2..) {
            let named = message.contains(&format!("src/main.rs:{number}:"));
            ensure!(named, "the user's line `{line}` is not named:\n{message}");
        }
    }
    Ok(())
}
