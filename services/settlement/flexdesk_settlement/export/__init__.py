"""A statement as a folder from which `flexdesk settle` works it out again."""
