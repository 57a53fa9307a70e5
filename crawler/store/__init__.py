"""The page store: one schema on SQLite and PostgreSQL."""
