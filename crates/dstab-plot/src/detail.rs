//! Shares a number of bytes among the layers, and coarsens those that take more than their share.

use crate::sketch::{FINEST, Sketch};

/// Every layer may take this much, until the bytes run out.
const LEAST_SHARE: usize = 400;
/// At this tolerance, in pixels, nothing is left of any shape.
const COARSEST: f64 = 1000.0;

pub(crate) struct Drawing {
    /// The SVG of each sketch; empty for one that was left out.
    pub(crate) layers: Vec<String>,
    tolerance: f64,
    omitted: usize,
}

impl Drawing {
    pub(crate) fn within(bytes: usize, sketches: &[Sketch]) -> Self {
        let mut layers: Vec<String> = sketches.iter().map(|sketch| sketch.draw(FINEST)).collect();
        let share = fair_share(bytes, layers.iter().map(String::len).collect()).max(LEAST_SHARE);
        let (mut left, mut coarsest, mut omitted) = (bytes, FINEST, 0);
        for (svg, sketch) in layers.iter_mut().zip(sketches) {
            let mut tolerance = FINEST;
            while svg.len() > share && tolerance < COARSEST {
                tolerance *= if svg.len() > 2 * share { 2.0 } else { 1.4 };
                *svg = sketch.draw(tolerance);
            }
            if svg.len() <= left {
                left -= svg.len();
                coarsest = coarsest.max(tolerance);
            } else {
                svg.clear();
                omitted += 1;
            }
        }
        Self { layers, tolerance: coarsest, omitted }
    }

    /// Tells the reader of any loss that can be seen.
    pub(crate) fn caveats(&self) -> impl Iterator<Item = String> {
        let Self { tolerance, omitted, .. } = *self;
        let coarse = (tolerance > 1.0)
            .then(|| format!("Dense layers are simplified to about {tolerance:.0} px."));
        let lost = (omitted > 0).then(|| format!("Layers left out for size: {omitted}."));
        coarse.into_iter().chain(lost)
    }
}

/// The largest cap on each size that brings their sum within `bytes`.
fn fair_share(mut bytes: usize, mut sizes: Vec<usize>) -> usize {
    sizes.sort_unstable();
    for (index, &size) in sizes.iter().enumerate() {
        let share = bytes / (sizes.len() - index);
        if size > share {
            return share;
        }
        bytes -= size;
    }
    usize::MAX
}
