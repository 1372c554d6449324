//! The fields of a layer: the range of each, and the values of those that may give heights.

use super::columns::ColumnRequest;
use super::height_field::HeightValue;
use super::point_label::LabelField;
use crate::data::{Decimal, FieldSummary, ReadOptions};
use crate::formats::fields::HeightNameRank;
use crate::geometry::Interval;
use encoding_rs::Encoding;
use std::borrow::Cow;
use std::collections::HashMap;

/// What a feature has in a field.
#[derive(Debug, Clone, Copy)]
pub(in crate::formats) enum Value<'a> {
    Empty,
    Number(f64),
    /// In any encoding that agrees with ASCII. It may spell a number.
    Text(&'a [u8]),
}

impl<'a> Value<'a> {
    /// As a name or a code. Text is UTF-8 if it can be that, and otherwise in the `fallback` encoding.
    pub(super) fn to_text(self, fallback: &'static Encoding) -> Cow<'a, str> {
        match self {
            Self::Empty => "".into(),
            Self::Number(number) => number.to_string().into(),
            Self::Text(bytes) => {
                str::from_utf8(bytes).map_or_else(|_| fallback.decode_without_bom_handling(bytes).0, Cow::Borrowed)
            }
        }
    }
}

/// One column of a layer's attribute table.
pub(super) struct Field {
    pub name: String,
    /// If its name is a usual one for heights.
    pub rank: Option<HeightNameRank>,
    /// If its name is a usual one for a point's name or code.
    pub label: Option<LabelField>,
    /// `--columns` names it for the heights.
    pub is_asked: bool,
    /// It holds a number that is neither 0 nor a mark for no data.
    pub has_nonzero: bool,
    /// The range of its numbers.
    pub numbers: Interval,
    /// Its values with the indices of their features, if it has a rank or is asked for. Empty ones are left out.
    values: Vec<(usize, HeightValue)>,
}

#[derive(Default)]
pub(super) struct Fields {
    pub all: Vec<Field>,
    by_name: HashMap<String, usize>,
}

impl Fields {
    /// The field with this name, which may be new.
    pub fn named(&mut self, name: &str, asked: &ColumnRequest) -> &mut Field {
        let n = self.by_name.get(name).copied().unwrap_or_else(|| {
            self.by_name.insert(name.into(), self.all.len());
            self.all.push(Field {
                name: name.into(),
                rank: HeightNameRank::of(name),
                label: LabelField::named(name),
                is_asked: asked.is_field(name),
                has_nonzero: false,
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
            Value::Text(text) => parse_number(text.trim_ascii(), options.decimal),
            Value::Number(number) => Some(number),
        };
        self.numbers = self.numbers.union(Interval::of(number.filter(|number| number.is_finite())));
        if self.rank.is_some() || self.is_asked {
            let entry = HeightValue::of(number, options);
            self.has_nonzero |= matches!(entry, HeightValue::Height(height) if height != 0.0);
            self.values.push((feature, entry));
        }
    }

    pub fn value_of(&self, feature: usize) -> Option<HeightValue> {
        self.values.binary_search_by_key(&feature, |value| value.0).ok().map(|n| self.values[n].1)
    }

    pub fn has_heights(&self) -> bool {
        self.values.iter().any(|value| matches!(value.1, HeightValue::Height(_)))
    }

    pub fn has_text(&self) -> bool {
        self.values.iter().any(|value| matches!(value.1, HeightValue::NotANumber))
    }
}

/// The number that some text spells. `1,234` could be two numbers, and so is none unless `decimal` says which.
fn parse_number(text: &[u8], decimal: Option<Decimal>) -> Option<f64> {
    if !matches!(text.first()?, b'0'..=b'9' | b'-' | b'+' | b'.' | b',') {
        return None;
    }
    let is_group = |digits: &[u8]| digits.iter().take_while(|byte| byte.is_ascii_digit()).count() == 3;
    // Unless the user says which it is, a comma separates thousands if a point follows it. It is the decimal mark if a
    // point comes before it, or if it is not followed by exactly three digits.
    let (decimal_mark, thousands_separator) = match (decimal, text.iter().rposition(|&byte| byte == b',')) {
        (Some(Decimal::Comma), _) => (b',', b'.'),
        (_, None) => return fast_float2::parse(text).ok(),
        (Some(_), _) => (b'.', b','),
        (None, Some(comma)) if text[comma..].contains(&b'.') => (b'.', b','),
        (None, Some(comma)) if is_group(&text[comma + 1..]) && !text.contains(&b'.') => return None,
        (None, Some(_)) => (b',', b'.'),
    };
    let is_grouped = text.split(|&byte| byte == thousands_separator).skip(1).all(is_group);
    let plain = text
        .iter()
        .filter(|&&byte| byte != thousands_separator)
        .map(|&byte| if byte == decimal_mark { b'.' } else { byte });
    fast_float2::parse(plain.collect::<Vec<u8>>()).ok().filter(|_| is_grouped)
}
