"""Install gigas into .venv, if that is missing or out of date, and then run it. For Linux, macOS and Windows.

    python run.py [ARGUMENT ...]          run Snakemake on all cores
    python run.py gigas [ARGUMENT ...]    run the gigas command
    python run.py test [ARGUMENT ...]     run the tests
    python run.py setup                   only install

Snakemake works in the current folder if that has a Snakefile, and otherwise beside this file.
"""

# Only the standard library, and only what an old Python can read, so that it reaches the message about versions.
from __future__ import annotations

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path


def real_path(path: Path) -> Path:
    """On Windows `resolve` turns a mapped drive into its network path, in which no job can start."""
    resolved = path.resolve()
    return Path(os.path.abspath(path)) if resolved.drive.startswith("\\\\") else resolved  # noqa: PTH100


PROJECT = real_path(Path(__file__)).parent
VENV = PROJECT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
STAMP = VENV / "installed"
LOCK = PROJECT / "envs/requirements.lock"
UV = "uv==0.13.15"
OLDEST, NEWEST = (3, 11), (3, 13)  # newer ones need a C compiler
USE_ANOTHER = "install Python 3.13, and give the same command with it"


def main(arguments: list[str]) -> int:
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if not is_installed():
        install()
    if arguments == ["setup"]:
        return 0
    return hand_over(*command_for(arguments, Path.cwd()))


def command_for(arguments: list[str], here: Path) -> tuple[list[str], Path]:
    """The arguments for the environment's Python, and the folder to run it in."""
    if arguments[:1] == ["test"]:
        return ["-m", "pytest", "-n", "auto", "--dist", "loadfile", *arguments[1:]], PROJECT
    # -P: a user's own script in the folder cannot take the place of a library.
    if arguments[:1] == ["gigas"]:
        return ["-P", "-m", *arguments], here
    # A cluster's profile sets its own cores. Of two `--cores`, the later counts.
    cores = [] if any(argument.startswith("--profile") for argument in arguments) else ["--cores", "all"]
    return ["-P", "-m", "snakemake", *cores, *arguments], here if (here / "Snakefile").is_file() else PROJECT


def wanted_stamp() -> str:
    """Changes with the list of packages, and when the checkout is moved."""
    parts = (LOCK.read_bytes(), (PROJECT / "pyproject.toml").read_bytes(), os.fsencode(PROJECT))
    return hashlib.sha256(b"\0".join(parts)).hexdigest()


def is_installed() -> bool:
    return PYTHON.exists() and STAMP.exists() and STAMP.read_text("utf-8") == wanted_stamp()


def install() -> None:
    print(f"Installing into {VENV}. This can take a few minutes.", file=sys.stderr)
    if needs_new_environment():
        if sys.version_info < OLDEST:
            sys.exit(f"gigas needs Python 3.11 or newer, and this is {sys.version.split()[0]}. Fix: {USE_ANOTHER}.")
        step(sys.executable, "-m", "venv", "--clear", real_path(VENV))
    uv_install = (PYTHON, "-m", "uv", "pip", "install", "--quiet", "--python", PYTHON)
    step(PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", UV)
    step(*uv_install, "--compile-bytecode", "--requirements", LOCK.relative_to(PROJECT))
    step(*uv_install, "--no-deps", "--editable", ".")
    spell_path_in_ascii()
    step(PYTHON, "-m", "compileall", "-q", "scripts/gigas")
    STAMP.write_text(wanted_stamp(), "utf-8")


def needs_new_environment() -> bool:
    """One that works is kept, with whatever the user added, unless another Python began it and did not finish."""
    try:
        subprocess.check_output([str(PYTHON), "-m", "pip", "--version"], stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return True
    differs = f"import sys; sys.exit(sys.version_info[:2] != {sys.version_info[:2]})"
    return not STAMP.exists() and subprocess.call([str(PYTHON), "-c", differs]) != 0


def spell_path_in_ascii() -> None:
    """The file that leads to the library is UTF-8. Python 3.11 on Windows misreads it under a folder such as José."""
    for file in VENV.glob("Lib/site-packages/*gigas.pth"):
        file.write_text(f"import sys; sys.path.append({str(PROJECT / 'scripts')!a})\n", "ascii")


def step(*command: object) -> None:
    if subprocess.call([str(part) for part in command], cwd=PROJECT):
        fix = "correct what the message above names, and give the same command"
        if sys.version_info[:2] > NEWEST:
            fix += f". This Python is so new that some packages need a C compiler. If you have none, {USE_ANOTHER}"
        sys.exit(f"The installation did not finish. Fix: {fix}. See docs/install.md.")


def hand_over(arguments: list[str], folder: Path) -> int:
    os.chdir(folder)
    command = [str(PYTHON), *arguments]
    if sys.platform != "win32":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C reaches the command too, which ends in its own way
    return subprocess.call(command, env={"PYTHONUTF8": "1", **os.environ})


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
