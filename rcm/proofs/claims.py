"""What is claimed about a minimum. Each claim is either proved, with evidence, or only observed.

Claims speak of the problem that is minimised. `solver/wording.py` puts them into words.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, ClassVar, Generic, TypeVar

from rcm.method.result import Status
from rcm.proofs.goal import Bound
from rcm.proofs.radicals import Real
from rcm.proofs.verdicts import Witness

Fact = TypeVar("Fact")


@dataclass(frozen=True)
class Proved(Generic[Fact]):
    """Exact arithmetic or a stated lemma has checked it. `evidence` completes "Proved by ..."."""

    fact: Fact
    evidence: str
    is_proved: ClassVar[bool] = True


@dataclass(frozen=True)
class Observed(Generic[Fact]):
    """A search in floating point suggests it."""

    fact: Fact
    is_proved: ClassVar[bool] = False


Claim = Proved[Fact] | Observed[Fact]


class Spread(Enum):
    """What the listed minimisers stand for."""

    POINTS = auto()  # Themselves. Only if this is proved are there no others.
    EDGE = auto()  # They are two, and the ends of a straight edge of minimisers.
    CONTINUUM = auto()  # They are samples of a curve or a face.


@dataclass(frozen=True)
class Claims:
    """A proved `status` of FOUND says that a minimum exists. `infimum` is observed if it is known
    only to within the certified gap. `curve` has a SymPy formula in t for each variable, along
    which f tends to an infimum that is not attained, and `witness` has points of it to draw."""

    status: Claim[Status]
    spread: Claim[Spread] | None = None
    infimum: Claim[Real] | None = None
    bound: Bound | None = None
    curve: tuple[Any, ...] | None = None
    witness: Witness | None = None

    @property
    def attained(self) -> bool | None:
        return self.status.fact is Status.FOUND if self.status.is_proved else None

    @property
    def minimum(self) -> Proved[Real] | None:
        """The infimum, if it is proved exactly and proved to be attained."""
        return self.infimum if self.attained and isinstance(self.infimum, Proved) else None
