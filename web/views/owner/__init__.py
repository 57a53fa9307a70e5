"""The pages behind the owner's token."""
