"""A resource that opted out of a reinforcement is curtailed as if it had not been built."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from flexdesk_lfm.clearing.models import ConstraintBook, Inputs
from flexdesk_lfm.clearing.rules import run
from flexdesk_lfm.constraints.models import ReservedHeadroom


def withheld_w(
    books: Sequence[ConstraintBook],
    spare_w: Mapping[str, int],
    reserved: Sequence[ReservedHeadroom],
) -> dict[str, int]:
    """Each one's usual curtailment on the old network, which those who paid would have shared."""
    found: dict[str, int] = defaultdict(int)
    for book in books:
        own = [each for each in reserved if each.constraint == book.constraint]
        funders = {unit for each in own for unit in each.funders}
        denied_w = {
            entry.name: sum(each.headroom_w for each in own if entry.name in each.opted_out)
            for entry in book.entries
            if entry.kind == "constrained"
        }
        as_before = [e.but(kind="constrained") if e.name in funders else e for e in book.entries]
        for headroom_w in set(denied_w.values()) - {0}:
            need_w = max(book.relief_w + headroom_w - spare_w.get(book.constraint, 0), 0)
            old = book.but(entries=as_before, relief_w=need_w)
            for row in run(Inputs(minutes=1, books=[old], trading=False)).resources:
                if denied_w.get(row.name) == headroom_w:
                    found[row.name] = max(found[row.name], row.bau_w)
    return found


def less_withheld(book: ConstraintBook, withheld: Mapping[str, int]) -> ConstraintBook:
    """What is left for the market. Output that is withheld cannot be bid for or offered."""
    if not withheld:
        return book
    relief_w = int(sum(withheld.get(each.name, 0) * each.sensitivity for each in book.entries))
    return book.but(
        relief_w=max(book.relief_w - relief_w, 0),
        entries=[e.but(output_w=e.output_w - withheld.get(e.name, 0)) for e in book.entries],
    )
