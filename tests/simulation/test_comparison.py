"""Estimates against the truth, on result files small enough to check by hand."""

import io

import numpy as np
import pandas as pd
import pytest

from gigas.errors import InputError
from gigas.report.section import draw_section
from gigas.simulation.comparison import compare, holds_truth
from gigas.simulation.inputs import read_truth
from gigas.tables.results import write_table
from gigas.tables.store import Results

HEADER = "run,quantity,group,year,month,week,value\n"


def compared(folder, truth, results):
    """Compare a truth file's rows with result files, both given as CSV text."""
    (folder / "truth.csv").write_text(HEADER + truth)
    for path, text in results.items():
        write_table(pd.read_csv(io.StringIO(text), keep_default_na=False, na_values=[""]), folder / path)
    runs = list(dict.fromkeys(path.rpartition("/")[0] for path in results))
    return compare(read_truth(folder / "truth.csv"), folder, runs)


def drawn(tables):
    return draw_section("truth", Results.in_memory(tables).under("truth"), {"relative": []}, simulated=True).blocks


def test_the_selected_hypothesis_is_compared_whichever_parameters_it_varies(tmp_path):
    truth = "production,K,cool,,,,30\nproduction,K,warm,,,,20\nproduction,r,,,,,1.5\n"
    results = {
        "production/hypotheses.csv": "hypothesis,selected\nnull,False\nr,True\n",
        "production/parameters.csv": "hypothesis,parameter,group,estimate,lower,upper\n"
        "null,K,,99,98,100\nr,K,,28,25,31\nr,r,cool,1.6,1.4,1.8\nr,r,warm,1.0,,\n",
    }
    tables = compared(tmp_path, truth, results)
    found = tables["parameters"]
    assert found[["quantity", "group", "truth", "estimate"]].to_numpy().tolist() == [
        ["K", "cool", 30, 28],
        ["K", "warm", 20, 28],
        ["r", "cool", 1.5, 1.6],
        ["r", "warm", 1.5, 1.0],
    ]
    assert holds_truth(found).tolist() == [True, False, True, pd.NA]
    blocks = {block["kind"]: block for block in drawn(tables)}
    assert "2 of 3 parameters" in blocks["lead"]["text"] and blocks["table"]["highlight"] == [1]


def test_an_index_is_compared_without_its_scale(tmp_path):
    truth = "cpue/a,index,,2012,,,10\ncpue/a,index,,2013,,,40\ncpue/a,index,,2014,,,99\n"
    index = "year,value,cv,nominal\n2012,1,0.1,7\n2013,4,0.1,7\n"
    series = compared(tmp_path, truth, {"cpue/a/index.csv": index})["series"]
    np.testing.assert_allclose(series[["truth", "estimate", "nominal"]], [[0.5, 0.5, 1], [2, 2, 1]])
    np.testing.assert_allclose(series.upper / series.estimate, 1.216, atol=1e-3)


def test_imputed_effort_is_matched_by_fleet(tmp_path):
    rows = [f"{i},{fleet},2012,1,{scale * i}" for fleet, scale in (("Peru", 1), ("Chile", 100)) for i in range(1, 6)]
    results = {"database/imputations.csv": "\n".join(["imputation,fleet,year,month,effort", *rows])}
    series = compared(tmp_path, "database,effort,Peru,2012,1,,4\n", results)["series"]
    assert series[["group", "truth", "estimate", "lower", "upper"]].to_numpy().tolist() == [["Peru", 4, 3, 1, 5]]


@pytest.mark.parametrize(
    ("truth", "stock"),
    [
        ("depletion/other,M,,,,,1\ndepletion/other,biomass_t,,2012,,,5\n", "2012,1,5,4,6\n"),
        ("depletion/a,biomass_t,,2012,,,5\n", "2012,1,5,4,6\n2012,2,5,4,6\n"),
        ("depletion/a,biomass_t,,2012,,7,5\n", "2012,1,5,4,6\n"),
        ("depletion/a,biomass_t,,2012,1,,5\n", "2012,1,,,\n"),
        ("depletion/a,biomass_t,,2012,1,,5\n", ""),
    ],
    ids=["absent run", "finer step", "other step", "failed fit", "empty result"],
)
def test_what_cannot_be_compared_is_left_out(tmp_path, truth, stock):
    results = {"depletion/a/stock.csv": "year,month,biomass_t,biomass_lower_t,biomass_upper_t\n" + stock}
    (block,) = drawn(compared(tmp_path, truth, results))
    assert "names nothing" in block["text"]


def test_a_bad_truth_file_is_refused(tmp_path):
    (tmp_path / "truth.csv").write_text(HEADER + "production,K,,,,,3e6\nproduction,r,,,,,high\n")
    with pytest.raises(InputError, match="row 3, column 'value', value 'high'"):
        read_truth(tmp_path / "truth.csv")
