"""Where the library is, and the Snakefile, rules, profiles and example: inside the package, or in a checkout."""

from pathlib import Path

_RESOLVED = Path(__file__).resolve()
# On Windows, resolving turns a mapped drive into its network path.
LIBRARY = (Path(__file__) if _RESOLVED.drive.startswith("\\\\") else _RESOLVED).parent
WORKFLOW = LIBRARY / "bundle" if (LIBRARY / "bundle").is_dir() else LIBRARY.parents[1]
SNAKEFILE = WORKFLOW / "Snakefile"
