"""Monte Carlo, bounds and large trees."""

import re

from presentation.renderers.tables import table_names
from tests.markup import words_on
from tests.presentation.shown import Shown, fire
from tests.scenarios import pumps
from tests.studies.industrial import bounded


def test_monte_carlo_stands_beside_the_fuzzy_result():
    file = pumps(monte_carlo={"samples": 2000, "seed": 7})
    file["events"][0]["distribution"] = {"type": "uniform", "half_width": 0.1}
    file["events"][1]["probability"] = [0.1, 0.2, 0.3]
    page = Shown(file)
    sampled = page.results["monte_carlo"]["results"]["LOSS"]

    words = words_on(page)
    assert "2,000 samples, seed 7" in words
    assert f"{sampled['mean']:.3f} probability Mean of the samples · standard error" in words
    assert f"95th percentile{sampled['percentiles']['95']:.3f}" in words
    assert "The 95th percentile is above the acceptable limit of 0.250." in words
    assert "Not sampled: Seal leaks SEAL." in words
    counts = re.findall(r'<td class="number">(\d+)</td>', page.text[page.text.index("The histogram as a table") :])
    assert list(map(int, counts[:40])) == sampled["histogram"]["counts"]

    (row,) = page.table("monte-carlo")
    assert (row["id"], row["samples"], row["seed"]) == ("LOSS", "2000", "7")
    assert [float(row[key]) for key in ("mean", "standard_error")] == [sampled["mean"], sampled["standard_error"]]
    assert {rank: float(row[f"percentile_{rank}"]) for rank in ("5", "50", "95")} == sampled["percentiles"]


def test_samples_without_a_spread_get_no_histogram():
    page = Shown(pumps(monte_carlo={"samples": 10}))
    assert "The samples have no spread to draw." in page.text
    assert "The histogram as a table" not in page.text


def test_a_bounded_result_is_never_shown_as_one_figure():
    page = Shown(pumps(), bounded(pumps(), "gates", "LOSS", 0.2399, 0.3101))
    words = words_on(page)
    assert "1 result is not exact." in words
    assert "between 0.239 and 0.311 probability Not exact" in words
    assert (
        "Its value lies between 0.239 and 0.311. The verdict goes by the upper bound, which is above the acceptable "
        "limit of 0.250 but within the tolerable limit of 0.500. The lower bound would be acceptable."
    ) in words
    assert "it has no importance measures or cut sets" in words
    assert "How possible" not in words and "Height: how possible" not in words

    tables = {name: page.table(name) for name in table_names()}
    for (row,) in (tables["outcomes"], tables["gates"]):
        assert [row[f"point_{key}"] for key in ("exact", "low", "high")] == ["false", "0.2399", "0.3101"]
    assert tables["importance"] == tables["cut-sets"] == []


def test_a_bounded_outcome_marks_its_row_its_place_on_the_matrix_and_the_loss():
    page = Shown(fire(), bounded(fire(), "outcomes", "FIRE", 0, 0.002))
    words = words_on(page)
    assert "between 0 and 2.00 × 10⁻³" in words
    assert "Not exact Placed by its upper bound" in words
    assert "It rests on the upper bounds of outcomes" in words
    exact = {row["id"]: row["point_exact"] for row in page.table("expected-loss")}
    assert exact == {"": "false", "FIRE": "false", "POOL": "true"}
    assert [row["point_high"] for row in page.table("risk")] == ["", "0.002"]


def test_a_large_tree_of_single_values_is_summed_up():
    """Each of five trains fails by one event, or by two at once: 6⁵ cut sets of 5 to 10 events."""
    events, gates = [], [{"id": "TOP", "type": "and", "inputs": [f"T{train}" for train in range(5)]}]
    for train in range(5):
        names = [f"e{train}{number}" for number in range(7)]
        events += [{"id": name, "probability": 0.01} for name in names]
        gates += [{"id": f"T{train}", "type": "or", "inputs": [*names[2:], f"P{train}"]}]
        gates += [{"id": f"P{train}", "type": "and", "inputs": names[:2]}]
    page = Shown({"format": 1, "events": events, "gates": gates})
    words = words_on(page)
    assert "It has 7,776 in all, of 5 to 10 events each. How many of each size Events Cut sets 5 3,125 6" in words
    assert "The most probable are shown, and others tie with the last." in words
    assert "Export has 20 more events, of which 10 tie with the last shown." in words
    assert "All 35 events have single values, each 0.0100." in words
    assert "Fuzzy" not in words
