//! The least radius at which a ball of polynomials has a root at `jw`.
//!
//! Write `p(jw) = U + jwV`, and let `q` be dual to `p`. Real changes move `U` and `V`
//! independently, by up to the radius times `S` and `T`: the `q`-norms of the weighted even and odd
//! powers. So the radius is the `p`-norm of `(U/S, V/T)`. Complex changes fill a disk, and the
//! radius is `|p(jw)|` over the `q`-norm of all weighted powers.

use dstab_arith::Interval;
use dstab_arith::round::div_down;

use super::CoefficientField;
use super::jet::{Jet, Norm};

/// Lower bounds are cut off here, so that their norm cannot overflow.
const HUGE: f64 = 1e300;

/// A quantity that must be moved to zero: its real components and the weighted powers that move it.
struct Part {
    components: Vec<Vec<Interval>>,
    powers: Vec<(Interval, i32)>,
}

/// What a cell of frequencies tells about the margin.
pub(super) struct Bounds {
    /// No smaller radius puts a root in the cell.
    pub(super) lower: f64,
    /// This radius puts a root in or next to the cell.
    pub(super) upper: f64,
    /// Rounding, not the cell's width, keeps the two apart.
    pub(super) exhausted: bool,
}

pub(super) struct FrequencyFunction {
    parts: Vec<Part>,
    /// `U` or `V` if no weight moves it. Only its roots are then candidates.
    fixed: Option<Vec<Interval>>,
    norm: Norm,
    dual: Norm,
}

impl FrequencyFunction {
    /// `terms` pairs each coefficient with its weight, of which one at least is not zero.
    pub(super) fn new(
        terms: &[[Interval; 2]],
        [norm, dual]: [Norm; 2],
        field: CoefficientField,
    ) -> Self {
        let component = |parity: usize, skipped: usize| {
            let signed = terms.iter().enumerate().skip(skipped).map(|(k, &[c, _])| match k {
                _ if k % 2 != parity => Interval::ZERO,
                _ if k % 4 < 2 => c,
                _ => -c,
            });
            signed.collect::<Vec<_>>()
        };
        let powers = |first: usize, step: usize| {
            let all = terms.iter().skip(first).map(|term| term[1]).zip(0..).step_by(step);
            all.filter(|power| power.0 != Interval::ZERO).collect()
        };
        let mut parts = match field {
            CoefficientField::Real => [0, 1]
                .map(|k| Part { components: vec![component(k, k)], powers: powers(k, 2) })
                .into(),
            CoefficientField::Complex => {
                vec![Part {
                    components: vec![component(0, 0), component(1, 0)],
                    powers: powers(0, 1),
                }]
            }
        };
        let unmoved = parts.iter().position(|part| part.powers.is_empty());
        let fixed = unmoved.and_then(|index| parts.remove(index).components.pop());
        Self { parts, fixed, norm, dual }
    }

    /// The function over `w`, and a lower bound that holds also where it has a pole.
    fn over(&self, w: Interval) -> (Jet, f64) {
        let ratio = |part: &Part| {
            let distance =
                Norm::Euclidean.of(part.components.iter().map(|c| Jet::polynomial(c, w)));
            let reach = self.dual.of(part.powers.iter().map(|&(c, k)| Jet::monomial(c, k, w)));
            let usable = distance.value.is_positive() && reach.value.is_known();
            let least = if usable { div_down(distance.value.lo(), reach.value.hi()) } else { 0.0 };
            let value = Interval::point(least.clamp(0.0, HUGE));
            (distance.over(reach), Jet { value, slope: Interval::ZERO })
        };
        let (ratios, floors): (Vec<_>, Vec<_>) = self.parts.iter().map(ratio).unzip();
        (self.norm.of(ratios), self.norm.of(floors).value.lo().max(0.0))
    }

    pub(super) fn bounds(&self, w: Interval) -> Bounds {
        let middle = Interval::point(w.mid());
        let ((whole, floor), center) = (self.over(w), self.over(middle).0.value);
        let lower = floor.max((center + whole.slope * (w - middle)).lo());
        let Some(fixed) = &self.fixed else {
            let exhausted = center.is_known() && lower >= center.lo() - center.width();
            return Bounds { lower, upper: center.hi(), exhausted };
        };
        let value = |w| Jet::polynomial(fixed, w).value;
        if !value(w).contains(0.0) {
            return Bounds { lower: f64::INFINITY, upper: f64::INFINITY, exhausted: false };
        }
        // A Hurwitz polynomial's parts have simple roots. Widening finds one at the cell's end.
        let wide = Interval::new((w.lo() - w.width()).max(0.0), w.hi() + w.width());
        let [a, b] = [wide.lo(), wide.hi()].map(|end| value(Interval::point(end)));
        let has_root = (a.is_negative() && b.is_positive()) || (a.is_positive() && b.is_negative());
        let upper = if has_root { self.over(wide).0.value.hi() } else { f64::INFINITY };
        Bounds { lower, upper, exhausted: a.contains(0.0) && b.contains(0.0) }
    }
}
