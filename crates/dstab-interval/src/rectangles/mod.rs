//! Robust D-decomposition by rectangles.

mod guardian;
mod judge;
mod member;
#[cfg(test)]
mod tests;
mod tile;

use dstab_arith::{Integer, Interval};
use dstab_map::{Cell, Map};
use dstab_poly::MultiPoly;
use dstab_proof::{Budget, Stop};
use rayon::prelude::*;

use crate::{FamilyError, IntervalDesign};
use judge::Judge;
use tile::{LEVELS, Tile};

type Rectangle = [Interval; 2];

/// What a leaf costs: 8 bytes here, and the rest in a [`Map`].
const BYTES_PER_LEAF: usize = 96;

/// The paving of P. F. Pryashnikova, "Robust D-decomposition with polynomial dependence of a
/// polynomial's coefficients on two parameters" (2022), with rounding errors bounded.
///
/// A rectangle is decided once the leading coefficient, the constant term and the last Hurwitz
/// determinant of every Kharitonov polynomial are proved to have no zero on it. Any other is
/// halved. The count grows like `1/rho`; [`IntervalDesign::hurwitz_set`] needs far fewer cells.
#[derive(Clone, Debug)]
pub struct Rectangles {
    domain: Cell,
    judge: Judge,
    tiles: Vec<Tile>,
    stop: Option<Stop>,
}

fn cell_of(rectangle: Rectangle) -> Option<Cell> {
    Cell::new(&rectangle.map(|side| [side.lo(), side.hi()])).ok()
}

fn cut_at_zero(side: Interval) -> Vec<Interval> {
    if side.lo() < 0.0 && 0.0 < side.hi() {
        vec![Interval::new(side.lo(), 0.0), Interval::new(0.0, side.hi())]
    } else {
        vec![side]
    }
}

impl Rectangles {
    /// Expands the determinants exactly, and cuts `domain`, which needs two axes, into quadrants.
    pub fn new(
        design: &IntervalDesign,
        domain: &Cell,
        budget: &Budget,
    ) -> Result<Self, FamilyError> {
        let refuse = |reason: &str| Err(FamilyError::NotApplicable(reason.to_owned()));
        let &[a, b] = domain.sides() else {
            return refuse("rectangles need exactly two design parameters");
        };
        let judge = Judge::new(design, budget)?;
        let (mut tiles, mut powers) = (Vec::new(), judge.scratch());
        for a in cut_at_zero(a) {
            for b in cut_at_zero(b) {
                if cell_of([a, b]).is_none() {
                    return refuse("a design range reaches past zero by less than 1e-290");
                }
                tiles.push(Tile::new([a, b], &[judge.decide(&[a, b], u16::MAX, &mut powers)]));
            }
        }
        Ok(Self { domain: *domain, judge, tiles, stop: None })
    }

    /// Halves the undecided rectangles until none has a side longer than `d_max`. If that cannot be
    /// reached, what was proved is kept and [`Self::stop`] says why. A `d_max` that is not positive
    /// gives [`Stop::Precision`] at once.
    ///
    /// The memory limit covers [`Self::to_map`] too. The rectangles alone take 8 bytes each.
    pub fn refine(&mut self, d_max: f64, budget: &Budget) {
        self.stop = if d_max > 0.0 { self.run(d_max, budget).err() } else { Some(Stop::Precision) };
    }

    fn run(&mut self, d_max: f64, budget: &Budget) -> Result<(), Stop> {
        let is_open = |tile: &Tile| tile.summary.longest_divisible > d_max;
        while self.tiles.iter().any(is_open) {
            // Tiles are admitted in order and by their worst case, so threads do not race for memory.
            let (mut leaves, mut room, mut admitted) = (self.count(), Ok(()), Vec::new());
            for tile in self.tiles.iter_mut().filter(|tile| is_open(tile)) {
                leaves += tile.summary.undecided_count * ((1 << LEVELS) - 1);
                room = budget.check_holding(leaves.saturating_mul(BYTES_PER_LEAF));
                if room.is_err() {
                    break;
                }
                admitted.push(tile);
            }
            if admitted.is_empty() {
                return room;
            }
            let pass = admitted
                .into_par_iter()
                .try_for_each(|tile| tile.deepen(&self.judge, d_max, budget));
            for tile in std::mem::take(&mut self.tiles) {
                tile.divide_into(&mut self.tiles);
            }
            budget.report(self.count(), self.rho());
            pass.and(room)?;
        }
        let too_long = self.tiles.iter().any(|tile| tile.summary.longest > d_max);
        if too_long { Err(Stop::Precision) } else { Ok(()) }
    }

    /// The number of stable, unstable and undecided rectangles: the paper's N.
    pub fn count(&self) -> usize {
        self.tiles.iter().map(Tile::leaf_count).sum()
    }

    /// Undecided over stable area, in plain floats; `None` when nothing is stable.
    pub fn rho(&self) -> Option<f64> {
        let summaries = || self.tiles.iter().map(|tile| tile.summary);
        let stable: f64 = summaries().map(|summary| summary.stable_area).sum();
        let undecided: f64 = summaries().map(|summary| summary.undecided_area).sum();
        (stable > 0.0).then(|| undecided / stable)
    }

    /// Why the last [`Self::refine`] ended short of its `d_max`, if it did.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// The Hurwitz determinant of order `n - 1` of each distinct Kharitonov polynomial, once the
    /// family is multiplied by the least common denominator of its numbers.
    pub fn determinants(&self) -> &[MultiPoly<Integer>] {
        &self.judge.determinants
    }

    /// The rectangles as a map, with one cell for each.
    pub fn to_map(&self) -> Map {
        let leaves = self.tiles.iter().flat_map(Tile::leaves);
        let mut boxes = leaves.filter_map(|(rectangle, class)| Some((cell_of(rectangle)?, class)));
        // The known length lets the map allocate once.
        let counted = (0..self.count()).map(|_| boxes.next().expect("every leaf is a valid cell"));
        Map::from_boxes(self.domain, counted, self.stop)
    }
}
