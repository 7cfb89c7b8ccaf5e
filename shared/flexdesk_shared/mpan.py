"""Meter point administration numbers."""

import re
from typing import Annotated

from pydantic import AfterValidator

WEIGHTS = (3, 5, 7, 13, 17, 19, 23, 29, 31, 37, 41, 43)


def check_digit(first_twelve: str) -> str:
    return str(sum(int(d) * w for d, w in zip(first_twelve, WEIGHTS, strict=True)) % 11 % 10)


def as_typed(cell: str) -> str:
    """A long number without its spaces, and without what a spreadsheet adds to it.

    One in scientific notation is restored only if all its digits are still there.
    """
    text = re.sub(r"^'|^=\"(.*)\"$", r"\1", "".join(cell.split()))
    if found := re.fullmatch(r"([0-9])[.,]([0-9]+)[Ee]\+?([0-9]{1,2})", text):
        return found[1] + found[2] if len(found[2]) == int(found[3]) else text
    if re.fullmatch(r"[0-9]{1,3}([.,][0-9]{3}){2,}", text):
        return re.sub("[.,]", "", text)
    return re.sub(r"^([0-9]+)[.,]0+$", r"\1", text)


def core_of(text: str) -> str:
    """The 13-digit core, from either the 13- or the 21-character form."""
    digits = as_typed(text)
    if re.fullmatch(r"\d([.,]\d+)?E\+?\d+", digits, re.IGNORECASE):
        raise ValueError(
            f'a spreadsheet has rounded the MPAN to "{text}"; format the column as text and '
            "enter it again"
        )
    # The line loss factor class in the long form's top line may hold letters.
    if not re.fullmatch(r"([0-9]{5}[0-9A-Za-z]{3})?[0-9]{13}", digits):
        raise ValueError(f'the MPAN "{text}" does not have 13 or 21 digits')
    core = digits[-13:]
    if check_digit(core[:12]) != core[12]:
        raise ValueError(f'the MPAN "{text}" has the wrong check digit')
    return core


Mpan = Annotated[str, AfterValidator(core_of)]
