//! Whether the formats of a write can honour its options.

use crate::base::wording::all_of;
use crate::base::{Cause, Failure, Message, Result, Setting, Warning, message};
use crate::formats::{Format, Subject};
use crate::mesh::{Base, MeshOptions, Origin, Up};

impl MeshOptions {
    /// Refuses settings that are out of range, or that a format cannot honour. Writing does this too.
    pub(crate) fn check_for(&self, formats: &[Format]) -> Result<()> {
        if formats.is_empty() {
            return Err(Failure::options("there is no output to write"));
        }
        if let Some(problem) = formats.iter().find_map(|format| (format.entry().option_conflict)(self)) {
            return Err(Failure::options(problem));
        }
        Format::require_writing(formats, Subject::Surface)?;
        if self.normals && !formats.iter().any(|format| format.honours(Setting::Normals)) {
            let carriers = Format::names_where(|format| format.honours(Setting::Normals)).replace(" or ", " and ");
            return Err(Failure::options(message!("only {} carry --normals; add such an output", carriers)));
        }
        // With a grid among the outputs, the same settings only give a warning.
        if !self.unused_model_settings(formats).is_empty() && !formats.iter().any(|format| format.is_grid()) {
            return Err(Failure::options(
                "surface files and pictures are never closed, moved or scaled; add a mesh or STEP output",
            ));
        }
        self.validate()
    }

    /// The settings that would close, move, scale or turn a model, if no format honours any setting of that kind.
    /// They are judged together, because `--up y` is no mistake beside GLB, which has y up anyway.
    fn unused_model_settings(&self, formats: &[Format]) -> Vec<Setting> {
        let settings = [
            (Setting::Solid, self.solid == Some(Base::Auto)),
            (Setting::Base, matches!(self.solid, Some(Base::At(_)))),
            (Setting::Origin, !matches!(self.origin, Origin::Auto | Origin::Keep)),
            (Setting::OutUnits, self.out_units.is_some()),
            (Setting::Scale, self.scale != 1.0),
            (Setting::ZScale, self.z_scale != 1.0),
            (Setting::Up, self.up != Up::Z),
        ];
        if settings.iter().any(|&(setting, _)| formats.iter().any(|format| format.honours(setting))) {
            return Vec::new();
        }
        settings.into_iter().filter_map(|(setting, is_set)| is_set.then_some(setting)).collect()
    }

    /// Warns of settings for models when there are only grids. The formats must have passed [`Self::check_for`].
    pub(super) fn grid_warning(&self, formats: &[Format]) -> Option<Warning> {
        let unused: Vec<Message> = self.unused_model_settings(formats).into_iter().map(Message::from).collect();
        let verb = match unused.len() {
            0 => return None,
            1 => "has",
            _ => "have",
        };
        let sentence = message!("{} {} no effect here: a grid is always in input coordinates", all_of(&unused), verb);
        Some(Warning::new(Cause::BadSetting, sentence))
    }
}
