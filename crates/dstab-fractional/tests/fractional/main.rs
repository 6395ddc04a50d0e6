//! Fractional-order and dead-time systems.

mod member;
