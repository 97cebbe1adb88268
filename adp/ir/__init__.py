"""The compiler's intermediate form: expressions, the table of operations, and the Recurrence."""
