"""What the date search does differently on long series leaves its result alone."""

import numpy as np
import pytest

from gigas.models.depletion import dates, model
from gigas.models.depletion.variants import base_structure, settle
from models.depletion.fisheries import PRIORS, read_data, settings_for, simulate


@pytest.fixture
def search(tmp_path, monkeypatch):
    """Returns the fit, and the objective at each start whose dates were improved."""
    truth = simulate(4, (("A", "B"), ("C",)), 4, noise=0.1, flows=[(0, 1, 9, 0.3)])
    given = {"areas": {"n": ["A", "B"], "s": ["C"]}, "flows": [{"from": "n", "to": "s", "month": 9}]}
    settings = settings_for(tmp_path, truth.rows, priors=PRIORS, **given)
    (fishery,) = read_data(settings, tmp_path).imputations
    structure = base_structure(fishery, settings, "given", ("normal", "adjusted_lognormal", "lognormal"))
    improve = dates.improve_dates

    def search(large):
        starts = []
        monkeypatch.setattr(model, "DENSE_WORK", 0 if large else np.inf)
        monkeypatch.setattr(dates, "improve_dates", lambda fit, own: starts.append(fit.value) or improve(fit, own))
        return settle(dates.search_dates(fishery, structure, dates.yearly_windows(fishery, 1)), [], True), starts

    return search


def assert_same(one, other):
    assert one.converged and other.converged
    assert set(one.model.structure.pulses) == set(other.model.structure.pulses)
    assert one.value == pytest.approx(other.value, abs=1e-6)


def test_the_search_goes_the_same_way_with_either_curvature(search, monkeypatch):
    monkeypatch.setattr(dates, "HOPELESS", np.inf)
    (dense, dense_starts), (banded, banded_starts) = search(large=False), search(large=True)
    assert_same(dense, banded)
    assert banded_starts == pytest.approx(dense_starts, abs=1e-3)


def test_a_hopeless_start_is_given_up_only_on_a_long_series(search):
    (thorough, every_start), (quick, some_starts) = search(large=False), search(large=True)
    assert_same(thorough, quick)
    assert max(some_starts) < max(every_start) - 10


def test_no_start_is_given_up_for_a_leader_that_exhausts_the_stock(search, monkeypatch):
    monkeypatch.setattr(dates, "HOPELESS", 1.0)
    monkeypatch.setattr(model, "MOST_CAUGHT", 0.1)
    monkeypatch.setattr(model, "BARRIER", 1e-6)
    assert max(search(large=True)[1]) == pytest.approx(max(search(large=False)[1]), abs=1e-3)
