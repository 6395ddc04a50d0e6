//! Text tables, as spreadsheets and scripts save them.
//!
//! Each plausible separator and decimal mark is tried. A file is accepted only if the readings that
//! have the wanted shape agree.

use dstab_arith::{ComplexRational, Rational, parse_decimal};

use super::cells::{Body, Fault, Row, body, is_numbering};
use super::{Numbers, Reading, Wanted, checked_shape};
use crate::source::decode;

const SAY_WHICH: &str =
    "add `decimal = \".\"` or `decimal = \",\"` beside `file` to name the decimal mark";

/// One way to read the file.
struct Candidate {
    numbers: Numbers,
    /// Why it cannot be taken on trust.
    doubt: Option<String>,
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
    for Row { line, cells } in rows {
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

/// A first row `0, 1, 2, ...` above floats may be the header that pandas writes.
fn doubt_about_header(rows: &[Row<'_>], wanted: Wanted) -> Option<String> {
    let (first, others) = rows.split_first()?;
    let is_suspect = first.cells[0] == "0"
        && is_numbering(first.cells.iter().copied())
        && !others.is_empty()
        && others.iter().flat_map(|row| &row.cells).all(|cell| cell.contains('.'))
        && wanted.fits((others.len(), first.cells.len()));
    is_suspect.then(|| {
        format!(
            "line {}: this row may number the columns\nremove it, or write 0.0 if it is data",
            first.line
        )
    })
}

/// A first column of rising whole numbers may label the rows, unless the shape says otherwise.
fn doubt_about_index(body: &Body<'_>, wanted: Wanted) -> Option<String> {
    let Body { rows, has_labels, has_header } = body;
    let (height, width) = (rows.len(), rows.first()?.cells.len());
    let labels: Vec<u64> =
        rows.iter().map(|row| row.cells[0].parse().ok()).collect::<Option<_>>()?;
    let steps = || labels.windows(2).map(|pair| pair[1].saturating_sub(pair[0]));
    let (counts, rises) = (steps().all(|step| step == 1), steps().all(|step| step > 0));
    let mut others = rows.iter().flat_map(|row| &row.cells[1..]);
    let is_suspect = match has_header {
        true => counts || (rises && height > 2),
        false => counts && height > 2 && others.all(|cell| cell.contains(['.', ','])),
    };
    let is_open = width > 1 && wanted.fits((height, width - 1)) && wanted.fits((height, width));
    (is_suspect && is_open && !has_labels).then(|| {
        format!(
            "line {}: the first column may label the rows\nremove it, or write {}.0 if it is data",
            rows[0].line, labels[0]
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

pub(super) fn read(bytes: &[u8], decimal: Option<char>, wanted: Wanted) -> Reading<Numbers> {
    let text = decode(bytes).filter(|text| !text.contains('\0')).ok_or("it is not a text file")?;
    let text = text.replace("\r\n", "\n");
    let is_content = |line: &str| {
        !line.trim().is_empty() && !["# ", "% ", "sep="].iter().any(|x| line.starts_with(x))
    };
    let lines = (1..).zip(text.split(['\n', '\r'])).filter(|line| is_content(line.1));
    let lines: Vec<_> = lines.take(1 << 21).collect();
    let last = lines.last().ok_or("it is empty")?;

    let (mut candidates, mut faults) = (Vec::new(), Vec::new());
    let is_comma_table = last.1.contains(',') && !last.1.trim().contains(' ');
    for &separator in separators(last.1) {
        // Read as one column, such a table would be blamed for its commas.
        let mut note =
            |fault| faults.extend((separator != ' ' || !is_comma_table).then_some(fault));
        let Ok(body) = body(&lines, separator).map_err(&mut note) else {
            continue;
        };
        let Body { rows, has_labels, .. } = &body;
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
                        doubt: doubt
                            .or_else(|| doubt_about_header(rows, wanted))
                            .or_else(|| doubt_about_index(&body, wanted)),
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
    best.map(|x| x.numbers).ok_or_else(|| {
        match faults.into_iter().rev().max_by_key(|fault| fault.0) {
            Some((line, fault)) => format!("line {line}: {fault}"),
            None => doubt.unwrap_or_else(|| format!("its numbers are ambiguous\n{SAY_WHICH}")),
        }
    })
}
