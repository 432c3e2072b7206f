"""Studies on public data: where each file is, and how it becomes a case."""
