"""Times Warpline beside its peers on the same generated work."""
