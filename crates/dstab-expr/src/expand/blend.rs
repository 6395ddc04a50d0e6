//! The combination `w a + (1 - w) b` of two expressions, or of two matrices.

use dstab_arith::Rational;

use crate::syntax::{Kind, Node, Operand};
use crate::{Expr, Formula, SymbolicMatrix};

impl Expr {
    /// Points `node` at a copy of the text that starts at `offset`, and calls its uncertain numbers
    /// by their names.
    fn transplant(&self, node: &mut Node, offset: usize) {
        node.span = node.span.start + offset..node.span.end + offset;
        match &mut node.kind {
            Kind::Number(_) | Kind::Name(_) | Kind::Embedded(_) | Kind::Element(..) => {}
            Kind::Apply(_, all) => all.iter_mut().for_each(|node| self.transplant(node, offset)),
            Kind::Matrix(rows) => {
                rows.iter_mut().flatten().for_each(|node| self.transplant(node, offset))
            }
            Kind::Interval(index) => node.kind = Kind::Name(self.interval_name(*index)),
            Kind::Sum(all) | Kind::Product(all) => {
                all.iter_mut().for_each(|operand| self.transplant(&mut operand.value, offset));
            }
            Kind::Power(pair) => pair.iter_mut().for_each(|node| self.transplant(node, offset)),
            Kind::Call(_, argument) => self.transplant(argument, offset),
        }
    }

    /// `weight * self + (1 - weight) * other`.
    #[must_use]
    pub fn blend(&self, other: &Self, weight: &Self) -> Self {
        let mut text = String::new();
        let [first, second, weight] = [self, other, weight].map(|expr| {
            let mut root = expr.root.clone();
            expr.transplant(&mut root, text.len());
            text += &expr.text;
            root
        });
        let node = |kind| Node { kind, span: 0..text.len() };
        let plain = |node| Operand::new(false, node);
        let one = node(Kind::Number(Rational::ONE));
        let rest = node(Kind::Sum(vec![plain(one), Operand::new(true, weight.clone())]));
        let term = |a, b| plain(node(Kind::Product(vec![plain(a), plain(b)])));
        let root = node(Kind::Sum(vec![term(weight, first), term(rest, second)]));
        Self::of(text.into(), root)
    }
}

impl SymbolicMatrix {
    /// `weight * self + (1 - weight) * other`; `None` if the shapes differ.
    pub fn blend(&self, other: &Self, weight: &Formula) -> Option<Self> {
        ((self.rows(), self.columns) == (other.rows(), other.columns)).then_some(())?;
        let rest = &Formula::from(1) - weight;
        let part = |a: &Formula, b: &Formula| match a.as_rational().zip(b.as_rational()) {
            _ if a == b => a.clone(),
            // With the weight written once, an interval evaluation is exact.
            Some(_) => b + &(weight * &(a - b)),
            None => &(weight * a) + &(&rest * b),
        };
        let pairs = self.entries.iter().zip(&other.entries);
        let entries = pairs.map(|(a, b)| [part(&a[0], &b[0]), part(&a[1], &b[1])]).collect();
        let new = other.denominators.iter().filter(|x| !self.denominators.contains(x));
        let denominators = self.denominators.iter().chain(new).cloned().collect();
        Some(Self { columns: self.columns, entries, denominators })
    }
}
