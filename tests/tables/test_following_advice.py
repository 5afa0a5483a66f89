"""The first setting that a message suggests, pasted as YAML, gives the right table."""

import re

import pytest
import yaml

from gigas.errors import InputError
from gigas.settings.tables import TableOptions

_SUGGESTED = re.compile(rf"'((?:{'|'.join(TableOptions.model_fields)}): .*?)'(?=[., ?]|$)")
SUBTOTAL = "Año,Puerto,catch_t|2020,Alfa,100|2020,Beta,50|2020,TOTAL NORTE,190"
CLASSES = "year,month,length_cm,Machos,Hembras,Total|" + "|".join(f"2020,1,{20 + n},1,2,3" for n in range(6))
REGION = "Año,Puerto,catch_t|2020,NORTE,1503|2020,A,1001|2020,B,502|2021,NORTE,1811|2021,A,1000|2021,B,811"
CASES = {
    "landings": [
        ("Año,Especie,Captura (t)|2020,Merluza,900|2020,Pota,100", "catch_t", [100]),
        ("Año,Nombre común,catch_t|2020,Jurel,9|2020,Jibia o calamar rojo,1", "catch_t", [1]),
        ('year,"Kind: a, b",catch_t|2020,Hake,9|2020,"Squid (jumbo squid), whole",1', "catch_t", [1]),
        ("year,SPECIES.ALPHA_3_CODE,catch_t|2020,VET,9|2020,GIS,1", "catch_t", [1]),
        ("year,species_code,catch_t|2020,012,10|2020,345,9", "catch_t", [10]),
        ("年份,鱼种,产量（吨）|2020,带鱼,9|2020,茎柔鱼,1", "catch_t", [1]),
        ("stock,year,catch_t|no,2020,10|so,2021,9", "catch_t", [10]),
        ("year,Recurso,FAO area,catch_t|2020,Pota,77,9|2020,Pota,87,1|2020,Lisa,87,9", "catch_t", [1]),
        ("year,catch,Unit|2020,2000,kg", "catch_t", [2]),
        ("Variable,Año,Ene,Feb|Esfuerzo (viajes),2020,10,20|Captura (t),2020,1,2", "catch_t", [1, 2]),
        ("year,country,catch_t,status|2020,Peru,1,A|2020,Japan,0,Q", "catch_t", [1]),
        (SUBTOTAL, "catch_t", [150]),
        (REGION, "catch_t", [1503, 1811]),
        (REGION.replace("NORTE", ""), "catch_t", [1503, 1811]),
        ("Año,Norte,A (t),B (t)|2020,1503,1001,502|2021,1811,1000,811", "catch_t", [1503, 1811]),
        ("Año,Ene,Feb,Mar,Total|2019,10,20,30,70", "catch_t", [10, 20, 30]),
        ("Año,Ene,Feb,Cupo,Mar|2019,1,2,9,3", "catch_t", [1, 2, 3]),
        ("Pota 2023|Puerto,Ene,Feb|Paita,1,2", "year", [2023, 2023]),
        ("Ejercicio,catch_t|2019,1", "year", [2019]),
        ("Year,Nov,Dec,Jan|2019,1,2,3", "year", [2019, 2019, 2020]),
        ("year,month,catch_t|" + "|".join(f"2019/20,{n},1" for n in range(1, 13)), "year", [2019] * 6 + [2020] * 6),
        ("Year,A,B|2019,1,2", "catch_t", [3]),
        ("Year,Merluza (kg),Pota (kg)|2019,9000,1000", "catch_t", [1]),
        ("Year,Merluza,,Pota,|,Ene,Feb,Ene,Feb|2019,9,9,1,2", "catch_t", [1, 2]),
        ("Valor de la pota|Año,Ene,Feb|2019,1,2", "catch_t", [1, 2]),
        ("year,port,catch_t|2019,A,10|2019,B,5|2019,Total,15|2019,Meta,90", "catch_t", [15]),
        ("Year,Meta,Total,Peru,Chile|2019,90,15,10,5", "catch_t", [15]),
        ("Item,2019,2020|Landings,10,12|TAC,100,100|Var. % anual,1,20", "catch_t", [10, 12]),
        ("Port,2019,2020|Manta,10,12|Máximo,10,12|Min.,1,2", "catch_t", [10, 12]),
        ("year,country,catch_t|2019,Peru,10|2019,of which artisanal,7", "catch_t", [10]),
        ("year,source,catch_t|2019,FAO,100|2019,PRODUCE,98", "catch_t", [100]),
        ("year,AREA.CODE,catch_t|2019,77,9|2019,87,1", "catch_t", [1]),
        ("year,Producto,catch_t|2019,Lorna,9|2019,Cabinza,9|2019,Pejerrey,9|2019,Pota,1", "catch_t", [1]),
        (
            "year,region,port,catch_t|2019,N,,3034|2019,N,A,1034|2019,N,B,2000|2019,S,,511|2019,S,C,511",
            "catch_t",
            [3545],
        ),
        ("Port,2019,2020|Norte,3034,4101|A,1034,3000|B,2000,1101|Sur,511,618|C,511,618", "catch_t", [3545, 4719]),
        ("Yr,Total|2019,5", "catch_t", [5]),
        ("Landings in kg|Year,Catch|2019,5000", "catch_t", [5]),
        ("year,Desemb. (kg),Viajes|2019,5000,3", "catch_t", [5]),
        ("year,Captura (t),Desembarque (t),Viajes|2019,5,6,3", "catch_t", [5]),
    ],
    "indices": [
        ("Flota,year,value|A,2010,1|B,2011,30", "index", ["A", "B"]),
        ("X,year,CPUE|Peru,2010,1|Chile,2011,30", "index", ["Peru", "Chile"]),
        ("X,year,value|a,2010,1|b,2010,30", "index", ["a", "b"]),
        ("index,gear,year,value|A,jig,2010,1|A,net,2011,9|B,jig,2010,2", "value", [1, 2]),
        ("Index,2010,2011|A,1,2|CV,0.1,0.2", "value", [1, 2]),
        ("year,value,cv|2010,1,20", "cv", [0.2]),
        ("year,value,CV (%)|2010,1,0.2", "cv", [0.2]),
    ],
    "catch_effort": [
        ("year,month,catch_t,effort,Avg wt (g)|2020,1,1,2,300", "mean_weight_kg", [0.3]),
        ("Pesquería,date,catch_t,effort|A,2020-01-01,1,2|B,2020-01-01,3,4", "fleet", ["A", "B"]),
    ],
    "logbooks": [
        ("date,catch_t,Horas de pesca|2020-01-01,1,5", "effort", [5]),
        ("date,catch_t,Fishing time|2020-01-01,1,5:30", "effort", [5.5]),
        ("date,catch_t,nHauls|2020-01-01,1,5", "effort", [5]),
        ("date,Merluza_kg,Pota_kg|2020-01-01,9,5000", "catch_t", [5]),
        ("date,Especie,catch_t,Días|2020-01-01,Pota,1,4|2020-01-01,Perico,9,4", "effort", [4]),
    ],
    "samples": [
        ("year,month,length_cm,N° ejemplares|2020,1,20,5", "count", [5]),
        ("month,length_cm,Total|1,20,5|2,20,9", "count", [5, 9]),
        (
            "month,length_cm,f|" + "|".join(f"{m},{n},{m}" for n in (28, 26, 24, 22) for m in (2, 3)),
            "count",
            [2, 3] * 4,
        ),
        (CLASSES, "count", [3] * 6),
        ("year,month,20,22|2020,1,1,2", "length_cm", [20, 22]),
    ],
}


def suggested(text):
    return [yaml.safe_load(own) for own in _SUGGESTED.findall(text)]


@pytest.mark.parametrize(("kind", "text", "column", "right"), [(kind, *c) for kind in CASES for c in CASES[kind]])
def test_a_refusal_leads_to_the_right_table(read, kind, text, column, right):
    options = {}
    for _ in range(4):
        try:
            table = read(text, kind, **options)
            break
        except InputError as error:
            options |= suggested(error.problems[0].fix)[0]
    assert options, "it was read without a question"
    assert table[column].tolist() == pytest.approx(right)


@pytest.mark.parametrize("header", ["value,se", "value,SD", "value,sigma", "North,North_se", "North,Error"])
@pytest.mark.parametrize(("choice", "cv"), [(-2, 0.5), (-1, 0.125)])
def test_a_standard_error_is_used_once_its_scale_is_given(read, header, choice, cv):
    text = f"year,{header}|2010,4,0.5"
    unknown = read(text, "indices")
    assert "cv" not in unknown and header.split(",")[1] in unknown.attrs["notes"]
    settings = suggested(unknown.attrs["notes"])
    options = {key: value for own in (*settings[:-2], settings[choice]) for key, value in own.items()}
    assert read(text, "indices", **options).cv.tolist() == [cv]


@pytest.mark.parametrize(
    ("kind", "text", "column", "right"),
    [
        ("landings", "year,Especie,catch_t|2020,Pota,1|2020,Calamar,2", "catch_t", [3]),
        ("indices", "fleet,year,value|A,2010,1|B,2011,2", "index", ["Index"] * 2),
        ("logbooks", "date,catch_t,hours|2020-01-01,1,5", "hours", [5]),
    ],
)
def test_the_last_suggestion_reads_the_table_as_it_stands(read, refusal, kind, text, column, right):
    assert read(text, kind, **suggested(refusal(text, kind).fix)[-1])[column].tolist() == right


@pytest.mark.parametrize("text", [SUBTOTAL.replace("TOTAL NORTE", "Sur total"), REGION])
def test_a_name_that_where_lists_is_no_total(read, refusal, text):
    assert "setting 'where'" in refusal(text).fix
    names = sorted({line.split(",")[1] for line in text.split("|")[1:]})
    assert read(text, where={"Puerto": names}).catch_t.sum() == sum(int(x.split(",")[2]) for x in text.split("|")[1:])


@pytest.mark.parametrize(("text", "kind"), [("2015,1|2016,2", "landings"), ("2015,0.5|2016,2", "indices")])
def test_the_header_that_is_suggested_for_a_file_without_one_works(read, refusal, text, kind):
    header = re.search("such as '(.*)'", refusal(text, kind).fix)[1]
    assert read(f"{header}|{text}", kind).year.tolist() == [2015, 2016]


@pytest.mark.parametrize(
    ("column", "cell", "right"),
    [("lat", "5 south", -5.5), ("lon", "78°75'W", -78.25), ("lat", "53000", -5.5), ("lon", "781500", -78.25)],
)
def test_the_positions_that_a_message_shows_are_read(read, refusal, column, cell, right):
    fix = refusal(f"year,catch_t,{column}|2020,1,{cell}", "logbooks").fix
    for example in fix.rpartition("like ")[2].split(" or "):
        assert read(f"year,catch_t,{column}|2020,1,{example}", "logbooks")[column].item() == right
