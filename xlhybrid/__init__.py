"""Rock-bottom spreads and structural prices for hybrid bonds."""

__version__ = "0.1.0"
