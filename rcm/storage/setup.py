"""Everything that a link or a problem file holds, and the valid values of each field."""

from __future__ import annotations

import math
import re
from collections.abc import Hashable
from dataclasses import dataclass, field, fields, replace
from enum import Flag, auto
from typing import Any, NamedTuple, TypeVar

from rcm.base.errors import InputError
from rcm.method.ramp import P, Ramp, read_p

VERSION = 1
MOST_STEPS = 2000
Value = TypeVar("Value")


class Scope(Flag):
    """What depends on a setting. Cache keys, links and resets are all worked out from this."""

    PROSE = auto()  # Says what a preset teaches, and goes stale with its problem.
    PROBLEM = auto()
    RUN = auto()  # Which steps are taken. A change sends the player back to the start.
    LENGTH = auto()  # How far the same run goes on.
    PICTURE = auto()  # What the player draws of a run.
    PAGE = auto()  # Anything else that a page reads.
    VIEW = auto()  # Where in a run or a picture the visitor is looking.
    SCREEN = auto()  # Describes the visitor's screen, and so outlasts a change of problem.


class Setting(NamedTuple):
    scope: Scope
    limits: tuple[float, float] | None
    link_key: str
    always_written: bool


def setting(
    default: Value,
    scope: Scope,
    limits: tuple[float, float] | None = None,
    *,
    link_key: str = "",
    always_written: bool = False,
) -> Value:
    about = Setting(scope, limits, link_key, always_written)
    return field(default=default, metadata={"setting": about})


_SHARE = (0.0, 1.0)
_SIZE = (0.0, 1e100)
_POSITIVE = (1e-100, 1e100)


@dataclass(frozen=True)
class Setup:
    """A stored setup that omits a field means the default, so defaults must never change."""

    title: str = setting("", Scope.PROSE)
    notes: str = setting("", Scope.PROSE)
    credit: str = setting("", Scope.PROSE)
    objective: str = setting("", Scope.PROBLEM, link_key="f", always_written=True)
    region: str = setting("", Scope.PROBLEM, always_written=True)
    parameters: str = setting("", Scope.PROBLEM)
    # Empty means what the objective's text says.
    sense: str = setting("", Scope.PROBLEM)
    start: str = setting("", Scope.RUN, link_key="x0", always_written=True)
    # Whether the app filled the start in, and so may replace it when it does not fit a problem.
    auto_start: bool = setting(False, Scope.PAGE)
    p: P = setting(0.5, Scope.RUN, _SHARE, always_written=True)  # noqa: RUF009
    seed: int = setting(0, Scope.RUN, (0, 2**53 - 1), always_written=True)
    # The seed of one run picked out of many, such as Tune's median run. -1 means `seed`.
    run_seed: int = setting(-1, Scope.RUN, (-1, 2**53 - 1))
    rule: str = setting("mixed", Scope.RUN)
    weights: str = setting("", Scope.RUN)
    adapted: bool = setting(False, Scope.RUN)
    # The directions of the first steps, where the user aimed them: "1, 0; 0.6, 0.8".
    aimed: str = setting("", Scope.RUN)
    tol: float = setting(1e-3, Scope.RUN, _SIZE)
    patience: int = setting(10, Scope.RUN, (1, MOST_STEPS))
    max_steps: int = setting(300, Scope.RUN, (1, MOST_STEPS))
    min_steps: int = setting(0, Scope.LENGTH, (0, MOST_STEPS))
    step: int = setting(0, Scope.VIEW, (0, MOST_STEPS))
    # Which of that step's four lines is shown. 2, the direction, is Predict's open question.
    phase: int = setting(4, Scope.VIEW, (1, 4))
    # The view.
    slow: bool = setting(False, Scope.SCREEN)
    surface: bool = setting(False, Scope.SCREEN)
    whole_plane: bool = setting(False, Scope.SCREEN)
    # Whether {f <= c} is shaded. c follows the run, unless it is held at `level_at`.
    level: bool = setting(False, Scope.SCREEN)
    level_held: bool = setting(False, Scope.VIEW)
    level_at: float = setting(0.0, Scope.VIEW, (-1e300, 1e300))
    # Where the point on a curve to infinity is. 0 means a place that is in sight.
    curve_t: float = setting(0.0, Scope.VIEW, _SIZE)
    cone: bool = setting(False, Scope.PICTURE)
    witness: bool = setting(True, Scope.PICTURE)
    gradients: bool = setting(False, Scope.PICTURE)
    predict: bool = setting(False, Scope.SCREEN)
    present: bool = setting(False, Scope.SCREEN)
    # What a scene of an exported file opens on: "run" (also if empty), "swarm" or "race".
    view: str = setting("", Scope.PAGE)
    # A slice of a 3-D problem: the variable held and its value, as in "z = 0.5".
    slice: str = setting("", Scope.VIEW)
    # Compare. A step size of 0 means one that suits the problem.
    methods: str = setting("", Scope.PAGE)
    step_size: float = setting(0.0, Scope.PAGE, _SIZE)
    momentum: float = setting(0.8, Scope.PAGE, (0.0, 0.99))
    chance: bool = setting(False, Scope.PAGE)
    # -1 means the race's end.
    race_step: int = setting(-1, Scope.VIEW, (-1, MOST_STEPS))
    by_work: bool = setting(False, Scope.VIEW)
    log_steps: bool = setting(False, Scope.VIEW)
    # Tune.
    runs: int = setting(1000, Scope.PAGE, (10, 20_000))
    budget: int = setting(50, Scope.PAGE, (1, MOST_STEPS))
    accuracy: float = setting(1e-3, Scope.PAGE, _POSITIVE)
    spread: bool = setting(False, Scope.PAGE)
    shown: str = setting("0, 0.5, 1", Scope.PAGE)
    replay: float = setting(0.5, Scope.PAGE, _SHARE)
    # Whether the slider stands at the advised p, since nobody has chosen one.
    advised: bool = setting(False, Scope.PAGE)
    # A ramp to set beside the fixed values of p, as in "0..1:20".
    ramp: str = setting("", Scope.PAGE)
    # The view under the swarm, and the parameter that a family varies. Empty means the first.
    study: str = setting("", Scope.PAGE)
    varied: str = setting("", Scope.PAGE)
    # Probability. An epsilon of 0 means the largest valid one.
    p_high: float = setting(0.9, Scope.PAGE, _SHARE)
    p_low: float = setting(0.1, Scope.PAGE, _SHARE)
    horizon: int = setting(1, Scope.PAGE, (1, 20))
    eta: float = setting(0.1, Scope.PAGE, _POSITIVE)
    epsilon: float = setting(0.0, Scope.PAGE, _SIZE)
    # Failures. The default case is the setup's own problem, which on a first visit is Example 1.
    case: str = setting("no-minimum", Scope.PAGE)
    # What the visitor changed in a prepared case, written as in a link: "p=0.3&rule=cyclic".
    case_edits: str = setting("", Scope.PAGE)
    case_step: int = setting(0, Scope.VIEW, (0, MOST_STEPS))
    repair: bool = setting(False, Scope.SCREEN)
    slab: float = setting(0.5, Scope.SCREEN, (0.01, 2.0))
    within: bool = setting(False, Scope.SCREEN)
    fall: float = setting(0.5, Scope.PAGE, (0.05, 0.95))
    # Benchmark.
    max_n: int = setting(3, Scope.SCREEN, (1, 5))
    max_degree: int = setting(4, Scope.SCREEN, (2, 10))
    samples: int = setting(10, Scope.SCREEN, (1, 100))
    compare: bool = setting(True, Scope.SCREEN)

    @property
    def played_seed(self) -> int:
        return self.seed if self.run_seed < 0 else self.run_seed

    def changed(self, **values: Any) -> Setup:
        return replace(self, **values)

    def taking(self, scopes: Scope, other: Setup) -> Setup:
        """With the other's values in these scopes."""
        return self.changed(**other.values(scopes))

    def values(self, scopes: Scope) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names_in(scopes)}

    def key(self, scopes: Scope) -> Hashable:
        """What a result that depends on these scopes is cached under."""
        return tuple(self.values(scopes).values())


DEFAULT = Setup()
SETTINGS: dict[str, Setting] = {entry.name: entry.metadata["setting"] for entry in fields(Setup)}
FIELDS = tuple(SETTINGS)
RANGES = {name: about.limits for name, about in SETTINGS.items() if about.limits}
ALWAYS_WRITTEN = tuple(name for name, about in SETTINGS.items() if about.always_written)


def names_in(scopes: Scope) -> tuple[str, ...]:
    return tuple(name for name, about in SETTINGS.items() if about.scope in scopes)


_TRUTH = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
_LONGEST_NOTE = 20_000


def _number(value: Any) -> float:
    """NaN if it is none."""
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        if re.fullmatch(r"[-+]?[0-9]{1,30}", text):
            return int(text)
        try:
            return float(text)
        except ValueError:
            return math.nan
    return value if type(value) in (int, float) else math.nan


def checked(name: str, value: Any) -> Any:
    """The value as its field's type, from that type or from text."""
    kind, shown = type(getattr(DEFAULT, name)), repr(value)[:40]
    if kind is str:
        if not isinstance(value, str):
            raise InputError(f"{name} must be text in quotes, not {shown}.", name)
        if name not in ("objective", "region", "aimed") and len(value) > _LONGEST_NOTE:
            raise InputError(f"{name} passes the limit of {_LONGEST_NOTE:,} characters.", name)
        return value.replace("\r\n", "\n").replace("\r", "\n")
    if kind is bool:
        if str(value).strip().lower() not in _TRUTH:
            raise InputError(f"{name} must be true or false, not {shown}.", name)
        return _TRUTH[str(value).strip().lower()]
    if name == "p" and (isinstance(value, Ramp) or ".." in str(value)):
        return read_p(value)
    low, high = RANGES[name]
    number = _number(value)
    if not low <= number <= high or (kind is int and number != int(number)):
        what = "a whole number" if kind is int else "a number"
        raise InputError(f"{name} must be {what} from {low:g} to {high:g}, not {shown}.", name)
    return kind(number)


def check_version(value: Any, what: str) -> None:
    number = _number(value)
    if number > VERSION:
        raise InputError(
            f"This {what} has format version {str(value)[:20]}, which is newer than this rcm reads "
            f"({VERSION}). Update rcm.",
            "version",
        )
    if number != VERSION:
        raise InputError(
            f"The {what}'s version must be {VERSION}, not {repr(value)[:20]}.", "version"
        )


def point_text(point: Any) -> str:
    """Text that reads back as exactly this point."""
    return ", ".join(
        repr(float(x) + 0.0).removesuffix(".0") if abs(x) >= 1e-100 else "0" for x in point
    )
