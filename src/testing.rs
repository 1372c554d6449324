//! The integration tests' synthetic data, for the unit tests too.

use crate::geometry::Point;

include!("../tests/common/synthetic.rs");
