"""Polynomials, regions and problems."""
