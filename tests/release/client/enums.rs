//! The enums that were exhaustive gain no variant: these matches have no wildcard.

use dstab_arith::Complex64;
use dstab_exclusion::{Judgement, Place};
use dstab_lmi::{Lmi, Outcome};
use dstab_map::{Cell, Class, Map, Piece, Shape};
use dstab_proof::{Budget, Verdict};
use dstab_region::{Location, Region};

#[test]
fn places_and_verdicts() {
    let root = dstab_exclusion::LocatedRoot::new(Complex64::new(1.0, 0.0), 0.0, 1, Place::Outside);
    let fails = match root.place() {
        Place::Inside | Place::Unknown => false,
        Place::On | Place::Outside | Place::NotInside => true,
    };
    let is_outside = match Region::hurwitz().locate(root.center().into()) {
        Location::Outside => true,
        Location::Inside | Location::Unknown => false,
    };
    assert!(fails && is_outside);

    let verdict = match Judgement::of_roots(&[root], &Region::hurwitz()).unwrap() {
        Judgement::Stable => Verdict::Stable,
        Judgement::Unstable(at) => Verdict::Unstable(dstab_proof::Witness::new(Vec::new(), at)),
        Judgement::Unknown(reason) => Verdict::Undecided(reason),
    };
    let witness = match verdict {
        Verdict::Unstable(witness) => witness.root(),
        Verdict::Stable | Verdict::Undecided(_) => None,
    };
    assert_eq!(witness, Some(root.center()));
}

#[test]
fn pieces() {
    let (cell, mut seen) = (Cell::new(&[[0.0, 1.0]]).unwrap(), Vec::new());
    let map = Map::from_boxes(Cell::new(&[[0.0, 1.0]]).unwrap(), [(cell, Class::Stable)], None);
    map.for_each_piece(|Piece { class, shape, .. }| {
        let is_stable = match class {
            Class::Stable => true,
            Class::Unstable | Class::Undecided => false,
        };
        seen.push(match shape {
            Shape::Box(cell) => (is_stable, cell.dimension()),
            Shape::Polygon(_) => (is_stable, 2),
        });
    });
    assert_eq!(seen, [(true, 1)]);
}

#[test]
fn outcomes() {
    let mut lmi = Lmi::new();
    let x = lmi.scalar();
    lmi.negative_definite(&x).unwrap();
    match lmi.solve(&Budget::default()) {
        Outcome::Proved(certificate) => assert!(certificate.real_value(&x)[(0, 0)] < 0.0),
        Outcome::Unproved(unproved) => panic!("{unproved}"),
    }
}
