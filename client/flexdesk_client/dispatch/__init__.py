# `make api-docs` writes this file from the OpenAPI documents. Do not edit it.
"""The dispatch service."""
