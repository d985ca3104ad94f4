//! The lp layer.
