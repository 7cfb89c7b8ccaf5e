# `make api-docs` writes this file from the OpenAPI documents. Do not edit it.
"""The operations of Flexdesk declarations."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from typing import Literal
from uuid import UUID

from flexdesk_client.base import Page
from flexdesk_client.calls import Call, Sender, every_item
from flexdesk_client.declarations import models


class Operations:
    """Who is contracted, and when they are available."""

    def __init__(self, sender: Sender) -> None:
        self._sender = sender

    def read_identity(self) -> models.Identity:
        """Read identity, for participant, control_room, settlement, eso, admin,
        network_management.
        """
        return self._sender.call(Call("GET", "/declarations/v1/me", models.Identity))

    def change_password(
        self,
        body: Mapping[str, object] | models.PasswordChange,
        *,
        idempotency_key: str | None = None,
    ) -> None:
        """Change password, for participant, control_room, settlement, eso, admin,
        network_management.
        """
        self._sender.call(
            Call(
                "POST",
                "/declarations/v1/me/password",
                None,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def add_credential(
        self,
        body: Mapping[str, object] | models.NewCredential,
        *,
        idempotency_key: str | None = None,
    ) -> models.IssuedCredential:
        """Add credential, for participant, admin.

        A client ID and secret for a system. A participant makes its own.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/credentials",
                models.IssuedCredential,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_credentials(
        self,
        *,
        participant: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Credential]:
        """List credentials, for participant, admin."""
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/credentials",
                Page[models.Credential],
                query={
                    "participant": participant,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_credentials(
        self, *, participant: str | None = None, reverse: bool | None = None
    ) -> Iterator[models.Credential]:
        """Every item of `list_credentials`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/declarations/v1/credentials",
                Page[models.Credential],
                query={"participant": participant, "reverse": reverse},
            ),
        )

    def revoke_credential(self, client_id: str, *, idempotency_key: str | None = None) -> None:
        """Revoke credential, for participant, admin.

        It gets no new token. Those that it holds run out by themselves.
        """
        self._sender.call(
            Call(
                "DELETE",
                "/declarations/v1/credentials/{}",
                None,
                (client_id,),
                idempotency_key=idempotency_key,
            )
        )

    def add_person(
        self, body: Mapping[str, object] | models.NewPerson, *, idempotency_key: str | None = None
    ) -> models.PersonWithPassword:
        """Add person, for admin.

        Someone who signs in with a password.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/people",
                models.PersonWithPassword,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_people(
        self,
        *,
        participant: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Person]:
        """List people, for participant, admin."""
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/people",
                Page[models.Person],
                query={
                    "participant": participant,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_people(
        self, *, participant: str | None = None, reverse: bool | None = None
    ) -> Iterator[models.Person]:
        """Every item of `list_people`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/declarations/v1/people",
                Page[models.Person],
                query={"participant": participant, "reverse": reverse},
            ),
        )

    def reset_password(
        self, username: str, *, idempotency_key: str | None = None
    ) -> models.PersonWithPassword:
        """Reset password, for admin.

        Makes up a new password, and lets the person in again if they were disabled.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/people/{}/password-reset",
                models.PersonWithPassword,
                (username,),
                idempotency_key=idempotency_key,
            )
        )

    def disable_person(self, username: str, *, idempotency_key: str | None = None) -> None:
        """Disable person, for participant, admin."""
        self._sender.call(
            Call(
                "DELETE",
                "/declarations/v1/people/{}",
                None,
                (username,),
                idempotency_key=idempotency_key,
            )
        )

    def add_participant(
        self,
        body: Mapping[str, object] | models.NewParticipant,
        *,
        idempotency_key: str | None = None,
    ) -> models.Participant:
        """Add participant, for admin."""
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/participants",
                models.Participant,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_participants(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.Participant]:
        """List participants, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/participants",
                Page[models.Participant],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_participants(self, *, reverse: bool | None = None) -> Iterator[models.Participant]:
        """Every item of `list_participants`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/declarations/v1/participants",
                Page[models.Participant],
                query={"reverse": reverse},
            ),
        )

    def read_participant(self, participant: str) -> models.Participant:
        """Read participant, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call("GET", "/declarations/v1/participants/{}", models.Participant, (participant,))
        )

    def amend_participant(
        self,
        participant: str,
        body: Mapping[str, object] | models.ParticipantDetails,
        *,
        idempotency_key: str | None = None,
    ) -> models.Participant:
        """Amend participant, for admin.

        Only the operator may. Changed bank details are paid once a second person confirms
        them.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/declarations/v1/participants/{}",
                models.Participant,
                (participant,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def read_bank_change(self, participant: str) -> models.WaitingBankChange:
        """Read bank change, for participant, settlement, admin.

        The change of its bank details that waits for a second member of staff.
        """
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/participants/{}/bank-change",
                models.WaitingBankChange,
                (participant,),
            )
        )

    def decide_bank_change(
        self,
        participant: str,
        body: Mapping[str, object] | models.BankDecision,
        *,
        idempotency_key: str | None = None,
    ) -> models.Participant:
        """Decide bank change, for settlement, admin.

        Whoever made the change may decline it, and cannot confirm it.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/participants/{}/bank-change/decision",
                models.Participant,
                (participant,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def add_zone(
        self,
        body: Mapping[str, object] | models.NewZoneInput,
        *,
        idempotency_key: str | None = None,
    ) -> models.Zone:
        """Add zone, for admin."""
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/zones",
                models.Zone,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_zones(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.Zone]:
        """List zones, for participant, control_room, settlement, eso, admin, network_management."""
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/zones",
                Page[models.Zone],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_zones(self, *, reverse: bool | None = None) -> Iterator[models.Zone]:
        """Every item of `list_zones`, page after page."""
        return every_item(
            self._sender,
            Call("GET", "/declarations/v1/zones", Page[models.Zone], query={"reverse": reverse}),
        )

    def read_zone(self, zone: str) -> models.Zone:
        """Read zone, for participant, control_room, settlement, eso, admin, network_management."""
        return self._sender.call(Call("GET", "/declarations/v1/zones/{}", models.Zone, (zone,)))

    def amend_zone(
        self,
        zone: str,
        body: Mapping[str, object] | models.ZoneDetails,
        *,
        idempotency_key: str | None = None,
    ) -> models.Zone:
        """Amend zone, for admin.

        A change of services holds for the weeks that are not yet locked.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/declarations/v1/zones/{}",
                models.Zone,
                (zone,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def add_unit(
        self,
        body: Mapping[str, object] | models.NewUnitInput,
        *,
        idempotency_key: str | None = None,
    ) -> models.Unit:
        """Add unit, for admin.

        In any week that is locked already, it is deemed available from its contract's start.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/units",
                models.Unit,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_units(
        self,
        *,
        participant: str | None = None,
        zone: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Unit]:
        """List units, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/units",
                Page[models.Unit],
                query={
                    "participant": participant,
                    "zone": zone,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_units(
        self,
        *,
        participant: str | None = None,
        zone: str | None = None,
        reverse: bool | None = None,
    ) -> Iterator[models.Unit]:
        """Every item of `list_units`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/declarations/v1/units",
                Page[models.Unit],
                query={"participant": participant, "zone": zone, "reverse": reverse},
            ),
        )

    def read_unit(self, unit: str) -> models.Unit:
        """Read unit, for participant, control_room, settlement, admin."""
        return self._sender.call(Call("GET", "/declarations/v1/units/{}", models.Unit, (unit,)))

    def amend_unit(
        self,
        unit: str,
        body: Mapping[str, object] | models.UnitDetails,
        *,
        idempotency_key: str | None = None,
    ) -> models.Unit:
        """Amend unit, for admin.

        The change applies from now on. Windows that were accepted keep their capacity.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/declarations/v1/units/{}",
                models.Unit,
                (unit,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def terminate_contract(
        self,
        unit: str,
        body: Mapping[str, object] | models.TerminationNotice,
        *,
        idempotency_key: str | None = None,
    ) -> models.Termination:
        """Terminate contract, for participant, admin.

        Either side ends the contract: on a month's notice, or at once for cause.

        For cause, a running event stops, and nothing is paid from that minute on.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/units/{}/terminations",
                models.Termination,
                (unit,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_terminations(self, unit: str) -> list[models.Termination]:
        """List terminations, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call("GET", "/declarations/v1/units/{}/terminations", list[models.Termination], (unit,))
        )

    def extend_contract(
        self,
        unit: str,
        body: Mapping[str, object] | models.NewRenewal,
        *,
        idempotency_key: str | None = None,
    ) -> models.Renewal:
        """Extend contract, for participant, admin.

        Either side may extend the contract, once, at least three months before it ends.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/units/{}/renewal",
                models.Renewal,
                (unit,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def read_terms(self, unit: str) -> models.TermsHistory:
        """Read terms, for participant, control_room, settlement, admin.

        The terms that it had before its present ones, and what else has become of its
        contract.
        """
        return self._sender.call(
            Call("GET", "/declarations/v1/units/{}/terms", models.TermsHistory, (unit,))
        )

    def backdate_terms(
        self,
        unit: str,
        body: Mapping[str, object] | models.NewBackdating,
        *,
        preview: bool | None = None,
        idempotency_key: str | None = None,
    ) -> models.BackdatingEffect:
        """Backdate terms, for settlement.

        Applies an amendment from an earlier day. Statements that it changes are revised.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/units/{}/backdatings",
                models.BackdatingEffect,
                (unit,),
                query={"preview": preview},
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_claims(
        self,
        *,
        unit: str | None = None,
        undecided: bool | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Claim]:
        """List claims, for control_room, settlement, admin.

        MPANs and asset IDs that two participants' units both list.
        """
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/claims",
                Page[models.Claim],
                query={
                    "unit": unit,
                    "undecided": undecided,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_claims(
        self, *, unit: str | None = None, undecided: bool | None = None, reverse: bool | None = None
    ) -> Iterator[models.Claim]:
        """Every item of `list_claims`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/declarations/v1/claims",
                Page[models.Claim],
                query={"unit": unit, "undecided": undecided, "reverse": reverse},
            ),
        )

    def read_claim(self, claim: UUID) -> models.Claim:
        """Read claim, for control_room, settlement, admin."""
        return self._sender.call(Call("GET", "/declarations/v1/claims/{}", models.Claim, (claim,)))

    def decide_claim(
        self,
        claim: UUID,
        body: Mapping[str, object] | models.ClaimDecision,
        *,
        idempotency_key: str | None = None,
    ) -> models.Claim:
        """Decide claim, for settlement.

        Says which unit is paid. It replaces any earlier decision, and statements follow it.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/claims/{}/decision",
                models.Claim,
                (claim,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def change_prices(
        self,
        body: Mapping[str, object] | models.PriceChangeInput,
        *,
        idempotency_key: str | None = None,
    ) -> models.DatedPrices:
        """Change prices, for admin.

        Needs a month's notice, unless it is for a zone with no units.

        A price that is left out stays as it would have been. The participants are told.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/prices",
                models.DatedPrices,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_price_changes(
        self,
        *,
        zone: str | None = None,
        unit: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.DatedPrices]:
        """List price changes, for participant, control_room, settlement, admin.

        Past and coming changes. A participant sees the zones' and its own units'.
        """
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/prices",
                Page[models.DatedPrices],
                query={
                    "zone": zone,
                    "unit": unit,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_price_changes(
        self, *, zone: str | None = None, unit: str | None = None, reverse: bool | None = None
    ) -> Iterator[models.DatedPrices]:
        """Every item of `list_price_changes`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/declarations/v1/prices",
                Page[models.DatedPrices],
                query={"zone": zone, "unit": unit, "reverse": reverse},
            ),
        )

    def read_unit_prices(
        self, unit: str, *, day: date | None = None
    ) -> dict[str, models.Prices | None]:
        """Read unit prices, for participant, control_room, settlement, admin.

        What each of its zone's services pays the unit on a day (today, if left out).
        """
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/units/{}/prices",
                dict[str, models.Prices | None],
                (unit,),
                query={"day": day},
            )
        )

    def publish_tariff(
        self, body: Mapping[str, object] | models.TariffInput, *, idempotency_key: str | None = None
    ) -> models.Tariff:
        """Publish tariff, for admin.

        The contract's numbers from a month onward. What is left out has its default.

        Needs a month's notice, unless there are no units yet.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/tariffs",
                models.Tariff,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def read_tariff(self, month: str) -> models.Tariff:
        """Read tariff, for participant, control_room, settlement, admin.

        The one in force in that month.
        """
        return self._sender.call(
            Call("GET", "/declarations/v1/tariffs/{}", models.Tariff, (month,))
        )

    def import_table(
        self,
        table: Literal["participants", "zones", "units", "prices"] | str,
        body: bytes,
        *,
        name: str | None = None,
        preview: bool | None = None,
        dates: Literal["dmy", "mdy", "ymd"] | str | None = None,
        decimal: Literal["point", "comma"] | str | None = None,
        idempotency_key: str | None = None,
    ) -> models.Imported:
        """Import table, for admin.

        Adds every row of a CSV or xlsx file, or none. A refusal names each faulty row.

        `dates`: The order of a date, where the file leaves it open.

        `decimal`: The decimal mark, where the file leaves it open.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/imports/{}",
                models.Imported,
                (table,),
                query={"name": name, "preview": preview, "dates": dates, "decimal": decimal},
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_awards(
        self,
        unit: str,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.AwardOnRecord]:
        """List awards, for participant, control_room, settlement, admin.

        What it has won in tenders, and when each is written into its contract.
        """
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/units/{}/awards",
                Page[models.AwardOnRecord],
                (unit,),
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_awards(
        self, unit: str, *, reverse: bool | None = None
    ) -> Iterator[models.AwardOnRecord]:
        """Every item of `list_awards`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/declarations/v1/units/{}/awards",
                Page[models.AwardOnRecord],
                (unit,),
                query={"reverse": reverse},
            ),
        )

    def list_weeks(self) -> list[models.Deadlines]:
        """List weeks, for participant, control_room, settlement, eso, admin, network_management.

        This week and those after it, up to the first whose diary is not yet open.
        """
        return self._sender.call(Call("GET", "/declarations/v1/weeks", list[models.Deadlines]))

    def read_diary(self, unit: str, week: date) -> models.DiaryWeek:
        """Read diary, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call("GET", "/declarations/v1/units/{}/diary/{}", models.DiaryWeek, (unit, week))
        )

    def declare(
        self,
        unit: str,
        week: date,
        service: Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"]
        | str,
        body: Mapping[str, object] | models.Offer,
        *,
        idempotency_key: str | None = None,
    ) -> models.Declaration:
        """Declare, for participant.

        Replaces the week's offer to one service. Later weeks repeat it until it is changed.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/declarations/v1/units/{}/diary/{}/{}",
                models.Declaration,
                (unit, week, service),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def declare_for_fleet(
        self,
        week: date,
        body: Mapping[str, object] | models.FleetOffers,
        *,
        idempotency_key: str | None = None,
    ) -> list[models.Declaration]:
        """Declare for fleet, for participant.

        Replaces the week's offers of many units: all of them or, at the first refusal, none.

        Of a zone's units, one with no contract in that week is left out.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/declarations/v1/diaries/{}",
                list[models.Declaration],
                (week,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def offer_new_availability(
        self,
        unit: str,
        week: date,
        body: Mapping[str, object] | models.NewAvailability,
        *,
        idempotency_key: str | None = None,
    ) -> models.Declaration:
        """Offer new availability, for participant.

        Offers more time after the lock. The control room may accept it until it starts.

        Time that was declared already keeps its power, and time that was rejected stays
        rejected.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/units/{}/diary/{}/new-availability",
                models.Declaration,
                (unit, week),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_declarations(
        self,
        *,
        week: date,
        participant: str | None = None,
        zone: str | None = None,
        service: Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"]
        | str
        | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Declaration]:
        """List declarations, for participant, control_room, settlement, admin.

        What was locked for a week.
        """
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/declarations",
                Page[models.Declaration],
                query={
                    "week": week,
                    "participant": participant,
                    "zone": zone,
                    "service": service,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_declarations(
        self,
        *,
        week: date,
        participant: str | None = None,
        zone: str | None = None,
        service: Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"]
        | str
        | None = None,
        reverse: bool | None = None,
    ) -> Iterator[models.Declaration]:
        """Every item of `list_declarations`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/declarations/v1/declarations",
                Page[models.Declaration],
                query={
                    "week": week,
                    "participant": participant,
                    "zone": zone,
                    "service": service,
                    "reverse": reverse,
                },
            ),
        )

    def accept_windows(
        self, body: Mapping[str, object] | models.Acceptance, *, idempotency_key: str | None = None
    ) -> list[models.Window]:
        """Accept windows, for control_room.

        Accepts all of them or none. One is cut in two wherever its power or its prices
        change.

        A window's `warnings` give any part in which the unit's own limits rule out a call.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/windows",
                list[models.Window],
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_windows(
        self,
        *,
        participant: str | None = None,
        zone: str | None = None,
        unit: str | None = None,
        service: Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"]
        | str
        | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.Window]:
        """List windows, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/windows",
                Page[models.Window],
                query={
                    "participant": participant,
                    "zone": zone,
                    "unit": unit,
                    "service": service,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_windows(
        self,
        *,
        participant: str | None = None,
        zone: str | None = None,
        unit: str | None = None,
        service: Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"]
        | str
        | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Iterator[models.Window]:
        """Every item of `list_windows`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/declarations/v1/windows",
                Page[models.Window],
                query={
                    "participant": participant,
                    "zone": zone,
                    "unit": unit,
                    "service": service,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            ),
        )

    def accept_for_fleet(
        self,
        body: Mapping[str, object] | models.BulkAcceptance,
        *,
        idempotency_key: str | None = None,
    ) -> list[models.Window]:
        """Accept for fleet, for control_room.

        Accepts all that many units, or whole zones, declared for a service in a span.

        Time that has been accepted or rejected, or that earns another fee, is left as it is.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/acceptances",
                list[models.Window],
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def reject(
        self, body: Mapping[str, object] | models.Choice, *, idempotency_key: str | None = None
    ) -> models.Declaration:
        """Reject, for control_room.

        Rejects declared time, so that it is not accepted by default.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/rejections",
                models.Declaration,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def read_window(self, window: UUID) -> models.Window:
        """Read window, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call("GET", "/declarations/v1/windows/{}", models.Window, (window,))
        )

    def withdraw_window(
        self,
        window: UUID,
        body: Mapping[str, object] | models.WithdrawalRequest,
        *,
        idempotency_key: str | None = None,
    ) -> models.Window:
        """Withdraw window, for control_room.

        No event runs in the part that is withdrawn, and its fee is still paid.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/windows/{}/withdrawals",
                models.Window,
                (window,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def reinstate_window(
        self,
        window: UUID,
        body: Mapping[str, object] | models.ReinstatementRequest,
        *,
        idempotency_key: str | None = None,
    ) -> models.Window:
        """Reinstate window, for control_room.

        Takes back half hours that were withdrawn and have yet to start. The fee is paid once.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/windows/{}/reinstatements",
                models.Window,
                (window,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def refine_window(
        self,
        window: UUID,
        body: Mapping[str, object] | models.Refinement,
        *,
        idempotency_key: str | None = None,
    ) -> list[models.Window]:
        """Refine window, for control_room.

        Lowers or drops variable availability before its deadline. What is taken away is not
        paid.

        It answers with the window's pieces, of which the first keeps its ID.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/windows/{}/refinements",
                list[models.Window],
                (window,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def propose_cover(
        self,
        zone: str,
        body: Mapping[str, object] | models.NeedInput,
        *,
        idempotency_key: str | None = None,
    ) -> models.Proposal:
        """Propose cover, for control_room.

        The cheapest windows that cover a need, with reasons and any shortfall. It accepts
        none.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/zones/{}/proposals",
                models.Proposal,
                (zone,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def read_proposal(self, proposal: UUID) -> models.Proposal:
        """Read proposal, for control_room, settlement, admin."""
        return self._sender.call(
            Call("GET", "/declarations/v1/proposals/{}", models.Proposal, (proposal,))
        )

    def accept_proposal(
        self, proposal: UUID, *, idempotency_key: str | None = None
    ) -> list[models.Window]:
        """Accept proposal, for control_room.

        Accepts all its windows or, if any can no longer be had, none.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/proposals/{}/accept",
                list[models.Window],
                (proposal,),
                idempotency_key=idempotency_key,
            )
        )

    def add_signpost(
        self, body: Mapping[str, object] | models.NewSignpost, *, idempotency_key: str | None = None
    ) -> models.Signpost:
        """Add signpost, for control_room.

        Tells everyone of a need that is likely, so that they can declare for it.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/signposts",
                models.Signpost,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_signposts(
        self,
        *,
        zone: str | None = None,
        service: Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"]
        | str
        | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.Signpost]:
        """List signposts, for participant, control_room, settlement, eso, admin,
        network_management.
        """
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/signposts",
                Page[models.Signpost],
                query={
                    "zone": zone,
                    "service": service,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_signposts(
        self,
        *,
        zone: str | None = None,
        service: Literal["secure", "dynamic", "restore", "daily", "su", "saou", "vaou", "ou", "pr"]
        | str
        | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Iterator[models.Signpost]:
        """Every item of `list_signposts`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/declarations/v1/signposts",
                Page[models.Signpost],
                query={
                    "zone": zone,
                    "service": service,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            ),
        )

    def remove_signpost(self, signpost: UUID, *, idempotency_key: str | None = None) -> None:
        """Remove signpost, for control_room."""
        self._sender.call(
            Call(
                "DELETE",
                "/declarations/v1/signposts/{}",
                None,
                (signpost,),
                idempotency_key=idempotency_key,
            )
        )

    def make_unavailable(
        self,
        unit: str,
        body: Mapping[str, object] | models.Notice,
        *,
        idempotency_key: str | None = None,
    ) -> models.Unavailability:
        """Make unavailable, for participant, control_room.

        A participant's notice, or the control room's mark, of which the participant is told.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/units/{}/unavailability",
                models.Unavailability,
                (unit,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def make_fleet_unavailable(
        self, body: Mapping[str, object] | models.FleetNotice, *, idempotency_key: str | None = None
    ) -> list[models.Unavailability]:
        """Make fleet unavailable, for participant, control_room.

        One notice or mark for each of many units, or for all in some zones.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/unavailability",
                list[models.Unavailability],
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_unavailability(
        self,
        *,
        participant: str | None = None,
        zone: str | None = None,
        unit: str | None = None,
        awaiting_reason: bool | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.Unavailability]:
        """List unavailability, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/unavailability",
                Page[models.Unavailability],
                query={
                    "participant": participant,
                    "zone": zone,
                    "unit": unit,
                    "awaiting_reason": awaiting_reason,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_unavailability(
        self,
        *,
        participant: str | None = None,
        zone: str | None = None,
        unit: str | None = None,
        awaiting_reason: bool | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Iterator[models.Unavailability]:
        """Every item of `list_unavailability`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/declarations/v1/unavailability",
                Page[models.Unavailability],
                query={
                    "participant": participant,
                    "zone": zone,
                    "unit": unit,
                    "awaiting_reason": awaiting_reason,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            ),
        )

    def use_override(
        self,
        unit: str,
        body: Mapping[str, object] | models.Override | None = None,
        *,
        idempotency_key: str | None = None,
    ) -> models.Unavailability:
        """Use override, for participant.

        The manual override: unavailable from this moment, until it is ended.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/units/{}/override",
                models.Unavailability,
                (unit,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def end_unavailability(
        self,
        entry: UUID,
        body: Mapping[str, object] | models.Ending | None = None,
        *,
        idempotency_key: str | None = None,
    ) -> models.Unavailability:
        """End unavailability, for participant, control_room.

        Ends it early. The control room may give a time in the past, to put right a mistake.

        If a participant ends it within the unit's response time, that time still earns no
        fee.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/unavailability/{}/end",
                models.Unavailability,
                (entry,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def explain_unavailability(
        self,
        entry: UUID,
        body: Mapping[str, object] | models.Reason,
        *,
        idempotency_key: str | None = None,
    ) -> models.Unavailability:
        """Explain unavailability, for participant.

        The participant's reason, which an override and the control room's mark both ask for.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/declarations/v1/unavailability/{}/reason",
                models.Unavailability,
                (entry,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def add_season(
        self, body: Mapping[str, object] | models.SeasonInput, *, idempotency_key: str | None = None
    ) -> models.Season:
        """Add season, for admin.

        A season of Sustain-H. Seasons never overlap, so that a home is never counted twice.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/seasons",
                models.Season,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_seasons(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.Season]:
        """List seasons, for participant, control_room, settlement, eso, admin,
        network_management.
        """
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/seasons",
                Page[models.Season],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_seasons(self, *, reverse: bool | None = None) -> Iterator[models.Season]:
        """Every item of `list_seasons`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET", "/declarations/v1/seasons", Page[models.Season], query={"reverse": reverse}
            ),
        )

    def upload_postcodes(
        self,
        season: str,
        zone: str,
        body: bytes,
        *,
        name: str | None = None,
        idempotency_key: str | None = None,
    ) -> models.PostcodeGroup:
        """Upload postcodes, for admin.

        Replaces a zone's group with a table's `postcode` column. Homes that qualified stay.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/declarations/v1/seasons/{}/postcodes/{}",
                models.PostcodeGroup,
                (season, zone),
                query={"name": name},
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def read_postcodes(self, season: str, zone: str) -> models.PostcodeGroup:
        """Read postcodes, for participant, control_room, settlement, eso, admin,
        network_management.
        """
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/seasons/{}/postcodes/{}",
                models.PostcodeGroup,
                (season, zone),
            )
        )

    def set_zone_limits(
        self,
        season: str,
        zone: str,
        body: Mapping[str, object] | models.ZoneLimitsInput,
        *,
        idempotency_key: str | None = None,
    ) -> models.ZoneLimits:
        """Set zone limits, for admin.

        The periods, months and volume that a zone buys. Contracts that have been made stay.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/declarations/v1/seasons/{}/limits/{}",
                models.ZoneLimits,
                (season, zone),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def read_zone_limits(self, season: str, zone: str) -> models.ZoneLimits:
        """Read zone limits, for participant, control_room, settlement, eso, admin,
        network_management.
        """
        return self._sender.call(
            Call("GET", "/declarations/v1/seasons/{}/limits/{}", models.ZoneLimits, (season, zone))
        )

    def upload_profiles(
        self,
        season: str,
        body: bytes,
        *,
        name: str | None = None,
        dates: Literal["dmy", "mdy", "ymd"] | str | None = None,
        decimal: Literal["point", "comma"] | str | None = None,
        idempotency_key: str | None = None,
    ) -> list[models.ProfilePoint]:
        """Upload profiles, for admin.

        Replaces them with a table of season, technology, time and kw. Contracts made stay.

        `dates`: The order of a date, where the file leaves it open.

        `decimal`: The decimal mark, where the file leaves it open.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/declarations/v1/seasons/{}/profiles",
                list[models.ProfilePoint],
                (season,),
                query={"name": name, "dates": dates, "decimal": decimal},
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def read_profiles(self, season: str) -> list[models.ProfilePoint]:
        """Read profiles, for participant, control_room, settlement, eso, admin,
        network_management.
        """
        return self._sender.call(
            Call(
                "GET", "/declarations/v1/seasons/{}/profiles", list[models.ProfilePoint], (season,)
            )
        )

    def estimate_value(
        self,
        season: str,
        body: Mapping[str, object] | models.EstimateRequest,
        *,
        idempotency_key: str | None = None,
    ) -> models.Estimate:
        """Estimate value, for participant, control_room, settlement, eso, admin,
        network_management.

        The baseline, capacity and best-case revenue of a portfolio, before any home is
        enrolled.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/seasons/{}/estimate",
                models.Estimate,
                (season,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def add_portfolio(
        self,
        body: Mapping[str, object] | models.NewPortfolio,
        *,
        idempotency_key: str | None = None,
    ) -> models.Portfolio:
        """Add portfolio, for participant, admin."""
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/portfolios",
                models.Portfolio,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_portfolios(
        self,
        *,
        participant: str | None = None,
        season: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Portfolio]:
        """List portfolios, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/portfolios",
                Page[models.Portfolio],
                query={
                    "participant": participant,
                    "season": season,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_portfolios(
        self,
        *,
        participant: str | None = None,
        season: str | None = None,
        reverse: bool | None = None,
    ) -> Iterator[models.Portfolio]:
        """Every item of `list_portfolios`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/declarations/v1/portfolios",
                Page[models.Portfolio],
                query={"participant": participant, "season": season, "reverse": reverse},
            ),
        )

    def read_portfolio(self, portfolio: str) -> models.Portfolio:
        """Read portfolio, for participant, control_room, settlement, admin."""
        return self._sender.call(
            Call("GET", "/declarations/v1/portfolios/{}", models.Portfolio, (portfolio,))
        )

    def enrol_homes(
        self,
        portfolio: str,
        body: bytes,
        *,
        name: str | None = None,
        preview: bool | None = None,
        dates: Literal["dmy", "mdy", "ymd"] | str | None = None,
        decimal: Literal["point", "comma"] | str | None = None,
        idempotency_key: str | None = None,
    ) -> models.Enrolment:
        """Enrol homes, for participant, admin.

        The whole list of homes: for the season's start or, once enrolment has closed, next
        month.

        Each refused home is listed with its row and reason, and the rest go on. `preview`
        stores none.

        `dates`: The order of a date, where the file leaves it open.

        `decimal`: The decimal mark, where the file leaves it open.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/declarations/v1/portfolios/{}/homes",
                models.Enrolment,
                (portfolio,),
                query={"name": name, "preview": preview, "dates": dates, "decimal": decimal},
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def list_homes(
        self,
        portfolio: str,
        *,
        month: str,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Home]:
        """List homes, for participant, control_room, settlement, admin.

        Those that count in that month.
        """
        return self._sender.call(
            Call(
                "GET",
                "/declarations/v1/portfolios/{}/homes",
                Page[models.Home],
                (portfolio,),
                query={"month": month, "limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_homes(
        self, portfolio: str, *, month: str, reverse: bool | None = None
    ) -> Iterator[models.Home]:
        """Every item of `list_homes`, page after page."""
        return every_item(
            self._sender,
            Call(
                "GET",
                "/declarations/v1/portfolios/{}/homes",
                Page[models.Home],
                (portfolio,),
                query={"month": month, "reverse": reverse},
            ),
        )

    def set_target(
        self,
        portfolio: str,
        period: Literal["morning", "evening"] | str,
        body: Mapping[str, object] | models.Target,
        *,
        idempotency_key: str | None = None,
    ) -> models.Estimate:
        """Set target, for participant, admin.

        Contracts for a delivery period. The capacity then stays for the whole season.
        """
        return self._sender.call(
            Call(
                "PUT",
                "/declarations/v1/portfolios/{}/contracts/{}",
                models.Estimate,
                (portfolio, period),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def drop_contract(
        self,
        portfolio: str,
        period: Literal["morning", "evening"] | str,
        *,
        idempotency_key: str | None = None,
    ) -> None:
        """Drop contract, for participant, admin.

        Only while enrolment is open.
        """
        self._sender.call(
            Call(
                "DELETE",
                "/declarations/v1/portfolios/{}/contracts/{}",
                None,
                (portfolio, period),
                idempotency_key=idempotency_key,
            )
        )

    def review_portfolio(
        self,
        portfolio: str,
        body: Mapping[str, object] | models.PortfolioReview,
        *,
        idempotency_key: str | None = None,
    ) -> models.Portfolio:
        """Review portfolio, for admin.

        Releases or declines an enrolment, or a change of homes, that waits for the operator.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/portfolios/{}/review",
                models.Portfolio,
                (portfolio,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def end_portfolio(
        self,
        portfolio: str,
        body: Mapping[str, object] | models.PortfolioEnding,
        *,
        idempotency_key: str | None = None,
    ) -> models.Portfolio:
        """End portfolio, for participant, admin.

        It earns nothing from that month on, and its homes are then free to join another.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/portfolios/{}/ending",
                models.Portfolio,
                (portfolio,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    def read_clock(self) -> models.ClockReading:
        """Read clock, for participant, control_room, settlement, eso, admin, network_management."""
        return self._sender.call(Call("GET", "/declarations/v1/clock", models.ClockReading))

    def move_clock(
        self, body: Mapping[str, object] | models.ClockMove, *, idempotency_key: str | None = None
    ) -> models.CaughtUp:
        """Move clock, for admin.

        Moves a sandbox's clock, and waits until this service has done all that is due.
        """
        return self._sender.call(
            Call(
                "POST",
                "/declarations/v1/sandbox/clock",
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
                "/declarations/v1/dead-letters",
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
                "/declarations/v1/dead-letters",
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
                "/declarations/v1/dead-letters/{}/replay",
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
                "/declarations/v1/dead-letters/{}",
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
                "/declarations/v1/outbox/republish",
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
                "/declarations/v1/refused-messages",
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
                "/declarations/v1/refused-messages",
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
                "/declarations/v1/refused-messages/resend",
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
                "/declarations/v1/refused-messages/{}",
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
                "/declarations/v1/message-losses",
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
                "/declarations/v1/message-losses",
                Page[models.MessageLoss],
                query={"reverse": reverse},
            ),
        )

    def clear_message_losses(self, *, idempotency_key: str | None = None) -> None:
        """Clear message losses, for admin.

        Forgets the losses, once what was lost has been published again.
        """
        self._sender.call(
            Call("DELETE", "/declarations/v1/message-losses", None, idempotency_key=idempotency_key)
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
                "/declarations/v1/audit-log",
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
                "/declarations/v1/audit-log",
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
        return self._sender.call(Call("GET", "/declarations/v1/progress", models.Progress))

    def health(self) -> models.Health:
        """Health, for anyone.

        The process is alive.
        """
        return self._sender.call(Call("GET", "/declarations/healthz", models.Health))

    def readiness(self) -> models.Health:
        """Readiness, for anyone.

        The database answers. The bus need not: writes wait for it in the outbox.
        """
        return self._sender.call(Call("GET", "/declarations/readyz", models.Health))

    def scrape(self) -> bytes:
        """Scrape, for anyone.

        Prometheus metrics. A gauge whose source is down keeps its last value.
        """
        return self._sender.call(Call("GET", "/declarations/metrics", bytes))
