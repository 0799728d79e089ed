"""Writes files so that nothing of the user's is lost."""

import contextlib
import os
from collections.abc import Iterable
from pathlib import Path

from xlhybrid.errors import InputError


def check_target(target: Path, force: bool, inputs: Iterable[object] = ()) -> None:
    """Refuse before the work is done, not after."""
    if not target.parent.is_dir():
        raise InputError(f"the folder of {target} does not exist; create it, or choose another")
    if not target.exists():
        return
    if any(isinstance(each, str) and os.path.exists(each) and target.samefile(each) for each in inputs):
        raise InputError(f"{target} is also an input, and inputs are never changed; choose another name")
    if not force:
        raise InputError(f"{target} already exists; choose another name, or add --force to replace it")


def write_atomically(target: Path, content: bytes) -> None:
    try:
        replace_whole(target, content)
    except OSError as error:
        raise InputError(
            f"{target} cannot be written ({error.strerror}); close it in Excel, or choose another name"
        ) from None


def replace_whole(target: Path, content: bytes) -> None:
    """The target is either as it was or whole, whatever goes wrong."""
    draft = target.with_name(f"~{target.name}.{os.getpid()}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(target)
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
