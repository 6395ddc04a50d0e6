//! Polynomial families, checked against exact arithmetic and each other.

mod kharitonov;
