"""`read_table`, and data frames in place of files."""

import numpy as np
import pandas as pd
import pytest

from gigas.api import InputError, read_table
from workspace import PROJECT

EXAMPLE = {
    "landings.csv": "landings",
    "annual_indices.csv": "indices",
    "areas.csv": "catch_effort",
    "chile_weekly.csv": "catch_effort",
    "chile_trips.csv": "logbooks",
    "chile_lengths.csv": "samples",
    "enso.csv": "enso",
    "../published/regimes.csv": "enso",
}


def read_text(folder, text, kind, **options):
    (folder / "table.csv").write_text(text, "utf-8")
    return read_table(folder / "table.csv", kind, **options)


@pytest.mark.parametrize(("file", "kind"), EXAMPLE.items())
def test_a_frame_reads_as_its_file_does_and_reading_twice_changes_nothing(file, kind):
    path = PROJECT / "data/example" / file
    table = read_table(path, kind)
    pd.testing.assert_frame_equal(read_table(pd.read_csv(path, comment="#"), kind), table)
    pd.testing.assert_frame_equal(read_table(table, kind), table, check_exact=True)


@pytest.mark.parametrize("seed", range(10))
def test_every_digit_of_a_frame_is_kept(seed):
    rng = np.random.default_rng(seed)
    values = rng.lognormal(0, 12, 60) if seed % 2 else rng.uniform(1, 999, 60).round(3)
    values[rng.random(60) < 0.1] = np.nan
    frame = pd.DataFrame({"year": np.arange(1951, 2011), "value": values}, rng.permutation(60))
    frame = frame.convert_dtypes() if seed % 3 == 0 else frame.astype(object) if seed % 3 == 1 else frame
    np.testing.assert_array_equal(read_table(frame, "indices").value, values)


def test_units_options_and_a_named_index_apply_to_frames():
    rows = pd.DataFrame({"Año": [2001, 2001, 2002], "Pota": [500, 1500, 4000]}).groupby("Año").sum()
    table = read_table(rows, "landings", columns={"catch_kg": "Pota"})
    assert table.to_dict("list") == {"year": [2001, 2002], "catch_t": [2, 4]}


def test_dates_and_periods_are_times():
    months = pd.period_range("2019-11", periods=3, freq="M")
    for date in (months, months.to_timestamp(), months.to_timestamp().tz_localize("America/Lima")):
        table = read_table(pd.DataFrame({"date": date, "catch_t": 1}), "landings")
        assert table[["year", "month"]].to_numpy().tolist() == [[2019, 11], [2019, 12], [2020, 1]]


def test_a_frame_of_years_by_months_keeps_its_first_rows():
    wide = pd.DataFrame(np.arange(36).reshape(3, 12) / 10, pd.Index([2001, 2002, 2003], name="year"), range(1, 13))
    assert read_table(wide, "enso").value.tolist() == pytest.approx(np.arange(36) / 10)


def test_problems_name_a_frames_rows_by_position():
    frame = pd.DataFrame({"year": [2001, 2002, 2002, 2004], "value": [-1, 2, 3, np.inf]}, index=list("abcd"))
    with pytest.raises(InputError) as refusal:
        read_table(frame, "indices")
    assert [(str(one.file), one.row) for one in refusal.value.problems] == [
        ("indices", 2),
        ("indices", 0),
        ("indices", 3),
    ]
    assert "as row 1" in refusal.value.problems[0].cause


@pytest.mark.parametrize(
    ("frame", "words"),
    [
        (pd.DataFrame(), "^landings: is empty"),
        (pd.DataFrame(columns=["year", "catch_t"]), "no rows below"),
        (pd.DataFrame({"year": [2001], "tonnes": [1]}), "^landings: there is no column 'catch_t'"),
        (pd.DataFrame([[2001, 1, 2]], columns=["year", "catch_t", "catch_t"]), "both hold catch_t"),
        (pd.DataFrame({"year": [2001], "catch_t": [[1, 2]]}), "is not a number"),
    ],
)
def test_a_frame_that_is_no_table_is_refused(frame, words):
    with pytest.raises(InputError, match=words):
        read_table(frame, "landings")


def test_logbooks_keep_every_column_and_name_the_rows_left_out(tmp_path):
    text = (
        "Fecha,Buque,Latitud,Longitud,Captura (kg),TSM (°C),Temp fondo,Peso medio (g),Clase,Marea\n"
        "2020-01-05,007,-5.5,-81,2500,19.5,8,700,T2,1\n"
        "2020-01-06,7,-6,-82,lost,20,9,710,T3,2\n"
        "2020-01-07,7,-7,-83,0,,10,720,T3,3b\n"
    )
    with pytest.warns(UserWarning, match=r"rows left out because catch_t is not a number \(1\): 3") as caught:
        table = read_text(tmp_path, text, "logbooks", columns={"bottom": "Temp fondo"})
    assert caught[0].filename == __file__
    first = table.iloc[0].to_dict()
    assert first.pop("date") == pd.Timestamp("2020-01-05")
    assert first == {
        **{"vessel": "007", "catch_t": 2.5, "lat": -5.5, "lon": -81, "sst": 19.5},
        **{"bottom": 8, "peso_medio_g": 700, "clase": "T2", "marea": "1"},
    }
    assert table.marea.tolist() == ["1", "3b"]


def test_a_total_that_is_left_out_is_named(tmp_path):
    with pytest.warns(UserWarning, match="totals, not as data: 4"):
        assert read_text(tmp_path, "year,catch_t\n2001,1\n2002,2\nTotal,3\n", "landings").catch_t.sum() == 3


@pytest.mark.parametrize(
    ("path", "kind", "options", "words"),
    [
        ("a.csv", "landing", {}, "did you mean 'landings'"),
        ("a.csv", "landings", {"shet": "x"}, "setting shet.*did you mean 'sheet'"),
        ("absent.csv", "landings", {}, "absent.csv: cannot be read"),
        (None, "landings", {}, "setting file"),
    ],
)
def test_bad_arguments_are_refused(path, kind, options, words):
    with pytest.raises(InputError, match=words):
        read_table(path, kind, **options)
