//! Round numbers: 1, 2 or 5 times a power of ten.
