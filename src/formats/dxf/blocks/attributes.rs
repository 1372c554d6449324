//! The attributes (ATTRIB) of a block insert, and the height that one of them may give.

use crate::data::{Column, Columns, Role};
use crate::formats::dxf::parse::{Drawing, Record};
use crate::formats::fields::{HeightField, height_unless_nodata};
use crate::formats::model;

pub(crate) struct Attribute {
    /// In upper case, as CAD programs keep it.
    pub tag: String,
    pub number: Option<f64>,
}

impl Attribute {
    pub fn of(record: Record, drawing: &Drawing) -> Self {
        let text = |code| drawing.name(record.text(code).unwrap_or_default());
        Self { tag: text(2).to_uppercase(), number: number(&text(1)) }
    }
}

/// The number in a label such as `+12,35 m` or `EL=102.4'`.
fn number(label: &str) -> Option<f64> {
    // `%%p` is the control code for ±.
    let label = label.rsplit(['=', ':']).next()?.replace("%%p", "").replace("%%P", "").replace('−', "-");
    let label = label.trim_matches([' ', '±', '(', ')']);
    let bare = ["m", "ft", "'"].iter().find_map(|unit| label.strip_suffix(unit)).unwrap_or(label);
    model::parse_number(bare.trim_end().as_bytes()).filter(|number| number.is_finite())
}

/// Which attribute gives the height of an insert.
#[derive(Default)]
pub(crate) enum HeightSource {
    /// One with a usual name, if the insert is drawn at 0.
    #[default]
    Usual,
    /// This one, wherever the insert is drawn.
    Named { tag: String, is_depth: bool },
}

/// A height, and the attribute that gave it.
pub(crate) struct AttributeHeight<'a> {
    /// NaN if the attribute holds no number.
    pub height: f64,
    pub tag: &'a str,
}

impl HeightSource {
    /// The attribute that the user names for z or the depth.
    pub fn of(columns: &Columns) -> Self {
        match &columns.0[2] {
            Some((role, Column::Named(tag))) => Self::Named { tag: tag.to_uppercase(), is_depth: *role == Role::Depth },
            _ => Self::Usual,
        }
    }

    /// The height of an insert that is drawn at `z`, if an attribute overrides that.
    pub fn height<'a>(&self, attributes: &'a [Attribute], z: f64) -> Option<AttributeHeight<'a>> {
        let (tag, sign) = match self {
            Self::Named { tag, is_depth } => (tag.as_str(), if *is_depth { -1.0 } else { 1.0 }),
            Self::Usual if z != 0.0 => return None,
            Self::Usual => {
                (HeightField::best_among(attributes.iter().map(|attribute| attribute.tag.as_str()))?.name, 1.0)
            }
        };
        let attribute = attributes.iter().find(|attribute| attribute.tag == tag)?;
        Some(AttributeHeight {
            height: attribute.number.and_then(height_unless_nodata).map_or(f64::NAN, |value| sign * value),
            tag: &attribute.tag,
        })
    }
}
