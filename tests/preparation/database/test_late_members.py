"""The setting `reported_to`."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

from gigas.errors import InputError
from gigas.models.cohort.inputs import prepare
from gigas.models.contract import Inputs
from gigas.settings.cohort import CohortSettings
from gigas.tables.store import Results
from records import recorded


@pytest.fixture
def other(fishery):
    return fishery.assign(fleet="Asia", catch_t=fishery.catch_t[::-1].values)


def cohort_data(tables, landed_t):
    landings = recorded(landed_t.rename("catch_t").reset_index())
    earlier = Results.in_memory({"database/imputations": tables["imputations"]})
    return prepare(CohortSettings(), Inputs("cohort/a", earlier, landings))


@pytest.mark.parametrize(("labels", "name"), [({}, "Peru"), ({"fleet": "Asia", "member": "Korea"}, "Korea")])
def test_following_the_stop_gives_sets_that_differ_around_the_truth(database, fishery, other, labels, name):
    late, other = fishery.assign(**labels)[:54], other.assign(member="China")
    with pytest.raises(InputError) as error:
        database(late, other)
    setting = yaml.safe_load(re.search(r"'(\w+: .*?)'", error.value.problems[0].fix)[1])
    assert setting == {"reported_to": {name: "2016-06"}}
    tables = database(late, other, imputation={"datasets": 20}, **setting)
    sets, true_t = tables["imputations"].dropna(subset="unreported_t"), fishery.catch_t[54:].sum()
    drawn_t = sets.groupby("imputation").unreported_t.sum()
    assert drawn_t.min() < true_t < drawn_t.max() and np.log(drawn_t).std() > 0.15
    assert set(sets.catch_source) == {"imputed"} and set(sets.month) == set(range(7, 13)) and (sets.effort > 0).all()
    assert (tables["monthly"].catch_source == "late").sum() == 6
    assert tables["catches"].imputed_t.sum() == pytest.approx(drawn_t.mean())


def test_zeros_hold_a_place_and_a_later_catch_stops_the_run(database, fishery, other):
    zeros = pd.concat([fishery[:54], fishery[54:].assign(catch_t=0.0, effort=0.0, mean_weight_kg=0.0)])
    sets = [
        database(rows, other[:57], reported_to={"peru": "2016-06"})["imputations"] for rows in (zeros, fishery[:54])
    ]
    pd.testing.assert_frame_equal(*sets)
    with pytest.raises(InputError, match=r"member0.csv.*Peru has catch up to 2016-12"):
        database(fishery, other, reported_to={"Peru": "2016-06"})
    with pytest.raises(InputError, match="did you mean 'Peru'"):
        database(fishery, other, reported_to={"Pery": 2016})


def test_a_closed_season_stays_closed_and_a_gear_that_left_stays_idle(database, fishery, other):
    jig, trawl = fishery[:48].query("month != 2").assign(gear="jig"), fishery[:12].assign(gear="trawl", catch_t=9.0)
    options = {"fleets": {"Peru": {"absent_months": "zero"}}, "reported_to": {"Peru": 2015}}
    tables = database(pd.concat([jig, trawl]), other, **options)
    drawn_t = tables["imputations"].groupby("month").unreported_t.sum()
    assert list(drawn_t.index[drawn_t == 0]) == [2]
    assert not tables["components"].query("gear == 'trawl'").gap.any()


def test_reported_effort_gives_the_catch(database, fishery, other):
    effort = fishery[48:].assign(catch_t=np.nan, effort=10 * fishery.effort)
    tables = database(pd.concat([fishery[:48], effort]), other, reported_to={"Peru": 2015})
    assert tables["catches"].imputed_t.sum() == pytest.approx(10 * fishery.catch_t[48:].sum(), rel=0.4)


@pytest.mark.parametrize("member", [False, True])
@pytest.mark.parametrize("share", [0, 2])
def test_a_cohort_run_raises_no_fleet_for_a_late_one(database, fishery, other, member, share):
    late = fishery.assign(member="Korea", fleet="Asia" if member else "Korea")
    tables = database(late[:48], other.assign(member="China"), reported_to={"Korea": 2015})
    landed_t = (other.catch_t + late.catch_t.mask(late.year == 2016, share * late.catch_t)).groupby(late.year).sum()
    sets = cohort_data(tables, landed_t).imputations
    assert all(each.remainder is None and each.raised == pytest.approx(1) for each in sets)
    if member:
        assert len(sets) == 5 and (sets[0].imputed_t[48:] > 0).all()
    else:
        assert len(sets) == 1 and sets[0].estimated[48:, 1].all() and len(sets[0].totals) == bool(share)
        assert not (sets[0].fitted_effort[48:, 1] > 0).any() and not sets[0].with_weight[48:, 1].any()
