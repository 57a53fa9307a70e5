"""The commands in groups, each with its output. `linkvane.cli` loads only the group in use."""
