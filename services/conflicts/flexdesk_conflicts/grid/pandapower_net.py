"""A pandapower network, from the tables of its JSON file.

pandapower's own loader would import and run whatever a file names, so it is never used. The only
objects that are made are tap controllers, from their figures.
"""

import json
import logging
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandapower as pp
import pandas as pd
from pandapower.control import ContinuousTapControl, DiscreteTapControl

from flexdesk_conflicts.grid.cases import Element
from flexdesk_conflicts.grid.compiled import TapControl

logging.getLogger("pandapower").setLevel(logging.CRITICAL)  # What matters is raised, or noted.

Document = dict[str, Any]
MOST_IN_PARALLEL = 100
MOST_INDEX = 10_000_000
"""pandapower makes arrays as long as its highest index."""
SCALARS = ("version", "format_version", "f_hz", "sn_mva")
CHARACTERISTICS = (
    *("trafo_characteristic_table", "shunt_characteristic_table", "q_capability_curve_table"),
)
NO_BEARING = ("measurement", "pwl_cost", "poly_cost", "group", "controller")
OPTIONS = (
    *("calculate_voltage_angles", "trafo_model", "trafo3w_losses", "switch_rx_ratio", "delta_q"),
    *("enforce_p_lims", "enforce_q_lims", "voltage_depend_loads", "distributed_slack"),
    *("consider_line_temperature", "tdpf", "tdpf_delay_s", "tdpf_update_r_theta"),
    "neglect_open_switch_branches",
)
"""Those of a file's saved options that change the network, and not just how it is solved."""
TAP_CONTROLS = ("DiscreteTapControl", "ContinuousTapControl")
OLD_NAMES = {"tid": "element_index", "transformer_index": "element_index"}
OLD_NAMES |= {"trafotable": "element", "trafotype": "element"}


@dataclass(frozen=True)
class Opened:
    net: Any
    options: dict[str, Any]
    controls: list[TapControl]
    rows: dict[Element, int]
    """For each circuit that was split from a parallel row, that row."""


@cache
def modelled_tables() -> frozenset[str]:
    empty = pp.create_empty_network()
    tables = {name for name, each in empty.items() if isinstance(each, pd.DataFrame)}
    inputs = {name for name in tables if not name.startswith(("res_", "_"))}
    return frozenset(inputs.difference(NO_BEARING).union(CHARACTERISTICS))


def unwrapped(value: Any) -> Any:
    """What pandapower wrote inside a wrapper, as plain data."""
    if isinstance(value, dict) and "_object" in value:
        inner = value["_object"]
        is_json = isinstance(inner, str) and inner.lstrip().startswith(("{", "["))
        return unwrapped(json.loads(inner) if is_json else inner)
    return [unwrapped(each) for each in value] if isinstance(value, list) else value


def is_table(value: Any) -> bool:
    return isinstance(value, dict) and value.get("_class") in ("DataFrame", "GeoDataFrame")


def essentials(document: Document) -> Document:
    """The parts of a file that bear on power flow."""
    wanted = {*modelled_tables(), *SCALARS, "controller", "user_pf_options"}
    return {name: part for name, part in document.items() if name in wanted}


def table_of(written: Any) -> Any:
    split = unwrapped(written)
    table = pd.DataFrame(split["data"], split["index"], split["columns"], dtype=object)
    for column, kind in written.get("dtype", {}).items():
        if column in table and kind.lower().startswith(("float", "int", "uint", "bool")):
            is_holed = table[column].isna().any() and kind.startswith(("int", "uint"))
            table[column] = table[column].astype("float64" if is_holed else kind)
    if "geo" in table:
        table["geo"] = None
    return table if len(table) else table.set_index(table.index.astype("int64"))


def opened(document: Document) -> Opened:
    net = pp.create_empty_network(add_stdtypes=False)
    for name in modelled_tables().intersection(document):
        net[name] = table = table_of(document[name])
        is_sound = table.index.is_unique and table.index.dtype.kind in "iu"
        if len(table) and not (
            is_sound and 0 <= table.index.min() <= table.index.max() < MOST_INDEX
        ):
            raise ValueError(f"each {name} needs an index of its own, from 0 to {MOST_INDEX - 1:,}")
    for name in set(SCALARS).intersection(document):
        net[name] = value = unwrapped(document[name])
        if name in ("f_hz", "sn_mva") and not (
            isinstance(value, int | float) and 0 < value < np.inf
        ):
            raise ValueError(f"its {name} must be a number over 0")
        if name.endswith("version") and not isinstance(value, str | float):
            raise ValueError(f"its {name} must be pandapower's, such as 3.0.0")
    net.format_version = unwrapped(document.get("format_version", net.version))
    pp.convert_format(net, donot_open_newer=False)
    rows = _split_parallel(net, "line", "l") | _split_parallel(net, "trafo", "t")
    controls = [each for _, found in controllers(document) for each in found or ()]
    controls += [
        control.but(element=circuit)
        for circuit, row in rows.items()
        for control in controls
        if control.element == (circuit[0], row)
    ]
    saved = unwrapped(document.get("user_pf_options")) or {}
    options = {name: unwrapped(saved[name]) for name in OPTIONS if name in saved}
    return Opened(net, options, [each for each in controls if _has_work(net, each)], rows)


def controllers(document: Document) -> Iterator[tuple[str, list[TapControl] | None]]:
    """Each that is in service: its class, and what it controls, or None if it is not modelled."""
    if "controller" not in document:
        return
    table = table_of(document["controller"])
    for row in table.to_dict("records"):
        written = row.get("object") or row.get("controller")
        kind = str(written.get("_class")) if isinstance(written, dict) else "controller"
        if row.get("in_service", True):
            yield kind, list(_tap_controls(kind, row, written)) if kind in TAP_CONTROLS else None


def _tap_controls(kind: str, row: dict[str, Any], written: Any) -> Iterator[TapControl]:
    said = {OLD_NAMES.get(k, k): unwrapped(v) for k, v in unwrapped(written).items()}
    table = {"2W": "trafo", "3W": "trafo3w"}.get(said["element"], said["element"])
    is_discrete = kind == "DiscreteTapControl"
    band = ("vm_lower_pu", "vm_upper_pu") if is_discrete else ("vm_set_pu", "vm_set_pu")
    figures = (said["element_index"], said["side"], *(said[name] for name in band), said["tol"])
    for index, side, least, most, tolerance in np.broadcast(*figures):
        yield TapControl(
            element=(table, int(index)),
            side=str(side),
            level=float(np.min(unwrapped(row.get("level")) or 0)),
            least_pu=float(least),
            most_pu=float(most),
            tolerance=None if is_discrete else float(tolerance),
        )


def _has_work(net: Any, control: TapControl) -> bool:
    """As in pandapower, a controller is idle if an external grid holds its bus."""
    table, index = control.element
    if index not in net[table].index or not net[table].at[index, "in_service"]:
        return False
    bus = net[table].at[index, f"{control.side}_bus"]
    return bus not in net.ext_grid.bus[net.ext_grid.in_service].to_numpy()


def add_controllers(net: Any, controls: list[TapControl]) -> None:
    for each in controls:
        table, index = each.element
        common = {"side": each.side, "element": table, "level": each.level}
        if each.tolerance is None:
            DiscreteTapControl(net, index, each.least_pu, each.most_pu, **common)
        else:
            ContinuousTapControl(net, index, each.least_pu, each.tolerance, **common)


def solve(net: Any, options: dict[str, Any], *, taps: bool = True) -> None:
    """By pandapower's own solver, which owes nothing to the quick engine's."""
    pp.runpp(net, run_control=taps, numba=False, lightsim2grid=False, max_iteration=30, **options)


def _split_parallel(net: Any, name: str, switch_kind: str) -> dict[Element, int]:
    """Circuits in parallel are one row in pandapower, and a single fault takes only one out."""
    table, switches = net[name], net.switch
    if not (table["parallel"] > 1).any():
        return {}
    if table["parallel"].max() > MOST_IN_PARALLEL:
        raise ValueError(f"a {name} stands for more than {MOST_IN_PARALLEL} in parallel")
    originals = table.index.repeat(table["parallel"].astype(int) - 1)
    added = table.loc[originals].reset_index(drop=True)
    added.index += int(table.index.max()) + 1
    counts = added.groupby(originals).cumcount()
    added["name"] = [
        f"{each if each and pd.notna(each) else f'{name} {row}'} (circuit {count + 2})"
        for each, row, count in zip(added["name"], originals, counts, strict=True)
    ]
    net[name] = pd.concat([table, added]).assign(parallel=1)
    for old, new in zip(originals, added.index, strict=True):
        own = switches[(switches["et"] == switch_kind) & (switches["element"] == old)]
        if len(own):
            numbers = int(net.switch.index.max()) + 1 + np.arange(len(own))
            net.switch = pd.concat([net.switch, own.assign(element=new).set_index(numbers)])
    return {(name, int(new)): int(old) for old, new in zip(originals, added.index, strict=True)}
