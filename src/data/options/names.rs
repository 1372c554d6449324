//! The names in `FILE#NAME,NAME`, which choose layers, sheets, tables, surfaces or members of an archive.

/// A choice among the named parts of a file. The default chooses nothing in particular.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct NameFilter {
    /// Each as it was given. A name with a comma in it is spread over several.
    words: Vec<String>,
}

fn is_same(one: &str, other: &str) -> bool {
    one.trim().to_lowercase() == other.trim().to_lowercase()
}

impl NameFilter {
    pub fn new(words: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { words: words.into_iter().map(Into::into).filter(|word| !word.trim().is_empty()).collect() }
    }

    /// From the text after the `#`.
    pub fn parse(text: &str) -> Self {
        Self::new(text.split(','))
    }

    pub fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    /// Whether a part is asked for, in any letter case.
    pub fn includes(&self, name: &str) -> bool {
        !self.words_for(name).is_empty()
    }

    /// Whether a part may be wanted: it is asked for, or nothing is.
    pub fn allows(&self, name: &str) -> bool {
        self.is_empty() || self.includes(name)
    }

    /// The indices of the words that spell a name: one word that is all of it, or a run of words that are its pieces
    /// between commas.
    fn words_for(&self, name: &str) -> Vec<usize> {
        let pieces: Vec<&str> = name.split(',').collect();
        let spells = |&first: &usize| {
            let words = self.words.get(first..first + pieces.len());
            words.is_some_and(|words| words.iter().zip(&pieces).all(|(word, piece)| is_same(word, piece)))
        };
        let whole = (0..self.words.len()).filter(|&n| is_same(&self.words[n], name));
        let in_pieces = (0..self.words.len()).filter(spells).flat_map(|first| first..first + pieces.len());
        whole.chain(in_pieces).collect()
    }

    /// What is asked for, but is not among these parts.
    pub fn without<'a>(&self, present: impl IntoIterator<Item = &'a str>) -> Self {
        let mut is_found = vec![false; self.words.len()];
        for index in present.into_iter().flat_map(|name| self.words_for(name)) {
            is_found[index] = true;
        }
        Self::new(self.words.iter().zip(is_found).filter(|(_, is_found)| !is_found).map(|(word, _)| word))
    }

    /// The same, with `MEMBER#LAYER` as two names.
    pub fn split_at_hashes(&self) -> Self {
        Self::new(self.words.iter().flat_map(|word| word.split('#')))
    }

    pub fn first(&self) -> Option<&str> {
        self.words.first().map(String::as_str)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_match_in_any_case_and_may_hold_commas() {
        let names = NameFilter::parse("gelände, Roads, paved,Pond");
        assert!(names.includes("GELÄNDE") && names.includes("roads, paved") && !names.includes("road"));
        assert_eq!(names.without(["Gelände", "Roads, paved"]), NameFilter::parse("Pond"));
    }
}
