//! What a paper's module records: rows of printed and computed values, figures and errata.

use std::fmt::Display;

use dstab::plot::Figure;

use crate::papers::Paper;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Agrees,
    Mismatch,
    /// The paper is wrong, and the erratum with this number says how.
    Erratum(usize),
    /// Shown without a comparison, as times are.
    Shown,
}

impl Verdict {
    pub(crate) fn of(agrees: bool) -> Self {
        if agrees { Self::Agrees } else { Self::Mismatch }
    }

    /// This erratum's verdict if the computation bears it out, and else a mismatch.
    pub(crate) fn confirmed_by(self, evidence: bool) -> Self {
        if evidence { self } else { Self::Mismatch }
    }
}

pub(crate) struct Row {
    pub(crate) quantity: String,
    pub(crate) printed: String,
    pub(crate) ours: String,
    pub(crate) verdict: Verdict,
}

#[derive(Default)]
pub(crate) struct Section {
    pub(crate) title: String,
    pub(crate) notes: Vec<String>,
    pub(crate) rows: Vec<Row>,
    /// Each with the stem of its file name.
    pub(crate) figures: Vec<(String, Figure)>,
}

/// One paper's results. Rows, notes and figures go to the latest section.
pub(crate) struct Report {
    pub(crate) paper: &'static Paper,
    pub(crate) sections: Vec<Section>,
    pub(crate) errata: Vec<String>,
}

impl Report {
    pub(crate) fn new(paper: &'static Paper) -> Self {
        Self { paper, sections: Vec::new(), errata: Vec::new() }
    }

    pub(crate) fn section(&mut self, title: impl Into<String>) {
        self.sections.push(Section { title: title.into(), ..Section::default() });
    }

    fn current(&mut self) -> &mut Section {
        self.sections.last_mut().expect("a paper opens a section first")
    }

    pub(crate) fn note(&mut self, text: impl Into<String>) {
        self.current().notes.push(text.into());
    }

    pub(crate) fn figure(&mut self, name: &str, figure: Figure) {
        let stem = format!("{}-{name}", self.paper.name);
        self.current().figures.push((stem, figure));
    }

    /// Documents an error in the paper, and returns the verdict for the rows that show it.
    pub(crate) fn erratum(&mut self, text: impl Into<String>) -> Verdict {
        self.errata.push(text.into());
        Verdict::Erratum(self.errata.len())
    }

    pub(crate) fn row(
        &mut self,
        quantity: &str,
        printed: impl Display,
        ours: impl Display,
        verdict: Verdict,
    ) {
        let (printed, ours) = (printed.to_string(), ours.to_string());
        self.current().rows.push(Row { quantity: quantity.into(), printed, ours, verdict });
    }

    /// A row whose values must read the same.
    pub(crate) fn equal(&mut self, quantity: &str, printed: impl Display, ours: impl Display) {
        let verdict = Verdict::of(printed.to_string() == ours.to_string());
        self.row(quantity, printed, ours, verdict);
    }

    /// A row whose values must agree to a relative `tolerance`. Ours gets the printed decimals.
    pub(crate) fn close(&mut self, quantity: &str, printed: f64, ours: f64, tolerance: f64) {
        let decimals = printed.to_string().split_once('.').map_or(0, |parts| parts.1.len());
        let verdict = Verdict::of((ours - printed).abs() <= tolerance * printed.abs());
        self.row(quantity, printed, format!("{ours:.decimals$}"), verdict);
    }

    pub(crate) fn mismatches(&self) -> usize {
        let rows = self.sections.iter().flat_map(|section| &section.rows);
        rows.filter(|row| row.verdict == Verdict::Mismatch).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_undocumented_differences_are_mismatches() {
        let mut report = Report::new(&crate::papers::PAPERS[0]);
        report.section("");
        let erratum = report.erratum("a slip");
        report.close("near", 1.0, 1.004, 0.005);
        report.row("confirmed", 1, 2, erratum.confirmed_by(true));
        assert_eq!(report.mismatches(), 0);
        report.close("far", 1.0, 1.006, 0.005);
        report.close("missing", 1.0, f64::NAN, 0.005);
        report.equal("count", 1, 2);
        report.row("unconfirmed", 1, 3, erratum.confirmed_by(false));
        assert_eq!(report.mismatches(), 4);
    }
}
