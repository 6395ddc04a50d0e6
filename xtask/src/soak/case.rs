//! A problem with its judge, and what every judge shares.

use std::collections::HashMap;
use std::time::Duration;

use dstab::{Bracket, Budget, Options, Problem, Reason, Verdict, Witness};

use super::dice::{Q, exact};

/// Each parameter's real and imaginary part.
pub(super) type Values = HashMap<String, [Q; 2]>;

/// Why an answer does not count as right.
pub(super) enum Fault {
    Wrong(String),
    Undecided(String),
}

/// Every problem is valid, so a refusal is wrong.
impl From<dstab::Error> for Fault {
    fn from(error: dstab::Error) -> Self {
        Self::Wrong(format!("refused: {error}"))
    }
}

pub(super) type Outcome = Result<(), Fault>;

pub(super) struct Case {
    pub(super) kind: String,
    pub(super) text: String,
    /// The subcommand, with its options.
    pub(super) command: String,
    /// The command and the text of a second problem, whose answer must agree.
    pub(super) twin: Option<(String, String)>,
    /// Whether it was built on, or within 1e-9 of, the stability boundary.
    pub(super) is_near: bool,
    pub(super) judge: Box<dyn Fn(&Problem) -> Outcome>,
}

impl Case {
    /// An ordinary problem without a twin.
    pub(super) fn new(
        kind: impl Into<String>,
        command: impl Into<String>,
        text: String,
        judge: impl Fn(&Problem) -> Outcome + 'static,
    ) -> Self {
        let (kind, command) = (kind.into(), command.into());
        Self { kind, text, command, twin: None, is_near: false, judge: Box::new(judge) }
    }

    pub(super) fn budget(is_near: bool) -> Budget {
        // On the boundary there may be no proof to wait for. A test must pass on a busy machine.
        let ordinary = if cfg!(test) { 120_000 } else { 5000 };
        Budget::default().with_time_limit(Duration::from_millis(if is_near {
            30
        } else {
            ordinary
        }))
    }
}

pub(super) fn require(holds: bool, otherwise: impl FnOnce() -> String) -> Outcome {
    if holds { Ok(()) } else { Err(Fault::Wrong(otherwise())) }
}

pub(super) fn finished(reason: Option<&Reason>) -> Outcome {
    reason.map_or(Ok(()), |reason| Err(Fault::Undecided(reason.to_string())))
}

pub(super) fn values(problem: &Problem, witness: &Witness) -> Values {
    let (mut values, mut name) = (Values::new(), "");
    for (parameter, value) in problem.parameters().iter().zip(witness.parameters()) {
        let is_imaginary = parameter.is_imaginary_part();
        name = if is_imaginary { name } else { parameter.name() };
        values.entry(name.into()).or_default()[usize::from(is_imaginary)] = value.clone();
    }
    values
}

/// What is known of a family without asking dstab.
pub(super) trait Truth {
    /// Whether some member is known to fail in the set grown by `factor`.
    fn fails_within(&self, factor: &Q) -> bool;
    /// Whether the member lies in that set.
    fn holds(&self, values: &Values, factor: &Q) -> bool;
    /// Whether the member is known to be stable.
    fn clears(&self, values: &Values, witness: &Witness) -> bool;
    /// The greatest factor that may be asked about.
    fn reach(&self) -> f64 {
        3.0
    }
}

fn judge_witness(truth: &dyn Truth, problem: &Problem, witness: &Witness, factor: &Q) -> Outcome {
    let values = values(problem, witness);
    require(truth.holds(&values, factor), || format!("a witness outside the set: {witness:?}"))?;
    require(!truth.clears(&values, witness), || {
        format!("a witness that does not fail: {witness:?}")
    })
}

pub(super) fn judge_check(
    truth: &dyn Truth,
    problem: &Problem,
    options: &Options,
    is_near: bool,
) -> Outcome {
    judge_verdict(truth, problem, dstab::check(problem, options, &Case::budget(is_near))?.verdict())
}

pub(super) fn judge_verdict(truth: &dyn Truth, problem: &Problem, verdict: &Verdict) -> Outcome {
    match verdict {
        Verdict::Stable => {
            require(!truth.fails_within(&Q::ONE), || "stable, but a member fails".into())
        }
        Verdict::Unstable(witness) => judge_witness(truth, problem, witness, &Q::ONE),
        Verdict::Undecided(reason) => finished(Some(reason)),
    }
}

/// The bracket must be as narrow as the default tolerance, unless it says why not.
pub(super) fn judge_width(bracket: &Bracket) -> Outcome {
    finished(bracket.reason())?;
    let gap = bracket.upper().map(|upper| (upper - bracket.lower()) / upper.max(f64::MIN_POSITIVE));
    require(gap.is_some_and(|gap| (0.0..=1.001e-4).contains(&gap)), || {
        format!("not closed: {bracket:?}")
    })
}

pub(super) fn judge_margin(truth: &dyn Truth, problem: &Problem, options: &Options) -> Outcome {
    let report = dstab::margin(problem, options, &Case::budget(false))?;
    judge_ends(truth, problem, report.bracket())?;
    judge_width(report.bracket())
}

/// Each end of a margin's bracket must be true, however far apart they are.
pub(super) fn judge_ends(truth: &dyn Truth, problem: &Problem, bracket: &Bracket) -> Outcome {
    let below = exact(bracket.lower().next_down().min(truth.reach()));
    require(below < Q::ZERO || !truth.fails_within(&below), || {
        format!("a member fails below {bracket:?}")
    })?;
    if let Some((upper, witness)) = bracket.upper().zip(bracket.witness()) {
        judge_witness(truth, problem, witness, &exact(upper))?;
    }
    Ok(())
}
