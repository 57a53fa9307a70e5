"""The tasks that turn a batch of pages or of link texts into a small index, a segment."""
