//! Finds a peak of the gain along a line or circle.

use dstab_arith::Complex64;

use crate::propose::samples::Sample;
use crate::prove::level::Levels;

/// A peak's point may move by this part of its width.
const LEEWAY_SHARE: f64 = 1e-3;
/// The poles from which a climb may start.
const MOST_STARTS: usize = 6;
/// A step is the width, or the last shift, divided by this.
const STEP_DIVISOR: f64 = 4.0;
/// The most parabolas of a climb.
const MOST_STEPS: usize = 12;
/// The shift, in steps, where the parabola opens downward.
const DOWNHILL_SHIFT: f64 = 4.0;
/// The longest shift, in steps.
const LONGEST_SHIFT: f64 = 8.0;
/// A climb ends at a change of this part of the tolerance,
const SETTLED: f64 = 0.01;
/// if the parabola bends by less than this part of the height.
const FLAT: f64 = 1e-3;
/// A step that gained nothing is divided by this.
const BACKOFF: f64 = 8.0;

impl Levels<'_> {
    /// The point of the boundary at a frequency, or at an angle on a circle.
    pub(crate) fn point(&self, place: f64) -> Complex64 {
        let unit = if self.is_circle { Complex64::cis(place) } else { Complex64::new(0.0, place) };
        self.origin.mid() + unit / self.turn.mid()
    }

    /// The sample at a peak of this width.
    pub(crate) fn sample_at(&self, place: f64, width: f64) -> Sample {
        // The distance to the nearest singular matrix may be far below the peak's width.
        let leeway = LEEWAY_SHARE * (self.point(place + width.min(1.0)) - self.point(place)).norm();
        Sample { factor: 0.0, member: Vec::new(), s: Some(self.point(place)), leeway }
    }

    /// About one over the gain there.
    fn radius_at(&self, place: f64) -> f64 {
        let models = self.pencil.models(&self.pencil.site_at(self.point(place)), &[]);
        let Some(inverse) = models.t.center.approx_inverse() else { return 0.0 };
        let right = models.b.map_or_else(|| inverse.clone(), |b| inverse.times(&b.center));
        1.0 / models.c.map_or_else(|| right.clone(), |c| c.center.times(&right)).approx_norm()
    }

    /// The places nearest the poles, most dangerous first, each with its pole's distance.
    pub(crate) fn resonances(&self) -> Vec<[f64; 2]> {
        let place = |z: &Complex64| {
            if self.is_circle { [z.arg(), (1.0 - z.norm()).abs()] } else { [z.im, z.re.abs()] }
        };
        let is_mirrored =
            self.pencil.is_real && self.origin.mid().im == 0.0 && self.turn.mid().im == 0.0;
        let poles = self.a.approx_eigenvalues();
        let mut places: Vec<_> =
            poles.iter().filter(|z| !is_mirrored || z.im >= 0.0).map(place).collect();
        places.sort_by(|a, b| a[1].total_cmp(&b[1]));
        places.truncate(MOST_STARTS);
        places
    }

    /// A local peak of the gain, by parabolas from the best of these places and their half-widths.
    /// Returns its place and width.
    pub(crate) fn climb(&self, starts: &[[f64; 2]], tolerance: f64) -> Option<[f64; 2]> {
        let height = |place: f64| self.radius_at(place).powi(2);
        let starts = starts.iter().map(|&[place, width]| (height(place), place, width));
        let (mut least, mut place, width) = starts.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let mut step = width / STEP_DIVISOR;
        for _ in 0..MOST_STEPS {
            let (left, right) = rayon::join(|| height(place - step), || height(place + step));
            let bend = left + right - 2.0 * least;
            let shift = if bend > 0.0 {
                0.5 * (left - right) / bend
            } else {
                DOWNHILL_SHIFT.copysign(left - right)
            };
            let shift = shift.clamp(-LONGEST_SHIFT, LONGEST_SHIFT) * step;
            let (value, before) = (height(place + shift), least);
            if value < least {
                (least, place) = (value, place + shift);
            }
            if (before - value).abs() <= SETTLED * tolerance * least && bend <= FLAT * least {
                break;
            }
            step = if value < before {
                shift.abs().max(step / BACKOFF) / STEP_DIVISOR
            } else {
                step / BACKOFF
            };
        }
        Some([place, width])
    }
}
