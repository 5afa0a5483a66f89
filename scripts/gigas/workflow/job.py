"""A script's view of its Snakemake job."""

import json
import logging
import re
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from gigas.errors import InputError
from gigas.faults import system_problem
from gigas.settings.base import Settings
from gigas.workflow.locking import announced_job
from gigas.workflow.provenance import Provenance

if TYPE_CHECKING:
    from gigas.tables.store import Results

S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Job:
    """`values` are those that the rule passed to `task`; `results` is `results/NAME`."""

    values: dict[str, Any]
    wildcards: dict[str, str]
    inputs: list[Path]
    outputs: list[Path]

    @property
    def results(self) -> Path:
        return Path("results", self.wildcards["name"])

    @property
    def earlier(self) -> "Results":
        """The results among the job's inputs. It cannot read one that its rule does not declare."""
        from gigas.tables.store import Results  # only some jobs need pandas

        return Results.in_files(self.results, self.inputs)

    @property
    def folder(self) -> Path:
        """The folder of the first output."""
        return self.outputs[0].parent

    def settings(self, model: type[S], key: str = "settings") -> S:
        return model.model_validate(self.values[key])

    def listed(self, model: type[S], key: str) -> list[S]:
        return [model.model_validate(values) for values in self.values[key] or ()]


@contextmanager
def running(script_globals: dict[str, Any]) -> Iterator[Job]:
    """Run a script's body. Bad input or the machine ends it with a plain message; a bug also shows its traceback."""
    snakemake = script_globals["snakemake"]
    log = Path(snakemake.log[0])
    try:
        _log_to(log)
        values = json.loads(snakemake.params.task)["values"]
        inputs, outputs = [*map(Path, snakemake.input)], [*map(Path, snakemake.output)]
        provenance = Provenance(snakemake.params.task, inputs, outputs)
        with announced_job():
            sources = provenance.sources()
            yield Job(values, dict(snakemake.wildcards.items()), inputs, outputs)
            if outputs:
                provenance.write(sources)
        _log_usage(snakemake.rule)
    except InputError as error:
        logging.getLogger("gigas").error("\n%s\n", error)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        print(f"\n{system_problem(error, log)}\n", file=sys.stderr)
        logging.getLogger("system").error(traceback.format_exc())  # to the log alone
        sys.exit(3)
    except Exception:
        logging.getLogger("gigas").error("This is a fault in gigas, not in your data:\n%s", traceback.format_exc())
        sys.exit(1)


def _log_usage(rule: str) -> None:
    """End the log with what a cluster's resources are set from."""
    # Linux only. `getrusage` would report the memory of the Snakemake that started this process.
    status = Path("/proc/self/status")
    if status.exists() and (peak := re.search(r"VmHWM:\s*(\d+) kB", status.read_text("utf-8", "replace"))):
        logger = logging.getLogger("usage")
        logger.setLevel(logging.INFO)
        logger.info("%s used %.1f CPU seconds and %.0f MB", rule, time.process_time(), int(peak[1]) * 1024 / 1e6)


def _log_to(log: Path) -> None:
    """Send the library's messages to the terminal and the log, and other packages' warnings to the log alone."""
    logging.raiseExceptions = False
    logging.basicConfig(filename=log, filemode="w", encoding="utf-8", format="%(asctime)s %(message)s", force=True)
    logging.captureWarnings(True)
    logger = logging.getLogger("gigas")
    logger.setLevel(logging.INFO)
    logger.addHandler(logging.StreamHandler(sys.stderr))
