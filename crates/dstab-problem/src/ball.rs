//! `[[ball]]` tables, and what is left of a ball when some members are pinned.

use dstab_arith::{Complex, Rational};
use dstab_expr::{Constant, Formula};

use crate::Result;
use crate::document::Item;
use crate::error::Place;
use crate::range::compare;
use crate::text::{Evaluator, Text};

/// A number, or the two parts of `[re, im]`.
pub(crate) struct ComplexText(pub(crate) Text, pub(crate) Option<Text>);

impl ComplexText {
    pub(crate) fn evaluate(&self, evaluator: &mut Evaluator<'_>) -> Result<Constant> {
        let Some(im) = &self.1 else { return evaluator.constant(&self.0) };
        let value = Constant::new(evaluator.real(&self.0)?, evaluator.real(im)?);
        value.ok_or_else(|| im.place.error("this number is too large"))
    }
}

pub(crate) struct MemberText {
    pub(crate) ball: usize,
    center: ComplexText,
    weight: Option<Text>,
}

pub(crate) struct BallText {
    /// `None` is infinity.
    norm: Option<Text>,
    radius: Text,
    is_complex: bool,
}

impl MemberText {
    pub(crate) fn at_zero(ball: usize, place: &Place) -> Self {
        Self { ball, center: ComplexText(Text::generated("0", place.clone()), None), weight: None }
    }
}

impl BallText {
    /// The complex vectors of at most this length.
    pub(crate) fn complex(radius: Text) -> Self {
        Self { norm: Some(Text::generated("2", radius.place.clone())), radius, is_complex: true }
    }

    /// The ball with this number, and its members with their entries in `center`.
    pub(crate) fn read<'a>(
        item: &Item<'a>,
        ball: usize,
    ) -> Result<(Self, Vec<(Item<'a>, MemberText)>)> {
        let table = item.table()?.only(&["norm", "radius", "field", "center", "weight"])?;
        let required = |key| table.get(key).ok_or_else(|| item.missing(key));
        let norm = Some(required("norm")?).filter(|norm| !norm.is_infinity());
        let field = table.get("field").map(Item::string).transpose()?;
        if let Some(field) = field.as_ref().filter(|x| x.value != "real" && x.value != "complex") {
            return Err(field.place.error("`field` is \"real\" or \"complex\""));
        }
        let (centers, weights) = (required("center")?.table()?, table.entries("weight")?);
        let names: Vec<_> = centers.0.iter().map(|center| center.key).collect();
        if names.is_empty() {
            return Err(required("center")?.place().error("a ball needs at least one member"));
        }
        if let Some(stray) = weights.iter().find(|weight| !names.contains(&weight.key)) {
            let error =
                stray.key_place.error(format!("`{}` is not in this ball's `center`", stray.key));
            return Err(error.suggesting(stray.key, &names));
        }
        let member = |item: Item<'a>| {
            let center = match item.array() {
                Some(_) => item.pair("`[re, im]`").map(|(re, im)| ComplexText(re, Some(im)))?,
                None => ComplexText(item.expression()?, None),
            };
            let weight = weights.iter().find(|weight| weight.key == item.key);
            Ok((
                item,
                MemberText { ball, center, weight: weight.map(Item::expression).transpose()? },
            ))
        };
        let text = Self {
            norm: norm.map(Item::expression).transpose()?,
            radius: required("radius")?.expression()?,
            is_complex: field.is_some_and(|field| field.value == "complex"),
        };
        Ok((text, centers.0.into_iter().map(member).collect::<Result<_>>()?))
    }

    pub(crate) fn evaluate(&self, evaluator: &mut Evaluator<'_>) -> Result<Shape> {
        let exponent = |text: &Text| {
            let p = evaluator.real(text)?.as_rational().filter(|p| **p >= Rational::ONE).cloned();
            p.ok_or_else(|| {
                text.place.error("`norm` is a rational number of at least 1, or \"inf\"")
            })
        };
        let norm = self.norm.as_ref().map(exponent).transpose()?;
        let radius = evaluator.real(&self.radius)?;
        if compare(&radius, &0.into(), &self.radius.place)?.is_lt() {
            return Err(self.radius.place.error("a radius cannot be negative"));
        }
        Ok(Shape { norm, radius, is_complex: self.is_complex })
    }
}

pub(crate) struct Shape {
    pub(crate) norm: Option<Rational>,
    pub(crate) radius: Formula,
    pub(crate) is_complex: bool,
}

pub(crate) struct Member {
    pub(crate) ball: usize,
    pub(crate) center: Constant,
    pub(crate) weight: Formula,
}

impl MemberText {
    pub(crate) fn evaluate(&self, shape: &Shape, evaluator: &mut Evaluator<'_>) -> Result<Member> {
        let center = self.center.evaluate(evaluator)?;
        if !shape.is_complex && center.as_real().is_none() {
            return Err(self.center.0.place.error("a complex centre needs `field = \"complex\"`"));
        }
        let mut weight = Formula::from(1);
        if let Some(text) = &self.weight {
            weight = evaluator.real(text)?;
            if compare(&weight, &0.into(), &text.place)?.is_le() {
                return Err(text.place.error("a weight must be positive"));
            }
        }
        Ok(Member { ball: self.ball, center, weight })
    }
}

impl Shape {
    /// Cuts the ball at the pinned values: `r^p - Σ |(value - center) / weight|^p` is left to the
    /// other members. The maximum norm keeps its radius.
    pub(crate) fn slice(&mut self, pins: &[(&Member, &Constant, &Place)]) -> Result<()> {
        let (zero, two) = (Formula::from(0), Formula::from(2));
        let p = self.norm.clone().map_or(two.clone(), Formula::from);
        let whole = self.radius.pow(&p);
        let mut left = whole.clone();
        for (member, value, place) in pins {
            let (Complex { re, im }, center) = (value.formulas(), member.center.formulas());
            let square =
                |a: &Formula, b: &Formula| if a == b { zero.clone() } else { (a - b).pow(&two) };
            let squared = &square(re, &center.re) + &square(im, &center.im);
            if squared == zero {
                continue;
            }
            let share = (&squared / &member.weight.pow(&two)).pow(&(&p / &two));
            let off_axis = !self.is_complex && value.as_real().is_none();
            let side = compare(&share, &left, place)?;
            if off_axis || side.is_gt() {
                return Err(place.error("this value lies outside the ball").with_help(
                    "no value is left for the ball's other members; pin them too, or move this one in",
                ));
            }
            if self.norm.is_some() {
                left = if side.is_eq() { zero.clone() } else { &left - &share };
            }
        }
        if left != whole {
            self.radius = left.pow(&(&1.into() / &p));
        }
        Ok(())
    }
}
