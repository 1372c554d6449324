//! Any surface → figures about it.

mod area;
