//! Outputs appear together, spare what is not theirs to replace, and pass over no flag in silence.
#![cfg(all(feature = "cli", target_os = "linux"))]

use crate::common::*;
use scatterloft::{OutputGroup, Point};
use std::fs;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::Command;

fn site() -> Folder {
    let folder = Folder::new();
    folder.points("in.csv", &scatter(1, 12, plane));
    folder
}

/// The exit code of a script, in which `$LOFT` is the binary.
fn shell(folder: &Folder, script: &str) -> Option<i32> {
    let mut command = Command::new("sh");
    command.args(["-c", script]).env("LOFT", env!("CARGO_BIN_EXE_scatterloft")).current_dir(folder.path(""));
    command.output().unwrap().status.code()
}

#[test]
fn a_failed_rename_takes_back_the_earlier_ones() {
    for culprit in ["c", "d"] {
        let (folder, group) = (Folder::new(), OutputGroup::default());
        folder.write("a", "old");
        for name in ["a", "b", "c", "d"] {
            group.file(folder.path(name)).write(|out| write!(out, "new")).unwrap();
        }
        fs::create_dir(folder.path(culprit)).unwrap();
        assert!(group.commit().is_err());
        assert_eq!(folder.names(), ["a", culprit]);
        assert_eq!(folder.text("a"), "old");
    }
}

#[test]
fn a_report_that_fails_late_withholds_the_outputs_of_every_command() {
    for command in ["convert", "network", "fit --spans 1 --degree 1", "sample --at at.csv"] {
        let folder = site();
        folder.write("a.obj", "old").write("at.csv", "0.5,0.5\n");
        // The pipe opens only after the early checks.
        let script = format!(
            r#"mkfifo pipe; "$LOFT" {command} pipe -o a.obj --report late &
            timeout 60 sh -c '{{ mkdir late; cat in.csv; }} > pipe'; wait $!"#
        );
        assert_eq!(shell(&folder, &script), Some(1), "{command}");
        assert_eq!(folder.names(), ["a.obj", "at.csv", "in.csv", "late", "pipe"]);
        assert_eq!(folder.text("a.obj"), "old");
    }
}

#[test]
fn descriptors_pipes_and_dangling_links_are_written_through() {
    let folder = site();
    symlink("/proc/self/fd/1", folder.path("link")).unwrap();
    symlink("target.obj", folder.path("a.obj")).unwrap();
    let script = r#"set -e; loft() { "$LOFT" convert in.csv -o a.obj --report $1; }
        { echo first; loft link; echo between; } > log; loft link >> log
        mkfifo pipe; ln -s pipe to-pipe; timeout 60 cat pipe >> log & loft to-pipe; wait"#;
    assert_eq!(shell(&folder, script), Some(0));
    let log = folder.text("log");
    let lines: Vec<_> =
        log.lines().map(|line| if line.contains("scatterloft-report") { "report" } else { line }).collect();
    assert_eq!(lines, ["first", "report", "between", "report", "report"]);
    assert!(folder.path("link").is_symlink() && folder.path("a.obj").is_symlink());
    assert!(folder.path("pipe").metadata().unwrap().file_type().is_fifo());
    assert!(folder.text("target.obj").contains("\nf "));
    folder.refuse("convert in.csv -o b.obj -o b.obj", 2, &["twice"]);
    fs::remove_file(folder.path("target.obj")).unwrap();
    folder.refuse("convert in.csv -o a.obj -o target.obj", 2, &["twice"]);
}

#[test]
fn protected_files_and_inputs_under_other_names_stay() {
    let folder = site();
    let points = folder.write("a.obj", "old").text("in.csv");
    fs::set_permissions(folder.path("a.obj"), fs::Permissions::from_mode(0o444)).unwrap();
    folder.refuse("convert in.csv -o b.obj -o a.obj", 1, &["a.obj", "write-protected"]);
    fs::hard_link(folder.path("in.csv"), folder.path("same.obj")).unwrap();
    folder.refuse("convert in.csv -o same.obj", 2, &["is an input"]);
    for arguments in
        ["- -o b.obj --report in.csv < in.csv", "in.csv -o - --to obj >> in.csv", "in.csv -o b.obj --report - > b.obj"]
    {
        assert_eq!(shell(&folder, &format!(r#""$LOFT" convert {arguments}"#)), Some(2), "{arguments}");
    }
    assert_eq!((folder.text("a.obj"), folder.text("in.csv")), ("old".into(), points));
}

#[test]
fn a_report_without_its_name_does_not_replace_the_first_file_of_a_pattern() {
    let folder = site();
    let points = folder.text("in.csv");
    folder.write("first.csv", &points).write("empty.csv", "").write("old.json", "old");
    for command in ["inspect", "convert --out-dir out --to obj", "tiles --size 1 --out-dir out"] {
        folder.refuse(&format!("{command} --report first.csv in.csv"), 2, &["first.csv", "another input"]);
    }
    assert_eq!(folder.text("first.csv"), points);
    folder.run("inspect --force --report first.csv in.csv");
    for report in ["new.csv", "new.csv", "empty.csv", "old.json"] {
        folder.run(&format!("inspect --report {report} in.csv"));
        assert!(folder.text(report).contains("scatterloft-report"));
    }
}

#[test]
fn a_pattern_after_o_replaces_no_survey_without_force() {
    for command in ["contours", "sample --at at.txt", "fit --curve --degree 1 --columns x=1,z=3"] {
        let folder = site();
        let points = folder.text("in.csv");
        folder.write("a.csv", &points).write("at.txt", "0.5,0.5\n");
        for rest in ["-o a.csv in.csv", "-o b.csv --output ./a.csv in.csv"] {
            folder.refuse(&format!("{command} {rest}"), 1, &["a.csv", "in.csv", "--force"]);
        }
        folder.refuse(&format!("{command} --force -o in.csv in.csv"), 2, &["is an input"]);
        assert_eq!(folder.text("a.csv"), points);
        fs::create_dir(folder.path("other")).unwrap();
        folder.write("other/in.csv", &points);
        for rest in ["--force -o a.csv in.csv", "in.csv -o a.csv", "-o a.csv other/in.csv"] {
            folder.write("a.csv", &points).run(&format!("{command} {rest}"));
            assert_ne!(folder.text("a.csv"), points);
        }
    }
}

#[test]
fn an_earlier_output_beside_its_input_is_replaced_but_a_tile_is_not() {
    let folder = site();
    folder.write("line.txt", "0.1,0.1\n0.9,0.9\n");
    let mut runs = vec![
        ("contours", "csv"),
        ("contours", "dxf"),
        ("contours", "geojson"),
        ("sample --at line.txt", "csv"),
        ("sample --along line.txt", "csv"),
        ("network", "obj"),
        ("network", "json"),
        ("convert --ascii --scale 2", "stl"),
    ];
    runs.extend(["obj", "stl", "ply", "dxf", "xml", "json"].map(|extension| ("convert", extension)));
    runs.extend(cfg!(feature = "formats").then_some(("convert", "tif")));
    for (command, extension) in runs {
        // An input's format is told by its content.
        folder.write(&format!("b.{extension}"), folder.text("in.csv")).write(&format!("a.{extension}"), "");
        for _ in 0..2 {
            folder.run(&format!("{command} -o a.{extension} b.{extension}"));
        }
    }
    folder.run("tiles in.csv --size 5 --out-dir tiles");
    fs::copy(folder.path("tiles/0_0.ply"), folder.path("a.ply")).unwrap();
    folder.refuse("convert -o a.ply b.ply", 1, &["--force"]);
}

#[test]
fn errors_offer_only_the_formats_that_the_command_writes() {
    let folder = site();
    for (command, list) in
        [("contours", "dxf, csv, geojson"), ("network", "obj, json, dxf"), ("fit --curve", "json, dxf, csv")]
    {
        for outputs in ["-o a.shp", "-o a.stl", "-o a", "-o - --to shp", "--out-dir out --to stl"] {
            folder.refuse(&format!("{command} in.csv {outputs}"), 2, &[&format!("; use {list}\n")]);
        }
    }
    folder.refuse("contours in.csv -o -", 2, &["one of dxf, csv, geojson\n"]);
    folder.refuse("sample in.csv --along in.csv --to shp", 2, &["; use dxf, csv\n"]);
}

#[test]
fn a_surface_is_as_smooth_when_it_is_opened_as_when_it_was_saved() {
    let folder = Folder::new();
    folder.points("in.csv", &scatter(2, 200, waves)).write("hole.csv", "0.3,0.3\n0.7,0.35\n0.5,0.6\n");
    folder.write("fold.csv", "0.1,0.2\n0.9,0.7\n");
    let summary = |arguments: &str| {
        let said = folder.command(arguments).assert().success().get_output().stderr.clone();
        String::from_utf8(said).unwrap().lines().find(|line| line.contains("smooth across")).unwrap().to_owned()
    };
    for options in ["", "--split all", "--fair off --hole hole.csv"] {
        assert_eq!(
            summary(&format!("convert in.csv --breaklines fold.csv {options} -o a.json")),
            summary("convert a.json -o b.json")
        );
    }
}

#[test]
fn ignored_signals_stay_ignored_and_the_others_still_end_the_run() {
    for (signals, code) in [("kill -HUP $!; kill -INT $!", 0), ("kill -TERM $!", 130)] {
        let folder = site();
        let script = format!(
            r#"mkfifo pipe; trap '' HUP INT; "$LOFT" convert pipe -o a.obj &
            {{ {signals}; sleep 0.5; cat in.csv; }} > pipe; wait $!"#
        );
        assert_eq!(shell(&folder, &script), Some(code));
        assert_eq!(folder.names().len(), 2 + usize::from(code == 0));
    }
}

#[test]
fn stl_names_any_origin() {
    let folder = site();
    folder.run("convert in.csv --origin 500000,5400000,0.5 --ascii -o a.stl");
    assert!(folder.text("a.stl").starts_with("solid scatterloft, origin 500000,5400000,0.5\n"));
    let origin = [-1.234_567_890_123_456_7e-7, -0.001_234_567_890_123_456_7, -1.234_567_890_123_456_7e-30];
    folder.run(&format!("convert in.csv --origin {} -o a.stl", origin.map(|value| value.to_string()).join(",")));
    let header = String::from_utf8(folder.read("a.stl")[..80].to_vec()).unwrap();
    let named: Vec<_> = header.trim().strip_prefix("scatterloft, origin ").unwrap().split(',').collect();
    (0..3).for_each(|n| assert_near(named[n].parse::<f64>().unwrap() / origin[n], 1.0, 1e-11));
}

#[test]
fn a_solid_that_single_precision_cannot_hold_is_refused() {
    let folder = Folder::new();
    folder.points("in.csv", &moved(&scatter(1, 60, |_, _| 100.0), UTM));
    folder.refuse("convert in.csv --solid --origin keep -o a.obj -o a.stl", 3, &["a.stl", "--origin min"]);
    folder.run("convert in.csv --solid --origin min -o a.stl");
    assert!(stl_facets(&folder.read("a.stl")).concat().iter().all(|corner: &Point| corner.z < 1e-4));
}

#[test]
fn flags_with_nothing_to_act_on_are_named() {
    let folder = site();
    let heeded = "convert in.csv --delimiter , --ascii --tolerance 0.1 -o a.json -o a.ply";
    assert_eq!(folder.report(heeded)["warnings"], serde_json::json!([]));
    for (arguments, words) in [
        ("convert a.json --columns xyz --nodata 0 --outliers drop -o b.obj", "--columns, --nodata and --outliers"),
        ("inspect in.csv --class 2", "--class"),
        ("inspect a.ply --decimal comma", "--decimal"),
        ("convert in.csv --tolerance 1 --max-triangles 99 -o b.json", "--tolerance and --max-triangles"),
        ("convert in.csv --grid-origin -1,2 -o b.obj", "--grid-origin"),
        ("convert in.csv --ascii -o b.obj", "--ascii"),
        ("convert in.csv --flat --norm 3 --split all -o b.obj", "--norm and --split"),
        ("fit in.csv --degree 1 --convexity-level 3 -o b.json", "--convexity-level"),
        ("fit in.csv --degree 1 --elevate 1 -o b.json", "--elevate"),
        ("sample a.json --at in.csv -o b.dxf", "CSV, not DXF"),
    ] {
        let warnings = folder.report(arguments)["warnings"].to_string();
        assert!(warnings.contains(words), "{arguments}: {warnings}");
    }
}

#[test]
fn a_resumed_batch_redoes_empty_outputs_and_names_stale_ones() {
    let (folder, batch) = (site(), "convert in.csv --out-dir . --to obj --skip-existing");
    assert!(folder.write("in.obj", "").report(batch)["skipped"].is_null());
    assert_eq!(folder.report(batch)["warnings"], serde_json::json!([]));
    fs::File::open(folder.path("in.obj")).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    assert!(folder.report(batch)["warnings"].to_string().contains("newer"));
}
