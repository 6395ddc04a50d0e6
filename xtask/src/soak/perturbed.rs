//! Second-order systems under norm-bounded perturbation, whose radius has a closed form.

use dstab::arith::Complex64;
use dstab::{Options, Problem, Witness};

use super::built::{self, Excess};
use super::case::{Case, Outcome, Truth, Values, judge_check, judge_width, require, values};
use super::dice::{Dice, Q, exact, float, is_near, q, t};
use super::load::Load;
use super::plant::Plant;

/// The characteristic matrix without `Δ`, made dimensionless, at a slot value and a root.
type Pencil = Box<dyn Fn(f64, Complex64) -> [[Complex64; 2]; 2]>;

/// A plant whose radius is `bound * (1 - E)`.
pub(super) struct Perturbed {
    pub(super) plant: Plant,
    bound: Q,
    /// The delay of the state that `Δ` acts on.
    steps: usize,
    /// Whether `I - D Δ` can be singular, which is a root at infinity.
    has_feedthrough: bool,
    /// `Δ / bound` is taken from this.
    pencil: Pencil,
    /// Negative inside the region.
    level: Box<dyn Fn(Complex64) -> f64>,
}

impl Perturbed {
    pub(super) fn random(dice: &mut Dice, may_delay: bool) -> Self {
        let (zero, one) = (Complex64::ZERO, Complex64::ONE);
        match dice.int(0, if may_delay { 3 } else { 2 }) {
            // A normal matrix: the radius is its poles' distance from the boundary.
            0 => {
                let unit = dice.unit();
                let [bound, decay, w] = [(); 3].map(|()| dice.hundredths(5, 300) * &unit);
                let (x, y) = (format!("'-{} - {}*(1 - E)'", t(&decay), t(&bound)), t(&w));
                let text = format!(
                    "region = 'decay({})'\nsystem.A = [[{x}, '{y}'], ['-{y}', {x}]]\n",
                    t(&decay)
                );
                let [r, decay, w] = [&bound, &decay, &w].map(float);
                let pencil = move |e: f64, s: Complex64| {
                    let x = (s + decay) / r + 1.0 - e;
                    [[x, -one * w / r], [one * w / r, x]]
                };
                Self::new(text, bound, Box::new(pencil), move |s| (s.re + decay) / r)
            }
            1 => {
                let (bound, (cos, sin)) = (dice.hundredths(5, 60), dice.angle());
                let size = format!("(1 - {}*(1 - E))", t(&bound));
                let (x, y) = (format!("{}*{size}", t(&cos)), format!("{}*{size}", t(&sin)));
                let text = format!(
                    "system.time = 'discrete'\nsystem.A = [['{x}', '{y}'], ['-{y}', '{x}']]\n"
                );
                let [r, cos, sin] = [&bound, &cos, &sin].map(float);
                let pencil = move |e: f64, z: Complex64| {
                    let size = 1.0 - r * (1.0 - e);
                    let (x, y) = ((z - cos * size) / r, one * sin * size / r);
                    [[x, -y], [y, x]]
                };
                Self::new(text, bound, Box::new(pencil), |z| z.norm() - 1.0)
            }
            // A resonance peaks at 1 / (2 ζ sqrt(1 - ζ²) w²), for ζ² < 1/2.
            2 => {
                let ((cos, sin), w) = (dice.angle(), dice.hundredths(30, 500));
                let (bound, zeta) = (q(2, 1) * &cos * &sin * w.sqr(), cos.min(sin));
                let text = format!(
                    "system.A = [[0, 1], ['-{w}^2', '-2*{}*{w}']]\n\
                     perturbation.B = [[0], ['1/(1 - E)']]\nperturbation.C = [[1, 0]]\n",
                    t(&zeta),
                    w = t(&w),
                );
                let [r, zeta, w] = [&bound, &zeta, &w].map(float);
                let pencil = move |e: f64, s: Complex64| {
                    [[(s * s + 2.0 * zeta * w * s + w * w) * (1.0 - e) / r, zero], [zero, one]]
                };
                Self::new(text, bound, Box::new(pencil), |s| s.re)
            }
            // With positive terms, the worst root is at 1, where they add.
            _ => {
                let (steps, bound, b) =
                    (dice.int(1, 4) as usize, dice.hundredths(2, 25), dice.hundredths(0, 30));
                let text = format!(
                    "system.time = 'discrete'\nsystem.A = [['1 - {b} - {r}*(1 - E)', 0], [0, 0.1]]\n\
                     delay = [{{ steps = {steps}, A = [[{b}, 0], [0, {b}]], bound = {r} }}]\n",
                    b = t(&b),
                    r = t(&bound),
                );
                let [r, b] = [&bound, &b].map(float);
                let pencil = move |e: f64, z: Complex64| {
                    let entry = |a: f64| ((z - a) * z.powi(steps as i32) - b) / r;
                    [[entry(1.0 - b - r * (1.0 - e)), zero], [zero, entry(0.1)]]
                };
                let level = Box::new(|z: Complex64| z.norm() - 1.0);
                let (plant, pencil) = (text.into(), Box::new(pencil));
                Self { plant, bound, steps, has_feedthrough: false, pencil, level }
            }
        }
    }

    /// The channel is `(c / (s - pole) + d) R / (bound (1 - E))`, for a rotation `R` or 1. Along the
    /// boundary the bracket runs round a circle with a real diameter, whose far end has size 1.
    pub(super) fn with_feedthrough(dice: &mut Dice) -> Self {
        let (is_discrete, bound) = (dice.one_in(3), dice.hundredths(5, 300));
        let (far, near) = (dice.sign(), dice.sign() * dice.hundredths(5, 90));
        let (pole, c, d) = if is_discrete {
            // The ends are at z = 1 and z = -1.
            let pole = dice.hundredths(-80, 80);
            let c = (&far - near) * (Q::ONE - pole.sqr()) / q(2, 1);
            let d = far - &c / (Q::ONE - &pole);
            (pole, c, d)
        } else {
            // They are at 0 and infinity.
            let pole = -dice.hundredths(30, 300) * dice.unit();
            let (at_zero, d) = if dice.one_in(3) { (near, far) } else { (far, near) };
            (pole.clone(), (&d - at_zero) * pole, d)
        };
        let is_scalar = dice.one_in(2);
        let (cos, sin) = if is_scalar { (Q::ONE, Q::ZERO) } else { dice.angle() };
        let matrix = |x: String, y: String| match is_scalar {
            true => format!("[['{x}']]"),
            false => format!("[['{x}', '{y}'], ['-{y}', '{x}']]"),
        };
        let turned = |size: &Q| {
            let entry = |x: &Q| format!("{}/(1 - E)", t(&(x * size / &bound)));
            matrix(entry(&cos), entry(&sin))
        };
        let text = format!(
            "system.time = '{}'\nsystem.A = {}\nperturbation.B = {}\nperturbation.D = {}\n",
            if is_discrete { "discrete" } else { "continuous" },
            matrix(t(&pole), "0".into()),
            turned(&c),
            turned(&d),
        );
        let [pole, c, d, cos, sin] = [&pole, &c, &d, &cos, &sin].map(float);
        let pencil = move |e: f64, s: Complex64| {
            let inverse = (1.0 - e) / (c / (s - pole) + d);
            let last = if is_scalar { Complex64::ONE } else { inverse * cos };
            [[inverse * cos, -inverse * sin], [inverse * sin, last]]
        };
        let level = move |s: Complex64| match is_discrete {
            true => s.norm() - 1.0,
            false => s.re / (s.norm() - pole),
        };
        Self { has_feedthrough: true, ..Self::new(text, bound, Box::new(pencil), level) }
    }

    pub(super) fn bound(&self) -> &Q {
        &self.bound
    }

    fn new(
        text: String,
        bound: Q,
        pencil: Pencil,
        level: impl Fn(Complex64) -> f64 + 'static,
    ) -> Self {
        let plant = format!("{text}perturbation.bound = '{}'\n", t(&bound)).into();
        Self { plant, bound, steps: 0, has_feedthrough: false, pencil, level: Box::new(level) }
    }

    /// Whether the witness's `Δ` is within `size`, and puts its root outside the region.
    fn confirms(&self, slot: f64, size: f64, witness: &Witness) -> bool {
        let infinity = self.has_feedthrough.then_some(Complex64::from(1e100));
        let Some(root) = witness.root().or(infinity) else { return false };
        let (bound, mut delta) = (float(&self.bound), [[Complex64::ZERO; 2]; 2]);
        for perturbation in witness.perturbations().iter().filter(|x| x.steps() == self.steps) {
            for (row, given) in delta.iter_mut().zip(perturbation.rows()) {
                row.iter_mut().zip(given).for_each(|(entry, x)| *entry = x / bound);
            }
        }
        let determinant = |m: &[[Complex64; 2]; 2]| (m[0][0] * m[1][1] - m[0][1] * m[1][0]).norm();
        let squares =
            |m: &[[Complex64; 2]; 2]| m.iter().flatten().map(Complex64::norm_sqr).sum::<f64>();
        let (sum, product) = (squares(&delta), 2.0 * determinant(&delta));
        let norm = ((sum + product).sqrt() + (sum - product).max(0.0).sqrt()) / 2.0;
        let mut matrix = (self.pencil)(slot, root);
        matrix.iter_mut().flatten().zip(delta.iter().flatten()).for_each(|(x, y)| *x -= y);
        norm <= size / bound * (1.0 + 1e-7)
            && (self.level)(root) >= -1e-9
            && determinant(&matrix) <= 1e-6 * (1.0 + squares(&matrix))
    }
}

struct Known(Perturbed, Excess);

impl Truth for Known {
    fn fails_within(&self, factor: &Q) -> bool {
        self.1.fails_within(factor)
    }

    fn holds(&self, values: &Values, factor: &Q) -> bool {
        self.1.holds(values, factor)
    }

    fn clears(&self, values: &Values, witness: &Witness) -> bool {
        self.1.clears(values, witness)
            || !self.0.confirms(float(&self.1.at(values)), float(&self.0.bound), witness)
    }
}

fn judge_radius(Known(system, excess): &Known, problem: &Problem) -> Outcome {
    let report = dstab::radius(problem, &Options::default(), &Case::budget(false))?;
    let (bracket, radius) = (report.bracket(), |slot: Q| &system.bound * (Q::ONE - slot));
    let most = radius(excess.peak(&Q::ONE) - excess.doubt());
    require(exact(bracket.lower()) <= most, || {
        format!("the radius is {}: {bracket:?}", float(&most))
    })?;
    if let Some((upper, witness)) = bracket.upper().zip(bracket.witness()) {
        let values = values(problem, witness);
        let slot = excess.at(&values);
        let is_valid = excess.holds(&values, &Q::ONE)
            && system.confirms(float(&slot), upper, witness)
            && exact(upper) >= radius(slot + excess.doubt());
        require(is_valid, || format!("a false witness: {bracket:?}"))?;
    }
    judge_width(bracket)
}

/// `system` is told whether it may have a delay.
pub(super) fn case(dice: &mut Dice, load: Load, system: fn(&mut Dice, bool) -> Perturbed) -> Case {
    let is_radius = dice.one_in(3);
    let (system, gap) = (system(dice, !is_radius), dice.gap());
    let (excess, near) = (Excess::new(load, &Q::ONE, &gap, false), !is_radius && is_near(&gap));
    let command = if is_radius { "radius" } else { "check" };
    let kind = match system {
        Perturbed { steps: 1.., .. } => format!("{command} discrete delay"),
        Perturbed { has_feedthrough: true, .. } => format!("{command} feedthrough"),
        _ => format!("{command} perturbation"),
    };
    let (text, known) = (excess.file(&system.plant.text, ""), Known(system, excess));
    let judge = move |problem: &Problem| match is_radius {
        true => judge_radius(&known, problem),
        false => judge_check(&known, problem, &Options::default(), near),
    };
    Case { is_near: near, ..Case::new(kind, command, text, judge) }
}

pub(super) fn feedthrough_case(dice: &mut Dice) -> Case {
    if dice.one_in(20) {
        let (plant, load) = (Perturbed::with_feedthrough(dice).plant, Load::new(dice, "fixed", 1));
        return built::map(dice, "feedthrough", &plant, load);
    }
    let load = Load::one_of(dice, &["fixed", "fixed", "affine", "polynomial"]);
    case(dice, load, |dice, _| Perturbed::with_feedthrough(dice))
}
