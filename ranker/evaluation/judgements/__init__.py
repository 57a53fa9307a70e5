"""Where queries and their right answers come from, and which pages those answers name."""
