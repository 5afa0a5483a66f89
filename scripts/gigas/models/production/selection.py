"""Choose one hypothesis, and say of each why it was or was not chosen."""

import pandas as pd

TIE = 2.0
"""Hypotheses within this many AIC units of the best are not told apart by the data."""


def select(hypotheses: pd.DataFrame, chosen: str | None = None) -> pd.DataFrame:
    """Add `selected` and `reason` to rows of `hypothesis`, `n_parameters`, `aic`, `converged` and `identified`.

    Among the converged hypotheses that tie for the lowest AIC, the identified come first, and then the simplest.
    """
    table = hypotheses.set_index("hypothesis")
    eligible = table[table.converged] if table.converged.any() else table
    behind = table.aic - eligible.aic.min()
    tied = eligible[behind[eligible.index] <= TIE]
    favoured = tied.sort_values(["identified", "n_parameters", "aic"], ascending=[False, True, True]).index[0]

    def rejection(name: str) -> str:
        if name not in eligible.index:
            return "Did not converge."
        if name not in tied.index:
            return "Higher AIC."
        if name == favoured:
            return "Favoured by the fits, but the settings select another."
        if table.identified[favoured] and not table.identified[name]:
            return "Tied, but not identified."
        simpler = table.n_parameters[favoured] < table.n_parameters[name]
        return "Tied, but less simple." if simpler else "Tied, with a higher AIC."

    selected = chosen or favoured
    reason = "Selected in the settings." if selected != favoured else _reason(table, tied, favoured)
    reasons = [reason if name == selected else rejection(name) for name in table.index]
    return hypotheses.assign(selected=hypotheses.hypothesis == selected, reason=reasons)


def _reason(table: pd.DataFrame, tied: pd.DataFrame, favoured: str) -> str:
    if len(table) == 1:
        return "The only hypothesis fitted."
    among = "" if table.converged.all() else " of those that converged"
    if not table.converged.any():
        among = ", though none converged"
    if favoured == tied.aic.idxmin():
        return f"Lowest AIC{among}."
    simplest = tied.n_parameters[favoured] == tied.n_parameters.min() and tied.identified.nunique() == 1
    return f"The simplest {'' if simplest else 'identified '}hypothesis within {TIE:g} of the lowest AIC{among}."
