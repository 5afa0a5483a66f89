"""Names for array types, and a walk over the arrays in a record."""

from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
T = TypeVar("T")


def each_array(function: Callable[[Any], Any], value: T) -> T:
    """The same sequences, mappings and dataclasses, with each array in them replaced by a function of it."""
    inner: Any = value
    if isinstance(inner, np.ndarray):
        return function(inner)
    if isinstance(inner, tuple | list):
        return cast(T, getattr(inner, "_make", type(inner))(each_array(function, part) for part in inner))
    if isinstance(inner, dict):
        return cast(T, {key: each_array(function, part) for key, part in inner.items()})
    if is_dataclass(value):
        return replace(inner, **{part.name: each_array(function, getattr(inner, part.name)) for part in fields(inner)})
    return value
