"""What every request passes: passwords, rate limits, headers and error answers."""
