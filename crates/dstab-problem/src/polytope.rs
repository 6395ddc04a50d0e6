//! The convex hull of some state matrices.
//!
//! A stick of length 1 is broken between the two halves of the vertices, and each piece again in
//! the same way. The `N - 1` places of breaking, each in `[0, 1]`, are the hull's coordinates. The
//! matrix is multi-affine in them, and halving keeps its degree at `log N`.

use std::ops::Range;

use dstab_arith::{ComplexRational, Rational};
use dstab_expr::{Expr, Formula, Scope, SymbolicMatrix};
use dstab_proof::Budget;

use crate::block::Reader;
use crate::data::Wanted;
use crate::declare::Meaning;
use crate::document::Item;
use crate::error::Place;
use crate::matrix::MatrixText;
use crate::range::RangeText;
use crate::text::Text;
use crate::{Parameter, Result, Role};

const MOST_VERTICES: usize = 1024;

/// The convex hull of a problem's `vertices`.
#[derive(Clone, Debug, PartialEq)]
pub struct Polytope {
    pub(crate) vertices: Vec<SymbolicMatrix>,
    pub(crate) coordinates: Range<usize>,
}

impl Polytope {
    /// The name of the factor, 1 by default, by which the hull is grown about its centroid.
    pub const SCALE: &str = "_scale";

    /// Two or more matrices. They may hold any parameter but the coordinates.
    pub fn vertices(&self) -> &[SymbolicMatrix] {
        &self.vertices
    }

    /// The indices of the parameters `_t1`, `_t2`, ... that choose a point of the hull.
    pub fn coordinates(&self) -> Range<usize> {
        self.coordinates.clone()
    }

    /// Each vertex's weight in the member with these values of all the parameters, in the hull
    /// grown by `scale`. The weights add up to 1. `None` if a coordinate is missing.
    pub fn weights(&self, parameters: &[Rational], scale: &Rational) -> Option<Vec<Rational>> {
        let (places, count) = (parameters.get(self.coordinates())?, self.vertices.len());
        let weights = fold(0..count, &|_| vec![Rational::ONE], &|first, second, split| {
            let (place, rest) = (&places[split.index], Rational::ONE - &places[split.index]);
            first.iter().map(|x| x * place).chain(second.iter().map(|x| x * &rest)).collect()
        });
        let even = Rational::ONE / Rational::from(count);
        Some(weights.into_iter().map(|weight| &even + scale * (weight - &even)).collect())
    }

    /// Where the coordinates of `count` vertices lie, unless an override has changed one.
    pub(crate) fn find_coordinates(count: usize, all: &[Parameter]) -> Option<Range<usize>> {
        let start = all.iter().position(|parameter| parameter.name == "_t1")?;
        let is_untouched = |(parameter, split): (&Parameter, Split)| {
            [&parameter.lo, &parameter.nominal, &parameter.hi].map(|x| x.exact())
                == [&Rational::ZERO, &split.even, &Rational::ONE].map(Some)
                && parameter.role == Role::Uncertain
                && parameter.name == split.name()
        };
        let range = start..start + count - 1;
        all.get(range.clone())?.iter().zip(splits(count)).all(is_untouched).then_some(range)
    }
}

/// A break between the vertex with this index and the next.
struct Split {
    index: usize,
    /// The place that gives all vertices the same weight.
    even: Rational,
}

impl Split {
    fn name(&self) -> String {
        format!("_t{}", self.index + 1)
    }
}

fn fold<T>(all: Range<usize>, leaf: &impl Fn(usize) -> T, join: &impl Fn(T, T, Split) -> T) -> T {
    let (half, middle) = (all.len() / 2, all.start + all.len() / 2);
    if half == 0 {
        return leaf(all.start);
    }
    let split = Split { index: middle - 1, even: Rational::from(half) / Rational::from(all.len()) };
    join(fold(all.start..middle, leaf, join), fold(middle..all.end, leaf, join), split)
}

fn splits(count: usize) -> Vec<Split> {
    fold(0..count, &|_| Vec::new(), &|first, second, split| {
        first.into_iter().chain([split]).chain(second).collect()
    })
}

/// `A` or `vertices`, as it was typed: one or more square matrices of one order.
#[derive(Clone, Debug)]
pub(crate) struct HullText {
    pub(crate) vertices: Vec<MatrixText>,
    pub(crate) place: Place,
}

impl HullText {
    pub(crate) fn read(item: &Item<'_>, reader: &Reader<'_>) -> Result<Self> {
        let (place, mut vertices) = (item.place(), Vec::<MatrixText>::new());
        let items = match item.key {
            "A" => vec![item.clone()],
            _ => item.array().ok_or_else(|| item.expected("a list of matrices"))?,
        };
        if !(1..=MOST_VERTICES).contains(&items.len()) {
            return Err(place.error(format!("`vertices` needs 1 to {MOST_VERTICES} matrices")));
        }
        for item in &items {
            let order = vertices.first().and_then(MatrixText::shape).map(|shape| shape.0);
            let wanted = order.map_or(Wanted::Square, |order| Wanted::Exactly(order, order));
            vertices.push(MatrixText::read(item, reader, wanted)?);
        }
        Ok(Self { vertices, place })
    }

    /// `None` for a computed matrix until it is resolved.
    pub(crate) fn order(&self) -> Option<usize> {
        Some(self.vertices[0].shape()?.0)
    }

    /// Returns the order.
    pub(crate) fn resolve(&mut self, scope: &Scope, budget: &Budget) -> Result<usize> {
        let (order, _) = self.vertices[0].resolve(Wanted::Square, scope, budget)?;
        for vertex in &mut self.vertices[1..] {
            vertex.resolve(Wanted::Exactly(order, order), scope, budget)?;
        }
        Ok(order)
    }

    /// The coordinates and the scale. A single matrix has neither.
    pub(crate) fn declarations(&self) -> Vec<(String, Meaning)> {
        let text = |value: &str| Text::generated(value, self.place.clone());
        let coordinate = |split: Split| {
            let nominal = Some(text(&split.even.to_string()));
            (
                split.name(),
                Meaning::Uncertain(RangeText::Ends { lo: text("0"), hi: text("1"), nominal }),
            )
        };
        let count = self.vertices.len();
        let scale = (count > 1).then(|| (Polytope::SCALE.to_owned(), Meaning::Constant(text("1"))));
        splits(count).into_iter().map(coordinate).chain(scale).collect()
    }

    /// The value of a coordinate or of the scale, as an expression and as a formula.
    fn value(&self, name: &str, scope: &Scope, budget: &Budget) -> Result<(Expr, Formula)> {
        let text = Text::generated(name, self.place.clone());
        let expr = text.parse()?;
        let value = scope.matrix(&[vec![&expr]], budget).map_err(|error| text.locate(&error))?;
        match &value[(0, 0)] {
            [re, im] if *im == 0.into() => Ok((expr, re.clone())),
            _ => Err(self.place.error(format!("`{name}` must be real"))),
        }
    }

    /// The scaled vertices, and their combination by the coordinates. `blend(a, b, w)` is
    /// `w a + (1 - w) b`.
    fn combine<T: Clone>(
        &self,
        mut vertices: Vec<T>,
        scope: &Scope,
        budget: &Budget,
        blend: impl Fn(&T, &T, &(Expr, Formula)) -> T,
    ) -> Result<(Vec<T>, T)> {
        let count = vertices.len();
        let places = splits(count).into_iter().map(|x| self.value(&x.name(), scope, budget));
        let places = places.collect::<Result<Vec<_>>>()?;
        let leaf = |index: usize| vertices[index].clone();
        let mut hull = fold(0..count, &leaf, &|a, b, split| blend(&a, &b, &places[split.index]));
        let scale = (count > 1).then(|| self.value(Polytope::SCALE, scope, budget)).transpose()?;
        if let Some(scale) = scale.filter(|scale| scale.1 != 1.into()) {
            let centroid = fold(0..count, &leaf, &|a, b, Split { even, .. }| {
                blend(&a, &b, &(Expr::from(&ComplexRational::from(even.clone())), even.into()))
            });
            hull = blend(&hull, &centroid, &scale);
            vertices.iter_mut().for_each(|vertex| *vertex = blend(vertex, &centroid, &scale));
        }
        Ok((vertices, hull))
    }

    /// The vertices, and the matrix that ranges over their hull.
    pub(crate) fn evaluate(
        &self,
        scope: &Scope,
        budget: &Budget,
    ) -> Result<(Vec<SymbolicMatrix>, SymbolicMatrix)> {
        let vertices = self.vertices.iter().map(|vertex| vertex.evaluate(scope, budget));
        self.combine(vertices.collect::<Result<_>>()?, scope, budget, |a, b, weight| {
            a.blend(b, &weight.1).expect("the vertices were read with one order")
        })
    }

    /// That matrix's entries, row by row.
    pub(crate) fn expressions(&self, scope: &Scope, budget: &Budget) -> Result<Vec<Expr>> {
        let vertices = self.vertices.iter().map(MatrixText::expressions).collect();
        let blend = |a: &Vec<Expr>, b: &Vec<Expr>, weight: &(Expr, Formula)| {
            a.iter().zip(b).map(|(a, b)| a.blend(b, &weight.0)).collect()
        };
        Ok(self.combine(vertices, scope, budget, blend)?.1)
    }
}
