"""What one HTML page says by itself: its lines of text, their zones, and its metadata."""
