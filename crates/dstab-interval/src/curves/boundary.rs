//! The region's boundary, as paths along which polynomials are evaluated.

use dstab_arith::{Complex, Complex64, Number};
use dstab_region::Region;

use super::numeric::{Jet, minimum};
use super::pencil::Pencil;

/// A relative size below this counts as zero.
pub(super) const NEGLIGIBLE: f64 = 1e-9;

/// A point `s`. Beyond the unit circle polynomials are divided by `s^n`, which moves no curve.
#[derive(Clone, Copy)]
pub(super) struct Site {
    /// `s`, or `1/s` if `reversed`.
    z: Jet,
    reversed: bool,
}

impl Site {
    /// Where each polynomial's value is its leading coefficient.
    pub(super) fn infinity() -> Self {
        Self { z: Jet::default(), reversed: true }
    }

    pub(super) fn is_infinite(&self) -> bool {
        self.reversed && self.z.value == Complex64::ZERO
    }

    pub(super) fn root(&self) -> Complex64 {
        match self.reversed {
            true if self.is_infinite() => f64::INFINITY.into(),
            true => self.z.value.inv(),
            false => self.z.value,
        }
    }

    fn meets(&self, other: &Self) -> bool {
        let (a, b) = (self.root(), other.root());
        a == b || (a - b).norm() <= NEGLIGIBLE * a.norm().min(b.norm())
    }

    pub(super) fn value(&self, ascending: &[Complex64]) -> Jet {
        match self.reversed {
            true => self.z.horner(ascending.iter()),
            false => self.z.horner(ascending.iter().rev()),
        }
    }

    /// The sum of the sizes of the terms.
    pub(super) fn size(&self, ascending: &[Complex64]) -> f64 {
        let radius = self.z.value.norm();
        let step = |sum: f64, c: &Complex64| sum * radius + c.l1_norm();
        match self.reversed {
            true => ascending.iter().fold(0.0, step),
            false => ascending.iter().rev().fold(0.0, step),
        }
    }
}

/// One arc, and the values of its parameter at which every search starts.
pub(super) struct Path {
    fraction: [Vec<Complex64>; 2],
    primitive: usize,
    pub(super) grid: Vec<f64>,
}

impl Path {
    pub(super) fn site(&self, t: f64) -> Site {
        let [above, below] =
            self.fraction.each_ref().map(|p| Jet::new(t, 1.0).horner(p.iter().rev()));
        let reversed = above.value.norm_sqr() > below.value.norm_sqr();
        Site { z: if reversed { below / above } else { above / below }, reversed }
    }

    /// The grid's intervals round each dip of these values on it.
    pub(super) fn dips<'a>(&'a self, values: &'a [f64]) -> impl Iterator<Item = [f64; 2]> + 'a {
        let last = values.len() - 1;
        (0..=last).filter_map(move |k| {
            let (before, after) = (k.saturating_sub(1), last.min(k + 1));
            let (a, b) = (values[before], values[after]);
            (values[k] <= a.min(b) && values[k] * (1.0 + 1e-6) + 1e-13 < a.max(b))
                .then(|| [self.grid[before], self.grid[after]])
        })
    }
}

pub(super) struct Boundary {
    pub(super) paths: Vec<Path>,
    /// Each end of an arc once, infinity too if a drop in degree matters, and whether the boundary
    /// goes on smoothly there.
    pub(super) ends: Vec<(Site, bool)>,
}

/// A power of two near the size of the roots.
fn root_scale(pencil: &Pencil) -> f64 {
    let span = |part: &Vec<Complex64>| {
        let used = |c: &Complex64| *c != Complex64::ZERO;
        let (low, high) = (part.iter().position(used)?, part.iter().rposition(used)?);
        Some([(part[low].norm() / part[high].norm()).log2(), (high - low) as f64])
    };
    let spans = pencil.parts.iter().filter_map(span);
    let [octaves, count] = spans.fold([0.0; 2], |sum, next| [sum[0] + next[0], sum[1] + next[1]]);
    (octaves / count.max(1.0)).round().clamp(-100.0, 100.0).exp2()
}

impl Boundary {
    pub(super) fn new(region: &Region, pencil: &Pencil) -> Self {
        let scale = root_scale(pencil);
        let half = pencil.is_real() && region.is_symmetric();
        let arcs = if half { region.upper_arcs(scale) } else { region.arcs(scale) };
        let floats = |all: &[Complex<Number>]| {
            all.iter().map(|c| Complex64::new(c.re.approx(), c.im.approx())).collect()
        };
        // Even steps, after geometric ones that reach six decades towards 0 or infinity.
        let geometric = (1..=48).rev().map(|k| (-f64::from(k) / 3.0).exp2() / 16.0);
        let even = (6..=96).map(|k| f64::from(k) / 96.0);
        let parts: Vec<_> = [0.0].into_iter().chain(geometric).chain(even).collect();
        let path = |arc: &dstab_region::Arc| Path {
            fraction: [floats(arc.numerator()), floats(arc.denominator())],
            primitive: arc.primitive(),
            grid: parts
                .iter()
                .map(|p| arc.range().lo() * (1.0 - p) + arc.range().hi() * p)
                .collect(),
        };
        let paths: Vec<Path> = arcs.iter().map(path).collect();
        let mut ends: Vec<(Site, usize, bool)> = Vec::new();
        for path in &paths {
            for site in [0, parts.len() - 1].map(|k| path.site(path.grid[k])) {
                match ends.iter_mut().find(|end| end.0.meets(&site)) {
                    Some(end) => end.2 = end.1 == path.primitive && !site.is_infinite(),
                    None => ends.push((site, path.primitive, false)),
                }
            }
        }
        if !region.holds_infinity() && !ends.iter().any(|end| end.0.is_infinite()) {
            ends.push((Site::infinity(), 0, false));
        }
        Self { paths, ends: ends.into_iter().map(|end| (end.0, end.2)).collect() }
    }

    /// Whether a relative size is negligible all along the boundary.
    pub(super) fn vanishes(&self, size: impl Fn(&Site) -> f64) -> bool {
        self.paths.iter().all(|path| path.grid.iter().all(|&t| size(&path.site(t)) < 1e-13))
    }

    /// The isolated zeros of a relative size.
    pub(super) fn zeros(&self, size: impl Fn(&Site) -> f64) -> Vec<Site> {
        let ends = self.ends.iter().map(|end| end.0);
        let mut zeros: Vec<_> = ends.filter(|site| size(site) < NEGLIGIBLE).collect();
        for path in &self.paths {
            let at = |t: f64| size(&path.site(t));
            let values: Vec<_> = path.grid.iter().map(|&t| at(t)).collect();
            for dip in path.dips(&values) {
                let [t, least] = minimum(at, dip, 70);
                let is_end = |k: usize| dip.contains(&path.grid[k]) && values[k] < NEGLIGIBLE;
                let site = path.site(t);
                let known =
                    is_end(0) || is_end(values.len() - 1) || zeros.iter().any(|z| z.meets(&site));
                if least < NEGLIGIBLE && !known {
                    zeros.push(site);
                }
            }
        }
        zeros
    }
}
