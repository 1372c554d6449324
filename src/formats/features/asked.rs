//! What `--columns` asks of a GIS layer.
//!
//! z or a depth may come from any field. x and y always come from the geometry, whose axes are called `x`, `y` and `z`.

use crate::base::{Cause, Failure, Result, Warning, message};
use crate::data::{Column, Role, shown};
use crate::formats::entry::Request;

/// What x and y are taken for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Plan {
    #[default]
    AsDeclared,
    Lengths,
    Degrees,
}

#[derive(Default)]
pub(super) struct Asked {
    /// The field with the heights, as the user spelt it.
    pub field: Option<String>,
    pub is_depth: bool,
    pub plan: Plan,
    /// x and y change places.
    pub is_swapped: bool,
}

impl Asked {
    pub fn new(file: &str, request: &Request, warnings: &mut Vec<Warning>) -> Result<Self> {
        let (columns, mut asked, mut is_numbered) = (&request.options.columns.0, Self::default(), false);
        for (role, column) in columns.iter().flatten() {
            match (role.axis(), column) {
                (2, _) if request.wanted.ignores_heights() => {}
                (2, Column::Named(name)) => (asked.field, asked.is_depth) = (Some(name.clone()), *role == Role::Depth),
                (2, Column::Index(2)) if *role == Role::Depth => asked.is_depth = true,
                // These are meant for a table among the inputs.
                (_, Column::Index(_)) => is_numbered = true,
                (axis, Column::Named(name)) => {
                    let Some(own) = ["x", "y"].iter().position(|own| name.eq_ignore_ascii_case(own)) else {
                        let problem = message!(
                            "its x and y are those of its geometry, so --columns cannot take {} from {}; name only \
                             z or depth, or export the fields as CSV",
                            role.word(),
                            shown(name)
                        );
                        return Err(Failure::in_file(file, problem).because(Cause::BadSetting));
                    };
                    asked.is_swapped |= own != axis;
                    asked.plan = if role.is_angle() { Plan::Degrees } else { Plan::Lengths };
                }
            }
        }
        if is_numbered {
            let remark =
                message!("a GIS layer has no numbered columns, so those have no effect on it; --columns z=FIELD does");
            warnings.push(Warning::in_file(file, Cause::BadSetting, remark));
        }
        Ok(asked)
    }

    /// Whether a field is the one that is asked for, in any letter case.
    pub fn is_field(&self, name: &str) -> bool {
        self.field.as_ref().is_some_and(|field| field.to_lowercase() == name.trim().to_lowercase())
    }
}
