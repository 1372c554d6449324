//! The shift between two datums: of those that EPSG lists, the best whose area holds the site.
//!
//! One shift serves a whole run. Choosing one for each point would put a step wherever two areas meet.

use super::registry::{ListedDatum, ListedShift, WGS84};
use super::{Crs, System};
use crate::base::wording::brief;
use crate::geometry::Xy;

/// How far a modern datum is taken to be from WGS 84, in metres.
const MODERN_ACCURACY: f64 = 2.0;
/// A shift that is this good, in metres, gets no warning.
const GOOD_ACCURACY: f64 = 0.1;
const NO_SHIFT: &str = "0,0,0";

/// How to get from the datum of one system to that of another.
pub(super) struct Shift {
    /// What follows `+towgs84=` for the source and for the target, or nothing if longitudes and latitudes stay.
    pub helmerts: Option<[String; 2]>,
    /// How far it can be trusted.
    pub remark: Option<String>,
}

/// How one system's datum lies to WGS 84.
enum Leg {
    /// Within a metre or two, as ETRS89 and NAD83 do.
    Near,
    Listed(ListedShift),
    /// As its file says.
    Own(String),
}

/// Unstated accuracies count as the worst.
fn inaccuracy(shift: &ListedShift) -> f64 {
    shift.accuracy.unwrap_or(f64::INFINITY)
}

fn distance(shift: &ListedShift, site: Option<Xy>) -> f64 {
    site.map_or(0.0, |site| shift.area.distance_to(site))
}

/// The nearest to the site, then those to WGS 84 itself, then those that hold on land, then the most accurate, and
/// then that for the smallest area.
fn best(shifts: impl Iterator<Item = ListedShift>, site: Option<Xy>) -> Option<ListedShift> {
    let rank = |it: &ListedShift| (distance(it, site), it.to != WGS84, it.is_offshore, inaccuracy(it), it.area.size());
    shifts.reduce(|best, shift| if rank(&shift) < rank(&best) { shift } else { best })
}

impl Leg {
    fn of(system: &System, site: Option<Xy>) -> Option<Self> {
        if let Some(shift) = system.own_shift() {
            return Some(Self::Own(shift.into()));
        }
        let Some(datum) = system.listed_datum() else {
            return system.has_ellipsoid(System::wgs84().ellipsoid()).then_some(Self::Near);
        };
        if datum.is_modern {
            return Some(Self::Near);
        }
        let is_to_modern = |shift: &ListedShift| ListedDatum::of(shift.to).is_some_and(|datum| datum.is_modern);
        best(ListedShift::starting_from(datum.on_greenwich).filter(is_to_modern), site).map(Self::Listed)
    }

    fn helmert(&self) -> String {
        match self {
            Self::Near => NO_SHIFT.into(),
            Self::Listed(shift) => shift.helmert.into(),
            Self::Own(helmert) => helmert.clone(),
        }
    }

    fn listed(&self) -> Option<&ListedShift> {
        if let Self::Listed(shift) = self { Some(shift) } else { None }
    }

    fn inaccuracy(&self, site: Option<Xy>) -> f64 {
        match self.listed() {
            Some(shift) if distance(shift, site) > 0.0 => f64::INFINITY,
            Some(shift) => inaccuracy(shift),
            None => MODERN_ACCURACY,
        }
    }
}

/// The best shift that EPSG lists between the two datums themselves, either way round, if its area holds the site.
fn direct(source: &System, target: &System, site: Option<Xy>) -> Option<ListedShift> {
    let [from, to] = [source, target].map(|system| system.listed_datum().filter(|_| system.own_shift().is_none()));
    let (from, to) = (from?.on_greenwich, to?.on_greenwich);
    let between = |from, to| ListedShift::starting_from(from).filter(move |shift| shift.to == to);
    best(between(from, to).chain(between(to, from)), site).filter(|shift| distance(shift, site) == 0.0)
}

/// What to say of the listed shifts that are used, as the end of a sentence.
fn described(shifts: &[&ListedShift], site: Option<Xy>) -> String {
    let codes: Vec<String> = shifts.iter().map(|shift| format!("EPSG:{}", shift.operations)).collect();
    let trust = match shifts.iter().map(|shift| shift.accuracy).sum::<Option<f64>>() {
        _ if shifts.iter().any(|shift| distance(shift, site) > 0.0) => {
            "is meant for another area, and may be a hundred metres off here; check the system and the columns".into()
        }
        Some(metres) => format!("may be {} m off", brief(metres)),
        None => "is of no stated accuracy, and may be tens of metres off".into(),
    };
    format!("by a mean shift of datum ({}), which {trust}", codes.join(" and "))
}

impl Shift {
    /// `site` is a longitude and latitude. There is no shift if a datum is tied to nothing.
    pub fn between(source: &System, target: &System, site: Option<Xy>) -> Option<Self> {
        if source.has_datum_of(target) {
            return Some(Self { helmerts: None, remark: None });
        }
        let remark = |how: &str| Some(format!("it is brought from {source} to {target} {how}"));
        let legs = Leg::of(source, site).zip(Leg::of(target, site)).map(<[Leg; 2]>::from);
        let by_legs = legs.as_ref().map_or(f64::INFINITY, |legs| legs.iter().map(|leg| leg.inaccuracy(site)).sum());
        if let Some(shift) = direct(source, target, site).filter(|shift| inaccuracy(shift) <= by_legs) {
            // The datum that the shift leads to stands in for WGS 84.
            let mut helmerts = [shift.helmert.into(), NO_SHIFT.into()];
            if target.listed_datum()?.on_greenwich == shift.from {
                helmerts.reverse();
            }
            let remark = remark(&described(&[&shift], site)).filter(|_| inaccuracy(&shift) > GOOD_ACCURACY);
            return Some(Self { helmerts: Some(helmerts), remark });
        }
        let Some(legs) = legs else {
            let may_be_one =
                (source.datum.is_none() || target.datum.is_none()) && source.has_ellipsoid(target.ellipsoid());
            let remark = format!("{source} and {target} are taken to have one datum, since no shift is known");
            return may_be_one.then_some(Self { helmerts: None, remark: Some(remark) });
        };
        let how = match &legs {
            [Leg::Near, Leg::Near] => {
                let how = "with no shift of datum, which between modern datums is a metre or two off";
                return Some(Self { helmerts: None, remark: remark(how) });
            }
            [Leg::Own(_), _] | [_, Leg::Own(_)] => {
                "by the mean shift of datum that is declared, which is often some metres off, and may be more".into()
            }
            _ => described(&legs.iter().filter_map(Leg::listed).collect::<Vec<_>>(), site),
        };
        Some(Self { helmerts: Some(legs.each_ref().map(Leg::helmert)), remark: remark(&how) })
    }
}

impl System {
    /// Whether a shift from its datum to WGS 84 is known.
    pub fn is_tied_to_wgs84(&self) -> bool {
        Leg::of(self, None).is_some()
    }

    /// The UTM zone at a longitude and latitude. It is on WGS 84 if this system can be brought there, and else on
    /// this system's own datum.
    pub fn utm_zone(&self, centre: Xy) -> Self {
        let zone = ((centre.x + 180.0).rem_euclid(360.0) / 6.0) as u32 % 60 + 1;
        let (first_code, south) = if centre.y < 0.0 { (32700, " +south") } else { (32600, "") };
        let name = format!("UTM zone {zone} on the datum of {self}");
        let own = self.with_projection(&name, &format!("+proj=utm +zone={zone}{south} +units=m"));
        own.filter(|_| !self.is_tied_to_wgs84()).unwrap_or_else(|| Self::of(Crs(first_code + zone)))
    }
}
