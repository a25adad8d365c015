"""The former home of `rcm.model.budget`."""

from rcm.model.budget import Budget, TooHard

__all__ = ["Budget", "TooHard"]
