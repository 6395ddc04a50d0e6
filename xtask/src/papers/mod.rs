//! One module for each paper. To add one, write its `PAPER` and list it in [`PAPERS`].

mod hsiao;
mod mohsenipour;
mod pryashnikova;
mod sari;
mod tremba;

use crate::report::Report;

pub(crate) struct Paper {
    /// The name on the command line, and the prefix of its figures' files.
    pub(crate) name: &'static str,
    pub(crate) citation: &'static str,
    /// Fills the report; the flag asks for the slow parts too.
    pub(crate) reproduce: fn(&mut Report, bool) -> anyhow::Result<()>,
}

pub(crate) const PAPERS: &[Paper] =
    &[pryashnikova::PAPER, tremba::PAPER, mohsenipour::PAPER, hsiao::PAPER, sari::PAPER];
