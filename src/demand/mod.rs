//! The demand layer.
