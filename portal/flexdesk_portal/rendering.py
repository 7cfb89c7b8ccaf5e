"""The templates' environment. Everything is escaped, and a name that is missing is an error."""

import hashlib
from functools import cache
from pathlib import Path
from urllib.parse import quote, urlencode

from jinja2 import Environment, PackageLoader, StrictUndefined

from flexdesk_portal import charts, formatting, navigation
from flexdesk_portal.api import (
    ServiceDown,
)
from flexdesk_portal.navigation import ROOT
from flexdesk_portal.stacks import stacks
from flexdesk_portal.totals import running_totals
from flexdesk_shared.products import PRODUCTS

STATIC = Path(__file__).with_name("static")
FILTERS = (
    *(
        "clock",
        "when",
        "day",
        "month",
        "duration",
        "counted",
        "in_mw",
        "total",
        "fee",
        "plain",
        "limits",
        "power",
        "variant",
    ),
    *("figure", "pounds", "mw", "kw", "percent", "words", "sentence", "as_json", "bid_measure"),
)


def url(*steps: object, **query: object) -> str:
    """The address of a page."""
    given = urlencode({key: value for key, value in query.items() if value not in (None, "")})
    path = "/".join(quote(str(step), safe="@") for step in steps)
    return f"{ROOT}/{path}{'?' if given else ''}{given}"


@cache
def asset(name: str) -> str:
    """A static file's address. It changes with the content, so browsers may cache it for good."""
    digest = hashlib.sha256((STATIC / name).read_bytes()).hexdigest()
    return f"{ROOT}/static/{name}?v={digest[:10]}"


templates = Environment(
    loader=PackageLoader("flexdesk_portal"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.filters |= {name: getattr(formatting, name) for name in FILTERS}
templates.filters["span"] = lambda period: formatting.span(period.start, period.end)
templates.filters["local_day"] = lambda moment: formatting.local(moment).date()
templates.filters["fields_of"] = lambda record: dict(record).items()
templates.filters["running_totals"] = running_totals
templates.tests["standing"] = lambda service: PRODUCTS[service].accepted_by_default
templates.tests["down"] = lambda value: isinstance(value, ServiceDown)
templates.globals |= {
    "url": url,
    "asset": asset,
    "charts": charts,
    "stacks": stacks,
    "menu_for": navigation.menu_for,
}
