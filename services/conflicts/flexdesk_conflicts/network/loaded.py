"""The network as detection uses it. Power flow's libraries load only if there is a model."""

from dataclasses import dataclass

from flexdesk_conflicts.detection.rules import PowerFlow
from flexdesk_conflicts.grid.hierarchy import Hierarchy, Node
from flexdesk_conflicts.grid.models import Imported, Location, NetworkParts, NetworkSummary
from flexdesk_conflicts.grid.siting import Siting


@dataclass(frozen=True)
class Network:
    parts: NetworkParts
    hierarchy: Hierarchy
    siting: Siting | None = None
    power_flow: PowerFlow | None = None


def load(parts: NetworkParts) -> Network:
    hierarchy = Hierarchy(parts.hierarchy)
    if parts.model is None:
        return Network(parts, hierarchy)
    from flexdesk_conflicts.detection.by_power_flow import ByPowerFlow
    from flexdesk_conflicts.grid.flows import Grid

    grid = Grid(parts.model, parts.double_faults)
    siting = Siting(
        grid, hierarchy, parts.buses, parts.base_load, parts.outages, parts.double_faults
    )
    return Network(parts, hierarchy, siting, ByPowerFlow(siting))


def summary_of(network: Network, files: list[Imported]) -> NetworkSummary:
    siting, model = network.siting, network.parts.model
    return NetworkSummary(
        files=files,
        nodes=len(network.hierarchy.nodes),
        gsps=sum(len(node.path) == 1 for node in network.hierarchy.nodes),
        buses=len(siting.grid.buses) if siting else 0,
        branches=len(siting.grid.branches) if siting else 0,
        faults=len(siting.grid.single_faults) if siting else 0,
        double_faults=len(siting.grid.double_faults) if siting else 0,
        engine=siting.grid.engine if siting else None,
        notes=[*model.notes, *siting.notes] if model and siting else [],
    )


def location_of(node: Node, network: Network) -> Location:
    hierarchy, siting, gsp = network.hierarchy, network.siting, node.path[0]
    bus = siting.bus_for(node.path) if siting else None
    return Location(
        name=hierarchy.name_of(node.path),
        parent=hierarchy.name_of(node.path[:-1]) or None,
        gsp=gsp,
        limit_mw=None if node.limit_mw is None else float(node.limit_mw),
        connected_to=sorted(hierarchy.near(gsp) - {gsp}) if len(node.path) == 1 else [],
        bus=siting.grid.buses[bus] if siting and bus is not None else None,
    )
