"""Stage 4: how well each matching page fits the query, by one of the methods."""
