//! Where are the nominal member's roots?

use dstab_arith::Complex64;
use dstab_exclusion::{LocatedRoot, Place, RootCloud};
use dstab_problem::Problem;
use dstab_proof::{Budget, Reason};

use crate::system::{System, uncertain_set};
use crate::{Error, Method, Options};

/// The nominal member's roots, each in a proved disk and with its proved place.
#[derive(Clone, Debug)]
pub struct RootsReport {
    roots: Vec<LocatedRoot>,
    /// Whether the roots inside the region are all listed.
    is_complete: bool,
    reason: Option<Reason>,
}

impl RootsReport {
    /// The disks, by rising real part. A spent budget can leave one of infinite radius, or none.
    pub fn roots(&self) -> &[LocatedRoot] {
        &self.roots
    }

    /// How many roots are proved to lie in the region, with multiplicity. `None` if they were not
    /// counted, or are infinitely many.
    pub fn inside(&self) -> Option<usize> {
        self.is_complete.then(|| self.count(Place::Inside))
    }

    /// How many are proved to lie on the boundary.
    pub fn on(&self) -> usize {
        self.count(Place::On)
    }

    /// How many are proved to lie outside the region's closure.
    pub fn outside(&self) -> usize {
        self.count(Place::Outside)
    }

    /// How many more are on the boundary or outside it, without a proof of which.
    pub fn not_inside(&self) -> usize {
        self.count(Place::NotInside)
    }

    /// How many could not be placed at all.
    pub fn unknown(&self) -> usize {
        self.count(Place::Unknown)
    }

    /// Why the counts inside, on and outside are only lower bounds. `None` if they are exact.
    pub fn reason(&self) -> Option<&Reason> {
        self.reason.as_ref()
    }

    /// Whether floating point finds the nominal roots to within 5%. If it does not, rounding
    /// scatters the cloud more than a picture can bear.
    pub fn agrees_with(&self, cloud: &RootCloud) -> bool {
        let floor = 1e-6 * self.roots.iter().map(|root| root.center().norm()).fold(0.0, f64::max);
        let is_found = |s: &Complex64| {
            let is_near = |root: &LocatedRoot| {
                (s - root.center()).norm() <= root.radius() + 0.05 * s.norm().max(floor)
            };
            self.roots.iter().any(is_near)
        };
        !self.is_complete || cloud.roots().iter().take(1).flatten().all(is_found)
    }

    fn count(&self, place: Place) -> usize {
        self.roots.iter().filter(|root| root.place() == place).map(LocatedRoot::multiplicity).sum()
    }
}

/// Encloses the nominal member's roots, and counts them inside, on and outside the region.
///
/// ```
/// use dstab::{Budget, Options, Problem};
///
/// let problem = Problem::parse(r#"system.characteristic = "s^3 + 7*s^2 + 3*s + 21""#)?;
/// let report = dstab::roots(&problem, &Options::default(), &Budget::default())?;
/// // This is (s + 7)(s^2 + 3).
/// assert_eq!((report.inside(), report.on(), report.outside()), (Some(1), 2, 0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn roots(problem: &Problem, options: &Options, budget: &Budget) -> Result<RootsReport, Error> {
    options.validate()?;
    if options.method != Method::Auto {
        return Err(options.method.refuses("it does not locate roots"));
    }
    let open =
        |reason| Ok(RootsReport { roots: Vec::new(), is_complete: false, reason: Some(reason) });
    let set = uncertain_set(problem)?;
    let system = match System::new(problem, &set, budget) {
        Ok(system) => system,
        Err(error) => return open(error.into_stop()?.into()),
    };
    let Some(family) = system.polynomial() else {
        return Err(Error::Invalid("only the roots of a polynomial can be listed".into()));
    };
    let roots = match family.roots(&set.nominal(), budget) {
        Ok(Some(roots)) => roots,
        Ok(None) => {
            let message = "the nominal member is identically zero, so every point is a root";
            return Err(Error::Invalid(message.into()));
        }
        Err(Reason::Undefined(cause)) => return Err(Error::Invalid(cause)),
        Err(reason) => return open(reason),
    };
    let mut report = RootsReport { roots, is_complete: true, reason: None };
    if report.not_inside() + report.unknown() > 0 {
        let doubt =
            "a root is within rounding of the boundary, and irrational numbers hide its place";
        let doubt = |()| Reason::Inconclusive(doubt.into());
        report.reason = Some(budget.check().map_or_else(Reason::from, doubt));
    }
    Ok(report)
}

/// The roots of sampled members, in floats: a picture of the uncertainty, not a proof. `None` if
/// the budget ran out before sampling began.
pub fn root_cloud(problem: &Problem, budget: &Budget) -> Result<Option<RootCloud>, Error> {
    let set = uncertain_set(problem)?;
    match System::new(problem, &set, budget) {
        Ok(system) => Ok(Some(dstab_exclusion::root_cloud(system.family(), &set, budget))),
        Err(error) => error.into_stop().map(|_| None),
    }
}
