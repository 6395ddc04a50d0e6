//! The `[system]` table.

use std::path::Path;

use dstab_expr::{Expr, Scope, limits};

use crate::declare::Declaration;
use crate::document::{Item, Table};
use crate::model::Model;
use crate::state::StateText;
use crate::text::{Evaluator, Text};
use crate::{Result, Warning};

#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) text: Text,
    pub(crate) expr: Expr,
}

impl Part {
    pub(crate) fn new(text: Text) -> Result<Self> {
        Ok(Self { expr: text.parse()?, text })
    }

    fn read(item: &Item<'_>, variable: char) -> Result<Self> {
        if !item.is_table() {
            return Self::new(item.expression()?);
        }
        let table = item.table()?.only(&["num", "den"])?;
        table.get("num").ok_or_else(|| item.missing("num"))?;
        // In file order, which numbers the uncertain coefficients.
        let mut text =
            Text::generated("1", item.place().at(item.place().span.start..item.place().span.start));
        for list in &table.0 {
            text.append_generated(if list.key == "num" { "*" } else { "/" });
            text.append(&polynomial(list, variable)?);
        }
        Self::new(text)
    }
}

/// The bracketed expression for a list of coefficients, highest power first.
fn polynomial(list: &Item<'_>, variable: char) -> Result<Text> {
    let all = list.array().ok_or_else(|| list.expected("a list of coefficients"))?;
    if all.is_empty() || all.len() > limits::DEGREE + 1 {
        return Err(list
            .place()
            .error(format!("expected 1 to {} coefficients", limits::DEGREE + 1)));
    }
    let mut text = Text::generated("(", list.place());
    for (item, power) in all.iter().zip((0..all.len()).rev()) {
        text.append(&Text::generated("(", item.place()));
        if item.array().is_some() {
            text.append(&literal(item)?);
        } else {
            text.append(&coefficient(item.expression()?)?);
        }
        text.append_generated(&format!(
            ")*{variable}^{power}{}",
            if power > 0 { "+" } else { ")" }
        ));
    }
    Ok(text)
}

/// The expression for the uncertain number that an array `[lo, hi]` gives.
pub(crate) fn literal(item: &Item<'_>) -> Result<Text> {
    let (lo, hi) = item.pair("`[lo, hi]`")?;
    let mut text = Text::generated("[", item.place());
    for (end, after) in [(lo, ","), (hi, "]")] {
        text.append(&coefficient(end)?);
        text.append_generated(after);
    }
    Ok(text)
}

fn variable_for(time: Option<&Item<'_>>) -> Result<char> {
    let Some(time) = time.map(Item::string).transpose()? else { return Ok('s') };
    match time.value.as_str() {
        "continuous" => Ok('s'),
        "discrete" => Ok('z'),
        other => Err(time
            .place
            .error(format!("unknown time `{other}`"))
            .suggesting(other, &["continuous", "discrete"])),
    }
}

fn coefficient(text: Text) -> Result<Text> {
    match text.parse()?.names().into_iter().find(|name| matches!(name.0, "s" | "z")) {
        Some((name, span)) => {
            Err(text.at(span).error(format!("a coefficient cannot hold `{name}`")))
        }
        None => Ok(text),
    }
}

pub(crate) enum System {
    Characteristic(Part),
    Loop { plant: Part, controller: Box<Part> },
    State(Box<StateText>),
}

impl System {
    /// `root` is the file's top-level table, and `folder` holds the file.
    pub(crate) fn read(item: &Item<'_>, root: &Table<'_>, folder: &Path) -> Result<Self> {
        let known = ["characteristic", "plant", "controller"];
        let table = item.table()?.only(&[&known[..], &["A", "vertices", "time"]].concat())?;
        if let Some(matrix) = table.get("vertices").or(table.get("A")) {
            if let Some(other) = table.0.iter().find(|x| x.key != matrix.key && x.key != "time") {
                let message = format!("`{}` cannot go with `{}`", other.key, matrix.key);
                return Err(other.key_place.error(message));
            }
            let variable = variable_for(table.get("time"))?;
            return Ok(Self::State(Box::new(StateText::read(matrix, variable, root, folder)?)));
        }
        if let Some(stray) = root.get("perturbation").or(root.get("delay")) {
            return Err(stray
                .key_place
                .error(format!("`{}` needs a state matrix `A` under `[system]`", stray.key)));
        }
        if let Some(time) = table.get("time") {
            let error = time.key_place.error("`time` only goes with `A` or `vertices`");
            return Err(error.with_help("write `s` for continuous time, or `z` for discrete time"));
        }
        let uses_z = |item: &Item<'_>| {
            let expr = item.string().and_then(|text| text.parse());
            expr.is_ok_and(|expr| expr.names().iter().any(|name| name.0 == "z"))
        };
        let variable = if table.0.iter().any(uses_z) { 'z' } else { 's' };
        match known.map(|key| table.get(key)) {
            [Some(list), None, None] if list.array().is_some() => {
                let help = "write the powers out, as in \"s^2 + [2, 3]*s + 1\"";
                Err(list.expected("an expression").with_help(help))
            }
            [Some(only), None, None] => Part::new(only.expression()?).map(Self::Characteristic),
            [Some(_), Some(other), _] | [Some(_), _, Some(other)] => Err(other
                .key_place
                .error(format!("`{}` cannot go with `characteristic`", other.key))),
            [None, Some(plant), controller] => {
                let mut plant = Part::read(plant, variable)?;
                let mut controller = match controller {
                    Some(controller) => Part::read(controller, variable)?,
                    None => Part::new(Text::generated("1", plant.text.place.clone()))?,
                };
                if plant.text.place.span.start <= controller.text.place.span.start {
                    controller.expr = controller.expr.after_intervals(plant.expr.intervals().len());
                } else {
                    plant.expr = plant.expr.after_intervals(controller.expr.intervals().len());
                }
                Ok(Self::Loop { plant, controller: Box::new(controller) })
            }
            [None, None, _] => {
                Err(item.place().error("`[system]` needs `characteristic`, `plant` or `A`"))
            }
        }
    }

    /// The names that the system brings with it, each with its place.
    pub(crate) fn hidden(&self) -> Vec<Declaration> {
        let Self::State(state) = self else { return Vec::new() };
        let declare = |(name, meaning)| Declaration {
            name,
            place: state.a.place.clone(),
            meaning,
            pin: None,
        };
        state.a.declarations().into_iter().map(declare).collect()
    }

    /// How its matrix files were read, where another reading is conceivable.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        let Self::State(state) = self else { return Vec::new() };
        state.matrices().flat_map(|matrix| matrix.warnings.clone()).collect()
    }

    /// The expressions, in file order.
    pub(crate) fn parts(&self) -> Vec<&Part> {
        let mut parts = match self {
            Self::Characteristic(only) => vec![only],
            Self::Loop { plant, controller } => vec![plant, controller],
            Self::State(state) => state.parts(),
        };
        parts.sort_by_key(|part| part.text.place.span.start);
        parts
    }

    pub(crate) fn expand(&self, scope: &Scope, evaluator: &mut Evaluator<'_>) -> Result<Model> {
        let budget = evaluator.budget;
        let function = match self {
            Self::State(state) => return Model::state(state, scope, evaluator),
            Self::Characteristic(only) => {
                scope.characteristic(&only.expr, budget).map_err(|error| only.text.locate(&error))
            }
            Self::Loop { plant, controller } => {
                scope.feedback(&plant.expr, &controller.expr, budget).map_err(|error| {
                    if error.is_in_controller() { &**controller } else { plant }.text.locate(&error)
                })
            }
        };
        function.map(Model::Function)
    }
}
