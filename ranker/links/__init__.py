"""What the link graph says about a page, and how that joins its text score."""
