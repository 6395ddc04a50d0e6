//! Fractional-order and dead-time systems.

mod far_cut;
mod member;
