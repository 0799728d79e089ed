"""Curves, day counts, coupon dates and yields."""
