"""Sentences, numbers and dates in one language."""

import math
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from babel import Locale
from babel.dates import format_date, format_skeleton
from babel.lists import format_list
from babel.numbers import format_percent, get_decimal_symbol

from gigas.report import numbers
from gigas.report.conclusions.estimate import Estimate
from gigas.report.summary.catalogue import translations
from gigas.settings.report import ENGLISH

_SPACE = "\N{NO-BREAK SPACE}"


def sentences(*said: str) -> str:
    """One paragraph, without those that are blank."""
    return " ".join(filter(None, said))


class Language:
    """Call it with an English text and its fields. By gettext's custom, the variable that holds one is named `_`."""

    def __init__(self, code: str = ENGLISH, catalogue: Path | None = None) -> None:
        self._messages = translations(code, catalogue)
        self.is_english = code.partition("_")[0] == ENGLISH
        self.locale = Locale.parse("en_GB" if code == ENGLISH else code)

    def __call__(self, message: str, /, **fields: object) -> str:
        return self._messages.gettext(message).format(**fields)

    def plural(self, one: str, several: str, count: int, /, **fields: object) -> str:
        return self._messages.ngettext(one, several, count).format(count=count, **fields)

    def listed(self, items: Iterable[str]) -> str:
        return format_list(list(items), locale=self.locale)

    def digits(self, english: str) -> str:
        """Peru writes 1,000 and Chile 1.000, so every translation groups digits with a space, as the SI does."""
        if self.is_english:
            return english
        return english.translate({ord(","): _SPACE, ord("."): get_decimal_symbol(self.locale)})

    def amount(self, value: float, digits: int | None = 3) -> str:
        return self.digits(numbers.amount(value, digits))

    def tonnes(self, amount_t: float, digits: int | None = 3) -> str:
        return f"{self.amount(amount_t, digits)}{_SPACE}t"

    def percent(self, share: float) -> str:
        return self._with_sign(self.digits(f"{100 * share:,.0f}"))

    def interval(self, estimate: Estimate, whole: float = 1) -> dict[str, str]:
        """The fields `middle`, `lower` and `upper`, as percentages of `whole`."""
        ends = {"middle": estimate.median, "lower": estimate.lower, "upper": estimate.upper}
        return {field: self.percent(value / whole) for field, value in ends.items()}

    def level(self, share: float) -> str:
        """Of a setting, which is not rounded."""
        return self._with_sign(self.digits(f"{100 * share:g}"))

    def chance(self, probability: float) -> str:
        return self._with_sign(numbers.chance(probability).removesuffix("%"))

    def change(self, multiple: float) -> str:
        """From 1 to this."""
        if not math.isfinite(multiple):
            return numbers.number(multiple)
        return self._with_sign(self.digits(numbers.change(multiple - 1).removesuffix("%")))

    def _with_sign(self, hundredths: str) -> str:
        return format_percent(0.07, locale=self.locale).replace("7", hundredths)

    def month(self, day: date) -> str:
        return format_skeleton("yMMMM", day, locale=self.locale)

    def end(self, day: date) -> str:
        """The month in which a series ends, or only the year if that is whole."""
        return str(day.year) if day.month == 12 else self.month(day)

    def when(self, first: date, last: date) -> str:
        """A day, a month, a year or a span of months, with its preposition."""
        _ = self
        if first == last:
            return _("on {day}", day=format_date(first, "long", self.locale))
        start, end = self.month(first), self.month(last)
        if (first.month, last.month, first.year) == (1, 12, last.year):
            return _("in {period}", period=first.year)
        return _("in {period}", period=start) if start == end else _("from {start} to {end}", start=start, end=end)
