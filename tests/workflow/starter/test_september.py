"""Follow docs/september.md."""

import pytest

from gigas.tables.results import read_result
from workflow.starter.pages import follow
from workspace import PROJECT


def test_the_september_page(tmp_path):
    pages = []
    folder, done = follow(
        (PROJECT / "docs/september.md").read_text("utf-8"),
        tmp_path,
        lambda folder: pages.append((folder / "results/september/summary.en.html").read_text("utf-8")),
    )
    assert [command.status for command in done] == [0, 0, 0, 0], [command.output for command in done]
    assert "sample_state_space" not in done[-1].output
    for words in ("The rest of 2021", "June 2021", "Advice for 2022", "Asia", "an uncertain figure"):
        assert all(words in page for page in pages), words
    results = folder / "results/september"
    season = read_result(results / "season/decision.csv")
    assert set(season.data_to) == {"2021-06"} and season.caught_t.to_numpy() == pytest.approx(340_000)
    assert set(read_result(results / "risk/decision.csv").fleets) == {"Asia"}
    last = read_result(results / "state_space/base/annual.csv").iloc[-1]
    assert last.year == 2020 and last.catch_lower_t < 790_000 < last.catch_upper_t
