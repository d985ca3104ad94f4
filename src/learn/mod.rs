//! The learn layer.
