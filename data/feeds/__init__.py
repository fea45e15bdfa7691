"""Where indices are fetched from. Nothing here runs unless a user asks."""
