//! Outlines and breaklines that run through the points, along edges, along the border and along each other.

mod checks;
mod sites;

use crate::common::*;
use proptest::prelude::*;

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn lines_through_the_points_break_nothing(seed: u32) {
        let mut site = sites::Site::new(seed.into());
        let verdict = checks::check_cuts(&mut site);
        prop_assert!(verdict.is_ok(), "{}: {verdict:?}", site.description);
    }
}
