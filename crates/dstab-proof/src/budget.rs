//! Time, counted work, memory, cancellation and progress.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);
const DEFAULT_MEMORY_LIMIT: usize = 800 << 20;

/// Why a search ended before its goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(rename_all = "snake_case"))]
pub enum Stop {
    /// The time limit passed.
    #[error("the time limit was reached")]
    Time,
    /// The search would have outgrown its memory limit.
    #[error("the memory limit was reached")]
    Memory,
    /// [`Budget::cancel`] was called.
    #[error("the search was interrupted")]
    Cancelled,
    /// Nothing is left that floating point can refine.
    #[error("the limit of floating-point precision was reached")]
    Precision,
    /// The work that [`Budget::with_work_limit`] allows was spent.
    #[error("the limit on work was reached")]
    Work,
}

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The cells or boxes looked at so far.
    pub steps: usize,
    /// The accuracy so far, where the search has one: a map's rho, or a bracket's relative gap.
    pub accuracy: Option<f64>,
}

type Observer = Arc<dyn Fn(Progress) + Send + Sync>;

/// What a search may spend. Clones share one cancellation flag and one deadline.
///
/// The default is 60 seconds from now and 800 MiB.
#[derive(Clone)]
pub struct Budget {
    deadline: Option<Instant>,
    memory_limit: usize,
    /// The work that is left under each limit on it.
    work: Vec<Arc<AtomicU64>>,
    cancelled: Arc<AtomicBool>,
    observer: Option<Observer>,
}

impl Budget {
    /// No limit on time or memory.
    pub fn unlimited() -> Self {
        let (deadline, work, cancelled, observer) = Default::default();
        Self { deadline, memory_limit: usize::MAX, work, cancelled, observer }
    }

    /// Ends the search `limit` from now.
    #[must_use]
    pub fn with_time_limit(mut self, limit: Duration) -> Self {
        self.deadline = Instant::now().checked_add(limit);
        self
    }

    /// Ends the search before its own data outgrow `bytes`.
    #[must_use]
    pub fn with_memory_limit(mut self, bytes: usize) -> Self {
        self.memory_limit = bytes;
        self
    }

    /// Ends the search once it has [spent](Self::spend) so much work; `None` lifts the limit. Work is
    /// counted and not timed, so the search ends at the same place on any machine. A unit is meant to
    /// take about a microsecond.
    #[must_use]
    pub fn with_work_limit(mut self, units: Option<u64>) -> Self {
        self.work = units.map(|units| Arc::new(units.into())).into_iter().collect();
        self
    }

    /// A part of this budget, which also ends after so much work. That may be infinite.
    #[must_use]
    pub fn slice(&self, units: f64) -> Self {
        let mut slice = self.clone();
        slice.work.extend(units.is_finite().then(|| Arc::new((units.ceil() as u64).into())));
        slice
    }

    /// Counts work. A search that uses threads calls this between their rounds, so that all of them
    /// see the same answer from [`check`](Self::check).
    pub fn spend(&self, units: f64) {
        for left in &self.work {
            let less = |left: u64| Some(left.saturating_sub(units.ceil() as u64));
            _ = left.fetch_update(Ordering::Relaxed, Ordering::Relaxed, less);
        }
    }

    /// Calls `observer` now and then, from any thread.
    #[must_use]
    pub fn with_progress(mut self, observer: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.observer = Some(Arc::new(observer));
        self
    }

    /// Asks every search that holds a clone of this budget to return what it has proved.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// Whether the search may go on.
    pub fn check(&self) -> Result<(), Stop> {
        if self.cancelled.load(Ordering::Relaxed) {
            Err(Stop::Cancelled)
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(Stop::Time)
        } else if self.work.iter().any(|left| left.load(Ordering::Relaxed) == 0) {
            Err(Stop::Work)
        } else {
            Ok(())
        }
    }

    /// Whether the search may go on while it holds `bytes` of data.
    pub fn check_holding(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.memory_limit { Err(Stop::Memory) } else { self.check() }
    }

    /// Tells the observer, if there is one.
    pub fn report(&self, steps: usize, accuracy: Option<f64>) {
        if let Some(observer) = &self.observer {
            observer(Progress { steps, accuracy });
        }
    }
}

impl Default for Budget {
    fn default() -> Self {
        Self::unlimited()
            .with_time_limit(DEFAULT_TIME_LIMIT)
            .with_memory_limit(DEFAULT_MEMORY_LIMIT)
    }
}

impl fmt::Debug for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget")
            .field("deadline", &self.deadline)
            .field("memory_limit", &self.memory_limit)
            .finish_non_exhaustive()
    }
}
