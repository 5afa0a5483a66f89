import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from gigas.errors import InputError
from gigas.preparation.database.gaps import run_lengths, typical_run
from gigas.preparation.database.masking import coverage_check, mask, mask_series, summarise
from gigas.preparation.database.matching import draw_donors
from gigas.preparation.database.series import Series
from gigas.settings.database import ImputationSettings

METHODS = ["linear", "miceforest"]


def without_effort(fishery, months):
    return fishery.assign(effort=fishery.effort.mask(fishery.index.isin(months)))


def test_runs_of_gaps():
    gaps = np.array([1, 0, 1, 1, 1, 1, 0, 1], bool)
    assert list(run_lengths(gaps)) == [1, 4, 1]
    assert typical_run(gaps) == 3


@pytest.mark.parametrize("method", METHODS)
def test_imputed_effort_is_near_the_truth(database, fishery, method):
    months = range(2, 60, 7)
    sets = database(without_effort(fishery, months), imputation={"method": method, "datasets": 10})["imputations"]
    drawn = np.log(sets.effort.to_numpy().reshape(10, 60) / fishery.effort.to_numpy())
    assert np.abs(np.delete(drawn, months, axis=1)).max() < 1e-12
    assert (drawn[:, months].std(axis=0) > 0).all()
    # Log CPUE has an sd of 0.44, of which 0.1 cannot be predicted.
    assert np.sqrt((drawn[:, months].mean(axis=0) ** 2).mean()) < 0.22


@pytest.mark.parametrize("method", METHODS)
def test_draws_depend_on_the_seed_alone(database, fishery, method):
    rows, options = without_effort(fishery, [5, 30, 31]), {"method": method, "datasets": 3}
    first = database(rows, imputation=options)["imputations"]
    more = database(fishery.assign(fleet="M"), rows[::-1], imputation=options | {"datasets": 4})["imputations"]
    pd.testing.assert_frame_equal(more.query("fleet == 'Peru' and imputation < 4").reset_index(drop=True), first)
    assert not database(rows, seed=2, imputation=options)["imputations"].equals(first)


def test_draws_do_not_depend_on_units(database, fishery):
    rows = without_effort(fishery, [5, 30, 31])
    in_hours = database(rows.assign(effort=24 * rows.effort))["imputations"]
    np.testing.assert_allclose(in_hours.effort, 24 * database(rows)["imputations"].effort)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("weight_per_tonne", [0, 0.01])
def test_collinear_and_constant_columns_are_imputed(database, fishery, method, weight_per_tonne):
    rows = fishery.assign(effort=1000.0, mean_weight_kg=weight_per_tonne * fishery.catch_t if weight_per_tonne else 5.0)
    truth = rows.copy()
    rows.loc[[10, 25], "effort"] = rows.loc[[25, 37], "mean_weight_kg"] = np.nan
    sets = database(rows, imputation={"method": method})["imputations"]
    mean = sets.groupby(["year", "month"])[["effort", "mean_weight_kg"]].mean()
    np.testing.assert_allclose(mean, truth[["effort", "mean_weight_kg"]], rtol=0.3)


@pytest.mark.parametrize(
    ("column", "name"), [("effort", "CPUE"), ("mean_weight_kg", "mean weight"), ("catch_t", "catch")]
)
@pytest.mark.parametrize("known", [0, 3])
def test_a_nearly_empty_column_is_explained(database, fishery, column, name, known):
    fishery.loc[known:, column] = np.nan
    with pytest.raises(InputError, match=f"{name} is known in {known} of 60 months.*Fix: supply"):
        database(fishery)


def test_missing_catch_follows_its_known_effort(database, fishery):
    fishery.loc[20, ["catch_t", "effort"]] = np.nan, 1.0
    assert database(fishery)["imputations"].query("year == 2013 and month == 9").catch_t.between(0.3, 3).all()


@pytest.mark.parametrize(
    ("months", "warned"), [([3, 9], []), (range(0, 60, 3), ["few_gaps"]), (range(20, 27), ["scattered_gaps"])]
)
def test_many_or_bunched_gaps_warn(database, fishery, months, warned):
    assert list(database(without_effort(fishery, months))["checks"].query("status != 'pass'").check) == warned


def test_masking_hides_every_known_month_once(database, fishery):
    tables = database(without_effort(fishery, [5, 6, 7]))
    masked = mask(
        tables["monthly"], tables["components"], tables["imputations"], ImputationSettings(method="linear"), 1
    )
    summary = summarise(masked)
    assert summary[["quantity", "months", "run"]].to_numpy().tolist() == [["cpue", 57, 3]]
    np.testing.assert_allclose(masked.known, (fishery.catch_t / fishery.effort).drop([5, 6, 7]))
    assert coverage_check(summary).status == "pass"
    assert coverage_check(summary.assign(coverage=0.7)).status == "warn"


def test_masking_cannot_see_the_hidden_value():
    noise = Series(np.random.default_rng(0).lognormal(0, 1, 240), [])
    settings = ImputationSettings(method="linear")
    masked = mask_series(noise, np.arange(240) % 12 + 1, 1, settings, np.random.default_rng(0))
    assert masked.log_error.std() > 0.97 * noise.logs.std()
    assert 0.82 < masked.covered.mean() < 0.96


def test_draws_in_a_long_gap_err_together_when_errors_persist():
    rng, settings = np.random.default_rng(0), ImputationSettings(method="linear")
    gap, month = np.arange(240) // 12 == 9, np.arange(240) % 12 + 1

    def correlation(persistence):
        values = np.where(gap, np.nan, lfilter([1], [1, -persistence], rng.normal(size=240)))
        draws = np.array([values[draw_donors(values, gap, month, [], settings, rng)] for _ in range(100)])
        return np.diag(np.corrcoef(draws.T), 1).mean()

    assert correlation(0) < 0.25 < 0.45 < correlation(0.8)


@pytest.mark.parametrize("written_zeros", [False, True])
@pytest.mark.parametrize("year", [2012, 2016])
def test_months_out_of_the_fishery_are_no_donors(database, fishery, year, written_zeros):
    korea = fishery.assign(member="Korea", catch_t=fishery.catch_t.where(fishery.year == year, 0) / 2, effort=np.nan)
    korea = korea if written_zeros else korea[korea.year == year]
    hidden = (korea.year == year) & korea.month.isin([1, 2, 3, 9, 10])
    tables = database(
        fishery.assign(member="China"), korea.assign(catch_t=korea.catch_t.mask(hidden)), complete_to=2016
    )
    known = korea.catch_t[(korea.year == year) & ~hidden]
    imputed = tables["catches"].query("member == 'Korea' and year == @year and month in [1, 2, 3, 9, 10]").imputed_t
    assert imputed.between(known.min() - 1e-6, known.max() + 1e-6).all()
    masked = mask(
        tables["monthly"], tables["components"], tables["imputations"], ImputationSettings(method="linear"), 1
    )
    np.testing.assert_allclose(masked.known, known)


def test_closed_months_are_no_donors_but_a_gap_among_zeros_stays_zero(database, fishery):
    rows = fishery.assign(catch_t=fishery.catch_t.where(fishery.month <= 3, 0), effort=np.nan, cpue_t=1.0)
    rows.loc[[12, 13, 14], "catch_t"] = np.nan
    sets = database(rows, fleets={"Peru": {"closed": list(range(4, 13))}})["imputations"]
    assert (sets.query("month <= 3").catch_t > 0).all()
    rows = fishery.assign(catch_t=fishery.catch_t.where(fishery.year > 2013, 0), effort=np.nan, cpue_t=1.0)
    rows.loc[9, "catch_t"] = np.nan
    assert (database(rows)["imputations"].query("year == 2012").catch_t == 0).all()
