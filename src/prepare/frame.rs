//! The one place where the units and reference systems of points are applied.
//!
//! Each file gets a frame of its own: from what it declares, from the options, and failing those from the other files.
//! The first one's, or the one that is asked for, becomes the frame of the run, and every file is converted to it.

use crate::base::{Cause, Failure, Result, message};
use crate::crs::registry;
use crate::crs::{Conversion, Crs, Declared, Frame, Reference, System, SystemKind, Unit, are_alike, could_be_degrees};
use crate::data::{ReadOptions, Rows};
use crate::geometry::{Bounds, Interval, Point, Xy};

/// A projection that stretches lengths at the site by more than this share gets a warning. Maps for surveying keep
/// within 1/1000, and Web Mercator is at a half in Europe.
const NOTICEABLE_STRETCH: f64 = 0.008;
/// Degrees further from a UTM zone's middle than this are not projected: the scale is 15% off there.
const WIDEST: f64 = 30.0;

/// Brings the files of a run to one frame.
pub(crate) fn to_one_frame(files: &mut [Rows], options: &ReadOptions) -> Result<Reference> {
    let Some(first) = files.first().map(|first| first.declared.clone()) else { return Ok(Reference::default()) };
    let northing_first = first.northing_first;
    let mut first = options.frame.as_ref().map_or(first, |earlier| earlier.declared.clone());
    let mut frames = Vec::new();
    for file in files.iter_mut() {
        // An option corrects the first input, and those that say the same or nothing. The others are taken at their word.
        let says_other_system = file.declared.system.is_some() && file.declared.system != first.system;
        let says_other_unit = says_other_system || file.declared.plan.is_some() && file.declared.plan != first.plan;
        let crs = options.crs.filter(|_| !says_other_system);
        file.correct_height_system(crs);
        let mut frame = file.declared_frame();
        file.correct_system(&mut frame, crs);
        file.correct_units(&mut frame, options.units.filter(|_| !says_other_unit), options.z_units);
        frames.push(frame);
    }
    if options.frame.is_none() {
        first.height_system = files[0].declared.height_system;
    }
    fill_gaps(files, &mut frames)?;
    let target = match &options.frame {
        Some(earlier) => follow_earlier(files, &mut frames, earlier)?,
        None => target(files, &frames, options)?,
    };
    let site = options.frame.as_ref().and_then(|earlier| earlier.site).or_else(|| site(files, &frames, &target));
    for (file, frame) in files.iter_mut().zip(&frames) {
        file.convert(frame, &target, site)?;
    }
    warn_of_height_systems(files);
    if let Some(system) = target.system.as_ref().filter(|system| system.is_mirrored() && options.frame.is_none()) {
        let remark =
            message!("the axes of {} make a mirror image of the ground; --to-crs chooses another system", system);
        files[0].warn(Cause::Reference, remark);
    }
    if let Some(stretch) = stretch_at(&target, &files[0].points).filter(|it| (it - 1.0).abs() > NOTICEABLE_STRETCH) {
        files[0].warn_of_stretch(&target, stretch);
    }
    let is_in_own_unit = |system: &&System| system.unit.zip(target.plan).is_none_or(|(own, used)| are_alike(own, used));
    let is_converted =
        frames[0].system != target.system || frames[0].plan != target.plan || frames[0].height_unit() != target.plan;
    let code = target.system.as_ref().filter(is_in_own_unit).and_then(|system| system.code);
    Ok(Reference {
        unit: target.plan.and_then(Unit::of_length),
        crs: code.map(|code| compound_code(&mut files[0], &target, options).unwrap_or(code)),
        northing_first,
        declared: first,
        source: is_converted.then(|| frames[0].clone()),
        system: target.system,
        site,
    })
}

/// The longitude and latitude of the files that must be projected, if any must. A median is not moved by stray rows.
fn site(files: &[Rows], frames: &[Frame], target: &Frame) -> Option<Xy> {
    let projected = frames.iter().find(|frame| frame.system != target.system)?;
    let median = |axis: fn(&Point) -> f64| {
        let alike = files.iter().zip(frames).filter(|(_, frame)| *frame == projected);
        let mut values: Vec<f64> = alike.flat_map(|(file, _)| &file.points).map(axis).collect();
        let middle = values.len().checked_sub(1)? / 2;
        Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
    };
    let z = if projected.is(SystemKind::Geocentric) { median(|point| point.z)? } else { 0.0 };
    Some(projected.on_globe([Point::new(median(|point| point.x)?, median(|point| point.y)?, z)])?[0])
}

/// The compound code that was declared or asked for, if it is true of the run's heights as well as of its plan.
fn compound_code(first: &mut Rows, target: &Frame, options: &ReadOptions) -> Option<Crs> {
    let named = Declared::epsg(options.to_crs.or(options.crs).or(first.declared.compound)?.0);
    let (code, heights) = (named.compound?, named.height_system?);
    if let Some(own) = first.declared.height_system.filter(|&own| own != heights) {
        let remark = format!("its heights are on {}, and are not shifted to {}", Crs(own), Crs(heights));
        first.warn(Cause::Reference, remark);
        return None;
    }
    let is_in_unit = named.heights.zip(target.plan).is_some_and(|(own, used)| are_alike(own, used));
    (named.system == target.system && is_in_unit && !named.is_depth).then_some(code)
}

/// A file that names no system or unit is taken to be like the first that does.
fn fill_gaps(files: &mut [Rows], frames: &mut [Frame]) -> Result<()> {
    let is_model = |frame: &Frame| frame.plan.is_some() && !frame.is(SystemKind::Geographic);
    let with_system = frames.iter().position(|frame| frame.system.is_some() && !frame.is(SystemKind::Geographic));
    let model = with_system.or_else(|| frames.iter().position(is_model)).map(|n| (n, frames[n].clone()));
    let in_degrees = frames.iter().position(|frame| frame.is(SystemKind::Geographic));
    for n in (0..files.len()).filter(|&n| frames[n].system.is_none()).collect::<Vec<_>>() {
        if let Some(other) = in_degrees.filter(|_| with_system.is_none()) {
            let name = &files[other].summary.name;
            let problem = message!("it is not in degrees, but {} is; say what it is in with --crs EPSG:CODE", name);
            return Err(files[n].error(problem).because(Cause::Reference));
        }
        let Some((other, model)) = &model else { continue };
        if frames[n].plan.is_none() {
            (frames[n].plan, frames[n].heights) = (model.plan, model.heights);
            if let Some((heights, _)) = model.heights.zip(model.plan).filter(|&(z, plan)| !are_alike(z, plan)) {
                let (unit, name) = (Unit::describe(heights), &files[*other].summary.name);
                let remark =
                    format!("it names no unit, so its heights are taken to be in {unit}, like those of {name}");
                files[n].warn(Cause::Reference, remark);
            }
        }
        frames[n].system = model.system.clone();
    }
    Ok(())
}

/// The frame of an earlier input, which these files follow. Those that name no system or unit are taken to be like it.
fn follow_earlier(files: &mut [Rows], frames: &mut [Frame], earlier: &Reference) -> Result<Frame> {
    let (mut target, is_flat) = (earlier.frame(), |frame: &&Frame| !frame.is(SystemKind::Geographic));
    let model = earlier.source.as_ref().filter(is_flat).unwrap_or(&target).clone();
    for (file, frame) in files.iter_mut().zip(frames) {
        if target.system.is_none() && !is_flat(&&*frame) {
            let problem = message!(
                "it is in degrees, but the other surface's reference system is not known; name that with --crs"
            );
            return Err(file.error(problem).because(Cause::Reference));
        } else if let Some(unit) = frame.plan.filter(|&unit| target.plan.is_none() && !are_alike(unit, 1.0)) {
            let unit = Unit::describe(unit);
            file.warn(
                Cause::Reference,
                message!("it is in {}, and the other surface is taken to be too; see --units", unit),
            );
        }
        if frame.system.is_none() {
            let (plan, heights) =
                if frame.plan.is_none() { (model.plan, model.heights) } else { (frame.plan, frame.heights) };
            *frame = Frame { system: model.system.clone(), plan, heights };
        }
        target.plan = target.plan.or(frame.plan);
        target.system = target.system.or_else(|| frame.system.clone());
    }
    if let Some((own, theirs)) =
        files[0].declared.height_system.zip(earlier.declared.height_system).filter(|(a, b)| a != b)
    {
        let remark =
            format!("its heights are on {} and the other surface's on {}, and are not shifted", Crs(own), Crs(theirs));
        files[0].warn(Cause::Reference, remark);
    }
    Ok(target)
}

/// The frame of the run. Its unit is one that outputs can name.
fn target(files: &mut [Rows], frames: &[Frame], options: &ReadOptions) -> Result<Frame> {
    let first = &frames[0];
    let is_flat = !first.is(SystemKind::Geographic) && !first.is(SystemKind::Geocentric);
    let map = options.crs.map(System::of).filter(|system| system.kind == SystemKind::Projected);
    let mut target = match (options.to_crs, &first.system) {
        (Some(_), None) => {
            let problem =
                message!("it declares no reference system, so --to-crs has nothing to start from; add --crs EPSG:CODE");
            return Err(files[0].error(problem).because(Cause::Reference));
        }
        (Some(crs), _) => Frame::in_system(System::of(crs)),
        (None, Some(system)) if !is_flat => Frame::in_system(map.map_or_else(|| utm_zone(files, frames, system), Ok)?),
        (None, _) => Frame { heights: None, ..first.clone() },
    };
    if let Some(odd) = target.plan.filter(|&length| Unit::of_length(length).is_none()) {
        files[0]
            .warn(Cause::Reference, format!("its coordinates are converted to metres, from {}", Unit::describe(odd)));
        target.plan = Some(1.0);
    }
    Ok(target)
}

/// The UTM zone at the centre of the files that are in the same system as the first. They may lie across the date line.
fn utm_zone(files: &mut [Rows], frames: &[Frame], system: &System) -> Result<System> {
    let alike = || files.iter().zip(frames).filter(|(_, frame)| frame.system == frames[0].system).map(|pair| pair.0);
    let meridian = Xy::new(system.meridian(), 0.0);
    let to_degrees = |point: &Point| match system.kind {
        SystemKind::Geocentric => {
            Xy::new(point.y.atan2(point.x), point.z.atan2(point.xy().length())) * 1f64.to_degrees()
        }
        _ => point.xy() * system.unit.unwrap_or(1.0) + meridian,
    };
    let places = || alike().flat_map(|file| &file.points).map(to_degrees);
    let span = |west: f64| Interval::of(places().map(|place| (place.x - west).rem_euclid(360.0) + west));
    let (usual, pacific, latitudes) = (span(-180.0), span(0.0), Interval::of(places().map(|place| place.y)));
    let longitudes = if pacific.size() < usual.size() - 1e-6 { pacific } else { usual };
    let utm = system.utm_zone(Xy::new(longitudes.low + longitudes.high, latitudes.low + latitudes.high) / 2.0);

    let zone: f64 = utm.value("+zone=").and_then(|zone| zone.parse().ok()).unwrap_or_default();
    let from_middle = |place: Xy| ((place.x - (6.0 * zone - 183.0) + 180.0).rem_euclid(360.0) - 180.0).abs();
    for file in alike() {
        file.require_degrees(system)?;
        if let Some(row) = file.points.iter().position(|point| from_middle(to_degrees(point)) > WIDEST) {
            let (place, remedy) =
                (file.points[row].xy(), message!("remove stray points, or choose a map with --to-crs EPSG:CODE"));
            let problem = message!("{} is over {}° from the middle of UTM zone {}; {}", place, WIDEST, zone, remedy);
            return Err(file.error_at(file.numbering.line(row), problem).because(Cause::Reference));
        }
    }
    if places().any(|place| from_middle(place) > 8.0 || !(-80.0..=84.0).contains(&place.y)) {
        files[0]
            .warn(Cause::Reference, format!("it reaches well beyond UTM zone {zone}, where distances are distorted"));
    }
    if !system.is_tied_to_wgs84() {
        files[0]
            .warn(Cause::Reference, format!("the shift from its datum to WGS 84 is not known, so it is put in {utm}"));
    } else if system.kind == SystemKind::Geocentric {
        files[0].warn(
            Cause::Reference,
            format!("it is centred on the Earth, so it is put in {utm}, with heights above the ellipsoid"),
        );
    }
    Ok(utm)
}

/// Heights on different datums differ by decimetres or by tens of metres, and only a model of the geoid could say which.
fn warn_of_height_systems(files: &mut [Rows]) {
    let Some((first, name)) =
        files.iter().find_map(|file| Some((file.declared.height_system?, file.summary.name.clone())))
    else {
        return;
    };
    for file in files {
        if let Some(own) = file.declared.height_system.filter(|&own| own != first) {
            let (own, first) = (Crs(own), Crs(first));
            file.warn(Cause::Reference, format!("its heights are on {own} and those of {name} on {first}, and are not shifted; expect a step between them"));
        }
    }
}

/// The length on the map of a metre on the ground, at the first point, along whichever axis that is further from 1.
fn stretch_at(frame: &Frame, points: &[Point]) -> Option<f64> {
    const METRES_IN_A_DEGREE: f64 = 111_195.0;
    let (start, step) = (*points.first()?, 1.0 / frame.plan?);
    let [here, east, north] =
        frame.on_globe([start, start + Point::new(step, 0.0, 0.0), start + Point::new(0.0, step, 0.0)])?;
    let stretch = |there: Xy| {
        1.0 / (METRES_IN_A_DEGREE * ((there.x - here.x) * here.y.to_radians().cos()).hypot(there.y - here.y))
    };
    [stretch(east), stretch(north)].into_iter().max_by(|a, b| (a - 1.0).abs().total_cmp(&(b - 1.0).abs()))
}

impl Rows {
    /// The frame that the file itself declares. Its depths become heights, and its doubts warnings.
    pub fn declared_frame(&mut self) -> Frame {
        for doubt in std::mem::take(&mut self.declared.doubts) {
            self.warn(Cause::Reference, message!("{}; --crs, --units and --z-units say what it is in", doubt));
        }
        if std::mem::take(&mut self.declared.is_depth) {
            self.negate_heights();
            self.summary.conversions.push("depths are taken as negative heights".into());
        }
        let mut system = self.declared.system.clone();
        if let Some(unlisted) = system.as_ref().filter(|it| it.code.is_some() && it.unit.is_none()) {
            let remark = format!("{unlisted} is not in EPSG {}, so x and y are taken as lengths", registry::version());
            self.warn(Cause::Reference, message!("{}; --crs and --units say what it is in", remark));
        }
        let is_geographic = system.as_ref().is_some_and(|system| system.kind == SystemKind::Geographic);
        if self.in_degrees && !is_geographic {
            system = Some(System::wgs84());
        } else if let Some(wrong) =
            system.take_if(|_| is_geographic && !self.in_degrees && !could_be_degrees(&Bounds::of(&self.points)))
        {
            self.warn(Cause::Reference, message!("it declares {}, but its x and y are no degrees, so they are taken as lengths; --crs says what it is in", wrong));
        }
        let mut frame = Frame { heights: self.declared.heights, ..system.map(Frame::in_system).unwrap_or_default() };
        // Where a file names a foot beside its system, the system knows better which of the two it is.
        let named = self.declared.plan.filter(|&named| frame.plan.is_none_or(|own| !are_alike(named, own)));
        if let Some(named) = named.filter(|_| !frame.is(SystemKind::Geographic)) {
            if let Some(system) = frame.system.as_ref().filter(|system| system.code.is_some() && system.unit.is_some())
            {
                let remark = format!(
                    "it declares {system} but with the unit {}, which is used; outputs name no system",
                    Unit::describe(named)
                );
                self.warn(Cause::Reference, remark);
            }
            frame.plan = Some(named);
        }
        frame
    }

    /// Acts on the part of a compound `--crs` that is about heights. A unit in a header still holds.
    fn correct_height_system(&mut self, crs: Option<Crs>) {
        let Some(given) = crs.map(|crs| Declared::epsg(crs.0)).filter(|given| given.compound.is_some()) else { return };
        if let Some((own, new)) = self.declared.height_system.zip(given.height_system) {
            if own != new || self.declared.heights != given.heights || self.declared.is_depth != given.is_depth {
                self.warn(
                    Cause::Reference,
                    message!("it declares another system of heights than --crs, which is used"),
                );
            }
            (self.declared.heights, self.declared.is_depth) = (None, false);
        }
        self.declared.height_system = given.height_system;
        self.declared.heights = self.declared.heights.or(given.heights);
        self.declared.is_depth |= given.is_depth && !self.declared.was_depth && self.tile.is_none();
    }

    /// Acts on `--crs`. Columns that are labelled as degrees stay degrees, and are then projected to it.
    fn correct_system(&mut self, frame: &mut Frame, crs: Option<Crs>) {
        let Some(given) = crs.map(System::of).filter(|given| !self.in_degrees || given.kind == SystemKind::Geographic)
        else {
            return;
        };
        if given.definition.is_none() {
            self.warn(
                Cause::Reference,
                message!("{} is not in the table of systems, so it is only recorded; --units says its unit", given),
            );
        }
        match self.declared.system.clone() {
            Some(declared) if declared.is_same_as(&given) => return,
            Some(declared) => self
                .warn(Cause::Reference, message!("it declares {}, but --crs says {}, which is used", declared, given)),
            None => {}
        }
        // A unit in a header is no part of a system, and still holds.
        let plan =
            self.declared.plan.filter(|_| self.declared.system.is_none() && given.kind != SystemKind::Geographic);
        let plan = plan.filter(|&plan| given.unit.is_none_or(|own| !are_alike(plan, own)));
        let new = Frame::in_system(given);
        *frame = Frame { plan: plan.or(new.plan), heights: frame.heights, system: new.system };
    }

    /// Acts on `--units` and `--z-units`. Beside degrees, both are about the heights.
    fn correct_units(&mut self, frame: &mut Frame, units: Option<Unit>, z_units: Option<Unit>) {
        let is_geographic = frame.is(SystemKind::Geographic);
        let z_units = z_units.or(units.filter(|_| is_geographic));
        if let Some(given) = units.filter(|_| !is_geographic) {
            if let Some(declared) = frame.plan.filter(|&declared| !are_alike(declared, given.metres())) {
                self.warn(
                    Cause::Reference,
                    message!(
                        "it is declared in {}, but --units says {}, which is used",
                        Unit::describe(declared),
                        given
                    ),
                );
                frame.heights.take_if(|heights| are_alike(*heights, declared));
            }
            let own =
                frame.system.as_ref().and_then(|system| system.unit).filter(|&own| are_alike(own, given.metres()));
            frame.plan = own.or(Some(given.metres()));
        }
        if let Some(given) = z_units {
            if let Some(declared) = frame.heights.filter(|&declared| !are_alike(declared, given.metres())) {
                self.warn(
                    Cause::Reference,
                    format!(
                        "it declares heights in {}, but they are taken in {given}, as asked",
                        Unit::describe(declared)
                    ),
                );
            }
            frame.heights = Some(given.metres());
        }
        // A plan of no known unit is in that of its heights, unless the user has set those apart: then it is in metres.
        if !is_geographic {
            frame.plan = frame.plan.or(z_units.map(|_| 1.0)).or(frame.heights);
        }
    }

    /// Refuses the first row that is no longitude and latitude, if the system is geographic.
    pub fn require_degrees(&self, system: &System) -> Result<()> {
        let is_wrong = |point: &Point| point.y.abs() * system.unit.unwrap_or(1.0) > 90.0 || point.x.abs() > 400.0;
        let Some(row) = self.points.iter().position(is_wrong).filter(|_| system.kind == SystemKind::Geographic) else {
            return Ok(());
        };
        let remedy = message!("check which column is which, or take them as they are with --columns x=COLUMN,y=COLUMN");
        let problem = message!("{} is not a longitude and a latitude; {}", self.points[row].xy(), remedy);
        Err(self.error_at(self.numbering.line(row), problem).because(Cause::Reference))
    }

    /// The way from one frame to another, or the error that says why there is none.
    pub fn conversion(&self, from: &Frame, to: &Frame, site: Option<Xy>) -> Result<Conversion> {
        from.system.iter().try_for_each(|system| self.require_degrees(system))?;
        Conversion::between(from, to, site).map_err(|cause| {
            let [from, to] = [from, to].map(|frame| frame.system.as_ref().map(System::to_string).unwrap_or_default());
            let problem = format!("it cannot be brought from {from} to {to}, since {cause}; convert it with a GIS");
            self.error(problem).because(Cause::Reference)
        })
    }

    /// Converts every row.
    pub fn apply_conversion(&mut self, conversion: &Conversion) -> Result<()> {
        conversion.remark.iter().for_each(|remark| self.warn(Cause::Reference, remark));
        // Its points are among the rows, where a failure can be named.
        self.structure.runs_mut().for_each(|run| _ = conversion.apply(run));
        conversion.apply(&mut self.points).map_err(|row| self.without_place(self.numbering.line(row), self.points[row]))
    }

    /// The error for a row that cannot be converted.
    pub fn without_place(&self, line: u64, point: Point) -> Failure {
        let problem =
            message!("{} has no place in the run's reference system; check --crs and the columns", point.xy());
        self.error_at(line, problem).because(Cause::Reference)
    }

    /// Converts every row, and notes for the summary what was done.
    fn convert(&mut self, from: &Frame, to: &Frame, site: Option<Xy>) -> Result<()> {
        let conversion = self.conversion(from, to, site)?;
        let unit = |length: Option<f64>| Unit::describe(length.unwrap_or(1.0));
        let notes = &mut self.summary.conversions;
        if let Some(system) = from.system.as_ref().filter(|_| conversion.projects()) {
            notes.push(format!("projected from {system}"));
        } else if conversion.plan != 1.0 {
            notes.push(format!("x and y converted from {} to {}", unit(from.plan), unit(to.plan)));
        }
        notes.extend(
            (conversion.heights != 1.0)
                .then(|| format!("heights converted from {} to {}", unit(from.height_unit()), unit(to.plan))),
        );
        self.apply_conversion(&conversion).map(|()| self.conversion = Some(conversion))
    }

    fn warn_of_stretch(&mut self, frame: &Frame, stretch: f64) {
        let (Some(system), Some([place])) = (&frame.system, frame.on_globe([self.points[0]])) else {
            return;
        };
        let utm = System::wgs84().utm_zone(place);
        // Far from its zone's middle, UTM has had a warning of its own.
        if !self.in_degrees && !utm.is_same_as(system) {
            let remark = message!(
                "in {}, lengths here are {} times those on the ground, so slopes, areas and volumes are off; --to-crs {} corrects that",
                system,
                format!("{stretch:.2}"),
                utm
            );
            self.warn(Cause::Reference, remark);
        }
    }
}
