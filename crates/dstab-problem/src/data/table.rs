//! Text tables, as spreadsheets and scripts save them.
//!
//! Each plausible separator and decimal mark is tried. A file is accepted only if the readings that
//! have the wanted shape agree.

use dstab_arith::{ComplexRational, Rational, parse_decimal};

use super::cells::{Body, Fault, Row, body};
use super::numbering::settle;
use super::numbers::{Numbers, checked_shape};
use super::{Reading, Wanted, octave};

/// A spreadsheet may add a million rows of empty cells.
const MOST_LINES: usize = 1 << 21;

const SAY_WHICH: &str =
    "add `decimal = \".\"` or `decimal = \",\"` beside `file` to name the decimal mark";

/// What the problem file says about a table.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) decimal: Option<char>,
    /// Whether a row names the columns.
    pub(super) header: Option<bool>,
    /// Whether the first column labels the rows.
    pub(super) index: Option<bool>,
}

/// One way to read the file.
struct Candidate {
    numbers: Numbers,
    /// Why it cannot be taken on trust.
    doubt: Option<String>,
    remarks: Vec<String>,
}

fn number(cell: &str, decimal: char) -> Result<Rational, String> {
    if cell.is_empty() {
        return Err("it is empty".into());
    }
    let plain = |c| match c {
        '−' => '-',
        _ if c == decimal => '.',
        '.' => '?',
        _ => c,
    };
    let shown = || cell.chars().take(40).collect::<String>();
    parse_decimal(&cell.chars().map(plain).collect::<String>())
        .map_err(|error| format!("`{}`: {error}", shown()))
}

/// Whether `mark` could be grouping thousands, as in `1,250`.
fn may_group(cell: &str, mark: char) -> bool {
    cell.trim_start_matches(['-', '+', '−']).split_once(mark).is_some_and(|(high, low)| {
        (1..=3).contains(&high.len())
            && !high.starts_with('0')
            && low.len() == 3
            && low.bytes().all(|x| x.is_ascii_digit())
    })
}

fn parse(rows: &[Row<'_>], decimal: char) -> Result<Numbers, Fault> {
    let first = rows.first().ok_or((1, "no row of numbers was found".to_owned()))?;
    let (columns, mut entries) = (first.cells.len(), Vec::new());
    for Row { line, cells, .. } in rows {
        for (column, cell) in cells.iter().enumerate() {
            let value = number(cell, decimal)
                .map_err(|fault| (*line, format!("entry {}: {fault}", column + 1)))?;
            entries.push(ComplexRational::from(value));
        }
        if cells.len() != columns {
            return Err((
                *line,
                format!(
                    "this row has {} entries, but line {} has {columns}",
                    cells.len(),
                    first.line
                ),
            ));
        }
    }
    checked_shape(&[rows.len() as u64, columns as u64]).map_err(|fault| (first.line, fault))?;
    Ok(Numbers { columns, entries, stored: Vec::new() })
}

/// A doubt about the decimal mark that the file itself cannot settle.
fn doubt_about(
    rows: &[Row<'_>],
    has_labels: bool,
    separator: char,
    decimal: char,
) -> Option<String> {
    let cells = rows.iter().flat_map(|row| row.cells.iter().map(|cell| (row.line, *cell)));
    let mut marked = cells.filter(|cell| cell.1.contains(decimal));
    let (line, cell) = marked.clone().next()?;
    let is_usual = (separator == ';') == (decimal == ',');
    if decimal == ',' && separator != ',' && rows[0].cells.len() == 1 && !has_labels {
        Some(format!(
            "line {line}: `{cell}` is ambiguous: it may be one number or two\n{SAY_WHICH}"
        ))
    } else if !is_usual && marked.all(|cell| may_group(cell.1, decimal)) {
        Some(format!(
            "line {line}: `{cell}` is ambiguous: the `{decimal}` may group thousands\n{SAY_WHICH}"
        ))
    } else {
        None
    }
}

/// A line's number and text.
type Line<'a> = (usize, &'a str);

/// A comment may part two matrices, and only a free number of rows lets them pass for one.
fn remark_on_comments(rows: &[Row<'_>], comments: &[Line<'_>], wanted: Wanted) -> Option<String> {
    let (first, last) = (rows.first()?.line, rows.last()?.line);
    let (line, _) = comments.iter().find(|comment| (first..last).contains(&comment.0))?;
    matches!(wanted, Wanted::Columns(_)).then(|| {
        format!("line {line}: the rows above and below this comment are read as one matrix")
    })
}

/// NumPy writes a header as a comment. Then `header = true` must not skip a row of data.
fn doubt_about_comment(
    rows: &[Row<'_>],
    lines: &[Line<'_>],
    comments: &[Line<'_>],
    separator: char,
) -> Option<String> {
    let first = rows.first()?.line;
    let &(line, skipped) = lines.iter().rfind(|line| line.0 < first)?;
    let &(_, comment) = comments.iter().find(|comment| comment.0 + 1 == line)?;
    let width = |text: &str| text.split(separator).filter(|cell| !cell.trim().is_empty()).count();
    (width(comment) == width(skipped)).then(|| {
        format!(
            "line {line}: this row or the comment above may be the header\n\
             remove the comment, or write `header = false` if this row is data"
        )
    })
}

fn separators(last_line: &str) -> &'static [char] {
    let has = |c: char| last_line.split('"').step_by(2).any(|unquoted| unquoted.contains(c));
    match (has(';'), has('\t')) {
        (true, _) => &[';'],
        (_, true) => &['\t', ','],
        _ => &[',', ' '],
    }
}

/// `remarks` gets what the user should know about the reading.
pub(super) fn read(
    text: &str,
    layout: Layout,
    wanted: Wanted,
    remarks: &mut Vec<String>,
) -> Reading<Numbers> {
    let (text, decimal) = (text.replace("\r\n", "\n"), layout.decimal);
    let (mut lines, mut comments) = (Vec::new(), Vec::new());
    for (number, line) in (1..).zip(text.split(['\n', '\r'])) {
        if octave::declares_layout(line) {
            return Err(format!(
                "line {number}: this comment says that the numbers are not the rows of a matrix\n\
                 put Octave's line `# name:` above it, or remove it if they are"
            ));
        } else if line.starts_with("# ") || line.starts_with("% ") {
            comments.push((number, &line[2..]));
        } else if !line.trim().is_empty() && !line.starts_with("sep=") {
            lines.push((number, line));
        }
        if lines.len() + comments.len() > MOST_LINES {
            return Err(format!("it has more than {MOST_LINES} lines"));
        }
    }
    let last = lines.last().ok_or("it is empty")?;

    let (mut candidates, mut faults) = (Vec::new(), Vec::new());
    let is_comma_table = last.1.contains(',') && !last.1.trim().contains(' ');
    for &separator in separators(last.1) {
        // Read as one column, such a table would be blamed for its commas.
        let mut note =
            |fault| faults.extend((separator != ' ' || !is_comma_table).then_some(fault));
        let Ok(mut body) = body(&lines, separator, layout).map_err(&mut note) else {
            continue;
        };
        let mut findings = settle(&mut body, layout, wanted);
        let Body { rows, has_labels, .. } = &body;
        findings.remarks.extend(remark_on_comments(rows, &comments, wanted));
        if body.is_header_forced {
            findings.doubt =
                doubt_about_comment(rows, &lines, &comments, separator).or(findings.doubt);
        }
        for mark in ['.', ','].into_iter().filter(|&mark| decimal.is_none_or(|given| given == mark))
        {
            // Where commas are decimal marks, they part cells only between quotes.
            if mark == ',' && separator == ',' && !text.contains('"') {
                continue;
            }
            match parse(rows, mark) {
                Ok(numbers) => {
                    let doubt = doubt_about(rows, *has_labels, separator, mark)
                        .filter(|_| decimal.is_none());
                    candidates.push(Candidate {
                        numbers,
                        doubt: doubt.or(findings.doubt),
                        remarks: findings.remarks,
                    });
                    break;
                }
                Err(fault) => note(fault),
            }
        }
    }
    let (fitting, others): (Vec<_>, Vec<_>) =
        candidates.into_iter().partition(|x| wanted.fits(x.numbers.shape()));
    if let Some(doubt) = fitting.iter().find_map(|x| x.doubt.clone()) {
        return Err(doubt);
    }
    if fitting.windows(2).any(|pair| pair[0].numbers != pair[1].numbers) {
        return Err(format!(
            "line {}: it is ambiguous whether commas part the entries\n{SAY_WHICH}",
            last.0
        ));
    }
    // The caller reports a wrong shape. Failing that, the reading that got furthest names the fault.
    let doubt = others.iter().find_map(|x| x.doubt.clone());
    let best = fitting.into_iter().chain(others).find(|x| x.doubt.is_none());
    remarks.extend(best.iter().flat_map(|x| x.remarks.clone()));
    best.map(|x| x.numbers).ok_or_else(|| {
        match faults.into_iter().rev().max_by_key(|fault| fault.0) {
            Some((line, fault)) => format!("line {line}: {fault}"),
            None => doubt.unwrap_or_else(|| format!("its numbers are ambiguous\n{SAY_WHICH}")),
        }
    })
}
