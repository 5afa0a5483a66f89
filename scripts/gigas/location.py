"""Where the library is, and the Snakefile, rules, profiles and example: inside the package, or in a checkout."""

from pathlib import Path

LIBRARY = Path(__file__).resolve().parent
WORKFLOW = LIBRARY / "bundle" if (LIBRARY / "bundle").is_dir() else LIBRARY.parents[1]
SNAKEFILE = WORKFLOW / "Snakefile"
