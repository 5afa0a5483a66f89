"""What a user of the mean weights should be warned of."""

import numpy as np
import pandas as pd

from gigas.inference.checks import Check, judge
from gigas.preparation.weights.inputs import WeightInputs
from gigas.preparation.weights.length_weight import LengthWeight

MOST_UNSAMPLED = 0.2
LARGEST_CV = 0.1
MOST_EXTRAPOLATED = 0.05
PLAUSIBLE_EXPONENTS = (2.0, 4.0)


def series_checks(pooled: pd.DataFrame, step: str) -> list[Check]:
    """`pooled` is indexed by period. Periods before the first sample and after the last are seldom fished."""
    sampled = pooled[pooled.sampled]
    span = int(np.ptp(sampled.index)) + 1 if len(sampled) else len(pooled)
    unsampled = 1 - len(sampled) / span
    cv = (sampled.mean_weight_se_kg / sampled.mean_weight_kg).median()
    return [
        judge(
            "periods_sampled",
            unsampled <= MOST_UNSAMPLED,
            unsampled,
            f"{len(sampled)} of the {span} {step}s from the first sample to the last have samples.",
            "Interpolation hides the arrival of smaller animals. Add samples, or use a coarser step.",
            "warn",
        ),
        judge(
            "precise",
            cv <= LARGEST_CV,
            cv,
            f"The median CV of a sampled {step}'s mean is {cv:.1%}." if cv >= 0 else "The samples show no spread.",
            "Add samples, give the 'count' and 'sd_weight' behind each mean, or use a coarser step.",
            "warn",
        ),
    ]


def relation_checks(relation: LengthWeight, inputs: WeightInputs) -> list[Check]:
    b, (lowest, highest) = relation.coefficients[-1], PLAUSIBLE_EXPONENTS
    checks = [
        judge(
            "plausible_exponent",
            lowest <= b <= highest,
            b,
            f"Weight grows with length to the power {b:.2f}.",
            "Expect about 3. Look for mixed units or mistyped values among the weighed animals.",
            "warn",
        )
    ]
    if inputs.weighed is not None:
        measured = inputs.samples[inputs.samples.weight_kg.isna()]
        shortest, longest = inputs.weighed.length_cm.agg(["min", "max"])
        outside = ~measured.length_cm.between(shortest, longest)
        other_year = ~measured.year.isin(relation.years) & (len(relation.years) > 0)
        share = np.average(outside | other_year, weights=measured["count"])
        years = ", ".join(map(str, sorted(measured.year[other_year].unique())))
        finding = (
            f"{share:.1%} of the measured animals lie outside the weighed lengths ({shortest:.3g} to {longest:.3g} cm)"
        )
        finding += f" or in years with none weighed ({years})." if years else "."
        remedy = "Their weights are extrapolated. Check the units of length, or add weighed animals like them."
        checks.append(judge("within_relation", share <= MOST_EXTRAPOLATED, share, finding, remedy, "warn"))
    return checks
