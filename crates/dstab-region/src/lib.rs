//! Stability regions of the complex plane: rigorous membership and boundary arcs.
