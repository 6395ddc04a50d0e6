//! What the tests share.

use dstab::arith::Rational;
use dstab::paving::{Class, Map, Shape};
use dstab::{Budget, Options, Problem};

pub(crate) fn example(name: &str) -> Problem {
    let path = format!("{}/../examples/{name}.toml", env!("CARGO_MANIFEST_DIR"));
    Problem::parse(&std::fs::read_to_string(path).unwrap()).unwrap()
}

/// A characteristic function, with the other lines of its file.
pub(crate) fn problem(characteristic: &str, rest: &str) -> Problem {
    let text = format!("system.characteristic = \"{characteristic}\"\n{rest}");
    Problem::parse(&text).unwrap_or_else(|error| panic!("{error}"))
}

pub(crate) fn exact(value: f64) -> Rational {
    value.try_into().unwrap()
}

pub(crate) fn mapped(problem: &Problem, rho: f64) -> Map {
    dstab::map(problem, &Options::default().with_rho(rho), &Budget::default())
        .unwrap()
        .map()
        .clone()
}

/// The map reaches `rho`, and its bracket holds `area`, which is known to within `doubt`.
#[track_caller]
pub(crate) fn assert_area(problem: &Problem, rho: f64, area: f64, doubt: f64) -> Map {
    let map = mapped(problem, rho);
    let proved = map.area();
    assert!(map.stop().is_none() && proved.undecided <= rho * proved.stable, "{proved:?}");
    assert!(proved.stable <= area + doubt, "{proved:?}");
    assert!(area - doubt <= proved.stable + proved.undecided, "{proved:?}");
    map
}

/// Each piece's class and vertices.
pub(crate) fn pieces(map: &Map) -> Vec<(Class, Vec<Vec<f64>>)> {
    let mut all = Vec::new();
    map.for_each_piece(|piece| {
        let vertices = match piece.shape {
            Shape::Polygon(ring) => ring.iter().map(|vertex| vertex.to_vec()).collect(),
            Shape::Box(cell) => {
                let corner = |bits: usize| {
                    let sides = cell.sides().iter().enumerate();
                    sides.map(|(i, side)| [side.lo(), side.hi()][bits >> i & 1]).collect()
                };
                // Gray code order, which with two axes goes round the box.
                (0..1 << cell.dimension()).map(|k| corner(k ^ (k >> 1))).collect()
            }
        };
        all.push((piece.class, vertices));
    });
    all
}
