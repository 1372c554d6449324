//! Numbers and quotations as messages show them.

use super::Message;

/// A measurement to four significant digits.
pub(crate) fn brief(value: f64) -> String {
    let rounded: f64 = format!("{value:.3e}").parse().unwrap_or(value);
    if rounded != 0.0 && !(1e-5..1e12).contains(&rounded.abs()) { format!("{rounded:e}") } else { rounded.to_string() }
}

/// A coordinate, without the noise in its last digits.
pub(crate) fn coordinate(value: f64) -> String {
    format!("{value:.10e}").parse().unwrap_or(value).to_string()
}

/// "1 row", "2 rows".
pub(crate) fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A user's text in quotation marks, cut short, and with nothing in it that a terminal would act on.
pub(crate) fn quoted(text: &[u8]) -> String {
    const LONGEST: usize = 60;
    let text = String::from_utf8_lossy(&text[..text.len().min(4 * LONGEST + 4)]);
    let shown: String = text.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("\"{shown}{}\"", if text.chars().count() > LONGEST { "..." } else { "" })
}

/// "--a, --b and --c".
pub(crate) fn all_of(parts: &[Message]) -> Message {
    match parts {
        [others @ .., last] if !others.is_empty() => Message::join(others.to_vec(), ", ") + " and " + last.clone(),
        _ => Message::join(parts.to_vec(), ""),
    }
}

/// "a, b or c".
pub(crate) fn one_of(choices: &[&str]) -> String {
    match choices {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => choices.concat(),
    }
}

/// "1,234,567".
pub(crate) fn grouped(count: impl ToString) -> String {
    let digits = count.to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && (digits.len() - index).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text
}
