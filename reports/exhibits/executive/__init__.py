"""Exhibits for executives: results against the business plan, and all books side by side."""
