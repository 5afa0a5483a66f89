import warnings

import pytest

from gigas import api
from gigas.errors import InputError
from gigas.settings.tables import TableSource
from gigas.tables.account import collecting
from gigas.tables.summary import summarise


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes, in a folder with an awkward name, as a source with some options."""
    folder = tmp_path / "Peña's data (2)"
    folder.mkdir()

    def save(content, **options):
        file = folder / "table.csv"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return TableSource(file=file, **options)

    return save


@pytest.fixture
def read(saved):
    """Read text, with '|' for the end of a line, as `gigas.api` does. The table's `attrs` keep its account."""

    def read(content, kind="landings", **options):
        file = saved(content.replace("|", "\n") if isinstance(content, str) else content).file
        with collecting() as accounts, warnings.catch_warnings(action="ignore"):
            table = api.read_table(file, kind, **options)
        table.attrs = summarise(accounts[-1])
        return table

    return read


@pytest.fixture
def refusal(read):
    """The one problem of a table."""

    def refusal(*arguments, **options):
        with pytest.raises(InputError) as caught:
            read(*arguments, **options)
        (problem,) = caught.value.problems
        return problem

    return refusal
