"""Changes that wait for a decision: from visitors, providers and contributors."""
