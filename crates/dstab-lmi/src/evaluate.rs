//! One walk over an expression's graph, in any arithmetic.

use std::collections::HashMap;
use std::ptr;

use dstab_arith::{Complex64, ComplexInterval, ComplexRational, Rational, nearest_f64};
use nalgebra::DMatrix;
use num_traits::Zero;

use crate::expr::{Node, Op};
use crate::unknown::Slot;

/// What the entries of a matrix need.
pub(crate) trait Entry: nalgebra::Scalar {
    /// Of a finite float.
    fn from_float(value: Complex64) -> Self;
    fn from_exact(value: &ComplexRational) -> Self;
    /// `None` if this arithmetic cannot stand for a range.
    fn from_enclosure(value: ComplexInterval) -> Option<Self>;
    fn vanishes(&self) -> bool;
    fn negated(&self) -> Self;
    fn conjugated(&self) -> Self;
    fn accumulate(&mut self, term: &Self);
    fn accumulate_product(&mut self, a: &Self, b: &Self);
    /// Ends a run of accumulations.
    fn settle(&mut self) {}
}

/// The value of `root` with the scalar unknowns set to `values`, which must cover them.
pub(crate) fn evaluate_at<E: Entry>(root: &Node, values: &[f64]) -> Option<DMatrix<E>> {
    let part = |slot: Slot| slot.map_or(Some(0.0), |(index, sign)| Some(sign * values.get(index)?));
    evaluate(root, |[re, im]| Some(E::from_float(Complex64::new(part(re)?, part(im)?))))
}

/// The value of `root`. Each node is computed once, and freed after its last use.
pub(crate) fn evaluate<E: Entry>(
    root: &Node,
    unknown: impl Fn([Slot; 2]) -> Option<E>,
) -> Option<DMatrix<E>> {
    let mut uses: HashMap<*const Node, usize> = HashMap::new();
    let (mut order, mut stack) = (Vec::new(), vec![(root, false)]);
    while let Some((node, expanded)) = stack.pop() {
        if expanded {
            order.push(node);
            continue;
        }
        let count = uses.entry(node).or_default();
        *count += 1;
        if *count == 1 {
            stack.push((node, true));
            stack.extend(node.inputs.iter().rev().map(|input| (&**input, false)));
        }
    }
    let mut values: HashMap<*const Node, DMatrix<E>> = HashMap::new();
    for node in order {
        let keys = || node.inputs.iter().map(|input| ptr::from_ref::<Node>(input));
        let inputs = keys().map(|key| values.get(&key)).collect::<Option<Vec<_>>>()?;
        let value = apply(node, &inputs, &unknown)?;
        for key in keys() {
            let count = uses.get_mut(&key)?;
            *count -= 1;
            if *count == 0 {
                values.remove(&key);
            }
        }
        values.insert(node, value);
    }
    values.remove(&ptr::from_ref(root))
}

fn apply<E: Entry>(
    node: &Node,
    inputs: &[&DMatrix<E>],
    unknown: &impl Fn([Slot; 2]) -> Option<E>,
) -> Option<DMatrix<E>> {
    let (rows, columns) = node.shape;
    let mut result = DMatrix::from_element(rows, columns, E::from_float(Complex64::ZERO));
    if let Op::Blocks(corners) = &node.op {
        for (&corner, block) in corners.iter().zip(inputs) {
            result.view_mut(corner, block.shape()).zip_apply(*block, |to, from| *to = from);
        }
        return Some(result);
    }
    let multiply_into = |entry: &mut E, a: &E, b: &E| {
        if !a.vanishes() && !b.vanishes() {
            entry.accumulate_product(a, b);
        }
    };
    for (at, entry) in result.iter_mut().enumerate() {
        let (i, j) = (at % rows, at / rows);
        match &node.op {
            Op::Floats(data) => *entry = E::from_float(data[at]),
            Op::Exact(data) => *entry = E::from_exact(&data[at]),
            Op::Enclosed(data) => *entry = E::from_enclosure(data[at])?,
            Op::Unknown(layout) => *entry = unknown(layout.slots(i, j))?,
            Op::Sum => inputs.iter().for_each(|input| entry.accumulate(&input[at])),
            Op::Negation => *entry = inputs[0][at].negated(),
            Op::Transpose => *entry = inputs[0][(j, i)].clone(),
            Op::Adjoint => *entry = inputs[0][(j, i)].conjugated(),
            Op::Trace => (0..inputs[0].nrows()).for_each(|k| entry.accumulate(&inputs[0][(k, k)])),
            Op::View((top, left)) => *entry = inputs[0][(top + i, left + j)].clone(),
            Op::Product => {
                for k in 0..inputs[0].ncols() {
                    multiply_into(entry, &inputs[0][(i, k)], &inputs[1][(k, j)]);
                }
            }
            Op::Kronecker => {
                let (p, q) = inputs[1].shape();
                multiply_into(entry, &inputs[0][(i / p, j / q)], &inputs[1][(i % p, j % q)]);
            }
            Op::Blocks(_) => {}
        }
        entry.settle();
    }
    Some(result)
}

macro_rules! ring_operations {
    () => {
        fn vanishes(&self) -> bool {
            self.is_zero()
        }
        fn negated(&self) -> Self {
            -Clone::clone(self)
        }
        fn conjugated(&self) -> Self {
            self.conj()
        }
        fn accumulate(&mut self, term: &Self) {
            *self = Clone::clone(self) + Clone::clone(term);
        }
        fn accumulate_product(&mut self, a: &Self, b: &Self) {
            self.accumulate(&(Clone::clone(a) * Clone::clone(b)));
        }
    };
}

impl Entry for Complex64 {
    fn from_float(value: Complex64) -> Self {
        value
    }
    fn from_exact(value: &ComplexRational) -> Self {
        Self::new(nearest_f64(&value.re), nearest_f64(&value.im))
    }
    fn from_enclosure(value: ComplexInterval) -> Option<Self> {
        Some(value.mid())
    }
    ring_operations!();
}

impl Entry for ComplexInterval {
    fn from_float(value: Complex64) -> Self {
        value.into()
    }
    fn from_exact(value: &ComplexRational) -> Self {
        Self::enclosing(value)
    }
    fn from_enclosure(value: ComplexInterval) -> Option<Self> {
        Some(value)
    }
    ring_operations!();
}

impl Entry for ComplexRational {
    fn from_float(value: Complex64) -> Self {
        let exact = |part| Rational::try_from(part).expect("data and points are finite");
        Self::new(exact(value.re), exact(value.im))
    }
    fn from_exact(value: &ComplexRational) -> Self {
        value.clone()
    }
    fn from_enclosure(ComplexInterval { re, im }: ComplexInterval) -> Option<Self> {
        (re.lo() == re.hi() && im.lo() == im.hi())
            .then(|| Self::from_float(Complex64::new(re.lo(), im.lo())))
    }
    ring_operations!();
}

/// The size that an entry would have if nothing cancelled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Size(pub(crate) f64);

impl Entry for Size {
    fn from_float(value: Complex64) -> Self {
        Self(value.norm())
    }
    fn from_exact(value: &ComplexRational) -> Self {
        Self::from_float(Complex64::from_exact(value))
    }
    fn from_enclosure(value: ComplexInterval) -> Option<Self> {
        Some(Self::from_float(value.mid()))
    }
    fn vanishes(&self) -> bool {
        self.0 == 0.0
    }
    fn negated(&self) -> Self {
        *self
    }
    fn conjugated(&self) -> Self {
        *self
    }
    fn accumulate(&mut self, term: &Self) {
        self.0 += term.0;
    }
    fn accumulate_product(&mut self, a: &Self, b: &Self) {
        self.0 += a.0 * b.0;
    }
}
