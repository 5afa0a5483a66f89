"""What to tell the user when the machine, and not their data, stops gigas."""

import errno
import os
import sys
from pathlib import Path

from gigas.errors import Problem

AGAIN = "then give the same command again"
WINDOWS_PATH_LIMIT = 260
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_FORBIDDEN = (errno.EACCES, errno.EPERM, errno.EROFS)
_OPEN_ELSEWHERE = (32, 33)  # Windows' sharing and lock violations
_CLOSE_IT = "close it in Excel, Word or the other program"
_OPENMP = {
    "darwin": "install OpenMP with `brew install libomp`",
    "win32": "install the Microsoft Visual C++ Redistributable (x64), which has OpenMP",
}


def system_problem(error: OSError, place: Path) -> Problem:
    """`place` stands in for the file, if the error names none. A cause that is not known here is not guessed."""
    file, said = str(error.filename2 or error.filename or place), error.strerror or str(error)
    if getattr(error, "winerror", None) in _OPEN_ELSEWHERE:
        return open_elsewhere(file)
    if error.errno in _NO_ROOM:
        return Problem(file, said, f"free some disk space, {AGAIN}")
    if is_forbidden(error):
        # Windows gives this error too for a file that is open.
        closing = f"{_CLOSE_IT} that has it open, or " * (sys.platform == "win32")
        return Problem(file, said, f"{closing}correct the permissions, {AGAIN}")
    too_long = sys.platform == "win32" and len(os.path.abspath(file)) >= WINDOWS_PATH_LIMIT  # noqa: PTH100
    if error.errno == errno.ENAMETOOLONG or (too_long and error.errno in (errno.ENOENT, errno.EINVAL)):
        return path_too_long(file)
    return Problem(file, f"the system reported: {said}", f"correct this, {AGAIN}")


def is_forbidden(error: OSError) -> bool:
    return error.errno in _FORBIDDEN


def open_elsewhere(file: Path | str) -> Problem:
    return Problem(file, "is open in another program, so it cannot be replaced", f"{_CLOSE_IT}, {AGAIN}")


def path_too_long(file: Path | str) -> Problem:
    fix = "move the working folder to a shorter path, or give the assessment and its runs shorter names"
    return Problem(file, "the path is too long for this system", fix)


def missing_openmp(error: OSError) -> Problem:
    install = _OPENMP.get(sys.platform, "install OpenMP (the package libgomp1 or libgomp)")
    said = str(error).splitlines()[0]
    cause = f"'miceforest' needs LightGBM, which cannot be loaded. The usual cause is a missing OpenMP library ({said})"
    return Problem("setting database.imputation.method", cause, f"{install}, or set 'method: linear'")
