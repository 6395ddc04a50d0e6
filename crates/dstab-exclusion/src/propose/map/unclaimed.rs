//! The part of a cell that is not yet claimed. It guides the work, and proves nothing.

use dstab_map::{Cell, HalfSpace};
use smallvec::SmallVec;

/// More parts than this are not worth following.
const MOST_PARTS: usize = 8;
/// The anchor's weight on the mean of the vertices.
const MEAN_WEIGHT: f64 = 0.97;
/// That on the first vertex.
const FIRST_WEIGHT: f64 = 0.02;
/// That on the second.
const SECOND_WEIGHT: f64 = 0.01;
/// A plane that cuts off less than this part of its range misses.
const GRAZING: f64 = 1e-12;

/// In a cell's own coordinates; with two axes, in order round a polygon.
pub(crate) type Vertices = SmallVec<[[f64; 3]; 8]>;

#[derive(Clone)]
struct Part {
    vertices: Vertices,
    /// For each vertex, a bit for each face that it lies in. An edge of a solid lies in two.
    faces: SmallVec<[u64; 8]>,
    /// Its least width across a plane that cut it, as a part of the cell's width that way.
    thickness: f64,
}

/// A union of convex parts.
#[derive(Clone)]
pub(crate) struct Unclaimed {
    cell: Cell,
    parts: SmallVec<[Part; 1]>,
}

impl Unclaimed {
    pub(crate) fn whole(cell: &Cell) -> Self {
        let axes = cell.dimension();
        // Gray code order goes round a square.
        let corner = |k: usize| {
            [0, 1, 2].map(|i| if i < axes { [-1.0, 1.0][(k ^ k >> 1) >> i & 1] } else { 0.0 })
        };
        let vertices: Vertices = (0..1 << axes).map(corner).collect();
        let faces = vertices
            .iter()
            .map(|v| (0..3).map(|i| 1 << (2 * i + usize::from(v[i] > 0.0))).sum())
            .collect();
        let part = Part { vertices, faces, thickness: 1.0 };
        Self { cell: *cell, parts: [part].into() }
    }

    pub(crate) fn vertices(&self) -> Vertices {
        self.parts.iter().flat_map(|part| part.vertices.iter().copied()).collect()
    }

    /// The middle of the thickest part, and that thickness.
    pub(crate) fn anchor(&self) -> Option<([f64; 3], f64)> {
        let part = self.parts.iter().max_by(|a, b| a.thickness.total_cmp(&b.thickness))?;
        let mean =
            |i: usize| part.vertices.iter().map(|v| v[i]).sum::<f64>() / part.vertices.len() as f64;
        // Slightly askew, so that it does not fall on a boundary that halves the cell.
        let askew = |i: usize| {
            MEAN_WEIGHT * mean(i)
                + FIRST_WEIGHT * part.vertices[0][i]
                + SECOND_WEIGHT * part.vertices[1][i]
        };
        Some(([0, 1, 2].map(askew), part.thickness))
    }

    /// The parts of `part` inside and outside a half-space.
    fn split(&self, part: Part, bound: &HalfSpace) -> [Option<Part>; 2] {
        let (radii, normal) = (self.cell.radii(), bound.normal());
        let (offset, slopes) =
            (bound.approx_at(self.cell.center()), [0, 1, 2].map(|i| normal[i] * radii[i]));
        let height = |v: &[f64; 3]| offset + slopes[0] * v[0] + slopes[1] * v[1] + slopes[2] * v[2];
        let heights: SmallVec<[f64; 8]> = part.vertices.iter().map(height).collect();
        let range = 2.0 * slopes.iter().map(|slope| slope.abs()).sum::<f64>();
        let depths =
            [1.0, -1.0].map(|sign| heights.iter().fold(0.0, |most: f64, h| most.max(sign * h)));
        match depths.map(|depth| depth > GRAZING * range) {
            [false, _] => return [None, Some(part)],
            [_, false] => return [Some(part), None],
            _ => {}
        }
        let empty = |depth: f64| Part {
            vertices: Vertices::new(),
            faces: SmallVec::new(),
            thickness: part.thickness.min(depth / range),
        };
        let (mut sides, count, solid) =
            (depths.map(empty), heights.len(), self.cell.dimension() == 3);
        let used = part.faces.iter().fold(0, |all, faces| all | faces);
        let new_face = !used & used.wrapping_add(1);
        let mut push = |side: usize, vertex, faces| {
            sides[side].vertices.push(vertex);
            sides[side].faces.push(faces);
        };
        for (i, from) in part.vertices.iter().enumerate() {
            push(usize::from(heights[i] <= 0.0), *from, part.faces[i]);
            let neighbours =
                if solid { i + 1..count } else { (i + 1) % count..(i + 1) % count + 1 };
            for j in neighbours.filter(|&j| (heights[i] > 0.0) != (heights[j] > 0.0)) {
                let (t, shared) =
                    (heights[i] / (heights[i] - heights[j]), part.faces[i] & part.faces[j]);
                if !solid || shared.count_ones() >= 2 {
                    let crossing = [0, 1, 2].map(|a| from[a] + t * (part.vertices[j][a] - from[a]));
                    [0, 1].into_iter().for_each(|side| push(side, crossing, shared | new_face));
                }
            }
        }
        sides.map(|side| (side.vertices.len() > 1).then_some(side))
    }

    /// Removes the points that lie in all the `bounds`. Returns whether there were any.
    pub(crate) fn subtract(&mut self, bounds: &[HalfSpace]) -> bool {
        let (mut left, mut removed) = (SmallVec::<[Part; 1]>::new(), false);
        for part in &self.parts {
            let start = left.len();
            let inside = bounds.iter().try_fold(part.clone(), |part, bound| {
                let [inside, outside] = self.split(part, bound);
                left.extend(outside);
                inside
            });
            if inside.is_none() {
                left.truncate(start);
                left.push(part.clone());
            }
            removed |= inside.is_some();
        }
        if left.len() <= MOST_PARTS {
            self.parts = left;
        }
        removed
    }
}
