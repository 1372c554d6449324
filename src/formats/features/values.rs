//! The fields of a layer: the range of each, and the values of those that may give heights.

use super::asked::Asked;
use crate::data::{Decimal, FieldSummary, ReadOptions};
use crate::formats::fields::Rank;
use crate::geometry::Interval;
use std::collections::HashMap;

/// What a feature has in a field.
#[derive(Debug, Clone, Copy)]
pub(in crate::formats) enum Value<'a> {
    Empty,
    Number(f64),
    /// In any encoding that agrees with ASCII. It may spell a number.
    Text(&'a [u8]),
}

pub(super) struct Field {
    pub name: String,
    /// If its name is a usual one for heights.
    pub rank: Option<Rank>,
    pub is_asked: bool,
    /// It holds a number that is neither 0 nor a mark for no data.
    pub is_raised: bool,
    pub numbers: Interval,
    /// By feature, if it has a rank or is asked for. Empty ones are left out.
    values: Vec<(usize, Entry)>,
}

/// What a value gives as a height.
#[derive(Clone, Copy)]
pub(super) enum Entry {
    Height(f64),
    NoData,
    Words,
}

#[derive(Default)]
pub(super) struct Fields {
    pub all: Vec<Field>,
    by_name: HashMap<String, usize>,
}

impl Fields {
    /// The field with this name, which may be new.
    pub fn named(&mut self, name: &str, asked: &Asked) -> &mut Field {
        let n = self.by_name.get(name).copied().unwrap_or_else(|| {
            self.by_name.insert(name.into(), self.all.len());
            self.all.push(Field {
                name: name.into(),
                rank: Rank::of(name),
                is_asked: asked.is_field(name),
                is_raised: false,
                numbers: Interval::EMPTY,
                values: Vec::new(),
            });
            self.all.len() - 1
        });
        &mut self.all[n]
    }

    pub fn summaries(&self) -> Vec<FieldSummary> {
        self.all.iter().map(|field| FieldSummary::new(&field.name, field.numbers)).collect()
    }
}

impl Field {
    /// Features must come in order.
    pub fn add(&mut self, feature: usize, value: Value, options: &ReadOptions) {
        let number = match value {
            Value::Empty => return,
            Value::Text(text) if text.trim_ascii().is_empty() => return,
            Value::Text(text) => number_in(text.trim_ascii(), options.decimal),
            Value::Number(number) => Some(number),
        };
        self.numbers = self.numbers.join(Interval::of(number.filter(|number| number.is_finite())));
        if self.rank.is_some() || self.is_asked {
            let entry =
                number.map_or(Entry::Words, |it| if options.is_nodata(it) { Entry::NoData } else { Entry::Height(it) });
            self.is_raised |= matches!(entry, Entry::Height(height) if height != 0.0);
            self.values.push((feature, entry));
        }
    }

    pub fn entry(&self, feature: usize) -> Option<Entry> {
        self.values.binary_search_by_key(&feature, |value| value.0).ok().map(|n| self.values[n].1)
    }

    pub fn has_heights(&self) -> bool {
        self.values.iter().any(|value| matches!(value.1, Entry::Height(_)))
    }

    pub fn has_words(&self) -> bool {
        self.values.iter().any(|value| matches!(value.1, Entry::Words))
    }
}

/// The number that some text spells. `1,234` could be two numbers, and so is none unless `decimal` says which.
fn number_in(text: &[u8], decimal: Option<Decimal>) -> Option<f64> {
    if !matches!(text.first()?, b'0'..=b'9' | b'-' | b'+' | b'.' | b',') {
        return None;
    }
    let is_group = |digits: &[u8]| digits.iter().take_while(|byte| byte.is_ascii_digit()).count() == 3;
    let (mark, separator) = match (decimal, text.iter().rposition(|&byte| byte == b',')) {
        (Some(Decimal::Comma), _) => (b',', b'.'),
        (_, None) => return fast_float2::parse(text).ok(),
        (Some(_), _) => (b'.', b','),
        (None, Some(comma)) if text[comma..].contains(&b'.') => (b'.', b','),
        (None, Some(comma)) if is_group(&text[comma + 1..]) && !text.contains(&b'.') => return None,
        (None, Some(_)) => (b',', b'.'),
    };
    let is_grouped = text.split(|&byte| byte == separator).skip(1).all(is_group);
    let plain = text.iter().filter(|&&byte| byte != separator).map(|&byte| if byte == mark { b'.' } else { byte });
    fast_float2::parse(plain.collect::<Vec<u8>>()).ok().filter(|_| is_grouped)
}
