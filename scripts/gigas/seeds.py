"""Seeds for the parts of an assessment."""

import hashlib


def derive_seed(seed: int, *labels: str) -> int:
    """A job's own seed, which depends on neither the order of jobs nor the number of cores."""
    return int.from_bytes(hashlib.sha256("/".join((str(seed), *labels)).encode()).digest()[:4]) >> 1
