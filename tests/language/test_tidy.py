"""Each rule of tidying does what its example says, and strict text needs none of them."""

import re

import pytest

import rcm
from rcm.language.grammar.problem import read_strict
from rcm.language.source import Source
from rcm.language.tidy import TABLES, tidy
from tests.language.meaning import meaning_of

RULES = [rule for table in TABLES for rule in table.rules]


def sources(objective, region="", parameters=""):
    return [
        Source("objective", objective),
        Source("region", region),
        Source("parameters", parameters),
    ]


@pytest.mark.parametrize("rule", RULES, ids=lambda rule: rule.name)
def test_a_rule_does_what_its_example_says(rule):
    pasted, strict = rule.example.split(" ⟹ ")
    fields = sources(pasted)
    if strict.startswith("! "):
        with pytest.raises(rcm.InputError, match=re.escape(strict[2:])):
            tidy(fields)
        return
    applied = tidy(fields)
    assert fields[0].strict.strip().replace("\n", "; ") == strict
    assert rule.name in applied or fields[0].notices
    assert meaning_of(read_strict(fields)) == meaning_of(read_strict(sources(strict)))


def test_no_two_rules_have_one_name():
    assert len({rule.name for rule in RULES}) == len(RULES)
