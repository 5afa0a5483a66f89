"""Settings of the archive."""

from gigas.settings.base import Settings


class ArchiveSettings(Settings):
    """What `snakemake archive` packs beside the report, figures, aggregated tables and settings, and what it keeps."""

    inputs: bool = False
    """Pack the raw input files, so that the archive can be reproduced with nothing else."""
    records: bool = False
    """Pack every result, including tables that repeat members' rows: dropped trips, monthly values by fleet,
    imputations, fitted catches and residuals."""
    private_copy: bool = True
    """Keep a copy of the input files in `confidential-inputs/`, apart from the archive, so that it can still be
    reproduced once the tables have been updated."""
