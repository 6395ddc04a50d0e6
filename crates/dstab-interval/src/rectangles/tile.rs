//! A subtree of rectangles. Only its root has coordinates: the rest follow from the halving rule.

use dstab_map::Class;
use dstab_proof::{Budget, Stop};

use super::Rectangle;
use super::guardian::Powers;
use super::judge::Judge;

/// The halvings in a row that one pass may make.
pub(super) const LEVELS: usize = 2;
/// A tile with more nodes is divided, so that threads can share it.
const LARGEST_TILE: usize = 2048;
/// The halves of a longer side are wide enough for a `Cell`.
const SHORTEST_SIDE: f64 = 1e-289;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Node {
    /// The subtrees of the lower and the upper half follow.
    Halved,
    Stable,
    Unstable,
    /// With a bit for each guardian that may have a zero.
    Undecided(u16),
}

fn sides(rectangle: &Rectangle) -> [f64; 2] {
    rectangle.map(|side| side.hi() - side.lo())
}

/// The halves along the longer side, or the first on a tie, if floats can tell them apart.
fn halves(rectangle: &Rectangle) -> Option<[Rectangle; 2]> {
    let ([a, b], [width, height]) = (*rectangle, sides(rectangle));
    if width.max(height) < SHORTEST_SIDE {
        None
    } else if width >= height {
        a.bisect().map(|(low, high)| [[low, b], [high, b]])
    } else {
        b.bisect().map(|(low, high)| [[a, low], [a, high]])
    }
}

/// The nodes of a tree in preorder, each with its rectangle.
fn walk(root: Rectangle, nodes: &[Node]) -> impl Iterator<Item = (Rectangle, Node)> {
    let mut stack = vec![root];
    nodes.iter().map_while(move |&node| {
        let rectangle = stack.pop()?;
        if node == Node::Halved {
            let [low, high] = halves(&rectangle)?;
            stack.extend([high, low]);
        }
        Some((rectangle, node))
    })
}

/// Sums over the leaves of a tile.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Summary {
    pub(super) stable_area: f64,
    pub(super) undecided_area: f64,
    pub(super) undecided_count: usize,
    /// The longest side of an undecided leaf.
    pub(super) longest: f64,
    /// The same among those that can be halved.
    pub(super) longest_divisible: f64,
}

impl Summary {
    fn add(&mut self, rectangle: &Rectangle, node: Node) {
        let [width, height] = sides(rectangle);
        match node {
            Node::Stable => self.stable_area += width * height,
            Node::Undecided(_) => {
                let side = width.max(height);
                self.undecided_area += width * height;
                self.undecided_count += 1;
                self.longest = self.longest.max(side);
                if side > self.longest_divisible && halves(rectangle).is_some() {
                    self.longest_divisible = side;
                }
            }
            Node::Halved | Node::Unstable => {}
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Tile {
    root: Rectangle,
    /// In preorder.
    nodes: Box<[Node]>,
    pub(super) summary: Summary,
}

impl Tile {
    pub(super) fn new(root: Rectangle, nodes: &[Node]) -> Self {
        let mut summary = Summary::default();
        walk(root, nodes).for_each(|(rectangle, node)| summary.add(&rectangle, node));
        Self { root, nodes: nodes.into(), summary }
    }

    pub(super) fn leaf_count(&self) -> usize {
        self.nodes.len().div_ceil(2)
    }

    pub(super) fn leaves(&self) -> impl Iterator<Item = (Rectangle, Class)> {
        walk(self.root, &self.nodes).filter_map(|(rectangle, node)| match node {
            Node::Halved => None,
            Node::Stable => Some((rectangle, Class::Stable)),
            Node::Unstable => Some((rectangle, Class::Unstable)),
            Node::Undecided(_) => Some((rectangle, Class::Undecided)),
        })
    }

    /// Takes each undecided leaf up to [`LEVELS`] deeper, for as long as the budget lasts.
    pub(super) fn deepen(
        &mut self,
        judge: &Judge,
        d_max: f64,
        budget: &Budget,
    ) -> Result<(), Stop> {
        let nodes = Vec::with_capacity(3 * self.nodes.len());
        let (powers, summary) = (judge.scratch(), Summary::default());
        let mut pass = Pass { judge, d_max, powers, nodes, summary };
        let mut status = Ok(());
        for (rectangle, node) in walk(self.root, &self.nodes) {
            if matches!(node, Node::Undecided(_)) && status.is_ok() {
                status = budget.check();
            }
            pass.file(&rectangle, node, if status.is_ok() { LEVELS } else { 0 });
        }
        (self.nodes, self.summary) = (pass.nodes.as_slice().into(), pass.summary);
        status
    }

    /// Appends the tile to `tiles`, in parts if it is large.
    pub(super) fn divide_into(self, tiles: &mut Vec<Self>) {
        let Some([low, high]) = halves(&self.root).filter(|_| self.nodes.len() > LARGEST_TILE)
        else {
            return tiles.push(self);
        };
        let (mut end, mut unfinished) = (1, 1);
        while unfinished > 0 {
            unfinished += if self.nodes[end] == Node::Halved { 1 } else { -1 };
            end += 1;
        }
        Self::new(low, &self.nodes[1..end]).divide_into(tiles);
        Self::new(high, &self.nodes[end..]).divide_into(tiles);
    }
}

/// A tile that is being rewritten.
struct Pass<'a> {
    judge: &'a Judge,
    d_max: f64,
    powers: Powers,
    nodes: Vec<Node>,
    summary: Summary,
}

impl Pass<'_> {
    fn file(&mut self, rectangle: &Rectangle, node: Node, levels: usize) {
        if let Node::Undecided(open) = node
            && levels > 0
            && sides(rectangle).iter().any(|&side| side > self.d_max)
            && let Some(halves) = halves(rectangle)
        {
            self.nodes.push(Node::Halved);
            for half in &halves {
                let node = self.judge.decide(half, open, &mut self.powers);
                self.file(half, node, levels - 1);
            }
        } else {
            self.nodes.push(node);
            self.summary.add(rectangle, node);
        }
    }
}
