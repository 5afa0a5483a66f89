"""One catch, submitted at several levels of detail. The fishery is simulated."""

import numpy as np
import pandas as pd
import pytest

from gigas.errors import InputError
from gigas.preparation.database.submissions import read_submissions
from gigas.settings.database import DatabaseSettings

LABELS = ["member", "fleet_type", "area", "gear"]
TWO_SETS = {"datasets": 2}


@pytest.fixture
def detail():
    """A year of one fleet, with every label filled in."""
    rng = np.random.default_rng(0)
    levels = [["China", "Korea"], ["small", "large"], ["North", "South"], ["jig", "trawl"], range(1, 13)]
    rows = pd.MultiIndex.from_product(levels, names=[*LABELS, "month"]).to_frame(index=False)
    amounts = {name: rng.lognormal(mean, 0.5, len(rows)) for name, mean in {"catch_t": 5, "effort": 2}.items()}
    return rows.assign(fleet="Asia", year=2020, **amounts, catch_n=amounts["catch_t"] * rng.uniform(80, 500, len(rows)))


def summed(detail, labels, *columns):
    keys = ["fleet", *labels, "year", "month"]
    sums = detail.groupby(keys, as_index=False)[["catch_t", "catch_n", "effort"]].sum()
    sums = sums.assign(cpue_t=sums.catch_t / sums.effort, mean_weight_kg=1000 * sums.catch_t / sums.catch_n)
    return sums[[*keys, *(columns or ["catch_t", "effort", "mean_weight_kg"])]]


def assert_true_totals(tables, detail):
    columns = ["catch_t", "effort", "mean_weight_kg"]
    np.testing.assert_allclose(tables["imputations"][columns][:12], summed(detail, [])[columns])
    assert tables["catches"].catch_t.sum() == pytest.approx(detail.catch_t.sum())


def some_labels(rng):
    return [label for label in LABELS if rng.random() < 0.4]


@pytest.mark.parametrize("seed", range(30))
def test_a_repeated_block_never_changes_the_catch_in_silence(database, detail, seed):
    rng = np.random.default_rng(seed)
    rows, first = summed(detail, some_labels(rng)), rng.integers(1, 10)
    block = detail[detail.month.between(first, first + rng.integers(2, 12))]
    repeat = summed(block, some_labels(rng))
    files = [rows, repeat] if seed % 2 else [pd.concat([rows, repeat])]
    try:
        tables = database(*files, imputation=TWO_SETS)
    except InputError:
        return
    assert tables["catches"].catch_t.sum() == pytest.approx(detail.catch_t.sum())


@pytest.mark.parametrize("seed", range(15))
def test_effort_and_weight_at_any_level_give_the_true_totals(database, detail, seed):
    rng = np.random.default_rng(seed)
    catch = summed(detail, some_labels(rng), "catch_t")
    others = summed(detail, some_labels(rng), "effort", "cpue_t", "mean_weight_kg")
    assert_true_totals(database(catch, others, imputation=TWO_SETS), detail)


@pytest.mark.parametrize("columns", [["effort"], ["cpue_t"]])
def test_a_members_effort_or_cpue_beside_its_areas(database, detail, columns):
    others = summed(detail, ["member"], *columns, "mean_weight_kg")
    assert_true_totals(database(summed(detail, ["member", "area"], "catch_t"), others), detail)


@pytest.mark.parametrize("labels", [["member"], ["member", "gear"], []])
def test_two_splits_stop_and_a_blank_catch_mends_it(database, detail, labels):
    areas, other = summed(detail, ["member", "area"], "catch_t", "mean_weight_kg"), summed(detail, labels)
    with pytest.raises(InputError, match=r"2020-01 to 2020-12.*counted twice.*leave the catch blank"):
        database(areas, other)
    assert_true_totals(database(areas, other.assign(catch_t=np.nan)), detail)
    further = database(areas, other.assign(area="unknown", catch_t=other.catch_t / 3))
    assert further["catches"].catch_t.sum() == pytest.approx(detail.catch_t.sum() * 4 / 3)


def test_the_level_may_change_and_change_back(database, detail):
    middle = detail.month.between(5, 8)
    assert_true_totals(database(summed(detail[~middle], ["area"]), summed(detail[middle], [])), detail)


def test_catch_of_unknown_area_is_added(database, detail):
    detail.loc[(detail.area == "South") & (detail.gear == "jig") & (detail.fleet_type == "small"), "area"] = ""
    assert_true_totals(database(summed(detail, ["member", "area"])), detail)


def test_a_part_pasted_without_its_label_is_no_remainder(database, detail):
    rows = summed(detail, ["area", "gear"])
    with pytest.raises(InputError, match="counted twice"):
        database(pd.concat([rows, rows[:12].assign(area="", gear="")]))


def test_a_gap_is_imputed_once_and_keeps_the_totals_effort(database, detail):
    areas, total = summed(detail, ["area"], "catch_t"), summed(detail, [], "effort", "mean_weight_kg")
    areas.loc[3, "catch_t"] = np.nan
    tables = database(areas, total.assign(catch_t=np.nan))
    np.testing.assert_allclose(tables["monthly"].effort, total.effort)
    assert tables["catches"].imputed_t.sum() == pytest.approx(areas.catch_t.mean(), rel=0.4)


def test_the_effort_of_some_parts_is_not_the_whole(database, detail):
    areas = summed(detail, ["area"], "effort", "cpue_t")
    areas.loc[3, ["effort", "cpue_t"]] = np.nan
    total = summed(detail, [], "catch_t", "mean_weight_kg")
    for rows in (areas, areas.drop(3)):
        month = database(total, rows)["monthly"].iloc[3]
        assert month.effort == pytest.approx(total.catch_t[3] / areas.cpue_t[15])


def test_unlike_weights_of_parts_need_their_catches(database, detail):
    weights = summed(detail, ["area"], "mean_weight_kg")
    weights.loc[weights.area == "North", "mean_weight_kg"] *= 3
    with pytest.raises(InputError, match="each part's share of it is unknown"):
        database(summed(detail, [], "catch_t", "effort"), weights)
    assert database(summed(detail, ["area"], "catch_t", "effort"), weights)


def test_a_total_that_falls_into_another_fleet(database, detail):
    detail = detail[detail.member == "China"]
    areas, total = (summed(detail, labels).drop(columns="fleet") for labels in (["member", "area"], ["member"]))
    with pytest.raises(InputError, match="counted twice"):
        database(areas, total.drop(columns="catch_t"), fleets={x: {"areas": [x]} for x in ("North", "South")})


def test_a_total_with_a_name_of_its_own(database, detail):
    members, total = summed(detail, ["member"]), summed(detail, [])
    with pytest.raises(InputError, match=r"'Asia' in 2020-01 to 2020-12: this catch is the sum of 'China'.*'Korea'"):
        database(members.drop(columns="fleet"), total.round(1))
    assert_true_totals(database(members, total.assign(catch_t=np.nan)), detail)


def test_one_catch_under_two_sets_of_areas(database, detail):
    with pytest.raises(InputError, match="this catch is the sum of"):
        database(summed(detail, ["area"]), summed(detail.assign(area=detail.gear + " ground"), ["area"]))


def test_a_file_listed_twice_under_two_names(tmp_path, fishery):
    fishery.drop(columns="fleet").to_csv(tmp_path / "a.csv", index=False)
    files = [{"file": tmp_path / "a.csv", "member": name} for name in ("Taiwan", "Chinese Taipei")]
    with pytest.raises(InputError, match="listed twice"):
        read_submissions(DatabaseSettings(files=files))
