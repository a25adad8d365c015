import pytest

import rcm
from rcm.studies import paper_tables, table_text


def test_the_largest_family_has_the_papers_2007_monomials():
    terms = paper_tables.random_problem(5, 10, 0).objective.terms
    assert 1980 < len(terms) <= 2007  # a coefficient is zero one time in 201
    assert [c for exponents, c in terms.items() if sum(exponents) == 10] == [1] * 5
    assert (min(terms.values()), max(terms.values())) == (-100, 100)


def test_mean_step_counts_are_within_a_fifth_of_table_2():
    cells = paper_tables.measure_cells(range(1, 6), range(2, 11, 2), 100, compare=False)
    for cell in cells:
        assert cell.steps == pytest.approx(
            paper_tables.published("steps", cell.n, cell.degree), rel=0.2
        )
    assert paper_tables.fitted_growth(cells) == pytest.approx(
        paper_tables.PUBLISHED_GROWTH, rel=0.2
    )


def test_table_3_counts_rounding_and_large_cells_say_so():
    small, large = paper_tables.measure_cells([2, 5], [4], 15, bound_work=1e6)
    assert small.below_raw_bound > 0
    assert (small.below_proved_bound, small.certified, small.minimize_found) == (0, 1, 1)
    assert large.certified is None
    table = next(t for t in table_text.report([small, large]) if t.title.startswith("Table III:"))
    assert table.rows[1] == ["5", "too large (98%)"]


def test_operation_counts_are_those_of_section_4():
    assert paper_tables.operation_counts(2, 2) == (2 * 3 * 2 * 4, 9 * (32 + 20 + 10 + 10) * 4 // 2)


def test_an_odd_degree_is_refused():
    with pytest.raises(rcm.InputError, match="even"):
        paper_tables.measure_cells([2], [3], 1)
