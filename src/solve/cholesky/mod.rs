//! The sparse Cholesky factorisation of a sum of small dense matrices, each of which has a place in the plane.
//!
//! This is the multifrontal method with geometric nested dissection. The elements are halved again and again across their
//! wider extent. Each part gathers its matrices in a dense *front*, eliminates the unknowns that no other part has, and
//! hands the rest up. The halves are independent, and the order of every sum is fixed, so threads change no bit.

mod dense;

use crate::base::Result;
use crate::geometry::{Interval, Xy};
use dense::{LowerTriangle, dot};

/// A part with no more elements is not halved. Tuned.
const LEAF_ELEMENTS: usize = 12;
/// A part with fewer multiplications stays on one thread, and is reported as a whole.
const MIN_SHARED_WORK: f64 = 2e6;
/// Clearing, gathering and handing up an entry of a front takes about as long as so many multiplications.
const WORK_PER_ENTRY: f64 = 12.0;

/// Where one dense matrix goes in the whole.
pub(crate) struct ElementPattern<'a> {
    /// The distinct unknowns of its rows and columns.
    pub unknowns: &'a [u32],
    pub place: Xy,
}

/// Fills in the lower triangle of an element's matrix, row by row, given the element's index and zeros.
pub(crate) type ElementMatrix<'a> = dyn Fn(usize, &mut [f64]) + Sync + 'a;
/// Is told of multiplications as they are done, and may stop the work.
pub(crate) type WorkObserver<'a> = dyn Fn(f64) -> Result<()> + Sync + 'a;

/// The order of elimination, which serves all matrices with one pattern.
pub(crate) struct EliminationTree {
    /// Those of its front: first the pivots, which it eliminates, and then those that it hands up.
    unknowns: Vec<u32>,
    pivots: usize,
    parts: Parts,
    /// The multiplications for it and for all below it.
    work: f64,
}

/// What a front gathers, each part with the positions of its unknowns in the front.
enum Parts {
    Elements(Vec<(usize, Vec<u32>)>),
    Halves(Box<[(EliminationTree, Vec<u32>); 2]>),
}

/// An unknown that a part hands up, and in how many of the part's elements it occurs.
#[derive(Clone, Copy)]
struct Shared {
    unknown: u32,
    occurrences: u32,
}

/// The columns of the Cholesky factor that belong to one front, and the factors of its halves.
pub(crate) struct Factor {
    /// A row for each of the front's unknowns, with an entry for each pivot. On the diagonal stand reciprocals.
    columns: Vec<f64>,
    halves: Option<Box<[Factor; 2]>>,
}

impl EliminationTree {
    /// The unknowns must be below `count`.
    pub fn new(elements: &[ElementPattern], count: usize) -> Self {
        let mut occurrences = vec![0; count];
        for &unknown in elements.iter().flat_map(|element| element.unknowns) {
            occurrences[unknown as usize] += 1;
        }
        Self::dissect(&mut (0..elements.len()).collect::<Vec<_>>(), elements, &occurrences).0
    }

    /// The multiplications in one factorisation.
    pub fn work(&self) -> f64 {
        self.work
    }

    fn dissect(members: &mut [usize], elements: &[ElementPattern], totals: &[u32]) -> (Self, Vec<Shared>) {
        let mut halves = None;
        let mut gathered: Vec<Shared> = Vec::new();
        if members.len() <= LEAF_ELEMENTS {
            let unknowns = members.iter().flat_map(|&member| elements[member].unknowns);
            gathered.extend(unknowns.map(|&unknown| Shared { unknown, occurrences: 1 }));
        } else {
            let (low, high) = halve(members, elements);
            let (low, from_low) = Self::dissect(low, elements, totals);
            let (high, from_high) = Self::dissect(high, elements, totals);
            gathered = [from_low, from_high].concat();
            halves = Some([low, high]);
        }
        gathered.sort_unstable_by_key(|shared| shared.unknown);
        gathered.dedup_by(|next, kept| {
            let is_same = next.unknown == kept.unknown;
            kept.occurrences += if is_same { next.occurrences } else { 0 };
            is_same
        });
        let (complete, shared): (Vec<Shared>, Vec<Shared>) =
            gathered.into_iter().partition(|shared| shared.occurrences == totals[shared.unknown as usize]);
        let pivots = complete.len();
        let unknowns: Vec<u32> = complete.iter().chain(&shared).map(|shared| shared.unknown).collect();

        // Both runs of the front's unknowns are sorted.
        let position = |unknown: &u32| match unknowns[..pivots].binary_search(unknown) {
            Ok(index) => index as u32,
            Err(_) => (pivots + unknowns[pivots..].partition_point(|other| other < unknown)) as u32,
        };
        let positions = |own: &[u32]| own.iter().map(position).collect::<Vec<u32>>();
        let (size, rest) = (unknowns.len() as f64, shared.len() as f64);
        let mut work = (size.powi(3) - rest.powi(3)) / 6.0 + WORK_PER_ENTRY * size * size / 2.0;
        let parts = match halves {
            None => {
                Parts::Elements(members.iter().map(|&member| (member, positions(elements[member].unknowns))).collect())
            }
            Some(halves) => Parts::Halves(Box::new(halves.map(|half: Self| {
                work += half.work;
                let handed_up = positions(&half.unknowns[half.pivots..]);
                (half, handed_up)
            }))),
        };
        (Self { unknowns, pivots, parts, work }, shared)
    }

    /// The matrix must be positive semi-definite. Fails only if the observer does.
    pub fn factorise(&self, matrix: &ElementMatrix, observer: &WorkObserver) -> Result<Factor> {
        Ok(self.factorise_front(matrix, Some(observer))?.0)
    }

    /// Also gives the front, whose lower right is the Schur complement.
    fn factorise_front(
        &self,
        matrix: &ElementMatrix,
        observer: Option<&WorkObserver>,
    ) -> Result<(Factor, LowerTriangle)> {
        let mut unreported = self.work;
        let (mut front, halves) = match &self.parts {
            Parts::Elements(elements) => (self.gather_elements(elements, matrix), None),
            Parts::Halves(halves) => {
                let [(low, to_low), (high, to_high)] = &**halves;
                let (from_low, from_high) = if self.work < MIN_SHARED_WORK {
                    (low.factorise_front(matrix, None), high.factorise_front(matrix, None))
                } else {
                    unreported -= low.work + high.work;
                    rayon::join(|| low.factorise_front(matrix, observer), || high.factorise_front(matrix, observer))
                };
                let ((low_factor, low_front), (high_factor, high_front)) = (from_low?, from_high?);
                let mut front = LowerTriangle::zeros(self.unknowns.len());
                add_complement(&mut front, &low_front, to_low);
                add_complement(&mut front, &high_front, to_high);
                (front, Some(Box::new([low_factor, high_factor])))
            }
        };
        front.eliminate(self.pivots);
        let mut columns = vec![0.0; front.size * self.pivots];
        for (row, kept) in columns.chunks_mut(self.pivots.max(1)).enumerate() {
            let length = self.pivots.min(row + 1);
            kept[..length].copy_from_slice(&front.row(row)[..length]);
        }
        if let Some(observer) = observer {
            observer(unreported)?;
        }
        Ok((Factor { columns, halves }, front))
    }

    fn gather_elements(&self, elements: &[(usize, Vec<u32>)], matrix: &ElementMatrix) -> LowerTriangle {
        let mut front = LowerTriangle::zeros(self.unknowns.len());
        let mut entries = Vec::new();
        for (element, positions) in elements {
            entries.clear();
            entries.resize(positions.len() * (positions.len() + 1) / 2, 0.0);
            matrix(*element, &mut entries);
            let mut values = entries.iter();
            for (index, &row) in positions.iter().enumerate() {
                for (&column, &value) in positions[..=index].iter().zip(&mut values) {
                    front.add(row as usize, column as usize, value);
                }
            }
        }
        front
    }

    /// Replaces a right-hand side by the solution.
    pub fn solve(&self, factor: &Factor, x: &mut [f64]) {
        let mut own = Vec::new();
        self.substitute_forwards(factor, x, &mut own);
        self.substitute_backwards(factor, x, &mut own);
    }

    fn halves_with<'a>(&'a self, factor: &'a Factor) -> impl Iterator<Item = (&'a Self, &'a Factor)> {
        let halves = if let Parts::Halves(halves) = &self.parts { &halves[..] } else { &[] };
        halves.iter().map(|(half, _)| half).zip(factor.halves.iter().flat_map(|factors| factors.iter()))
    }

    /// `own` is room for the values of the pivots.
    fn substitute_forwards(&self, factor: &Factor, x: &mut [f64], own: &mut Vec<f64>) {
        for (half, its_factor) in self.halves_with(factor) {
            half.substitute_forwards(its_factor, x, own);
        }
        own.clear();
        for (index, (&unknown, row)) in self.unknowns.iter().zip(factor.columns.chunks(self.pivots.max(1))).enumerate()
        {
            let value = &mut x[unknown as usize];
            *value -= dot(row, own);
            if index < self.pivots {
                *value *= row[index];
                own.push(*value);
            }
        }
    }

    fn substitute_backwards(&self, factor: &Factor, x: &mut [f64], own: &mut Vec<f64>) {
        own.clear();
        own.extend(self.unknowns[..self.pivots].iter().map(|&unknown| x[unknown as usize]));
        for (index, row) in factor.columns.chunks(self.pivots.max(1)).enumerate().rev() {
            let value = &mut x[self.unknowns[index] as usize];
            if index < self.pivots {
                *value = own[index] * row[index];
            }
            for (earlier, entry) in own.iter_mut().take(index).zip(row) {
                *earlier -= entry * *value;
            }
        }
        for (half, its_factor) in self.halves_with(factor) {
            half.substitute_backwards(its_factor, x, own);
        }
    }
}

/// Parts some elements at the median of their wider extent.
fn halve<'a>(members: &'a mut [usize], elements: &[ElementPattern]) -> (&'a mut [usize], &'a mut [usize]) {
    let extent =
        |along: fn(Xy) -> f64| Interval::of(members.iter().map(|&member| along(elements[member].place))).length();
    let is_wide = extent(|place| place.x) >= extent(|place| place.y);
    let key = |member: usize| if is_wide { elements[member].place.x } else { elements[member].place.y };
    let middle = members.len() / 2;
    members.select_nth_unstable_by(middle, |&a, &b| key(a).total_cmp(&key(b)).then(a.cmp(&b)));
    members.split_at_mut(middle)
}

/// Adds the Schur complement of a half, whose unknowns have these positions in the front.
fn add_complement(front: &mut LowerTriangle, half: &LowerTriangle, positions: &[u32]) {
    let pivots = half.size - positions.len();
    for (row, &to_row) in (pivots..).zip(positions) {
        for (&value, &to_column) in half.row(row)[pivots..].iter().zip(positions) {
            front.add(to_row as usize, to_column as usize, value);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{Random, seeded};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(seeded(12))]

        #[test]
        fn a_sum_of_squares_over_a_grid_is_solved(seed: u64, side in 2..24u32) {
            // Each cell has the unknowns of its corners, and the matrix I + v vᵀ with a v of its own.
            let mut random = Random::new(seed);
            let cells: Vec<[u32; 4]> = (0..side * (side - 1)).filter(|n| n % side < side - 1)
                .map(|n| [n + side + 1, n, n + 1, n + side]).collect();
            let vectors: Vec<[f64; 4]> = cells.iter().map(|_| [(); 4].map(|()| 9.0 * random.next() - 4.0)).collect();
            let entry = |cell: usize, i: usize, j: usize| f64::from(i == j) + vectors[cell][i] * vectors[cell][j];
            let expected: Vec<f64> = (0..side * side).map(|_| random.next()).collect();
            let mut x = vec![0.0; expected.len()];
            for (cell, corners) in cells.iter().enumerate() {
                for (i, j) in (0..4).flat_map(|i| (0..4).map(move |j| (i, j))) {
                    x[corners[i] as usize] += entry(cell, i, j) * expected[corners[j] as usize];
                }
            }

            let place = |corner: u32| Xy::new(f64::from(corner % side), f64::from(corner / side));
            let patterns: Vec<_> = cells.iter().map(|unknowns| ElementPattern { unknowns, place: place(unknowns[1]) }).collect();
            let tree = EliminationTree::new(&patterns, x.len());
            let matrix = |cell: usize, entries: &mut [f64]| {
                for ((i, j), value) in (0..4).flat_map(|i| (0..=i).map(move |j| (i, j))).zip(entries) {
                    *value = entry(cell, i, j);
                }
            };
            tree.solve(&tree.factorise(&matrix, &|_| Ok(())).unwrap(), &mut x);
            prop_assert!(x.iter().zip(&expected).all(|(found, expected)| (found - expected).abs() < 1e-11));
        }
    }
}
