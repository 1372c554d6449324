//! Numbers for people.

/// 1,234,567
pub fn grouped(count: impl ToString) -> String {
    let digits = count.to_string();
    let group = |(n, digit): (usize, char)| {
        if n > 0 && (digits.len() - n).is_multiple_of(3) { format!(",{digit}") } else { digit.to_string() }
    };
    digits.chars().enumerate().map(group).collect()
}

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
