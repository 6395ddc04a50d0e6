//! Random problems of every kind, from their text to an answer that is judged by another route.

mod built;
mod case;
mod dice;
mod load;
mod perturbed;
mod plant;
mod routh;
mod site;

use std::collections::BTreeMap;
use std::io::Write;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::time::Instant;

use anyhow::{Result, ensure};
use dstab::Problem;

use case::{Case, Fault, Outcome};
use dice::Dice;
use load::Load;
use perturbed::Perturbed;

/// How many wrong problems are printed in full, and how many undecided ones.
const MOST_SHOWN: usize = 5;
const LOADS: &[&str] =
    &["fixed", "affine", "multilinear", "polynomial", "rational", "elementary", "ball"];

#[derive(clap::Args)]
pub(crate) struct Soak {
    /// The number of problems
    #[arg(long, default_value_t = 10_000)]
    count: u64,
    /// Another seed gives other problems
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Print and run only the problem with this index
    #[arg(long, value_name = "INDEX")]
    only: Option<u64>,
}

fn generate(dice: &mut Dice) -> Case {
    let load = |dice: &mut Dice, kinds: &[&'static str], most_terms| {
        let kind = dice.pick(kinds);
        Load::new(dice, kind, most_terms)
    };
    let is_map = dice.one_in(60);
    let (name, plant) = match dice.int(0, 19) {
        0..=4 => ("real roots", plant::planted(dice, true)),
        5..=7 => ("complex roots", plant::planted(dice, false)),
        8 | 9 => ("state matrix", plant::matrix(dice)),
        10 => ("feedback", plant::feedback(dice)),
        11 => ("degree drop", plant::degree_drop(dice)),
        12 | 13 => ("fractional", plant::fractional(dice)),
        14 | 15 => ("dead time", plant::dead_time(dice)),
        16 | 17 => return routh::case(dice),
        _ if is_map => ("perturbation", Perturbed::random(dice, true).plant),
        18 if dice.one_in(2) => ("drifting root", plant::drifting(dice)),
        _ => {
            let load = load(dice, &["fixed", "fixed", "affine", "polynomial"], 1);
            return perturbed::case(dice, load);
        }
    };
    let is_margin = dice.one_in(8);
    let kinds = match name {
        "drifting root" => &["complex ball"],
        "perturbation" => &LOADS[..1],
        _ if is_map => &LOADS[..2],
        _ if is_margin => &LOADS[1..],
        _ => LOADS,
    };
    let load = load(dice, kinds, if is_map || name == "state matrix" { 1 } else { 2 });
    match (is_map, is_margin) {
        (true, _) => built::map(dice, name, &plant, load),
        (_, true) => built::margin(dice, name, &plant, load),
        _ => built::check(dice, name, &plant, load),
    }
}

fn answer(case: &Case) -> Outcome {
    let run = || match Problem::parse(&case.text) {
        Ok(problem) => (case.judge)(&problem),
        Err(error) => Err(Fault::Wrong(format!("not read: {error}"))),
    };
    catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|_| Err(Fault::Wrong("a panic".into())))
}

#[derive(Default)]
struct Counts {
    wrong: usize,
    /// Ordinary problems, then those near the boundary.
    problems: [usize; 2],
    undecided: [usize; 2],
    seconds: f64,
}

impl Soak {
    fn case(&self, index: u64) -> Case {
        generate(&mut Dice::new(self.seed, index))
    }

    fn show(&self, index: u64, remark: &str, out: &mut impl Write) -> Result<()> {
        let Case { text, command, kind, .. } = self.case(index);
        writeln!(
            out,
            "# {kind}: {remark}\n# cargo xtask soak --seed {} --only {index}",
            self.seed
        )?;
        Ok(writeln!(out, "dstab {command} - <<'END'\n{text}END\n")?)
    }

    /// Fails on a wrong answer, or if 0.1% of the ordinary problems are undecided.
    pub(crate) fn run(&self, out: &mut impl Write) -> Result<()> {
        let indices = self.only.map_or(0..self.count, |index| index..index.saturating_add(1));
        // One pool for each thread: a worker that waited inside one problem would take up another, and
        // spend the first one's time limit on it.
        let (next, results) = (Mutex::new(indices), Mutex::new(Vec::new()));
        let work = || {
            while let Some(index) = next.lock().ok().and_then(|mut indices| indices.next()) {
                let (case, start) = (self.case(index), Instant::now());
                let result = (index, answer(&case), start.elapsed(), case.kind, case.is_near);
                results.lock().expect("no panic while it is held").push(result);
            }
        };
        let pools = (0..rayon::current_num_threads())
            .map(|_| rayon::ThreadPoolBuilder::new().num_threads(1).build())
            .collect::<Result<Vec<_>, _>>()?;
        std::thread::scope(|scope| {
            for pool in &pools {
                scope.spawn(|| pool.install(work));
            }
        });
        let mut results = results.into_inner().expect("no panic while it was held");
        results.sort_by_key(|result| result.0);

        let (mut kinds, mut all) = (BTreeMap::<String, Counts>::new(), Counts::default());
        for (index, outcome, time, kind, is_near) in results {
            let remark = match &outcome {
                Ok(()) => "right".into(),
                Err(Fault::Wrong(why)) => format!("WRONG: {why}"),
                Err(Fault::Undecided(why)) => format!("undecided: {why}"),
            };
            let is_shown = match outcome {
                Ok(()) => false,
                Err(Fault::Wrong(_)) => all.wrong < MOST_SHOWN,
                Err(Fault::Undecided(_)) => !is_near && all.undecided[0] < MOST_SHOWN,
            };
            if is_shown || self.only.is_some() {
                self.show(index, &remark, out)?;
            } else if matches!(outcome, Err(Fault::Wrong(_))) || (outcome.is_err() && !is_near) {
                writeln!(out, "# {index}, {kind}: {remark}")?;
            }
            let row = kind.split(',').next().unwrap_or_default();
            for counts in [kinds.entry(row.into()).or_default(), &mut all] {
                counts.problems[usize::from(is_near)] += 1;
                counts.seconds += time.as_secs_f64();
                match outcome {
                    Ok(()) => {}
                    Err(Fault::Wrong(_)) => counts.wrong += 1,
                    Err(Fault::Undecided(_)) => counts.undecided[usize::from(is_near)] += 1,
                }
            }
        }
        writeln!(out, "{:28} wrong  ordinary undecided  near 1e-9 undecided  ms each", "kind")?;
        for (kind, counts) in
            kinds.iter().map(|(kind, x)| (kind.as_str(), x)).chain([("all", &all)])
        {
            let Counts { wrong, problems: [plain, near], undecided: [open, near_open], seconds } =
                counts;
            let each = 1e3 * seconds / (plain + near).max(1) as f64;
            writeln!(
                out,
                "{kind:28} {wrong:5} {plain:9} {open:9} {near:10} {near_open:9} {each:8.2}"
            )?;
        }
        ensure!(all.wrong == 0, "wrong answers: {}", all.wrong);
        let (open, plain) = (all.undecided[0], all.problems[0]);
        ensure!(open == 0 || open * 1000 < plain, "undecided: {open} of {plain} ordinary problems");
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_run_is_right() {
        let mut out = Vec::new();
        let result = Soak { count: 300, seed: 1, only: None }.run(&mut out);
        assert!(result.is_ok(), "{}", String::from_utf8_lossy(&out));
    }
}
