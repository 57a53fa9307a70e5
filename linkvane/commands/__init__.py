"""The commands, one module for each group of them. `linkvane.cli` loads only the one in use."""
