//! The text of a region, by recursive descent. `!` binds tightest, then `&`, then `|`.

use dstab_arith::{Complex, Rational};
use dstab_expr::{Constant, Formula};
use dstab_region::{Region, RegionError};

use crate::error::Place;
use crate::model::Model;
use crate::text::{Evaluator, Text};
use crate::{ProblemError, Result};

const MOST_NESTING: usize = 32;
const MOST_SHAPES: usize = 64;
const MOST_INTERSECTIONS: usize = 256;

/// Each shape's name and arguments. Those in brackets may be left out.
const SHAPES: [(&str, &[&str]); 16] = [
    ("hurwitz", &[]),
    ("schur", &[]),
    ("decay", &["a"]),
    ("damping", &["zeta"]),
    ("sector", &["phi", "[phi2]"]),
    ("disk", &["c", "r"]),
    ("strip", &["a", "b"]),
    ("halfplane", &["p", "n"]),
    ("ellipse", &["c", "a", "b"]),
    ("overshoot", &["fraction"]),
    ("settling_time", &["t"]),
    ("natural_frequency", &["w"]),
    ("sampled_damping", &["zeta"]),
    ("sampled_overshoot", &["fraction"]),
    ("sampled_settling_time", &["t", "period"]),
    ("sampled_natural_frequency", &["w", "period"]),
];

/// The region for the poles of `model`. If it is a decay rate and the period varies, it is the unit
/// disk, and comes with the `rate × period` by which the poles are to be scaled.
pub(crate) fn read(
    text: Option<&Text>,
    model: &Model,
    evaluator: &mut Evaluator<'_>,
) -> Result<(Region, Option<Formula>)> {
    let (variable, period) = (model.variable(), model.period());
    let Some(text) = text else {
        return Ok((if variable == 'z' { Region::schur() } else { Region::hurwitz() }, None));
    };
    let mut parser = Parser { text, variable, period, growth: None, evaluator, at: 0, shapes: 0 };
    let region = parser.union(0)?;
    if parser.peek().is_some() {
        return Err(parser.expected("`&` or `|`"));
    }
    match parser.growth.is_some() && (parser.shapes > 1 || text.value.contains('!')) {
        true => Err(varying_period(&text.place)),
        false => Ok((region, parser.growth)),
    }
}

fn varying_period(place: &Place) -> ProblemError {
    place.error("this region needs a fixed period").with_help(
        "a period that varies goes with `damping` and `overshoot`, or with one `decay` or `settling_time` alone",
    )
}

struct Parser<'a, 'b> {
    text: &'a Text,
    variable: char,
    period: Option<&'a Formula>,
    growth: Option<Formula>,
    evaluator: &'a mut Evaluator<'b>,
    at: usize,
    shapes: usize,
}

impl Parser<'_, '_> {
    fn peek(&mut self) -> Option<char> {
        let rest = self.text.value[self.at..].trim_start();
        self.at = self.text.value.len() - rest.len();
        rest.chars().next()
    }

    fn eat(&mut self, symbol: char) -> bool {
        let found = self.peek() == Some(symbol);
        self.at += usize::from(found);
        found
    }

    fn since(&self, start: usize) -> Place {
        self.text.at(start..self.at)
    }

    fn expected(&mut self, what: &str) -> ProblemError {
        match self.peek() {
            Some(c) => self
                .text
                .at(self.at..self.at + c.len_utf8())
                .error(format!("expected {what}, found `{c}`")),
            None => self.since(self.at).error(format!("expected {what}, but the region ends")),
        }
    }

    /// Checks the budget, and the size of a result that has up to `count` intersections.
    fn allow(&self, count: usize, start: usize) -> Result<()> {
        let place = self.since(start);
        self.evaluator.budget.check().map_err(|stop| {
            place.error(format!("{stop} while reading the region")).with_stop(Some(stop))
        })?;
        if count > MOST_INTERSECTIONS {
            return Err(place.error(RegionError::TooLarge.to_string()));
        }
        Ok(())
    }

    fn union(&mut self, depth: usize) -> Result<Region> {
        let (start, mut region) = (self.at, self.intersection(depth)?);
        while self.eat('|') {
            region = region | self.intersection(depth)?;
            self.allow(size(&region), start)?;
        }
        Ok(region)
    }

    fn intersection(&mut self, depth: usize) -> Result<Region> {
        let (start, mut region) = (self.at, self.factor(depth)?);
        while self.eat('&') {
            let other = self.factor(depth)?;
            self.allow(size(&region) * size(&other), start)?;
            region = region & other;
        }
        Ok(region)
    }

    fn factor(&mut self, depth: usize) -> Result<Region> {
        self.peek();
        let start = self.at;
        if depth > MOST_NESTING {
            return Err(self
                .since(start)
                .error(format!("the region is nested more than {MOST_NESTING} deep")));
        }
        if self.eat('!') {
            let region = self.factor(depth + 1)?.complement();
            let region = region.map_err(|error| self.since(start).error(error.to_string()))?;
            self.allow(size(&region), start).map(|()| region)
        } else if self.eat('(') {
            let region = self.union(depth + 1)?;
            if self.eat(')') { Ok(region) } else { Err(self.expected("`&`, `|` or `)`")) }
        } else {
            self.shape()
        }
    }

    /// The texts between the commas, after the opening bracket.
    fn arguments(&mut self) -> Result<Vec<Text>> {
        let (text, open) = (self.text, self.at);
        let (mut all, mut depth) = (Vec::new(), 0_usize);
        for (at, c) in text.value[open..].char_indices().map(|(at, c)| (open + at, c)) {
            match (c, depth) {
                (',' | ')', 0) => {
                    all.push(text.slice(self.at..at).trimmed());
                    self.at = at + 1;
                    if c == ')' {
                        let is_bare = all.len() == 1 && all[0].value.is_empty();
                        return Ok(if is_bare { vec![] } else { all });
                    }
                }
                ('(' | '[', _) => depth += 1,
                (')' | ']', _) => depth = depth.saturating_sub(1),
                _ => {}
            }
        }
        Err(text.at(open - 1..open).error("this bracket is never closed"))
    }

    fn shape(&mut self) -> Result<Region> {
        let (start, rest) = (self.at, &self.text.value[self.at..]);
        let name = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or("");
        if name.is_empty() {
            return Err(self.expected("a region such as `hurwitz`"));
        }
        self.at += name.len();
        let (place, names) = (self.since(start), SHAPES.map(|shape| shape.0));
        let Some(&(_, mut slots)) = SHAPES.iter().find(|shape| shape.0 == name) else {
            return Err(place.error(format!("unknown region `{name}`")).suggesting(name, &names));
        };
        self.shapes += 1;
        if self.shapes > MOST_SHAPES {
            return Err(place.error(format!("a region may have {MOST_SHAPES} shapes at most")));
        }
        let twin = match name.strip_prefix("sampled_") {
            Some(continuous) => (self.variable == 's').then(|| continuous.to_owned()),
            None => (self.variable == 'z' && name != "damping" && self.period.is_none())
                .then(|| format!("sampled_{name}")),
        };
        if let Some(twin) = twin.filter(|twin| names.contains(&twin.as_str())) {
            let error = place.error(format!("`{name}` is not for a system in `{}`", self.variable));
            return Err(error.with_help(format!("use `{twin}`")));
        }
        let arguments = if self.eat('(') { self.arguments()? } else { vec![] };
        if self.period.is_some() && slots.last() == Some(&"period") && arguments.len() == 1 {
            slots = &slots[..1];
        }
        let least = slots.iter().filter(|slot| !slot.starts_with('[')).count();
        if !(least..=slots.len()).contains(&arguments.len()) {
            let message = match slots.join(", ") {
                list if list.is_empty() => format!("`{name}` takes no arguments"),
                list => format!("expected `{name}({list})`"),
            };
            let error = self.since(start).error(message);
            let is_split = |pair: &[Text]| {
                pair[1].place.span.start == pair[0].place.span.end + 1
                    && pair[0].value.ends_with(|c: char| c.is_ascii_digit())
                    && pair[1].value.starts_with(|c: char| c.is_ascii_digit())
            };
            return Err(
                match arguments.len() > slots.len() && arguments.windows(2).any(is_split) {
                    true => error.with_help("write a decimal point, not a decimal comma: `0.5`"),
                    false => error,
                },
            );
        }
        let mut values = Vec::new();
        for (text, slot) in arguments.iter().zip(slots) {
            let value = self.evaluator.constant(text)?;
            if value.as_real().is_none() && !matches!(*slot, "c" | "p" | "n") {
                return Err(text.place.error("expected a real number"));
            }
            values.push(value);
        }
        let place = self.since(start);
        if let (Some(period), "strip") = (self.period, name) {
            return self.annulus(&values, period, &place);
        }
        let name = match self.period {
            Some(period) if values.len() == 1 || name == "hurwitz" => {
                self.sampled(name, &mut values, period, &place)?
            }
            _ => name,
        };
        build(name, &values).map_err(|error| place.error(error.to_string()))
    }

    fn constant(&self, text: &str, place: &Place) -> Result<Constant> {
        let expr = Text::generated(text, place.clone()).parse()?;
        self.evaluator
            .scope
            .constant(&expr, self.evaluator.budget)
            .map_err(|error| place.error(error.message()))
    }

    /// What a strip with these `sides` becomes.
    fn annulus(&self, sides: &[Constant], period: &Formula, place: &Place) -> Result<Region> {
        let period =
            Constant::new(period.clone(), 0.into()).ok_or_else(|| varying_period(place))?;
        let [inner, outer] =
            [0, 1].map(|k| self.constant(&format!("exp(({})*({period}))", sides[k]), place));
        let disk = |radius: Constant| build("disk", &[Rational::ZERO.into(), radius]);
        let (inner, outer) = (disk(inner?), disk(outer?));
        let ring = build("strip", sides).and_then(|_| Ok(outer? & inner?.complement()?));
        ring.map_err(|error| place.error(error.to_string()))
    }

    /// The shape in `z` that one in `s` becomes with this period, and its arguments.
    fn sampled<'n>(
        &mut self,
        name: &'n str,
        values: &mut Vec<Constant>,
        period: &Formula,
        place: &Place,
    ) -> Result<&'n str> {
        let constant = |text: String| self.constant(&text, place);
        let fixed = Constant::new(period.clone(), 0.into());
        Ok(match (name.strip_prefix("sampled_").unwrap_or(name), fixed) {
            ("hurwitz", _) => "schur",
            ("damping", _) => "sampled_damping",
            ("sector", _) => {
                *values = vec![constant(format!("sin({})", values[0]))?];
                "sampled_damping"
            }
            ("overshoot", _) => "sampled_overshoot",
            ("settling_time", Some(period)) => {
                values.push(period);
                "sampled_settling_time"
            }
            ("natural_frequency", period) => {
                values.push(period.ok_or_else(|| varying_period(place))?);
                "sampled_natural_frequency"
            }
            ("decay", Some(period)) => {
                *values = vec![
                    Rational::ZERO.into(),
                    constant(format!("exp(-({})*({period}))", values[0]))?,
                ];
                "disk"
            }
            (kind @ ("decay" | "settling_time"), None) => {
                build(kind, values).map_err(|error| place.error(error.to_string()))?;
                let rate = if kind == "decay" {
                    values[0].clone()
                } else {
                    constant(format!("ln(50)/({})", values[0]))?
                };
                self.growth = Some(&rate.formulas().re * period);
                "schur"
            }
            _ => name,
        })
    }
}

fn size(region: &Region) -> usize {
    region.as_union_of_intersections().len()
}

/// `name` is one of [`SHAPES`], and `values` fit its arguments.
fn build(name: &str, values: &[Constant]) -> std::result::Result<Region, RegionError> {
    let real = |index: usize| values[index].re();
    let complex = |index: usize| Complex::new(values[index].re(), values[index].im());
    match name {
        "hurwitz" => Ok(Region::hurwitz()),
        "schur" => Ok(Region::schur()),
        "decay" => Region::decay(real(0)),
        "damping" => Region::damping(real(0)),
        "sector" => {
            let last = values.len() - 1;
            match [0, last].map(|index| values[index].formulas().re.as_multiple_of_pi()) {
                [Some(upper), Some(lower)] => Region::sector_sides_pi(&upper, &lower),
                _ if values[0] == values[last] => Region::sector(real(0)),
                _ => Region::sector_sides(real(0), real(1)),
            }
        }
        "disk" => Region::disk(complex(0), real(1)),
        "strip" => Region::strip(real(0), real(1)),
        "halfplane" => Region::halfplane(complex(0), complex(1)),
        "ellipse" => Region::ellipse(complex(0), real(1), real(2)),
        "overshoot" => Region::overshoot(real(0)),
        "settling_time" => Region::settling_time(real(0)),
        "natural_frequency" => Region::natural_frequency(real(0)),
        "sampled_damping" => Region::sampled_damping(real(0)),
        "sampled_overshoot" => Region::sampled_overshoot(real(0)),
        "sampled_settling_time" => Region::sampled_settling_time(real(0), real(1)),
        "sampled_natural_frequency" => Region::sampled_natural_frequency(real(0), real(1)),
        _ => unreachable!("`{name}` is listed but not built"),
    }
}
