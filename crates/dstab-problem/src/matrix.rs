//! A matrix as it was typed: an array of rows, or one string in MATLAB's notation.

use dstab_expr::{ExprError, QuasiPolynomial, Scope, SymbolicMatrix, limits};
use dstab_proof::Budget;

use crate::document::Item;
use crate::error::Place;
use crate::system::Part;
use crate::text::Text;
use crate::{ProblemError, Result};

#[derive(Clone, Debug)]
pub(crate) struct MatrixText {
    /// Row by row.
    pub(crate) entries: Vec<Part>,
    columns: usize,
    place: Place,
}

const FORMS: &str = "rows such as `[[0, 1], [-2, -1]]`, or a string such as \"[0 1; -2 -1]\"";

impl MatrixText {
    pub(crate) fn read_square(item: &Item<'_>) -> Result<Self> {
        let rows = match item.array() {
            Some(rows) => rows.iter().map(array_row).collect::<Result<_>>()?,
            None => string_rows(&item.string().map_err(|_| item.expected(FORMS))?)?,
        };
        let (place, columns) = (item.place(), rows.first().map_or(0, Vec::len));
        if columns == 0 {
            return Err(place.error(format!("`{}` has no entries", item.key)));
        }
        if let Some((index, row)) = rows.iter().enumerate().find(|row| row.1.len() != columns) {
            let message =
                format!("row {} has {} entries, but row 1 has {columns}", index + 1, row.len());
            return Err(row.first().map_or(&place, |first| &first.place).error(message));
        }
        if rows.len() != columns {
            let message =
                format!("`{}` must be square, but is {} by {columns}", item.key, rows.len());
            return Err(place.error(message));
        }
        let (mut entries, mut literals) = (Vec::new(), 0);
        for text in rows.into_iter().flatten() {
            let Part { text, expr } = Part::new(text)?;
            let expr = expr.after_intervals(literals);
            literals += expr.intervals().len();
            if literals > limits::INTERVALS {
                let message =
                    format!("a matrix may have {} uncertain numbers at most", limits::INTERVALS);
                return Err(text.place.error(message));
            }
            entries.push(Part { text, expr });
        }
        Ok(Self { entries, columns, place })
    }

    fn rows(&self) -> Vec<Vec<&dstab_expr::Expr>> {
        self.entries.chunks(self.columns).map(|row| row.iter().map(|x| &x.expr).collect()).collect()
    }

    fn locate(&self, error: &ExprError) -> ProblemError {
        match error.entry() {
            Some(index) => self.entries[index].text.locate(error),
            None => self.place.error(error.message()).with_stop(error.stop()),
        }
    }

    pub(crate) fn evaluate(&self, scope: &Scope, budget: &Budget) -> Result<SymbolicMatrix> {
        scope.matrix(&self.rows(), budget).map_err(|error| self.locate(&error))
    }

    pub(crate) fn characteristic(
        &self,
        scope: &Scope,
        variable: char,
        budget: &Budget,
    ) -> Result<QuasiPolynomial> {
        scope.matrix_characteristic(&self.rows(), variable, budget).map_err(|x| self.locate(&x))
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
                rows.push(std::mem::take(&mut row));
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
