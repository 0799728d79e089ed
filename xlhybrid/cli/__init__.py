"""The `xlhybrid` command."""

import click

from xlhybrid import __version__
from xlhybrid.cli import addin, calibrate, check, pricing, structural, workbook
from xlhybrid.errors import InputError


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)


@click.group(cls=_Commands)
@click.version_option(__version__)
def main() -> None:
    """Rock-bottom spreads and structural prices for hybrid bonds.

    Results go to standard output and notes to standard error. The exit status is 0 if all was priced,
    1 if some rows failed, and 2 if the input was unusable.
    """


for _command in (
    *pricing.COMMANDS,
    calibrate.calibrate_command,
    check.check,
    workbook.workbook_command,
    *structural.COMMANDS,
    *addin.COMMANDS,
):
    main.add_command(_command)
