"""PostgreSQL: a schema for each service, transactions, migrations and paging."""
