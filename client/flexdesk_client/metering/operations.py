# `make api-docs` writes this file from the OpenAPI documents. Do not edit it.
"""The operations of Flexdesk metering."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Literal
from uuid import UUID

from flexdesk_client.base import Page
from flexdesk_client.calls import Call, Sender, every_item
from flexdesk_client.metering import models


class Operations:
    """Readings, meter files, baselines and the closing of events."""

    def __init__(self, sender: Sender) -> None:
        self._sender = sender

    def send_reading(
        self,
        unit: str,
        body: Mapping[str, object] | models.OneReading,
        *,
        idempotency_key: str | None = None,
    ) -> models.Stored:
        """Send reading, for participant, settlement."""
        return self._sender.call(
            Call(
                "POST",
                "/metering/v1/units/{}/readings",
                models.Stored,
                (unit,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def read_readings(self, unit: str, *, start: datetime, end: datetime) -> models.Readings:
        """Read readings, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call(
                "GET",
                "/metering/v1/units/{}/readings",
                models.Readings,
                (unit,),
                query={"start": start, "end": end},
            )
        )

    def strike_out_readings(
        self,
        unit: str,
        *,
        reason: str,
        start: datetime,
        end: datetime,
        idempotency_key: str | None = None,
    ) -> models.Stored:
        """Strike out readings, for participant, settlement.

        For readings that are known to be wrong, where the right ones are not known.
        """
        return self._sender.call(
            Call(
                "DELETE",
                "/metering/v1/units/{}/readings",
                models.Stored,
                (unit,),
                query={"reason": reason, "start": start, "end": end},
                idempotency_key=idempotency_key,
            )
        )

    def send_readings(
        self, body: Mapping[str, object] | models.Batch, *, idempotency_key: str | None = None
    ) -> models.Stored:
        """Send readings, for participant, settlement.

        Stores all of them or none.
        """
        return self._sender.call(
            Call(
                "POST",
                "/metering/v1/readings",
                models.Stored,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def send_test_readings(
        self, body: Mapping[str, object] | models.Batch, *, idempotency_key: str | None = None
    ) -> list[models.Understood]:
        """Send test readings, for participant, settlement.

        Checks a batch as `/readings` would, and says how it was understood. Nothing is
        stored.
        """
        return self._sender.call(
            Call(
                "POST",
                "/metering/v1/test-readings",
                list[models.Understood],
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_receipts(self, unit: str, *, start: datetime, end: datetime) -> list[models.Receipt]:
        """List receipts, for participant, control_room, settlement, admin.

        Who sent each of the readings that are stored, and in which minute.
        """
        return self._sender.call(
            Call(
                "GET",
                "/metering/v1/units/{}/receipts",
                list[models.Receipt],
                (unit,),
                query={"start": start, "end": end},
            )
        )

    def list_corrections(
        self,
        unit: str,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Correction]:
        """List corrections, for participant, control_room, settlement, admin.

        Each change to a stored reading: its old value, who changed it, and why.
        """
        return self._sender.call(
            Call(
                "GET",
                "/metering/v1/units/{}/corrections",
                Page[models.Correction],
                (unit,),
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_corrections(
        self, unit: str, *, reverse: bool | None = None
    ) -> Iterator[models.Correction]:
        """Every item of `list_corrections`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/metering/v1/units/{}/corrections",
                Page[models.Correction],
                (unit,),
                query={"reverse": reverse},
            ),
        )

    def upload_meter_file(
        self,
        unit_id: str,
        body: bytes,
        *,
        column: str | None = None,
        meter: str | None = None,
        channel: str | None = None,
        sheet: str | None = None,
        time_column: str | None = None,
        unit: Literal["W", "kW", "MW", "Wh", "kWh", "MWh"] | str | None = None,
        cumulative: bool | None = None,
        sign: Literal["import", "export"] | str | None = None,
        timezone: str | None = None,
        stamp: Literal["start", "end"] | str | None = None,
        step: Literal[1, 5, 10, 15, 30, 60] | int | str | None = None,
        dates: Literal["dmy", "mdy", "ymd"] | str | None = None,
        decimal: Literal["point", "comma"] | str | None = None,
        no_value: str | None = None,
        multiplier: Decimal | None = None,
        name: str | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
        reason: str | None = None,
        preview: bool | None = None,
        use_saved: bool | None = None,
        remember: bool | None = None,
        idempotency_key: str | None = None,
    ) -> models.Uploaded:
        """Upload meter file, for participant, settlement.

        Takes a CSV or xlsx file, in any layout that `flexdesk meter read` understands.

        `column`: The heading of the values. Join several with + or -, as in `Export -
        Import`.

        `meter`: One series from a file of several.

        `channel`: One of a meter's quantities, such as AI, AE or kWh. Several can be joined,
        like columns.

        `time_column`: The heading of the times, in a file with several clocks.

        `cumulative`: Whether the values are a running total of energy.

        `sign`: What a positive number means. Left out, a heading says, or else the unit's
        kind.

        `timezone`: For times with no offset. Left out, it is London, unless the file shows
        another.

        `stamp`: Which end of its period a time stamp marks.

        `step`: The length of a reading, in minutes.

        `no_value`: Words or numbers that mark a gap, between commas. They replace the usual
        error codes.

        `multiplier`: Scales the values, as a metering transformer's ratio does.

        `name`: What to call it in an error.

        `start`: Readings before this are passed over.

        `end`: So are those from this on.

        `reason`: Needed to replace readings with different values.

        `preview`: Checks it and says what would be stored, but stores nothing.

        `use_saved`: Whether a unit's saved options stand in for those that are left out.

        `remember`: Saves the options for the unit's later files, once this one is stored.
        """
        return self._sender.call(
            Call(
                "POST",
                "/metering/v1/units/{}/files",
                models.Uploaded,
                (unit_id,),
                query={
                    "column": column,
                    "meter": meter,
                    "channel": channel,
                    "sheet": sheet,
                    "time_column": time_column,
                    "unit": unit,
                    "cumulative": cumulative,
                    "sign": sign,
                    "timezone": timezone,
                    "stamp": stamp,
                    "step": step,
                    "dates": dates,
                    "decimal": decimal,
                    "no_value": no_value,
                    "multiplier": multiplier,
                    "name": name,
                    "start": start,
                    "end": end,
                    "reason": reason,
                    "preview": preview,
                    "use_saved": use_saved,
                    "remember": remember,
                },
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def upload_fleet_file(
        self,
        body: bytes,
        *,
        column: str | None = None,
        meter: str | None = None,
        channel: str | None = None,
        sheet: str | None = None,
        time_column: str | None = None,
        unit: Literal["W", "kW", "MW", "Wh", "kWh", "MWh"] | str | None = None,
        cumulative: bool | None = None,
        sign: Literal["import", "export"] | str | None = None,
        timezone: str | None = None,
        stamp: Literal["start", "end"] | str | None = None,
        step: Literal[1, 5, 10, 15, 30, 60] | int | str | None = None,
        dates: Literal["dmy", "mdy", "ymd"] | str | None = None,
        decimal: Literal["point", "comma"] | str | None = None,
        no_value: str | None = None,
        multiplier: Decimal | None = None,
        name: str | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
        reason: str | None = None,
        preview: bool | None = None,
        use_saved: bool | None = None,
        participant: str | None = None,
        idempotency_key: str | None = None,
    ) -> models.FleetUploaded:
        """Upload fleet file, for participant, settlement.

        Takes one file for many units, which are matched by MPAN. It stores all of them or
        none.

        `column`: The heading of the values. Join several with + or -, as in `Export -
        Import`.

        `meter`: One series from a file of several.

        `channel`: One of a meter's quantities, such as AI, AE or kWh. Several can be joined,
        like columns.

        `time_column`: The heading of the times, in a file with several clocks.

        `cumulative`: Whether the values are a running total of energy.

        `sign`: What a positive number means. Left out, a heading says, or else the unit's
        kind.

        `timezone`: For times with no offset. Left out, it is London, unless the file shows
        another.

        `stamp`: Which end of its period a time stamp marks.

        `step`: The length of a reading, in minutes.

        `no_value`: Words or numbers that mark a gap, between commas. They replace the usual
        error codes.

        `multiplier`: Scales the values, as a metering transformer's ratio does.

        `name`: What to call it in an error.

        `start`: Readings before this are passed over.

        `end`: So are those from this on.

        `reason`: Needed to replace readings with different values.

        `preview`: Checks it and says what would be stored, but stores nothing.

        `use_saved`: Whether a unit's saved options stand in for those that are left out.

        `participant`: Whose units to look among. Only the settlement team has a choice.
        """
        return self._sender.call(
            Call(
                "POST",
                "/metering/v1/files",
                models.FleetUploaded,
                query={
                    "column": column,
                    "meter": meter,
                    "channel": channel,
                    "sheet": sheet,
                    "time_column": time_column,
                    "unit": unit,
                    "cumulative": cumulative,
                    "sign": sign,
                    "timezone": timezone,
                    "stamp": stamp,
                    "step": step,
                    "dates": dates,
                    "decimal": decimal,
                    "no_value": no_value,
                    "multiplier": multiplier,
                    "name": name,
                    "start": start,
                    "end": end,
                    "reason": reason,
                    "preview": preview,
                    "use_saved": use_saved,
                    "participant": participant,
                },
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def read_file_options(self, unit_id: str) -> models.FileOptions:
        """Read file options, for participant, control_room, settlement, admin.

        How the unit's meter files are read, unless an upload says otherwise.
        """
        return self._sender.call(
            Call("GET", "/metering/v1/units/{}/file-options", models.FileOptions, (unit_id,))
        )

    def save_file_options(
        self,
        unit_id: str,
        body: Mapping[str, object] | models.FileOptionsInput,
        *,
        idempotency_key: str | None = None,
    ) -> models.FileOptions:
        """Save file options, for participant, settlement.

        Replaces them all. Readings that are already stored stay as they are.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/metering/v1/units/{}/file-options",
                models.FileOptions,
                (unit_id,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def read_baseline(self, unit: str, month: str) -> models.Baseline:
        """Read baseline, for participant, control_room, settlement, admin.

        It is there as soon as its sample has ended.
        """
        return self._sender.call(
            Call("GET", "/metering/v1/units/{}/baselines/{}", models.Baseline, (unit, month))
        )

    def agree_baseline(
        self,
        unit: str,
        month: str,
        body: Mapping[str, object] | models.Agreement,
        *,
        idempotency_key: str | None = None,
    ) -> models.Baseline:
        """Agree baseline, for settlement.

        Replaces the month's baseline with a figure. Its events close again.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/metering/v1/units/{}/baselines/{}/agreed",
                models.Baseline,
                (unit, month),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def drop_agreed_baseline(
        self, unit: str, month: str, *, idempotency_key: str | None = None
    ) -> models.Baseline:
        """Drop agreed baseline, for settlement."""
        return self._sender.call(
            Call(
                "DELETE",
                "/metering/v1/units/{}/baselines/{}/agreed",
                models.Baseline,
                (unit, month),
                idempotency_key=idempotency_key,
            )
        )

    def list_baseline_methods(self, unit: str) -> list[models.Choice]:
        """List baseline methods, for participant, control_room, settlement, admin.

        Before the first of them, the baseline is the sampled one.
        """
        return self._sender.call(
            Call("GET", "/metering/v1/units/{}/baseline-methods", list[models.Choice], (unit,))
        )

    def choose_baseline_method(
        self,
        unit: str,
        month: str,
        body: Mapping[str, object] | models.MethodChoice,
        *,
        idempotency_key: str | None = None,
    ) -> models.Baseline:
        """Choose baseline method, for settlement.

        From that month on.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/metering/v1/units/{}/baseline-methods/{}",
                models.Baseline,
                (unit, month),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def choose_baseline_profile(
        self,
        unit: str,
        month: str,
        body: bytes,
        *,
        name: str | None = None,
        sign: Literal["import", "export"] | str | None = None,
        dates: Literal["dmy", "mdy", "ymd"] | str | None = None,
        decimal: Literal["point", "comma"] | str | None = None,
        idempotency_key: str | None = None,
    ) -> models.Baseline:
        """Choose baseline profile, for settlement.

        A weekly profile from that month on: a table of day_of_week, local_time and power_kw.

        Monday is day 1. The sign is as in the unit's meter files.

        `dates`: The order of a date, where the file leaves it open.

        `decimal`: The decimal mark, where the file leaves it open.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/metering/v1/units/{}/baseline-methods/{}/profile",
                models.Baseline,
                (unit, month),
                query={"name": name, "sign": sign, "dates": dates, "decimal": decimal},
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def nominate_baseline(
        self,
        unit: str,
        body: Mapping[str, object] | models.Nomination,
        *,
        idempotency_key: str | None = None,
    ) -> None:
        """Nominate baseline, for participant.

        What the unit will read if it is not called. Each half hour closes at a deadline.
        """
        self._sender.call(
            Call(
                "PUT",
                "/metering/v1/units/{}/nominations",
                None,
                (unit,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def compare_baselines(
        self, unit: str, *, start: date, end: date, fixed_w: int | None = None
    ) -> models.Comparison:
        """Compare baselines, for participant, control_room, settlement, admin.

        Each method's bias and mean absolute error, on the unit's days without events.
        """
        return self._sender.call(
            Call(
                "GET",
                "/metering/v1/units/{}/baseline-comparison",
                models.Comparison,
                (unit,),
                query={"start": start, "end": end, "fixed_w": fixed_w},
            )
        )

    def read_closed_event(self, event: UUID) -> models.ClosedEvent:
        """Read closed event, for participant, control_room, settlement, admin.

        An ended event with its readings and baseline, as they now stand.
        """
        return self._sender.call(
            Call("GET", "/metering/v1/events/{}", models.ClosedEvent, (event,))
        )

    def upload_portfolio_demand(
        self,
        portfolio: str,
        month: str,
        body: bytes,
        *,
        column: str | None = None,
        meter: str | None = None,
        channel: str | None = None,
        sheet: str | None = None,
        time_column: str | None = None,
        unit: Literal["W", "kW", "MW", "Wh", "kWh", "MWh"] | str | None = None,
        cumulative: bool | None = None,
        sign: Literal["import", "export"] | str | None = None,
        timezone: str | None = None,
        stamp: Literal["start", "end"] | str | None = None,
        step: Literal[1, 5, 10, 15, 30, 60] | int | str | None = None,
        dates: Literal["dmy", "mdy", "ymd"] | str | None = None,
        decimal: Literal["point", "comma"] | str | None = None,
        no_value: str | None = None,
        multiplier: Decimal | None = None,
        name: str | None = None,
        reason: str | None = None,
        preview: bool | None = None,
        idempotency_key: str | None = None,
    ) -> models.DemandUploaded:
        """Upload portfolio demand, for participant, settlement.

        The month's file for the portfolio as a whole. It replaces any that came before.

        `column`: The heading of the values. Join several with + or -, as in `Export -
        Import`.

        `meter`: One series from a file of several.

        `channel`: One of a meter's quantities, such as AI, AE or kWh. Several can be joined,
        like columns.

        `time_column`: The heading of the times, in a file with several clocks.

        `cumulative`: Whether the values are a running total of energy.

        `sign`: What a positive number means. Left out, a heading may say that it is export.

        `timezone`: For times with no offset. Left out, it is London, unless the file shows
        another.

        `stamp`: Which end of its period a time stamp marks.

        `step`: The length of a reading, in minutes.

        `no_value`: Words or numbers that mark a gap, between commas. They replace the usual
        error codes.

        `multiplier`: Scales the values, as a metering transformer's ratio does.

        `name`: What to call it in an error.

        `reason`: Needed to replace data with different values.

        `preview`: Checks it, but stores nothing.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/metering/v1/portfolios/{}/demand/{}",
                models.DemandUploaded,
                (portfolio, month),
                query={
                    "column": column,
                    "meter": meter,
                    "channel": channel,
                    "sheet": sheet,
                    "time_column": time_column,
                    "unit": unit,
                    "cumulative": cumulative,
                    "sign": sign,
                    "timezone": timezone,
                    "stamp": stamp,
                    "step": step,
                    "dates": dates,
                    "decimal": decimal,
                    "no_value": no_value,
                    "multiplier": multiplier,
                    "name": name,
                    "reason": reason,
                    "preview": preview,
                },
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def read_portfolio_demand(self, portfolio: str, month: str) -> models.PortfolioDemand:
        """Read portfolio demand, for participant, control_room, settlement, admin.

        As it counts. A file that waits for the settlement team is among the reading changes.
        """
        return self._sender.call(
            Call(
                "GET",
                "/metering/v1/portfolios/{}/demand/{}",
                models.PortfolioDemand,
                (portfolio, month),
            )
        )

    def list_demand_receipts(self, portfolio: str, month: str) -> list[models.DemandReceipt]:
        """List demand receipts, for participant, control_room, settlement, admin.

        Who sent each version that has counted, and when it began to.
        """
        return self._sender.call(
            Call(
                "GET",
                "/metering/v1/portfolios/{}/demand/{}/receipts",
                list[models.DemandReceipt],
                (portfolio, month),
            )
        )

    def request_home_audit(
        self,
        portfolio: str,
        month: str,
        body: Mapping[str, object] | models.Reason,
        *,
        idempotency_key: str | None = None,
    ) -> models.HomeAudit:
        """Request home audit, for settlement.

        Asks the provider for the month's data home by home. Asking again starts afresh.
        """
        return self._sender.call(
            Call(
                "POST",
                "/metering/v1/portfolios/{}/audits/{}",
                models.HomeAudit,
                (portfolio, month),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def read_home_audit(self, portfolio: str, month: str) -> models.HomeAudit:
        """Read home audit, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call(
                "GET", "/metering/v1/portfolios/{}/audits/{}", models.HomeAudit, (portfolio, month)
            )
        )

    def decide_home_audit(
        self,
        portfolio: str,
        month: str,
        body: Mapping[str, object] | models.AuditDecision,
        *,
        idempotency_key: str | None = None,
    ) -> models.HomeAudit:
        """Decide home audit, for settlement.

        Releases the pay that a failed audit withholds, or declines to.
        """
        return self._sender.call(
            Call(
                "POST",
                "/metering/v1/portfolios/{}/audits/{}/decision",
                models.HomeAudit,
                (portfolio, month),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def upload_home_data(
        self,
        portfolio: str,
        month: str,
        body: bytes,
        *,
        column: str | None = None,
        meter: str | None = None,
        channel: str | None = None,
        sheet: str | None = None,
        time_column: str | None = None,
        unit: Literal["W", "kW", "MW", "Wh", "kWh", "MWh"] | str | None = None,
        cumulative: bool | None = None,
        sign: Literal["import", "export"] | str | None = None,
        timezone: str | None = None,
        stamp: Literal["start", "end"] | str | None = None,
        step: Literal[1, 5, 10, 15, 30, 60] | int | str | None = None,
        dates: Literal["dmy", "mdy", "ymd"] | str | None = None,
        decimal: Literal["point", "comma"] | str | None = None,
        no_value: str | None = None,
        multiplier: Decimal | None = None,
        name: str | None = None,
        idempotency_key: str | None = None,
    ) -> models.HomeAudit:
        """Upload home data, for participant, settlement.

        A meter file with an MPAN column, for some or all of the homes. Only the sum is kept.

        `column`: The heading of the values. Join several with + or -, as in `Export -
        Import`.

        `meter`: One series from a file of several.

        `channel`: One of a meter's quantities, such as AI, AE or kWh. Several can be joined,
        like columns.

        `time_column`: The heading of the times, in a file with several clocks.

        `cumulative`: Whether the values are a running total of energy.

        `sign`: What a positive number means. Left out, a heading may say that it is export.

        `timezone`: For times with no offset. Left out, it is London, unless the file shows
        another.

        `stamp`: Which end of its period a time stamp marks.

        `step`: The length of a reading, in minutes.

        `no_value`: Words or numbers that mark a gap, between commas. They replace the usual
        error codes.

        `multiplier`: Scales the values, as a metering transformer's ratio does.

        `name`: What to call it in an error.
        """
        return self._sender.call(
            Call(
                "POST",
                "/metering/v1/portfolios/{}/audits/{}/files",
                models.HomeAudit,
                (portfolio, month),
                query={
                    "column": column,
                    "meter": meter,
                    "channel": channel,
                    "sheet": sheet,
                    "time_column": time_column,
                    "unit": unit,
                    "cumulative": cumulative,
                    "sign": sign,
                    "timezone": timezone,
                    "stamp": stamp,
                    "step": step,
                    "dates": dates,
                    "decimal": decimal,
                    "no_value": no_value,
                    "multiplier": multiplier,
                    "name": name,
                },
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def send_conditions(
        self,
        unit: str,
        body: Mapping[str, object] | models.Conditions,
        *,
        idempotency_key: str | None = None,
    ) -> None:
        """Send conditions, for participant, settlement.

        What a market baseline follows. A value replaces an earlier one, which stays on
        record.
        """
        self._sender.call(
            Call(
                "POST",
                "/metering/v1/units/{}/conditions",
                None,
                (unit,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_conditions(
        self,
        unit: str,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.Condition]:
        """List conditions, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call(
                "GET",
                "/metering/v1/units/{}/conditions",
                Page[models.Condition],
                (unit,),
                query={
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_conditions(
        self,
        unit: str,
        *,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Iterator[models.Condition]:
        """Every item of `list_conditions`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/metering/v1/units/{}/conditions",
                Page[models.Condition],
                (unit,),
                query={"reverse": reverse, "start": start, "end": end},
            ),
        )

    def list_measured_positions(
        self,
        unit: str,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.MeasuredPosition]:
        """List measured positions, for participant, control_room, settlement, admin.

        Its readings and baseline in each period of the curtailment market.
        """
        return self._sender.call(
            Call(
                "GET",
                "/metering/v1/units/{}/measured-positions",
                Page[models.MeasuredPosition],
                (unit,),
                query={
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_measured_positions(
        self,
        unit: str,
        *,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Iterator[models.MeasuredPosition]:
        """Every item of `list_measured_positions`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/metering/v1/units/{}/measured-positions",
                Page[models.MeasuredPosition],
                (unit,),
                query={"reverse": reverse, "start": start, "end": end},
            ),
        )

    def list_reading_changes(
        self,
        *,
        state: Literal["waiting", "passed", "released", "declined"] | str | None = None,
        participant: str | None = None,
        unit: str | None = None,
        month: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.ReadingChange]:
        """List reading changes, for participant, control_room, settlement, admin.

        Changes that wait for the settlement team, or did, with what each is worth.
        """
        return self._sender.call(
            Call(
                "GET",
                "/metering/v1/reading-changes",
                Page[models.ReadingChange],
                query={
                    "state": state,
                    "participant": participant,
                    "unit": unit,
                    "month": month,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_reading_changes(
        self,
        *,
        state: Literal["waiting", "passed", "released", "declined"] | str | None = None,
        participant: str | None = None,
        unit: str | None = None,
        month: str | None = None,
        reverse: bool | None = None,
    ) -> Iterator[models.ReadingChange]:
        """Every item of `list_reading_changes`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/metering/v1/reading-changes",
                Page[models.ReadingChange],
                query={
                    "state": state,
                    "participant": participant,
                    "unit": unit,
                    "month": month,
                    "reverse": reverse,
                },
            ),
        )

    def read_reading_change(self, change: UUID) -> models.ChangeInFull:
        """Read reading change, for participant, control_room, settlement, admin.

        With each minute's value before and after.
        """
        return self._sender.call(
            Call("GET", "/metering/v1/reading-changes/{}", models.ChangeInFull, (change,))
        )

    def decide_reading_change(
        self,
        change: UUID,
        body: Mapping[str, object] | models.ChangeDecision,
        *,
        idempotency_key: str | None = None,
    ) -> models.ReadingChange:
        """Decide reading change, for settlement.

        Released, it counts. Declined, what counted before it stands.
        """
        return self._sender.call(
            Call(
                "POST",
                "/metering/v1/reading-changes/{}/decision",
                models.ReadingChange,
                (change,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def read_clock(self) -> models.ClockReading:
        """Read clock, for participant, control_room, settlement, eso, admin, network_management."""
        return self._sender.call(Call("GET", "/metering/v1/clock", models.ClockReading))

    def move_clock(
        self, body: Mapping[str, object] | models.ClockMove, *, idempotency_key: str | None = None
    ) -> models.CaughtUp:
        """Move clock, for admin.

        Moves a sandbox's clock, and waits until this service has done all that is due.
        """
        return self._sender.call(
            Call(
                "POST",
                "/metering/v1/sandbox/clock",
                models.CaughtUp,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_dead_letters(
        self,
        *,
        deferred: bool | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.DeadLetter]:
        """List dead letters, for admin.

        With `deferred`, lists instead the messages that wait for a newer release.
        """
        return self._sender.call(
            Call(
                "GET",
                "/metering/v1/dead-letters",
                Page[models.DeadLetter],
                query={"deferred": deferred, "limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_dead_letters(
        self, *, deferred: bool | None = None, reverse: bool | None = None
    ) -> Iterator[models.DeadLetter]:
        """Every item of `list_dead_letters`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/metering/v1/dead-letters",
                Page[models.DeadLetter],
                query={"deferred": deferred, "reverse": reverse},
            ),
        )

    def replay_dead_letter(self, number: int, *, idempotency_key: str | None = None) -> None:
        """Replay dead letter, for admin.

        Handles the message again. If that fails, it stays where it is.
        """
        self._sender.call(
            Call(
                "POST",
                "/metering/v1/dead-letters/{}/replay",
                None,
                (number,),
                idempotency_key=idempotency_key,
            )
        )

    def discard_dead_letter(self, number: int, *, idempotency_key: str | None = None) -> None:
        """Discard dead letter, for admin."""
        self._sender.call(
            Call(
                "DELETE",
                "/metering/v1/dead-letters/{}",
                None,
                (number,),
                idempotency_key=idempotency_key,
            )
        )

    def republish(
        self,
        body: Mapping[str, object] | models.Republishing,
        *,
        idempotency_key: str | None = None,
    ) -> models.Republished:
        """Republish, for admin.

        Sends kept messages again, to refill a broker that lost them.
        """
        return self._sender.call(
            Call(
                "POST",
                "/metering/v1/outbox/republish",
                models.Republished,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_refused_messages(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.RefusedMessage]:
        """List refused messages, for admin.

        Lists the messages that this service could not send, because the bus refused them.
        """
        return self._sender.call(
            Call(
                "GET",
                "/metering/v1/refused-messages",
                Page[models.RefusedMessage],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_refused_messages(
        self, *, reverse: bool | None = None
    ) -> Iterator[models.RefusedMessage]:
        """Every item of `list_refused_messages`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/metering/v1/refused-messages",
                Page[models.RefusedMessage],
                query={"reverse": reverse},
            ),
        )

    def resend_refused_messages(
        self, *, topic: str | None = None, idempotency_key: str | None = None
    ) -> models.Republished:
        """Resend refused messages, for admin.

        Queues them to be sent again. Any that is refused again comes back, with a new ID.
        """
        return self._sender.call(
            Call(
                "POST",
                "/metering/v1/refused-messages/resend",
                models.Republished,
                query={"topic": topic},
                idempotency_key=idempotency_key,
            )
        )

    def discard_refused_message(self, number: int, *, idempotency_key: str | None = None) -> None:
        """Discard refused message, for admin."""
        self._sender.call(
            Call(
                "DELETE",
                "/metering/v1/refused-messages/{}",
                None,
                (number,),
                idempotency_key=idempotency_key,
            )
        )

    def list_message_losses(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.MessageLoss]:
        """List message losses, for admin.

        Lists the topics of which the bus deleted messages before this service had read them.
        """
        return self._sender.call(
            Call(
                "GET",
                "/metering/v1/message-losses",
                Page[models.MessageLoss],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_message_losses(self, *, reverse: bool | None = None) -> Iterator[models.MessageLoss]:
        """Every item of `list_message_losses`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/metering/v1/message-losses",
                Page[models.MessageLoss],
                query={"reverse": reverse},
            ),
        )

    def clear_message_losses(self, *, idempotency_key: str | None = None) -> None:
        """Clear message losses, for admin.

        Forgets the losses, once what was lost has been published again.
        """
        self._sender.call(
            Call("DELETE", "/metering/v1/message-losses", None, idempotency_key=idempotency_key)
        )

    def read_audit_log(
        self,
        *,
        actor: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.AuditEntry]:
        """Read audit log, for admin."""
        return self._sender.call(
            Call(
                "GET",
                "/metering/v1/audit-log",
                Page[models.AuditEntry],
                query={
                    "actor": actor,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_read_audit_log(
        self,
        *,
        actor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Iterator[models.AuditEntry]:
        """Every item of `read_audit_log`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/metering/v1/audit-log",
                Page[models.AuditEntry],
                query={"actor": actor, "reverse": reverse, "start": start, "end": end},
            ),
        )

    def read_progress(self) -> models.Progress:
        """Read progress, for control_room, settlement, admin.

        What is left of the weekly lock, an import, the month's statements or any other long
        work.

        Each figure falls to 0 as the work is done, whichever replica does it.
        """
        return self._sender.call(Call("GET", "/metering/v1/progress", models.Progress))

    def health(self) -> models.Health:
        """Health, for anyone.

        The process is alive.
        """
        return self._sender.call(Call("GET", "/metering/healthz", models.Health))

    def readiness(self) -> models.Health:
        """Readiness, for anyone.

        The database answers. The bus need not: writes wait for it in the outbox.
        """
        return self._sender.call(Call("GET", "/metering/readyz", models.Health))

    def scrape(self) -> bytes:
        """Scrape, for anyone.

        Prometheus metrics. A gauge whose source is down keeps its last value.
        """
        return self._sender.call(Call("GET", "/metering/metrics", bytes))
