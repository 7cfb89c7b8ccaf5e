"""The payment rules. They are pure, and `flexdesk settle` calls the same ones."""
