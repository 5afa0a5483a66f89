"""Which earlier runs a run rests on."""

from gigas.settings.load import load_assessment
from gigas.settings.sources import sources_of
from workspace import PROJECT

RUNS = load_assessment(PROJECT / "config/example.yaml").runs


def sources(run, **changes):
    return sources_of(RUNS[run].model_copy(update=changes), RUNS)


def test_an_index_is_followed_through_the_database_and_the_depletion_run():
    assert sources("production") == ["depletion/regional", "cpue/asia"]
    assert sources("state_space/annual") == ["cpue/asia"]
    assert sources("index_depletion/chile_2020") == ["cpue/chile_2020"]
    assert sources("state_space/monthly") == sources("depletion/areas") == []


def test_an_index_that_is_left_out_is_no_source():
    assert sources("state_space/annual", without=["asia"]) == sources("state_space/annual", use=["Peru"]) == []
    assert sources("depletion/regional", fleets=["Peru", "Chile"]) == []
