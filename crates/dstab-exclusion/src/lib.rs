//! Zero exclusion, margins and maps for any family of characteristic functions.
