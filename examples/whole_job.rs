//! Does what `scatterloft convert --solid` does: `cargo run --example whole_job -- samples/survey.csv site.step site.png`

use scatterloft::job::{Context, ExportSpec, Job, ReadSpec, SurfaceSpec, Task};
use scatterloft::{Base, Progress};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (input, outputs) = arguments.split_first().ok_or("give an input, then the outputs")?;

    let mut export = ExportSpec::files(outputs);
    export.solid = Some(Base::Auto);
    let job = Job::new(ReadSpec::files([input]), Task::Convert(SurfaceSpec::default(), export));
    let progress = Progress::new(|step| eprintln!("{:?}", step.stage));
    let report = job.run(Context::default().with_progress(progress))?;

    for warning in &report.warnings {
        eprintln!("warning: {warning}");
    }
    println!("{}", report.to_json());
    Ok(())
}
