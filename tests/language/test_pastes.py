"""Every paste of pastes.txt is read as its problem, or refused, as that file says."""

from pathlib import Path

import pytest

import rcm
from tests.language.meaning import read


def fields(line):
    return line.replace("⏎", "\n").replace("⇥", "\t").split(" ▌ ")


def cases():
    blocks = Path(__file__).with_name("pastes.txt").read_text("utf-8").split("\n\n")
    for block in blocks:
        head, *lines = block.splitlines()
        if head.startswith("== "):
            yield from ((line[0], line[2:], head[3:]) for line in lines)
        elif head.startswith("! "):
            yield from (("!", line, head[2:]) for line in lines)


CASES = list(cases())


@pytest.mark.parametrize(("must", "paste", "expected"), CASES, ids=range(len(CASES)))
def test_a_paste_is_read_rightly_or_refused(must, paste, expected):
    try:
        meaning, notices = read(*fields(paste))
    except rcm.InputError as error:
        assert must == "-" or (must == "!" and expected in error.cause.lower()), (paste, error)
        assert error.position is None or error.text in fields(paste)
        return
    assert must in "+~", paste
    assert meaning == read(*fields(expected))[0], paste
    assert bool(notices) == (must == "~"), (paste, notices)
