"""The time to which a stock's status refers, in words."""

from gigas.models.stocks import Stock
from gigas.tables.calendar import MONTH_NAMES


def biomass_date(stock: Stock) -> str:
    """Such as "1 January 2024", or "mean of December 2024"."""
    first, last = _last_step(stock)
    return f"mean of {_span(first, last).removeprefix('all of ')}" if stock.continuous else f"1 {_month(first)}"


def f_period(stock: Stock) -> str:
    """The twelve months that end with the last step."""
    _, last = _last_step(stock)
    return _span(last - 11, last)


def last_step(stock: Stock) -> str:
    return _span(*_last_step(stock))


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
