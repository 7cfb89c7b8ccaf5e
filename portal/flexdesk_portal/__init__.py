"""The web pages: a client of the REST API, and nothing more."""
