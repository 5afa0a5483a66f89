"""Every stage that reads a weights run gives each fleet the weights of its own samples. The data are simulated."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

from gigas.errors import InputError
from gigas.models.contract import Inputs
from gigas.models.depletion import inputs as depletion
from gigas.models.index_depletion import inputs as index_depletion
from gigas.preparation.database.build import combine_fleets
from gigas.preparation.database.submissions import read_submissions
from gigas.preparation.weights.estimate import estimate_weights
from gigas.preparation.weights.inputs import read_weight_inputs
from gigas.settings.database import DatabaseSettings
from gigas.settings.depletion import DepletionSettings
from gigas.settings.index_depletion import IndexDepletionSettings
from gigas.settings.weights import WeightSettings
from gigas.tables.store import Results

KG, CATCH_T = {"Chile": 10, "Peru": 2}, {"Chile": 30, "Ecuador": 60, "Peru": 10}
POOLED_KG = 40 / (30 / 10 + 10 / 2)
LINK = {"weights": "w"}


class Study:
    def __init__(self, folder, step):
        self.folder = folder
        time = pd.DataFrame({"year": 2020, step: range(1, 13)})
        self.catch = pd.concat(time.assign(fleet=fleet, catch_t=t, effort=5) for fleet, t in CATCH_T.items())
        self.sampled_catch = self.catch[self.catch.fleet != "Ecuador"]
        samples = pd.concat(time.assign(fleet=fleet, weight_kg=kg) for fleet, kg in KG.items())
        settings = WeightSettings(file=self.save(samples), catch=self.save(self.catch, "catch"), step=step)
        self.tables = estimate_weights(read_weight_inputs(settings), settings, 1)
        self.inputs = Inputs(earlier=Results.in_memory(self.tables).under("weights/w"))

    def save(self, rows, name="rows"):
        rows.to_csv(self.folder / f"{name}.csv", index=False)
        return self.folder / f"{name}.csv"

    def database(self, rows, mean_weight=LINK):
        fleets = {name: {"mean_weight": mean_weight} for name in rows.fleet.unique()}
        settings = DatabaseSettings(files=[self.save(rows)], fleets=fleets)
        fleets = combine_fleets(read_submissions(settings), settings, lambda path: self.inputs.earlier[path[:-4]])
        return {fleet.name: fleet.monthly.mean_weight_kg.mean() for fleet in fleets}

    def depletion(self, rows, mean_weight=LINK):
        settings = DepletionSettings(file=self.save(rows), step="month", mean_weight=mean_weight)
        (fishery,) = depletion.prepare(settings, self.inputs).imputations
        return dict(zip(fishery.fleets, fishery.weight_kg.mean(axis=1), strict=True))

    def season(self, rows, **settings):
        settings = IndexDepletionSettings(file=self.save(rows.drop(columns="effort")), pulses=[], **settings)
        return index_depletion.prepare(settings, self.inputs).season


@pytest.fixture
def study(tmp_path):
    return Study(tmp_path, "month")


@pytest.mark.parametrize("stage", [Study.database, Study.depletion])
def test_each_fleet_has_its_own_weight_and_a_fleet_of_members_their_mean(study, stage):
    rows = study.sampled_catch
    assert stage(study, rows) == pytest.approx(KG)
    assert stage(study, rows.assign(member=rows.fleet, fleet="Coast")) == pytest.approx({"Coast": POOLED_KG})
    whole = rows[rows.fleet == "Peru"].assign(fleet="Coast")
    assert stage(study, whole) == pytest.approx({"Coast": POOLED_KG})


@pytest.mark.parametrize("stage", [Study.database, Study.depletion])
def test_a_fleet_without_samples_must_borrow(study, stage):
    with pytest.raises(InputError, match="none of Ecuador") as refusal:
        stage(study, study.catch)
    fix = yaml.safe_load(re.search("'(mean_weight: .*})'", str(refusal.value))[1])
    assert stage(study, study.catch, **fix) == pytest.approx(KG | {"Ecuador": POOLED_KG})
    assert stage(study, study.catch, LINK | {"borrow": {"Ecuador": "peru"}}) == pytest.approx(KG | {"Ecuador": 2})
    with pytest.raises(InputError, match="did you mean 'Peru'"):
        stage(study, study.catch, LINK | {"borrow": {"Ecuador": "Pru"}})


def test_tonnes_and_numbers_come_before_samples_in_depletion(study):
    rows = study.catch.assign(catch_n=study.catch.catch_t.where(study.catch.fleet == "Ecuador") * 2000)
    assert study.depletion(rows) == pytest.approx(KG | {"Ecuador": 0.5})


def test_a_season_takes_the_weights_of_its_fleets(tmp_path):
    study = Study(tmp_path, "week")
    rows = study.sampled_catch.assign(cpue_t=np.repeat([3, np.nan], 12))
    np.testing.assert_allclose(study.season(rows[:12], mean_weight=LINK).catch_n, 30e3 / 10)
    np.testing.assert_allclose(study.season(rows, mean_weight=LINK).catch_n, 30e3 / 10 + 10e3 / 2)
    with pytest.raises(InputError, match="several fleets have a CPUE"):
        study.season(rows.assign(cpue_t=3), mean_weight=LINK)


def test_sampled_share_counts_the_fleets_without_samples(study):
    np.testing.assert_allclose(study.tables["mean_weight"].sampled_share, 0.4)
