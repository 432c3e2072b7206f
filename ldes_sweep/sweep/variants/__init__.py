"""Validated variants and their draws. Workers need these, and none of the readers."""
