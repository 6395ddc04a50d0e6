//! What an unknown name was probably meant to be.

use std::collections::BTreeSet;

use crate::builtin::Builtin;
use crate::closest;
use crate::syntax::Function;

/// The fewest known names that spell `name` when they are run together, as in `ζωs`.
fn factors<'a>(name: &'a str, known: &BTreeSet<&str>) -> Option<Vec<&'a str>> {
    // The best spelling of each prefix, by its length.
    let mut best: Vec<Option<Vec<&str>>> = vec![None; name.len() + 1];
    best[0] = Some(Vec::new());
    for end in 1..=name.len() {
        let extended = |start: usize| {
            let last = name.get(start..end).filter(|last| known.contains(last))?;
            Some([best[start].as_deref()?, &[last]].concat())
        };
        best[end] = (0..end).filter_map(extended).min_by_key(Vec::len);
    }
    best.pop().flatten()
}

pub(crate) fn for_unknown(name: &str, known: &BTreeSet<&str>) -> Option<String> {
    let is_power = name.starts_with(['s', 'z']) && name[1..].parse::<usize>().is_ok();
    let mut candidates: Vec<&str> = known.iter().copied().collect();
    candidates.extend(Function::ALL.map(Function::name));
    // A short name is near too many others.
    for function in Builtin::names().filter(|_| name.len() > 3) {
        candidates.push(function);
    }
    Some(match (factors(name, known), name.to_lowercase().as_str()) {
        (Some(all), _) if all.len() > 1 => format!("for a product, write `{}`", all.join("*")),
        _ if name == "e" => "declare it, or write `exp(1)` for Euler's number".into(),
        (_, "log") => "the natural logarithm is `ln`".into(),
        (_, "nan" | "inf" | "infinity") => "every number must be finite".into(),
        _ if Builtin::named(name).is_some() => {
            format!("`{name}` is a function: write `{name}(...)`")
        }
        (_, "c2d") => "write `zoh(G, T)` or `tustin(G, T)`".into(),
        (_, "series" | "parallel") => "write a product or a sum".into(),
        _ if is_power => format!("for a power, write `{}^{}`", &name[..1], &name[1..]),
        _ => match closest(name, candidates) {
            Some(other) => format!("did you mean `{other}`?"),
            None if matches!(name, "x" | "p" | "λ") => {
                "declare it; or if it is the variable, write `s` or `z`".into()
            }
            None => return None,
        },
    })
}
