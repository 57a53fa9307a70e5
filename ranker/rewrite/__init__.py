"""Stage 2: what else the query may mean, by synonyms and by repair."""
