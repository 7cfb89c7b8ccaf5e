"""A study on one page."""

from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from flexdesk_lfm.study.rules import Study
from flexdesk_shared.errors import BadInput

COLOURS = {"pro-rata": "#9aa5b1", "lifo": "#52606d", "fund": "#0072b2", "bid-offer": "#e69f00"}
MOST_RESOURCES = 12


def check_path(path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise BadInput("name a .png, .svg or .pdf file", where="--chart")


def draw(study: Study, path: Path) -> None:
    with rc_context(
        {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}
    ):
        figure = Figure(figsize=(10, 7.5), layout="constrained")
        figure.suptitle(
            f"{study.constrained_periods:,} of {study.periods:,} periods were constrained",
            fontweight="bold",
        )
        axes = figure.subplot_mosaic("ab;cc", height_ratios=[2, 3])
        _totals(axes["a"], "Curtailed (MWh)", [each.curtailed_mwh for each in study.regimes])
        _totals(axes["b"], "Opportunity cost (£)", [float(each.cost) for each in study.regimes])
        _gains(axes["c"], study)
        try:
            figure.savefig(path, dpi=120)
        except OSError as error:
            raise BadInput(f"cannot write it: {error.strerror}", where=str(path)) from error


def _totals(axes: Axes, title: str, values: list[float]) -> None:
    bars = axes.barh(list(COLOURS), values, color=list(COLOURS.values()))
    axes.bar_label(bars, fmt="{:,.0f}" if max(map(abs, values)) >= 100 else "{:.2f}", padding=3)
    axes.set_title(title, loc="left")
    axes.set_xticks([])
    axes.spines["bottom"].set_visible(False)
    axes.margins(x=0.2)
    axes.invert_yaxis()


def _gains(axes: Axes, study: Study) -> None:
    others = [each for each in study.regimes if each.name != study.access]
    gains = np.array([[float(resource.gain) for resource in each.resources] for each in others])
    shown = np.sort(np.argsort(-np.abs(gains).max(axis=0), kind="stable")[:MOST_RESOURCES])
    places = np.arange(len(shown))
    for at, regime in enumerate(others):
        colour = COLOURS[regime.name]
        axes.bar(places + (at - 1) * 0.27, gains[at, shown], 0.27, label=regime.name, color=colour)
    names = [others[0].resources[at].name[:24] for at in shown]
    axes.set_xticks(places, names, rotation=30 if len(shown) > 5 else 0)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.yaxis.set_major_formatter("{x:,.0f}" if np.abs(gains).max() >= 10 else "{x:.2f}")
    part = f", for the {len(shown)} most affected" if len(shown) < gains.shape[1] else ""
    axes.set_title(f"Gain against {study.access} (£){part}", loc="left")
    axes.legend(frameon=False, ncols=3, loc="lower right", bbox_to_anchor=(1, 1))
