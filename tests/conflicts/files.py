"""INT-009 files for tests. Times are on Monday 12 January 2026, when London keeps UTC."""

from flexdesk_conflicts.detection.entries import asset_keys, in_force
from flexdesk_conflicts.detection.policy import Terms
from flexdesk_conflicts.detection.rules import Setting, detect
from flexdesk_conflicts.detection.runs import findings_of
from flexdesk_conflicts.int009.reading import read_lines
from flexdesk_conflicts.network.hierarchy_file import read_hierarchy
from flexdesk_shared.tables.writing import write_csv

SCHEDULED = "scheduled constraint management"
PRE_FAULT = "pre-fault constraint management"
POST_FAULT = "post-fault constraint management"
RESTORATION = "restoration support"
UP, DOWN = "generator turn up", "generator turn down"

HIERARCHY = b"""node,parent,limit_mw,connected_to
Berkswell,,10,Coventry
Harbury,Berkswell,,
Warwick,Harbury,,
Southam,Harbury,,
Coventry,,,
Rugby,Coventry,,
Faraway,,,
"""
COLUMNS = {
    "kind": "Transaction type",
    "id": "Transaction ID",
    "sent": "Transaction Datetime",
    "type": "Service Type",
    "impact": "Service impact",
    "mpans": "MPAN(s)",
    "asset": "Asset ID(s)",
    "at": "Network location",
    "status": "Service status",
    "ends": "Availability window",
    "mw": "Power required",
    "available": "Power available",
    "scenario": "Scenario",
    "price": "Marginal price of alternative",
    "alternatives": "Alternatives",
    "willing": "Willingness to pay",
}


def service(asset, kind, impact, ends=("17:30",), day="2026-01-12", **more):
    """A row for each half hour."""
    row = {"kind": "Flexibility services file", "id": 1, "sent": "2026-01-08 12:00:00.00"}
    row |= {"type": kind, "impact": impact, "asset": asset, "at": "Warwick", "status": "planned"}
    row |= {"mw": 1, "available": 1, "scenario": "BAU", **more}
    return [row | {"ends": f"{day} {end}:00.00"} for end in ends]


def ours(asset="gen", kind=PRE_FAULT, impact=UP, **more):
    return service(asset, kind, impact, **{"price": 100, **more})


def theirs(asset="gen", kind="pre-fault", impact=DOWN, **more):
    return service(asset, kind, impact, **{"price": 200, **more})


def table(rows):
    return write_csv(list(COLUMNS.values()), ([row.get(key) for key in COLUMNS] for row in rows))


def amend_file(number, must_act, dso="gen", eso="battery", ends="17:30"):
    header = "Transaction type,Transaction ID,Transaction Datetime,Conflict type,Network location"
    header += ",DSO asset(s),ESO asset(s),Availability window,Must act"
    row = f"Amend flexibility services file,{number},2026-01-09 12:00:00.00,3,Warwick"
    return f"{header}\n{row},{dso},{eso},2026-01-12 {ends}:00.00,{must_act}\n".encode()


def entries(rows, side):
    return in_force(read_lines(table(rows), f"{side}.csv", side)) if rows else []


def found(dso, eso, exclusive=(), power_flow=None, constraints=(), tree=HIERARCHY, **terms):
    hierarchy = read_hierarchy(tree, "hierarchy.csv")
    setting = Setting(hierarchy, Terms(**terms), asset_keys(exclusive), constraints, power_flow)
    return findings_of(detect(entries(dso, "dso"), entries(eso, "eso"), setting))


def brief(findings):
    return [(each.kind, each.type, each.action, each.keeps) for each in findings]
