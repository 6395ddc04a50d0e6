//! Stability maps, value sets and roots as SVG and PNG pictures.
