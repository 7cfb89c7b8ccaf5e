"""The fields of the register's entries, and the columns of their spreadsheets."""

from dataclasses import replace

from flexdesk_portal import choices
from flexdesk_portal.fields import Field, Kind
from flexdesk_portal.formatting import named


def _optional(
    name: str, label: str, kind: Kind = "text", measure: str = "", hint: str = ""
) -> Field:
    return Field(name, label, kind, optional=True, measure=measure, hint=hint)


ID = Field("id", "ID", "id", hint="Short, and never changed.")
NAME = Field("name", "Name")
LOCATION = _optional("location", "Network node")
BANK = (
    _optional("vat_number", "VAT number"),
    _optional("bank_account.name", "Name on the bank account"),
    _optional("bank_account.sort_code", "Sort code"),
    _optional("bank_account.number", "Account number"),
)
PARTICIPANT = (
    NAME,
    _optional("address", "Address", "lines"),
    Field("vat_registered", "It is registered for VAT", "tick", default=True),
    *BANK,
)
OPERATOR = (
    NAME,
    _optional("invoice_prefix", "Invoice prefix"),
    Field("address", "Address", "lines"),
    *BANK,
)
ZONE = (
    NAME,
    LOCATION,
    Field(
        "services", "Services", "choices", choices=choices.SERVICES, default=["dynamic", "restore"]
    ),
)
STEPS = {str(minutes): f"{minutes} min" for minutes in (1, 5, 10, 15, 30, 60)}
LIMITS = (
    _optional("response_minutes", "Response time", "whole", "min"),
    _optional("recovery_hours", "Recovery period", "number", "hours"),
    _optional("min_run_minutes", "Least run", "whole", "min"),
    _optional("max_run_minutes", "Greatest run", "whole", "min"),
    _optional("weekly_limit_minutes", "Weekly limit", "whole", "min"),
    _optional("monthly_limit_minutes", "Monthly limit", "whole", "min"),
    _optional("annual_limit_hours", "Annual limit", "whole", "hours"),
)
SITE = (NAME, Field("address", "Address", "lines"), _optional("capacity_w", "Power", "mw"), *LIMITS)
PERSON = (
    NAME,
    Field("side", "Acts for", "choice", choices=named("operator", "participant")),
    _optional("address", "Address", "lines"),
    _optional("email", "Email"),
)
UNIT = (
    NAME,
    Field("kind", "Kind", "choice", choices=named("demand", "generator", "standby")),
    Field("capacity_w", "Contracted power", "mw"),
    Field("reading_minutes", "A reading lasts", "whole", choices=STEPS, default=1),
    Field("contract.start", "Contract starts", "day"),
    _optional("contract.end", "First day without it", "day"),
    _optional("mpans", "MPANs", "list", hint="Parted by commas."),
    _optional("asset_ids", "Asset IDs", "list", hint="Parted by commas."),
    LOCATION,
    _optional("derating", "De-rating factor", "number"),
    _optional("connection_w", "Installed or connection power", "mw", "MW"),
    *(replace(each, name=f"contract.{each.name}") for each in LIMITS),
    Field(
        "contract.directions",
        "May be called for",
        "choices",
        choices=choices.DIRECTIONS,
        default=["demand_down"],
    ),
    Field("contract.exclusive", "The contract is exclusive", "tick"),
)
PRICES = (
    Field("service", "Service", "choice", choices=choices.SERVICES),
    Field("effective", "First day", "day", hint="At least a month from today."),
    _optional("fee", "Fee", "number", "£/MW/h", "For Daily, £/MW/day. Left empty, it stays."),
    _optional("price_per_mwh", "Utilisation price", "number", "£/MWh", "Left empty, it stays."),
)
COLUMNS = {
    "participants": (
        "id name",
        "address vat_number vat_registered account_name sort_code account_number",
    ),
    "zones": ("id name", "services location"),
    "units": (
        "id name participant zone kind capacity_mw start",
        "end mpans asset_ids location reading_minutes derating exclusive directions "
        "response_minutes min_run_minutes max_run_minutes weekly_limit_minutes "
        "monthly_limit_minutes annual_limit_hours recovery_hours",
    ),
    "prices": ("service effective price", "fee zone unit"),
}
"""Those that are needed, and those that are not."""
