//! Choosing one of the variables in a file.

/// The most names that a message lists.
pub(super) const MOST_LISTED: usize = 12;
/// The longest name with its fields, as in `sys.plant.A`. This also bounds the nesting.
pub(super) const LONGEST_PATH: usize = 255;

#[derive(Clone, Copy)]
pub(super) enum Name<'a> {
    /// By `name`.
    Given(&'a str),
    /// The matrix's key in the problem file.
    Key(&'a str),
}

impl<'a> Name<'a> {
    pub(super) fn text(self) -> &'a str {
        let (Self::Given(text) | Self::Key(text)) = self;
        text
    }

    /// Unless a name was given, a file with a single variable needs none.
    pub(super) fn among(self, mut names: impl Iterator<Item = &'a str>) -> &'a str {
        match (self, names.next()) {
            (Self::Key(_), Some(first)) if names.all(|name| name == first) => first,
            _ => self.text(),
        }
    }
}

pub(super) fn absent(name: &str) -> String {
    format!("it has no variable `{name}`")
}

/// Places a fault in a variable.
pub(super) fn within(name: &str) -> impl Fn(String) -> String {
    move |fault| format!("variable `{name}`: {fault}")
}

/// Adds to `cause` what could be read instead.
pub(super) fn refusal(
    cause: &str,
    readable: impl IntoIterator<Item = impl AsRef<str>>,
    how_to_save: &str,
) -> String {
    let quoted = |name: &str| format!("`{}`", name.escape_debug());
    let mut readable = readable.into_iter();
    let names: Vec<_> = readable.by_ref().take(MOST_LISTED).map(|x| quoted(x.as_ref())).collect();
    let more = if readable.next().is_some() { " and more" } else { "" };
    match names.is_empty() {
        true => format!("{cause}, and no variable is a numeric matrix\n{how_to_save}"),
        false => format!(
            "{cause}; those that can be read are {}{more}\nchoose one with `name`, or {how_to_save}",
            names.join(", ")
        ),
    }
}
