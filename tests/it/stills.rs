//! Still pictures of every kind.
