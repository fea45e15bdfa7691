"""Workbooks and PDFs, made from result objects."""
