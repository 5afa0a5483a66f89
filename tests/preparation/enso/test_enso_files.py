import numpy as np
import pandas as pd
import pytest

from gigas.errors import InputError
from gigas.preparation.enso.files import read_index, read_regimes
from gigas.settings.tables import TableSource
from workspace import shared

YEAR = " 2000" + "  0.50" * 12 + "\n"


def published(name, series=None):
    return read_index(TableSource(file=shared(f"enso/{name}")), series).table.set_index(["year", "month"]).value


@pytest.fixture
def saved(tmp_path):
    def save(text, **options):
        (tmp_path / "index.txt").write_text(text, "utf-8")
        return TableSource(file=tmp_path / "index.txt", **options)

    return save


@pytest.mark.parametrize(
    ("name", "series", "first", "last"),
    [
        ("oni.ascii.txt", None, ((1950, 1), -1.53), ((2026, 5), 0.98)),
        ("oni.data", None, ((1950, 1), -1.53), ((2025, 9), -0.45)),
        ("meiv2.data", None, ((1979, 1), 0.46), ((2026, 6), 1.52)),
        ("nina1.anom.data", None, ((1950, 1), -1.55), ((2026, 1), -0.44)),
        ("sstoi.indices", None, ((1982, 1), 0.15), ((2013, 8), -0.28)),
        ("sstoi.indices", "Niño 1+2", ((1982, 1), -0.17), ((2013, 8), -0.98)),
        ("ersst5.nino.mth.91-20.ascii", "nino4", ((1950, 1), -1.38), ((2021, 9), -0.51)),
        ("ICEN_2024.csv", None, ((2012, 1), -0.15), ((2024, 12), -0.11)),
    ],
)
def test_published_files_are_read_from_end_to_end(name, series, first, last):
    values = published(name, series)
    assert [(values.index[n], values.iloc[n]) for n in (0, -1)] == [first, last]
    assert (np.diff([12 * year + month for year, month in values.index]) == 1).all()


def test_two_layouts_of_one_index_agree():
    pd.testing.assert_series_equal(published("oni.ascii.txt").loc[:2000], published("oni.data").loc[:2000])
    regions = published("ersst5.nino.mth.91-20.ascii", "nino1+2")
    np.testing.assert_allclose(regions.loc[:2000], published("nina1.anom.data").loc[:2000], atol=0.05)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("year,month,value\n" + "".join(f"2000,{m},{m / 4}\n" for m in range(12, 0, -1)) + "2001,1,-99.9\n", {}),
        ("Fecha;ICEN;Nota\n" + "".join(f"2000-{m:02};{m / 4};x\n".replace(".", ",") for m in range(1, 13)), {}),
        (
            "y,m,a,b\n" + "".join(f"2000,{m},9,{m / 4}\n" for m in range(1, 13)),
            {"year": "y", "month": "m", "value": "b"},
        ),
        ("Año;Ene;Feb;Mar;Abr;May;Jun;Jul;Ago;Set;Oct;Nov;Dic\n2000" + "".join(f";{m / 4}" for m in range(1, 13)), {}),
    ],
)
def test_users_own_tables(saved, text, options):
    table = read_index(saved(text, columns=options)).table
    assert table.to_numpy().tolist() == [[2000, month, month / 4] for month in range(1, 13)]


@pytest.mark.parametrize(
    ("text", "series", "words"),
    [
        (YEAR.replace("0.50", "26.5"), None, "not temperatures"),
        (YEAR + YEAR, None, "same year and month"),
        (YEAR + " 2001 0.1 0.2\n" + YEAR.replace("2000", "2002"), None, "row 2.*fewer cells"),
        (YEAR.replace("0.50", "high", 1), None, "not a number"),
        (YEAR, "nino3", "only one series"),
        ("YR MON NINO3 ANOM NINO4 ANOM\n2000 1 25 0.1 28 0.2\n", None, "one of: NINO3, NINO4"),
        ("YR MON NINO3 ANOM\n2000 1 25 0.1\n2000 2 25\n", None, "row 3.*fewer cells"),
        ("year,month,a,b\n2000,1,0,0\n", "c", "no such series"),
        ("year,month,value\n2000,1,0\n", None, "only 1 months"),
        ("year,regime\n2000,warm\n", None, "rule: table"),
    ],
)
def test_bad_indices(saved, text, series, words):
    with pytest.raises(InputError, match=words):
        read_index(saved(text), series)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (YEAR, "rule: episodes"),
        ("year,regime\n2000,hot\n", "warm or cool"),
        ("year,regime\n2000,warm\n2000,cool", "same"),
    ],
)
def test_bad_regimes(saved, text, words):
    with pytest.raises(InputError, match=words):
        read_regimes(saved(text))


@pytest.mark.parametrize(("file", "name", "first"), [("ICEN.txt", "ICEN", -1.25), ("RONI.ascii.txt", "RONI", -1.5)])
def test_perus_index_and_the_relative_oni_are_read_whole(file, name, first):
    lines = shared(f"kept/{file}").read_text("utf-8").splitlines()
    values = [float(line.split()[-1]) for line in lines if "195" in line]
    index = read_index(TableSource(file=shared(f"kept/{file}")))
    assert (index.name, index.table.value.tolist(), values[0]) == (name, values, first)
    assert index.table[["year", "month"]].to_numpy().tolist() == [[y, m] for y in (1950, 1951) for m in range(1, 13)]


SEASONS = ["DJF", "JFM", "FMA", "MAM", "AMJ", "MJJ", "JJA", "JAS", "ASO", "SON", "OND", "NDJ"]


@pytest.mark.parametrize(
    ("header", "row", "name"),
    [
        ("SEAS YR ANOM", "{season} 2000 {value}", "RONI"),
        (" SEAS  YR   TOTAL   ANOM", "{season} 2000 26.1 {value}", "ONI"),
        (" YR MTH ANOM", "2000 {month} {value}", "Relative Niño 3.4"),
        ("% Fecha de actualización: 2026\n% Año y mes\n%\n% yy   mm   ICEN", "2000 {month} {value}", "ICEN"),
    ],
)
def test_each_published_index_has_its_own_name(saved, header, row, name):
    rows = [row.format(season=season, month=month, value=month / 4) for month, season in enumerate(SEASONS, 1)]
    source = saved("\n".join([header, *rows, "% the end"]))
    assert read_index(source).name == name
    assert read_index(source, name).table.value.tolist() == [month / 4 for month in range(1, 13)]


def test_where_selects_one_of_several_indices(saved):
    rows = "".join(f"{name},2000,{m},{value}\n" for name, value in (("A", 1), ("B", 2)) for m in range(1, 13))
    assert set(read_index(saved("name,year,month,anom\n" + rows, where={"name": "B"})).table.value) == {2}
    assert set(read_index(saved(YEAR + YEAR.replace("2000", "2001"), where={"year": 2000})).table.year) == {2000}


def history(header, sign):
    events = dict.fromkeys((1982, 1997, 2015), 2) | dict.fromkeys((1988, 1999, 2010), -1.5)
    rows = (f"{y},{m},{sign * events.get(y, 0.1)}\n" for y in range(1980, 2020) for m in range(1, 13))
    return f"{header}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("header", "sign"),
    [
        ("year,month,SOI", -1),
        ("Año,Mes,IOS", -1),
        ("Southern Oscillation Index\nyear,month,value", -1),
        ("year,month,NOAA-SOI", -1),
        ("year,month,SOI (negative = El Nino)", -1),
        ("El Niño-Southern Oscillation Index\nyear,month,value", 1),
        ("year,month,SOI inverted", 1),
        ("year,month,-SOI", 1),
    ],
)
def test_el_nino_is_positive_in_every_index(saved, header, sign):
    assert set(read_index(saved(history(header, sign))).table.query("year == 1997").value) == {2}


@pytest.mark.parametrize(("header", "sign"), [("year,month,value", -1), ("year,month,SOI", 1)])
def test_an_index_that_contradicts_the_known_events_is_refused(saved, header, sign):
    with pytest.raises(InputError, match="known El Niño years cool"):
        read_index(saved(history(header, sign)))


@pytest.mark.parametrize(
    "form", ["season,year,anomaly|{},2000,{}", "period,value|{} 2000,{}", "Trimestre;Año;ONI|{};2000;{}"]
)
def test_seasons_are_dated_by_their_middle_month(saved, form):
    header, row = form.split("|")
    text = "\n".join([header, *(row.format(season, month / 4) for month, season in enumerate(SEASONS, 1))])
    assert read_index(saved(text)).table.to_numpy().tolist() == [[2000, m, m / 4] for m in range(1, 13)]


def test_series_chooses_among_stacked_indices(saved):
    rows = "".join(f"2000-{m:02},{name},{x}\n" for name, x in (("ICEN", 1), ("SOI", 2)) for m in range(1, 13))
    source = saved("date,kind,value\n" + rows)
    assert [set(read_index(source, name).table.value) for name in ("icen", "SOI")] == [{1}, {-2}]
    with pytest.raises(InputError, match="one of: ICEN, SOI"):
        read_index(source)
