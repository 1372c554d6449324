//! Numbers for people.

use crate::base::wording::grouped;

/// To so many significant digits, or to a whole number if that is more.
pub fn rounded(value: f64, digits: usize) -> String {
    let short: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    match value.abs() {
        size if size >= 10f64.powi(digits as i32) => format!("{value:.0}"),
        size if size < 1e-5 && size > 0.0 => format!("{short:e}"),
        _ => short.to_string(),
    }
}

/// A size, such as an area.
pub fn size(value: f64) -> String {
    if value >= 1000.0 { grouped(format!("{value:.0}")) } else { rounded(value, 4) }
}

/// With its thousands grouped, and so many decimals.
pub fn with_decimals(value: f64, decimals: usize) -> String {
    let text = format!("{:.decimals$}", value.abs());
    let (whole, fraction) = text.split_at(text.find('.').unwrap_or(text.len()));
    let sign = if value < 0.0 && text.contains(|digit| ('1'..='9').contains(&digit)) { "-" } else { "" };
    format!("{sign}{}{fraction}", grouped(whole))
}

/// The decimals that give a number six digits.
pub fn decimals_for(size: f64) -> usize {
    if size > 0.0 { (5.0 - (size * 1.000_000_5).log10().floor()).clamp(0.0, 12.0) as usize } else { 0 }
}

/// "1 line", "1,200 lines".
pub fn count_of(count: impl ToString, noun: &str) -> String {
    let count = grouped(count);
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
