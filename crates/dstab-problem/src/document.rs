//! A checked view of the TOML tree.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::error::Place;
use crate::text::Text;
use crate::{ProblemError, Result};

pub(crate) fn parse(file: &Place) -> Result<Spanned<DeValue<'_>>> {
    let table = DeTable::parse(&file.input.text).map_err(|error| {
        let place = file.at(error.span().unwrap_or(0..0));
        let message = match file.input.text.get(place.span.clone()) {
            Some(key) if error.message() == "duplicate key" => format!("`{key}` is given twice"),
            _ => format!("invalid TOML: {}", error.message()),
        };
        let error = place.error(message);
        slip(&file.input.text, place.span.start).into_iter().fold(error, ProblemError::with_help)
    })?;
    Ok(Spanned::new(0..0, DeValue::Table(table.into_inner())))
}

/// Advice on a common slip in the line where TOML failed, at byte `at`.
fn slip(text: &str, at: usize) -> Option<&'static str> {
    let (before, after) = text.split_at(text.floor_char_boundary(at));
    let (before, after) = (before.rsplit('\n').next()?, after.split('\n').next()?);
    let (line, digit) = ([before, after].concat(), |c: char| c.is_ascii_digit());
    let is_decimal_comma =
        before.ends_with(digit) && after.strip_prefix(',').is_some_and(|x| x.starts_with(digit));
    let is_bare_point = after.starts_with('.')
        || (before.ends_with('.') && before.trim_end_matches('.').ends_with(digit));
    Some(match () {
        () if line.contains(['“', '”', '„', '‘', '’']) => {
            "use straight quotes, not curly ones"
        }
        () if line.contains('\u{a0}') => "this line has a no-break space: type an ordinary one",
        () if line.starts_with("```") => "remove the lines of backticks",
        () if is_decimal_comma => "write a decimal point, not a decimal comma: `0.5`",
        () if is_bare_point => "outside quotes, a point needs a digit on each side: `0.5`, `1.0`",
        () if line.contains('−') && !line.contains('"') => {
            "outside quotes, the minus sign is `-`"
        }
        () => return None,
    })
}

/// A value, with the key that it stands under.
#[derive(Clone)]
pub(crate) struct Item<'a> {
    pub(crate) key: &'a str,
    pub(crate) key_place: Place,
    value: &'a Spanned<DeValue<'a>>,
}

/// The entries of a table, in file order.
#[derive(Default)]
pub(crate) struct Table<'a>(pub(crate) Vec<Item<'a>>);

impl<'a> Table<'a> {
    pub(crate) fn get(&self, key: &str) -> Option<&Item<'a>> {
        self.0.iter().find(|item| item.key == key)
    }

    /// The entries of the table under `key`, if there is one.
    pub(crate) fn entries(&self, key: &str) -> Result<Vec<Item<'a>>> {
        self.get(key).map_or(Ok(Vec::new()), |item| Ok(item.table()?.0))
    }

    /// Refuses the keys that are not `known`.
    pub(crate) fn only(self, known: &[&str]) -> Result<Self> {
        let Some(Item { key, key_place, .. }) = self.0.iter().find(|x| !known.contains(&x.key))
        else {
            return Ok(self);
        };
        Err(key_place.error(format!("unknown key `{key}`")).suggesting(key, known))
    }
}

impl<'a> Item<'a> {
    pub(crate) fn root(value: &'a Spanned<DeValue<'a>>, file: &Place) -> Self {
        Self { key: "", key_place: file.at(0..0), value }
    }

    pub(crate) fn place(&self) -> Place {
        self.key_place.at(self.value.span())
    }

    pub(crate) fn expected(&self, what: &str) -> ProblemError {
        let (key, found) = (self.key, self.value.get_ref().type_str());
        let article = if found.starts_with(['a', 'i']) { "an" } else { "a" };
        self.place().error(format!("`{key}` needs {what}, but this is {article} {found}"))
    }

    pub(crate) fn missing(&self, key: &str) -> ProblemError {
        self.place().error(format!("`{}` lacks `{key}`", self.key))
    }

    pub(crate) fn is_table(&self) -> bool {
        self.value.get_ref().is_table()
    }

    pub(crate) fn table(&self) -> Result<Table<'a>> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.expected("a table"))?;
        let entries = table.iter().map(|(key, value)| Self {
            key: key.get_ref(),
            key_place: self.key_place.at(key.span()),
            value,
        });
        let mut entries: Vec<_> = entries.collect();
        entries.sort_by_key(|entry| entry.key_place.span.start);
        Ok(Table(entries))
    }

    pub(crate) fn array(&self) -> Option<Vec<Self>> {
        let all = self.value.get_ref().as_array()?.iter();
        Some(all.map(|value| Self { value, ..self.clone() }).collect())
    }

    /// The two expressions of an array such as `[lo, hi]`, which `form` shows.
    pub(crate) fn pair(&self, form: &str) -> Result<(Text, Text)> {
        match self.array().ok_or_else(|| self.expected(form))?.as_slice() {
            [first, second] => Ok((first.expression()?, second.expression()?)),
            all => {
                Err(self.place().error(format!("expected {form}, found a list of {}", all.len())))
            }
        }
    }

    pub(crate) fn string(&self) -> Result<Text> {
        let value = self.value.get_ref().as_str().ok_or_else(|| self.expected("a string"))?;
        Ok(Text::quoted(value, self.place()))
    }

    pub(crate) fn boolean(&self) -> Result<bool> {
        self.value.get_ref().as_bool().ok_or_else(|| self.expected("`true` or `false`"))
    }

    pub(crate) fn is_infinity(&self) -> bool {
        let value = self.value.get_ref();
        let word = value.as_str().or(value.as_float().map(|float| float.as_str()));
        matches!(word, Some("inf" | "+inf" | "Inf" | "infinity" | "∞"))
    }

    /// A string or a number as an expression. Numbers keep their digits, so that they stay exact.
    pub(crate) fn expression(&self) -> Result<Text> {
        let digits = match self.value.get_ref() {
            DeValue::String(_) => return self.string(),
            DeValue::Float(float) if float.as_str().contains('n') => {
                return Err(self.place().error("expected a finite number"));
            }
            DeValue::Float(float) => float.as_str().to_owned(),
            DeValue::Integer(integer) if integer.radix() == 10 => integer.as_str().to_owned(),
            DeValue::Integer(integer) => u128::from_str_radix(integer.as_str(), integer.radix())
                .map_err(|_| self.place().error("this number is too large"))?
                .to_string(),
            _ => return Err(self.expected("a number or an expression")),
        };
        Ok(Text::generated(&digits, self.place()))
    }
}
