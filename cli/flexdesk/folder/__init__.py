"""A month as a folder of tables: worked out directly, or lived through the services."""
