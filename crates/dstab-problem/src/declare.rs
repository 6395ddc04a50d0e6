//! The problem as it was typed, with the overrides applied and nothing evaluated.

use std::collections::HashMap;
use std::path::Path;

use dstab_expr::check_name;

use crate::ball::{BallText, ComplexText, MemberText};
use crate::document::{self, Item, Table};
use crate::error::Place;
use crate::overrides::assignment;
use crate::range::RangeText;
use crate::source::Content;
use crate::system::{Part, System};
use crate::text::Text;
use crate::{Overrides, Result, Warning};

const MOST_NAMES: usize = 10_000;

pub(crate) enum Meaning {
    Constant(Text),
    /// Only `--set` gives it a value.
    Undeclared,
    Design(RangeText),
    Uncertain(RangeText),
    Literal(RangeText),
    Member(MemberText),
}

pub(crate) struct Declaration {
    pub(crate) name: String,
    pub(crate) place: Place,
    pub(crate) meaning: Meaning,
    pub(crate) pin: Option<ComplexText>,
}

impl Declaration {
    /// Names are evaluated, and parameters numbered, in this order.
    fn rank(&self) -> usize {
        match &self.meaning {
            Meaning::Undeclared => 0,
            Meaning::Constant(_) => 1,
            Meaning::Design(_) => 2,
            Meaning::Uncertain(_) => 3,
            Meaning::Literal(_) => 4,
            Meaning::Member(member) => 5 + member.ball,
        }
    }
}

pub(crate) struct Draft {
    pub(crate) title: Option<String>,
    pub(crate) region: Option<Text>,
    pub(crate) system: System,
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) balls: Vec<BallText>,
    pub(crate) warning: Option<Warning>,
    numbers: HashMap<String, usize>,
}

impl Draft {
    pub(crate) fn new(content: Content, overrides: &Overrides) -> Result<Self> {
        let mut draft = match content {
            Content::Expression(place) => {
                Self::of(System::Characteristic(Part::new(Text::verbatim(place))?))
            }
            Content::Toml { file, folder, warning } => {
                Self { warning, ..Self::read(&file, &folder)? }
            }
        };
        draft.apply(overrides)?;
        draft.declarations.sort_by_key(Declaration::rank);
        Ok(draft)
    }

    fn of(system: System) -> Self {
        let mut declarations = system.hidden();
        for Part { text, expr } in system.parts() {
            for (name, span, [lo, hi]) in expr.intervals() {
                let range = RangeText::ends((text.slice(lo.span()), text.slice(hi.span())));
                let (place, meaning) = (text.at(span), Meaning::Literal(range));
                declarations.push(Declaration { name, place, meaning, pin: None });
            }
        }
        let numbers = declarations.iter().map(|x| x.name.clone()).zip(0..).collect();
        Self {
            title: None,
            region: None,
            system,
            declarations,
            balls: Vec::new(),
            warning: None,
            numbers,
        }
    }

    fn read(file: &Place, folder: &Path) -> Result<Self> {
        let tree = document::parse(file)?;
        let root = Item::root(&tree, file).table()?;
        if let Some(stray) =
            ["characteristic", "plant", "A", "vertices"].iter().find_map(|key| root.get(key))
        {
            return Err(stray.key_place.error(format!("`{}` belongs under `[system]`", stray.key)));
        }
        let known = [
            "title",
            "region",
            "constants",
            "system",
            "design",
            "uncertain",
            "ball",
            "perturbation",
            "delay",
        ];
        let root = root.only(&known)?;
        refuse_late_region(&root)?;
        let system = root.get("system").ok_or_else(|| {
            let error = file.at(0..0).error("the problem has no `[system]` table");
            error.with_help("add `[system]`, and under it `characteristic = \"s^2 + s + 1\"`")
        })?;
        let mut draft = Self::of(System::read(system, &root, folder)?);
        draft.title = root.get("title").map(Item::string).transpose()?.map(|text| text.value);
        draft.region = root.get("region").map(Item::string).transpose()?;
        for item in root.entries("constants")? {
            draft.declare(item.key, &item.key_place, Meaning::Constant(item.expression()?))?;
        }
        for item in root.entries("design")? {
            draft.declare(
                item.key,
                &item.key_place,
                Meaning::Design(RangeText::from_item(&item)?),
            )?;
        }
        for item in root.entries("uncertain")? {
            draft.declare(
                item.key,
                &item.key_place,
                Meaning::Uncertain(RangeText::from_item(&item)?),
            )?;
        }
        let balls =
            root.get("ball").map(|x| x.array().ok_or_else(|| x.expected("`[[ball]]` tables")));
        for item in balls.transpose()?.unwrap_or_default() {
            let (ball, members) = BallText::read(&item, draft.balls.len())?;
            draft.balls.push(ball);
            for (item, member) in members {
                draft.declare(item.key, &item.key_place, Meaning::Member(member))?;
            }
        }
        Ok(draft)
    }

    fn declare(&mut self, name: &str, place: &Place, meaning: Meaning) -> Result<()> {
        check_name(name).map_err(|error| {
            match name.strip_prefix('_').map(str::parse::<usize>) {
                Some(Ok(_)) => {
                    place.error(format!("`{name}` can only name a `[lo, hi]` of the system"))
                }
                _ => place.error(error.message()),
            }
        })?;
        if self.declarations.len() >= MOST_NAMES {
            let message =
                format!("a problem may have {MOST_NAMES} parameters and constants at most");
            return Err(place.error(message));
        }
        if self.numbers.insert(name.to_owned(), self.declarations.len()).is_some() {
            return Err(place.error(format!("`{name}` is declared twice")));
        }
        self.declarations.push(Declaration {
            name: name.to_owned(),
            place: place.clone(),
            meaning,
            pin: None,
        });
        Ok(())
    }

    fn find_or_declare(&mut self, name: &Text) -> Result<usize> {
        if !self.numbers.contains_key(&name.value) {
            self.declare(&name.value, &name.place, Meaning::Undeclared)?;
        }
        Ok(self.numbers[&name.value])
    }

    fn apply(&mut self, overrides: &Overrides) -> Result<()> {
        self.region = overrides.region.clone().or(self.region.take());
        for (is_design, text) in &overrides.ranges {
            let (name, range) = assignment(text, "NAME=LO,HI")?;
            let (range, mut index) = (RangeText::from_text(&range)?, self.find_or_declare(&name)?);
            let (meaning, moves) = match (&self.declarations[index].meaning, is_design) {
                (old, true) => (Meaning::Design(range), !matches!(old, Meaning::Design(_))),
                (Meaning::Literal(_), false) => (Meaning::Literal(range), false),
                (old, false) => (Meaning::Uncertain(range), !matches!(old, Meaning::Uncertain(_))),
            };
            if moves {
                // It goes after the names that had the role before it.
                self.declarations[index..].rotate_left(1);
                let all = self.declarations.iter().enumerate().skip(index);
                self.numbers.extend(all.map(|(number, x)| (x.name.clone(), number)));
                index = self.declarations.len() - 1;
            }
            (self.declarations[index].meaning, self.declarations[index].place) =
                (meaning, name.place);
        }
        for text in &overrides.values {
            let (name, value) = assignment(text, "NAME=VALUE")?;
            let index = self.find_or_declare(&name)?;
            self.declarations[index].pin = Some(match value.pair() {
                Some((re, im)) if value.value.starts_with('[') => ComplexText(re, Some(im)),
                _ => ComplexText(value, None),
            });
        }
        Ok(())
    }
}

/// In TOML, a key at the end of the file belongs to the last table.
fn refuse_late_region(root: &Table<'_>) -> Result<()> {
    for table in root.0.iter().filter_map(|item| item.table().ok()) {
        if let Some(late) = table.get("region").or(table.get("title")) {
            return Err(late
                .key_place
                .error(format!("`{}` must come before the first table", late.key)));
        }
    }
    Ok(())
}
