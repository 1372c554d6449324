//! The shift between two datums: of those that EPSG lists, the best whose area holds the site.
//!
//! One shift serves a whole run. Choosing one for each point would put a step wherever two areas meet.

use super::registry::{EpsgDatum, EpsgTransformation, WGS84};
use super::{Crs, System};
use crate::base::wording::brief;
use crate::geometry::Xy;

/// How far a modern datum is taken to be from WGS 84, in metres.
const MODERN_ACCURACY: f64 = 2.0;
/// A shift that is this good, in metres, gets no warning.
const GOOD_ACCURACY: f64 = 0.1;
const NO_SHIFT: &str = "0,0,0";

/// How to get from the datum of one system to that of another.
pub(super) struct DatumShift {
    /// What follows `+towgs84=` for the source and for the target, or nothing if longitudes and latitudes stay.
    pub helmerts: Option<[String; 2]>,
    /// A sentence on how far it can be trusted.
    pub accuracy_note: Option<String>,
}

/// How one system's datum is tied to WGS 84.
enum Wgs84Link {
    /// Within a metre or two, as ETRS89 and NAD83 do.
    Near,
    /// By a transformation that EPSG lists.
    Epsg(EpsgTransformation),
    /// By the Helmert parameters that its file gives.
    FromFile(String),
}

/// The accuracy in metres. One that is not stated counts as the worst.
fn stated_error(shift: &EpsgTransformation) -> f64 {
    shift.accuracy.unwrap_or(f64::INFINITY)
}

/// How many degrees the site lies outside the area of use.
fn distance_from_site(shift: &EpsgTransformation, site: Option<Xy>) -> f64 {
    site.map_or(0.0, |site| shift.area.distance_to(site))
}

/// The nearest to the site, then those to WGS 84 itself, then those that hold on land, then the most accurate, and
/// then that for the smallest area.
fn best_transformation(
    shifts: impl Iterator<Item = EpsgTransformation>,
    site: Option<Xy>,
) -> Option<EpsgTransformation> {
    let rank = |shift: &EpsgTransformation| {
        (distance_from_site(shift, site), shift.to != WGS84, shift.is_offshore, stated_error(shift), shift.area.size())
    };
    shifts.reduce(|best, shift| if rank(&shift) < rank(&best) { shift } else { best })
}

impl Wgs84Link {
    fn of(system: &System, site: Option<Xy>) -> Option<Self> {
        if let Some(shift) = system.declared_shift() {
            return Some(Self::FromFile(shift.into()));
        }
        let Some(datum) = system.epsg_datum() else {
            return system.has_ellipsoid(System::wgs84().ellipsoid()).then_some(Self::Near);
        };
        if datum.is_modern {
            return Some(Self::Near);
        }
        let is_to_modern =
            |shift: &EpsgTransformation| EpsgDatum::by_code(shift.to).is_some_and(|datum| datum.is_modern);
        best_transformation(EpsgTransformation::starting_from(datum.greenwich_code).filter(is_to_modern), site)
            .map(Self::Epsg)
    }

    fn helmert(&self) -> String {
        match self {
            Self::Near => NO_SHIFT.into(),
            Self::Epsg(shift) => shift.helmert.into(),
            Self::FromFile(helmert) => helmert.clone(),
        }
    }

    fn transformation(&self) -> Option<&EpsgTransformation> {
        if let Self::Epsg(shift) = self { Some(shift) } else { None }
    }

    /// The error to expect at the site, in metres.
    fn expected_error(&self, site: Option<Xy>) -> f64 {
        match self.transformation() {
            Some(shift) if distance_from_site(shift, site) > 0.0 => f64::INFINITY,
            Some(shift) => stated_error(shift),
            None => MODERN_ACCURACY,
        }
    }
}

/// The best shift that EPSG lists between the two datums themselves, either way round, if its area holds the site.
fn direct_transformation(source: &System, target: &System, site: Option<Xy>) -> Option<EpsgTransformation> {
    let [from, to] = [source, target].map(|system| system.epsg_datum().filter(|_| system.declared_shift().is_none()));
    let (from, to) = (from?.greenwich_code, to?.greenwich_code);
    let between = |from, to| EpsgTransformation::starting_from(from).filter(move |shift| shift.to == to);
    best_transformation(between(from, to).chain(between(to, from)), site)
        .filter(|shift| distance_from_site(shift, site) == 0.0)
}

/// What to say of the listed shifts that are used, as the end of a sentence.
fn describe_accuracy(shifts: &[&EpsgTransformation], site: Option<Xy>) -> String {
    let codes: Vec<String> = shifts.iter().map(|shift| format!("EPSG:{}", shift.operations)).collect();
    let accuracy = match shifts.iter().map(|shift| shift.accuracy).sum::<Option<f64>>() {
        _ if shifts.iter().any(|shift| distance_from_site(shift, site) > 0.0) => {
            "is meant for another area, and may be a hundred metres off here; check the system and the columns".into()
        }
        Some(metres) => format!("may be {} m off", brief(metres)),
        None => "is of no stated accuracy, and may be tens of metres off".into(),
    };
    format!("by a mean shift of datum ({}), which {accuracy}", codes.join(" and "))
}

impl DatumShift {
    /// `site` is a longitude and latitude. There is no shift if a datum is tied to nothing.
    pub fn between(source: &System, target: &System, site: Option<Xy>) -> Option<Self> {
        if source.has_same_datum(target) {
            return Some(Self { helmerts: None, accuracy_note: None });
        }
        let note = |how: &str| Some(format!("it is brought from {source} to {target} {how}"));
        let links = Wgs84Link::of(source, site).zip(Wgs84Link::of(target, site)).map(<[Wgs84Link; 2]>::from);
        let error_via_wgs84 =
            links.as_ref().map_or(f64::INFINITY, |links| links.iter().map(|link| link.expected_error(site)).sum());
        if let Some(shift) =
            direct_transformation(source, target, site).filter(|shift| stated_error(shift) <= error_via_wgs84)
        {
            // The datum that the shift leads to stands in for WGS 84.
            let mut helmerts = [shift.helmert.into(), NO_SHIFT.into()];
            if target.epsg_datum()?.greenwich_code == shift.from {
                helmerts.reverse();
            }
            let accuracy_note =
                note(&describe_accuracy(&[&shift], site)).filter(|_| stated_error(&shift) > GOOD_ACCURACY);
            return Some(Self { helmerts: Some(helmerts), accuracy_note });
        }
        let Some(links) = links else {
            let may_share_datum =
                (source.datum.is_none() || target.datum.is_none()) && source.has_ellipsoid(target.ellipsoid());
            let accuracy_note = format!("{source} and {target} are taken to have one datum, since no shift is known");
            return may_share_datum.then_some(Self { helmerts: None, accuracy_note: Some(accuracy_note) });
        };
        let how = match &links {
            [Wgs84Link::Near, Wgs84Link::Near] => {
                let how = "with no shift of datum, which between modern datums is a metre or two off";
                return Some(Self { helmerts: None, accuracy_note: note(how) });
            }
            [Wgs84Link::FromFile(_), _] | [_, Wgs84Link::FromFile(_)] => {
                "by the mean shift of datum that is declared, which is often some metres off, and may be more".into()
            }
            _ => describe_accuracy(&links.iter().filter_map(Wgs84Link::transformation).collect::<Vec<_>>(), site),
        };
        Some(Self { helmerts: Some(links.each_ref().map(Wgs84Link::helmert)), accuracy_note: note(&how) })
    }
}

impl System {
    /// Whether a shift from its datum to WGS 84 is known.
    pub fn is_tied_to_wgs84(&self) -> bool {
        Wgs84Link::of(self, None).is_some()
    }

    /// The UTM zone at a longitude and latitude. It is on WGS 84 if this system can be brought there, and else on
    /// this system's own datum.
    pub fn utm_zone(&self, centre: Xy) -> Self {
        let zone = ((centre.x + 180.0).rem_euclid(360.0) / 6.0) as u32 % 60 + 1;
        let (first_code, south) = if centre.y < 0.0 { (32700, " +south") } else { (32600, "") };
        let name = format!("UTM zone {zone} on the datum of {self}");
        let own = self.with_projection(&name, &format!("+proj=utm +zone={zone}{south} +units=m"));
        own.filter(|_| !self.is_tied_to_wgs84()).unwrap_or_else(|| Self::from_crs(Crs(first_code + zone)))
    }
}
