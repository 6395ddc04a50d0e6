//! A state-space system as it was typed: `A`, `[perturbation]` and `[[delay]]`.

use std::path::Path;

use dstab_arith::{Number, Rational};
use dstab_expr::{QuasiPolynomial, Scope, SymbolicMatrix, limits};
use dstab_proof::Budget;

use crate::data::Wanted;
use crate::document::{Item, Table};
use crate::matrix::MatrixText;
use crate::polytope::HullText;
use crate::range::number;
use crate::system::Part;
use crate::text::{Evaluator, Text};
use crate::{Delay, Perturbation, Result};

/// The longest delay, in steps.
const LONGEST_DELAY: usize = 10_000;

#[derive(Clone, Debug)]
struct PerturbationText {
    bound: Option<Text>,
    /// `B`, `C` and `D`.
    channel: [Option<MatrixText>; 3],
}

#[derive(Clone, Debug)]
struct DelayText {
    steps: Text,
    a: MatrixText,
    bound: Option<Text>,
}

#[derive(Clone, Debug)]
pub(crate) struct StateText {
    pub(crate) a: HullText,
    pub(crate) variable: char,
    perturbation: Option<PerturbationText>,
    delays: Vec<DelayText>,
}

impl PerturbationText {
    fn read(item: &Item<'_>, order: usize, folder: &Path) -> Result<Self> {
        let table = item.table()?.only(&["bound", "B", "C", "D"])?;
        let matrix = |key, wanted| {
            table.get(key).map(|item| MatrixText::read(item, folder, wanted)).transpose()
        };
        let (b, c) = (matrix("B", Wanted::Rows(order))?, matrix("C", Wanted::Columns(order))?);
        let inputs = b.as_ref().map_or(order, |b| b.shape().1);
        let outputs = c.as_ref().map_or(order, |c| c.shape().0);
        let is_zero = |item: &Item<'_>| {
            item.expression().is_ok_and(|text| matches!(&*text.value, "0" | "0.0"))
        };
        let d = match table.get("D").is_some_and(is_zero) {
            true => None,
            false => matrix("D", Wanted::Exactly(outputs, inputs))?,
        };
        Ok(Self {
            bound: table.get("bound").map(Item::expression).transpose()?,
            channel: [b, c, d],
        })
    }

    fn channel(
        &self,
        order: usize,
        scope: &Scope,
        budget: &Budget,
    ) -> Result<Option<[SymbolicMatrix; 3]>> {
        if self.channel.iter().all(Option::is_none) {
            return Ok(None);
        }
        let [b, c, d] = self
            .channel
            .each_ref()
            .map(|x| x.as_ref().map(|x| x.evaluate(scope, budget)).transpose());
        let identity = || {
            SymbolicMatrix::from_fn(order, order, |i, j| Rational::from(u8::from(i == j)).into())
        };
        let (b, c) = (b?.unwrap_or_else(identity), c?.unwrap_or_else(identity));
        let d = d?.unwrap_or_else(|| {
            SymbolicMatrix::from_fn(c.rows(), b.columns(), |_, _| Rational::ZERO.into())
        });
        Ok(Some([b, c, d]))
    }
}

impl DelayText {
    fn read(item: &Item<'_>, order: usize, folder: &Path) -> Result<Self> {
        let table = item.table()?.only(&["steps", "A", "bound"])?;
        let required = |key| table.get(key).ok_or_else(|| item.missing(key));
        Ok(Self {
            steps: required("steps")?.expression()?,
            a: MatrixText::read(required("A")?, folder, Wanted::Exactly(order, order))?,
            bound: table.get("bound").map(Item::expression).transpose()?,
        })
    }

    fn steps(&self, evaluator: &mut Evaluator<'_>) -> Result<usize> {
        let value = evaluator.real(&self.steps)?;
        let whole = value.as_rational().filter(|x| x.denominator().is_one());
        let steps = whole.and_then(|x| usize::try_from(x.numerator()).ok());
        steps.filter(|steps| (1..=LONGEST_DELAY).contains(steps)).ok_or_else(|| {
            self.steps
                .place
                .error(format!("`steps` must be a whole number from 1 to {LONGEST_DELAY}"))
        })
    }
}

fn bound(text: Option<&Text>, evaluator: &mut Evaluator<'_>) -> Result<Option<Number>> {
    let Some(text) = text else { return Ok(None) };
    let bound = number(&evaluator.real(text)?, &text.place)?;
    match *bound.lo() < Rational::ZERO {
        true => Err(text.place.error("a bound cannot be negative")),
        false => Ok(Some(bound)),
    }
}

impl StateText {
    /// `root` is the file's top-level table.
    pub(crate) fn read(
        a: &Item<'_>,
        variable: char,
        root: &Table<'_>,
        folder: &Path,
    ) -> Result<Self> {
        let a = HullText::read(a, folder)?;
        let order = a.order();
        let perturbation = root
            .get("perturbation")
            .map(|x| PerturbationText::read(x, order, folder))
            .transpose()?;
        let mut delays = Vec::new();
        if let Some(item) = root.get("delay") {
            if variable != 'z' {
                return Err(item.key_place.error("`[[delay]]` needs discrete time").with_help(
                    "add `time = \"discrete\"` to `[system]`, or write a dead time as `exp(-L*s)` in a `characteristic`",
                ));
            }
            for item in item.array().ok_or_else(|| item.expected("`[[delay]]` tables"))? {
                delays.push(DelayText::read(&item, order, folder)?);
            }
        }
        let mut state = Self { a, variable, perturbation, delays };
        state.number_literals()?;
        Ok(state)
    }

    pub(crate) fn matrices(&self) -> impl Iterator<Item = &MatrixText> {
        let channel = self.perturbation.iter().flat_map(|x| x.channel.iter().flatten());
        self.a.vertices.iter().chain(channel).chain(self.delays.iter().map(|x| &x.a))
    }

    pub(crate) fn matrices_mut(&mut self) -> impl Iterator<Item = &mut MatrixText> {
        let channel = self.perturbation.iter_mut().flat_map(|x| x.channel.iter_mut().flatten());
        self.a.vertices.iter_mut().chain(channel).chain(self.delays.iter_mut().map(|x| &mut x.a))
    }

    /// Names the uncertain numbers of all the matrices in file order.
    fn number_literals(&mut self) -> Result<()> {
        let mut parts: Vec<_> = self
            .matrices_mut()
            .flat_map(MatrixText::parts_mut)
            .filter(|x| x.expr.intervals().len() > 0)
            .collect();
        parts.sort_by_key(|part| part.text.place.span.start);
        let mut count = 0;
        for part in parts {
            part.expr = part.expr.clone().after_intervals(count);
            count += part.expr.intervals().len();
            if count > limits::INTERVALS {
                let message = format!(
                    "the matrices may have {} uncertain numbers at most",
                    limits::INTERVALS
                );
                return Err(part.text.place.error(message));
            }
        }
        Ok(())
    }

    pub(crate) fn parts(&self) -> Vec<&Part> {
        self.matrices().flat_map(MatrixText::parts).collect()
    }

    /// Evaluates anew the matrices of this system's own `perturbation` and `delays`. Their bounds,
    /// which may have grown, stay.
    pub(crate) fn renew_matrices(
        &self,
        perturbation: Option<&mut Perturbation>,
        delays: &mut [Delay],
        scope: &Scope,
        budget: &Budget,
    ) -> Result<()> {
        if let Some((perturbation, text)) = perturbation.zip(self.perturbation.as_ref()) {
            perturbation.channel = text.channel(self.a.order(), scope, budget)?;
        }
        for (delay, text) in delays.iter_mut().zip(&self.delays) {
            delay.matrix = text.a.evaluate(scope, budget)?;
        }
        Ok(())
    }

    pub(crate) fn perturbation(
        &self,
        scope: &Scope,
        evaluator: &mut Evaluator<'_>,
    ) -> Result<Option<Perturbation>> {
        let Some(text) = &self.perturbation else { return Ok(None) };
        let channel = text.channel(self.a.order(), scope, evaluator.budget)?;
        Ok(Some(Perturbation { bound: bound(text.bound.as_ref(), evaluator)?, channel }))
    }

    pub(crate) fn delays(
        &self,
        scope: &Scope,
        evaluator: &mut Evaluator<'_>,
    ) -> Result<Vec<Delay>> {
        let delay = |text: &DelayText| {
            Ok(Delay {
                steps: text.steps(evaluator)?,
                matrix: text.a.evaluate(scope, evaluator.budget)?,
                bound: bound(text.bound.as_ref(), evaluator)?.unwrap_or_else(|| 0.into()),
            })
        };
        self.delays.iter().map(delay).collect()
    }

    /// `delays` are this system's own, evaluated.
    pub(crate) fn characteristic(
        &self,
        delays: &[Delay],
        scope: &Scope,
        budget: &Budget,
    ) -> Result<QuasiPolynomial> {
        let delayed = delays
            .iter()
            .zip(&self.delays)
            .map(|(delay, text)| (delay.steps, text.a.expressions()));
        let terms: Vec<_> =
            [(0, self.a.expressions(scope, budget)?)].into_iter().chain(delayed).collect();
        let terms: Vec<_> = terms.iter().map(|(steps, entries)| (*steps, &entries[..])).collect();
        scope
            .matrix_characteristic(&terms, self.variable, budget)
            .map_err(|error| self.a.place.error(error.message()).with_stop(error.stop()))
    }
}
