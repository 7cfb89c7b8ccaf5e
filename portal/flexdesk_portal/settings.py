from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from flexdesk_shared.settings import Environment

Address = Annotated[str, StringConstraints(pattern=r"^https?://[^/\s]+(/\S*)?$")]


class PortalSettings(Environment):
    services_url: Address
    """Where the portal finds the services. `{service}` in it stands for each one's name:
    `http://{service}:8000`. `flexdesk up` sets it to its own address."""
    service_urls: dict[str, Address] = {}
    """Exceptions to that, by name, as JSON."""
    portal_wait_s: float = Field(default=8, gt=0)
    """How long a panel waits for its service before it says that the service is down."""
    portal_plain_http: bool = False
    """Lets cookies travel without TLS. The loopback address never needs this."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """The least serious line that is logged."""

    def address_of(self, service: str) -> str:
        address = self.service_urls.get(service) or self.services_url.replace("{service}", service)
        return address.rstrip("/")
