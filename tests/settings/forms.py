"""A small, real run of each stage in each of its forms. A new form, rule or source of data needs one here."""

from functools import cache, partial
from pathlib import Path

import numpy as np
import pandas as pd

from gigas.api import fit, read_table
from gigas.preparation.database.build import build_database
from gigas.preparation.database.submissions import read_submissions
from gigas.preparation.enso.inputs import label_phases
from gigas.settings.cohort import BY_AGE, BY_SIZE, CohortPriors
from gigas.settings.database import DatabaseSettings
from gigas.settings.enso import EnsoSettings
from gigas.settings.load import load_arguments
from gigas.settings.operating import OperatingModelSettings
from gigas.simulation.operating.models import replicates
from models.depletion.fisheries import PRIORS, simulate
from workspace import PROJECT

EXAMPLE, PUBLISHED, COHORTS = (PROJECT / "data" / name for name in ("example", "published", "cohorts"))
ROWS = simulate(1, years=8)
REAL = {name: PUBLISHED / f"{name}.csv" for name in ("landings", "indices")}
REGIMES = {"enso": {"file": PUBLISHED / "regimes.csv", "rule": "table"}}
MONTHS = pd.date_range("1995", "2026", freq="MS")
SHARE, SIGNED = "uniform(0.3, 0.9)", "normal(0, 0.3)"
ANY_FORM = {"p": "uniform(1.1, 3)", "initial_depletion": SHARE, "q": "log_uniform(1e-9, 1)"}
ANY_FORM |= dict.fromkeys(("process_variance", "observation_variance"), "lognormal(0.04, 1)")
SIZE = {"K": "lognormal(3e6, 0.5)", "r": "lognormal(1, 0.5)"}
ROBUST = ANY_FORM | {"MSY": "lognormal(8e5, 0.5)", "Fmsy": "lognormal(0.7, 0.5)", "carry_over": SHARE}
ROBUST |= dict.fromkeys(("availability_variance", "fishing_variance"), "lognormal(0.04, 1)") | {
    "availability_rho": SHARE
}
FACTOR = {"error_factor": "lognormal(1, 0.3)"}
SHORT = {"sampler": {"chains": 2, "tune": 20, "draws": 20}}
QUICK = {"form": "robust", "method": "quick"}
WEEKLY = {"weeks": [2, 31], "priors": {"M": "fixed(1.85)"}, "cases": []}
DEPLETION = {"pulses": {"dates": ROWS.dates}, "priors": PRIORS}
FISHERY = {"landings": ROWS.rows.groupby("year", as_index=False).catch_t.sum()}
PRODUCTION = {"K": "lognormal(3e6, 2)", "r": "lognormal(1, 0.5)", "p": "fixed(2)", "process_sd": "fixed(0.1)"}
COHORT = dict.fromkeys(CohortPriors.model_fields, "lognormal(0.3, 0.5)") | {"M": "lognormal(1.85, 0.2)"}
COHORT |= {name: "lognormal(6, 0.4)" for name in COHORT if name.endswith(("_months", "_kg", "_rate"))}
COHORT |= {name: SHARE for name in COHORT if name.endswith(("_rho", "steepness", "_individual"))}
COHORT |= {name: "lognormal(2.5, 0.3)" for name in COHORT if name.endswith("_ratio")}
COHORT |= {"spawning_age_ratio": "lognormal(1, 0.05)"}
OF_SIZES = (*BY_SIZE, "weight_spread", "selection_individual")
OF_GROUPS, OF_SAMPLES = ("group_enso", "group_sd", "group_rho"), ("sample_sd", "sample_rho")
OF_CURVE, OF_SIZES_AT_AGE = ("growth_rate", "growth_age_months"), ("largest_weight_ratio", "halfway_weight_share")
OF_LONG_RUNS = ("recruitment_enso", "size_enso", "spawning_M", "spawning_age_ratio", "index_sd")
GROUPS = {
    "small": {"maturity_months": 8, "maturity_length_cm": 45},
    "large": {"maturity_months": 12, "maturity_weight_kg": 9},
}


def cohort_priors(*without):
    return {name: prior for name, prior in COHORT.items() if name not in without}


@cache
def earlier(stage):
    if stage == "cpue":
        return fit("cpue", logbooks=EXAMPLE / "chile_trips.csv", step="week", formulas="cpue ~ week + region")
    if stage == "weights":
        relation = EXAMPLE / "chile_length_weight.csv"
        return fit("weights", samples=EXAMPLE / "chile_trip_lengths.csv", step="week", length_weight=relation)
    if stage == "depletion":
        maturity = {"weight_50_kg": 7.5, "weight_95_kg": 10}
        return fit("depletion", catch_effort=ROWS.rows, maturity=maturity, **DEPLETION)
    if stage == "cohort":
        tables = {"catch_effort": COHORTS / "monthly.csv", "indices": COHORTS / "indices.csv"}
        enso = {"enso": {"file": COHORTS / "enso.csv", "rule": "table"}, "follows_enso": ["recruitment", "size"]}
        tables["landings"] = COHORTS / "landings.csv"
        priors = cohort_priors(*OF_SIZES, *OF_GROUPS, *OF_SAMPLES, *OF_SIZES_AT_AGE)
        return fit("cohort", **tables, **enso, start=2018, spawning_death=True, priors=priors)
    return fit("state_space", **REAL, **QUICK, priors=ROBUST | FACTOR)


def cpue(**keys):
    trips = pd.read_csv(EXAMPLE / "asia_logbooks.csv", comment="#")[::8]
    fit("cpue", logbooks=trips, **{"distributions": "lognormal", **keys})


def in_areas():
    areas = {"north": ["Peru"], "south": ["Chile", "Asia"]}
    keys = {"pulses": {"count": 0}, "priors": {"max_age_years": 2, "mean_abundance": "lognormal(1e9, 3)"}, "end": 2017}
    flows = [{"from": "north", "to": "south", "month": 7}]
    fit("depletion", catch_effort=EXAMPLE / "areas.csv", areas=areas, flows=flows, **keys)


def from_database(family, **keys):
    rows = pd.read_csv(COHORTS / "monthly.csv", comment="#")
    fit(family, database=rows[rows.year > rows.year.max() - 3].assign(imputation=1), **keys)


def by_size(*, sampled, **keys):
    rows = pd.read_csv(COHORTS / "monthly.csv", comment="#").query("fleet != 'Chile' and year > year.max() - 3")
    if sampled:
        means = rows.dropna(subset="mean_weight_kg").query("year == year.max()")
        animals = means.loc[means.index.repeat(40)]
        spread = np.random.default_rng(1).lognormal(-0.08, 0.4, len(animals))
        keys["samples"] = animals[["fleet", "year", "month"]].assign(weight_kg=animals.mean_weight_kg * spread)
    return fit("cohort", catch_effort=rows, selection_like={"Asia": "Peru"}, **keys)


def from_biomass():
    biomass = pd.DataFrame({"year": range(2010, 2020), "biomass_t": 3e6, "biomass_se_t": 4e5})
    priors = PRODUCTION | {"initial_depletion": SHARE}
    fit("production", biomass=biomass, landings=REAL["landings"], priors=priors, initial="estimated")


def rest_of_year():
    landings = {"file": REAL["landings"], "complete_to": "2024-06"}
    fit("state_space", **REAL | {"landings": landings}, **QUICK, priors=ROBUST | FACTOR).rest_of_year()


def database():
    keys = {"files": [EXAMPLE / "peru.csv"], "fleets": {"Peru": {}}, "imputation": {"method": "linear", "datasets": 2}}
    settings = load_arguments(DatabaseSettings, keys, "test")
    build_database(read_submissions(settings), settings, None, 1)


def enso(file, **keys):
    label_phases(load_arguments(EnsoSettings, {"file": file, **keys}, "test"))


def operating_model(**keys):
    list(replicates(load_arguments(OperatingModelSettings, keys, "test"), range(1, 2), 1))


def given_tables():
    Path("truth.csv").write_text("replicate,MSY\n1,5\n")
    Path("landings.csv").write_text("replicate,year,catch_t\n1,2020,3\n")
    operating_model(tables={"truth": "truth.csv", "landings": "landings.csv"})


def procedure(run="state_space", **keys):
    earlier(run).evaluate(procedures={"a": keys}, years=2, replicates=2).tables["advice"]


FORMS = {
    "some rows of a table": partial(
        read_table, COHORTS / "monthly.csv", "catch_effort", where={"fleet": {"not": "Peru"}}
    ),
    "an ENSO table": partial(read_table, EXAMPLE / "enso.csv", "enso"),
    "enso by episodes": partial(enso, EXAMPLE / "enso.csv"),
    "enso by sign": partial(enso, EXAMPLE / "enso.csv", rule="sign"),
    "enso by table": partial(enso, PUBLISHED / "regimes.csv", rule="table"),
    "cpue without positions": partial(earlier, "cpue"),
    "cpue on fished cells": partial(cpue, formulas="cpue ~ year + te(lat, lon, k=3)"),
    "cpue with zeros": partial(cpue, formulas="cpue ~ year + field(lat, lon, k=10)", distributions="delta_gamma"),
    "cpue on a given grid": partial(
        cpue, formulas="cpue ~ year + lat", grid={"file": pd.DataFrame({"lat": [-15.0, -16.0]})}
    ),
    "weights by a fitted relation": partial(earlier, "weights"),
    "weights by coefficients": partial(
        fit, "weights", samples=EXAMPLE / "chile_lengths.csv", length_weight={"a": 2e-5, "b": 3.1}
    ),
    "database": database,
    "depletion of a file": partial(earlier, "depletion"),
    "depletion in areas": in_areas,
    "depletion of the database": partial(from_database, "depletion", priors=PRIORS, fleets=["Peru"]),
    "season of a file": partial(
        fit, "index_depletion", catch_effort=EXAMPLE / "chile_weekly.csv", year=2018, pulses=[10], **WEEKLY
    ),
    "season of a file and a run": lambda: fit(
        "index_depletion",
        catch_effort=pd.DataFrame({"year": 2020, "week": range(2, 32), "catch_t": 500, "mean_weight_kg": 9}),
        index=earlier("cpue"),
        pulses=[9],
        **WEEKLY,
    ),
    "season of other runs": lambda: fit(
        "index_depletion", index=earlier("cpue"), mean_weight=earlier("weights"), pulses=[9], **WEEKLY
    ),
    "production of a run": lambda: fit("production", biomass=earlier("depletion"), **FISHERY, priors=PRODUCTION),
    "production of a table": from_biomass,
    "paper": partial(fit, "state_space", **REAL, **SHORT, priors=ANY_FORM | SIZE),
    "paper by quarter": partial(
        fit, "state_space", **REAL, **SHORT, priors=ANY_FORM | SIZE, step="quarter", start=2018, spread_landings=True
    ),
    "robust": partial(earlier, "state_space"),
    "robust by index, with ENSO": partial(
        fit,
        "state_space",
        **REAL,
        **REGIMES,
        **QUICK,
        observation_error="per_index",
        enso_catchability=True,
        follows_enso=["K", "r"],
        priors=ROBUST | dict.fromkeys(("K_enso", "r_enso", "q_enso"), SIGNED),
    ),
    "robust with a series for one index": partial(
        fit,
        "state_space",
        **REAL,
        **QUICK,
        enso_catchability={"Peru": pd.DataFrame({"date": MONTHS, "value": np.sin(np.arange(len(MONTHS)) / 9)})},
        priors=ROBUST | FACTOR | {"q_enso": SIGNED},
    ),
    "cohort of a file": partial(earlier, "cohort"),
    "cohort of the database": partial(
        from_database,
        "cohort",
        priors=cohort_priors(*OF_SIZES, *OF_GROUPS, *OF_SAMPLES, *OF_CURVE, *OF_LONG_RUNS),
    ),
    "cohort with samples": partial(
        by_size, sampled=True, groups="none", priors=cohort_priors(*BY_AGE, *OF_GROUPS, *OF_CURVE, *OF_LONG_RUNS)
    ),
    "cohort with groups": partial(
        by_size,
        sampled=False,
        groups=GROUPS,
        length_weight={"a": 2e-5, "b": 3.1},
        enso={"file": COHORTS / "enso.csv", "rule": "table"},
        follows_enso=["size"],
        priors=cohort_priors(*BY_AGE, *OF_SAMPLES, *OF_CURVE, "maturity_weight_kg", "recruitment_enso", "index_sd"),
    ),
    "projections": lambda: earlier("state_space").project(years=1),
    "rest of the year": rest_of_year,
    "stated stock": partial(operating_model, stock={"years": 5, "fleets": {"a": {"selection_fall": 1}}}),
    "stated groups": partial(operating_model, stock={"years": 5, "groups": GROUPS}),
    "stated samples": partial(operating_model, stock={"years": 5, "sample_size": 20}),
    "given replicates": given_tables,
    "constant catch": partial(procedure, rule="constant_catch", tune={"p_green": 0.6}),
    "constant effort": partial(procedure, rule="constant_effort", tune={"risk_blim": 0.1}),
    "index ratio": partial(procedure, rule="index_ratio"),
    "index target": partial(procedure, rule="index_target", sets="effort"),
    "hockey stick": partial(procedure, rule="hockey_stick", priors=ROBUST | FACTOR),
    "some fleets": partial(
        procedure, "cohort", rule="constant_effort", fleets="Asia", others={"rule": "constant_catch", "fleets": "Peru"}
    ),
    "in season": partial(procedure, "cohort", rule="in_season"),
    "in season, unrevised": partial(procedure, "cohort", rule="in_season", review_month=None),
}
