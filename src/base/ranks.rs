//! A set of indices that tells each member's rank, so that values need be stored for the members only.

/// A bit for each index, and for each 64 of them the count of the members before.
#[derive(Debug, Clone)]
pub(crate) struct Ranks {
    words: Vec<u64>,
    /// One more than there are words.
    before: Vec<u32>,
}

impl Ranks {
    /// The members must be below `limit`. They may repeat, and come in any order.
    pub fn of(members: impl Iterator<Item = usize>, limit: usize) -> Self {
        let mut words = vec![0u64; limit.div_ceil(64)];
        for index in members {
            words[index / 64] |= 1 << (index % 64);
        }
        let mut before = vec![0; words.len() + 1];
        for (n, word) in words.iter().enumerate() {
            before[n + 1] = before[n] + word.count_ones();
        }
        Self { words, before }
    }

    pub fn count(&self) -> usize {
        self.before[self.words.len()] as usize
    }

    /// How many members are smaller. `None` if the index is no member.
    #[inline]
    pub fn rank(&self, index: usize) -> Option<usize> {
        let (word, bit) = (self.words[index / 64], 1 << (index % 64));
        (word & bit != 0).then(|| (self.before[index / 64] + (word & (bit - 1)).count_ones()) as usize)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn members_are_ranked_across_words() {
        let ranks = Ranks::of([191, 63, 0, 64, 63].into_iter(), 192);
        let found: Vec<_> = (0..192).filter_map(|index| Some((index, ranks.rank(index)?))).collect();
        assert_eq!((found, ranks.count()), (vec![(0, 0), (63, 1), (64, 2), (191, 3)], 4));
    }
}
