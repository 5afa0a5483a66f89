"""Follow docs/tutorial.md: give its commands, make its edits, and compare what it says that they print."""

import re
from types import SimpleNamespace

import pytest

from documents import word_paragraphs
from gigas.tables.results import read_result
from workflow.starter.pages import follow
from workspace import PROJECT

PAGE = (PROJECT / "docs/tutorial.md").read_text("utf-8")


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """Each command as it ended, with the lines that the page shows of it, and the largest catch after each run."""
    catches_t = []

    def largest_catch(folder):
        catches_t.append(read_result(folder / "results/tutorial/risk/largest_catch.csv").rounded_t.iloc[-1])

    folder, done = follow(PAGE, tmp_path_factory.mktemp("tutorial"), largest_catch)
    return SimpleNamespace(folder=folder, results=folder / "results/tutorial", done=done, catches_t=catches_t)


def test_only_the_first_check_is_refused(followed):
    assert [own.status for own in followed.done] == [0, 2, 0, 0, 0, 0], [own.output for own in followed.done]


def test_the_commands_print_what_the_page_shows(followed):
    assert sum(len(own.shown) for own in followed.done) >= 8
    assert [line for own in followed.done for line in own.shown if line not in own.output.replace("\\", "/")] == []


def test_the_second_question_refits_nothing_and_allows_more_catch(followed):
    assert not re.search("sample_state_space|standardise_cpue|peel_", followed.done[4].output)
    assert followed.catches_t[0] < followed.catches_t[1]


def test_the_warnings_are_those_that_the_page_explains(followed):
    checks = read_result(followed.results / "scorecard.csv")
    assert set(checks.check[checks.status != "pass"]) == {"identified", "prior_posterior"}


def test_every_file_and_section_that_the_page_names_is_there(followed):
    named = set(re.findall(r"`([\w/.]+\.(?:xlsx|docx|html|svg))`", PAGE))
    places = followed.folder, followed.folder / "data", followed.results
    assert len(named) >= 9 and [name for name in named if not any((own / name).exists() for own in places)] == []
    headings = {text for style, text in word_paragraphs(followed.results / "report.docx") if "Heading" in style}
    assert {"Scorecard", "State-space production model", "CPUE standardisation", "Fishing grounds: jiggers"} <= headings
    assert len(list((followed.folder / "archives").glob("tutorial_*.zip"))) == 1
