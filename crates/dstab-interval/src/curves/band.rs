//! The band where some member has a root on the boundary: its edges, trimmed.

use std::f64::consts::TAU;

use dstab_arith::Complex64;
use dstab_proof::Stop;
use dstab_region::Region;
use rayon::prelude::*;

use super::boundary::{Boundary, NEGLIGIBLE, Site};
use super::circles::Circle;
use super::envelope::Section;
use super::numeric::{Jet, bisect, minimum};
use super::pencil::Pencil;
use super::trace::{Branch, LONGEST, Tracer};
use super::value_set::ValueSet;
use super::window::{Chord, Vertex, Window};
use super::{CurveKind, Curves};

/// The design values at which one point of the boundary is some member's root.
enum Slice {
    Real(Section),
    Complex(Circle),
}

pub(super) struct Band {
    pencil: Pencil,
    boundary: Boundary,
    /// The order of `P`, `Q` and `R` that puts the uncertain one last; it is its own inverse. On
    /// `[x, y, 1]` it is the change of variables: `1/x` and `y/x` for `P`.
    order: [usize; 3],
    circular: bool,
}

impl Band {
    pub(super) fn new(pencil: Pencil, region: &Region) -> Result<Self, String> {
        let circular = pencil.has_complex_axis() && pencil.balls.iter().all(|ball| ball.complex);
        let order = match pencil.uncertain_parts()[..] {
            [] => return Err("the function does not depend on the uncertain parameters".to_owned()),
            [2] => [0, 1, 2],
            _ if circular => [0, 1, 2],
            [1] => [0, 2, 1],
            [0] => [2, 1, 0],
            _ => {
                return Err("in x P + y Q + R, more than one of P, Q and R is uncertain".to_owned());
            }
        };
        let boundary = Boundary::new(region, &pencil);
        if !circular && boundary.vanishes(|site| pencil.minor(site, order[0], order[1])) {
            return Err(
                "the two certain parts of x P + y Q + R are parallel all along the boundary"
                    .to_owned(),
            );
        }
        Ok(Self { pencil, boundary, order, circular })
    }

    fn section(&self, site: &Site) -> Section {
        let values = self.pencil.values(site);
        let set = ValueSet::new(&self.pencil, self.order[2], site);
        Section { parts: self.order.map(|k| values[k]), set }
    }

    fn slice(&self, site: &Site) -> Slice {
        let section = self.section(site);
        if self.circular {
            let ([d, _, r], spread) = (section.parts, ValueSet::new(&self.pencil, 0, site).radius);
            if d.value != Complex64::ZERO || spread.value != Complex64::ZERO {
                return Slice::Complex(Circle::quotient(r, section.set.radius, d, spread));
            }
        }
        Slice::Real(section)
    }

    fn reorder(&self, point: [f64; 3]) -> [f64; 3] {
        self.order.map(|k| point[k])
    }

    /// At most 1 exactly on the slice.
    fn gauge(&self, slice: &Slice, [x, y]: [f64; 2]) -> f64 {
        match slice {
            Slice::Complex(circle) => circle.gauge(Complex64::new(x, y)),
            Slice::Real(Section { parts: [p, q, r], set }) => {
                let [x, y, weight] = self.reorder([x, y, 1.0]);
                set.gauge((p.value * x + q.value * y) / weight + r.value)
            }
        }
    }

    fn envelope(&self, site: &Site) -> Vec<Branch> {
        let points = match self.slice(site) {
            Slice::Real(section) => section.envelope(),
            Slice::Complex(circle) => circle.envelope(),
        };
        points.into_iter().map(|([x, y], mark)| (self.reorder([x, y, 1.0]), mark)).collect()
    }

    /// Whether the slice's centre stands still, so that the whole of its edge may count.
    fn rests(&self, site: &Site) -> bool {
        let section = self.section(site);
        let size = |jet: &Jet| jet.value.norm() + jet.slope.norm();
        let [p, q, r] = section.parts.each_ref().map(size);
        let found = section.preimage(Complex64::ZERO);
        found.is_some_and(|([x, y], drift)| {
            drift.norm() <= NEGLIGIBLE * (x.abs() * p + y.abs() * q + r)
        })
    }

    /// The edge of one slice: the preimage under `T` of the value set.
    fn outline(&self, site: &Site, tracer: &Tracer<'_>) -> Vec<Chord> {
        let (slice, root) = (self.slice(site), site.root());
        if let Slice::Real(section) = &slice
            && self.pencil.minor(site, self.order[0], self.order[1]) < NEGLIGIBLE
        {
            let relative = self.pencil.relative(site);
            let sizes = [0, 1].map(|k| relative[self.order[k]].norm());
            let larger = usize::from(sizes[1] > sizes[0]);
            let edges = if sizes[larger] > NEGLIGIBLE { section.strip(larger) } else { Vec::new() };
            return edges
                .into_iter()
                .filter_map(|edge| tracer.window.line(self.reorder(edge), root))
                .collect();
        }
        let value = |angle: f64| match &slice {
            Slice::Complex(circle) => {
                circle.center.value + circle.radius.value * Complex64::cis(angle)
            }
            Slice::Real(Section { set, .. }) => {
                set.furthest(set.shape.normal(Complex64::cis(angle))).value
            }
        };
        let vertex = |value: Complex64| {
            let [x, y] = match &slice {
                Slice::Complex(_) => [value.re, value.im],
                Slice::Real(section) => {
                    section.preimage(value).map_or([f64::NAN; 2], |found| found.0)
                }
            };
            Vertex { at: tracer.window.place(self.reorder([x, y, 1.0])), root }
        };
        let corner = |k: u32| (f64::from(k) + 0.37) * TAU / 32.0;
        let mut steps: Vec<_> =
            (0..32).map(|k| ([corner(k), corner(k + 1)].map(|a| (a, value(a))), 0)).collect();
        let mut chords = Vec::new();
        while let Some(([a, b], depth)) = steps.pop() {
            // The value jumps across a straight edge, which is then halved in its turn.
            let angle = (a.0 + b.0) / 2.0;
            let middle = (angle, if depth < 24 { value(angle) } else { (a.1 + b.1) / 2.0 });
            let chord = Chord([vertex(a.1), vertex(b.1)]);
            if tracer.fits(&chord, vertex(middle.1).at) {
                chords.extend(chord.clipped());
            } else if depth < 60 && chord.step().norm() < 1e12 && tracer.budget.check().is_ok() {
                steps.extend([([middle, b], depth + 1), ([a, middle], depth + 1)]);
            }
        }
        chords
    }

    /// Adds the edges of the band.
    pub(super) fn trace(&self, tracer: &Tracer<'_>, all: &mut Curves) -> Result<(), Stop> {
        if self.circular && self.pencil.uncertain_parts().len() == 3 {
            all.notes.push(
                "the envelope encloses the band: a quotient of two disks is taken as a disk"
                    .to_owned(),
            );
        }
        let trace = tracer.trace(&self.boundary, |site| self.envelope(site))?;
        let determinant = |site: &Site| self.pencil.minor(site, self.order[0], self.order[1]);
        let mut special = self.boundary.zeros(determinant);
        let corners =
            self.boundary.ends.iter().filter(|(site, smooth)| !smooth || self.rests(site));
        let others = corners.map(|end| end.0).filter(|site| determinant(site) >= NEGLIGIBLE);
        special
            .extend(others.chain(trace.jumps.into_iter().filter(|site| determinant(site) > 1e-6)));
        let mut chords = trace.chords;
        chords.extend(special.iter().flat_map(|site| self.outline(site, tracer)));

        let on_grid = |path: &super::boundary::Path| {
            path.grid.iter().map(|&t| self.slice(&path.site(t))).collect()
        };
        let trimmer = Trimmer {
            band: self,
            window: &tracer.window,
            depth: 2.0 * tracer.tolerance,
            grids: self.boundary.paths.iter().map(on_grid).collect(),
            special: special.iter().map(|site| self.slice(site)).collect(),
        };
        let budget = tracer.budget;
        let kept: Result<Vec<_>, Stop> =
            chords.par_iter().map(|chord| budget.check().map(|()| trimmer.trim(chord))).collect();
        let kept = kept?.concat();
        if kept.is_empty() && trimmer.holds(Complex64::new(0.5, 0.5)) {
            all.notes.push("the band covers the domain, so every D(k) is empty there".to_owned());
        }
        all.curves.extend(tracer.window.join(CurveKind::Envelope, &kept));
        Ok(())
    }
}

/// Drops what has the band on both its sides.
struct Trimmer<'a> {
    band: &'a Band,
    window: &'a Window,
    depth: f64,
    grids: Vec<Vec<Slice>>,
    special: Vec<Slice>,
}

impl Trimmer<'_> {
    fn holds(&self, at: Complex64) -> bool {
        let point = self.window.design(at);
        let gauge = |slice: &Slice| self.band.gauge(slice, point).min(f64::MAX);
        self.special.iter().any(|slice| gauge(slice) <= 1.0)
            || self.band.boundary.paths.iter().zip(&self.grids).any(|(path, slices)| {
                let values: Vec<_> = slices.iter().map(gauge).collect();
                let between = |t: f64| gauge(&self.band.slice(&path.site(t)));
                values.iter().any(|&value| value <= 1.0)
                    || path.dips(&values).any(|dip| minimum(between, dip, 40)[1] <= 1.0)
            })
    }

    fn trim(&self, chord: &Chord) -> Vec<Chord> {
        let length = chord.step().norm();
        let offset = chord.step() * Complex64::I * (self.depth / length);
        let is_edge = |part: f64| {
            let at = chord.vertex(part).at;
            !(self.holds(at + offset) && self.holds(at - offset))
        };
        let count = if length > LONGEST { (4.0 * length / LONGEST).ceil() } else { 1.0 };
        let halvings = (length / count / self.depth * 8.0).log2().max(0.0) as usize;
        let (mut kept, mut start) = (Vec::new(), is_edge(0.0).then_some(0.0));
        for k in 1..=count as u32 {
            let (before, here) = (f64::from(k - 1) / count, f64::from(k) / count);
            match (start, is_edge(here)) {
                (None, true) => start = Some(bisect(is_edge, [here, before], halvings)[0]),
                (Some(from), false) => {
                    kept.push(chord.between(from, bisect(is_edge, [before, here], halvings)[0]));
                    start = None;
                }
                _ => {}
            }
        }
        kept.extend(start.map(|from| chord.between(from, 1.0)));
        kept.retain(|piece| piece.step() != Complex64::ZERO);
        kept
    }
}
