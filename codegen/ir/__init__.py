"""What schedules work on: tables, terms under linear constraints, and loop nests."""
