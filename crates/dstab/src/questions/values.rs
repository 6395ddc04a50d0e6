//! What do the value sets along the boundary look like?

use dstab_exclusion::{ValueSets, value_sets};
use dstab_problem::Problem;
use dstab_proof::{Budget, Stop};

use crate::system::{System, uncertain_set};
use crate::{Error, Method, Options};

/// Sampled value sets. Nothing here is proved; [`check`](crate::check) decides.
#[derive(Clone, Debug)]
pub struct ValuesReport {
    sweep: ValueSets,
    stop: Option<Stop>,
}

impl ValuesReport {
    /// The points, members, values and outlines.
    pub fn sweep(&self) -> &ValueSets {
        &self.sweep
    }

    /// Why the sweep is incomplete, if it is.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }
}

/// Samples the sets of the members' values at points along the region's boundary.
///
/// ```
/// use dstab::{Budget, Options, Problem};
///
/// let problem = Problem::parse(r#"system.characteristic = "s^2 + [0, 2]*s + 4""#)?;
/// let report = dstab::values(&problem, &Options::default(), &Budget::default())?;
/// let sweep = report.sweep();
/// // The undamped member vanishes at 2j.
/// let closest = sweep.closest().unwrap();
/// assert!((sweep.points()[closest].im - 2.0).abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn values(
    problem: &Problem,
    options: &Options,
    budget: &Budget,
) -> Result<ValuesReport, Error> {
    options.validate()?;
    if options.method != Method::Auto {
        return Err(options.method.refuses("value sets are sampled, not proved"));
    }
    crate::system::require_unperturbed(problem, "value sets")?;
    let set = uncertain_set(problem)?;
    let sweep = match System::new(problem, &set, budget) {
        Ok(system) => value_sets(system.family(), &set, budget),
        Err(error) => {
            return Ok(ValuesReport {
                sweep: ValueSets::default(),
                stop: Some(error.into_stop()?),
            });
        }
    };
    let cause = match sweep.sets() {
        _ if sweep.stop().is_some() => None,
        [] if sweep.skipped() == 0 => Some("the region has no boundary to follow"),
        [] => Some("the nominal member is undefined, or too large for floating point"),
        sets if sets.iter().all(|set| set.size() == 0.0) => {
            Some("the function is zero all along the boundary")
        }
        _ => None,
    };
    match cause {
        Some(cause) => Err(Error::Invalid(cause.into())),
        None => Ok(ValuesReport { stop: sweep.stop(), sweep }),
    }
}
