"""Settings as they may be shared: without the names of vessels, skippers and owners that they select rows by."""

from collections.abc import Mapping
from typing import Any

from gigas.tables.vessels import may_be_private

WITHHELD = "withheld"


def shared_settings(settings: Any) -> Any:
    """Of settings as plain JSON values, at any depth."""
    if isinstance(settings, list):
        return list(map(shared_settings, settings))
    if not isinstance(settings, dict):
        return settings
    shared = {key: shared_settings(value) for key, value in settings.items()}
    if isinstance(shared.get("where"), dict) and not shared.get("public"):
        columns = shared.get("columns") or {}
        shared["where"] = _without_names(shared["where"], columns)
        if held := (shared.get("grid") or {}).get("at"):
            shared["grid"]["at"] = _without_names(held, columns)
    return shared


def _without_names(values: Mapping[str, Any], columns: Mapping[str, str]) -> dict[str, Any]:
    return {header: WITHHELD if may_be_private(header, columns) else value for header, value in values.items()}
