"""Bond ids, however they are typed."""

import re

_VENDOR_SUFFIX = re.compile(r"\s+(CORP|GOVT|PFD|ISIN)$|(?<=\d)=R?$")
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")


def id_key(text: str) -> str:
    """The form in which two ids are compared: upper case, without spaces or a vendor's suffix."""
    return "".join(_VENDOR_SUFFIX.sub("", " ".join(text.upper().split())).split())


def is_isin_shaped(key: str) -> bool:
    return _ISIN.fullmatch(key) is not None


def has_wrong_check_digit(key: str) -> bool:
    """Whether an id has the shape of an ISIN but fails its Luhn check (ISO 6166)."""
    if not is_isin_shaped(key):
        return False
    digits = [int(digit) for character in key for digit in str(int(character, 36))][::-1]
    return (sum(digits[::2]) + sum(sum(divmod(2 * digit, 10)) for digit in digits[1::2])) % 10 != 0
