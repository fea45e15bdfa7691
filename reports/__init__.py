"""Workbooks, papers and archives, made from the result objects that the pages show."""
