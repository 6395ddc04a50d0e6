//! `dstab map`.

use std::io::{self, Write};

use dstab::paving::{Cell, Class, Map, Piece, Shape};
use dstab::text::{at_least, at_most, short};
use dstab::{MapReport, Problem};
use serde_json::{Value, json};

use crate::arguments::MapArguments;
use crate::output::Format;
use crate::session::Session;
use crate::summary::{heading, list, row};
use crate::{Failure, Status};

pub(crate) fn run(arguments: &MapArguments) -> Result<Status, Failure> {
    let session = Session::open("map", &arguments.common, &Format::ALL)?;
    let problem = &session.problem;
    let options = arguments.rho.into_iter().fold(session.options(), |all, rho| all.with_rho(rho));
    let options = arguments.d_max.into_iter().fold(options, |all, d_max| all.with_d_max(d_max));
    let report = dstab::map(problem, &options.with_counts(arguments.counts), &session.budget)?;
    let mut json = session.finish(report.method());
    describe(&mut json, problem, &report);
    let figure = std::cell::LazyCell::new(|| dstab::picture::map(problem, &report));
    for output in &session.outputs {
        match output.format {
            Format::Svg | Format::Png => output.write_figure(&figure)?,
            Format::Json => output.write(|file| write_json(file, &json, report.map()))?,
            Format::Csv => output.write(|file| write_csv(file, problem, report.map()))?,
        }
    }
    session.print(&json, || summary(problem, &report, &json))?;
    Ok(if report.reason().is_some() { Status::Undecided } else { Status::Done })
}

fn axis_names(problem: &Problem) -> impl Iterator<Item = &str> {
    problem.parameters()[..problem.design_count()].iter().map(|axis| axis.name())
}

fn ranges(cell: &Cell) -> Vec<[f64; 2]> {
    cell.sides().iter().map(|side| [side.lo(), side.hi()]).collect()
}

fn is_stable(piece: &Piece<'_>) -> bool {
    piece.class == Class::Stable
}

fn describe(json: &mut Value, problem: &Problem, report: &MapReport) {
    let (map, area) = (report.map(), report.map().area());
    json["axes"] = axis_names(problem).collect();
    json["domain"] = json!(ranges(map.domain()));
    json["area"] =
        json!({"stable": area.stable, "unstable": area.unstable, "undecided": area.undecided});
    json["rho"] = json!(map.rho());
    json["cell_count"] = json!(map.cell_count());
    let named = |center: &[f64]| axis_names(problem).zip(center.iter().copied()).collect();
    json["center"] = report.center().map_or(Value::Null, named);
    if let Some(stop) = report.reason() {
        json["reason"] = json!(stop.to_string());
    }
}

/// Enough digits that the printed centre is stable too.
fn center_digits(map: &Map) -> usize {
    let area = map.area();
    let fraction = area.stable / (area.stable + area.unstable + area.undecided);
    let offsets = map.domain().sides().iter().map(|side| side.magnitude() / side.width());
    (4.0 + (offsets.fold(1.0, f64::max) / fraction).log10()).min(17.0) as usize
}

fn summary(problem: &Problem, report: &MapReport, json: &Value) -> String {
    let (map, area) = (report.map(), report.map().area());
    let measure = ["length", "area", "volume"][map.domain().dimension() - 1];
    let seconds = short(json["seconds"].as_f64().unwrap_or(0.0), 2);
    let mut text = heading(problem, json);
    text +=
        &row("method", &format!("{}, {} cells in {seconds} s", report.method(), map.cell_count()));
    let undecided = at_most(area.undecided, 3);
    match map.rho() {
        Some(rho) => {
            let (least, most) =
                (at_least(area.stable, 7), at_most(area.stable + area.undecided, 7));
            text += &row("stable", &format!("{measure} {least} proved, {most} at most"));
            text += &row("undecided", &format!("{measure} {undecided}, rho = {}", at_most(rho, 2)));
        }
        None => text += &row("stable", &format!("nothing proved; undecided {measure} {undecided}")),
    }
    if let ([name], Some(_)) = (&axis_names(problem).collect::<Vec<_>>()[..], map.rho()) {
        for [lo, hi] in map.intervals(is_stable) {
            text +=
                &row("interval", &format!("{} <= {name} <= {}", at_most(lo, 7), at_least(hi, 7)));
        }
    }
    if let Some(center) = report.center() {
        let value = |(name, &x): (&str, &f64)| format!("{name} = {}", short(x, center_digits(map)));
        text += &row("center", &list(axis_names(problem).zip(center).map(value)));
    }
    if let Some(stop) = report.reason() {
        text += &row("stopped", &format!("{stop}; what is shown is proved"));
    }
    text
}

/// Visits each piece until one cannot be written.
fn write_pieces(
    map: &Map,
    mut write: impl FnMut(usize, Piece<'_>) -> io::Result<()>,
) -> io::Result<()> {
    let (mut result, mut index) = (Ok(()), 0);
    map.for_each_piece(|piece| {
        if result.is_ok() {
            result = write(index, piece);
            index += 1;
        }
    });
    result
}

/// Streams the cells, which can far outnumber what fits in memory as JSON values.
fn write_json(file: &mut dyn Write, summary: &Value, map: &Map) -> io::Result<()> {
    writeln!(file, "{{")?;
    for (key, value) in summary.as_object().into_iter().flatten() {
        writeln!(file, "{}: {value},", json!(key))?;
    }
    write!(file, "\"outlines\": ")?;
    match map.domain().dimension() {
        1 => serde_json::to_writer(&mut *file, &map.intervals(is_stable))?,
        2 => serde_json::to_writer(&mut *file, &map.rings(0.0, is_stable))?,
        _ => write!(file, "[]")?,
    }
    write!(file, ",\n\"cells\": [")?;
    write_pieces(map, |index, piece| {
        let separator = if index == 0 { "" } else { "," };
        write!(file, "{separator}\n{{\"class\":\"{}\",", piece.class.name())?;
        match piece.shape {
            Shape::Box(cell) => write!(file, "\"box\":{}}}", serde_json::to_string(&ranges(cell))?),
            Shape::Polygon(ring) => write!(file, "\"polygon\":{}}}", serde_json::to_string(ring)?),
        }
    })?;
    writeln!(file, "\n]}}")
}

/// With two axes, a row for each vertex of each cell; otherwise a row for each box.
fn write_csv(file: &mut dyn Write, problem: &Problem, map: &Map) -> io::Result<()> {
    let mut csv = csv::Writer::from_writer(file);
    let planar = map.domain().dimension() == 2;
    let suffixes: &[&str] = if planar { &[""] } else { &["_lo", "_hi"] };
    let columns =
        axis_names(problem).flat_map(|name| suffixes.iter().map(move |s| format!("{name}{s}")));
    csv.write_record(["cell".to_owned(), "class".to_owned()].into_iter().chain(columns))?;
    write_pieces(map, |index, piece| {
        let mut write = |numbers: &[f64]| csv.serialize((index, piece.class.name(), numbers));
        match piece.shape {
            Shape::Polygon(ring) => ring.iter().try_for_each(|vertex| write(vertex))?,
            Shape::Box(cell) => match ranges(cell)[..] {
                [[left, right], [bottom, top]] => {
                    let corners = [[left, bottom], [right, bottom], [right, top], [left, top]];
                    corners.iter().try_for_each(|corner| write(corner))?;
                }
                ref sides => write(sides.as_flattened())?,
            },
        }
        Ok(())
    })?;
    csv.flush()
}
