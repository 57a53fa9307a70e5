"""What the commands show: results on standard output, everything else on standard error."""
