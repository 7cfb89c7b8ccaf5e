"""Names whatever a model holds that the studies leave out or simplify."""

from collections import Counter
from collections.abc import Iterator, Sized
from typing import Any

from flexdesk_conflicts.grid import pandapower_net
from flexdesk_conflicts.grid.pandapower_net import Document, Opened
from flexdesk_shared.tables.grid import quoted

SOLVER_OPTIONS = (
    *("algorithm", "init", "init_vm_pu", "init_va_degree", "max_iteration", "tolerance_mva"),
    *("numba", "lightsim2grid", "check_connectivity", "recycle", "run_control", "mode", "ac"),
)
DEPENDENCE = [f"const_{kind}_{power}_percent" for kind in "zi" for power in "pq"]


def omissions(document: Document, given: Opened) -> list[str]:
    return [*_unread(document), *_simplified(given.net)]


def _unread(document: Document) -> Iterator[str]:
    known = {*pandapower_net.modelled_tables(), *pandapower_net.NO_BEARING}
    tables = [
        quoted(name)
        for name, part in document.items()
        if name not in known and not name.startswith(("res_", "_")) and "geodata" not in name
        if _holds_rows(part)
    ]
    if tables:
        yield f"these tables are not modelled: {', '.join(sorted(tables))}"
    idle = Counter(kind for kind, found in pandapower_net.controllers(document) if found is None)
    for kind, count in sorted(idle.items()):
        yield f"controllers of the kind {quoted(kind)} are not modelled, and the model has {count}"
    saved = pandapower_net.unwrapped(document.get("user_pf_options")) or {}
    if unused := sorted(set(saved).difference(pandapower_net.OPTIONS, SOLVER_OPTIONS)):
        yield f"these saved options are not used: {', '.join(map(quoted, unused))}"


def _holds_rows(part: Any) -> bool:
    """SimBench keeps its profiles as tables inside a dictionary."""
    if pandapower_net.is_table(part):
        return bool(pandapower_net.unwrapped(part).get("index", True))
    return isinstance(part, dict) and any(map(pandapower_net.is_table, part.values()))


def _simplified(net: Any) -> Iterator[str]:
    def in_service(table: str) -> Any:
        return net[table][net[table].in_service.astype(bool)]

    found: list[tuple[str, Any, str]] = []
    for table in ("trafo", "trafo3w"):
        rows = in_service(table)
        off_neutral = (rows.tap_pos - rows.tap_neutral).abs() > 0
        untyped = rows.reindex(columns=["tap_changer_type"]).iloc[:, 0].isin([None, "", "nan"])
        untyped |= rows.reindex(columns=["tap_changer_type"]).iloc[:, 0].isna()
        what = "a tap position with no type of tap changer is not modelled, as in pandapower"
        found.append((table, rows.index[off_neutral & untyped], what))
    for table in ("asymmetric_load", "asymmetric_sgen"):
        found.append((table, in_service(table).index, "unbalanced power is studied as balanced"))
    for table in ("dcline", "tcsc", "line_dc"):
        found.append((table, in_service(table).index, "loading and faults are not studied"))
    rated = net.switch.reindex(columns=["in_ka"]).in_ka.astype(float) > 0
    found.append(("switch", net.switch.index[rated], "the ratings of switches are not checked"))
    loads = in_service("load")
    mixed = (loads[DEPENDENCE] != 0).any(axis=1) & loads.bus.isin(in_service("sgen").bus)
    what = "a load's voltage dependence also applies to generators at its bus, as in pandapower"
    found.append(("load", loads.index[mixed], what))
    return (f"{what} ({_some(table, rows)})" for table, rows, what in found if len(rows))


def _some(table: str, rows: Any) -> str:
    others: Sized = rows[1:]
    return f"{table}:{rows[0]}" + (f" and {len(others)} more" if len(others) else "")
