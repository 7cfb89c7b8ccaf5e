"""What the command works out from files and flags, by the services' rules and with no server."""
