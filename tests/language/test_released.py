"""Every text keeps the reading that release f44d428 gave it, unless that one was wrong.

released.jsonl was recorded with that release, from its tests, presets and sample problems, and is
never regenerated. A row is the digest of the meaning or "refused", whether there was a notice, and
the texts. Public problems among them are credited in benchmarks/.
"""

import json
import re
from pathlib import Path

import pytest

import rcm
from rcm.language import lp
from rcm.language.conditions import pieces_of
from rcm.language.grammar.problem import read_strict
from rcm.language.reader import check_sizes, read_problem
from rcm.language.source import Source
from tests.language.meaning import digest, meaning_of

LINES = Path(__file__).with_name("released.jsonl").read_text("utf-8").split("\n")[:-1]
ROWS = [json.loads(line) for line in LINES]
# test_textbook.py, test_lp.py and pastes.txt give the right readings of these kinds.
MISREAD = re.compile(
    r"(?:unit disk|unit square|the ball) x >= 0|extreme values of f"
    r"|ONE_VAR_CONSTANT|\\ c2:|c1: x >= -5|3 ab\n|x\(1,1\)|x <= 1\n x <= 3"
)
NEWLY_READ = re.compile(
    r"vertices|segment|conv\{|unit (?:circle|disk|sphere|square)|radius|quadrant|inside|under the"
    r"|above|bounded by|maximum and minimum|extreme|\] [x×] \[|\[0, 1\]\^2|\(-2,5\)|(?i:\nend\n)"
)
# The release took x13 in x13 + x14 + ... + x18 for a lost power.
NEEDLESS_NOTICE = re.compile(r"x14 - (?:18\*)?x15")


def reading_of(texts):
    try:
        reading = read_problem(*texts)
        check_sizes(reading.objective, pieces_of(reading.condition))
    except rcm.InputError:
        return None
    return reading


@pytest.mark.parametrize("part", range(4))
def test_a_text_keeps_its_released_reading(part):
    for released, had_notice, *texts in ROWS[part::4]:
        whole, reading = "\n".join(texts), reading_of(texts)
        found = digest(meaning_of(reading)) if reading else "refused"
        if (NEWLY_READ if released == "refused" else MISREAD).search(whole) and found != released:
            continue
        assert found == released, texts
        if reading and not NEEDLESS_NOTICE.search(whole):
            assert bool(reading.notices) == had_notice, texts
        if reading and reading.tidied and not lp.is_lp_file(texts[0]):
            fields = [Source(*field) for field in reading.tidied._asdict().items()]
            assert digest(meaning_of(read_strict(fields))) == found, reading.tidied
            assert digest(meaning_of(read_problem(*reading.tidied))) == found, reading.tidied
