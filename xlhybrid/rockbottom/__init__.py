"""The rating-migration model: bond terms, then a schedule, one recursion, and a spread."""
