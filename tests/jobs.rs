//! Whole runs through the library: specifications, contexts, cancelling, tables and diagnostics.

use crate::common::*;
use scatterloft::job::{
    Batch, BatchEntry, BatchObserver, BatchStatus, Context, ExportSpec, Input, Job, ReadSpec, Run, SurfaceSpec, Target,
    Task, Thin, VolumeReference, VolumeSpec,
};
use scatterloft::{
    Base, CancelToken, Cause, ContourOptions, FailureKind, FitOptions, Point, Points, Progress, ReadOptions, Setting,
    Shape, Source, Stage, Table, TileOptions,
};
use std::sync::{Arc, Barrier, Mutex};

fn convert(folder: &Folder, input: &str, outputs: &[&str]) -> Job {
    let export = ExportSpec::files(outputs.iter().map(|name| folder.path(name)));
    Job::new(ReadSpec::files([folder.path(input)]), Task::Convert(SurfaceSpec::default(), export))
}

/// A progress callback that keeps each stage once, and calls `at_stage` as it begins.
fn recorder(at_stage: impl Fn(Stage) + Send + Sync + 'static) -> (Progress, Arc<Mutex<Vec<Stage>>>) {
    let stages = Arc::new(Mutex::new(Vec::new()));
    let kept = Arc::clone(&stages);
    let progress = Progress::new(move |step| {
        let mut stages = kept.lock().unwrap();
        if !stages.contains(&step.stage) {
            stages.push(step.stage);
            drop(stages);
            at_stage(step.stage);
        }
    });
    (progress, stages)
}

#[test]
fn two_jobs_run_at_once_with_their_own_progress_and_one_is_cancelled() {
    let folder = Folder::new();
    folder.points("a.csv", &scatter(1, 200, waves)).points("b.csv", &scatter(2, 200, waves));
    // Each waits until the other is solving too, so they truly overlap.
    let (both_are_solving, cancel) = (Arc::new(Barrier::new(2)), CancelToken::default());
    let meeting = |cancel: Option<CancelToken>| {
        let barrier = Arc::clone(&both_are_solving);
        recorder(move |stage| {
            if stage == Stage::Solving {
                barrier.wait();
                cancel.iter().for_each(CancelToken::cancel);
            }
        })
    };
    let ((for_a, stages_of_a), (for_b, stages_of_b)) = (meeting(None), meeting(Some(cancel.clone())));
    let (a, b) = std::thread::scope(|scope| {
        let a = scope.spawn(|| convert(&folder, "a.csv", &["a.obj"]).run(Context::default().with_progress(for_a)));
        let context = Context::default().with_progress(for_b).with_cancel(cancel);
        let b = convert(&folder, "b.csv", &["b.obj", "b.png"]).run(context);
        (a.join().unwrap(), b)
    });

    assert_eq!(a.unwrap().input.unwrap().points, 200);
    assert_eq!(b.unwrap_err().kind(), FailureKind::Cancelled);
    assert_eq!(stages_of_a.lock().unwrap().last(), Some(&Stage::Writing));
    assert_eq!(stages_of_b.lock().unwrap().last(), Some(&Stage::Solving));
    assert_eq!(folder.names(), ["a.csv", "a.obj", "b.csv"]);
}

#[test]
fn any_task_can_be_cancelled_at_any_stage_and_leaves_nothing() {
    let folder = Folder::new();
    folder.points("hills.csv", &scatter(1, 120, waves)).points("bowl.csv", &scatter(1, 40, |x, y| x * x + y * y));
    let (mut thinned, mut fitted) = (SurfaceSpec::default(), SurfaceSpec::default());
    thinned.thin = Some(Thin::Within(0.05));
    fitted.fit = Some(FitOptions::default().with_convex(true));
    let files = || ExportSpec::files(["a.3mf", "a.tif", "a.png"].map(|name| folder.path(name)));
    let tasks = [
        ("hills.csv", Task::Convert(SurfaceSpec::default(), files())),
        ("bowl.csv", Task::Convert(SurfaceSpec::default(), files())),
        ("hills.csv", Task::Convert(thinned, files())),
        ("bowl.csv", Task::Convert(fitted, files())),
        (
            "hills.csv",
            Task::Contours(SurfaceSpec::default(), ContourOptions::default(), vec![Target::file(folder.path("a.dxf"))]),
        ),
        ("hills.csv", Task::Volume(SurfaceSpec::default(), VolumeSpec::new(VolumeReference::Border))),
        ("hills.csv", Task::Tiles(TileOptions::new(0.5), folder.path("tiles"))),
    ];
    for (input, task) in tasks {
        let job = Job::new(ReadSpec::files([folder.path(input)]), task);
        // The run is cancelled at its first stage, then at its second, and so on until there is none left.
        for stages_before in 0.. {
            let (cancel, count) = (CancelToken::default(), Mutex::new(0..));
            let token = cancel.clone();
            let (progress, _) = recorder(move |_| {
                if count.lock().unwrap().next() == Some(stages_before) {
                    token.cancel();
                }
            });
            let outcome = job.run(Context::default().with_progress(progress).with_cancel(cancel.clone()));
            if !cancel.is_cancelled() {
                assert!(outcome.is_ok() && stages_before >= 3, "{job:?}");
                break;
            }
            assert_eq!(outcome.unwrap_err().why(), Cause::Cancelled, "{job:?} after {stages_before} stages");
            assert_eq!(folder.names(), ["bowl.csv", "hills.csv"], "{job:?} after {stages_before} stages");
        }
        for name in folder.names().into_iter().filter(|name| name.starts_with("a.")) {
            std::fs::remove_file(folder.path(&name)).unwrap();
        }
    }
}

#[test]
fn a_job_gives_the_command_s_files_and_report() {
    let folder = Folder::new();
    folder.points("in.csv", &scatter(3, 80, waves));
    let mut job = convert(&folder, "in.csv", &["a.obj"]);
    let Task::Convert(_, export) = &mut job.task else { unreachable!() };
    (export.tolerance, export.cell) = (Some(0.01), Some(1.0));
    let report: serde_json::Value = serde_json::from_str(&job.run(Context::default()).unwrap().to_json()).unwrap();
    let own = folder.read("a.obj");

    let theirs = folder.report("convert in.csv --tolerance 0.01 --cell 1 -o a.obj");
    assert_eq!(own, folder.read("a.obj"));
    for key in ["network", "surface", "triangulation", "warnings"] {
        assert_eq!(report[key], theirs[key]);
    }
    assert_eq!(report["warnings"][0], "--cell has no effect here: no output is a grid");
}

#[test]
fn a_failure_has_unrounded_values_a_location_a_place_and_its_settings() {
    let folder = Folder::new();
    // The middle lies a third above the plane of the corners. The file's name is no setting.
    folder.write("a --flat.csv", "x,y,z\n0,0,0\n2,0,0\n2,2,0\n0,2,0\n1,1,0.3333333333\n");
    let mut job = convert(&folder, "a --flat.csv", &["a.stl"]);
    let Task::Convert(surface, _) = &mut job.task else { unreachable!() };
    surface.network.shape = Some(Shape::Convex);
    let failure = job.run(Context::default()).unwrap_err();
    let diagnostic = failure.diagnostic();

    assert_eq!(failure.kind(), FailureKind::Unattainable);
    let Cause::NotConvex { excess, .. } = diagnostic.cause else { panic!("{failure}") };
    assert_near(excess, 0.3333333333, 1e-14);
    assert_eq!(diagnostic.location.as_ref().unwrap().position, Some(scatterloft::Position::Line(6)));
    assert_eq!((diagnostic.place, diagnostic.message.settings()), (Some([1.0, 1.0]), vec![Setting::Shape]));
    assert!(diagnostic.worded(|mention| mention.setting.name().to_uppercase()).ends_with("or use SHAPE"));
}

#[test]
fn a_failed_run_keeps_its_warnings() {
    let folder = Folder::new();
    folder.write("in.csv", "x,y,z\n0,0,1\n2,0,1\n2,2,1\n0,2,1\n1,1,\n");
    let mut job = convert(&folder, "in.csv", &["a.stl"]);
    let Task::Convert(_, export) = &mut job.task else { unreachable!() };
    export.solid = Some(Base::At(5.0));
    let mut run = Run::new(Context::default());
    assert!(matches!(run.execute(&job).unwrap_err().why(), Cause::BaseTooHigh { lowest: 1.0, .. }));
    assert!(matches!(run.report().warnings[0].why(), Cause::BadRows { count: 1, .. }));
}

/// Each point's name and code, by its height.
fn labels(points: &Points) -> Vec<(f64, Option<&str>, Option<&str>)> {
    let label = |(index, point): (usize, &Point)| (point.z, points.point_name(index), points.point_code(index));
    let mut labels: Vec<_> = points.as_slice().iter().enumerate().map(label).collect();
    labels.sort_by(|a, b| a.0.total_cmp(&b.0));
    labels
}

#[test]
fn points_keep_their_names_and_codes_from_a_file_and_from_a_table() {
    let expected = [(1.0, Some("A1"), Some("EP")), (2.0, Some("A2"), None), (4.0, Some("A4"), Some("TREE 300"))];
    let text = "Point,Northing,Easting,Level,Code\nA1,0,0,1,EP\nA2,0,9,2,\nA3,5,5,,LOST\nA4,9,0,4,TREE 300\n";
    let from_file = Points::read([Source::stream("a.csv", text.as_bytes())], &ReadOptions::default()).unwrap();
    assert_eq!(labels(&from_file), expected);

    let table = Table::new()
        .with_texts(Some("Point"), ["A1", "A2", "A3", "A4"].map(String::from).into())
        .with_numbers(Some("Northing"), vec![0.0, 0.0, 5.0, 9.0])
        .with_numbers(Some("Easting"), vec![0.0, 9.0, 5.0, 0.0])
        .with_numbers(Some("Level"), vec![1.0, 2.0, f64::NAN, 4.0])
        .with_texts(Some("Code"), ["EP", "", "LOST", "TREE 300"].map(String::from).into());
    let from_table = Points::read([Source::table("the survey", table)], &ReadOptions::default()).unwrap();
    assert_eq!((labels(&from_table), from_table.as_slice()), (expected.into(), from_file.as_slice()));
}

#[test]
fn a_batch_goes_on_after_a_failure() {
    struct Statuses(Mutex<Vec<(usize, bool)>>);
    impl BatchObserver for Statuses {
        fn ended(&self, index: usize, entry: BatchEntry) {
            self.0.lock().unwrap().push((index, matches!(entry.status, BatchStatus::Done)));
        }
    }
    let folder = Folder::new();
    folder.write("bad.csv", "x,y,z\n0,0,1\n").points("good.csv", &scatter(1, 30, waves));
    let mut job = convert(&folder, "bad.csv", &[]);
    job.read.inputs.push(Input::File(folder.path("good.csv")));
    let statuses = Statuses(Mutex::default());
    Batch::new(job, folder.path("out"), ["stl"]).run(&statuses).unwrap();

    let mut statuses = statuses.0.into_inner().unwrap();
    statuses.sort_unstable();
    assert_eq!(statuses, [(0, false), (1, true)]);
    assert!(folder.path("out/good.stl").exists() && !folder.path("out/bad.stl").exists());
}
