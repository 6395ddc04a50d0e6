//! The rows of a summary that a person reads.

use dstab::Problem;
use dstab::text::plain;

/// A longer function is cut short; the JSON has all of it.
const LONGEST_FUNCTION: usize = 1200;

pub(crate) fn row(label: &str, text: &str) -> String {
    format!("{label:<11} {}\n", plain(text))
}

pub(crate) fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

/// The problem as it was understood.
pub(crate) fn heading(problem: &Problem) -> String {
    let mut text = problem.title().map_or_else(String::new, |title| plain(title) + "\n");
    let mut function = problem.characteristic().to_string();
    if let Some((end, _)) = function.char_indices().nth(LONGEST_FUNCTION) {
        function.replace_range(end.., " ... (--json has the rest)");
    }
    text += &row("function", &function);
    let range = |p: &dstab::problem::Parameter| format!("{} in [{}, {}]", p.name(), p.lo(), p.hi());
    let (design, uncertain) = problem.parameters().split_at(problem.design_count());
    let named = uncertain.iter().filter(|parameter| !parameter.name().starts_with('_'));
    for (label, ranges) in
        [("design", list(design.iter().map(range))), ("uncertain", list(named.map(range)))]
    {
        if !ranges.is_empty() {
            text += &row(label, &ranges);
        }
    }
    text
}
