"""What the schedules for two-track linear grammars share."""
