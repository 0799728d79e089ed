"""Structural prices: callable perpetuals, hybrid capital and contingent capital as claims on the assets."""

from xlhybrid.structural.pricing import (
    conversion_profile,
    default_boundary,
    detail,
    implied_volatility,
    par_coupon,
    price,
    prices,
    senior_par_coupon,
)
from xlhybrid.structural.results import (
    BoundaryPoint,
    ContingentDetail,
    ConversionPoint,
    HybridDetail,
    PerpetualDetail,
)
from xlhybrid.structural.terms import ContingentCapital, HybridCapital, Perpetual
from xlhybrid.structural.wacc import hybrid_wacc

__all__ = [
    "BoundaryPoint",
    "ContingentCapital",
    "ContingentDetail",
    "ConversionPoint",
    "HybridCapital",
    "HybridDetail",
    "Perpetual",
    "PerpetualDetail",
    "conversion_profile",
    "default_boundary",
    "detail",
    "hybrid_wacc",
    "implied_volatility",
    "par_coupon",
    "price",
    "prices",
    "senior_par_coupon",
]
