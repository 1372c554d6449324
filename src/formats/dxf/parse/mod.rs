//! From the bytes of a drawing to its records: `groups` splits the bytes, and `sections` sorts the records.

mod groups;
mod sections;

pub(super) use groups::{ParseResult, Record, first_comment, is_binary, is_drawing, read_groups};
pub(super) use sections::{Drawing, DrawingLayer, RawBlock};
