import pandas as pd
import pytest

from gigas.errors import InputError
from gigas.management.loop import paths
from management.fisheries import LANDINGS, procedure, scenario, source_of

YEAR, LARGEST_T = LANDINGS.year.max() + 1, LANDINGS.catch_t.max()


def replicates(catch_t, numbers):
    return paths(
        scenario(source_of("robust"), interim_t={YEAR: catch_t}, years=2), procedure("constant_effort"), numbers
    )


def test_every_replicate_gives_the_interim_catch_whatever_its_batch():
    rows = replicates(0.8 * LARGEST_T, range(1, 41))
    interim = rows[rows.year == YEAR]
    assert interim.catch_t.to_numpy() == pytest.approx(0.8 * LARGEST_T) and (interim.draw != interim.replicate).any()
    pd.testing.assert_frame_equal(replicates(0.8 * LARGEST_T, range(1, 11)), rows[rows.replicate <= 10])


def test_an_impossible_interim_catch_is_refused():
    with pytest.raises(InputError, match=f"operating model.* in {YEAR}"):
        replicates(50 * LARGEST_T, range(1, 5))
