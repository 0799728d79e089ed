"""The values that each numeric input may take, and what to say when it does not."""

import math
import numbers
from collections.abc import Container, Mapping, Sequence
from typing import Any, NamedTuple

from xlhybrid.errors import InputError


class _Range(NamedTuple):
    low: float
    high: float
    remedy: str


_ABOVE_ZERO = math.ulp(0.0)
# A 1 in a rate is 1% typed as a whole number far more often than it is 100%.
_BELOW_ONE = math.nextafter(1.0, 0.0)
_DECIMAL = "as a decimal (0.05 for 5%)"
_AMOUNT = _Range(0.0, 1e18, "an amount of 0 or more")
_POSITIVE_AMOUNT = _Range(_ABOVE_ZERO, 1e18, "an amount above 0")
_RATE = _Range(0.0, _BELOW_ONE, f"a rate from 0 to under 100%, {_DECIMAL}")
_SIGNED_RATE = _Range(-_BELOW_ONE, _BELOW_ONE, f"a rate between -100% and 100%, {_DECIMAL}")
_SHARE = _Range(0.0, 1.0, f"a share from 0 to 100%, {_DECIMAL}")
_VOLATILITY = _Range(0.001, 1.5, f"a volatility from 0.1% to 150%, {_DECIMAL}")

_RANGES = {
    **dict.fromkeys(
        ["asset_value", "face_value", "senior_face", "hybrid_face", "call_price", "call_barrier"],
        _POSITIVE_AMOUNT,
    ),
    **dict.fromkeys(
        ["convertible_face", "initial_barrier", "protection_barrier", "debt", "hybrid", "equity"], _AMOUNT
    ),
    **dict.fromkeys(["coupon_rate", "senior_coupon_rate", "hybrid_coupon_rate", "payout_rate"], _RATE),
    **dict.fromkeys(
        ["asset_drift", "barrier_growth_rate", "cost_of_debt", "cost_of_hybrid", "cost_of_equity"],
        _SIGNED_RATE,
    ),
    **dict.fromkeys(["tax_rate", "equity_recovery", "senior_recovery", "deductible_share"], _SHARE),
    **dict.fromkeys(["volatility", "min_volatility", "max_volatility"], _VOLATILITY),
    "market_price": _POSITIVE_AMOUNT,
    "step_up": _Range(0.0, 0.2, "a step-up from 0 to 20%, as a decimal (0.0025 for 25 bp)"),
    "risk_free_rate": _Range(1e-4, _BELOW_ONE, f"a positive rate, from 0.01% to under 100%, {_DECIMAL}"),
    "protection_years": _Range(0.0, 100.0, "the years to the call date, from 0 to 100"),
    "maturity_years": _Range(0.001, 100.0, "the years to maturity, from 0.001 to 100"),
    "omission_ratio": _Range(1.0, 100.0, "a multiple of the default barrier from 1 to 100, such as 1.05"),
    "convertible_coupon_rate": _Range(-1e9, 1e9, f"a rate {_DECIMAL}"),
    "min_capital_ratio": _Range(1e-4, 0.99, f"a ratio from 0.01% to 99%, {_DECIMAL}"),
    "conversion_ratio": _Range(0.0, 100.0, "the book equity given per unit of face, from 0 to 100"),
    "market_to_book_initial": _Range(_ABOVE_ZERO, 100.0, "a ratio above 0 and up to 100, such as 1.2"),
    "market_to_book_volatility": _Range(0.0, 3.0, f"a volatility from 0 to 300%, {_DECIMAL}"),
    "market_to_book_correlation": _Range(-1.0, 1.0, "a correlation from -1 to 1"),
    "market_to_book_log_drift": _Range(-5.0, _BELOW_ONE, f"a rate from -500% to under 100%, {_DECIMAL}"),
}


def check_numbers(values: Mapping[str, Any], optional: Container[str] = ()) -> None:
    """Refuse any value outside the range for its name. An `optional` one may be None."""
    for name, value in values.items():
        if name not in _RANGES or (value is None and name in optional):
            continue
        low, high, remedy = _RANGES[name]
        if type(value) is not float and (isinstance(value, bool) or not isinstance(value, numbers.Real)):
            raise InputError(f"{name} is {'missing' if value is None else repr(value)}; enter {remedy}")
        if not low <= float(value) <= high:
            raise InputError(f"{name} is {float(value):g}; enter {remedy}")


def chosen_word(name: str, given: object, words: Sequence[str]) -> str:
    """One of `words`, whatever the case and the separators, and with -ize for -ise."""
    word = str(given).strip().lower().replace("_", "-").replace(" ", "-").replace("ize", "ise")
    if word not in words:
        raise InputError(f'{name} "{given}" is not known; enter {", ".join(words[:-1])} or {words[-1]}')
    return word
