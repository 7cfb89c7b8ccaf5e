# `make api-docs` writes this file from the OpenAPI documents. Do not edit it.
"""Gives whatever can send a call an attribute for each service."""

from functools import cached_property

from flexdesk_client.calls import AsyncSender, Sender
from flexdesk_client.conflicts import async_operations as async_conflicts
from flexdesk_client.conflicts import operations as conflicts
from flexdesk_client.declarations import async_operations as async_declarations
from flexdesk_client.declarations import operations as declarations
from flexdesk_client.dispatch import async_operations as async_dispatch
from flexdesk_client.dispatch import operations as dispatch
from flexdesk_client.lfm import async_operations as async_lfm
from flexdesk_client.lfm import operations as lfm
from flexdesk_client.metering import async_operations as async_metering
from flexdesk_client.metering import operations as metering
from flexdesk_client.settlement import async_operations as async_settlement
from flexdesk_client.settlement import operations as settlement


class Services:
    @cached_property
    def conflicts(self: Sender) -> conflicts.Operations:
        return conflicts.Operations(self)

    @cached_property
    def declarations(self: Sender) -> declarations.Operations:
        return declarations.Operations(self)

    @cached_property
    def dispatch(self: Sender) -> dispatch.Operations:
        return dispatch.Operations(self)

    @cached_property
    def lfm(self: Sender) -> lfm.Operations:
        return lfm.Operations(self)

    @cached_property
    def metering(self: Sender) -> metering.Operations:
        return metering.Operations(self)

    @cached_property
    def settlement(self: Sender) -> settlement.Operations:
        return settlement.Operations(self)


class AsyncServices:
    @cached_property
    def conflicts(self: AsyncSender) -> async_conflicts.AsyncOperations:
        return async_conflicts.AsyncOperations(self)

    @cached_property
    def declarations(self: AsyncSender) -> async_declarations.AsyncOperations:
        return async_declarations.AsyncOperations(self)

    @cached_property
    def dispatch(self: AsyncSender) -> async_dispatch.AsyncOperations:
        return async_dispatch.AsyncOperations(self)

    @cached_property
    def lfm(self: AsyncSender) -> async_lfm.AsyncOperations:
        return async_lfm.AsyncOperations(self)

    @cached_property
    def metering(self: AsyncSender) -> async_metering.AsyncOperations:
        return async_metering.AsyncOperations(self)

    @cached_property
    def settlement(self: AsyncSender) -> async_settlement.AsyncOperations:
        return async_settlement.AsyncOperations(self)
