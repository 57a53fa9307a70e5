"""What an evaluation leaves behind: an HTML report and TREC run files."""
