//! Neimark's D-decomposition of one member.

use dstab_proof::Stop;

use super::boundary::{Boundary, NEGLIGIBLE, Site};
use super::numeric::dot;
use super::pencil::{Pencil, solve};
use super::trace::Tracer;
use super::{CurveKind, Curves};

/// Solves `x P + y Q + R = 0`: a point where `T` is regular, and a line where `[T R]` has rank 1.
pub(super) fn trace(
    pencil: &Pencil,
    boundary: &Boundary,
    tracer: &Tracer<'_>,
    all: &mut Curves,
) -> Result<(), Stop> {
    if !boundary.vanishes(|site| pencil.minor(site, 0, 1)) {
        let point = |site: &Site| {
            let [p, q, r] = pencil.values(site).map(|jet| jet.value);
            solve(p, q, -r).map(|[x, y]| ([x, y, 1.0], true)).into_iter().collect()
        };
        let trace = tracer.trace(boundary, point)?;
        all.curves.extend(tracer.window.join(CurveKind::Nominal, &trace.chords));
    }
    let minors =
        |site: &Site| [(0, 1), (0, 2), (1, 2)].map(|(a, b)| pencil.minor(site, a, b)).iter().sum();
    if !boundary.paths.is_empty() && boundary.vanishes(minors) {
        all.notes.push("every point of the boundary gives a singular line; only those of the arcs' ends are drawn".to_owned());
    }
    for site in boundary.zeros(minors) {
        let (sizes, values) = (pencil.relative(&site).map(|v| v.norm()), pencil.values(&site));
        let larger = usize::from(sizes[1] > sizes[0]);
        if sizes[larger] > NEGLIGIBLE {
            let line = values.map(|jet| dot(jet.value, values[larger].value));
            let kind = if site.is_infinite() {
                CurveKind::DegreeDropLine
            } else {
                CurveKind::SingularLine
            };
            all.curves
                .extend(tracer.window.join(kind, tracer.window.line(line, site.root()).as_slice()));
        } else if sizes[2] <= NEGLIGIBLE {
            all.notes.push(
                "the nominal system has a root on the boundary at all design values".to_owned(),
            );
        }
    }
    Ok(())
}
