//! Random control loops, kept in parts so that they can be written in several ways.

use super::agreement::RHO;
use crate::soak::dice::{Dice, Q, q, t};
use crate::soak::load::Range;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Question {
    Check,
    Margin,
    Map,
}

impl Question {
    pub(super) fn random(dice: &mut Dice) -> Self {
        dice.pick(&[Self::Check, Self::Check, Self::Check, Self::Margin, Self::Map])
    }

    pub(super) fn command(self) -> String {
        match self {
            Self::Check => "check".into(),
            Self::Margin => "margin".into(),
            Self::Map => format!("map --rho {RHO}"),
        }
    }
}

/// A transfer function of `S`, as a user would type it, and as one fraction.
#[derive(Clone)]
pub(super) struct Block {
    pub(super) typed: String,
    numerator: String,
    denominator: String,
}

impl Block {
    pub(super) fn new(numerator: &str, denominator: &str) -> Self {
        let (numerator, denominator) = (format!("({numerator})"), format!("({denominator})"));
        Self { typed: format!("({numerator}/{denominator})"), numerator, denominator }
    }

    /// `G / (1 + G H)`. The denominator of `G` cancels, and nothing else does.
    pub(super) fn feedback(&self, path: &Self) -> Self {
        Self {
            typed: format!("({g}/(1 + {g}*{}))", path.typed, g = self.typed),
            numerator: format!("{}*{}", self.numerator, path.denominator),
            denominator: format!("({})", self.return_difference(path)),
        }
    }

    fn return_difference(&self, path: &Self) -> String {
        format!("{}*{} + {}*{}", self.denominator, path.denominator, self.numerator, path.numerator)
    }
}

#[derive(Clone)]
pub(super) enum Region {
    /// The left half-plane, if the rate is 0.
    Decay(Q),
    Disk {
        center: Q,
        radius: Q,
    },
    Damping(Q),
}

impl Region {
    fn random(dice: &mut Dice, has_delay: bool) -> Self {
        // Only a half-plane can hold the roots of a delay system.
        match dice.int(0, if has_delay { 4 } else { 7 }) {
            0..=2 => Self::Decay(Q::ZERO),
            3 => Self::Decay(dice.hundredths(1, 40)),
            4 => Self::Decay(dice.hundredths(1, 40) / q(dice.pick(&[1, 100]), 1)),
            5 | 6 => {
                let radius = q(dice.pick(&[5, 10, 100]), 1);
                Self::Disk { center: -&radius * q(dice.int(0, 2), 2), radius }
            }
            _ => Self::Damping(dice.hundredths(5, 50)),
        }
    }

    /// The region with every point multiplied by `speed`.
    pub(super) fn text(&self, speed: &Q) -> String {
        match self {
            Self::Decay(rate) if rate.is_zero() => "hurwitz".into(),
            Self::Decay(rate) => format!("decay({})", t(&(rate * speed))),
            Self::Disk { center, radius } => {
                format!("disk({}, {})", t(&(center * speed)), t(&(radius * speed)))
            }
            Self::Damping(ratio) => format!("damping({})", t(ratio)),
        }
    }
}

/// What a plant has beside its fixed number of poles.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Extra {
    Nothing,
    /// A lag `T` from 0, so that the degree drops.
    VanishingLag,
    DeadTime,
}

/// A plant with an uncertain gain under a P or PI controller.
#[derive(Clone)]
pub(super) struct Loop {
    pub(super) question: Question,
    pub(super) plant: Block,
    pub(super) controller: Block,
    pub(super) region: Region,
    pub(super) ranges: Vec<Range>,
    pub(super) axes: Vec<(&'static str, [Q; 2])>,
}

fn around(dice: &mut Dice, name: &str, nominal: Q) -> Range {
    let [below, above] = [(); 2].map(|()| &nominal * q(dice.int(1, 4), 10));
    Range { name: name.into(), nominal, below, above }
}

fn from_zero(dice: &mut Dice, name: &str, end: Q) -> Range {
    let nominal = &end * q(dice.pick(&[0, 1, 1, 1]), 2);
    Range { name: name.into(), below: nominal.clone(), above: end - &nominal, nominal }
}

impl Loop {
    pub(super) fn random(dice: &mut Dice, question: Question) -> Self {
        let extra = dice.pick(&[Extra::Nothing, Extra::VanishingLag, Extra::DeadTime]);
        Self::with(dice, question, extra)
    }

    pub(super) fn with(dice: &mut Dice, question: Question, extra: Extra) -> Self {
        let mut gain = around(dice, "g", Q::ONE);
        if dice.one_in(8) {
            // Its sign is in doubt.
            gain.below = dice.hundredths(105, 150);
        }
        let (mut ranges, pole) = (vec![gain], q(dice.int(5, 30), 10));
        let mut a = t(&pole);
        if dice.one_in(2) {
            ranges.push(around(dice, "a", pole));
            a = "a".into();
        }
        let b = t(&q(dice.int(5, 40), 10));
        let mut denominator = match dice.int(0, 5) {
            0 => format!("(S + {a})"),
            1 => format!("(S + {a})*(S + {b})"),
            2 => format!("(S^2 + {a}*S + {b})"),
            3 => format!("(S + {a})*(S + {b})^2"),
            4 => format!("(S + {a})*({}*S + 1)^{}", dice.pick(&["0.5", "0.001"]), dice.int(3, 5)),
            _ => format!("(S - 0.2)*(S + {a})"),
        };
        let mut numerator = "g".to_owned();
        match extra {
            Extra::Nothing => {}
            Extra::VanishingLag => {
                let end = dice.pick(&[q(1, 1000), q(1, 100), q(1, 10), q(1, 2)]);
                ranges.push(from_zero(dice, "T", end));
                denominator += "*(T*S + 1)";
            }
            Extra::DeadTime if dice.one_in(2) => {
                numerator += &format!("*exp(-{}*S)", t(&dice.hundredths(10, 100)));
            }
            Extra::DeadTime => {
                let lag = dice.hundredths(10, 100);
                ranges.push(if dice.one_in(3) {
                    from_zero(dice, "L", lag)
                } else {
                    around(dice, "L", lag)
                });
                numerator += "*exp(-L*S)";
            }
        }

        let (mut axes, mut k, mut r) =
            (Vec::new(), t(&q(dice.int(2, 40), 10)), t(&q(dice.int(1, 10), 10)));
        let has_integrator = dice.one_in(2);
        if question == Question::Map {
            axes.push(("k", [q(-dice.int(0, 5), 1), q(dice.int(3, 12), 1)]));
            k = "k".into();
            if has_integrator && dice.one_in(2) {
                axes.push(("r", [Q::NEG_ONE, q(dice.int(2, 5), 1)]));
                r = "r".into();
            }
        }
        let controller = match has_integrator {
            true => Block {
                typed: format!("({k} + {r}/S)"),
                ..Block::new(&format!("{k}*S + {r}"), "S")
            },
            false => Block { typed: k.clone(), ..Block::new(&k, "1") },
        };
        let region = Region::random(dice, extra == Extra::DeadTime);
        Self {
            question,
            plant: Block::new(&numerator, &denominator),
            controller,
            region,
            ranges,
            axes,
        }
    }

    /// Whether a margin is asked whose nominal member is on the boundary: a short lag puts a root
    /// outside any disk, and the nominal member has none. No relative gap closes round 0.
    pub(super) fn is_on_edge(&self) -> bool {
        self.question == Question::Margin
            && matches!(self.region, Region::Disk { .. })
            && self.ranges.iter().any(|range| range.name == "T" && range.nominal.is_zero())
    }

    /// The characteristic function, of `S`.
    pub(super) fn function(&self) -> String {
        self.plant.return_difference(&self.controller)
    }

    pub(super) fn file(&self) -> String {
        self.file_of(&self.function())
    }

    /// The problem with another characteristic function of `S`.
    pub(super) fn file_of(&self, function: &str) -> String {
        self.file_in(&self.region.text(&Q::ONE), &function.replace('S', "s"))
    }

    pub(super) fn file_in(&self, region: &str, function: &str) -> String {
        format!("region = '{region}'\nsystem.characteristic = '{function}'\n{}", self.parameters())
    }

    /// The problem with its plant and its controller as they are typed.
    pub(super) fn typed_file(&self) -> String {
        let [plant, controller] =
            [&self.plant, &self.controller].map(|x| x.typed.replace('S', "s"));
        format!(
            "region = '{}'\nsystem.plant = '{plant}'\nsystem.controller = '{controller}'\n{}",
            self.region.text(&Q::ONE),
            self.parameters()
        )
    }

    fn parameters(&self) -> String {
        let axis = |(name, [lo, hi]): &(_, [Q; 2])| format!("design.{name} = [{lo}, {hi}]\n");
        self.axes.iter().map(axis).chain(self.ranges.iter().map(Range::line)).collect()
    }
}
