"""Regular coupon dates, and year fractions along them."""

import calendar
import datetime

import numpy as np

from xlhybrid.arrays import Dates, Floats
from xlhybrid.rates.daycount import DayCount, year_fractions


class CouponCalendar:
    """The unadjusted dates that roll from an anchor, from before `start` to after `end`.

    An anchor on the last day of a month keeps to month ends, as in Excel's coupon functions.
    """

    def __init__(
        self,
        anchor: datetime.date,
        frequency: int,
        day_count: DayCount,
        start: datetime.date,
        end: datetime.date,
    ) -> None:
        self.frequency, self.day_count = frequency, day_count
        period_months = 12 // frequency
        first, last = (
            (12 * (day.year - anchor.year) + day.month - anchor.month) // period_months
            for day in (start, end)
        )
        self.anchor_index = 1 - first
        anchor_month = 12 * (anchor.year - 1970) + anchor.month - 1
        months = (anchor_month + period_months * np.arange(first - 1, last + 2)).view("M8[M]")
        self.dates: Dates = (months + np.timedelta64(1, "M")).astype("M8[D]") - np.timedelta64(1, "D")
        if anchor.day < calendar.monthrange(anchor.year, anchor.month)[1]:
            self.dates = np.minimum(self.dates, months + np.timedelta64(anchor.day - 1, "D"))
        self._indices = np.arange(len(self.dates), dtype=float)

    def positions(self, dates: Dates) -> Floats:
        """Where dates fall among `self.dates`: 2.5 is half-way from the third to the fourth."""
        return np.asarray(np.interp(dates.view(np.int64), self.dates.view(np.int64), self._indices))

    def position(self, day: datetime.date) -> float:
        return float(self.positions(np.array([day], "M8[D]"))[0])

    def year_fractions(self, starts: Dates, ends: Dates) -> Floats:
        if self.day_count is DayCount.ACT_ACT_ICMA:
            return (self.positions(ends) - self.positions(starts)) / self.frequency
        return year_fractions(self.day_count, starts, ends)
