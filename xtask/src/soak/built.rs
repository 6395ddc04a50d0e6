//! Families with a known answer: a load, shifted and scaled, fills the slot of a plant.

use dstab::paving::{Class, Shape};
use dstab::{Options, Problem, Witness};

use super::case::{Case, Outcome, Truth, Values, finished, judge_check, judge_margin, require};
use super::dice::{Dice, Q, exact, float, is_near, q, t};
use super::load::Load;
use super::plant::Plant;

/// `E = (load - level) / spread`, with `|E| <= 1/4` on the set grown by 2.
pub(super) struct Excess {
    load: Load,
    level: Q,
    spread: Q,
    is_closed: bool,
}

impl Excess {
    /// The greatest value on the set grown by `factor` is `gap`, which is at most 0.1 in size.
    pub(super) fn new(load: Load, factor: &Q, gap: &Q, is_closed: bool) -> Self {
        let [lo, hi] = load.extremes(&q(2, 1));
        let spread = Q::from((7.0 * float(&(hi - lo))).ceil().max(1.0) as i64);
        let [_, mut peak] = load.extremes(factor);
        if !load.doubt().is_zero() {
            peak = q((float(&peak) * 1e13).round() as i64, 10_i64.pow(13));
        }
        Self { level: peak - gap * &spread, load, spread, is_closed }
    }

    pub(super) fn file(&self, plant: &str, shift: &str) -> String {
        let slot =
            format!("(({} - {})/{}{shift})", self.load.text(), t(&self.level), t(&self.spread));
        plant.replace('E', &slot) + &self.load.lines()
    }

    pub(super) fn peak(&self, factor: &Q) -> Q {
        (&self.load.extremes(factor)[1] - &self.level) / &self.spread
    }

    pub(super) fn at(&self, values: &Values) -> Q {
        (self.load.at(values) - &self.level) / &self.spread
    }

    pub(super) fn doubt(&self) -> Q {
        self.load.doubt()
    }

    fn fails(&self, excess: &Q) -> bool {
        *excess > Q::ZERO || (excess.is_zero() && !self.is_closed)
    }
}

impl Truth for Excess {
    fn fails_within(&self, factor: &Q) -> bool {
        self.fails(&(self.peak(factor) - self.doubt()))
    }

    fn holds(&self, values: &Values, factor: &Q) -> bool {
        self.load.holds(values, factor)
    }

    fn clears(&self, values: &Values, _: &Witness) -> bool {
        !self.fails(&(self.at(values) + self.doubt()))
    }
}

pub(super) fn check(dice: &mut Dice, name: &str, plant: &Plant, load: Load) -> Case {
    let (gap, kind) = (dice.gap(), format!("check {name}, {}", load.kind));
    let (excess, is_near) = (Excess::new(load, &Q::ONE, &gap, plant.is_closed), is_near(&gap));
    Case {
        kind,
        text: excess.file(&plant.text, ""),
        command: "check".into(),
        is_near,
        judge: Box::new(move |problem| judge_check(&excess, problem, &Options::default(), is_near)),
    }
}

pub(super) fn margin(dice: &mut Dice, name: &str, plant: &Plant, load: Load) -> Case {
    // Where the peak has stopped growing, it is made to cross 0 instead of touching it.
    let factor = dice.hundredths(20, 180);
    let peak = |factor: &Q| load.extremes(factor)[1].clone();
    let is_flat = peak(&factor) == peak(&(&factor + q(1, 10)));
    let gap = if is_flat { q(1, 10_000) } else { Q::ZERO };
    let excess = Excess::new(load, &factor, &gap, plant.is_closed);
    Case {
        kind: format!("margin {name}"),
        text: excess.file(&plant.text, ""),
        command: "margin".into(),
        is_near: false,
        judge: Box::new(move |problem| judge_margin(&excess, problem, &Options::default())),
    }
}

/// What the design values `x` and `y`, each in [-1, 1], add to `8 E`.
type Shift = (&'static str, fn(&Q, &Q) -> Q);

const SHIFTS: &[Shift] = &[
    ("x", |x, _| x.clone()),
    ("x^3 - x/2", |x, _| x.cubic() - x / q(2, 1)),
    ("x + y/3", |x, y| x + y / q(3, 1)),
    ("x*y - 0.2", |x, y| x * y - q(1, 5)),
    ("x^2 + y^2 - 0.5", |x, y| x.sqr() + y.sqr() - q(1, 2)),
];

pub(super) fn map(dice: &mut Dice, name: &str, plant: &Plant, load: Load) -> Case {
    let (excess, shift) =
        (Excess::new(load, &Q::ONE, &dice.hundredths(-2, 2), false), dice.pick(SHIFTS));
    let axes = ['x', 'y'].into_iter().filter(|axis| shift.0.contains(*axis));
    let axes: String = axes.map(|axis| format!("design.{axis} = [-1, 1]\n")).collect();
    Case {
        kind: format!("map {name}"),
        text: excess.file(&plant.text, &format!(" + ({})/8", shift.0)) + &axes,
        command: "map --rho 0.1".into(),
        is_near: false,
        judge: Box::new(move |problem| judge_map(&excess, shift, problem)),
    }
}

fn judge_map(excess: &Excess, shift: Shift, problem: &Problem) -> Outcome {
    let report = dstab::map(problem, &Options::default().with_rho(0.1), &Case::budget(false))?;
    let (peak, doubt, mut wrong) = (excess.peak(&Q::ONE), excess.doubt(), None);
    report.map().for_each_piece(|piece| {
        let vertices = match piece.shape {
            Shape::Polygon(ring) => ring.to_vec(),
            Shape::Box(cell) => {
                let ends = |axis| {
                    cell.sides()
                        .get(axis)
                        .map_or([0.0; 2], |x: &dstab::arith::Interval| [x.lo(), x.hi()])
                };
                ends(0).into_iter().flat_map(|x| ends(1).map(|y| [x, y])).collect()
            }
        };
        for [x, y] in vertices {
            let worst = &peak + shift.1(&exact(x), &exact(y)) / q(8, 1);
            if (piece.class == Class::Stable && worst > doubt)
                || (piece.class == Class::Unstable && worst < -&doubt)
            {
                wrong = Some((piece.class, x, y));
            }
        }
    });
    require(wrong.is_none(), || format!("a vertex in the wrong class: {wrong:?}"))?;
    finished(report.reason())
}
