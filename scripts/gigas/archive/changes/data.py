"""New, revised and removed data, from two assessments' `inputs/files.csv` and `inputs/periods.csv`."""

from collections.abc import Iterator

import pandas as pd

COLUMNS = ["file", "change", "series", "periods", "count"]

Digests = dict[tuple[str, str], str]
"""By series and period."""


def data_changes(
    old_files: pd.DataFrame, old_periods: pd.DataFrame, files: pd.DataFrame, periods: pd.DataFrame
) -> pd.DataFrame:
    """A row for each kind of change in each series of each file. An unchanged file has none."""
    old_sums, sums = (dict(zip(t["file"].astype(str), t["sha256"], strict=True)) for t in (old_files, files))
    old_digests, digests = _by_file(old_periods), _by_file(periods)
    former = _former_names(old_sums, sums, old_digests, digests)
    rows: list[dict[str, object]] = []
    for file, checksum in sums.items():
        if file not in former:
            rows.append({"file": file, "change": "new file"})
            continue
        was = former[file]
        if was != file:
            rows.append({"file": file, "change": f"replaces {was}"})
        if checksum != old_sums[was]:
            before, after = old_digests.get(was, {}), digests.get(file, {})
            pairs = [(before[use], after[use]) for use in before.keys() & after.keys()]
            # Runs that were renamed still read the same file.
            pairs = pairs or list(zip(before.values(), after.values(), strict=False))[:1]
            unlocated = "changed, but in no value that is read" if pairs else "changed"
            rows += [{"file": file} | row for row in list(_period_changes(pairs)) or [{"change": unlocated}]]
    rows += [{"file": file, "change": "no longer used"} for file in old_sums if file not in former.values()]
    return pd.DataFrame(rows, columns=COLUMNS).astype({"count": "Int64"})


def spans(chosen: set[str], known: set[str]) -> str:
    """Periods as text, with each unbroken run of the known periods written as its two ends."""
    runs: list[list[str]] = [[]]
    for period in sorted(known):
        if period in chosen:
            runs[-1].append(period)
        elif runs[-1]:
            runs.append([])
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(run) for run in runs if run)


def _by_file(periods: pd.DataFrame) -> dict[str, dict[str, Digests]]:
    """Digests by file, and then by the run that read it."""
    found: dict[str, dict[str, Digests]] = {}
    rows = periods[["file", "use", "series", "period", "digest"]].astype(object).fillna("").astype(str)
    for file, use, series, period, digest in rows.itertuples(index=False):
        found.setdefault(file, {}).setdefault(use, {})[series, period] = digest
    return found


def _former_names(
    old_sums: dict[str, str],
    sums: dict[str, str],
    old_digests: dict[str, dict[str, Digests]],
    digests: dict[str, dict[str, Digests]],
) -> dict[str, str]:
    """Each file's name in the previous assessment: its own, or that of the dropped file that it most resembles."""
    former = {file: file for file in sums if file in old_sums}

    def likeness(file: str, old: str) -> tuple[bool, int, int]:
        before, after = old_digests.get(old, {}), digests.get(file, {})
        uses = before.keys() & after.keys()
        return (
            sums[file] == old_sums[old],
            sum(len(before[use].items() & after[use].items()) for use in uses),
            sum(len(before[use].keys() & after[use].keys()) for use in uses),
        )

    pairs = [(likeness(file, old), file, old) for file in sums.keys() - former for old in old_sums.keys() - former]
    for score, file, old in sorted(pairs, reverse=True):
        if any(score) and file not in former and old not in former.values():
            former[file] = old
    return former


def _period_changes(pairs: list[tuple[Digests, Digests]]) -> Iterator[dict[str, object]]:
    """`pairs` holds the previous and current digests of one file, as each run read it."""
    old = {key for before, _ in pairs for key in before}
    new = {key for _, after in pairs for key in after}
    revised = {key for before, after in pairs for key in before.keys() & after.keys() if before[key] != after[key]}
    for change, keys in (("new", new - old), ("revised", revised), ("removed", old - new)):
        for series in sorted({series for series, _ in keys}):
            chosen, known = ({period for name, period in among if name == series} for among in (keys, old | new))
            yield {"change": change, "series": series, "periods": spans(chosen, known), "count": len(chosen)}
