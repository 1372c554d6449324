//! A thing in a tree goes by several names: its own, and those of its groups. Any of them chooses it in `FILE#NAME`.

use crate::data::Names;

/// Names are cut to this many characters, since a group's is kept for each of its members.
const LONGEST_NAME: usize = 200;

/// A name from a file, on one line.
pub(crate) fn layer_name(text: &str) -> String {
    text.trim().chars().take(LONGEST_NAME).map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// The layer for a thing: the first of its names that is asked for, or else its `usual` one. Any others that are asked
/// for go to `also`, so that they can be listed as present.
pub(crate) fn chosen_name<'a>(
    asked: &Names,
    usual: &'a str,
    others: impl IntoIterator<Item = &'a str>,
    also: impl FnMut(&'a str),
) -> &'a str {
    if asked.is_empty() {
        return usual;
    }
    let mut matches = std::iter::once(usual).chain(others).filter(|name| !name.is_empty() && asked.includes(name));
    let first = matches.next();
    matches.for_each(also);
    first.unwrap_or(usual)
}
