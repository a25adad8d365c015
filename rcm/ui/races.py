"""Races and basin maps for the page: held to their caps and cached."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import partial

from rcm.experiments.racing import entrants_of
from rcm.figures.style import Style
from rcm.kernels.batches import Reals
from rcm.player.assets import to_json
from rcm.player.basins import basins_data
from rcm.player.race import race_data
from rcm.storage.setup import Setup
from rcm.studies.basins import CHANCE_SEEDS, BasinMap, basin_map
from rcm.studies.landscape import Landscape
from rcm.studies.parallel import Workers
from rcm.studies.race import Entrant, Lane, RuleEntrant
from rcm.ui import work
from rcm.ui.study import Study


def _landscape_of(study: Study, setup: Setup, start: Reals) -> Landscape:
    def survey() -> Landscape:
        return Landscape.survey(study.problem, study.best, setup.accuracy)

    landscape = study.keep(("landscape", setup.accuracy), survey)
    frame = landscape.frame_around(start)
    key = "landscape", setup.accuracy, frame.tobytes()
    return study.keep(key, partial(landscape.within, frame))


class Contest:
    """Each method's results are cached apart, so that changing one method reruns only that one."""

    def __init__(self, study: Study, setup: Setup) -> None:
        self.study, self.setup = study, setup
        self.start = study.start(setup.start).point
        self.landscape = _landscape_of(study, setup, self.start)
        step_size = self.landscape.step_size
        self.entrants = entrants_of(study.problem, setup, step_size, study.most_steps)
        self.runners = {name: e for name, e in self.entrants.items() if not e.refusal}

    @property
    def _key(self) -> Hashable:
        entrants = tuple((name, e.key, e.label, e.refusal) for name, e in self.entrants.items())
        return entrants, self.landscape.frame.tobytes(), self.setup.accuracy

    def _lane(self, entrant: Entrant) -> Lane:
        seed = self.setup.played_seed * entrant.is_random
        key = "lane", entrant.key, self.start.tobytes(), seed
        return self.study.keep(key, partial(entrant.run, self.start, seed))

    def race_json(self, style: Style) -> str:
        predict = self.setup.predict

        def build() -> str:
            lanes = {name: self._lane(entrant) for name, entrant in self.runners.items()}
            parts = self.landscape, self.study.best, self.entrants, lanes, self.start
            return to_json(race_data(*parts, style, predict))

        key = "race", self._key, self.start.tobytes(), self.setup.played_seed, style, predict
        return self.study.keep(key, build)

    def _map(
        self, entrant: Entrant, by_chance: bool, progress: Callable[[float], None]
    ) -> BasinMap | None:
        seeds, frame = CHANCE_SEEDS if by_chance and entrant.is_random else 1, self.landscape.frame
        # A rival runs in Python, which only the page's own thread can interrupt to give way.
        workers: Workers = work.POOL if isinstance(entrant, RuleEntrant) else 1
        return self.study.keep(
            ("basin map", entrant.key, frame.tobytes(), seeds),
            partial(basin_map, entrant, frame, seeds, workers, progress),
        )

    def basins_json(self, by_chance: bool, style: Style) -> str:
        def build() -> str:
            maps: dict[str, BasinMap | None] = {}
            with work.progress_bar("Running every method from every start…") as progress:
                for name, entrant in self.runners.items():
                    maps[name] = self._map(
                        entrant,
                        by_chance,
                        lambda share: progress((len(maps) + share) / len(self.runners)),
                    )
            return to_json(basins_data(self.landscape, self.entrants, maps, by_chance, style))

        maps = self.study.keep(("basins", self._key, by_chance, style), build)
        return f'{{"maps":{maps},"start":{to_json(self.start)}}}'
