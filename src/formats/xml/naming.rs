//! A feature in a tree goes by several names: its own, and those of its groups. Any of them chooses it in `FILE#NAME`.

use crate::data::NameFilter;

/// Names are cut to this many characters, since a group's is kept for each of its members.
const MAX_NAME_LENGTH: usize = 200;

/// A name from a file, on one line.
pub(crate) fn layer_name(text: &str) -> String {
    text.trim().chars().take(MAX_NAME_LENGTH).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// The layer for a feature: the first of its names that is asked for, or else its `default` one. Any others that are
/// asked for go to `on_other_match`, so that they can be listed as present.
pub(crate) fn chosen_name<'a>(
    asked: &NameFilter,
    default: &'a str,
    aliases: impl IntoIterator<Item = &'a str>,
    mut on_other_match: impl FnMut(&'a str),
) -> &'a str {
    if asked.is_empty() {
        return default;
    }
    let mut matches = std::iter::once(default).chain(aliases).filter(|name| !name.is_empty() && asked.includes(name));
    let first = matches.next();
    for name in matches {
        on_other_match(name);
    }
    first.unwrap_or(default)
}
