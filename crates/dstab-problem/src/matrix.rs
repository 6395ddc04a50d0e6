//! A matrix as it was given: an array of rows, one string in MATLAB's notation, or a file.

use std::path::Path;
use std::sync::Arc;

use dstab_expr::{Expr, Scope, SymbolicMatrix};
use dstab_proof::Budget;

use crate::data::{self, LARGEST_SIDE, Numbers, Wanted};
use crate::document::Item;
use crate::error::Place;
use crate::system::Part;
use crate::text::Text;
use crate::{Result, Warning};

#[derive(Clone, Debug)]
pub(crate) struct MatrixText {
    entries: Entries,
    pub(crate) place: Place,
    pub(crate) warnings: Vec<Warning>,
}

#[derive(Clone, Debug)]
enum Entries {
    /// Row by row.
    Typed {
        parts: Vec<Part>,
        columns: usize,
    },
    File(Arc<Numbers>),
}

const FORMS: &str = "rows such as `[[0, 1], [-2, -1]]`, a string such as \"[0 1; -2 -1]\", or `{ file = \"A.csv\" }`";

fn typed(item: &Item<'_>) -> Result<Entries> {
    let rows = match item.array() {
        Some(rows) => rows.iter().map(array_row).collect::<Result<_>>()?,
        None => string_rows(&item.string().map_err(|_| item.expected(FORMS))?)?,
    };
    let (place, columns) = (item.place(), rows.first().map_or(0, Vec::len));
    check_side(rows.len().max(columns), &place)?;
    if columns == 0 {
        return Err(place.error(format!("`{}` has no entries", item.key)));
    }
    if let Some((index, row)) = rows.iter().enumerate().find(|row| row.1.len() != columns) {
        let message =
            format!("row {} has {} entries, but row 1 has {columns}", index + 1, row.len());
        return Err(row.first().map_or(&place, |first| &first.place).error(message));
    }
    Ok(Entries::Typed {
        parts: rows.into_iter().flatten().map(Part::new).collect::<Result<_>>()?,
        columns,
    })
}

impl MatrixText {
    /// A file's path is relative to `folder`.
    pub(crate) fn read(item: &Item<'_>, folder: &Path, wanted: Wanted) -> Result<Self> {
        let (entries, warnings) = match item.is_table() {
            true => {
                let (numbers, warnings) = data::read(item, folder, wanted)?;
                (Entries::File(numbers.into()), warnings)
            }
            false => (typed(item)?, Vec::new()),
        };
        let matrix = Self { entries, place: item.place(), warnings };
        let (rows, columns) = matrix.shape();
        let need = match wanted {
            _ if wanted.fits((rows, columns)) => return Ok(matrix),
            Wanted::Square => "be square".to_owned(),
            Wanted::Rows(order) => format!("have as many rows as `A` ({order})"),
            Wanted::Columns(order) => format!("have as many columns as `A` ({order})"),
            Wanted::Exactly(rows, columns) => format!("be {rows} by {columns}"),
        };
        Err(matrix.place.error(format!("`{}` must {need}, but is {rows} by {columns}", item.key)))
    }

    pub(crate) fn shape(&self) -> (usize, usize) {
        match &self.entries {
            Entries::Typed { parts, columns } => (parts.len() / columns, *columns),
            Entries::File(numbers) => numbers.shape(),
        }
    }

    pub(crate) fn parts(&self) -> &[Part] {
        if let Entries::Typed { parts, .. } = &self.entries { parts } else { &[] }
    }

    pub(crate) fn parts_mut(&mut self) -> &mut [Part] {
        if let Entries::Typed { parts, .. } = &mut self.entries { parts } else { &mut [] }
    }

    /// Whether some float in its file, which has no `floats` key, differs from its decimal.
    pub(crate) fn has_second_reading(&self) -> bool {
        matches!(&self.entries, Entries::File(numbers) if numbers.has_second_reading())
    }

    pub(crate) fn use_stored_floats(&mut self) {
        if let Entries::File(numbers) = &mut self.entries
            && numbers.has_second_reading()
        {
            Arc::make_mut(numbers).use_stored_floats();
        }
    }

    /// The entries, row by row.
    pub(crate) fn expressions(&self) -> Vec<Expr> {
        match &self.entries {
            Entries::Typed { parts, .. } => parts.iter().map(|part| part.expr.clone()).collect(),
            Entries::File(numbers) => numbers.entries.iter().map(Expr::from).collect(),
        }
    }

    pub(crate) fn evaluate(&self, scope: &Scope, budget: &Budget) -> Result<SymbolicMatrix> {
        let ((rows, columns), parts) = (self.shape(), self.parts());
        if let Entries::File(numbers) = &self.entries {
            return Ok(SymbolicMatrix::from_fn(rows, columns, |i, j| {
                numbers.entries[i * columns + j].clone()
            }));
        }
        let rows: Vec<_> =
            parts.chunks(columns).map(|row| row.iter().map(|x| &x.expr).collect()).collect();
        scope.matrix(&rows, budget).map_err(|error| match error.entry() {
            Some(index) => parts[index].text.locate(&error),
            None => self.place.error(error.message()).with_stop(error.stop()),
        })
    }
}

fn check_side(side: usize, place: &Place) -> Result<()> {
    match side > LARGEST_SIDE {
        true => {
            Err(place.error(format!("a matrix may have {LARGEST_SIDE} rows and columns at most")))
        }
        false => Ok(()),
    }
}

fn array_row(row: &Item<'_>) -> Result<Vec<Text>> {
    let entry = |item: &Item<'_>| match item.array() {
        Some(_) => crate::system::literal(item),
        None => item.expression(),
    };
    row.array().ok_or_else(|| row.expected(FORMS))?.iter().map(entry).collect()
}

/// Whether the blank between `before` and `after` lies within one entry, as in `1 - 2` but not
/// in `1 -2`.
fn is_within_entry(before: &str, after: &str) -> bool {
    const SIGNS: [char; 4] = ['+', '-', '−', '–'];
    let is_operator = |c| "*/^×·⋅∙∗÷∕".contains(c);
    before.ends_with(|c| is_operator(c) || SIGNS.contains(&c))
        || after.starts_with(is_operator)
        || after.strip_prefix(SIGNS).is_some_and(|rest| rest.starts_with([' ', '\t']))
}

fn string_rows(text: &Text) -> Result<Vec<Vec<Text>>> {
    let text = text.trimmed();
    if !(text.value.starts_with('[') && text.value.ends_with(']')) {
        return Err(text.place.error(format!("expected {FORMS}")));
    }
    let body = text.slice(1..text.value.len() - 1);
    let is_blank = |c: char| c.is_whitespace() && c != '\n';
    let (mut rows, mut row) = (Vec::new(), Vec::new());
    let (mut start, mut depth, mut awaits_entry) = (None, 0_usize, true);
    for (at, c) in body.value.char_indices() {
        let here = || body.at(at..at + c.len_utf8());
        let (before, after) = body.value.split_at(at);
        let ends_entry = match c {
            '[' | ']' => {
                return Err(here()
                    .error("a matrix in a string cannot hold square brackets")
                    .with_help(
                        "write uncertain entries in the array form: `A = [[0, 1], [[-2, -1], -1]]`",
                    ));
            }
            _ if depth > 0 => false,
            ',' | ';' | '\n' => true,
            _ if is_blank(c) => {
                !before.ends_with(is_blank)
                    && !is_within_entry(before, after.trim_start_matches(is_blank))
            }
            _ => false,
        };
        if ends_entry {
            check_side(rows.len().max(row.len()), &text.place)?;
            row.extend(start.take().map(|start| body.slice(start..at)));
        } else if !is_blank(c) {
            (start, awaits_entry) = (start.or(Some(at)), false);
        }
        match c {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            ',' if ends_entry && awaits_entry => {
                return Err(here().error("an entry is missing here"));
            }
            ',' if ends_entry => awaits_entry = true,
            ';' | '\n' if ends_entry => {
                rows.extend((!row.is_empty()).then(|| std::mem::take(&mut row)));
                awaits_entry = true;
            }
            _ => {}
        }
    }
    row.extend(start.map(|start| body.slice(start..body.value.len())));
    rows.push(row);
    rows.retain(|row| !row.is_empty());
    Ok(rows)
}
