"""Over varied assessments, every number on the managers' page is in the result tables, in both languages."""

import re

import numpy as np
import pandas as pd
import pytest

from advice.stored_draws import checks, draws, load, refits
from gigas.advice.known import Known
from report.summary.pages import assessed, page_of

DEFINED = {95, 30}
"""The level of an interval, and Blim, in percent."""
NUMBER = re.compile(r"([<>−+]?)(\d+(?:[,\xa0]\d{3})*(?:[.,]\d{1,2})?)(\xa0?%)?")


def varied(folder, rng):
    def stock():
        K, spread = rng.uniform(5e5, 2e6), rng.lognormal(0, rng.uniform(0.05, 0.4), (3, 60))
        B, F, r = K * rng.uniform(0.1, 0.9) * spread[0], rng.uniform(0.1, 0.5) * spread[1], rng.uniform(0.5, 1.2)
        sizes = {"K_cool": K * spread[2], "K_warm": K * spread[2] * rng.choice([1, 0.7]), "B_over_Bmsy": 2 * B / K}
        return draws(B, F, r=r, count=60, process_sd=0.1, **sizes)

    names = [f"state_space/{letter}" for letter in "abcd"[: rng.integers(1, 5)]]
    tables = {f"{name}/checks": checks(residuals=rng.choice(["pass", "fail"])) for name in names}
    tables |= refits(names[0], {"Peru": stock()}) if rng.random() < 0.5 else {}
    known = Known(interim_t={2021: 1000 * rng.integers(50, 200)} if rng.random() < 0.3 else {})
    ensemble = load(folder, {name: (stock(), {"data": name}) for name in names}, names[2:], known, tables)
    limits = {"max_p_below_blim": rng.choice([0.05, 0.2]), "max_p_above_fmsy": rng.choice([0.25, 0.5])}
    return assessed(folder, ensemble, projected=rng.random() < 0.9, years=rng.integers(1, 4), **limits)


def in_tables(results, facts):
    """The shares, the changes and the other numbers that the page may give. The fewer, the sharper the test."""
    status, empty = results["risk/status"], pd.DataFrame(columns=["model", "effort_multiplier"])
    names = "largest_catch", "decision", "decision_by_effort"
    largest, decision, by_effort = (results.get(f"risk/{name}", empty) for name in names)
    weighted = status[status.weight > 0]
    combined = [
        table[table.model == "combined"] for table in (status, largest, by_effort.query("effort_multiplier == 1"))
    ]
    decisive = results["risk/influence"].query("changes_verdict or changes_catch")

    def values(pattern, *tables):
        return [value for table in tables for value in table.filter(regex=pattern).to_numpy(float).ravel()]

    shares = values("^(B_over_Bmsy|F_over_Fmsy)(_lower|_upper)?$", combined[0])
    shares += values("^p_(below|above)_(blim|bmsy|fmsy)$", *combined) + list(facts["advice"]["limits"].values())
    shares += values("^(B_over_Bmsy|F_over_Fmsy)$", weighted, decisive) + values(
        "^weight$", results["risk/failed_checks"]
    )
    shares += values("^start_p_below_blim$", decision[decision.model == "combined"])
    others = values("^(MSY.*|catch_t|mc_lower_t|mc_upper_t|smallest_t|.*year)$", *combined)
    others += values("^rounded_t$", largest[largest.model.isin(weighted.model)], decisive)
    others += [*values("^last_year$", decision), *facts["advice"]["interim_t"], *facts["advice"]["interim_t"].values()]
    others += [results["inputs/landings"].catch_t.iloc[-1], *range(len(status))]
    return 100 * np.array(shares), 100 * np.array(values("^effort_multiplier", *combined[1:])) - 100, np.array(others)


def printed(blocks):
    """Each number with its sign and percent sign, but for the days of dates."""
    parts = (
        part
        for block in blocks
        for key, part in block.items()
        if key in ("text", "caption", "items", "rows", "headers")
    )
    text = re.sub(r"\b1 (January|de enero)", "", " | ".join(map(str, (np.ravel(part).tolist() for part in parts))))
    return NUMBER.findall(text.replace("\\xa0", "\xa0"))


def is_found(sign, digits, percent, shares, changes, others):
    value = float(re.sub(r"[,\xa0](?=\d{3})", "", digits).replace(",", "."))
    if sign in ("<", ">"):
        return bool((shares <= 0.5).any() if sign == "<" else (shares >= 99.5).any())
    if percent and (sign or not value):
        return bool((np.abs(changes - (-value if sign == "−" else value)) <= 0.501).any())
    if percent:
        return value in DEFINED or bool((np.abs(shares - value) <= 0.501).any())
    last_digit = 10 ** min(len(digits) - len(digits.rstrip("0,\xa0")), max(len(str(int(value))) - 2, 0))
    return bool((np.abs(others - value) < (last_digit if value > 3000 else 0.01)).any())


@pytest.mark.parametrize("seed", range(12))
def test_every_number_is_in_the_tables(tmp_path, seed):
    results, facts = varied(tmp_path, np.random.default_rng(seed))
    english, spanish = (printed(page_of(results, facts, code).blocks) for code in ("en", "es"))
    known = in_tables(results, facts)
    assert [number for number in english + spanish if not is_found(*number, *known)] == []
    assert len(english) == len(spanish) > 15

    # The test is sharp: it refuses the numbers of another assessment.
    other = in_tables(*varied(tmp_path / "other", np.random.default_rng(seed + 100)))
    assert sum(not is_found(*number, *other) for number in english) >= 5
