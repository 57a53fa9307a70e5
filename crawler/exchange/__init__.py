"""Files in and out of the store: folders, WARC, JSON Lines, CSV and BEIR collections."""
