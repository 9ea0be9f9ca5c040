//! The building blocks through the model checkers.
