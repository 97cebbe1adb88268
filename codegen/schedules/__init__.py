"""One module for each way to run a recurrence. Each has a function `generate`."""
