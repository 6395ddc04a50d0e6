//! Families with a root that comes to a chosen distance from a chosen point of the boundary.

use dstab::{Method, Problem};

use crate::support::{bracket_by, closes_on, problem, verdict_by};

/// A region, a point of its boundary, an outward direction, and whether it is symmetric.
type Site = (&'static str, [&'static str; 2], [f64; 2], bool);

const SITES: &[Site] = &[
    ("hurwitz", ["0", "2"], [1.0, 0.0], true),
    ("hurwitz", ["0", "0"], [1.0, 0.0], true),
    ("hurwitz", ["0", "-300"], [1.0, 0.0], true),
    ("decay(0.5)", ["-0.5", "3"], [1.0, 0.0], true),
    ("schur", ["0.6", "0.8"], [0.6, 0.8], true),
    ("schur", ["-1", "0"], [-1.0, 0.0], true),
    ("damping(0.6)", ["-3", "4"], [0.8, 0.6], true),
    ("sector(0.2, 0.5)", ["0", "0"], [1.0, 0.0], false),
    ("disk(-2 + j, 1)", ["-2.6", "0.2"], [-0.6, -0.8], false),
    ("strip(-3, -1)", ["-3", "1"], [-1.0, 0.0], true),
    ("halfplane(j, 1 + j)", ["2", "-1"], [1.0, 1.0], false),
    ("ellipse(-3, 2, 1)", ["-1.8", "-0.8"], [0.3, -0.8], true),
    ("decay(3) & damping(0.6)", ["-3", "4"], [1.0, 0.2], true),
    ("disk(-2, 1) | disk(-5, 1)", ["-5", "1"], [0.0, 1.0], true),
    ("hurwitz & !disk(-2, 1)", ["-2", "1"], [0.0, -1.0], true),
    ("hurwitz & !disk(-2 - 3*j, 1)", ["-1", "-3"], [-1.0, 0.0], false),
    ("!schur", ["0.6", "-0.8"], [-0.6, 0.8], true),
];

/// Complex, and if possible real, families with a root `excess` outside the site.
fn families(&(region, [x, y], [dx, dy], symmetric): &Site, excess: &str) -> Vec<Problem> {
    let at = |excess: &str| {
        (format!("(({x}) + ({dx})*({excess}))"), format!("(({y}) + ({dy})*({excess}))"))
    };
    let ((x, y), (u, v)) = (at(excess), at("-0.5"));
    let mut texts = vec![format!("(s - {x} - j*{y})*(s - {u} - j*{v})")];
    if symmetric {
        texts.push(match dy == 0.0 && y.starts_with("((0)") {
            true => format!("(s - {x})*(s - {u})"),
            false => format!("(s - {x})^2 + {y}^2"),
        });
    }
    let rest = format!("region = '{region}'\nuncertain = {{ a = [0, 1], b = [0, 1] }}");
    texts.iter().map(|text| problem(text, &rest)).collect()
}

#[test]
fn a_root_that_peaks_within_the_box_is_placed_on_the_right_side() {
    let (mut rng, mut wrong) = (fastrand::Rng::with_seed(1), Vec::new());
    for site in SITES {
        let (a, b) = (rng.u32(11..90), rng.u32(11..90));
        for (peak, expected) in [("-1e-7", "stable"), ("0", "unstable"), ("1e-7", "unstable")] {
            let excess = format!("{peak} - 0.1*(a - 0.{a})^2 - 0.1*(b - 0.{b})^2");
            for (kind, family) in families(site, &excess).iter().enumerate() {
                let found = verdict_by(Method::Exclusion, family);
                if found.name() != expected {
                    wrong.push(format!("{site:?}, {kind}, {excess}: {found:?}"));
                }
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn a_root_that_crosses_at_a_corner_gives_the_margin() {
    let (mut rng, mut wrong) = (fastrand::Rng::with_seed(2), Vec::new());
    for site in SITES {
        // The product reaches `level` when a = b = (1 + margin) / 2.
        let level = rng.u32(40..100);
        let margin = 2.0 * (f64::from(level) / 100.0).sqrt() - 1.0;
        for family in families(site, &format!("0.1*(a*b - 0.{level})")) {
            let bracket = bracket_by(Method::Exclusion, &family);
            if !closes_on(&bracket, margin, 1e-14) {
                wrong.push(format!("{site:?}, {margin}: {bracket:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
