"""The problems that reductions take and give, besides the core's `lpdp.Instance`."""
