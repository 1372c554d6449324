//! The integration tests' synthetic data, for the unit tests too.

use crate::Point;

include!("../tests/common/synthetic.rs");
