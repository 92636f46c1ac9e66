//! The slow, obvious semantics.
