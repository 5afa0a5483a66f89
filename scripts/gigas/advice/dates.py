"""The time to which a stock's status refers, in words and as dates."""

from collections.abc import Iterable
from datetime import date, timedelta

from gigas.models.stocks import Stock
from gigas.tables.calendar import MONTH_NAMES

SPAN_COLUMNS = ("biomass_from", "biomass_to", "F_from", "F_to")


def biomass_date(stock: Stock) -> str:
    """Such as "1 January 2024", or "mean of December 2024"."""
    first, last = _last_step(stock)
    step = stock.year if stock.steps_per_year == 1 else _span(first, last)
    return f"mean of {step}" if stock.continuous else f"1 {_month(first)}"


def f_period(stock: Stock) -> str:
    """The twelve months that end with the last step."""
    _, last = _last_step(stock)
    return _span(last - 11, last)


def last_step(stock: Stock) -> str:
    return _span(*_last_step(stock))


def last_month(stock: Stock) -> str:
    """That of its last step, such as 2024-06."""
    return f"{_first_day(_last_step(stock)[1]):%Y-%m}"


def spans(stocks: Iterable[Stock]) -> dict[str, str]:
    """The `SPAN_COLUMNS`: the first and last day that any of the stocks' biomass, and F, are of."""
    rows = []
    for stock in stocks:
        first, last = _last_step(stock)
        end = _first_day(last + 1) - timedelta(days=1)
        rows.append((_first_day(first), end if stock.continuous else _first_day(first), _first_day(last - 11), end))
    ends = zip(SPAN_COLUMNS, (min, max, min, max), zip(*rows, strict=True), strict=True)
    return {name: extreme(days).isoformat() for name, extreme, days in ends}


def _first_day(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


def _last_step(stock: Stock) -> tuple[int, int]:
    """Its first and last month, counted from January of year 0."""
    months = 12 // stock.steps_per_year
    first = 12 * stock.year + (stock.period - 1) * months
    return first, first + months - 1


def _span(first: int, last: int) -> str:
    if first % 12 == 0 and last == first + 11:
        return f"all of {first // 12}"
    if first == last:
        return _month(first)
    return f"{MONTH_NAMES[first % 12] if first // 12 == last // 12 else _month(first)} to {_month(last)}"


def _month(count: int) -> str:
    return f"{MONTH_NAMES[count % 12]} {count // 12}"
