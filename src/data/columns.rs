//! The user's choice of columns.

use crate::base::Failure;
use std::str::FromStr;

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    X,
    Y,
    Z,
    Lon,
    Lat,
    Depth,
}

impl Role {
    /// 0 for x, 1 for y, 2 for z.
    pub fn axis(self) -> usize {
        match self {
            Self::X | Self::Lon => 0,
            Self::Y | Self::Lat => 1,
            Self::Z | Self::Depth => 2,
        }
    }

    pub fn is_angle(self) -> bool {
        matches!(self, Self::Lon | Self::Lat)
    }

    pub fn word(self) -> &'static str {
        ["x", "y", "z", "lon", "lat", "depth"][self as usize]
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Column {
    /// Counted from 0.
    Index(usize),
    Named(String),
}

/// Which columns hold x, y and z. The default leaves all three to be found.
///
/// It parses from a word of letters in column order (`xyz`, `pnezd`; p and d are skipped), or from roles
/// (`x=East,y=3,z=elev_m`). The roles are `x y z lon lat depth`; a column is a header name or a number from 1.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Columns(pub(crate) [Option<(Role, Column)>; 3]);

impl Columns {
    fn set(&mut self, role: Role, column: Column) -> Result<(), Failure> {
        if self.0.iter().flatten().any(|(other, its)| other.axis() == role.axis() || *its == column) {
            return Err(Failure::options(format!("{} repeats an axis or a column", role.word())));
        }
        self.0[role.axis()] = Some((role, column));
        Ok(())
    }
}

impl FromStr for Columns {
    type Err = crate::base::Error;

    fn from_str(spec: &str) -> Result<Self, Self::Err> {
        let refuse = |what: String| {
            Self::Err::from(Failure::options(format!(
                "{what}; write letters in column order (xyz, pnezd, penz) or roles (x=East,y=3,z=4)"
            )))
        };
        let mut columns = Self::default();
        if spec.contains('=') {
            for pair in spec.split(',') {
                let (word, column) = pair.split_once('=').ok_or_else(|| refuse(format!("{pair:?} has no '='")))?;
                let roles = [Role::X, Role::Y, Role::Z, Role::Lon, Role::Lat, Role::Depth];
                let role = roles.into_iter().find(|role| role.word().eq_ignore_ascii_case(word.trim()));
                let role = role.ok_or_else(|| refuse(format!("{word:?} is none of x, y, z, lon, lat, depth")))?;
                match column.trim().parse::<usize>() {
                    Ok(0) => return Err(refuse("columns are numbered from 1".into())),
                    Ok(number) => columns.set(role, Column::Index(number - 1))?,
                    Err(_) => columns.set(role, Column::Named(column.trim().into()))?,
                }
            }
        } else {
            for (index, letter) in spec.chars().filter(|c| !", ".contains(*c)).enumerate() {
                match letter.to_ascii_lowercase() {
                    'x' | 'e' => columns.set(Role::X, Column::Index(index))?,
                    'y' | 'n' => columns.set(Role::Y, Column::Index(index))?,
                    'z' | 'h' => columns.set(Role::Z, Column::Index(index))?,
                    'p' | 'd' => {}
                    _ => return Err(refuse(format!("{letter:?} is none of x, y, z, e, n, h, p, d"))),
                }
            }
        }
        match &columns.0 {
            [None, None, None] => Err(refuse("no coordinate is named".into())),
            [Some((x, _)), Some((y, _)), _] if x.is_angle() != y.is_angle() => Err(refuse("lon goes with lat".into())),
            _ => Ok(columns),
        }
    }
}
