"""rcm diagnose: the assumptions of Theorem 1."""

from __future__ import annotations

import argparse
import dataclasses
import json

import rcm
from rcm.cli.sources import problem_from, setup_from
from rcm.experiments.playing import rule_options
from rcm.storage.exports import plain


def diagnose(options: argparse.Namespace) -> None:
    setup = setup_from(options)
    diagnosis = rcm.diagnose(problem_from(setup)).at(setup.p, **rule_options(setup))
    witnesses = {name: dataclasses.asdict(each) for name, each in diagnosis.witnesses.items()}
    verdicts = {name: getattr(diagnosis, name) for name in diagnosis.labels}
    record = {**verdicts, "reasons": diagnosis.reasons, "witnesses": witnesses}
    print(json.dumps(plain(record)) if options.json else diagnosis)
