//! Proved robust D-stability: verdicts, margins and gain maps for uncertain systems.
