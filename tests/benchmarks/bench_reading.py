"""CPU time of the table reader on simulated tables, against pandas reading the same file with no checks."""

import tempfile
import time
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.catches.landings import read_landings
from gigas.errors import InputError
from gigas.settings.load import load_assessment
from gigas.settings.tables import LandingsSource, TableSource
from gigas.tables.layout import Covariate, Layout, Number, Time
from gigas.tables.reader import read_records

COVARIATES = map(Covariate, ("lat", "lon", "sst", "vessel"))
LAYOUT = Layout((Number("catch_t", minimum=0), Number("effort", positive=True), *COVARIATES), Time(("day",)))


def logbook(trips):
    rng = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "date": pd.Timestamp("2005-01-01") + pd.to_timedelta(rng.integers(0, 7300, trips), "D"),
            "catch_kg": rng.lognormal(7, 1, trips).round(1),
            "effort": rng.integers(1, 20, trips),
            "lat": rng.uniform(-30, 0, trips).round(4),
            "lon": rng.uniform(-100, -75, trips).round(4),
            "sst": rng.normal(20, 2, trips).round(2),
            "vessel": [f"Perú {number}" for number in rng.integers(0, 500, trips)],
        }
    )


def yearbook(ports, months):
    """A row for each port and a column for each month, with subtotals of every ten ports and totals both ways."""
    values = np.random.default_rng(1).lognormal(3, 1, (ports, months)).round(1)
    table = pd.DataFrame(values, columns=pd.period_range("1900-01", periods=months, freq="M").astype("str"))
    subtotals = table.groupby(table.index // 10 * 10 + 9.5).sum()
    rows = pd.concat([table, subtotals]).sort_index()
    rows.loc[ports] = table.sum()
    names = [f"P{n:.0f}" if n % 1 == 0 else "Subtotal" for n in rows.index[:-1]]
    return rows.assign(Total=rows.sum(axis=1)).round(1).set_axis(pd.Index([*names, "Total"], name="Puerto"))


def melted(file):
    return pd.read_csv(file).melt("Puerto").groupby("variable").value.sum()


def refuse_settings(file):
    with suppress(InputError):
        load_assessment(file)
        raise SystemExit(f"{file.name} was accepted")


def cpu_seconds(call, *arguments, **options):
    start = time.process_time()
    call(*arguments, **options)
    return time.process_time() - start


def compare(label, file, peer, **options):
    ours, theirs = cpu_seconds(read_records, TableSource(file=file), LAYOUT), cpu_seconds(peer, file, **options)
    print(f"{label}: {ours:.2f} s; pandas {theirs:.2f} s; ratio {ours / theirs:.1f}")


def refuse(file):
    with suppress(InputError):
        read_records(TableSource(file=file), LAYOUT)
        raise SystemExit(f"{file.name} was accepted")


with tempfile.TemporaryDirectory() as scratch:
    text, book = Path(scratch, "trips.csv"), Path(scratch, "trips.xlsx")
    for trips in (45_000, 450_000):
        logbook(trips).to_csv(text, index=False)
        compare(f"{trips:,} trips, CSV", text, pd.read_csv, parse_dates=["date"])
    spanish = {"sep": ";", "decimal": ",", "encoding": "cp1252", "date_format": "%d/%m/%Y"}
    logbook(450_000).to_csv(text, index=False, **spanish)
    compare("450,000 trips, CSV from Spanish Excel", text, pd.read_csv, parse_dates=["date"], **spanish)
    logbook(45_000).to_excel(book, index=False)
    compare("45,000 trips, xlsx", book, pd.read_excel)

    for ports, months in ((1_000, 100), (10_000, 100), (1_000, 1_000)):
        yearbook(ports, months).to_csv(text)
        source = LandingsSource(file=text, units={"catch": "t"})
        ours, theirs = cpu_seconds(read_landings, source), cpu_seconds(melted, text)
        label = f"Wide, {ports:,} ports by {months:,} months"
        print(f"{label}: {ours:.2f} s; pandas {theirs:.2f} s; ratio {ours / theirs:.1f}")

    text.write_text("a0: &a0 x\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(12)))
    print(f"Refusing 13 lines of nested aliases: {cpu_seconds(refuse_settings, text):.4f} s")
    text.write_bytes(b"2015-01-01,1200.5,3,-12.5,-80.25,19.5,A\n" * 5_000_002)
    with zipfile.ZipFile(book, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", b"<row><c><v>1200.5</v></c></row>" * 5_000_002)
    print(f"Refusing too many rows: CSV {cpu_seconds(refuse, text):.2f} s; xlsx {cpu_seconds(refuse, book):.2f} s")
