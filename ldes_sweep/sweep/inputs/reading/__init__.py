"""From bytes to cells, numbers and times. Nothing here knows a column of a case."""
