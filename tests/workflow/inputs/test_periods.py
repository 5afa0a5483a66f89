import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from gigas.workflow.inputs.periods import period_digests


def monthly(seed=0):
    generator = np.random.default_rng(seed)
    times = [(fleet, year, month) for fleet in ("Peru", "Chile") for year in (2019, 2020) for month in range(1, 13)]
    table = pd.DataFrame(times, columns=["fleet", "year", "month"])
    return table.assign(catch_t=generator.gamma(2, 5000, 48).round(1), effort=generator.integers(1, 900, 48))


def changed(before, after):
    both = period_digests(before).merge(period_digests(after), on=["series", "period"])
    return list(both.loc[both.digest_x != both.digest_y, ["series", "period"]].itertuples(index=False, name=None))


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.integers(0, 47), st.sampled_from([0.1, -0.1, 1000, np.nan]))
def test_one_revised_value_changes_one_digest(seed, row, change):
    table, revised = monthly(seed), monthly(seed)
    revised.loc[row, "catch_t"] += change
    assert changed(table, revised) == [(table.fleet[row], f"{table.year[row]}-{table.month[row]:02}")]


def test_saving_a_table_another_way_changes_no_digest():
    table = monthly()
    resaved = table.sample(frac=1, random_state=1).iloc[:, ::-1].assign(row=range(48), gear=np.nan)
    resaved = resaved.assign(catch_t=resaved.catch_t * 1000 * 0.001, effort=resaved.effort.astype(float))
    pd.testing.assert_frame_equal(period_digests(resaved), period_digests(table))


def test_zero_blank_and_swapped_columns_differ():
    table = pd.DataFrame({"year": [2020], "catch_t": [0.0], "effort": [5.0]})
    others = [table.assign(catch_t=np.nan), table.assign(catch_t=5.0, effort=0.0), pd.concat([table, table])]
    assert [changed(table, other.reset_index(drop=True)) for other in others] == [[("", "2020")]] * 3


def test_trips_are_digested_by_month_and_never_by_vessel():
    dates = pd.to_datetime(["2020-01-03", "2020-01-30", "2020-11-02"])
    digests = period_digests(pd.DataFrame({"date": dates, "vessel": ["Rosa", "Luz", "Luz"], "catch_t": [1.5, 2, 3]}))
    assert digests.drop(columns="digest").to_numpy().tolist() == [["", "2020-01"], ["", "2020-11"]]


def test_periods_of_every_step_and_of_none():
    def period(**columns):
        return period_digests(pd.DataFrame(columns | {"value": [1.0]})).period.item()

    assert period(year=2015, quarter=2) == "2015-Q2"
    assert period(year=2015, month=3, week=9) == "2015-W09"
    assert period(week=9) == "W09"
    assert period(year=np.nan) == period() == "undated"
    assert period_digests(monthly().iloc[:0]).empty


def test_digests_stay_comparable_with_old_archives():
    table = pd.DataFrame({"fleet": ["Peru"], "date": pd.to_datetime(["2020-03-01"]), "catch_t": [1234.5]})
    assert period_digests(table).digest.item() == "h2d40"
