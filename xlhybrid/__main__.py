"""`python -m xlhybrid` is the `xlhybrid` command."""

from xlhybrid.cli import main

main(prog_name="xlhybrid")
