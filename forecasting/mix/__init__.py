"""Industry mix: how far a segment's loss ratio moves as premium shifts between its groups."""
