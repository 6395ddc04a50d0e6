//! Robust stability of polynomial families: intervals, polytopes, norm balls and nonlinear dependence.
