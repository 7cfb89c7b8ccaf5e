"""From the sign of people's files to Flexdesk's, in which export is positive."""

from flexdesk_metering.files import headings
from flexdesk_metering.files.choosing import ACTIVE_CHANNEL
from flexdesk_metering.files.evidence import SIGN, Clue, Findings
from flexdesk_metering.files.listing import Listing
from flexdesk_metering.files.models import Sign
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import Unclear
from flexdesk_shared.messages.register import UnitKind
from flexdesk_shared.tables.grid import quoted

FACTOR: dict[Sign, int] = {"import": -1, "export": 1}
OPPOSITE: dict[Sign, Sign] = {"import": "export", "export": "import"}
WORDS: dict[Sign, frozenset[str]] = {"import": headings.IMPORT, "export": headings.EXPORT}
HINTS: dict[Sign, frozenset[str]] = {"import": headings.USE, "export": headings.OUTPUT}
"""Too weak to go by, since suppliers head an export meter's values Consumption too."""


def usual_sign(kind: UnitKind) -> Sign:
    """What a positive number in such a unit's file means, where nothing says."""
    return "import" if kind == "demand" else "export"


def sign_of(terms: list[tuple[int, Listing]], findings: Findings) -> Sign | None:
    """Of series that are added, or taken away. None where not even the kind of unit is known."""
    clues = [
        clue if factor > 0 else Clue(OPPOSITE[clue.value], f"{clue.because} and are taken away")
        for factor, listing in terms
        for clue in _said_by(listing)
    ]
    given, kind = findings.options.sign, findings.context.kind
    if not (given or clues or kind):
        unknown = Clue("import for a demand unit, or else export", "no heading says which")
        findings.note(SIGN, unknown, assumed=True)
        return None
    usual, heading = usual_sign(kind or "demand"), terms[0][1].heading
    otherwise: Clue[Sign] | str = Clue(usual, f"no heading says which, and it is a {kind} unit")
    if headings.says(heading, HINTS[OPPOSITE[usual]]):
        otherwise = (
            f"the values are headed {quoted(heading)}, and a {kind} unit's are usually {usual}"
        )
    sign = findings.decide(SIGN, given, clues, otherwise=otherwise)
    if kind and not given and sign != usual and len(terms) == 1:
        findings.warn(
            f"{clues[0].because}, so they count as {sign}, which is unusual for a {kind} unit"
        )
    return sign


def _said_by(listing: Listing) -> list[Clue[Sign]]:
    sheet = listing.sheet
    texts = [(listing.heading, f"the values are headed {quoted(listing.heading)}")]
    texts += [
        (cell, f"the values are of the channel {quoted(cell)}")
        for at in listing.labels
        if sheet.mostly(at, ACTIVE_CHANNEL.fullmatch)
        for cell in sheet.sample(at)[:1]
    ]
    found = []
    for text, because in texts:
        text = {"A+": "AI", "A-": "AE"}.get(text.partition(" ")[0], text)
        # A heading such as Import/Export does not say which way is positive.
        if len(said := [sign for sign, words in WORDS.items() if headings.says(text, words)]) == 1:
            found.append(Clue(said[0], because))
    return found


def check_sign(watts: Integers, sign: Sign, size_w: int, file: str) -> None:
    """Refuses a file that is nearly all negative, by more than an idle generator's own load."""
    if watts.min() >= 0:
        return
    negative, positive = watts[watts < 0], watts[watts > 0]
    mostly = len(negative) >= 9 * len(positive) and -negative.sum() > positive.sum()
    if mostly and (sign == "import" or -negative.min() * 10 >= size_w):
        raise Unclear(
            f"the sign looks wrong: a positive number in this file would be {sign}, and these "
            "are nearly all negative",
            "sign",
            "import or export, to say what a positive number means",
            where=file,
        )
