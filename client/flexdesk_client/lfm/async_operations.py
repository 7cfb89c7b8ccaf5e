# `make api-docs` writes this file from the OpenAPI documents. Do not edit it.
"""The operations of Flexdesk lfm."""

from collections.abc import AsyncIterator, Mapping
from datetime import datetime
from typing import Literal
from uuid import UUID

from flexdesk_client.base import Page
from flexdesk_client.calls import AsyncSender, Call, async_every_item
from flexdesk_client.lfm import models


class AsyncOperations:
    """Trades, tenders, the curtailment market and the economics of reinforcement."""

    def __init__(self, sender: AsyncSender) -> None:
        self._sender = sender

    async def assess_zone(
        self,
        body: Mapping[str, object] | models.NewAssessment,
        *,
        idempotency_key: str | None = None,
    ) -> models.Assessment:
        """Assess zone, for control_room, settlement, admin.

        Values a zone against a reinforcement or mobile diesel. It stays on record either way.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/assessments",
                models.Assessment,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_assessments(
        self,
        *,
        zone: str | None = None,
        state: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Assessment]:
        """List assessments, for control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/assessments",
                Page[models.Assessment],
                query={
                    "zone": zone,
                    "state": state,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_assessments(
        self, *, zone: str | None = None, state: str | None = None, reverse: bool | None = None
    ) -> AsyncIterator[models.Assessment]:
        """Every item of `list_assessments`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/assessments",
                Page[models.Assessment],
                query={"zone": zone, "state": state, "reverse": reverse},
            ),
        )

    async def read_assessment(self, assessment: UUID) -> models.Assessment:
        """Read assessment, for control_room, settlement, admin."""
        return await self._sender.call(
            Call("GET", "/lfm/v1/assessments/{}", models.Assessment, (assessment,))
        )

    async def review_assessment(
        self,
        assessment: UUID,
        body: Mapping[str, object] | models.Verdict,
        *,
        idempotency_key: str | None = None,
    ) -> models.Assessment:
        """Review assessment, for control_room, settlement, admin.

        The assurance review.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/assessments/{}/review",
                models.Assessment,
                (assessment,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def approve_assessment(
        self,
        assessment: UUID,
        body: Mapping[str, object] | models.Verdict,
        *,
        idempotency_key: str | None = None,
    ) -> models.Assessment:
        """Approve assessment, for admin.

        Senior approval, by someone other than the reviewer.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/assessments/{}/approval",
                models.Assessment,
                (assessment,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def open_tender(
        self, body: Mapping[str, object] | models.NewTender, *, idempotency_key: str | None = None
    ) -> models.Tender:
        """Open tender, for admin.

        Needs an approved assessment. A ceiling that comes from mobile diesel stays secret.
        """
        return await self._sender.call(
            Call(
                "POST", "/lfm/v1/tenders", models.Tender, body=body, idempotency_key=idempotency_key
            )
        )

    async def list_tenders(
        self,
        *,
        zone: str | None = None,
        state: Literal["open", "awarded", "cancelled"] | str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Tender]:
        """List tenders, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/tenders",
                Page[models.Tender],
                query={
                    "zone": zone,
                    "state": state,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                },
            )
        )

    def iter_tenders(
        self,
        *,
        zone: str | None = None,
        state: Literal["open", "awarded", "cancelled"] | str | None = None,
        reverse: bool | None = None,
    ) -> AsyncIterator[models.Tender]:
        """Every item of `list_tenders`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/tenders",
                Page[models.Tender],
                query={"zone": zone, "state": state, "reverse": reverse},
            ),
        )

    async def read_tender(self, tender: UUID) -> models.Tender:
        """Read tender, for participant, control_room, settlement, admin."""
        return await self._sender.call(Call("GET", "/lfm/v1/tenders/{}", models.Tender, (tender,)))

    async def place_bid(
        self,
        tender: UUID,
        unit: str,
        body: Mapping[str, object] | models.NewBid,
        *,
        idempotency_key: str | None = None,
    ) -> models.Bid:
        """Place bid, for participant.

        Replaces the unit's earlier bid.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/lfm/v1/tenders/{}/bids/{}",
                models.Bid,
                (tender, unit),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def withdraw_bid(
        self, tender: UUID, unit: str, *, idempotency_key: str | None = None
    ) -> None:
        """Withdraw bid, for participant."""
        await self._sender.call(
            Call(
                "DELETE",
                "/lfm/v1/tenders/{}/bids/{}",
                None,
                (tender, unit),
                idempotency_key=idempotency_key,
            )
        )

    async def list_bids(
        self,
        tender: UUID,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Bid]:
        """List bids, for participant, control_room, settlement, admin.

        A bidder sees its own. The operator sees them all, once the closing time has come.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/tenders/{}/bids",
                Page[models.Bid],
                (tender,),
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_bids(self, tender: UUID, *, reverse: bool | None = None) -> AsyncIterator[models.Bid]:
        """Every item of `list_bids`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/tenders/{}/bids",
                Page[models.Bid],
                (tender,),
                query={"reverse": reverse},
            ),
        )

    async def award_tender(
        self,
        tender: UUID,
        body: Mapping[str, object] | models.Evaluation,
        *,
        idempotency_key: str | None = None,
    ) -> models.Tender:
        """Award tender, for admin.

        Runs the auction. Each award gives its unit prices and power for its dates.

        The bid of a unit that has been terminated since is passed over.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/tenders/{}/awards",
                models.Tender,
                (tender,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_awards(
        self,
        tender: UUID,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Award]:
        """List awards, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/tenders/{}/awards",
                Page[models.Award],
                (tender,),
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_awards(
        self, tender: UUID, *, reverse: bool | None = None
    ) -> AsyncIterator[models.Award]:
        """Every item of `list_awards`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/tenders/{}/awards",
                Page[models.Award],
                (tender,),
                query={"reverse": reverse},
            ),
        )

    async def cancel_tender(
        self,
        tender: UUID,
        body: Mapping[str, object] | models.Reason,
        *,
        idempotency_key: str | None = None,
    ) -> models.Tender:
        """Cancel tender, for admin.

        Bidders see the reason.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/tenders/{}/cancellation",
                models.Tender,
                (tender,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def add_market(
        self,
        body: Mapping[str, object] | models.TradeMarketInput,
        *,
        idempotency_key: str | None = None,
    ) -> models.TradeMarket:
        """Add market, for admin."""
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/markets",
                models.TradeMarket,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_markets(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.TradeMarket]:
        """List markets, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/markets",
                Page[models.TradeMarket],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_markets(self, *, reverse: bool | None = None) -> AsyncIterator[models.TradeMarket]:
        """Every item of `list_markets`, page after page."""
        return async_every_item(
            self._sender,
            Call("GET", "/lfm/v1/markets", Page[models.TradeMarket], query={"reverse": reverse}),
        )

    async def read_market(self, market: str) -> models.TradeMarket:
        """Read market, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call("GET", "/lfm/v1/markets/{}", models.TradeMarket, (market,))
        )

    async def amend_market(
        self,
        market: str,
        body: Mapping[str, object] | models.MarketDetails,
        *,
        idempotency_key: str | None = None,
    ) -> models.TradeMarket:
        """Amend market, for admin.

        Trades that exist keep their terms. The period of delivery and the variant cannot
        change.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/lfm/v1/markets/{}",
                models.TradeMarket,
                (market,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def add_trades(
        self,
        market: str,
        body: Mapping[str, object] | models.NewTrades,
        *,
        idempotency_key: str | None = None,
    ) -> models.Loaded:
        """Add trades, for control_room, admin.

        Adds all of them or none. Each then opens, closes and clears by the market's
        timetable.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/markets/{}/trades",
                models.Loaded,
                (market,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def load_needs(
        self,
        market: str,
        body: bytes,
        *,
        name: str | None = None,
        preview: bool | None = None,
        dates: Literal["dmy", "mdy", "ymd"] | str | None = None,
        decimal: Literal["point", "comma"] | str | None = None,
        idempotency_key: str | None = None,
    ) -> models.Loaded:
        """Load needs, for control_room, admin.

        Adds the trades of a CSV or xlsx file, or none. A refusal names each faulty row.

        Its columns are trade, zone, start, end, need_kw, and optionally availability_ceiling
        and utilisation_ceiling. NGED's published layout is read too.

        `dates`: The order of a date, where the file leaves it open.

        `decimal`: The decimal mark, where the file leaves it open.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/markets/{}/needs",
                models.Loaded,
                (market,),
                query={"name": name, "preview": preview, "dates": dates, "decimal": decimal},
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_trades(
        self,
        *,
        market: str | None = None,
        zone: str | None = None,
        state: Literal["scheduled", "held", "cleared", "announced", "cancelled"]
        | str
        | None = None,
        only_open: bool | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.Trade]:
        """List trades, for participant, control_room, settlement, admin.

        In the order in which their gates close. `start` and `end` filter by delivery.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/trades",
                Page[models.Trade],
                query={
                    "market": market,
                    "zone": zone,
                    "state": state,
                    "only_open": only_open,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_trades(
        self,
        *,
        market: str | None = None,
        zone: str | None = None,
        state: Literal["scheduled", "held", "cleared", "announced", "cancelled"]
        | str
        | None = None,
        only_open: bool | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> AsyncIterator[models.Trade]:
        """Every item of `list_trades`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/trades",
                Page[models.Trade],
                query={
                    "market": market,
                    "zone": zone,
                    "state": state,
                    "only_open": only_open,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            ),
        )

    async def read_trade(self, trade: UUID) -> models.TradeInFull:
        """Read trade, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call("GET", "/lfm/v1/trades/{}", models.TradeInFull, (trade,))
        )

    async def set_standing_need(
        self,
        market: str,
        zone: str,
        body: Mapping[str, object] | models.NewStandingNeed,
        *,
        idempotency_key: str | None = None,
    ) -> models.StandingNeed:
        """Set standing need, for control_room, admin.

        Makes the market recur in a zone. Trades that have opened are not changed.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/lfm/v1/markets/{}/standing-needs/{}",
                models.StandingNeed,
                (market, zone),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def remove_standing_need(
        self, market: str, zone: str, *, idempotency_key: str | None = None
    ) -> None:
        """Remove standing need, for control_room, admin.

        No more trades open for it. Those that have opened run their course.
        """
        await self._sender.call(
            Call(
                "DELETE",
                "/lfm/v1/markets/{}/standing-needs/{}",
                None,
                (market, zone),
                idempotency_key=idempotency_key,
            )
        )

    async def list_standing_needs(
        self,
        market: str,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.StandingNeed]:
        """List standing needs, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/markets/{}/standing-needs",
                Page[models.StandingNeed],
                (market,),
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_standing_needs(
        self, market: str, *, reverse: bool | None = None
    ) -> AsyncIterator[models.StandingNeed]:
        """Every item of `list_standing_needs`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/markets/{}/standing-needs",
                Page[models.StandingNeed],
                (market,),
                query={"reverse": reverse},
            ),
        )

    async def place_offers(
        self,
        trade: UUID,
        unit: str,
        body: Mapping[str, object] | models.Offers,
        *,
        idempotency_key: str | None = None,
    ) -> models.PlacedOffers:
        """Place offers, for participant.

        Replaces all of the unit's offers in the trade, which then count as the latest to
        come.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/lfm/v1/trades/{}/offers/{}",
                models.PlacedOffers,
                (trade, unit),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def withdraw_offers(
        self, trade: UUID, unit: str, *, idempotency_key: str | None = None
    ) -> None:
        """Withdraw offers, for participant."""
        await self._sender.call(
            Call(
                "DELETE",
                "/lfm/v1/trades/{}/offers/{}",
                None,
                (trade, unit),
                idempotency_key=idempotency_key,
            )
        )

    async def place_fleet_offers(
        self, body: Mapping[str, object] | models.FleetOffers, *, idempotency_key: str | None = None
    ) -> models.Placement:
        """Place fleet offers, for participant.

        For many units and trades: all of them, or none. Each replaces that unit's in that
        trade.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/offers",
                models.Placement,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def upload_offers(
        self,
        body: bytes,
        *,
        name: str | None = None,
        preview: bool | None = None,
        dates: Literal["dmy", "mdy", "ymd"] | str | None = None,
        decimal: Literal["point", "comma"] | str | None = None,
        idempotency_key: str | None = None,
    ) -> models.Placement:
        """Upload offers, for participant.

        As `POST /offers`, from a CSV or xlsx file. A refusal names each faulty row.

        Its columns are trade (the name), unit, start, end, kw, and optionally min_kw,
        availability_price, utilisation_price and block.

        `dates`: The order of a date, where the file leaves it open.

        `decimal`: The decimal mark, where the file leaves it open.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/offers/files",
                models.Placement,
                query={"name": name, "preview": preview, "dates": dates, "decimal": decimal},
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_offers(
        self,
        trade: UUID,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.PlacedOffers]:
        """List offers, for participant, control_room, settlement, admin.

        A bidder sees its own. The operator sees them all, once the gate has closed.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/trades/{}/offers",
                Page[models.PlacedOffers],
                (trade,),
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_offers(
        self, trade: UUID, *, reverse: bool | None = None
    ) -> AsyncIterator[models.PlacedOffers]:
        """Every item of `list_offers`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/trades/{}/offers",
                Page[models.PlacedOffers],
                (trade,),
                query={"reverse": reverse},
            ),
        )

    async def list_trade_results(
        self,
        *,
        trade: UUID | None = None,
        participant: str | None = None,
        unit: str | None = None,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.TradeResult]:
        """List trade results, for participant, control_room, settlement, admin.

        What each unit won, and why its other offers lost. A bidder sees its own, once
        announced.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/trade-results",
                Page[models.TradeResult],
                query={
                    "trade": trade,
                    "participant": participant,
                    "unit": unit,
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_trade_results(
        self,
        *,
        trade: UUID | None = None,
        participant: str | None = None,
        unit: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> AsyncIterator[models.TradeResult]:
        """Every item of `list_trade_results`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/trade-results",
                Page[models.TradeResult],
                query={
                    "trade": trade,
                    "participant": participant,
                    "unit": unit,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            ),
        )

    async def download_book(self, trade: UUID) -> bytes:
        """Download book, for participant, control_room, settlement, admin.

        A zip of the anonymous book, from which `flexdesk trade clear` gives the same result.
        """
        return await self._sender.call(Call("GET", "/lfm/v1/trades/{}/book", bytes, (trade,)))

    async def reject_offer(
        self,
        trade: UUID,
        body: Mapping[str, object] | models.Rejection,
        *,
        idempotency_key: str | None = None,
    ) -> models.Trade:
        """Reject offer, for control_room, admin.

        Rejects an offer in a trade whose results are held, and clears the trade again.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/trades/{}/rejections",
                models.Trade,
                (trade,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def confirm_results(
        self, trade: UUID, *, idempotency_key: str | None = None
    ) -> models.Trade:
        """Confirm results, for control_room, admin.

        Held results are then announced at their time, or at once if that has come.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/trades/{}/confirmation",
                models.Trade,
                (trade,),
                idempotency_key=idempotency_key,
            )
        )

    async def cancel_trade(
        self,
        trade: UUID,
        body: Mapping[str, object] | models.Reason,
        *,
        idempotency_key: str | None = None,
    ) -> models.Trade:
        """Cancel trade, for control_room, admin.

        Its bidders are told the reason. Results that have been announced stand.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/trades/{}/cancellation",
                models.Trade,
                (trade,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def add_constraint(
        self, body: Mapping[str, object] | models.MarketInput, *, idempotency_key: str | None = None
    ) -> models.Market:
        """Add constraint, for admin."""
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/constraints",
                models.Market,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_constraints(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.Market]:
        """List constraints, for participant, control_room, settlement, eso, admin,
        network_management.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/constraints",
                Page[models.Market],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_constraints(self, *, reverse: bool | None = None) -> AsyncIterator[models.Market]:
        """Every item of `list_constraints`, page after page."""
        return async_every_item(
            self._sender,
            Call("GET", "/lfm/v1/constraints", Page[models.Market], query={"reverse": reverse}),
        )

    async def read_constraint(self, constraint: str) -> models.Market:
        """Read constraint, for participant, control_room, settlement, eso, admin,
        network_management.
        """
        return await self._sender.call(
            Call("GET", "/lfm/v1/constraints/{}", models.Market, (constraint,))
        )

    async def amend_constraint(
        self,
        constraint: str,
        body: Mapping[str, object] | models.ConstraintTerms,
        *,
        idempotency_key: str | None = None,
    ) -> models.Market:
        """Amend constraint, for admin.

        Holds from the next clearing.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/lfm/v1/constraints/{}",
                models.Market,
                (constraint,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def save_resource(
        self,
        unit: str,
        body: Mapping[str, object] | models.ResourceDetails,
        *,
        idempotency_key: str | None = None,
    ) -> models.Resource:
        """Save resource, for admin.

        Makes a registered unit a resource, or amends it.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/lfm/v1/resources/{}",
                models.Resource,
                (unit,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_resources(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.Resource]:
        """List resources, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/resources",
                Page[models.Resource],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_resources(self, *, reverse: bool | None = None) -> AsyncIterator[models.Resource]:
        """Every item of `list_resources`, page after page."""
        return async_every_item(
            self._sender,
            Call("GET", "/lfm/v1/resources", Page[models.Resource], query={"reverse": reverse}),
        )

    async def connect_resource(
        self,
        constraint: str,
        unit: str,
        body: Mapping[str, object] | models.ConnectionTerms,
        *,
        idempotency_key: str | None = None,
    ) -> models.Connection:
        """Connect resource, for admin.

        Puts a resource behind a constraint, or amends its terms there.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/lfm/v1/constraints/{}/resources/{}",
                models.Connection,
                (constraint, unit),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def disconnect_resource(
        self, constraint: str, unit: str, *, idempotency_key: str | None = None
    ) -> None:
        """Disconnect resource, for admin."""
        await self._sender.call(
            Call(
                "DELETE",
                "/lfm/v1/constraints/{}/resources/{}",
                None,
                (constraint, unit),
                idempotency_key=idempotency_key,
            )
        )

    async def list_connections(
        self,
        constraint: str,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.ConnectionInUse]:
        """List connections, for participant, control_room, settlement, eso, admin,
        network_management.

        Who is behind it. Everyone in a market sees this, and it holds no prices.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/constraints/{}/resources",
                Page[models.ConnectionInUse],
                (constraint,),
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_connections(
        self, constraint: str, *, reverse: bool | None = None
    ) -> AsyncIterator[models.ConnectionInUse]:
        """Every item of `list_connections`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/constraints/{}/resources",
                Page[models.ConnectionInUse],
                (constraint,),
                query={"reverse": reverse},
            ),
        )

    async def place_orders(
        self,
        unit: str,
        body: Mapping[str, object] | models.NewOrders,
        *,
        idempotency_key: str | None = None,
    ) -> list[models.Order]:
        """Place orders, for participant.

        Each overrides earlier orders in its window. One with no prices leaves the market.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/resources/{}/orders",
                list[models.Order],
                (unit,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_orders(
        self,
        unit: str,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.Order]:
        """List orders, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/resources/{}/orders",
                Page[models.Order],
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

    def iter_orders(
        self,
        unit: str,
        *,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> AsyncIterator[models.Order]:
        """Every item of `list_orders`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/resources/{}/orders",
                Page[models.Order],
                (unit,),
                query={"reverse": reverse, "start": start, "end": end},
            ),
        )

    async def report_relief(
        self,
        constraint: str,
        body: Mapping[str, object] | models.ReliefReport,
        *,
        idempotency_key: str | None = None,
    ) -> models.ReliefReport:
        """Report relief, for network_management, control_room.

        The network management scheme says what it needs; 0 for nothing.

        It replaces earlier reports for the periods that it touches and that have not been
        cleared. If it asks for more in the running period, the rest of that is cleared again.
        The answer gives the periods that it changed.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/constraints/{}/relief",
                models.ReliefReport,
                (constraint,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_needs(
        self,
        constraint: str,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.Need]:
        """List needs, for network_management, control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/constraints/{}/relief",
                Page[models.Need],
                (constraint,),
                query={
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_needs(
        self,
        constraint: str,
        *,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> AsyncIterator[models.Need]:
        """Every item of `list_needs`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/constraints/{}/relief",
                Page[models.Need],
                (constraint,),
                query={"reverse": reverse, "start": start, "end": end},
            ),
        )

    async def list_clearings(
        self,
        constraint: str,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.ClearingSummary]:
        """List clearings, for participant, control_room, settlement, eso, admin,
        network_management.

        Each period's price, what was left unrelieved, and any fall-back.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/constraints/{}/clearings",
                Page[models.ClearingSummary],
                (constraint,),
                query={
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_clearings(
        self,
        constraint: str,
        *,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> AsyncIterator[models.ClearingSummary]:
        """Every item of `list_clearings`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/constraints/{}/clearings",
                Page[models.ClearingSummary],
                (constraint,),
                query={"reverse": reverse, "start": start, "end": end},
            ),
        )

    async def list_unrelieved(self) -> list[models.ClearingSummary]:
        """List unrelieved, for control_room, settlement, admin.

        The running periods whose relief is not all met.
        """
        return await self._sender.call(
            Call("GET", "/lfm/v1/unrelieved", list[models.ClearingSummary])
        )

    async def read_clearing(self, clearing: UUID) -> models.Clearing:
        """Read clearing, for control_room, settlement, admin.

        With all its inputs, from which the stacks of bids and offers can be drawn.
        """
        return await self._sender.call(
            Call("GET", "/lfm/v1/clearings/{}", models.Clearing, (clearing,))
        )

    async def rerun_clearing(self, clearing: UUID) -> models.Rerun:
        """Rerun clearing, for control_room, settlement, admin.

        Works it out again from its stored inputs, and changes nothing.
        """
        return await self._sender.call(
            Call("GET", "/lfm/v1/clearings/{}/rerun", models.Rerun, (clearing,))
        )

    async def list_positions(
        self,
        unit: str,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.Position]:
        """List positions, for participant, control_room, settlement, admin.

        Its set-points and trades.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/resources/{}/positions",
                Page[models.Position],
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

    def iter_positions(
        self,
        unit: str,
        *,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> AsyncIterator[models.Position]:
        """Every item of `list_positions`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/resources/{}/positions",
                Page[models.Position],
                (unit,),
                query={"reverse": reverse, "start": start, "end": end},
            ),
        )

    async def list_set_points(self, constraint: str) -> dict[str, int]:
        """List set points, for network_management, control_room, settlement, admin.

        For the network management scheme: the export limit now on each resource that has one.
        """
        return await self._sender.call(
            Call("GET", "/lfm/v1/constraints/{}/set-points", dict[str, int], (constraint,))
        )

    async def list_bars(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.Bar]:
        """List bars, for participant, control_room, settlement, admin.

        The resources that are not bought from, since they did not follow a set-point.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/bars",
                Page[models.Bar],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_bars(self, *, reverse: bool | None = None) -> AsyncIterator[models.Bar]:
        """Every item of `list_bars`, page after page."""
        return async_every_item(
            self._sender, Call("GET", "/lfm/v1/bars", Page[models.Bar], query={"reverse": reverse})
        )

    async def reinstate_resource(
        self, unit: str, *, idempotency_key: str | None = None
    ) -> models.Bar:
        """Reinstate resource, for control_room.

        Lets a barred resource back, from the next clearing.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/resources/{}/reinstatement",
                models.Bar,
                (unit,),
                idempotency_key=idempotency_key,
            )
        )

    async def list_uncalled_offers(self, constraint: str) -> list[models.UncalledOffer]:
        """List uncalled offers, for eso, control_room.

        What the running period's clearing left, cheapest first.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/constraints/{}/uncalled-offers",
                list[models.UncalledOffer],
                (constraint,),
            )
        )

    async def buy_offer(
        self, body: Mapping[str, object] | models.NewPurchase, *, idempotency_key: str | None = None
    ) -> models.Purchase:
        """Buy offer, for eso, control_room.

        At the offer's price, from the next whole minute to the end of the period.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/purchases",
                models.Purchase,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_purchases(
        self,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> Page[models.MeasuredPurchase]:
        """List purchases, for participant, control_room, settlement, eso, admin.

        The ESO sees what it bought, and a participant what it sold, with what was delivered.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/purchases",
                Page[models.MeasuredPurchase],
                query={
                    "limit": limit,
                    "cursor": cursor,
                    "reverse": reverse,
                    "start": start,
                    "end": end,
                },
            )
        )

    def iter_purchases(
        self,
        *,
        reverse: bool | None = None,
        start: datetime | None = None,
        end: datetime | None = None,
    ) -> AsyncIterator[models.MeasuredPurchase]:
        """Every item of `list_purchases`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/purchases",
                Page[models.MeasuredPurchase],
                query={"reverse": reverse, "start": start, "end": end},
            ),
        )

    async def read_gaming_report(
        self, constraint: str, month: str, *, rise_percent: int | None = None
    ) -> models.GamingReport:
        """Read gaming report, for control_room, settlement, admin.

        Pivotal suppliers, and offers more than `rise_percent` over the resource's one before.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/constraints/{}/gaming/{}",
                models.GamingReport,
                (constraint, month),
                query={"rise_percent": rise_percent},
            )
        )

    async def estimate_reinforcement(
        self,
        constraint: str,
        body: Mapping[str, object] | models.EstimateInput,
        *,
        idempotency_key: str | None = None,
    ) -> models.Estimate:
        """Estimate reinforcement, for admin.

        From now it is weighed daily, until it leads to a proposal.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/lfm/v1/constraints/{}/estimate",
                models.Estimate,
                (constraint,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def read_estimate(self, constraint: str) -> models.Estimate:
        """Read estimate, for control_room, settlement, admin."""
        return await self._sender.call(
            Call("GET", "/lfm/v1/constraints/{}/estimate", models.Estimate, (constraint,))
        )

    async def read_reinforcement_case(self, constraint: str) -> models.Case:
        """Read reinforcement case, for control_room, settlement, admin."""
        return await self._sender.call(
            Call("GET", "/lfm/v1/constraints/{}/reinforcement-case", models.Case, (constraint,))
        )

    async def list_reinforcements(
        self,
        constraint: str,
        *,
        limit: int | None = None,
        cursor: str | None = None,
        reverse: bool | None = None,
    ) -> Page[models.Reinforcement]:
        """List reinforcements, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/constraints/{}/reinforcements",
                Page[models.Reinforcement],
                (constraint,),
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_reinforcements(
        self, constraint: str, *, reverse: bool | None = None
    ) -> AsyncIterator[models.Reinforcement]:
        """Every item of `list_reinforcements`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/constraints/{}/reinforcements",
                Page[models.Reinforcement],
                (constraint,),
                query={"reverse": reverse},
            ),
        )

    async def read_reinforcement(self, reinforcement: UUID) -> models.Reinforcement:
        """Read reinforcement, for participant, control_room, settlement, admin."""
        return await self._sender.call(
            Call("GET", "/lfm/v1/reinforcements/{}", models.Reinforcement, (reinforcement,))
        )

    async def set_reinforcement_outlook(
        self,
        reinforcement: UUID,
        body: Mapping[str, object] | models.Outlook,
        *,
        idempotency_key: str | None = None,
    ) -> models.Reinforcement:
        """Set reinforcement outlook, for admin.

        Changes its expected date, of which its resources are told, or the headroom that it
        adds.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/lfm/v1/reinforcements/{}/outlook",
                models.Reinforcement,
                (reinforcement,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def choose_how_to_pay(
        self,
        reinforcement: UUID,
        unit: str,
        body: Mapping[str, object] | models.Choice,
        *,
        idempotency_key: str | None = None,
    ) -> models.Reinforcement:
        """Choose how to pay, for participant, admin.

        Answers the consultation. To opt out shares the cost again among the rest.
        """
        return await self._sender.call(
            Call(
                "PUT",
                "/lfm/v1/reinforcements/{}/shares/{}",
                models.Reinforcement,
                (reinforcement, unit),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def record_contribution(
        self,
        reinforcement: UUID,
        unit: str,
        body: Mapping[str, object] | models.Contribution,
        *,
        idempotency_key: str | None = None,
    ) -> models.Reinforcement:
        """Record contribution, for settlement.

        Money that has come in apart from a statement. That much less is billed.

        A resource is firm once it has paid and the work is built.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/reinforcements/{}/shares/{}/contributions",
                models.Reinforcement,
                (reinforcement, unit),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def advance_reinforcement(
        self,
        reinforcement: UUID,
        body: Mapping[str, object] | models.ProgressInput,
        *,
        idempotency_key: str | None = None,
    ) -> models.Reinforcement:
        """Advance reinforcement, for admin."""
        return await self._sender.call(
            Call(
                "PUT",
                "/lfm/v1/reinforcements/{}/state",
                models.Reinforcement,
                (reinforcement,),
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def read_clock(self) -> models.ClockReading:
        """Read clock, for participant, control_room, settlement, eso, admin, network_management."""
        return await self._sender.call(Call("GET", "/lfm/v1/clock", models.ClockReading))

    async def move_clock(
        self, body: Mapping[str, object] | models.ClockMove, *, idempotency_key: str | None = None
    ) -> models.CaughtUp:
        """Move clock, for admin.

        Moves a sandbox's clock, and waits until this service has done all that is due.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/sandbox/clock",
                models.CaughtUp,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_dead_letters(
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
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/dead-letters",
                Page[models.DeadLetter],
                query={"deferred": deferred, "limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_dead_letters(
        self, *, deferred: bool | None = None, reverse: bool | None = None
    ) -> AsyncIterator[models.DeadLetter]:
        """Every item of `list_dead_letters`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/dead-letters",
                Page[models.DeadLetter],
                query={"deferred": deferred, "reverse": reverse},
            ),
        )

    async def replay_dead_letter(self, number: int, *, idempotency_key: str | None = None) -> None:
        """Replay dead letter, for admin.

        Handles the message again. If that fails, it stays where it is.
        """
        await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/dead-letters/{}/replay",
                None,
                (number,),
                idempotency_key=idempotency_key,
            )
        )

    async def discard_dead_letter(self, number: int, *, idempotency_key: str | None = None) -> None:
        """Discard dead letter, for admin."""
        await self._sender.call(
            Call(
                "DELETE",
                "/lfm/v1/dead-letters/{}",
                None,
                (number,),
                idempotency_key=idempotency_key,
            )
        )

    async def republish(
        self,
        body: Mapping[str, object] | models.Republishing,
        *,
        idempotency_key: str | None = None,
    ) -> models.Republished:
        """Republish, for admin.

        Sends kept messages again, to refill a broker that lost them.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/outbox/republish",
                models.Republished,
                body=body,
                idempotency_key=idempotency_key,
            )
        )

    async def list_refused_messages(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.RefusedMessage]:
        """List refused messages, for admin.

        Lists the messages that this service could not send, because the bus refused them.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/refused-messages",
                Page[models.RefusedMessage],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_refused_messages(
        self, *, reverse: bool | None = None
    ) -> AsyncIterator[models.RefusedMessage]:
        """Every item of `list_refused_messages`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/refused-messages",
                Page[models.RefusedMessage],
                query={"reverse": reverse},
            ),
        )

    async def resend_refused_messages(
        self, *, topic: str | None = None, idempotency_key: str | None = None
    ) -> models.Republished:
        """Resend refused messages, for admin.

        Queues them to be sent again. Any that is refused again comes back, with a new ID.
        """
        return await self._sender.call(
            Call(
                "POST",
                "/lfm/v1/refused-messages/resend",
                models.Republished,
                query={"topic": topic},
                idempotency_key=idempotency_key,
            )
        )

    async def discard_refused_message(
        self, number: int, *, idempotency_key: str | None = None
    ) -> None:
        """Discard refused message, for admin."""
        await self._sender.call(
            Call(
                "DELETE",
                "/lfm/v1/refused-messages/{}",
                None,
                (number,),
                idempotency_key=idempotency_key,
            )
        )

    async def list_message_losses(
        self, *, limit: int | None = None, cursor: str | None = None, reverse: bool | None = None
    ) -> Page[models.MessageLoss]:
        """List message losses, for admin.

        Lists the topics of which the bus deleted messages before this service had read them.
        """
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/message-losses",
                Page[models.MessageLoss],
                query={"limit": limit, "cursor": cursor, "reverse": reverse},
            )
        )

    def iter_message_losses(
        self, *, reverse: bool | None = None
    ) -> AsyncIterator[models.MessageLoss]:
        """Every item of `list_message_losses`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/message-losses",
                Page[models.MessageLoss],
                query={"reverse": reverse},
            ),
        )

    async def clear_message_losses(self, *, idempotency_key: str | None = None) -> None:
        """Clear message losses, for admin.

        Forgets the losses, once what was lost has been published again.
        """
        await self._sender.call(
            Call("DELETE", "/lfm/v1/message-losses", None, idempotency_key=idempotency_key)
        )

    async def read_audit_log(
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
        return await self._sender.call(
            Call(
                "GET",
                "/lfm/v1/audit-log",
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
    ) -> AsyncIterator[models.AuditEntry]:
        """Every item of `read_audit_log`, page after page."""
        return async_every_item(
            self._sender,
            Call(
                "GET",
                "/lfm/v1/audit-log",
                Page[models.AuditEntry],
                query={"actor": actor, "reverse": reverse, "start": start, "end": end},
            ),
        )

    async def read_progress(self) -> models.Progress:
        """Read progress, for control_room, settlement, admin.

        What is left of the weekly lock, an import, the month's statements or any other long
        work.

        Each figure falls to 0 as the work is done, whichever replica does it.
        """
        return await self._sender.call(Call("GET", "/lfm/v1/progress", models.Progress))

    async def health(self) -> models.Health:
        """Health, for anyone.

        The process is alive.
        """
        return await self._sender.call(Call("GET", "/lfm/healthz", models.Health))

    async def readiness(self) -> models.Health:
        """Readiness, for anyone.

        The database answers. The bus need not: writes wait for it in the outbox.
        """
        return await self._sender.call(Call("GET", "/lfm/readyz", models.Health))

    async def scrape(self) -> bytes:
        """Scrape, for anyone.

        Prometheus metrics. A gauge whose source is down keeps its last value.
        """
        return await self._sender.call(Call("GET", "/lfm/metrics", bytes))
