"""The managers' page of stocks that are made by hand."""

import numpy as np
import pandas as pd

from advice.screens import risk_tables
from advice.stored_draws import checks
from gigas.report.section import Blocks
from gigas.report.style import house_style
from gigas.report.summary.language import Language
from gigas.report.summary.writing import summarise
from gigas.tables.store import Results
from labels import collisions

YEARS = np.arange(2011, 2021)
STOCK = pd.DataFrame({"year": YEARS, "time": YEARS, "catch_t": 100.0, "B_over_Bmsy": np.linspace(2, 1.2, 10)})
STOCK = STOCK.assign(B_over_Bmsy_lower=0.8 * STOCK.B_over_Bmsy, B_over_Bmsy_upper=1.3 * STOCK.B_over_Bmsy)
NOTHING = {"advice": None, "season": None, "management": None, "runs": {}, "f_baseline": "year"}
NO_CHECKS = checks().assign(run="")


def assessed(folder, ensemble, **how):
    """The results and facts of a summary."""
    risk, facts = risk_tables(folder, ensemble, **how)
    stocks = {f"{model}/stock": STOCK for model in ensemble.stocks}
    stocks |= {
        "inputs/landings": pd.DataFrame({"year": YEARS, "catch_t": 100, "partial": False, "cv": 0.0, "at_least": False})
    }
    return risk | Results.in_memory(stocks), NOTHING | {"advice": facts}


def page_of(results, facts, code="en"):
    page = Blocks("summary", False)
    with house_style():
        summarise(page, Language(code), results, facts, NO_CHECKS)
    return page


def summary(results, facts, code="en"):
    page = page_of(results, facts, code)
    assert all(collisions(figure) == [] for figure in page.figures.values())
    return page.blocks


def listed(blocks):
    return " ".join(item for block in blocks for item in block.get("items", ())).replace("\N{NO-BREAK SPACE}", " ")
