"""Prints findings."""

from collections.abc import Sequence

from flexdesk.display import print_json, print_table
from flexdesk_conflicts.detection.models import Finding
from flexdesk_shared.gbtime import LONDON, show


def print_findings(everything: Sequence[Finding], *, as_json: bool = False) -> None:
    findings = [each for each in everything if each.kind in ("conflict", "synergy")]
    cautions = [each for each in everything if each.kind not in ("conflict", "synergy")]
    if as_json:
        lists = {"findings": findings, "cautions": cautions}
        print_json({k: [f.model_dump(exclude={"claims"}) for f in v] for k, v in lists.items()})
        return
    if findings:
        header = ["When", "Finding", "DSO asset", "ESO asset", "Action", "Keeps", "Why"]
        print_table("Conflicts and synergies", header, map(_row, findings))
    else:
        print("No conflicts or synergies were found.")
    if cautions:
        rows = ((_when(f), f.kind, f.dso_asset, f.eso_asset, _why(f)) for f in cautions)
        print_table("Cautions", ["When", "Caution", "DSO asset", "ESO asset", "Why"], rows)


def _row(finding: Finding) -> list[object]:
    return [
        _when(finding),
        f"{finding.kind}, type {finding.type}" if finding.type else finding.kind,
        finding.dso_asset or ", ".join(finding.dso_assets),
        finding.eso_asset,
        finding.action,
        finding.keeps and finding.keeps.upper(),
        _why(finding),
    ]


def _when(finding: Finding) -> str:
    start, end = (moment.astimezone(LONDON) for moment in (finding.start, finding.end))
    if start.date() == end.date() and start.tzname() == end.tzname():
        return f"{start:%Y-%m-%d %H:%M} to {end:%H:%M %Z}"
    return f"{show(start)} to {show(end)}"


def _why(finding: Finding) -> str:
    lines = [f"{finding.location}: {finding.summary}", finding.because]
    if finding.kind == "conflict" and finding.dso and finding.eso:
        ours, theirs = (
            "none" if side.marginal_price is None else f"£{side.marginal_price:,.2f}/MWh"
            for side in (finding.dso, finding.eso)
        )
        lines.append(f"marginal prices: DSO {ours}, ESO {theirs}")
    if seen := finding.evidence:
        alone, dso, eso, both = (
            "unknown" if percent is None else f"{percent:.0f}%"
            for percent in (seen.alone, seen.with_dso, seen.with_eso, seen.with_both)
        )
        lines.append(f"loading: {alone} alone, {dso} with the DSO, {eso} the ESO, {both} both")
    return "\n".join(filter(None, lines))
