//! Life in a shell script.
#![cfg(feature = "cli")]

use crate::common::*;
use serde_json::Value;

fn reports(folder: &Folder, arguments: &str, code: i32) -> Vec<Value> {
    let output = folder.command(&format!("{arguments} --report -")).assert().code(code).get_output().stdout.clone();
    serde_json::Deserializer::from_slice(&output).into_iter().map(Result::unwrap).collect()
}

#[test]
fn a_bad_file_stops_nothing_and_the_batch_can_be_resumed() {
    let folder = Folder::new();
    folder
        .points("c.v2.csv", &scatter(1, 3000, waves))
        .write("b.csv", "nothing here\n")
        .points("a.csv", &grid(4, 1.0, waves));
    let command = "convert c.v2.csv b.csv a.csv --out-dir new/out --to stl,stp --tolerance 0.1 --flat";
    let fates = |reports: Vec<Value>| {
        reports
            .iter()
            .map(|r| format!("{} {} {}", r["source"], r["error"].is_string(), r["skipped"]))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        fates(reports(&folder, command, 1)),
        ["\"c.v2.csv\" false null", "\"b.csv\" true null", "\"a.csv\" false null"]
    );
    assert_eq!(folder.read("new/out/a.stl"), folder.run("convert a.csv --tolerance 0.1 --flat -o - --to stl"));

    folder.points("b.csv", &grid(3, 1.0, waves)).write("new/out/c.v2.stp", "kept");
    let resumed = reports(&folder, &format!("{command} --skip-existing"), 0);
    assert_eq!(fates(resumed), ["\"c.v2.csv\" false true", "\"b.csv\" false null", "\"a.csv\" false true"]);
    assert_eq!(
        (folder.text("new/out/c.v2.stp").as_str(), folder.path("new/out").read_dir().unwrap().count()),
        ("kept", 6)
    );
}

#[test]
fn collisions_are_refused_before_any_work() {
    let folder = Folder::new();
    folder.points("a.csv", &grid(3, 1.0, waves)).points("a.ply", &grid(3, 1.0, waves));
    folder.refuse("convert a.csv a.ply --out-dir out --to stl", 2, &["a.stl", "twice, from a.csv and from a.ply;"]);
    folder.refuse("convert a.csv b.csv x/a.csv x/b.csv --out-dir out --to stl", 2, &["from x/a.csv, and 1 more input"]);
    folder.refuse("convert a.ply --out-dir . --to ply", 2, &["never replaces"]);
    folder.refuse("convert - --out-dir out --to stl", 2, &["--out-dir"]);
}

#[test]
fn completions_and_the_manual_know_the_options() {
    for command in ["completions bash", "completions zsh", "completions fish", "completions powershell", "man"] {
        assert!(String::from_utf8(Folder::new().run(command)).unwrap().contains("tolerance"));
    }
}

#[cfg(unix)]
fn in_shell(folder: &Folder, script: &str) -> std::process::Output {
    let mut shell = std::process::Command::new("sh");
    shell
        .current_dir(folder.path(""))
        .env("LOFT", env!("CARGO_BIN_EXE_scatterloft"))
        .args(["-c", script])
        .output()
        .unwrap()
}

#[test]
#[cfg(unix)]
fn a_closed_pipe_ends_quietly() {
    let output = in_shell(
        Folder::new().points("in.csv", &scatter(1, 50, waves)),
        r#""$LOFT" convert in.csv -q -o - --to obj --tolerance 1e-4 | head -c 9"#,
    );
    assert_eq!((output.stdout.len(), output.stderr.len()), (9, 0));
}

#[test]
#[cfg(unix)]
fn a_limit_on_file_sizes_or_a_signal_leaves_only_the_old_output() {
    let full = r#"ulimit -f 20; "$LOFT" convert in.csv -o a.obj"#;
    let stopped = r#""$LOFT" convert in.csv --tolerance 2e-6 -o a.obj &
        while kill -0 $! && ! ls .scatterloft-*; do sleep 0.05; done; kill $!; wait $!"#;
    for (script, code) in [(full, 1), (stopped, 130)] {
        let folder = Folder::new();
        assert_eq!(
            in_shell(folder.points("in.csv", &scatter(1, 50, waves)).write("a.obj", "old"), script).status.code(),
            Some(code)
        );
        assert_eq!(
            (folder.names(), folder.text("a.obj")),
            (vec!["a.obj".to_owned(), "in.csv".to_owned()], "old".to_owned())
        );
    }
}
