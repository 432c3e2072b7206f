"""The findings of a study as sentences and small tables, for the report and the terminal."""
