"""Rating scales and migration matrices."""
