"""The vector space model: weights, the query vector, and the signals on top of similarity."""
