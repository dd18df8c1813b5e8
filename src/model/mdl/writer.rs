//! Writes a model as a `.mdl`.
