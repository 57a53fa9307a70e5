"""Stage 5: the signals that adjust a method's scores, and the blend with the link score."""
