"""Settings that are too large are refused before they are built, and ordinary uses of aliases work."""

import pytest

from gigas.errors import InputError
from gigas.settings import documents
from gigas.settings.load import MAX_LISTED, load_assessment


def layers(item):
    return "name: x\nl0: &l0 {a: 1}\n" + "".join(f"l{n + 1}: &l{n + 1} {item(f'*l{n}')}\n" for n in range(40))


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "a.yaml").write_text(text)
        return load_assessment(tmp_path / "a.yaml")

    return load


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (layers(lambda alias: f"[{', '.join([alias] * 9)}]"), "line 7: .* 200,000 keys and values"),
        (layers(lambda alias: f"{{<<: [{', '.join([alias] * 9)}]}}"), "200,000 keys and values"),
        (layers(lambda alias: f"[{alias}]"), "30 levels"),
        ("name: &a [*a]", "30 levels"),
        ("name: " + "[" * 40 + "]" * 40, "30 levels"),
        (f"a: &a {'x' * 100_000}\nb: [{'*a, ' * 50}]", "4 MB"),
        ("#" * 4_000_001, "4 MB"),
    ],
    ids=["lists", "merges", "chain", "cycle", "brackets", "long text", "long file"],
)
def test_oversized_settings_are_never_built(load, monkeypatch, text, words):
    monkeypatch.delattr(documents, "_record_lines")
    with pytest.raises(InputError, match=words):
        load(text)


def test_a_thousand_runs_can_share_settings_through_an_alias(load, tmp_path):
    (tmp_path / "i.csv").touch()
    text = "name: x\nlandings: i.csv\nstate_space:\n  base: &base {indices: i.csv, shape: schaefer}\n"
    runs = load(text + "".join(f"  run{n}: {{<<: *base, start: {1900 + n // 10}}}\n" for n in range(1000))).state_space
    assert (len(runs), runs["run999"].start, runs["run999"].shape) == (1001, 1999, "schaefer")


def test_many_grids_are_refused_before_they_are_expanded(load):
    grid = f"{{indices: {{cpue: a}}, grid: {{start: {list(range(1950, 1980))}, end: {list(range(1990, 2020))}}}}}"
    with pytest.raises(InputError, match="over 20,000 runs"):
        load(f"name: x\nstate_space:\n  a: &a {grid}\n" + "".join(f"  r{n}: *a\n" for n in range(2000)))


def test_a_flood_of_unknown_keys_is_cut_short(load):
    with pytest.raises(InputError, match="more problems") as caught:
        load("name: x\n" + "".join(f"key{n}: 1\n" for n in range(20_000)))
    assert len(caught.value.problems) == MAX_LISTED + 1
