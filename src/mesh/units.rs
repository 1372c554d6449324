//! Options that speak of the input's units, beside points whose units were converted as they were read.

use super::{Base, MeshOptions, Origin};
use crate::base::{Cause, Message, Warning, message};
use crate::crs::{Georeferencing, units_are_alike};

/// A `--z-scale` this close to the factor of a conversion is that factor, typed with few digits.
const TYPED_FACTOR: f64 = 1e-3;

impl MeshOptions {
    /// These options for a surface as it is now, so that nothing is converted twice and no projected length is given
    /// another unit. The warnings say what was set aside. Resolving again changes nothing.
    pub(crate) fn resolve_units(&self, reference: &Georeferencing) -> (Self, Vec<Warning>) {
        let mut options = self.clone();
        let mut remarks = Vec::new();
        if let Some(factor) =
            reference.height_factor().filter(|factor| (self.z_scale / factor - 1.0).abs() < TYPED_FACTOR)
        {
            // Whoever scales the heights takes them to be as in the file, and gives other heights in that unit too.
            options.z_scale = 1.0;
            options.tolerance = self.tolerance.map(|tolerance| tolerance * factor);
            if let Some(Base::At(z)) = &mut options.solid {
                *z *= factor;
            }
            if let Origin::At(origin) = &mut options.origin {
                origin.z *= factor;
            }
            remarks.push(message!(
                "the heights were converted as they were read, so --z-scale {} is not applied again, and --base and \
                 --tolerance are taken in the file's unit of height",
                self.z_scale
            ));
        }
        let Some((given, own)) = self.units.zip(reference.unit).filter(|(given, own)| given != own) else {
            return (options, warnings(remarks));
        };
        let source = reference.source_frame.as_ref().filter(|_| reference.is_plan_converted());
        // `None` if x and y were not converted. Otherwise the unit that they were read in, if the input declared one.
        match source.map(|source| source.horizontal_unit.or(source.vertical_unit)) {
            None if units_are_alike(given.metres(), own.metres()) => {}
            None => remarks.push(message!("the input is in {}, but --units says {}, which is used", own, given)),
            // Beside degrees, it is the unit of the heights, which were taken for metres.
            Some(None) => {
                options.units = None;
                options.z_scale *= given.metres();
            }
            Some(Some(read_as)) => {
                options.units = None;
                if !units_are_alike(read_as, given.metres()) {
                    remarks.push(message!(
                        "the points were converted to {} as they were read, so --units {} is not used",
                        own,
                        given
                    ));
                }
            }
        }
        (options, warnings(remarks))
    }
}

fn warnings(remarks: Vec<Message>) -> Vec<Warning> {
    remarks.into_iter().map(|remark| Warning::new(Cause::Reference, remark)).collect()
}
