"""Has pandapower turn a network into matrices, and takes the numbers from them."""

import copy
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from pandapower.auxiliary import _add_auxiliary_elements
from pandapower.pd2ppc import _pd2ppc
from pandapower.pypower import idx_brch, idx_bus, idx_gen
from pandapower.pypower.makeYbus import branch_vectors

from flexdesk_conflicts.grid import pandapower_net
from flexdesk_conflicts.grid.cases import Element
from flexdesk_conflicts.grid.compiled import (
    BRANCH_TABLES,
    Admittances,
    Branch,
    Bus,
    Compiled,
    Pair,
    Point,
    Span,
    TapChanger,
    TapControl,
)
from flexdesk_conflicts.grid.pandapower_net import Opened

ENDS = [idx_brch.F_BUS, idx_brch.T_BUS]
HOLDS = {idx_bus.PV: "voltage", idx_bus.REF: "slack"}
MOST_TAPS = 200


def compile_network(given: Opened, source: str) -> Compiled:
    """Raises what pandapower raises, if it cannot solve the intact network."""
    solved = copy.deepcopy(given.net)
    pandapower_net.add_controllers(solved, given.controls)
    pandapower_net.solve(solved, given.options)
    matrices = _Matrices(given.net, solved)
    return Compiled(
        source=source,
        quick=False,
        buses=matrices.buses(),
        branches=[
            Branch(element=each, rating_mva=rating, row=given.rows.get(each, each[1]))
            for each, rating in matrices.ratings_mva()
        ],
        points=matrices.points(),
        spans=matrices.spans(),
        links=matrices.links(),
        taps=matrices.tap_changers(given.controls, solved.controller.object),
    )


def _pair(number: complex) -> Pair:
    return float(number.real), float(number.imag)


def _positive(figure: float) -> float | None:
    return float(figure) if 0 < figure < np.inf else None


class _Matrices:
    """pandapower merges buses that a switch joins, but a busbar fault parts them again. So the
    network is compiled with an impedance in each such switch, which is then left out."""

    def __init__(self, net: Any, solved: Any) -> None:
        self.net = net = copy.deepcopy(net)
        self.solved = solved
        switches, in_service = net.switch, net.bus.index[net.bus.in_service]
        self.is_link = (switches.et == "b") & switches.closed & ~(switches.z_ohm > 0)
        self.is_link &= switches.bus.isin(in_service) & switches.element.isin(in_service)
        switches.loc[self.is_link, "z_ohm"] = 1.0
        net._options = solved._options | {"init_vm_pu": "flat", "init_va_degree": "flat"}
        net._options["recycle"] = None
        _add_auxiliary_elements(net)
        self.ppc, inner = _pd2ppc(net)
        self.own = net._pd2ppc_lookups["bus"][net.bus.index]
        added = np.setdiff1d(np.arange(len(self.ppc["bus"])), self.own)
        self.order = np.concatenate([self.own, added])
        self.point_of = np.argsort(self.order)
        self.ends = self.point_of[self.ppc["branch"][:, ENDS].real.astype(int)]
        self.elements = list(self._elements())
        links = {("switch", index) for index in switches.index[self.is_link]}
        in_use = np.flatnonzero(inner["internal"]["branch_is"]).tolist()
        self.rows = [row for row in in_use if self.elements[row][0] not in links]

    def _elements(self) -> Iterator[tuple[Element, int]]:
        """For each row of the branch matrix: what it is part of, and which part."""
        for table, (first, end) in self.net._pd2ppc_lookups["branch"].items():
            index = self.net[table].index
            if table == "switch":
                index = index[self.net._impedance_bb_switches]
            for at in range(end - first):
                yield (table, int(index[at % len(index)])), at // len(index)

    def _at_buses(self, table: str, figures: Any) -> Any:
        rows = self.net[table]
        totals = (figures * rows.scaling * rows.in_service).groupby(rows.bus).sum()
        return totals.reindex(self.net.bus.index, fill_value=0).to_numpy(float)

    def buses(self) -> list[Bus]:
        """pandapower writes 0 and 2 for a bus that has no limits."""
        net = self.net
        limits = net.bus.reindex(columns=["min_vm_pu", "max_vm_pu"]).to_numpy(float)
        generation = sum(self._at_buses(table, net[table].p_mw) for table in ("gen", "sgen"))
        return [
            Bus(
                index=index,
                least_pu=least if least > 0 else None,
                most_pu=most if 0 < most < 2 else None,
                generation_mw=mw,
            )
            for index, (least, most), mw in zip(net.bus.index, limits, generation, strict=True)
        ]

    def links(self) -> dict[int, tuple[int, int]]:
        at = self.net.bus.index.get_loc
        rows = self.net.switch[self.is_link]
        return {int(each.Index): (at(each.bus), at(each.element)) for each in rows.itertuples()}

    def ratings_mva(self) -> Iterator[tuple[Element, float | None]]:
        net = self.net
        line_kv = net.bus.vn_kv.loc[net.line.from_bus].to_numpy()
        ratings = {
            "line": 3**0.5 * line_kv * net.line.max_i_ka * net.line.df,
            "trafo": net.trafo.sn_mva * net.trafo.df,
            "trafo3w": net.trafo3w.sn_hv_mva,
            "impedance": 0 * net.impedance.sn_mva,
        }
        for table in BRANCH_TABLES:
            for index, rating in ratings[table].items():
                yield (table, int(index)), _positive(rating)

    def _as_solved(self) -> Any:
        """Each point's row in the bus matrix that pandapower solved. Switches come last among the
        branches of both matrices, so the other branches' ends match the added points up."""
        solved = self.solved._ppc
        shared = sum(table != "switch" for (table, _), _ in self.elements)
        rows = np.zeros(len(self.order), int)
        rows[self.ends[:shared]] = solved["branch"][:shared, ENDS].real.astype(int)
        rows[: len(self.own)] = self.solved._pd2ppc_lookups["bus"][self.net.bus.index]
        return solved["bus"][rows]

    def _load(self) -> Any:
        load, uneven = np.zeros((len(self.order), 2)), self.net.asymmetric_load
        for column, name in enumerate(("p{}_mw", "q{}_mvar")):
            phases = uneven[[name.format(f"_{phase}") for phase in "abc"]].sum(axis=1)
            load[: len(self.own), column] = self._at_buses("asymmetric_load", phases)
            load[: len(self.own), column] += self._at_buses("load", self.net.load[name.format("")])
        return load

    def points(self) -> list[Point]:
        gens, load = self.ppc["gen"], self._load()
        gens = gens[gens[:, idx_gen.GEN_STATUS] > 0]
        generation = np.zeros((len(self.order), 2))
        at = self.point_of[gens[:, idx_gen.GEN_BUS].astype(int)]
        np.add.at(generation, at, np.nan_to_num(gens[:, [idx_gen.PG, idx_gen.QG]]))
        points = []
        for at, (own, solved) in enumerate(
            zip(self.ppc["bus"][self.order], self._as_solved(), strict=True)
        ):
            voltage = solved[idx_bus.VM] * np.exp(1j * np.radians(solved[idx_bus.VA]))
            holds = HOLDS.get(own[idx_bus.BUS_TYPE], "nothing")
            is_live = own[idx_bus.BUS_TYPE] != idx_bus.NONE
            point = {
                "kv": own[idx_bus.BASE_KV],
                "live": is_live,
                "holds": holds,
                "voltage": _pair(voltage if is_live and np.isfinite(voltage) else 1),
                "generation": generation[at].tolist() if holds == "voltage" else (0, 0),
                "drawn": own[[idx_bus.PD, idx_bus.QD]].tolist(),
                "load": load[at].tolist(),
                "by_current": solved[[idx_bus.CID_P, idx_bus.CID_Q]].tolist(),
                "by_impedance": solved[[idx_bus.CZD_P, idx_bus.CZD_Q]].tolist(),
                "shunt": own[[idx_bus.GS, idx_bus.BS]].tolist(),
            }
            points.append(Point.model_validate(point))
        return points

    def _admittances(self, ppc: Any, rows: list[int]) -> list[Admittances]:
        vectors = branch_vectors(ppc["branch"][rows], len(rows))
        return [
            (_pair(from_from), _pair(from_to), _pair(to_from), _pair(to_to))
            for to_to, from_from, from_to, to_from in np.array(vectors).T * ppc["baseMVA"]
        ]

    def spans(self) -> list[Span]:
        kv = self.ppc["bus"][self.order, idx_bus.BASE_KV]
        tables = {name: self.net[name].to_dict("index") for name in ("line", "trafo", "trafo3w")}
        spans = []
        for row, admittances in zip(self.rows, self._admittances(self.ppc, self.rows), strict=True):
            (table, index), part = self.elements[row]
            ends = self.ends[row].tolist()
            rated = _rated_ka(table, tables[table][index], part) if table in tables else (0, 0)
            first, second = (
                100 / (3**0.5 * kv[end] * ka) if _positive(ka) else 0
                for end, ka in zip(ends, rated, strict=True)
            )
            span = Span(
                element=(table, index),
                ends=(ends[0], ends[1]),
                admittances=admittances,
                percent_per_pu=(first, second),
                feeds=table == "trafo" or part > 0,
            )
            spans.append(span)
        return spans

    def tap_changers(self, controls: list[TapControl], controllers: Any) -> list[TapChanger]:
        """Compiles the network again at each tap, with all the transformers moving together."""
        net, spans_of = self.net, defaultdict[Element, list[int]](list)
        for span, row in enumerate(self.rows):
            spans_of[self.elements[row][0]].append(span)
        changers = [_changer(net, *each) for each in zip(controls, controllers, strict=True)]
        for step in range(max((len(each.positions) for each in changers), default=0)):
            moving = [each for each in changers if step < len(each.positions)]
            for each in moving:
                table, index = each.control.element
                net[table]["tap_pos"] = net[table]["tap_pos"].astype(float)
                net[table].at[index, "tap_pos"] = each.positions[step]
            ppc, _ = _pd2ppc(net)
            for each in moving:
                for span in spans_of[each.control.element]:
                    each.admittances.setdefault(span, []).extend(
                        self._admittances(ppc, [self.rows[span]])
                    )
        return changers


def _rated_ka(table: str, row: dict[str, Any], part: int) -> Pair:
    """At each end. A three-winding transformer has no rating at its star point."""
    if table == "line":
        return row["max_i_ka"] * row["df"], row["max_i_ka"] * row["df"]
    if table == "trafo":
        mva = row["sn_mva"] * row["df"]
        return mva / 3**0.5 / row["vn_hv_kv"], mva / 3**0.5 / row["vn_lv_kv"]
    side = ("hv", "mv", "lv")[part]
    ka = row[f"sn_{side}_mva"] / 3**0.5 / row[f"vn_{side}_kv"]
    return (0, ka) if part else (ka, 0)


def _changer(net: Any, control: TapControl, controller: Any) -> TapChanger:
    table, index = control.element
    row = net[table].loc[index]
    if not (0 <= row.tap_max - row.tap_min <= MOST_TAPS and _positive(abs(row.tap_step_percent))):
        raise ValueError(
            f"{table} {index} has a tap controller, but no sound range or step of taps"
        )
    lowering = controller.tap_side_coeff * controller.tap_sign
    is_continuous = control.tolerance is not None
    return TapChanger(
        control=control,
        bus=net.bus.index.get_loc(row[f"{control.side}_bus"]),
        position=row.tap_neutral if np.isnan(row.tap_pos) else row.tap_pos,
        steps_per_pu=-lowering
        * (100 / row.tap_step_percent / controller.t_nom if is_continuous else 1),
        positions=[*np.arange(row.tap_min, row.tap_max).tolist(), float(row.tap_max)],
        admittances={},
    )
