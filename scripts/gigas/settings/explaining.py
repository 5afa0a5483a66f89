"""The cause and the fix of each error that pydantic reports, from its type and its context."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from pydantic_core import ErrorDetails

from gigas.errors import SettingError, SettingErrors
from gigas.settings.base import NearestKey

_NOT_ALLOWED = "this value is not allowed"
_SHOULD_BE = {
    "bool_parsing": "a valid boolean, unable to interpret input",
    "bool_type": "a valid boolean",
    "finite_number": "a finite number",
    "float_parsing": "a valid number, unable to parse string as a number",
    "float_type": "a valid number",
    "greater_than": "greater than {gt}",
    "greater_than_equal": "greater than or equal to {ge}",
    "int_from_float": "a valid integer, got a number with a fractional part",
    "int_parsing": "a valid integer, unable to parse string as an integer",
    "int_type": "a valid integer",
    "less_than": "less than {lt}",
    "less_than_equal": "less than or equal to {le}",
    "list_type": "a valid list",
    "literal_error": "{expected}",
    "string_type": "a valid string",
    "string_unicode": "a valid string, unable to parse raw data as a unicode string",
    "tuple_type": "a valid tuple",
}


def is_misread_key(detail: ErrorDetails) -> bool:
    return detail["type"] == "string_type" and detail["loc"][-1:] == ("[key]",)


def explain(detail: ErrorDetails) -> Sequence[SettingError]:
    if isinstance(detail["input"], NearestKey):
        return [SettingError("unknown setting", f"did you mean '{detail['input'].key}'?")]
    if detail["type"] != "value_error":
        return [_of_type(detail)]
    error = detail["ctx"]["error"]
    if isinstance(error, SettingErrors):
        return error.errors
    # Any other comes from a library that a validator calls.
    return [error if isinstance(error, SettingError) else SettingError(str(error), "correct the value")]


def explain_within(cause: str, detail: ErrorDetails) -> SettingErrors:
    """For a value that a validator checks by itself. `cause` names it, and any cause that says more follows."""
    says_more = detail["type"] in ("value_error", "missing") and not isinstance(detail["input"], NearestKey)
    return SettingErrors(
        *(SettingError(f"{cause}. {own.cause}" if says_more else cause, own.fix) for own in explain(detail))
    )


def _of_type(detail: ErrorDetails) -> SettingError:
    kind, given = detail["type"], detail["input"]
    if kind == "missing":
        return SettingError(f"'{detail['loc'][-1]}' is missing", "add it")
    if kind == "string_type" and isinstance(given, bool):
        words = "yes, on and true as 'true'" if given else "no, off and false as 'false'"
        return SettingError(f"YAML reads {words}, not as a name or text", "put the word in quotes, as in 'no'")
    if kind == "string_type" and (isinstance(given, date) or is_misread_key(detail)):
        return SettingError(f"YAML does not read {given or 'null'} as a name or text", "put it in quotes")
    if kind == "too_long":
        return SettingError("this has too many entries", f"give at most {detail['ctx']['max_length']:,}")
    if kind in ("model_type", "dict_type"):
        return SettingError("this must be a group of settings", "write 'key: value' pairs under it")
    if kind in _SHOULD_BE:
        context = {key: _plain(value) for key, value in detail.get("ctx", {}).items()}
        return SettingError(_NOT_ALLOWED, f"it should be {_SHOULD_BE[kind].format_map(context)}")
    return SettingError(_NOT_ALLOWED, detail["msg"])


def _plain(value: object) -> object:
    """A limit without an exponent or a trailing '.0'."""
    return f"{Decimal(str(value)).normalize():f}" if isinstance(value, float) else value
