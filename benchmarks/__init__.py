"""Each hot path, timed beside a reference in the same run. See `docs/performance.md`."""
