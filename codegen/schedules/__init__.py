"""One package for each way to run a recurrence. Each has a `Schedule` named `SCHEDULE`."""
