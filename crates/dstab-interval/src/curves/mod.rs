//! The curves of the D-decomposition, after Neimark and after Tremba, "Robust D-decomposition under
//! lp-bounded Parametric Uncertainties". They are computed in floating point, and prove nothing.

mod band;
mod boundary;
mod circles;
mod envelope;
mod nominal;
mod numeric;
mod pencil;
mod trace;
mod value_set;
mod window;

use dstab_arith::Complex64;
use dstab_expr::QuasiPolynomial;
use dstab_map::Cell;
use dstab_proof::{Budget, Stop};
use dstab_region::Region;

use crate::FamilyError;
use band::Band;
use boundary::Boundary;
use pencil::{Ball, Pencil};
use trace::Tracer;
use window::Window;

/// What a curve stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum CurveKind {
    /// Neimark's curve: a root of the nominal system moves along the region's boundary.
    Nominal,
    /// A line along which the nominal system keeps one root at one point of the boundary.
    SingularLine,
    /// The line where the nominal system's leading coefficient vanishes.
    DegreeDropLine,
    /// An edge of the band where some member has a root on the boundary or loses degree.
    Envelope,
}

impl CurveKind {
    /// The name in JSON and CSV.
    pub fn name(self) -> &'static str {
        match self {
            Self::Nominal => "nominal-curve",
            Self::SingularLine => "singular-line",
            Self::DegreeDropLine => "degree-drop-line",
            Self::Envelope => "envelope",
        }
    }
}

/// A polyline in the design plane.
#[derive(Clone, Debug)]
pub struct Curve {
    kind: CurveKind,
    points: Vec<[f64; 2]>,
    roots: Vec<Complex64>,
}

impl Curve {
    /// What it stands for.
    pub fn kind(&self) -> CurveKind {
        self.kind
    }

    /// Its vertices, at least two, all in the domain.
    pub fn points(&self) -> &[[f64; 2]] {
        &self.points
    }

    /// For each vertex, the point of the region's boundary that is a root there, such as `jw`. It
    /// is infinite where the degree drops.
    pub fn roots(&self) -> &[Complex64] {
        &self.roots
    }
}

/// The curves of one problem.
#[derive(Clone, Debug, Default)]
pub struct Curves {
    curves: Vec<Curve>,
    notes: Vec<String>,
    tolerance: f64,
    stop: Option<Stop>,
}

impl Curves {
    /// No curves, since the budget was spent before the first.
    pub fn stopped(stop: Stop) -> Self {
        Self { stop: Some(stop), ..Self::default() }
    }

    /// The nominal system's curves, then the envelope.
    pub fn iter(&self) -> impl Iterator<Item = &Curve> {
        self.curves.iter()
    }

    /// What is missing or only enclosed, and why.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// How far a chord may stray from its curve, with each axis in units of its range. A trimmed
    /// piece ends within twice that depth of the band's edge.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// Why the tracing ended early, if it did.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }
}

/// A polynomial whose first two parameters are design axes that enter affinely. The other
/// parameters are described in order, by ranges and balls.
///
/// ```
/// use dstab_expr::QuasiPolynomial;
/// use dstab_interval::{CurveKind, CurveProblem};
/// use dstab_map::Cell;
/// use dstab_proof::Budget;
/// use dstab_region::Region;
///
/// let function = QuasiPolynomial::parse("s^3 + c*s^2 + x*s + y", &["x", "y", "c"])?;
/// let domain = Cell::new(&[[0.1, 1.0], [0.1, 4.0]])?;
/// let curves = CurveProblem::new(&function, &Region::hurwitz(), &domain)
///     .with_range(2.0, 2.5, 3.0)
///     .trace(&Budget::default())?;
/// // The band is the sector 2x <= y <= 3x.
/// let edges: Vec<_> = curves.iter().filter(|c| c.kind() == CurveKind::Envelope).collect();
/// assert_eq!(edges.len(), 2);
/// for [x, y] in edges.iter().flat_map(|edge| edge.points()) {
///     assert!(((y / x - 2.5).abs() - 0.5).abs() < 1e-6);
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct CurveProblem<'a> {
    function: &'a QuasiPolynomial,
    region: &'a Region,
    domain: Cell,
    nominal: Vec<f64>,
    center: Vec<f64>,
    balls: Vec<Ball>,
    tolerance: f64,
}

impl<'a> CurveProblem<'a> {
    /// The roots of `function` against `region`, for design values in `domain`.
    pub fn new(function: &'a QuasiPolynomial, region: &'a Region, domain: &Cell) -> Self {
        let (nominal, center) = (vec![0.0; 2], vec![0.0; 2]);
        Self { function, region, domain: *domain, nominal, center, balls: vec![], tolerance: 1e-4 }
    }

    /// Gives the next parameter a range.
    #[must_use]
    pub fn with_range(self, lo: f64, nominal: f64, hi: f64) -> Self {
        let mut problem = self.with_ball(&[(lo / 2.0 + hi / 2.0, hi / 2.0 - lo / 2.0)], 2.0, false);
        problem.nominal.pop();
        problem.nominal.push(nominal);
        problem
    }

    /// Puts the next parameters `a` in `‖(a - center) / half_axis‖_p ≤ 1`, given as pairs of those
    /// two numbers. `p` may be infinite. In a complex ball, real and imaginary parts alternate.
    #[must_use]
    pub fn with_ball(mut self, members: &[(f64, f64)], p: f64, complex: bool) -> Self {
        let half_axes = members.iter().map(|member| member.1).collect();
        self.balls.push(Ball { first: self.center.len(), half_axes, p, complex });
        self.center.extend(members.iter().map(|member| member.0));
        self.nominal.extend(members.iter().map(|member| member.0));
        self
    }

    /// Sets [`Curves::tolerance`], from 1e-6 to 1e-2. It is 1e-4 by default.
    #[must_use]
    pub fn with_tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = tolerance;
        self
    }

    fn validate(&self) -> Result<(), &'static str> {
        if self.domain.dimension() != 2 {
            Err("there must be exactly two design axes")
        } else if self.center.len() != self.function.parameter_count() {
            Err("each parameter after the two axes needs one range or ball")
        } else if !self.center.iter().chain(&self.nominal).all(|value| value.is_finite())
            || !self.balls.iter().all(Ball::is_valid)
        {
            Err("a range or ball is reversed, not finite, or has a norm below 1")
        } else if !(1e-6..=1e-2).contains(&self.tolerance) {
            Err("the tolerance must be from 1e-6 to 1e-2")
        } else {
            Ok(())
        }
    }

    /// Traces the nominal curves, and the trimmed envelope if the uncertainty has a form that
    /// gives one; if not, a note says why.
    pub fn trace(&self, budget: &Budget) -> Result<Curves, FamilyError> {
        self.validate().map_err(|reason| FamilyError::NotApplicable(reason.to_owned()))?;
        let pencil =
            Pencil::at(self.function, &self.nominal).map_err(FamilyError::NotApplicable)?;
        let tracer = Tracer::new(Window::new(&self.domain), self.tolerance, budget);
        let mut all = Curves { tolerance: self.tolerance, ..Curves::default() };
        all.stop = self.fill(&pencil, &tracer, &mut all).err();
        if tracer.is_rough() {
            all.notes.push("rounding errors hide some pieces of the curves".to_owned());
        }
        Ok(all)
    }

    fn fill(&self, nominal: &Pencil, tracer: &Tracer<'_>, all: &mut Curves) -> Result<(), Stop> {
        nominal::trace(nominal, &Boundary::new(self.region, nominal), tracer, all)?;
        if self.balls.iter().all(|ball| ball.half_axes.iter().all(|&half| half == 0.0)) {
            return Ok(());
        }
        let pencil = Pencil::uncertain(self.function, &self.center, &self.balls);
        match pencil.and_then(|pencil| Band::new(pencil, self.region)) {
            Ok(band) => band.trace(tracer, all)?,
            Err(reason) => all.notes.push(format!("no envelope: {reason}")),
        }
        Ok(())
    }
}
