"""Totals count once, and are checked against their parts."""

import random

import pytest

from gigas.errors import InputError

NAMES = [
    "Total {}",
    "TOTAL {}",
    "Subtotal",
    "Sub-total {}",
    "{} total",
    "Total",
    "Suma {}",
    "Tot. {}",
    "{}小计",
    "T O T A L",
]
WHOLE = [
    "Total",
    "TOTAL GENERAL",
    "Grand Total",
    "Total país",
    "All ports",
    "Todos",
    "Combined",
    "合计",
    "Sum",
    "Totales",
]


def yearbook(rng):
    """The same landings without totals, and with them in one of many arrangements."""
    regions = {f"R{r}": [f"P{r}{p}" for p in range(rng.randint(1, 4))] for r in range(rng.randint(2, 4))}
    name, whole, digits = rng.choice(NAMES), rng.choice([None, *WHOLE]), rng.choice([0, 2])
    above, has_region, rounded = (rng.random() < 0.5 for _ in range(3))
    plain, summed, everything = [], [], 0

    def row(year, region, port, value):
        return ",".join([str(year), *[region] * has_region, port, f"{value:.{digits}f}"])

    for year in range(2018, 2018 + rng.randint(1, 4)):
        lines, total = [], 0
        for region, ports in regions.items():
            values = [round(10 ** rng.uniform(2, 5), digits + rounded) for _ in ports]
            parts = [row(year, region, port, value) for port, value in zip(ports, values, strict=True)]
            subtotal = [row(year, region, name.format(region), sum(values))]
            plain, lines, total = (
                plain + parts,
                lines + (subtotal + parts if above else parts + subtotal),
                total + sum(values),
            )
        grand = [row(year, "", whole, total)] if whole else []
        summed, everything = summed + (grand + lines if above else lines + grand), everything + total
    header = ",".join(["Año", *["Región"] * has_region, "Puerto", "Desembarque (t)"])
    return "|".join([header, *plain]), "|".join(
        [header, *summed, *[row("Total", "", "", everything)] * rng.randrange(2)]
    )


@pytest.mark.parametrize("seed", range(60))
def test_a_table_is_the_same_with_and_without_subtotals(read, seed):
    plain, summed = map(read, yearbook(random.Random(seed)))
    assert summed.equals(plain) and "add up to" not in summed.attrs["notes"]


@pytest.mark.parametrize("seed", range(30))
def test_a_part_that_is_missing_or_mistyped_is_noticed(read, seed):
    rng = random.Random(seed)
    lines = yearbook(rng)[1].split("|")
    place = rng.choice([n for n, line in enumerate(lines) if ",P" in line and n])
    lines[place] = lines[place].rpartition(",")[0] + "," + lines[place].rpartition(",")[2].replace(".", "") + "0"
    with pytest.raises(InputError, match="add up to"):
        read("|".join(lines))


@pytest.mark.parametrize(
    ("rows", "total"),
    [
        ("Peru,Total,5|Chile,Talcahuano,2|Chile,Coronel,1|Chile,Total,3", 8),
        ("Peru,Total Norte,50|Peru,Total Sur,20", 70),
        ("Peru,Total Norte,50|Peru,Total Sur,20|Peru,Total,70", 70),
        ("Peru,Total Norte,50|Peru,Total Sur,20|Peru,Total Perú,70", 70),
        ("Peru,A,10|Peru,B,20|Peru,C,45|Peru,Total Norte,55|Peru,Total Sur,20", 75),
        ("Peru,Callao,70|Peru,A,10|Peru,B,20|Peru,Total Sur,30", 100),
        ("Peru,A,1|Peru,B,2|Peru,All Asian fleets,50|Peru,Nacional,9", 62),
        ("Peru,All,5|Peru,B,20|Peru,C,30", 55),
        ("Peru,A,10|Peru,B,20|Peru,Promedio,15|Peru,Total,", 30),
    ],
)
def test_a_total_without_parts_is_data(read, rows, total):
    assert read("country,port,catch_t|" + rows, year=2020).catch_t.tolist() == [total]


def test_a_total_is_found_whatever_its_code_and_day(read):
    text = "date,code,port,catch_t|2020-01-03,7,A,10|2020-01-09,8,B,20|2020-01-31,99,Total,30|2020-02-01,7,A,5"
    assert read(text).catch_t.tolist() == [30, 5]


def test_rounding_is_told_and_more_is_refused(read, refusal):
    text = "year,port,catch_t|2020,A,10|2020,B,20|2020,C,30|2020,Total,"
    assert "by up to 1, which rounding" in read(text + "61").attrs["notes"]
    problem = refusal(text + "65")
    assert (problem.row, problem.column) == (5, "port") and "is 65, but its parts add up to 60" in problem.cause


@pytest.mark.parametrize("last", ["2020,Total,170", "Total,,170"])
def test_a_wrong_total_of_several_periods_is_told_but_stops_nothing(read, last):
    table = read("year,month,catch_t|2020,1,100|2020,2,50|" + last)
    assert table.catch_t.sum() == 150 and "is 170, but its parts add up to 150" in table.attrs["notes"]


def test_a_year_that_has_only_its_total_is_not_lost(refusal):
    assert "would be lost" in refusal("Captura (t)|Año,Ene,Feb,Total|2019,,,9|2020,1,2,3").cause


def test_a_total_of_rows_that_were_not_all_selected_is_left_out(read):
    text = "year,port,catch_t|2020,A,10|2020,B,20|2020,Total,30"
    assert read(text, where={"port": {"not": "B"}}).catch_t.tolist() == [10]
    assert read(text, where={"port": "Total"}).catch_t.tolist() == [30]


def test_fixed_shares_and_chance_are_not_taken_for_totals(read):
    shares = "|".join(
        f"{2000 + n},{port},{share * (1013 + 77 * n)}"
        for n in range(9)
        for port, share in zip("ABC", (2, 3, 5), strict=True)
    )
    assert len(read("year,port,catch_t|" + shares)) == 9
    for seed in range(20):
        rng = random.Random(seed)
        rows = [(year, port, rng.randint(1, 30)) for year in (2019, 2020) for port in range(40)]
        text = "year,port,catch_t|" + "|".join(f"{year},P{port},{value}" for year, port, value in rows)
        assert read(text).catch_t.sum() == sum(value for *_, value in rows)


def test_totals_among_trips_and_length_classes(read):
    trips = "date,vessel,catch_t|2020-01-01,A,1|2020-01-01,B,2|2020-01-01,Total,3|2020-01-02,A,4|,Total enero,7"
    assert read(trips, "logbooks").catch_t.tolist() == [1, 2, 4]
    vessels = "date,vessel,catch_t|2020-01-01,Total I,15|2020-01-01,Todos Unidos,90|2020-01-01,Ana,5"
    assert len(read(vessels, "logbooks")) == 3
    classes = "month,sex,length_cm,count|1,F,20,1|1,M,20,2|1,Ambos,20,3|1,F,22,4|1,F,Total,5"
    assert read(classes, "samples")["count"].tolist() == [1, 2, 4]
