"""The sentence on catch that is not yet reported."""

from types import SimpleNamespace

import pandas as pd
import pytest

from gigas.disclosure.sharing import shared
from gigas.models.cohort.tables import ESTIMATED_COLUMNS
from gigas.report.conclusions.whole import EstimatedCatch
from gigas.report.summary.catches import estimated_catch
from gigas.report.summary.language import Language
from gigas.tables.store import Results

ROWS = [
    ("Chile", 2024, "2024-10", "2024-12", 100.0, 50.0, 200.0),
    ("Peru", 2024, "2024-07", "2024-12", 400.0, 200.0, 800.0),
    ("", None, "2024-07", "2024-12", 520.0, 300.0, 900.0),
]
TABLES = {"cohort/a/estimated_catch": pd.DataFrame(ROWS, columns=ESTIMATED_COLUMNS)}
ADVICE = SimpleNamespace(weighted=pd.DataFrame({"model": ["state_space/a", "cohort/a"], "weight": [0.6, 0.4]}))


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("en", "(Chile and Peru; July 2024 to December 2024) is estimated at 520 t (300 to 900 t)."),
        ("es", "(Chile y Peru; de julio de 2024 a diciembre de 2024) se estima en 520 t (300 a 900 t)."),
    ],
)
def test_it_gives_the_fleets_the_months_and_the_sum(code, words):
    conclusions = SimpleNamespace(estimated_catch=EstimatedCatch.of(Results.in_memory(TABLES), ADVICE))
    assert " ".join(estimated_catch(Language(code), conclusions).split()).endswith(words)


def test_a_fleet_with_withheld_catch_has_no_estimate_shown():
    withheld = pd.DataFrame([{"run": "cohort/a", "kind": "catch", "series": "Peru", "step": "month", "period": 24280}])
    results = shared(Results.in_memory(TABLES | {"disclosure/periods": withheld}))
    assert results["cohort/a/estimated_catch"].catch_t.notna().tolist() == [True, False, False]
    assert EstimatedCatch.of(results, ADVICE) is None
