"""Settings that every service has. Each is also an environment variable, `FLEXDESK_<NAME>`."""

from functools import cache
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict, SettingsError

from flexdesk_shared import limits
from flexdesk_shared.errors import BadInput, ManyFaults
from flexdesk_shared.validation import setting_refusals


class Environment(BaseSettings):
    """A service declares settings of its own by subclassing this."""

    model_config = SettingsConfigDict(
        env_prefix="FLEXDESK_", env_ignore_empty=True, frozen=True, use_attribute_docstrings=True
    )

    @classmethod
    @cache
    def current(cls) -> Self:
        """As the environment stood when they were first asked for."""
        return cls.given()

    @classmethod
    def given(cls, **values: object) -> Self:
        """The environment's, overruled by those values that are not None."""
        overruling: dict[str, Any] = {k: v for k, v in values.items() if v is not None}
        try:
            return cls(**overruling)
        except ValidationError as error:
            raise ManyFaults(setting_refusals(error)) from error
        except SettingsError as error:
            raise BadInput(f"{error}; write a list as JSON", where="the settings") from error


class Settings(Environment):
    database: SecretStr
    """A PostgreSQL address: `postgresql://user:password@host/name`."""
    database_connections: int = Field(default=10, ge=6)
    """The most that one replica works on at once. It has a few more, to listen and to watch on."""
    database_silence_s: float = Field(default=10, ge=1)
    """How long a replica may be silent before the others end its sessions, and take its locks."""
    database_timeout_s: int = Field(default=300, ge=1)
    """The longest that a statement may run, or a transaction may stand idle."""
    sandbox: bool = False
    """Whether the clock can be moved. Fixed for good when the database is made."""

    kafka: str | None = None
    """Bootstrap servers. Left out, messages go through a log in the database."""
    kafka_prefix: str = ""
    """Put before every topic and consumer group, so that platforms can share a cluster."""
    kafka_partitions: int = Field(default=6, ge=1)
    """For topics that Flexdesk has to create."""
    kafka_replicas: int | None = Field(default=None, ge=1)
    """For topics that Flexdesk has to create. Left out, three, or fewer on a smaller cluster."""
    kafka_idempotent: bool = True
    """Turn it off for a broker with no idempotent producer. Consumers are repeat-safe anyway."""
    kafka_fetch_wait_ms: int = Field(default=500, ge=1)
    """How long the broker may hold a fetch that has nothing to return."""
    kafka_timeout_ms: int = Field(default=30_000, ge=1000)
    """How long the broker has to answer. Keep it over the next one."""
    kafka_session_ms: int = Field(default=10_000, ge=500)
    """How long a replica may be silent before its partitions go to another."""
    kafka_security: Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] = "PLAINTEXT"
    """The security protocol."""
    kafka_sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = "SCRAM-SHA-512"
    """The SASL mechanism."""
    kafka_username: str | None = None
    """For SASL."""
    kafka_password: SecretStr | None = None
    """For SASL."""
    kafka_ca_file: Path | None = None
    """The authority that signed the brokers' certificates. Left out, the system's."""
    kafka_cert_file: Path | None = None
    """A client certificate, for mutual TLS."""
    kafka_key_file: Path | None = None
    """That certificate's key."""

    public_keys_file: Path
    """One or more PEM public keys. A token signed by any of them is trusted."""
    private_key_file: Path | None = None
    """The PEM key that signs tokens. Give it to declarations alone."""
    oidc_jwks_url: str | None = None
    """Where the operator's own identity provider publishes its keys."""
    oidc_issuer: str | None = None
    """The `iss` of that provider's tokens."""
    oidc_audience: str = "flexdesk"
    """The `aud` of that provider's tokens."""
    oidc_role_claim: str = "flexdesk_role"
    """The claim that holds the role in its tokens. Dots reach into an object."""
    oidc_participant_claim: str = "flexdesk_participant"
    """The claim that holds a participant's ID."""
    oidc_outage_minutes: int = Field(default=60, ge=0)
    """How long its last known keys are trusted while it cannot be reached."""

    requests_per_minute: int = Field(default=limits.REQUESTS_PER_MINUTE, ge=1)
    """From one participant, or from the ESO, to one replica of a service."""
    reading_requests_per_minute: int = Field(default=limits.READING_REQUESTS_PER_MINUTE, ge=1)
    """The same, for requests that send live readings, which are counted apart."""

    outbox_keep_days: int = Field(default=35, ge=1)
    """How long sent messages are kept, in outboxes and on topics. Live readings: one day."""
    history_days: int = Field(default=730, ge=400)
    """How long notifications, deliveries, alerts and a service's working copies are kept."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """The least serious line that is logged."""
