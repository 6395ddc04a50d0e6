//! Systems with a slot `E`. For `|E| <= 1/2` each is stable iff `E < 0`.

use dstab::arith::ComplexRational as Point;

use super::dice::{Dice, Q, q, t};
use super::site::{Site, point_text};

pub(super) struct Plant {
    pub(super) text: String,
    /// Whether it is stable at `E = 0` too.
    pub(super) is_closed: bool,
}

impl From<String> for Plant {
    fn from(text: String) -> Self {
        Self { text, is_closed: false }
    }
}

pub(super) fn function(text: String) -> Plant {
    format!("system.characteristic = '{text}'\n").into()
}

/// One root, or a pair, crosses the boundary of a random region.
pub(super) fn planted(dice: &mut Dice, is_real: bool) -> Plant {
    let site = Site::random(dice, is_real);
    let (s, Site { point, outward, .. }) = (site.variable(), &site);
    let factor = |re: String, im: String| match site.is_real {
        true => format!("(({s} - {re})^2 + {im}^2)"),
        false => format!("({s} - {re} - j*{im})"),
    };
    let moving = |at: &Q, speed: &Q| format!("({} + {}*E)", t(at), t(speed));
    let mut factors = vec![match point.im.is_zero() && outward.im.is_zero() {
        true => format!("({s} - {})", moving(&point.re, &outward.re)),
        false => factor(moving(&point.re, &outward.re), moving(&point.im, &outward.im)),
    }];
    let tries = dice.int(0, 4);
    factors.extend(site.inner_points(dice, tries).iter().map(|x| factor(t(&x.re), t(&x.im))));
    (site.line() + &function(factors.join("*")).text).into()
}

/// A triangular or block-diagonal matrix of such roots, in another basis.
pub(super) fn matrix(dice: &mut Dice) -> Plant {
    let is_real = !dice.one_in(4);
    let site = Site::random(dice, is_real);
    matrix_at(dice, &site)
}

pub(super) fn matrix_at(dice: &mut Dice, site: &Site) -> Plant {
    let is_real = site.is_real;
    let mut roots = vec![[site.point.clone(), site.outward.clone()]];
    let fixed = site.inner_points(dice, 2).into_iter().take(if is_real { 1 } else { 2 });
    roots.extend(fixed.map(|root| [root, Q::ZERO.into()]));
    let order = roots.len() * if is_real { 2 } else { 1 };
    // The constant part, and the factor of E.
    let mut parts = [(); 2].map(|()| vec![vec![Point::from(Q::ZERO); order]; order]);
    for (i, root) in roots.iter().enumerate() {
        for (a, x) in parts.iter_mut().zip(root) {
            if is_real {
                (a[2 * i][2 * i], a[2 * i][2 * i + 1]) = (x.re.clone().into(), x.im.clone().into());
                (a[2 * i + 1][2 * i], a[2 * i + 1][2 * i + 1]) =
                    ((-&x.im).into(), x.re.clone().into());
            } else {
                a[i][i] = x.clone();
            }
        }
    }
    for _ in 0..order {
        let [i, k] = [(); 2].map(|()| dice.int(0, order as i64 - 1) as usize);
        let shear = Point::from(q(dice.int(-2, 2), 1));
        for a in parts.iter_mut().filter(|_| i != k) {
            a[i] = a[i].iter().zip(&a[k]).map(|(x, y)| x + y * &shear).collect();
            a.iter_mut().for_each(|row| row[k] = &row[k] - &row[i] * &shear);
        }
    }
    let rows = parts[0].iter().zip(&parts[1]).map(|(fixed, moving)| {
        let entry = |(x, y)| format!("'{} + {}*E'", point_text(x), point_text(y));
        format!("[{}]", fixed.iter().zip(moving).map(entry).collect::<Vec<_>>().join(", "))
    });
    let time = if site.variable() == 'z' { "discrete" } else { "continuous" };
    let rows = rows.collect::<Vec<_>>().join(", ");
    format!("{}system.time = '{time}'\nsystem.A = [{rows}]\n", site.line()).into()
}

/// Loops whose limit is given by the conditions of Routh or Jury.
pub(super) fn feedback(dice: &mut Dice) -> Plant {
    let unit = dice.unit();
    let [a, b] = [(); 2].map(|()| t(&(dice.hundredths(20, 500) * &unit)));
    let c = t(&dice.hundredths(-140, 140));
    let (plant, controller) = match dice.int(0, 2) {
        0 => (format!("(1 + E)/(s*(s + {a})*(s + {b}))"), format!("{a}*{b}*({a} + {b})")),
        1 => (format!("({a} - s)/((s + {a})*(s + {b}))"), format!("({a} + {b})*(1 + E)")),
        _ => (format!("1/(z*(z + {c}))"), "1 + E".into()),
    };
    format!("system.plant = '{plant}'\nsystem.controller = '{controller}'\n").into()
}

/// A root comes in from infinity once the leading coefficient changes sign.
pub(super) fn degree_drop(dice: &mut Dice) -> Plant {
    let [a, b] = [(); 2].map(|()| t(&dice.hundredths(100, 400)));
    let text = match dice.int(0, 2) {
        0 => format!("-E*s^2 + {a}*s + {b}"),
        1 => format!("-E*s^3 + {a}*s^2 + {b}*s + 1"),
        _ => format!("(1 - E*s)*(s^2 + {a}*s + {b})"),
    };
    Plant { is_closed: true, ..function(text) }
}

/// Only the real part of `E` counts.
pub(super) fn drifting(dice: &mut Dice) -> Plant {
    let [a, b] = [(); 2].map(|()| t(&dice.hundredths(10, 400)));
    function(format!("(s - {a}*j - E)*(s + {b})"))
}

/// By Matignon's theorem, the roots in `s^q` must have `|arg| > q pi/2`.
pub(super) fn fractional(dice: &mut Dice) -> Plant {
    let (a, order) = (t(&dice.hundredths(30, 300)), dice.hundredths(40, 160));
    let (double, order) = (t(&(&order + &order)), t(&order));
    function(match dice.int(0, 4) {
        0 => format!("(s^0.5 - {a}*(1 + E))^2 + {a}^2"),
        1 => format!("s^(2 + E) + {a}"),
        2 => format!("s^{double} - 2*{a}*(cos({order}*pi/2) + E/4)*s^{order} + {a}^2"),
        3 => format!("(s^{order} + 1)*(s^2 - E*s + {a})"),
        _ => format!("s^{order} + {a}*s^0.3 - E"),
    })
}

/// The boundaries of Hayes for `s + a + b exp(-L s)`.
pub(super) fn dead_time(dice: &mut Dice) -> Plant {
    let (w, phase) = (t(&(dice.hundredths(30, 300) * dice.unit())), t(&dice.hundredths(130, 260)));
    function(match dice.int(0, 3) {
        0 => format!("s + {w}*(1 + E)*exp(-pi/(2*{w})*s)"),
        1 => format!(
            "s - {w}*cos({phase})/sin({phase}) + {w}/sin({phase})*exp(-{phase}/{w}*(1 + E)*s)"
        ),
        2 => format!("s + {w} - {w}*(1 + E)*exp(-{phase}/{w}*s)"),
        _ => format!("(s + 2*{w} + {w}*exp(-{phase}/{w}*s))*(s^2 - {w}*E*s + {w}^2)"),
    })
}

/// `p + (1 + E) q exp(-L s)`, where `p` is stable, of the degree of `q`, and `|q/p|` peaks at 1 on the axis.
pub(super) fn neutral(dice: &mut Dice) -> Plant {
    let unit = dice.unit();
    let [a, w] = [(); 2].map(|()| t(&(dice.hundredths(30, 300) * &unit)));
    let (lag, c) = (t(&(dice.hundredths(20, 200) / unit)), dice.hundredths(10, 60));
    match dice.int(0, 2) {
        // The peak is at 0, where a real root crosses.
        0 => {
            let c = t(&(dice.sign() * c));
            function(format!("s + {a} - (1 + E)*({a} + {c}*s)*exp(-{lag}*s)"))
        }
        // It is at w, the only frequency where the loop's phase is -pi.
        1 => {
            let (even, odd) =
                (format!("(s^2 + {w}^2)"), format!("{}*{w}*s", t(&dice.hundredths(20, 140))));
            function(format!("{even} + {odd} + (1 + E)*({}*{even} + {odd})*exp(-pi/{w}*s)", t(&c)))
        }
        // It is at infinity: a chain of roots tends to Re s = ln(1 + E)/L, from the left.
        _ => {
            let gain = format!("{}*(1 + E)", t(&dice.sign()));
            let text = format!("(s + {a})*(s + {w}) + {gain}*s^2*exp(-{lag}*s)");
            Plant { is_closed: true, ..function(text) }
        }
    }
}
