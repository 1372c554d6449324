//! `scatterloft completions` and `scatterloft man`

use super::arguments::Arguments;
use super::session::standard_output;
use crate::base::Result;
use clap::CommandFactory;
use clap_complete::Shell;
use clap_mangen::Man;

pub fn completions(shell: Shell) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "scatterloft", &mut script);
    standard_output().write_with(|out| out.write_all(&script))
}

/// One page, with the options of every command.
pub fn man() -> Result<()> {
    let mut command = Arguments::command().disable_help_subcommand(true);
    command.build();
    standard_output().write_with(|out| {
        let page = Man::new(command.clone());
        page.render_title(out)?;
        page.render_name_section(out)?;
        page.render_synopsis_section(out)?;
        for subcommand in command.get_subcommands() {
            let (page, mut text) = (Man::new(subcommand.clone()), Vec::new());
            page.render_synopsis_section(&mut text)?;
            page.render_description_section(&mut text)?;
            page.render_options_section(&mut text)?;
            write!(
                out,
                ".SH \"SCATTERLOFT {}\"\n{}",
                subcommand.get_name().to_uppercase(),
                String::from_utf8_lossy(&text).replace(".SH ", ".SS ")
            )?;
        }
        Ok(())
    })
}
