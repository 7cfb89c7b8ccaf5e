"""United Kingdom VAT numbers."""

import re

WEIGHTS = (8, 7, 6, 5, 4, 3, 2)
_STANDARD = re.compile(r"(?:GB|XI)?([0-9]{7})([0-9]{2})(?:[0-9]{3})?")
_PUBLIC_BODY = re.compile(r"(?:GB|XI)?(?:GD[0-4]|HA[5-9])[0-9]{2}")


def is_valid(number: str) -> bool:
    """Whether its check digits hold, in the older series or the newer one, which adds 55.

    Three more digits name a branch. Government departments and health authorities have no check.
    """
    plain = re.sub(r"[ .-]", "", number).upper()
    if found := _STANDARD.fullmatch(plain):
        weighted = sum(int(digit) * by for digit, by in zip(found[1], WEIGHTS, strict=True))
        return weighted > 0 and (weighted + int(found[2])) % 97 in (0, 97 - 55)
    return bool(_PUBLIC_BODY.fullmatch(plain))
