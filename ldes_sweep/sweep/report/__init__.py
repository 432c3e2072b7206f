"""Answers in words and pictures, made from the tables of a result folder alone."""
