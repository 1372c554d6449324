//! What `--columns` asks of a GIS layer.
//!
//! z or a depth may come from any field. x and y always come from the geometry, whose axes are called `x`, `y` and `z`.

use crate::base::{Cause, Failure, Result, Warning, message};
use crate::data::{Column, Role, printable_name};
use crate::formats::entry::ReadRequest;

/// What x and y are taken for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum PlanKind {
    #[default]
    AsDeclared,
    Lengths,
    Degrees,
}

/// Where the user wants a feature's coordinates to come from.
#[derive(Default)]
pub(super) struct ColumnRequest {
    /// The field with the heights, as the user spelt it.
    pub field: Option<String>,
    pub is_depth: bool,
    pub plan: PlanKind,
    /// x and y change places.
    pub is_swapped: bool,
}

impl ColumnRequest {
    pub fn new(file: &str, request: &ReadRequest, warnings: &mut Vec<Warning>) -> Result<Self> {
        let mut asked = Self::default();
        let mut is_numbered = false;
        for (role, column) in request.options.columns.0.iter().flatten() {
            match (role.axis(), column) {
                (2, _) if request.wanted.ignores_heights() => {}
                (2, Column::Named(name)) => {
                    asked.field = Some(name.clone());
                    asked.is_depth = *role == Role::Depth;
                }
                (2, Column::Index(2)) if *role == Role::Depth => asked.is_depth = true,
                // These are meant for a table among the inputs.
                (_, Column::Index(_)) => is_numbered = true,
                (axis, Column::Named(name)) => {
                    let Some(geometry_axis) =
                        ["x", "y"].iter().position(|geometry_axis| name.eq_ignore_ascii_case(geometry_axis))
                    else {
                        let problem = message!(
                            "its x and y are those of its geometry, so --columns cannot take {} from {}; name only \
                             z or depth, or export the fields as CSV",
                            role.word(),
                            printable_name(name)
                        );
                        return Err(Failure::in_file(file, problem).because(Cause::BadSetting));
                    };
                    asked.is_swapped |= geometry_axis != axis;
                    asked.plan = if role.is_angle() { PlanKind::Degrees } else { PlanKind::Lengths };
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
