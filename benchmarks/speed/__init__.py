"""How quick Waypost is, beside baselines from the same run. docs/performance.md has the method."""
