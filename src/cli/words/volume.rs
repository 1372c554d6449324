//! What `volume` prints.

use super::figures::{decimals_for, rounded, with_decimals};
use super::topics::Topics;
use crate::crs::Unit;
use crate::job::{Input, ReadSpec, Report, SurfaceSpec, VolumeReference, VolumeSpec, VolumeSummary};

const CUBIC_FEET_IN_A_YARD: f64 = 27.0;

pub fn findings(read: &ReadSpec, surface: &SurfaceSpec, spec: &VolumeSpec, report: &Report) -> Topics {
    let mut topics = Topics::default();
    let Some(VolumeSummary { area, above, below, net, error, unit: known_unit }) = report.volume else { return topics };
    let reference = match &spec.reference {
        VolumeReference::Level(z) => format!("the level {z}"),
        VolumeReference::Border => "flat triangles across its own border".into(),
        VolumeReference::Surface(second) => Input::names(&second.inputs),
    };
    topics.say("surface", Input::names(&read.inputs));
    topics.say("against", reference);

    let unit = known_unit.unwrap_or(Unit::Metre);
    topics.say("area", format!("{:>14} {unit}²", with_decimals(area, decimals_for(area))));
    let decimals = decimals_for(above.max(below));
    for (topic, volume) in [("above", above), ("below", below), ("net", net)] {
        let mut text = format!("{:>14} {unit}³", with_decimals(volume, decimals));
        if matches!(unit, Unit::Foot | Unit::SurveyFoot) {
            text += &format!("  ({} yd³)", with_decimals(volume / CUBIC_FEET_IN_A_YARD, decimals + 1));
        }
        topics.say(topic, text);
    }
    // Rounding to two digits can take off up to 5%, and the figure must stay a bound.
    let bound = rounded(1.05 * error, 2);
    topics.say("error", format!("at most {bound} {unit}³ in above and below, for the surfaces as they are"));

    if known_unit.is_none() {
        topics.say("units", "taken to be metres; --units says otherwise");
    }
    if report.parts.iter().flatten().any(|part| part.is_tile) && surface.boundaries.is_empty() {
        topics.say(
            "border",
            "that of the tiles, which leave out wide bays that one run would bridge; --boundary fixes it",
        );
    }
    topics
}
