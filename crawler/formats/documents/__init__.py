"""One converter to HTML for each format other than HTML."""
