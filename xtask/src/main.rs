//! Project tasks: `cargo xtask --help` lists them.

mod papers;
mod render;
mod report;

use std::fs;
use std::io::{Write, stdout};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use clap::builder::PossibleValuesParser;

use papers::PAPERS;
use report::Report;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Recompute the papers' numbers and figures, and compare them with what is printed
    Reproduce {
        /// One paper; all by default
        #[arg(value_parser = PossibleValuesParser::new(PAPERS.iter().map(|paper| paper.name)))]
        paper: Option<String>,
        /// Include the slow parts
        #[arg(long)]
        full: bool,
    },
}

fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    fs::write(path, contents).with_context(|| format!("cannot write {}", path.display()))
}

fn main() -> Result<()> {
    let Task::Reproduce { paper: chosen, full } = Task::parse();
    let folder =
        PathBuf::from(env!("CARGO_MANIFEST_DIR")).with_file_name("target").join("reproduce");
    fs::create_dir_all(&folder).with_context(|| format!("cannot create {}", folder.display()))?;

    let mut reports = Vec::new();
    for paper in PAPERS.iter().filter(|paper| chosen.as_ref().is_none_or(|name| name == paper.name))
    {
        let mut report = Report::new(paper);
        (paper.reproduce)(&mut report, full)
            .with_context(|| format!("reproducing {}", paper.name))?;
        for (name, figure) in report.sections.iter().flat_map(|section| &section.figures) {
            write(&folder.join(format!("{name}.svg")), figure.to_svg())?;
            write(&folder.join(format!("{name}.png")), figure.to_png()?)?;
        }
        writeln!(stdout(), "{}", render::text(&report))?;
        reports.push(report);
    }
    let page = folder.join("index.html");
    write(&page, render::html(&reports))?;
    writeln!(stdout(), "Report: {}", page.display())?;

    let mismatches: usize = reports.iter().map(Report::mismatches).sum();
    ensure!(mismatches == 0, "rows that differ from the papers: {mismatches}");
    Ok(())
}
