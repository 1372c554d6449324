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
    const ALL: [Self; 6] = [Self::X, Self::Y, Self::Z, Self::Lon, Self::Lat, Self::Depth];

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

    /// As it is written in `--columns`.
    pub fn word(self) -> &'static str {
        ["x", "y", "z", "lon", "lat", "depth"][self as usize]
    }
}

/// A column, by its position or by its header.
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
        if self.0.iter().flatten().any(|(other, taken)| other.axis() == role.axis() || *taken == column) {
            return Err(Failure::options(format!("{} repeats an axis or a column", role.word())));
        }
        self.0[role.axis()] = Some((role, column));
        Ok(())
    }

    /// From roles, such as `x=East,y=3`.
    fn from_roles(spec: &str) -> Result<Self, Failure> {
        let mut columns = Self::default();
        for pair in spec.split(',') {
            let (word, column) = pair.split_once('=').ok_or_else(|| syntax_error(&format!("{pair:?} has no '='")))?;
            let Some(role) = Role::ALL.into_iter().find(|role| role.word().eq_ignore_ascii_case(word.trim())) else {
                return Err(syntax_error(&format!("{word:?} is none of x, y, z, lon, lat, depth")));
            };
            match column.trim().parse::<usize>() {
                Ok(0) => return Err(syntax_error("columns are numbered from 1")),
                Ok(number) => columns.set(role, Column::Index(number - 1))?,
                Err(_) => columns.set(role, Column::Named(column.trim().into()))?,
            }
        }
        Ok(columns)
    }

    /// From letters in column order, such as the surveyor's `pnezd`: point, northing, easting, height, description.
    fn from_letters(spec: &str) -> Result<Self, Failure> {
        let mut columns = Self::default();
        for (index, letter) in spec.chars().filter(|c| !", ".contains(*c)).enumerate() {
            match letter.to_ascii_lowercase() {
                'x' | 'e' => columns.set(Role::X, Column::Index(index))?,
                'y' | 'n' => columns.set(Role::Y, Column::Index(index))?,
                'z' | 'h' => columns.set(Role::Z, Column::Index(index))?,
                'p' | 'd' => {}
                _ => return Err(syntax_error(&format!("{letter:?} is none of x, y, z, e, n, h, p, d"))),
            }
        }
        Ok(columns)
    }
}

fn syntax_error(problem: &str) -> Failure {
    Failure::options(format!("{problem}; write letters in column order (xyz, pnezd, penz) or roles (x=East,y=3,z=4)"))
}

impl FromStr for Columns {
    type Err = crate::base::Error;

    fn from_str(spec: &str) -> Result<Self, Self::Err> {
        let columns = if spec.contains('=') { Self::from_roles(spec)? } else { Self::from_letters(spec)? };
        match &columns.0 {
            [None, None, None] => Err(syntax_error("no coordinate is named").into()),
            [Some((x, _)), Some((y, _)), _] if x.is_angle() != y.is_angle() => {
                Err(syntax_error("lon goes with lat").into())
            }
            _ => Ok(columns),
        }
    }
}
