"""What the client raises."""


class ClientError(Exception):
    """The base of them all."""


class ApiError(ClientError):
    """The platform's refusal, from its problem document."""

    def __init__(self, status: int, detail: str, errors: list[dict[str, str | None]]) -> None:
        super().__init__(detail)
        self.status = status
        self.detail = detail
        self.errors = errors
        """The `where` and `cause` of each thing that was wrong."""


class Unreachable(ClientError):
    """No answer came, even after retries. A write may have been done all the same."""

    def __init__(self, address: str, cause: str) -> None:
        super().__init__(f"{address}: {cause}")
        self.address = address
        self.cause = cause


class BadAddress(ClientError, ValueError):
    """The platform's URL, or a value for a path, cannot be used. Nothing was sent."""
