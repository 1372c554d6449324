//! From the inputs to a surface. They may hold points, a TIN or a surface file.

use super::run::Run;
use super::spec::{ExportSpec, Input, LineInput, ReadSpec, SurfaceSpec, Thin, given};
use super::unused_options;
use crate::base::{Failure, Message, Result, Setting, message};
use crate::crs::Unit;
use crate::data::{Lines, Outliers, ReadOptions};
use crate::files::{self, Source};
use crate::prepare::Points;
use crate::surface::{self, OwnTriangles, Surface, SurfaceOptions};

/// A finished surface, with what later steps need to know of the request that made it.
#[derive(Debug, Clone)]
pub struct MadeSurface {
    pub(super) surface: Surface,
    /// The files that it was made from, which no output may replace.
    pub(super) files: Vec<Input>,
    /// The unit that the input was said to be in.
    pub(super) read_units: Option<Unit>,
    /// The mesh that its points were thinned for, with [`Thin::Auto`].
    pub(super) thinned_for: Option<ExportSpec>,
    pub(super) has_boundary: bool,
}

impl MadeSurface {
    /// The surface itself.
    pub fn surface(&self) -> &Surface {
        &self.surface
    }

    /// The unit that its input was said to be in, or else the one that it declares.
    pub fn unit(&self) -> Option<Unit> {
        self.read_units.or(self.surface.unit())
    }

    pub(super) fn new(surface: Surface, read: &ReadSpec, spec: &SurfaceSpec) -> Self {
        // Absolute, since the working directory may change while the surface is kept.
        let files = read.inputs.iter().chain(spec.inputs()).filter_map(Input::file);
        let files = files.filter_map(|path| std::path::absolute(path).ok()).map(Input::File).collect();
        let has_boundary = !spec.boundaries.is_empty();
        Self { surface, files, read_units: read.options.units, thinned_for: None, has_boundary }
    }
}

/// The boundaries and the holes of a surface.
pub(super) struct Outlines {
    boundaries: Vec<Lines>,
    holes: Vec<Lines>,
}

impl Outlines {
    pub fn trim(&self, surface: Surface) -> Result<Surface> {
        surface::trim(surface, &self.boundaries, &self.holes)
    }
}

/// What the inputs turned out to hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Content {
    Points,
    Tin,
    SurfaceFile,
}

/// A surface as it was read or made from points.
pub(super) struct Loaded {
    pub surface: Surface,
    pub content: Content,
    /// Set if it came finished, and a setting asks for a change that only points could undergo. That is no failure yet,
    /// since in a volume the setting may be meant for the other surface.
    pub conflict: Option<Failure>,
}

impl Loaded {
    pub fn without_conflict(self) -> Result<Surface> {
        self.conflict.map_or(Ok(self.surface), Err)
    }
}

/// What one surface is loaded from, and how.
pub(super) struct LoadRequest<'a> {
    pub sources: Vec<Source>,
    pub read: &'a ReadSpec,
    pub spec: &'a SurfaceSpec,
    pub breaklines: &'a [LineInput],
    /// For the second surface of a volume, the first. The points are brought to its unit and system.
    pub first: Option<&'a Surface>,
}

impl<'a> LoadRequest<'a> {
    pub fn new(read: &'a ReadSpec, spec: &'a SurfaceSpec) -> Self {
        Self { sources: read.sources(), read, spec, breaklines: &spec.breaklines, first: None }
    }

    /// Breaklines belong to one surface, so a finished one refuses them at once.
    fn refuse_breaklines(&self, refusal: impl Fn(Message) -> Failure) -> Result<()> {
        let setting = if self.first.is_some() { Setting::AgainstBreaklines } else { Setting::Breaklines };
        if self.breaklines.is_empty() { Ok(()) } else { Err(refusal(setting.into())) }
    }

    fn tin(&self, surface: Surface, name: &str) -> Result<Loaded> {
        let refusal = |setting: Message| {
            let remedy = message!("add --as-points to make a new surface from its vertices");
            Failure::options(message!("{} is a finished TIN, which {} cannot change; {}", name, setting, remedy))
        };
        self.refuse_breaklines(refusal)?;
        let options = &self.read.options;
        let for_surface = self.spec.interpolation_settings().into_iter().find(|&setting| setting != Setting::Flat);
        let for_rows = given([
            (Setting::MergeDistance, options.merge_distance.is_some()),
            (Setting::Nodata, !options.nodata.is_empty()),
        ]);
        let setting = match for_surface {
            Some(setting) => Some(setting.into()),
            None if options.outliers == Outliers::Drop => Some(message!("--outliers drop")),
            None => for_rows.first().copied().map(Message::from),
        };
        Ok(Loaded { surface, content: Content::Tin, conflict: setting.map(refusal) })
    }
}

pub(super) fn thin_auto_needs_a_budget() -> Failure {
    Failure::options(message!(
        "--thin auto needs convert with --max-triangles; give that, or a distance such as --thin 0.05"
    ))
}

impl Run {
    /// Reads the inputs, and makes and trims their surface. [`Thin::Auto`] takes its count of triangles from `mesh`.
    ///
    /// # Errors
    /// If an input cannot be used, the settings contradict each other or a finished surface, or the points cannot have the
    /// shape or the error that is asked for.
    pub fn make_surface(
        &mut self,
        read: &ReadSpec,
        spec: &SurfaceSpec,
        mesh: Option<&ExportSpec>,
    ) -> Result<MadeSurface, Failure> {
        let made = self.make_surface_unrecorded(read, spec, mesh)?;
        self.record_surface(&made.surface);
        Ok(made)
    }

    /// For a caller that may still exchange the surface for one with fewer vertices.
    pub(super) fn make_surface_unrecorded(
        &mut self,
        read: &ReadSpec,
        spec: &SurfaceSpec,
        mesh: Option<&ExportSpec>,
    ) -> Result<MadeSurface> {
        if spec.crossings.is_some() && spec.breaklines.is_empty() {
            unused_options::warn(&mut self.report, vec![Setting::Crossings], message!("without --breaklines"));
        }
        let outlines = self.read_outlines(spec)?;
        if let Some(options) = &spec.fit {
            let surface = outlines.trim(self.fit_surface(read, spec, options)?)?;
            return Ok(MadeSurface::new(surface, read, spec));
        }
        let request = LoadRequest::new(read, spec);
        if spec.thin != Some(Thin::Auto) {
            let surface = outlines.trim(self.load(request, surface::interpolate)?.without_conflict()?)?;
            return Ok(MadeSurface::new(surface, read, spec));
        }

        // The count is that of the trimmed surface, so the search trims each of its trials.
        let mesh = mesh.filter(|mesh| mesh.max_triangles.is_some()).ok_or_else(thin_auto_needs_a_budget)?;
        let budget = mesh.options(read.options.units, self.progress());
        let thin = |points: &Points, options: &SurfaceOptions| {
            crate::mesh::thin_to_budget(points, options, &outlines.boundaries, &outlines.holes, &budget)
        };
        let surface = self.load(request, thin)?.without_conflict()?;
        Ok(MadeSurface { thinned_for: Some(mesh.clone()), ..MadeSurface::new(surface, read, spec) })
    }

    /// Opens a finished surface: a surface file, or a TIN.
    ///
    /// # Errors
    /// If it cannot be read, or holds only points.
    pub fn open_surface(&mut self, input: &Input) -> Result<MadeSurface, Failure> {
        let surface = files::read_surface(input.source())?;
        self.record_surface(&surface);
        let read = ReadSpec::new([input.clone()], ReadOptions::default());
        Ok(MadeSurface::new(surface, &read, &SurfaceSpec::default()))
    }

    pub(super) fn record_surface(&mut self, surface: &Surface) {
        let summary = surface.summary();
        self.report.convexity.clone_from(&summary.convexity);
        self.report.triangulation = summary.triangulation;
        self.report.network = summary.network;
        self.report.surface = Some(summary);
        self.report.warn(surface.warnings());
    }

    /// They are read before the points, so that a fault in them shows before the work.
    pub(super) fn read_outlines(&mut self, spec: &SurfaceSpec) -> Result<Outlines> {
        Ok(Outlines {
            boundaries: self.read_lines(&spec.boundaries, files::read_outlines)?,
            holes: self.read_lines(&spec.holes, files::read_outlines)?,
        })
    }

    fn read_lines(&mut self, inputs: &[LineInput], read: fn(Source) -> Result<Lines>) -> Result<Vec<Lines>> {
        let mut all = Vec::new();
        for input in inputs {
            let lines = input.lines(read)?;
            self.report.warn(lines.warnings());
            all.push(lines);
        }
        Ok(all)
    }

    pub(super) fn read_points(
        &mut self,
        sources: Vec<Source>,
        options: &ReadOptions,
        breaklines: &[Lines],
    ) -> Result<Points> {
        let points = files::read_points_beside(sources, options, breaklines)?;
        self.report.unit = points.summary().unit;
        self.report.input = Some(points.summary().clone());
        self.report.warn(points.warnings());
        unused_options::for_files(&mut self.report, &points.summary().files, options);
        Ok(points)
    }

    /// `make` is called only if the inputs are no finished surface.
    pub(super) fn load(
        &mut self,
        mut request: LoadRequest,
        make: impl FnOnce(&Points, &SurfaceOptions) -> Result<Surface>,
    ) -> Result<Loaded> {
        let mut sources = std::mem::take(&mut request.sources);
        if sources.len() == 1 && sources[0].holds_surface()? {
            return self.load_surface_file(sources.remove(0), &request);
        }
        unused_options::for_flat_surface(&mut self.report, request.spec);
        let mut options = request.spec.options(self.progress());
        options.breaklines = self.read_lines(request.breaklines, files::read_lines)?;
        let mut read_options = request.read.checked_options(self.progress())?;
        if let Some(first) = request.first {
            read_options = read_options.with_frame_of(first);
        }
        let points = self.read_points(sources, &read_options, &options.breaklines)?;
        match surface::own_triangles(&points)? {
            OwnTriangles::Surface(tin) => return request.tin(*tin, &points.summary().files[0].name),
            OwnTriangles::Unfit(warning) => self.report.warnings.push(warning),
            _ => {}
        }
        Ok(Loaded { surface: make(&points, &options)?, content: Content::Points, conflict: None })
    }

    fn load_surface_file(&mut self, source: Source, request: &LoadRequest) -> Result<Loaded> {
        let name = source.name().to_owned();
        let refusal = |setting: Message| {
            let problem = message!("{} is a finished surface, which {} cannot change", name, setting);
            Failure::options(problem + "; give the points instead")
        };
        request.refuse_breaklines(refusal)?;
        let options = &request.read.options;
        unused_options::for_surface_file(&mut self.report, &name, options);
        let surface = files::read_surface(source)?;
        self.report.unit = options.units.or(surface.unit());

        let mut for_points = request.spec.interpolation_settings();
        for_points.extend(given([
            (Setting::Crs, options.crs.is_some()),
            (Setting::ToCrs, options.to_crs.is_some()),
            (Setting::ZUnits, options.z_units.is_some()),
        ]));
        let conflict = for_points.first().map(|&setting| refusal(setting.into()));
        Ok(Loaded { surface, content: Content::SurfaceFile, conflict })
    }
}
