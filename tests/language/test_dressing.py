"""Known problems in random labels, layouts, units and stray words are never misread in silence."""

import random

import pytest

import rcm
from tests.language.meaning import read

# The sense, the objective, and each constraint's sides and sign.
PROBLEMS = [
    ("max", "3x + 5y", ["x + y <= 4", "x + 3y <= 6", "x >= 0", "y >= 0"]),
    ("min", "x^2 + y^2 - 2x", ["2x - y >= 1", "-x + 4y <= 12", "-2 <= x <= 2"]),
    ("max", "x1 x2 x3", ["2x1 + 2x2 + x3 = 12", "x1, x2, x3 >= 0"]),
    ("min", "-(a - 1)^2 + 4b", ["a^2 + b^2 <= 9", "0.5a + b >= -1", "3 >= b"]),
    ("max", "20 chairs + 30 tables", ["chairs + 2 tables <= 40", "chairs >= 5", "tables >= 0"]),
    ("min", "2(x - 1)(y + 2)", ["y <= 2(x + 1)", "(x - 1)^2 <= y"]),
]
HEADINGS = {
    "min": ["{}", "min {}", "Minimize Z = {}", "Zmin = {}", "Find the minimum of {}", "{} → min"],
    "max": ["max {}", "Maximise P = {}", "Z_{{max}} = {}", "maximum of {}", "F = {} → max"],
}
CONNECTIVES = ["\nsubject to\n", "\ns.t. ", " such that ", "\nSubject to the constraints:\n", "\n"]
NOUNS = "labour wood budget capacity demand Storage machine Time water note limit".split()
LABELS = [
    "{line}",
    "{n}. {line}",
    "{n}) {line}",
    "({n}) {line}",
    "[{n}] {line}",
    "c{n}: {line}",
    "{noun}: {line}",
    "{noun} {n}: {line}",
    "({roman}) {line}",
    "• {line}",
    "* {line}",
    "{line} ({n})",
    "{line}   ({chapter}.{n})",
    "{line} ---({n})",
    "{line} … ({roman})",
    "{line} ({noun})",
    "{line} [{noun}]",
    "{line}  # {noun}",
    "{line};",
    "{line},",
    "${line}$",
]
# These are noticed or refused, though not always read.
DOUBTFUL_LABELS = ["- {line}", "{noun} {line}", "{noun} - {line}", "{n} {line}", "{n}.{line}"]
STRAY = "hours kg dollars units each approx total only then also please m h".split()
SIGNS = [{}, {"<=": "≤", ">=": "≥", "-": "−"}, {"<=": r"\le ", ">=": r"\geq "}, {" ": ""}]


def spelled(chance, lines):
    signs = chance.choice(SIGNS)
    for old, new in signs.items():
        lines = [line.replace(old, new) for line in lines]
    return lines


def as_latex(chance, sense, objective, constraints):
    environment = chance.choice(["align*", "aligned", "alignat}{2", "array}{rl", "gather"])
    rows = [rf"\{sense} \quad & {objective}"]
    for number, line in enumerate(constraints):
        line = line.replace("<=", r"&\le ").replace(">=", r"&\ge ")
        ending = chance.choice(
            ["", r" \nonumber", rf" \tag{{{number}}}", rf" \label{{c:{number}}}"]
        )
        rows.append((r"\text{s.t.} & " if number == 0 else "& ") + line + ending)
    body = chance.choice([r" \\ ", "\\\\\n", r"\\[2pt]"]).join(rows)
    return (rf"\begin{{{environment}}}{body}\end{{{environment.split('}')[0]}}}",)


def as_lines(chance, sense, objective, constraints, labels):
    objective, *constraints = spelled(chance, [objective, *constraints])
    label, first, chapter = chance.choice(labels), chance.choice([1, 1, 2, 7]), chance.randint(1, 9)
    if label == "{n} {line}":  # Two factors that happen to count up are only odd from 1.
        first = 1
    lines = [
        label.format(
            line=line,
            n=first + at,
            chapter=chapter,
            noun=chance.choice(NOUNS),
            roman=["i", "ii", "iii", "iv"][at],
        )
        for at, line in enumerate(constraints)
    ]
    heading = chance.choice(HEADINGS[sense]).format(objective)
    if chance.random() < 0.5:
        return heading, "\n".join(lines)
    return (heading + chance.choice(CONNECTIVES) + "\n".join(lines),)


def with_a_stray_word(chance, objective, constraints):
    lines = [objective, *constraints]
    at, word = chance.randrange(len(lines)), chance.choice(STRAY)
    pieces = lines[at].split(" ")
    place = chance.choice([0, len(pieces), len(pieces), chance.randrange(len(pieces))])
    # A lone letter inside a formula is a variable, and nothing could tell otherwise.
    pieces.insert(
        len(pieces) if len(word) == 1 else place, f"\N{NO-BREAK SPACE}{word}\N{NO-BREAK SPACE}"
    )
    lines[at] = " ".join(pieces)
    return lines[0], lines[1:]


def plain(sense, objective, constraints):
    return read(f"{sense} {objective}", "\n".join(constraints))[0]


@pytest.mark.parametrize("seed", range(2))
def test_labels_and_layouts_leave_the_problem_as_it_is(seed):
    chance = random.Random(seed)
    for _ in range(300):
        problem = chance.choice(PROBLEMS)
        is_latex = chance.random() < 0.2
        texts = as_latex(chance, *problem) if is_latex else as_lines(chance, *problem, LABELS)
        assert read(*texts)[0] == plain(*problem), texts


@pytest.mark.parametrize("seed", range(2))
def test_a_doubtful_dress_gives_the_same_problem_a_notice_or_a_refusal(seed):
    chance, outcomes = random.Random(seed), set()
    for _ in range(400):
        sense, objective, constraints = problem = chance.choice(PROBLEMS)
        if chance.random() < 0.6:
            texts = as_lines(chance, sense, *with_a_stray_word(chance, *problem[1:]), LABELS)
        else:
            texts = as_lines(chance, sense, objective, constraints, DOUBTFUL_LABELS)
        try:
            meaning, notices = read(*texts)
        except rcm.InputError:
            outcomes.add("refused")
            continue
        assert meaning == plain(*problem) or notices, texts
        outcomes.add("noticed" if notices else "same")
    assert outcomes == {"same", "noticed", "refused"}
