"""Which parts of an assessment read which files. Light enough to import in the Snakefile."""

from pathlib import Path, PurePosixPath

from gigas.settings.assessment import PREPARATION, STAGES, Assessment
from gigas.settings.base import Settings, input_files


def inputs_module(stage: str) -> str:
    """The module whose `read_inputs` reads a stage's tables."""
    if stage == "operating_models":
        return "gigas.simulation.operating.inputs"
    return f"gigas.{'preparation' if stage in (*PREPARATION, 'quotas') else 'models'}.{stage}.inputs"


def data_settings(assessment: Assessment) -> dict[str, object]:
    """The settings that bear on reading, which are themselves a valid assessment."""
    settings = {key: getattr(assessment, key) for key in ("name", "simulated", "truth", "landings", "quotas", *STAGES)}
    return settings | {"operating_models": _given_as_tables(assessment)}


def _given_as_tables(assessment: Assessment) -> dict[str, Settings]:
    return {name: model for name, model in assessment.operating_models.items() if model.tables}


def readers(assessment: Assessment) -> dict[str, Settings]:
    """The settings of everything that reads tables, by `section` or `section.run`."""
    tables: dict[str, Settings] = {
        "landings" if place == 1 else f"landings.{place}": source
        for place, source in enumerate(assessment.landings or (), 1)
    }
    tables |= {"quotas": assessment.quotas} if assessment.quotas else {}
    given = {f"operating_models.{name}": model for name, model in _given_as_tables(assessment).items()}
    return tables | {run.replace("/", "."): settings for run, settings in assessment.runs.items()} | given


def file_labels(assessment: Assessment) -> dict[str, str]:
    """What results and archives call each input file, so that none names a folder of this machine.

    A file under the working folder keeps its relative path. Any other has its name alone, in a numbered folder if
    that name is taken.
    """
    files = input_files(data_settings(assessment))
    labels = {file: Path(file).as_posix() for file in files if not Path(file).is_absolute()}
    for file in files:
        label, copies = Path(file).name, 1
        while file not in labels and label in labels.values():
            copies += 1
            label = str(PurePosixPath(str(copies), Path(file).name))
        labels.setdefault(file, label)
    return {file: labels[file] for file in files}
