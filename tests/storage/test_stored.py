"""What users stored must open, whole, in every release. Never regenerate version_1/."""

import dataclasses
import json
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest

import rcm
from rcm.method.ramp import Ramp
from rcm.storage import presets
from rcm.storage.encodings import decode
from rcm.storage.files import read_file, write_file
from rcm.storage.links import read_link, write_link
from rcm.storage.setup import DEFAULT, FIELDS, RANGES, Setup
from rcm.studies.paper_tables import random_problem

FOLDER = Path(__file__).with_name("version_1")
TEXT = (FOLDER / "problem.toml").read_text("utf-8")
STORED = read_file(TEXT.encode())[0]
AWKWARD = 'a "quote" \\frac \\ """ \t\x7f <b>&#=+% 𝑥\nnext"'


def test_a_version_1_file_and_link_give_their_path():
    link = read_link(dict(parse_qsl((FOLDER / "link.txt").read_text().strip())))
    assert (link.setup, link.faults) == (STORED, [])
    assert (STORED.title, STORED.step) == ("Zwei Mulden für die Vorlesung", 4)
    problem = rcm.Problem(STORED.objective, STORED.region)
    run = rcm.descend(
        problem, STORED.start, p=STORED.p, rng=STORED.seed, tol=STORED.tol, patience=STORED.patience
    )
    assert run.path == pytest.approx(
        np.array(json.loads((FOLDER / "path.json").read_text())), abs=1e-9
    )


def test_what_version_1_leaves_out_means_the_same():
    assert (
        json.loads((FOLDER / "defaults.json").read_text()).items()
        <= dataclasses.asdict(DEFAULT).items()
    )


def test_every_field_survives_a_file_and_a_link():
    values = {}
    for name in FIELDS:
        default = getattr(DEFAULT, name)
        other = RANGES[name][1] if name in RANGES else not default
        values[name] = AWKWARD if isinstance(default, str) else other
    setup = Setup(**values)
    assert read_file(write_file(setup).encode()) == (setup, [])
    assert read_link(write_link(setup)).setup == setup


def test_a_ramp_survives_a_file_and_a_link():
    setup = Setup(objective="x^2", p=Ramp(0.125, 1, steps=20))
    assert 'p = "0.125..1:20"' in write_file(setup)
    assert read_file(write_file(setup).encode()) == (setup, [])
    assert read_link(write_link(setup)).setup == setup
    assert "ramp such as" in read_link({"p": "0..1"}).faults[0]


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_reads_the_same_however_it_was_saved(encoding, line_end):
    text = (
        TEXT.replace("objective =", "Objective =")
        .replace("seed =", "SEED =")
        .replace("\n", line_end)
    )
    setup, notices = read_file(text.encode(encoding))
    assert setup == STORED
    assert bool(notices) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TEXT.replace("version = 1", "version = 2\nnew = 1"), "newer"),
        (TEXT.replace("seed", "seeed"), "Unknown key 'seeed'.*'seed'"),
        (TEXT + "P = 0.4", "twice"),
        (TEXT.replace("0.3", "0,3"), "line 11"),
        (TEXT.replace("0.3", "3"), "p must be a number from 0 to 1"),
        (TEXT.replace("seed = 7", "seed = 7.5"), "whole number"),
        ('title = "no formula"', "no objective"),
        ('objective = "\\frac12 x"', "single quotes"),
        ("objective = " + "[" * 5000, "not a valid"),
        ("\n" + "a." * 5000 + "a = 1", "Too many dots.*line 2"),
        ("a = {" + "'a' . \"b\"." * 5000 + "c = 1}", "Too many dots"),
        ("".join(f"[a{k}]\n" for k in range(10_001)), "over 10,000 keys"),
    ],
    ids=lambda text: text[-12:],
)
def test_a_bad_file_gets_a_clear_message(text, words):
    with pytest.raises(rcm.InputError, match=words):
        read_file(text.encode())


@pytest.mark.parametrize("quote", ['"', "'", '"""', "'''"])
def test_what_looks_like_keys_in_a_text_or_a_comment_is_kept(quote):
    notes = "a.b.c.d.e.f = 1. 2. 3. 4. 5. # [x]" + {'"': " it's"}.get(quote[0], ' 5"') + " end"
    region = "x=1;" * 11_000
    text = f"# {notes}\nnotes = {quote}{notes}{quote} # {notes}\nobjective = 'x'\n"
    setup, _ = read_file(f"{text}region = {quote}{region}{quote}\nparameters.c = 1.5".encode())
    assert setup == Setup(objective="x", notes=notes, region=region, parameters="c = 1.5")


def test_any_text_survives_a_file():
    rng = np.random.default_rng(0)
    pieces = ['"', '"""', "'", "'''", "\\", "\n", "#", " ", "a.b.c.d.e.f", "=", "]"]
    for _ in range(300):
        title, notes, region = ("".join(rng.choice(pieces, 8)) for _ in range(3))
        setup = Setup(objective="x", title=title, notes=notes, region=region)
        assert read_file(write_file(setup).encode()) == (setup, [])


def test_line_ends_are_made_plain_in_one_pass():
    assert decode(b"a\r\r\nb\r\rc\r\n\nd\r").text == "a\nb\n\nc\n\nd\n"
    # Trying each return anew would take hours.
    assert decode(b"\r" * 2_000_000).text == "\n" * 2_000_000


def test_a_stray_byte_or_a_paste_from_the_web_changes_no_formula():
    stray = TEXT.replace("- 4xy", "− 4xy").encode().replace(b"Zwei", b"Zw\xe9i")
    assert read_file(stray)[0].region == STORED.region
    pasted = "```toml\n" + TEXT.replace("seed = ", "seed\u00a0=\u00a0") + "```\n"
    assert read_file(pasted.encode())[0] == STORED
    with pytest.raises(rcm.InputError, match="code page"):
        read_file('objective = "π x^2"'.encode("cp1253"))


def test_a_damaged_link_says_what_is_wrong_and_keeps_the_rest():
    link = read_link(
        {
            "f": "x^2",
            "p": "7",
            "seed": "12",
            "step": "1.5.",
            "colour": "red",
            "preset": "nope",
            "v": "9",
            "z": "abc",
        }
    )
    assert link.setup == Setup(objective="x^2", seed=12)
    for word in ("newer", "packed", "nope", "0 to 1,", "step must", "colour"):
        assert sum(word in fault for fault in link.faults) == 1


def test_a_link_may_name_a_preset_and_change_it():
    assert read_link({"preset": "example-2", "seed": "5"}).setup == presets.load(
        "example-2"
    ).changed(seed=5)
    edited = read_link({"preset": "himmelblau", "f": "x^2 + y^2"})
    assert (edited.preset, edited.setup.notes, edited.setup.region) == (
        "",
        "",
        presets.load("himmelblau").region,
    )


def test_the_papers_longest_polynomial_fits_in_a_link():
    setup = Setup(objective=str(random_problem(5, 10, 0).objective))
    assert read_link(write_link(setup)).setup == setup
    assert write_link(Setup(objective=str(random_problem(5, 14, 0).objective))) is None


@pytest.mark.parametrize(
    ("encoding", "title"),
    [
        ("cp932", "二つの谷の表"),
        ("cp932", "表"),
        ("cp932", "ソルバーの性能"),
        ("cp932", "二次計画"),
        ("cp936", "最优化问题的例子"),
        ("cp950", "成功的例子"),
        ("cp949", "두 개의 골짜기"),
    ],
)
def test_a_double_byte_file_is_read_and_its_encoding_named(encoding, title):
    saved = Setup(
        title=title, notes=f"{title}\n{title}", objective="x^2", region=f"x >= 1 # {title}"
    )
    setup, (notice,) = read_file(write_file(saved).encode(encoding))
    assert setup == saved
    assert encoding in notice


@pytest.mark.parametrize(
    "title",
    ["Größe", "é", "“Deux vallées” – l’été", "Otimização", "x²y³", "½·x²", "“é”", "óþægindi"],
)
def test_accents_are_not_taken_for_a_double_byte_script(title):
    assert read_file(TEXT.replace(STORED.title, title).encode("cp1252"))[0].title == title


def test_a_fault_in_a_legacy_file_names_the_encoding_assumed():
    with pytest.raises(rcm.InputError, match=r"cp932.*no objective"):
        read_file('title = "二つの谷の表"'.encode("cp932"))


def test_an_lp_file_opens_whole_or_not_at_all():
    text = "Minimize\n obj: x + y\nSubject To\n c: x + y >= 1\nEnd\n"
    assert read_file(text.encode(), "model.LP") == (Setup(objective=text), [])
    with pytest.raises(rcm.InputError, match="ends with End"):
        read_file(text.removesuffix("End\n").encode(), "model.lp")


def test_lists_and_tables_stand_for_their_text():
    text = 'objective = "c x y"\nweights = [3, 1]\naimed = [[1, 0], [0, 1]]\nparameters = {c = 2}'
    expected = Setup(objective="c x y", weights="3, 1", aimed="1, 0; 0, 1", parameters="c = 2")
    assert read_file(text.encode())[0] == expected
