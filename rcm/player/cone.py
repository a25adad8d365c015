"""The escape cone at each point of a run in the plane, for the player."""

from __future__ import annotations

from typing import Any

import numpy as np

from rcm.figures import charts
from rcm.kernels.batches import Reals
from rcm.method.playback import Playback
from rcm.method.ramp import p_at
from rcm.method.result import Result
from rcm.studies.escape_cone import fan, known_infimum
from rcm.studies.step_costs import estimated_seconds

_ANGLES = 240
# Finding a cone's edges and poles takes up to about this many searches for each angle.
_SEARCHES_AN_ANGLE = 3
_MOST_SECONDS = 2.0
_MOST_FANS = 150
# Points nearer than this share of the picture have the same cone.
_SAME_POINT = 1e-9


def cone_data(run: Playback, best: Result | None, box: Reals) -> dict[str, Any]:
    """The fan at each point that differs visibly, which one each step uses, and why any lacks."""
    if best is None:
        return {"fans": [], "ofStep": [], "note": "The cone waits for f*."}
    minimizers = best.minimizers if best.success else np.empty((0, 2))
    size = np.ptp(box, axis=0).max()
    seconds = _ANGLES * _SEARCHES_AN_ANGLE * estimated_seconds(run.problem)
    most = min(_MOST_FANS, int(_MOST_SECONDS / seconds))
    method = run.method
    p = method.p if method.rule.takes_p and method.weights is None and not method.adapted else None
    fans: list[dict[str, Any]] = []
    of_step: list[int] = []
    last = None
    for x in run.path:
        if last is None or np.abs(x - last).max() > _SAME_POINT * size:
            last = x
            if len(fans) == most:
                break
            found = fan(run.problem, x, minimizers, count=_ANGLES, infimum=known_infimum(best))
            series, span = charts.fan_series(found)
            decimals = max(2, 5 - int(np.log10(span[1])))
            fans.append(
                {
                    "series": {key: np.round(rows, decimals) for key, rows in series.items()},
                    "span": span,
                    "arcs": found.arcs,
                    "text": charts.fan_sentence(
                        found, None if p is None else p_at(p, len(of_step))
                    ),
                }
            )
        of_step.append(len(fans) - 1)
    why = "it takes hundreds of line searches at each point"
    note = (
        f"The cone is drawn only up to step {len(of_step) - 1}: {why}."
        if fans
        else f"The escape cone is not drawn: {why}, which for this problem would take too long."
    )
    return {"fans": fans, "ofStep": of_step, "note": note}
