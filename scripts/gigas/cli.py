"""The `gigas` command. Assessments themselves are run with `snakemake`."""

import argparse
import io
import logging
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from gigas import __version__
from gigas.errors import InputError, Problem, printable
from gigas.faults import system_problem

CONFIG = Path("config/config.yaml")
DIFFERS, REFUSED, CANNOT_WRITE, INTERRUPTED = 1, 2, 3, 130


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    logging.basicConfig(format="%(message)s")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # its encoding may lack the letters of a header or a path
    try:
        return options.command(options)
    except InputError as error:
        print(error, file=sys.stderr)
        return REFUSED
    except BrokenPipeError:  # as in `gigas check | head`
        return CANNOT_WRITE
    except OSError as error:
        print(system_problem(error, Path.cwd()), file=sys.stderr)
        return CANNOT_WRITE
    except KeyboardInterrupt:
        return INTERRUPTED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gigas",
        description="Stock assessment of the jumbo flying squid of the South-East Pacific.",
        epilog="In a folder made by `gigas init`, `snakemake --cores N` runs the assessment and "
        "`snakemake archive --cores N` archives it.",
    )
    parser.add_argument("--version", action="version", version=f"gigas {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, run: object, summary: str) -> argparse.ArgumentParser:
        added = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        added.set_defaults(command=run)
        return added

    init = command("init", _init, "make a working folder for an assessment, never overwriting a file")
    init.add_argument("folder", type=Path, metavar="FOLDER")
    contents = init.add_mutually_exclusive_group()
    contents.add_argument("--example", action="store_true", help="with a simulated fishery that runs at once")
    contents.add_argument("--tutorial", action="store_true", help="with the three workbooks of the manual's tutorial")

    check = command("check", _check, "validate settings and inputs without fitting, and show what was read")
    check.add_argument("files", nargs="*", metavar="FILE", help=f"assessment files (default: those in {CONFIG})")

    verify = command("verify", _verify, "check an archive's files against their checksums")
    verify.add_argument("archive", type=Path, metavar="ARCHIVE")
    has_inputs = "also check that this folder has its inputs (default: its private copy, and here)"
    verify.add_argument("--inputs", type=Path, nargs="?", const=True, metavar="FOLDER", help=has_inputs)
    verify.add_argument("--results", type=Path, metavar="FOLDER", help="also check this folder, such as results/NAME")

    rerun = command("reproduce", _reproduce, "rerun an archive and report any difference beyond a tolerance")
    rerun.add_argument("archive", type=Path, metavar="ARCHIVE")
    rerun.add_argument("--inputs", type=Path, metavar="FOLDER", help="where to find inputs that have no private copy")
    rerun.add_argument("--folder", type=Path, metavar="FOLDER", help="keep the rerun here (default: discard it)")
    rerun.add_argument("--cores", type=_cores, default="all", metavar="N", help="cores to use (default: all)")
    rerun.add_argument("--tolerance", type=_tolerance, metavar="X", help="relative tolerance (default: 1e-06)")
    return parser


def _cores(text: str) -> str:
    if text != "all" and not (text.isdecimal() and int(text)):
        raise argparse.ArgumentTypeError("give a whole number above 0, or 'all'")
    return text


def _tolerance(text: str) -> float:
    try:
        if 0 <= float(text) < 1:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError("give a number from 0 to below 1, such as 0.01")


# Each command imports the library itself, so that --help and --version answer at once.


def _init(options: argparse.Namespace) -> int:
    from gigas.workflow.interpreter import quoted
    from gigas.workflow.starter.folder import init

    written = init(options.folder, example=options.example, tutorial=options.tutorial)
    print(f"Wrote {len(written)} files. Next:\n\n    cd {quoted(str(options.folder))}")
    if not options.example:
        step = "follow the tutorial" if options.tutorial else "fill in the tables in data/"
        print(f"    # {step}, and edit assessment.yaml\n    gigas check")
    print("    snakemake --cores all")
    return 0


def _check(options: argparse.Namespace) -> int:
    from gigas.settings.load import load_assessments
    from gigas.settings.uses import file_labels
    from gigas.workflow.access import check_drive, check_folders, check_state_folder
    from gigas.workflow.inputs.accounts import accounts_table, accounts_text
    from gigas.workflow.inputs.gate import check_assessments

    assessments = load_assessments({"assessments": options.files or _listed_files()}).values()
    for assessment, found in zip(assessments, check_assessments(assessments), strict=True):
        table = accounts_table(found.accounts, file_labels(assessment))
        notes = sum(len(own.splitlines()) for own in table.notes)
        verdict = f"{assessment.name}: no problem was found in the settings or the tables."
        print(accounts_text(table), verdict + f" Notes to read above: {notes}." * bool(notes), "", sep="\n")
    try:
        check_drive(Path.cwd())
        check_state_folder()
        check_folders(Path("results", assessment.name) for assessment in assessments)
    except InputError as error:
        print(f"A run could not start here.\n{error}", file=sys.stderr)
        return CANNOT_WRITE
    return 0


def _listed_files() -> list[str]:
    from gigas.settings.documents import read_document

    if not CONFIG.is_file():
        fix = "name an assessment file, or go to a folder made by `gigas init`"
        raise InputError(Problem(CONFIG, "there is no such file", fix))
    try:
        listed = read_document(CONFIG)[0]["assessments"]
        return [listed] if isinstance(listed, str) else [str(file) for file in listed]
    except (KeyError, TypeError):
        raise InputError(Problem(CONFIG, "lists no assessments", "write 'assessments: [assessment.yaml]'")) from None


def _verify(options: argparse.Namespace) -> int:
    from gigas.archive.verifying import locate_inputs, verify
    from gigas.checksums import file_checksum

    manifest = verify(options.archive, options.inputs, options.results)
    print(f"{options.archive}: all {len(manifest.entries)} files match their checksums.")
    if options.inputs:
        print(f"All {len(manifest.inputs)} inputs match their checksums:")
        for label, file in locate_inputs(options.archive, manifest, options.inputs).items():
            print(printable(f"  {label}: {file}"))
    if options.results:
        print(f"{options.results}: all {len(manifest.results)} results match their checksums.")
    print(f"Assessment {manifest.name}, archived on {manifest.created[:10]} with gigas {manifest.code.version}.")
    print(f"SHA-256 of the archive: {file_checksum(options.archive)}")
    return 0


def _reproduce(options: argparse.Namespace) -> int:
    from gigas.archive.reproducing import TOLERANCE, reproduce

    tolerance = TOLERANCE if options.tolerance is None else options.tolerance
    with tempfile.TemporaryDirectory(prefix="gigas-") as scratch:
        outcome = reproduce(options.archive, options.folder or Path(scratch), options.inputs, options.cores, tolerance)
    lines = [f"Not as archived: {version}." for version in outcome.versions]
    lines += [f"{name}: not packed, and its checksum differs by an unknown amount." for name in outcome.unmeasured]
    lines += map(str, outcome.differences)
    differing = len({difference.file for difference in outcome.differences})
    lines.append(
        f"{'Not reproduced' if differing else 'Reproduced'}. Tables identical: {len(outcome.identical)}; within the "
        f"relative tolerance of {tolerance:g}: {len(outcome.close)}; beyond it: {differing}."
    )
    print("", *lines, sep="\n")
    return DIFFERS if differing else 0
