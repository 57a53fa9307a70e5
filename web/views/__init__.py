"""The pages. Each view builds one answer, which is sent as JSON or put in a template."""
