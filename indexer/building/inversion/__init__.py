"""The workers' tasks that invert a batch of pages, or of link texts, into a segment."""
