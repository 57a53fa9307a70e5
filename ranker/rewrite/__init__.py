"""Stage 2: what else the query may mean, by synonyms, completion and spelling."""
