//! contours
