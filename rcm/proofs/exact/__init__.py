"""Proofs in rational arithmetic, for the diagnosis and the lower bound. Polynomials are FLINT's."""
